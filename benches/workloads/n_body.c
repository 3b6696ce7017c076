#include <math.h>
#include <stdio.h>

typedef struct {
    double x, y, z, vx, vy, vz, mass;
} Body;

static void advance(Body bodies[], int count, double dt) {
    for (int i = 0; i < count; i++) {
        Body *a = &bodies[i];
        for (int j = i + 1; j < count; j++) {
            Body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz;
            double pull = dt / (squared * sqrt(squared));
            a->vx -= dx * b->mass * pull;
            a->vy -= dy * b->mass * pull;
            a->vz -= dz * b->mass * pull;
            b->vx += dx * a->mass * pull;
            b->vy += dy * a->mass * pull;
            b->vz += dz * a->mass * pull;
        }
    }
    for (int i = 0; i < count; i++) {
        Body *a = &bodies[i];
        a->x += dt * a->vx;
        a->y += dt * a->vy;
        a->z += dt * a->vz;
    }
}

int main(void) {
    Body bodies[5] = {{0, 0, 0, 0, 0, 0, 40}};
    for (int i = 1; i <= 4; i++) {
        double radius = 5 * i * i;
        Body planet = {radius, 0, 0.1 * i, 0, sqrt(40 / radius), 0, 0.01 / i};
        bodies[i] = planet;
    }
    for (int tick = 1; tick <= 300000; tick++) advance(bodies, 5, 0.01);
    printf("%.3f %.3f\n", bodies[4].x, bodies[4].y);
}
