//! Values as text and text as values. Nothing here knows of the machine or its memory.

mod float;
pub(crate) mod number;
pub(crate) mod printf;
pub(crate) mod scanf;
#[cfg(test)]
mod tests;

/// Bytes that can be read with one byte of look-ahead.
pub(crate) trait Source {
    /// The next byte, which stays unread, or `None` at the end.
    fn peek(&mut self) -> Option<u8>;

    /// Moves past the byte that `peek` just gave.
    fn advance(&mut self);

    /// Reads the next byte if `convert` makes something of it.
    #[inline]
    fn take_with<T>(&mut self, convert: impl FnOnce(u8) -> Option<T>) -> Option<T> {
        let value = convert(self.peek()?)?;
        self.advance();
        Some(value)
    }

    /// Reads the next byte if it is `wanted`, in either case.
    #[inline]
    fn eat(&mut self, wanted: u8) -> bool {
        self.take_with(|byte| byte.eq_ignore_ascii_case(&wanted).then_some(()))
            .is_some()
    }

    fn skip_space(&mut self) {
        while self.peek().is_some_and(is_space) {
            self.advance();
        }
    }
}

impl Source for &[u8] {
    fn peek(&mut self) -> Option<u8> {
        self.first().copied()
    }

    fn advance(&mut self) {
        self.split_off_first();
    }
}

/// C's `isspace`.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// `value / 2^shift` to the nearest integer, halves to even.
fn shift_rounding(value: u128, shift: u32) -> u128 {
    if shift == 0 {
        return value;
    }
    let halves = value.unbounded_shr(shift - 1);
    let is_exact = halves.unbounded_shl(shift - 1) == value;
    let rounds_up = halves & 1 == 1 && (!is_exact || halves & 2 == 2);
    (halves >> 1) + u128::from(rounds_up)
}

/// Puts `count` copies of `byte` before `out[at]`.
fn insert_fill(out: &mut Vec<u8>, at: usize, byte: u8, count: usize) {
    if count > 0 {
        let end = out.len();
        out.resize(end + count, byte);
        out.copy_within(at..end, at + count);
        out[at..at + count].fill(byte);
    }
}

/// Appends the digits of `value` in lower case.
#[inline]
fn append_digits<const BASE: u64>(out: &mut Vec<u8>, mut value: u64) {
    let mut digits = [0; 22];
    let mut start = digits.len();
    loop {
        start -= 1;
        digits[start] = b"0123456789abcdef"[(value % BASE) as usize];
        value /= BASE;
        if value == 0 {
            return out.extend_from_slice(&digits[start..]);
        }
    }
}
