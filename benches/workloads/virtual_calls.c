#include <stdio.h>
#include <stdlib.h>

typedef struct Shape Shape;

typedef struct {
    int (*area)(const Shape *);
    void (*grow)(Shape *);
} Class;

struct Shape {
    const Class *class;
    int size;
};

static void shape_grow(Shape *self) { self->size = self->size % 100 + 1; }
static int square_area(const Shape *self) { return self->size * self->size; }
static int triangle_area(const Shape *self) { return self->size * (self->size + 1); }
static int frame_area(const Shape *self) { return square_area(self) - self->size; }
static void frame_grow(Shape *self) { self->size = self->size % 50 + 2; }

static const Class square = {square_area, shape_grow};
static const Class triangle = {triangle_area, shape_grow};
static const Class frame = {frame_area, frame_grow};

static Shape *make(const Class *class, int size) {
    Shape *shape = malloc(sizeof(Shape));
    shape->class = class;
    shape->size = size;
    return shape;
}

int main(void) {
    Shape *shapes[300];
    for (int i = 0; i < 100; i++) {
        shapes[3 * i] = make(&square, i);
        shapes[3 * i + 1] = make(&triangle, i);
        shapes[3 * i + 2] = make(&frame, i);
    }
    long long total = 0;
    for (int round = 1; round <= 40000; round++) {
        for (int i = 0; i < 300; i++) {
            total += shapes[i]->class->area(shapes[i]);
            shapes[i]->class->grow(shapes[i]);
        }
    }
    printf("%lld\n", total);
}
