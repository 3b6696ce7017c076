#include <stdio.h>
#include <stdlib.h>

typedef struct Tree {
    struct Tree *left, *right;
} Tree;

static Tree *grow(int depth) {
    Tree *tree = malloc(sizeof(Tree));
    tree->left = tree->right = NULL;
    if (depth > 0) {
        tree->left = grow(depth - 1);
        tree->right = grow(depth - 1);
    }
    return tree;
}

static int count(const Tree *tree) {
    if (tree->left == NULL) return 1;
    return 1 + count(tree->left) + count(tree->right);
}

static void fell(Tree *tree) {
    if (tree->left != NULL) {
        fell(tree->left);
        fell(tree->right);
    }
    free(tree);
}

int main(void) {
    Tree *lasting = grow(14);
    int total = 0;
    for (int depth = 4; depth <= 14; depth += 2) {
        for (int i = 1; i <= 1 << (18 - depth); i++) {
            Tree *tree = grow(depth);
            total += count(tree);
            fell(tree);
        }
    }
    printf("%d\n", total + count(lasting));
}
