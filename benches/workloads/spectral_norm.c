#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double entry(int i, int j) {
    return 1.0 / ((i + j) * (i + j + 1) / 2 + i + 1);
}

static void times(const double *v, double *result, int n) {
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++) sum += entry(i, j) * v[j];
        result[i] = sum;
    }
}

static void times_transposed(const double *v, double *result, int n) {
    for (int i = 0; i < n; i++) {
        double sum = 0;
        for (int j = 0; j < n; j++) sum += entry(j, i) * v[j];
        result[i] = sum;
    }
}

int main(void) {
    int n = 700;
    double *u = calloc(n, sizeof(double));
    double *v = calloc(n, sizeof(double));
    double *between = calloc(n, sizeof(double));
    for (int i = 0; i < n; i++) u[i] = 1;
    for (int pass = 1; pass <= 10; pass++) {
        times(u, between, n);
        times_transposed(between, v, n);
        times(v, between, n);
        times_transposed(between, u, n);
    }
    double uv = 0, vv = 0;
    for (int i = 0; i < n; i++) {
        uv += u[i] * v[i];
        vv += v[i] * v[i];
    }
    printf("%.9f\n", sqrt(uv / vv));
}
