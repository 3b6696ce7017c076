//! Numbers read from text, in constant memory however many digits they have.
//!
//! The readers take bytes for as long as those could go on to form a number, as `scanf` does, and
//! give the value of the longest start that is one: `1e+` reads as 1.

use std::io::Write;
use std::str::FromStr;

use super::{Source, shift_rounding};

/// Past this many significant digits, rounding depends only on whether any later one is not 0.
const DECISIVE_DIGITS: usize = 768;

/// An exponent beyond which every kept mantissa overflows or vanishes.
const HUGE_EXPONENT: i64 = 9999;

/// A number rounded once to each precision, since rounding a double again can be off by one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Real {
    pub double: f64,
    pub single: f32,
}

/// C's `atoi`. Too large a number wraps from the nearest `long`, as in glibc.
pub(crate) fn atoi(mut text: &[u8]) -> i32 {
    text.skip_space();
    read_decimal(&mut text).unwrap_or(0) as i32
}

/// C's `atof`.
pub(crate) fn atof(mut text: &[u8]) -> f64 {
    text.skip_space();
    read_real(&mut text).map_or(0.0, |real| real.double)
}

/// The decimal integer that is all of `text` but for spaces around it, if it fits.
pub(crate) fn to_int(text: &[u8]) -> Option<i32> {
    trimmed(text)?.parse().ok()
}

/// As [`to_int`].
pub(crate) fn to_long(text: &[u8]) -> Option<i64> {
    trimmed(text)?.parse().ok()
}

/// The decimal number, `Infinity` or `NaN` that is all of `text` but for spaces around it.
pub(crate) fn to_double(text: &[u8]) -> Option<f64> {
    let text = trimmed(text)?;
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_word = unsigned.starts_with(char::is_alphabetic);
    text.parse()
        .ok()
        .filter(|_| !is_word || matches!(unsigned, "Infinity" | "NaN"))
}

fn trimmed(text: &[u8]) -> Option<&str> {
    Some(str::from_utf8(text).ok()?.trim_matches(|c| c <= ' '))
}

/// Reads an optional sign, and gives whether it is a minus.
fn read_sign(source: &mut impl Source) -> bool {
    !source.eat(b'+') && source.eat(b'-')
}

fn read_digit(source: &mut impl Source, base: u32) -> Option<u32> {
    source.take_with(|byte| char::from(byte).to_digit(base))
}

/// Reads digits, and holds their value to 64 bits.
fn read_digits(source: &mut impl Source, base: u32, is_negative: bool) -> Option<i64> {
    let mut magnitude = u64::from(read_digit(source, base)?);
    while let Some(digit) = read_digit(source, base) {
        magnitude = magnitude
            .saturating_mul(base.into())
            .saturating_add(digit.into());
    }
    Some(if is_negative {
        0i64.saturating_sub_unsigned(magnitude)
    } else {
        0i64.saturating_add_unsigned(magnitude)
    })
}

pub(super) fn read_decimal(source: &mut impl Source) -> Option<i64> {
    let is_negative = read_sign(source);
    read_digits(source, 10, is_negative)
}

/// Reads an integer that is hexadecimal after `0x`, and octal after `0`.
pub(super) fn read_prefixed(source: &mut impl Source) -> Option<i64> {
    let is_negative = read_sign(source);
    if !source.eat(b'0') {
        return read_digits(source, 10, is_negative);
    }
    let base = if source.eat(b'x') { 16 } else { 8 };
    read_digits(source, base, is_negative).or(Some(0))
}

/// Reads a decimal or hexadecimal number, `inf`, `infinity` or `nan`.
pub(super) fn read_real(source: &mut impl Source) -> Option<Real> {
    let is_negative = read_sign(source);
    let first = source.peek()?.to_ascii_lowercase();
    let mut word = |word: &[u8]| word.iter().all(|&letter| source.eat(letter));
    let (double, single) = match first {
        b'n' => word(b"nan").then_some((f64::NAN, f32::NAN))?,
        b'i' => {
            word(b"inf").then(|| word(b"inity"))?;
            (f64::INFINITY, f32::INFINITY)
        }
        _ => {
            let has_zero = source.eat(b'0');
            let value = if has_zero && source.eat(b'x') {
                read_hexadecimal(source)
            } else {
                read_scientific(source, has_zero)
            };
            value.or(has_zero.then_some((0.0, 0.0)))?
        }
    };
    Some(if is_negative {
        Real {
            double: -double,
            single: -single,
        }
    } else {
        Real { double, single }
    })
}

/// Reads digits with an optional point, and passes `keep` at most `most` significant ones, then a
/// 1 if any of the rest is not 0. Gives the power of the base by which to multiply those.
fn read_mantissa(
    source: &mut impl Source,
    base: u32,
    mut has_digits: bool,
    most: usize,
    mut keep: impl FnMut(u32),
) -> Option<i64> {
    let (mut kept, mut power, mut after_point, mut is_inexact) = (0, 0, false, false);
    loop {
        if let Some(digit) = read_digit(source, base) {
            has_digits = true;
            power -= i64::from(after_point);
            if kept == most {
                power += 1;
                is_inexact |= digit != 0;
            } else if kept > 0 || digit != 0 {
                keep(digit);
                kept += 1;
            }
        } else if !after_point && source.eat(b'.') {
            after_point = true;
        } else {
            keep(is_inexact.into());
            return has_digits.then_some(power - 1);
        }
    }
}

/// Adds the exponent that follows `marker`, if there is one, to `power`.
fn read_exponent(source: &mut impl Source, marker: u8, power: i64) -> i64 {
    let written = source.eat(marker).then(|| read_decimal(source)).flatten();
    power
        .saturating_add(written.unwrap_or(0))
        .clamp(-HUGE_EXPONENT, HUGE_EXPONENT)
}

fn read_scientific(source: &mut impl Source, has_digits: bool) -> Option<(f64, f32)> {
    fn parse<T: FromStr>(text: &[u8]) -> Option<T> {
        str::from_utf8(text).ok()?.parse().ok()
    }
    let mut text = Vec::with_capacity(32);
    let keep = |digit| text.push(b'0' + digit as u8);
    let power = read_mantissa(source, 10, has_digits, DECISIVE_DIGITS, keep)?;
    write!(text, "e{}", read_exponent(source, b'e', power)).ok()?;
    Some((parse(&text)?, parse(&text)?))
}

fn read_hexadecimal(source: &mut impl Source) -> Option<(f64, f32)> {
    let mut mantissa = 0;
    let keep = |digit| mantissa = mantissa << 4 | u128::from(digit);
    let power = read_mantissa(source, 16, false, 20, keep)?;
    let exponent = read_exponent(source, b'p', power * 4) as i32;
    // The value rounded to `digits` bits, none of which is worth less than `2^lowest`.
    let round = |digits: u32, lowest: i32| {
        let excess = (u128::BITS - mantissa.leading_zeros()).saturating_sub(digits);
        let shift = (excess as i32).max(lowest - exponent);
        let rounded = shift_rounding(mantissa, shift as u32) as f64;
        // In two steps, as a power of two alone may be out of range where the product is not.
        let power = (exponent + shift).min(2 * (f64::MAX_EXP - 1));
        let two_to = |power: i32| f64::from_bits(((power + 1023) as u64) << 52);
        rounded * two_to(power / 2) * two_to(power - power / 2)
    };
    Some((
        round(f64::MANTISSA_DIGITS, -1074),
        round(f32::MANTISSA_DIGITS, -149) as f32,
    ))
}
