#include <stdio.h>

static int escape_time(double cx, double cy, int limit) {
    double x = 0, y = 0;
    int count = 0;
    while (count < limit && x * x + y * y <= 4.0) {
        double next_x = x * x - y * y + cx;
        y = 2.0 * x * y + cy;
        x = next_x;
        count++;
    }
    return count;
}

int main(void) {
    int size = 640, total = 0;
    for (int row = 0; row < size; row++) {
        for (int column = 0; column < size; column++) {
            total += escape_time(2.0 * column / size - 1.5, 2.0 * row / size - 1.0, 100);
        }
    }
    printf("%d\n", total);
}
