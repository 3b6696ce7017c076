//! The values of literals. The lexer reports the mistakes; the checker takes the values.

use std::num::IntErrorKind;
use std::ops::Range;

use crate::syntax::lexing;

pub(super) const NUMBER_ADVICE: &str =
    "an `int` is written like `12` or `0x1F`, and has 64 bits; there are no fractions";

pub(super) const ESCAPES: &str = r#"\n \t \r \0 \' \" and \u{...} with a character's code in hex"#;

/// `negated` says that a minus sign stands before it, which then is part of the value.
pub(super) fn number(text: &str, negated: bool) -> Result<i64, &'static str> {
    const TOO_LARGE: &str = "this number is too large for an `int`";
    let hex = text.strip_prefix("0x").or(text.strip_prefix("0X"));
    let parsed = hex.map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16));
    let magnitude = parsed.map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow => TOO_LARGE,
        _ => "this is not a number that Evo can read",
    })?;
    let value = i128::from(magnitude) * if negated { -1 } else { 1 };
    match hex {
        // Hex digits give the bits.
        Some(_) => Ok(value as i64),
        None => i64::try_from(value).map_err(|_| TOO_LARGE),
    }
}

/// The characters between a literal's quotes, or the range of its first bad escape.
pub(super) fn unquote(literal: &str) -> Result<String, Range<usize>> {
    let bytes = lexing::unquote(literal, |after, value| {
        let (letter, width) = escape(after)?;
        value.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
        Some(width)
    })?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// What the text after a backslash starts with, and how many bytes that takes.
fn escape(text: &str) -> Option<(char, usize)> {
    if let Some(rest) = text.strip_prefix("u{") {
        let (digits, _) = rest.split_once('}').filter(|_| !rest.starts_with('+'))?;
        let letter = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
        return Some((letter, "u{}".len() + digits.len()));
    }
    let byte = match text.bytes().next()? {
        b'0' => 0,
        letter => lexing::usual_escape(letter)?,
    };
    Some((byte.into(), 1))
}
