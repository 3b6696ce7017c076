#include <stdio.h>

#define SIZE 96

static unsigned char cells[SIZE][SIZE], fresh[SIZE][SIZE];

static int neighbours(int row, int column) {
    int count = 0;
    for (int down = -1; down <= 1; down++)
        for (int across = -1; across <= 1; across++)
            if (down != 0 || across != 0)
                count += cells[(row + down + SIZE) % SIZE][(column + across + SIZE) % SIZE];
    return count;
}

static int advance(void) {
    int alive = 0;
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++) {
            int count = neighbours(row, column);
            fresh[row][column] = count == 3 || (count == 2 && cells[row][column] == 1);
        }
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++) {
            cells[row][column] = fresh[row][column];
            alive += cells[row][column];
        }
    return alive;
}

int main(void) {
    long long seed = 7;
    for (int row = 0; row < SIZE; row++)
        for (int column = 0; column < SIZE; column++) {
            seed = seed * 48271 % 2147483647;
            cells[row][column] = seed % 3 == 0;
        }
    int total = 0;
    for (int generation = 1; generation <= 200; generation++) total += advance();
    printf("%d\n", total);
    return 0;
}
