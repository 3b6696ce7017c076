#include <stdio.h>

#define SIZE 500

static int table[SIZE + 1][SIZE + 1];
static long long seed = 1;

static void scramble(char text[]) {
    for (int i = 0; i < SIZE; i++) {
        seed = seed * 48271 % 2147483647;
        text[i] = 'a' + seed % 4;
    }
}

static int distance(const char a[], const char b[]) {
    for (int i = 0; i <= SIZE; i++) {
        table[i][0] = i;
        table[0][i] = i;
    }
    for (int i = 1; i <= SIZE; i++) {
        for (int j = 1; j <= SIZE; j++) {
            int best = table[i - 1][j - 1];
            if (a[i - 1] != b[j - 1]) {
                if (table[i - 1][j] < best) best = table[i - 1][j];
                if (table[i][j - 1] < best) best = table[i][j - 1];
                best++;
            }
            table[i][j] = best;
        }
    }
    return table[SIZE][SIZE];
}

int main(void) {
    char a[SIZE], b[SIZE];
    int total = 0;
    for (int round = 1; round <= 40; round++) {
        scramble(a);
        scramble(b);
        total += distance(a, b);
    }
    printf("%d\n", total);
}
