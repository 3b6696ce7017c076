local function add(a, b)
    return { x = a.x + b.x, y = a.y + b.y, z = a.z + b.z }
end

local function scale(v, factor)
    return { x = v.x * factor, y = v.y * factor, z = v.z * factor }
end

local function dot(a, b)
    return a.x * b.x + a.y * b.y + a.z * b.z
end

local position, velocity = { x = 1.0, y = 0.0, z = 0.5 }, { x = 0.0, y = 1.0, z = 0.25 }
local outside = 0
for _ = 1, 2000000 do
    velocity = add(velocity, scale(position, -0.01))
    position = add(position, scale(velocity, 0.01))
    if dot(position, position) > 1.2 then outside = outside + 1 end
end
print(string.format("%d %.6f", outside, position.x))
