// Epsilon's rules, for the cases that C++ leaves undefined. Needs -fwrapv.
extern "C" int printf(const char *, ...);
typedef unsigned char byte;
struct DivideByZeroException {};

#define INTEGER_RULES(T, BITS, MAX)                                                    \
  T quotient(T a, T b) { return !b ? throw DivideByZeroException() : b == -1 ? -a : a / b; } \
  T rest(T a, T b) { return !b ? throw DivideByZeroException() : b == -1 ? 0 : a % b; }      \
  T left(T a, long count) { return (unsigned T)a << (count & (BITS - 1)); }            \
  T right(T a, long count) { return a >> (count & (BITS - 1)); }                       \
  T to_##T(double x) { return x != x ? 0 : x >= (double)MAX ? MAX : x <= -MAX - 1.0 ? -MAX - 1 : (T)x; }
INTEGER_RULES(int, 32, 2147483647)
INTEGER_RULES(long, 64, 9223372036854775807L)

// Even at -O0, g++ turns `0 - (float) n` into a negation, which is wrongly -0 when n is 0.
template <class T> T opaque(T x) { return x; }
byte to_byte(double x) { return to_int(x); }
double plain_nan(double x) { return x != x ? __builtin_nan("") : x; }
bool reaches(long from, long step, long to) { return (__int128)from + step <= to; }
bool reaches_down(long from, long step, long to) { return (__int128)from - step >= to; }
