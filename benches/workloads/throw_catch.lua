local function descend(n, depth)
    if depth > 0 then return descend(n, depth - 1) + 1 end
    if n % 2 == 0 then error({ code = n % 10 }) end
    return 1
end

local total = 0
for n = 1, 1000000 do
    local ok, value = pcall(descend, n, 3)
    total = total + (ok and value or value.code)
end
print(total)
