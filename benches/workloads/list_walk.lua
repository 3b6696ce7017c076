local function sum_above(list, floor)
    local sum = 0
    while list do
        if list.value > floor then sum = sum + list.value end
        list = list.next
    end
    return sum
end

local list
for i = 1, 5000 do list = { value = i, next = list } end
local total = 0
for floor = 1, 7000 do total = total + sum_above(list, floor) end
print(string.format("%d", total))
