/* Answers each line of input with what the C library does, on one line of output.
 * A line is: kind, two integers for the stars, 64 bits in hex, then '|' and a text. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PRINT(value) \
    (stars == 0 ? printf(text, value) \
     : stars == 1 ? printf(text, first, value) \
                  : printf(text, first, second, value))

int main(void) {
    static char line[8192];
    while (fgets(line, sizeof line, stdin)) {
        char kind;
        int first, second, stars = 0;
        uint64_t bits;
        double real;
        if (sscanf(line, "%c %d %d %" SCNx64, &kind, &first, &second, &bits) != 4) return 1;
        line[strcspn(line, "\n")] = 0;
        const char *text = strchr(line, '|') + 1;
        for (const char *at = text; *at; at++) stars += *at == '*';
        memcpy(&real, &bits, sizeof real);
        switch (kind) {
        case 'i': PRINT((int)bits); break;
        case 'l': PRINT((long long)bits); break;
        case 'd': PRINT(real); break;
        case 'p': PRINT((void *)(uintptr_t)bits); break;
        case 's': PRINT(&"some text"[bits]); break;
        default: {
            float single = strtof(text, NULL);
            uint32_t single_bits;
            real = atof(text);
            memcpy(&bits, &real, sizeof bits);
            memcpy(&single_bits, &single, sizeof single_bits);
            printf("%d %lld %" PRIx64 " %" PRIx32, atoi(text), strtoll(text, NULL, 0), bits,
                   single_bits);
        }
        }
        putchar('\n');
    }
    return 0;
}
