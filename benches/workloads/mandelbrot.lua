local function escape_time(cx, cy, limit)
    local x, y, count = 0.0, 0.0, 0
    while count < limit and x * x + y * y <= 4.0 do
        x, y = x * x - y * y + cx, 2.0 * x * y + cy
        count = count + 1
    end
    return count
end

local size, total = 640, 0
for row = 0, size - 1 do
    for column = 0, size - 1 do
        total = total + escape_time(2.0 * column / size - 1.5, 2.0 * row / size - 1.0, 100)
    end
end
print(total)
