#include <stdio.h>
#include <stdlib.h>

typedef struct Node {
    int value;
    struct Node *next;
} Node;

static long long sum_above(const Node *list, int floor) {
    long long sum = 0;
    while (list != NULL) {
        if (list->value > floor) sum += list->value;
        list = list->next;
    }
    return sum;
}

int main(void) {
    Node *list = NULL;
    for (int i = 1; i <= 5000; i++) {
        Node *node = malloc(sizeof(Node));
        node->value = i;
        node->next = list;
        list = node;
    }
    long long total = 0;
    for (int floor = 1; floor <= 7000; floor++) total += sum_above(list, floor);
    printf("%lld\n", total);
}
