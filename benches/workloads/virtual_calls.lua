local function extend(base)
    local class = {}
    for name, method in pairs(base) do class[name] = method end
    class.__index = class
    return class
end

local Shape = {}
function Shape:grow() self.size = self.size % 100 + 1 end

local Square = extend(Shape)
function Square:area() return self.size * self.size end

local Triangle = extend(Shape)
function Triangle:area() return self.size * (self.size + 1) end

local Frame = extend(Square)
function Frame:area() return Square.area(self) - self.size end
function Frame:grow() self.size = self.size % 50 + 2 end

local shapes = {}
for i = 0, 99 do
    shapes[3 * i + 1] = setmetatable({ size = i }, Square)
    shapes[3 * i + 2] = setmetatable({ size = i }, Triangle)
    shapes[3 * i + 3] = setmetatable({ size = i }, Frame)
end
local total = 0
for _ = 1, 40000 do
    for i = 1, 300 do
        total = total + shapes[i]:area()
        shapes[i]:grow()
    end
end
print(string.format("%d", total))
