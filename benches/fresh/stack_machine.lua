local Push, Load, Store, Add, Multiply, Divide, Remainder = 0, 1, 2, 3, 4, 5, 6
local Less, JumpIfZero, Jump, Halt = 7, 8, 9, 10

local function pop(m)
    m.top = m.top - 1
    return m.stack[m.top + 1]
end

local function push(m, value)
    m.top = m.top + 1
    m.stack[m.top] = value
end

local function run(m, code)
    while true do
        local opcode, operand = code[m.counter + 1], code[m.counter + 2]
        m.counter = m.counter + 2
        if opcode == Push then push(m, operand)
        elseif opcode == Load then push(m, m.variables[operand + 1])
        elseif opcode == Store then m.variables[operand + 1] = pop(m)
        elseif opcode == JumpIfZero then
            if pop(m) == 0 then m.counter = 2 * operand end
        elseif opcode == Jump then m.counter = 2 * operand
        elseif opcode == Halt then return
        else
            local right = pop(m)
            if opcode == Add then push(m, pop(m) + right)
            elseif opcode == Multiply then push(m, pop(m) * right)
            elseif opcode == Divide then push(m, math.floor(pop(m) / right))
            elseif opcode == Remainder then push(m, pop(m) % right)
            else push(m, pop(m) < right and 1 or 0)
            end
        end
    end
end

local code = {
    Push, 1, Load, 0, Less, 0, JumpIfZero, 24, Load, 1, Push, 1, Add, 0, Store, 1,
    Load, 0, Push, 2, Remainder, 0, JumpIfZero, 19,
    Load, 0, Push, 3, Multiply, 0, Push, 1, Add, 0, Store, 0, Jump, 0,
    Load, 0, Push, 2, Divide, 0, Store, 0, Jump, 0, Halt, 0}
local m = {stack = {}, variables = {0, 0, 0, 0}, top = 0, counter = 0}
for start = 1, 5000 do
    m.variables[1] = start
    m.counter = 0
    run(m, code)
end
print(m.variables[2])
