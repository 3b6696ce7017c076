//! One conversion of `printf`, as glibc prints it, except that a NaN never has a minus sign.

use epsilon_bytecode::format::{Count, MAX_COUNT, PrintSpec};

use super::{append_digits, float, insert_fill};

const DEFAULT_PRECISION: usize = 6;

/// What a conversion prints. Its kind must be one that [`PrintSpec::accepts`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Value<'a> {
    /// Also a `char` or a `boolean`.
    Int32(i32),
    Int64(i64),
    Float(f64),
    Bytes(&'a [u8]),
    Address(u32),
}

/// A conversion whose width and precision are known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conversion {
    spec: PrintSpec,
    width: usize,
    precision: Option<usize>,
}

/// Appends `n` as `%d` does: at most 20 bytes.
#[inline]
pub(crate) fn append_decimal(out: &mut Vec<u8>, n: i64) {
    if n < 0 {
        out.push(b'-');
    }
    append_digits::<10>(out, n.unsigned_abs());
}

/// Appends `x` as `%g` does: at most 13 bytes.
pub(crate) fn append_general(out: &mut Vec<u8>, x: f64) {
    let mut spec = PrintSpec::default();
    spec.letter = b'g';
    Conversion::new(spec, || 0).append(out, Value::Float(x));
}

impl Conversion {
    /// Calls `star` for the value of each `*`, the width's first.
    #[inline]
    pub fn new(mut spec: PrintSpec, mut star: impl FnMut() -> i64) -> Self {
        let mut resolve = |count| match count {
            Count::Absent => None,
            Count::Fixed(count) => Some(i64::from(count)),
            Count::Star => Some(star().clamp(-i64::from(MAX_COUNT), MAX_COUNT.into())),
        };
        let width = resolve(spec.width).unwrap_or(0);
        let precision = resolve(spec.precision);
        spec.left |= width < 0;
        Self {
            spec,
            width: width.unsigned_abs() as usize,
            precision: precision.and_then(|precision| precision.try_into().ok()),
        }
    }

    /// The most bytes of text that `%s` looks at. The text needs no NUL within them.
    pub fn precision(&self) -> Option<usize> {
        self.precision
    }

    /// A bound on what [`Self::append`] adds, too high by less than 1,500 bytes.
    #[inline]
    pub fn max_len(&self, value: Value) -> usize {
        let precision = self.precision.unwrap_or(DEFAULT_PRECISION);
        let body = match value {
            Value::Bytes(bytes) => self.cut(bytes).len(),
            Value::Float(x) if !x.is_finite() => "-inf".len(),
            Value::Float(_) => {
                let trims = matches!(self.spec.letter, b'g' | b'G') && !self.spec.alternate;
                let digits = if trims {
                    precision.min(float::EXACT_DIGITS)
                } else {
                    precision
                };
                digits + f64::MAX_10_EXP as usize + "-0.".len()
            }
            Value::Address(0) => "(nil)".len(),
            _ if self.spec.letter == b'c' => 1,
            // The longest integer has 22 octal digits, and the longest prefix is `+0x`.
            _ => precision.max(22) + 3,
        };
        body.max(self.width)
    }

    #[inline]
    pub fn append(&self, out: &mut Vec<u8>, value: Value) {
        let start = out.len();
        let zeros_at = match value {
            Value::Int32(n) => self.integer(out, n.into(), (n as u32).into()),
            Value::Int64(n) => self.integer(out, n, n as u64),
            Value::Float(x) => self.float(out, x),
            Value::Bytes(bytes) => plain(out, self.cut(bytes)),
            Value::Address(0) => plain(out, b"(nil)"),
            Value::Address(address) => self.integer(out, address.into(), address.into()),
        };
        let padding = self.width.saturating_sub(out.len() - start);
        let (at, fill) = match zeros_at {
            _ if self.spec.left => (out.len(), b' '),
            Some(at) if self.spec.zero => (at, b'0'),
            _ => (start, b' '),
        };
        insert_fill(out, at, fill, padding);
    }

    fn cut<'a>(&self, bytes: &'a [u8]) -> &'a [u8] {
        self.precision
            .and_then(|most| bytes.get(..most))
            .unwrap_or(bytes)
    }

    fn sign(&self, out: &mut Vec<u8>, is_negative: bool) {
        if is_negative {
            out.push(b'-');
        } else if self.spec.plus {
            out.push(b'+');
        } else if self.spec.space {
            out.push(b' ');
        }
    }

    /// Gives where the flag `0` puts its zeros, if it applies.
    fn integer(&self, out: &mut Vec<u8>, signed: i64, unsigned: u64) -> Option<usize> {
        let PrintSpec {
            letter, alternate, ..
        } = self.spec;
        let start = out.len();
        let mut magnitude = unsigned;
        match letter {
            b'c' => return plain(out, &[unsigned as u8]),
            b'd' | b'i' => {
                self.sign(out, signed < 0);
                magnitude = signed.unsigned_abs();
            }
            b'p' => {
                self.sign(out, false);
                out.extend_from_slice(b"0x");
            }
            b'x' | b'X' if alternate && unsigned != 0 => out.extend_from_slice(b"0x"),
            _ => {}
        }
        let digits = out.len();
        match letter {
            _ if magnitude == 0 && self.precision == Some(0) => {}
            b'x' | b'X' | b'p' => append_digits::<16>(out, magnitude),
            b'o' => append_digits::<8>(out, magnitude),
            _ => append_digits::<10>(out, magnitude),
        }
        if letter == b'X' {
            out[start..].make_ascii_uppercase();
        }
        let missing = self
            .precision
            .unwrap_or(0)
            .saturating_sub(out.len() - digits);
        insert_fill(out, digits, b'0', missing);
        if letter == b'o' && alternate && out.get(digits) != Some(&b'0') {
            out.insert(digits, b'0');
        }
        self.precision.is_none().then_some(digits)
    }

    /// Gives where the flag `0` puts its zeros, if it applies.
    fn float(&self, out: &mut Vec<u8>, x: f64) -> Option<usize> {
        let PrintSpec {
            letter, alternate, ..
        } = self.spec;
        self.sign(out, x.is_sign_negative() && !x.is_nan());
        let digits = out.len();
        let precision = self.precision.unwrap_or(DEFAULT_PRECISION);
        match letter {
            _ if x.is_nan() => out.extend_from_slice(b"nan"),
            _ if x.is_infinite() => out.extend_from_slice(b"inf"),
            b'f' | b'F' => float::append_fixed(out, x.abs(), precision, alternate),
            b'e' | b'E' => float::append_scientific(out, x.abs(), precision, alternate),
            _ => float::append_general(out, x.abs(), precision, alternate),
        }
        if letter.is_ascii_uppercase() {
            out[digits..].make_ascii_uppercase();
        }
        x.is_finite().then_some(digits)
    }
}

/// Appends bytes that only spaces may pad.
fn plain(out: &mut Vec<u8>, bytes: &[u8]) -> Option<usize> {
    out.extend_from_slice(bytes);
    None
}
