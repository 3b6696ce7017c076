#include <stdio.h>

enum { Push, Load, Store, Add, Multiply, Divide, Remainder, Less, JumpIfZero, Jump, Halt };

typedef struct {
    int stack[16], variables[4];
    int top, counter;
} Machine;

static int pop(Machine *m) { return m->stack[--m->top]; }

static void push(Machine *m, int value) { m->stack[m->top++] = value; }

static void run(Machine *m, const int code[]) {
    for (;;) {
        int operand = code[m->counter + 1], right;
        int opcode = code[m->counter];
        m->counter += 2;
        switch (opcode) {
        case Push: push(m, operand); break;
        case Load: push(m, m->variables[operand]); break;
        case Store: m->variables[operand] = pop(m); break;
        case Add: right = pop(m); push(m, pop(m) + right); break;
        case Multiply: right = pop(m); push(m, pop(m) * right); break;
        case Divide: right = pop(m); push(m, pop(m) / right); break;
        case Remainder: right = pop(m); push(m, pop(m) % right); break;
        case Less: right = pop(m); push(m, pop(m) < right ? 1 : 0); break;
        case JumpIfZero:
            if (pop(m) == 0) m->counter = 2 * operand;
            break;
        case Jump: m->counter = 2 * operand; break;
        default: return;
        }
    }
}

int main(void) {
    int code[] = {
        Push, 1, Load, 0, Less, 0, JumpIfZero, 24, Load, 1, Push, 1, Add, 0, Store, 1,
        Load, 0, Push, 2, Remainder, 0, JumpIfZero, 19,
        Load, 0, Push, 3, Multiply, 0, Push, 1, Add, 0, Store, 0, Jump, 0,
        Load, 0, Push, 2, Divide, 0, Store, 0, Jump, 0, Halt, 0};
    Machine m = {0};
    for (int start = 1; start <= 5000; start++) {
        m.variables[0] = start;
        m.counter = 0;
        run(&m, code);
    }
    printf("%d\n", m.variables[1]);
    return 0;
}
