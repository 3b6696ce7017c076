#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static int count_primes(int limit) {
    bool *composite = calloc(limit + 1, sizeof(bool));
    int count = 0;
    for (int n = 2; n <= limit; n++) {
        if (!composite[n]) {
            count++;
            for (int multiple = 2 * n; multiple <= limit; multiple += n) composite[multiple] = true;
        }
    }
    free(composite);
    return count;
}

int main(void) {
    int total = 0;
    for (int round = 1; round <= 100; round++) total += count_primes(100000 + round);
    printf("%d\n", total);
}
