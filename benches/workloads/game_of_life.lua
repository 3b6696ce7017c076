local SIZE = 96
local cells, fresh = {}, {}

local function neighbours(row, column)
    local count = 0
    for down = -1, 1 do
        for across = -1, 1 do
            if down ~= 0 or across ~= 0 then
                count = count + cells[(row + down - 1) % SIZE + 1][(column + across - 1) % SIZE + 1]
            end
        end
    end
    return count
end

local function advance()
    local alive = 0
    for row = 1, SIZE do
        for column = 1, SIZE do
            local count = neighbours(row, column)
            fresh[row][column] = (count == 3 or (count == 2 and cells[row][column] == 1)) and 1 or 0
        end
    end
    for row = 1, SIZE do
        for column = 1, SIZE do
            cells[row][column] = fresh[row][column]
            alive = alive + cells[row][column]
        end
    end
    return alive
end

local seed = 7
for row = 1, SIZE do
    cells[row], fresh[row] = {}, {}
    for column = 1, SIZE do
        seed = seed * 48271 % 2147483647
        cells[row][column] = seed % 3 == 0 and 1 or 0
    end
end
local total = 0
for _ = 1, 200 do total = total + advance() end
print(total)
