local LENGTH, WIDTH = 200000, 12

-- The piece is the part of the text that follows its first `start` letters.
local function count(text, start)
    local border, matched = { 0 }, 0
    for at = 2, WIDTH do
        while matched > 0 and text[start + at] ~= text[start + matched + 1] do
            matched = border[matched]
        end
        if text[start + at] == text[start + matched + 1] then matched = matched + 1 end
        border[at] = matched
    end
    local found = 0
    matched = 0
    for at = 1, LENGTH do
        while matched > 0 and text[at] ~= text[start + matched + 1] do
            matched = border[matched]
        end
        if text[at] == text[start + matched + 1] then matched = matched + 1 end
        if matched == WIDTH then
            found = found + 1
            matched = border[matched]
        end
    end
    return found
end

local text, seed = {}, 5
for at = 1, LENGTH do
    seed = seed * 48271 % 2147483647
    text[at] = 97 + seed % 3
end
local total = 0
for start = 0, 59 do total = total + count(text, start * 100) end
print(string.format("%d", total))
