#include <stdbool.h>
#include <stdio.h>

static int board[9][9];
static int tried;

static bool fits(int row, int column, int digit) {
    for (int i = 0; i < 9; i++)
        if (board[row][i] == digit || board[i][column] == digit) return false;
    int top = row - row % 3, left = column - column % 3;
    for (int down = 0; down < 3; down++)
        for (int across = 0; across < 3; across++)
            if (board[top + down][left + across] == digit) return false;
    return true;
}

static bool solve(int cell) {
    if (cell == 81) return true;
    int row = cell / 9, column = cell % 9;
    if (board[row][column] != 0) return solve(cell + 1);
    for (int digit = 1; digit <= 9; digit++) {
        if (fits(row, column, digit)) {
            tried++;
            board[row][column] = digit;
            if (solve(cell + 1)) return true;
        }
    }
    board[row][column] = 0;
    return false;
}

int main(void) {
    char puzzle[] = "800000000003600000070090200050007000000045700000100030001000068008500010090000400";
    for (int round = 1; round <= 8; round++) {
        for (int cell = 0; cell < 81; cell++) board[cell / 9][cell % 9] = puzzle[cell] - '0';
        solve(0);
    }
    printf("%d %d\n", tried, board[8][8]);
    return 0;
}
