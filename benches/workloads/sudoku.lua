local board, tried = {}, 0
for row = 1, 9 do board[row] = {} end

local function fits(row, column, digit)
    for i = 1, 9 do
        if board[row][i] == digit or board[i][column] == digit then return false end
    end
    local top, left = row - (row - 1) % 3, column - (column - 1) % 3
    for down = 0, 2 do
        for across = 0, 2 do
            if board[top + down][left + across] == digit then return false end
        end
    end
    return true
end

local function solve(cell)
    if cell == 81 then return true end
    local row, column = math.floor(cell / 9) + 1, cell % 9 + 1
    if board[row][column] ~= 0 then return solve(cell + 1) end
    for digit = 1, 9 do
        if fits(row, column, digit) then
            tried = tried + 1
            board[row][column] = digit
            if solve(cell + 1) then return true end
        end
    end
    board[row][column] = 0
    return false
end

local puzzle = "800000000003600000070090200050007000000045700000100030001000068008500010090000400"
for _ = 1, 8 do
    for cell = 0, 80 do
        board[math.floor(cell / 9) + 1][cell % 9 + 1] = puzzle:byte(cell + 1) - 48
    end
    solve(0)
end
print(string.format("%d %d", tried, board[9][9]))
