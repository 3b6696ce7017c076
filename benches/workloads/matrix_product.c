#include <stdio.h>
#include <stdlib.h>

static void multiply(const double *a, const double *b, double *product, int n) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            double sum = 0;
            for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
            product[i * n + j] = sum;
        }
    }
}

int main(void) {
    int n = 330;
    double *a = calloc(n * n, sizeof(double));
    double *b = calloc(n * n, sizeof(double));
    double *product = calloc(n * n, sizeof(double));
    for (int i = 0; i < n * n; i++) {
        a[i] = i % 7 * 0.5;
        b[i] = i % 11 * 0.25;
    }
    multiply(a, b, product, n);
    double total = 0;
    for (int i = 0; i < n * n; i++) total += product[i];
    printf("%.3f\n", total);
}
