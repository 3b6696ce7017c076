local sqrt = math.sqrt

local function advance(bodies, count, dt)
    for i = 1, count do
        local a = bodies[i]
        for j = i + 1, count do
            local b = bodies[j]
            local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
            local squared = dx * dx + dy * dy + dz * dz
            local pull = dt / (squared * sqrt(squared))
            a.vx = a.vx - dx * b.mass * pull
            a.vy = a.vy - dy * b.mass * pull
            a.vz = a.vz - dz * b.mass * pull
            b.vx = b.vx + dx * a.mass * pull
            b.vy = b.vy + dy * a.mass * pull
            b.vz = b.vz + dz * a.mass * pull
        end
    end
    for i = 1, count do
        local a = bodies[i]
        a.x = a.x + dt * a.vx
        a.y = a.y + dt * a.vy
        a.z = a.z + dt * a.vz
    end
end

local bodies = { { x = 0.0, y = 0.0, z = 0.0, vx = 0.0, vy = 0.0, vz = 0.0, mass = 40.0 } }
for i = 1, 4 do
    local radius = 5.0 * i * i
    bodies[i + 1] = {
        x = radius, y = 0.0, z = 0.1 * i, vx = 0.0, vy = sqrt(40 / radius), vz = 0.0, mass = 0.01 / i,
    }
end
for _ = 1, 300000 do advance(bodies, 5, 0.01) end
print(string.format("%.3f %.3f", bodies[5].x, bodies[5].y))
