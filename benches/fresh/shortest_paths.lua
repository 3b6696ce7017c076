local NODES, EDGES = 20000, 120000
local floor = math.floor
local first, following, target, weight, best = {}, {}, {}, {}, {}
local costs, nodes, queued = {}, {}, 0

local function push(cost, node)
    queued = queued + 1
    local at = queued
    while at > 1 do
        local above = floor(at / 2)
        if costs[above] <= cost then break end
        costs[at], nodes[at] = costs[above], nodes[above]
        at = above
    end
    costs[at], nodes[at] = cost, node
end

local function pop()
    local cost, node, lastCost, lastNode = costs[1], nodes[1], costs[queued], nodes[queued]
    queued = queued - 1
    local at = 1
    while 2 * at <= queued do
        local child = 2 * at
        if child < queued and costs[child + 1] < costs[child] then child = child + 1 end
        if costs[child] >= lastCost then break end
        costs[at], nodes[at] = costs[child], nodes[child]
        at = child
    end
    costs[at], nodes[at] = lastCost, lastNode
    return cost, node
end

local function search(source)
    for n = 1, NODES do best[n] = 1000000000 end
    best[source] = 0
    push(0, source)
    local total = 0
    while queued > 0 do
        local nearest, node = pop()
        if nearest == best[node] then
            total = total + nearest
            local edge = first[node]
            while edge > 0 do
                local cost = nearest + weight[edge]
                if cost < best[target[edge]] then
                    best[target[edge]] = cost
                    push(cost, target[edge])
                end
                edge = following[edge]
            end
        end
    end
    return total
end

local seed = 1
for n = 1, NODES do first[n] = 0 end
for edge = 1, EDGES do
    seed = seed * 48271 % 2147483647
    target[edge] = seed % NODES + 1
    weight[edge] = floor(seed / NODES) % 100 + 1
    local from = (edge - 1) % NODES + 1
    following[edge] = first[from]
    first[from] = edge
end
local total = 0
for source = 1, 15 do total = total + search(source) end
print(string.format("%d", total))
