#include <stdio.h>
#include <stdlib.h>

#define LENGTH 200000
#define WIDTH 12

static int count(const char *text, const char *piece) {
    int border[WIDTH] = {0};
    int matched = 0;
    for (int at = 1; at < WIDTH; at++) {
        while (matched > 0 && piece[at] != piece[matched]) matched = border[matched - 1];
        if (piece[at] == piece[matched]) matched++;
        border[at] = matched;
    }
    int found = 0;
    matched = 0;
    for (int at = 0; at < LENGTH; at++) {
        while (matched > 0 && text[at] != piece[matched]) matched = border[matched - 1];
        if (text[at] == piece[matched]) matched++;
        if (matched == WIDTH) {
            found++;
            matched = border[matched - 1];
        }
    }
    return found;
}

int main(void) {
    char *text = malloc(LENGTH);
    long long seed = 5;
    for (int at = 0; at < LENGTH; at++) {
        seed = seed * 48271 % 2147483647;
        text[at] = 'a' + seed % 3;
    }
    int total = 0;
    for (int start = 0; start < 60; start++) total += count(text, text + start * 100);
    printf("%d\n", total);
    free(text);
    return 0;
}
