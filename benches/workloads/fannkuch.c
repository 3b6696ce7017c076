#include <stdio.h>

static int fannkuch(int n) {
    int order[16], pile[16], turns[16] = {0};
    int total = 0;
    for (int i = 0; i < n; i++) order[i] = i;
    for (;;) {
        for (int i = 0; i < n; i++) pile[i] = order[i];
        while (pile[0] != 0) {
            int low = 0, high = pile[0];
            while (low < high) {
                int kept = pile[low];
                pile[low] = pile[high];
                pile[high] = kept;
                low++;
                high--;
            }
            total++;
        }
        int level = 1;
        for (;;) {
            if (level == n) return total;
            int first = order[0];
            for (int i = 0; i < level; i++) order[i] = order[i + 1];
            order[level] = first;
            turns[level]++;
            if (turns[level] <= level) break;
            turns[level] = 0;
            level++;
        }
    }
}

int main(void) {
    int total = 0;
    for (int round = 1; round <= 2; round++) {
        for (int n = 1; n <= 9; n++) total += fannkuch(n);
    }
    printf("%d\n", total);
}
