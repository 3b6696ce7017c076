#include <stdio.h>
#include <stdlib.h>

static void swap(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void sort(int *first, int *last) {
    if (first >= last) return;
    int pivot = first[(last - first) / 2];
    int *low = first, *high = last;
    while (low <= high) {
        while (*low < pivot) low++;
        while (*high > pivot) high--;
        if (low <= high) {
            swap(low, high);
            low++;
            high--;
        }
    }
    sort(first, high);
    sort(low, last);
}

int main(void) {
    int count = 600000;
    int *numbers = calloc(count, sizeof(int));
    long long seed = 1;
    for (int i = 0; i < count; i++) {
        seed = seed * 48271 % 2147483647;
        numbers[i] = seed % 1000000;
    }
    sort(numbers, numbers + count - 1);
    long long checksum = 0;
    for (int i = 0; i < count; i++) checksum = (checksum * 31 + numbers[i]) % 1000000007;
    printf("%lld\n", checksum);
}
