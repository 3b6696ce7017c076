local total = 0
for round = 1, 100 do
    local parts = {}
    for i = 1, 10000 do parts[i] = "item " .. i .. ", " end
    local text = table.concat(parts)
    total = total + #text + text:find("item " .. round * 99, 1, true) - 1
end
print(total)
