local names = { [0] = "bolt", "washer", "nut" }
local total = 0.0
for i = 1, 300000 do
    local price = i % 1000 * 0.37
    total = total + price
    io.write(string.format("%6d %-8s %8.2f %x\n", i, names[i % 3], price, i))
end
print(string.format("%.2f", total))
