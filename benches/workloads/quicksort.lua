local floor = math.floor

local function sort(numbers, first, last)
    if first >= last then return end
    local pivot = numbers[floor((first + last) / 2)]
    local low, high = first, last
    while low <= high do
        while numbers[low] < pivot do low = low + 1 end
        while numbers[high] > pivot do high = high - 1 end
        if low <= high then
            numbers[low], numbers[high] = numbers[high], numbers[low]
            low = low + 1
            high = high - 1
        end
    end
    sort(numbers, first, high)
    sort(numbers, low, last)
end

local count, numbers, seed = 600000, {}, 1
for i = 1, count do
    seed = seed * 48271 % 2147483647
    numbers[i] = seed % 1000000
end
sort(numbers, 1, count)
local checksum = 0
for i = 1, count do checksum = (checksum * 31 + numbers[i]) % 1000000007 end
print(checksum)
