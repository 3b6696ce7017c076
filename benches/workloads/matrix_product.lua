local function multiply(a, b, product, n)
    for i = 0, n - 1 do
        for j = 0, n - 1 do
            local sum = 0.0
            for k = 0, n - 1 do sum = sum + a[i * n + k] * b[k * n + j] end
            product[i * n + j] = sum
        end
    end
end

local n = 330
local a, b, product = {}, {}, {}
for i = 0, n * n - 1 do
    a[i] = i % 7 * 0.5
    b[i] = i % 11 * 0.25
end
multiply(a, b, product, n)
local total = 0.0
for i = 0, n * n - 1 do total = total + product[i] end
print(string.format("%.3f", total))
