local CAPACITY = 20000

local function larger(a, b)
    return a > b and a or b
end

local best, seed = {}, 1
for room = 0, CAPACITY do best[room] = 0 end
for _ = 1, 1200 do
    seed = seed * 48271 % 2147483647
    local weight, value = seed % 200 + 1, math.floor(seed / 200) % 500
    for room = CAPACITY, weight, -1 do
        best[room] = larger(best[room], best[room - weight] + value)
    end
end
print(string.format("%d", best[CAPACITY]))
