#include <stdio.h>

typedef struct {
    double x, y, z;
} Vector;

static Vector add(Vector a, Vector b) {
    Vector sum = {a.x + b.x, a.y + b.y, a.z + b.z};
    return sum;
}

static Vector scale(Vector v, double factor) {
    Vector scaled = {v.x * factor, v.y * factor, v.z * factor};
    return scaled;
}

static double dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

int main(void) {
    Vector position = {1, 0, 0.5}, velocity = {0, 1, 0.25};
    int outside = 0;
    for (int tick = 1; tick <= 2000000; tick++) {
        velocity = add(velocity, scale(position, -0.01));
        position = add(position, scale(velocity, 0.01));
        if (dot(position, position) > 1.2) outside++;
    }
    printf("%d %.6f\n", outside, position.x);
}
