#include <stdio.h>

#define CAPACITY 20000

static int best[CAPACITY + 1];

static int larger(int a, int b) { return a > b ? a : b; }

int main(void) {
    long long seed = 1;
    for (int item = 1; item <= 1200; item++) {
        seed = seed * 48271 % 2147483647;
        int weight = seed % 200 + 1, value = seed / 200 % 500;
        for (int room = CAPACITY; room >= weight; room--)
            best[room] = larger(best[room], best[room - weight] + value);
    }
    printf("%d\n", best[CAPACITY]);
    return 0;
}
