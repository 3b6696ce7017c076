local function fannkuch(n)
    local order, pile, turns = {}, {}, {}
    local total = 0
    for i = 1, n do order[i], turns[i] = i, 0 end
    while true do
        for i = 1, n do pile[i] = order[i] end
        while pile[1] ~= 1 do
            local low, high = 1, pile[1]
            while low < high do
                pile[low], pile[high] = pile[high], pile[low]
                low = low + 1
                high = high - 1
            end
            total = total + 1
        end
        local level = 1
        while true do
            if level == n then return total end
            local first = order[1]
            for i = 1, level do order[i] = order[i + 1] end
            order[level + 1] = first
            turns[level] = turns[level] + 1
            if turns[level] <= level then break end
            turns[level] = 0
            level = level + 1
        end
    end
end

local total = 0
for _ = 1, 2 do
    for n = 1, 9 do total = total + fannkuch(n) end
end
print(total)
