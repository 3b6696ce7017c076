local SIZE = 500
local rows, seed = {}, 1
for i = 0, SIZE do rows[i] = {} end

local function scramble(text)
    for i = 1, SIZE do
        seed = seed * 48271 % 2147483647
        text[i] = 97 + seed % 4
    end
end

local function distance(a, b)
    for i = 0, SIZE do
        rows[i][0] = i
        rows[0][i] = i
    end
    for i = 1, SIZE do
        local above, row = rows[i - 1], rows[i]
        for j = 1, SIZE do
            local best = above[j - 1]
            if a[i] ~= b[j] then
                if above[j] < best then best = above[j] end
                if row[j - 1] < best then best = row[j - 1] end
                best = best + 1
            end
            row[j] = best
        end
    end
    return rows[SIZE][SIZE]
end

local a, b, total = {}, {}, 0
for _ = 1, 40 do
    scramble(a)
    scramble(b)
    total = total + distance(a, b)
end
print(total)
