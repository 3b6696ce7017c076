local parts, seed = {}, 1
for i = 1, 50000 do
    seed = seed * 48271 % 2147483647
    parts[i] = "w" .. seed % 5000 .. " "
end
local text = table.concat(parts)
local counts = {}
for _ = 1, 20 do
    for word in text:gmatch("[^ ]+") do counts[word] = (counts[word] or 0) + 1 end
end
local distinct, most = 0, 0
for _, count in pairs(counts) do
    distinct = distinct + 1
    if count > most then most = count end
end
print(distinct .. " " .. most)
