//! The values of literals. The lexer reports the mistakes; the checker takes the values.

use std::ops::Range;

use crate::syntax::lexing;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
}

const TOO_LARGE: &str = "this number is too large for a `long`";
const MALFORMED: &str = "this is not a number that Epsilon can read";

/// `negated` says that a minus sign stands before it, which then is part of the value.
pub(super) fn number(text: &str, negated: bool) -> Result<Number, &'static str> {
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        _ if text.contains(['.', 'e', 'E', 'f', 'F']) => return real(text, negated),
        _ => (10, text),
    };
    let without_suffix = digits.strip_suffix(['l', 'L']);
    let magnitude =
        u64::from_str_radix(without_suffix.unwrap_or(digits), radix).map_err(|error| {
            if *error.kind() == std::num::IntErrorKind::PosOverflow {
                TOO_LARGE
            } else {
                MALFORMED
            }
        })?;
    let sign = if negated { -1 } else { 1 };
    if radix != 10 {
        return Ok(match u32::try_from(magnitude) {
            Ok(bits) if without_suffix.is_none() => Number::Int((bits as i32).wrapping_mul(sign)),
            _ => Number::Long((magnitude as i64).wrapping_mul(sign.into())),
        });
    }
    let value = i64::try_from(i128::from(magnitude) * i128::from(sign)).map_err(|_| TOO_LARGE)?;
    Ok(match i32::try_from(value) {
        Ok(small) if without_suffix.is_none() => Number::Int(small),
        _ => Number::Long(value),
    })
}

fn real(text: &str, negated: bool) -> Result<Number, &'static str> {
    let (value, finite) = match text.strip_suffix(['f', 'F']) {
        Some(digits) => {
            let value: f32 = digits.parse().map_err(|_| MALFORMED)?;
            (
                Number::Float(if negated { -value } else { value }),
                value.is_finite(),
            )
        }
        None => {
            let value: f64 = text.parse().map_err(|_| MALFORMED)?;
            (
                Number::Double(if negated { -value } else { value }),
                value.is_finite(),
            )
        }
    };
    if finite {
        Ok(value)
    } else {
        Err("this number is too large for its type")
    }
}

/// The bytes between a literal's quotes, or the range of its first bad escape.
pub(super) fn unquote(literal: &str) -> Result<Vec<u8>, Range<usize>> {
    lexing::unquote(literal, |after, value| {
        let (byte, width) = match after.strip_prefix('x') {
            Some(rest) => {
                let digits = rest.get(..2).filter(|it| !it.starts_with('+'))?;
                (u8::from_str_radix(digits, 16).ok()?, 3)
            }
            None => (escaped(after.bytes().next()?)?, 1),
        };
        value.push(byte);
        Some(width)
    })
}

fn escaped(letter: u8) -> Option<u8> {
    Some(match letter {
        b'a' => 7,
        b'b' => 8,
        b'f' => 12,
        b'v' => 11,
        b'0' => 0,
        _ => lexing::usual_escape(letter)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_takes_the_smallest_type_that_holds_it() {
        assert_eq!(number("2147483648", true), Ok(Number::Int(i32::MIN)));
        assert_eq!(number("2147483648", false), Ok(Number::Long(1 << 31)));
        assert_eq!(number("0xFFFFFFFF", false), Ok(Number::Int(-1)));
        assert_eq!(
            number("0xFFFFFFFFL", false),
            Ok(Number::Long((1 << 32) - 1))
        );
        assert_eq!(
            number("9223372036854775808", true),
            Ok(Number::Long(i64::MIN))
        );
        assert_eq!(number("9223372036854775808", false), Err(TOO_LARGE));
    }
}
