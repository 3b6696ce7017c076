#include <stdio.h>

#define NODES 20000
#define EDGES 120000

typedef struct {
    int cost, node;
} Entry;

static int first[NODES], following[EDGES], target[EDGES], weight[EDGES], best[NODES];
static Entry queue[EDGES + 1];
static int queued;

static void push(int cost, int node) {
    int at = queued++;
    while (at > 0 && queue[(at - 1) / 2].cost > cost) {
        queue[at] = queue[(at - 1) / 2];
        at = (at - 1) / 2;
    }
    queue[at].cost = cost;
    queue[at].node = node;
}

static Entry pop(void) {
    Entry top = queue[0], last = queue[--queued];
    int at = 0;
    while (2 * at + 1 < queued) {
        int child = 2 * at + 1;
        if (child + 1 < queued && queue[child + 1].cost < queue[child].cost) child++;
        if (queue[child].cost >= last.cost) break;
        queue[at] = queue[child];
        at = child;
    }
    queue[at] = last;
    return top;
}

static long long search(int source) {
    for (int n = 0; n < NODES; n++) best[n] = 1000000000;
    best[source] = 0;
    push(0, source);
    long long total = 0;
    while (queued > 0) {
        Entry nearest = pop();
        if (nearest.cost == best[nearest.node]) {
            total += nearest.cost;
            for (int edge = first[nearest.node]; edge >= 0; edge = following[edge]) {
                int cost = nearest.cost + weight[edge];
                if (cost < best[target[edge]]) {
                    best[target[edge]] = cost;
                    push(cost, target[edge]);
                }
            }
        }
    }
    return total;
}

int main(void) {
    long long seed = 1;
    for (int n = 0; n < NODES; n++) first[n] = -1;
    for (int edge = 0; edge < EDGES; edge++) {
        seed = seed * 48271 % 2147483647;
        target[edge] = seed % NODES;
        weight[edge] = seed / NODES % 100 + 1;
        following[edge] = first[edge % NODES];
        first[edge % NODES] = edge;
    }
    long long total = 0;
    for (int source = 0; source < 15; source++) total += search(source);
    printf("%lld\n", total);
    return 0;
}
