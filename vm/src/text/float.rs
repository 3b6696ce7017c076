//! The digits of a finite, non-negative float in the styles `%f`, `%e` and `%g`, exactly rounded.
//!
//! `point` is the flag `#`: the decimal point stays even with no digit after it.

use std::io::Write;

use super::{append_digits, insert_fill, shift_rounding};

/// No double has a non-zero digit further than this after the point, or after its first digit.
pub(super) const EXACT_DIGITS: usize = 1074;

pub(super) fn append_fixed(out: &mut Vec<u8>, x: f64, precision: usize, point: bool) {
    if let Some(scaled) = scale(x, precision) {
        let start = out.len();
        append_digits::<10>(out, scaled);
        let missing = (start + precision + 1).saturating_sub(out.len());
        insert_fill(out, start, b'0', missing);
        if precision > 0 {
            out.insert(out.len() - precision, b'.');
        }
    } else {
        let exact = precision.min(EXACT_DIGITS);
        write!(out, "{x:.exact$}").expect("a vector takes any bytes");
        out.resize(out.len() + precision - exact, b'0');
    }
    if point && precision == 0 {
        out.push(b'.');
    }
}

/// `x * 10^precision`, rounded, when integers can work it out.
fn scale(x: f64, precision: usize) -> Option<u64> {
    let factor = 10u64.checked_pow(precision.try_into().ok()?)?;
    let (biased, fraction) = ((x.to_bits() >> 52) as u32, x.to_bits() & ((1 << 52) - 1));
    let mantissa = fraction | u64::from(biased != 0) << 52;
    let shift = 1075u32.checked_sub(biased.max(1))?;
    shift_rounding(u128::from(mantissa) * u128::from(factor), shift)
        .try_into()
        .ok()
}

pub(super) fn append_scientific(out: &mut Vec<u8>, x: f64, precision: usize, point: bool) {
    let start = out.len();
    let exponent = append_significant(out, x, precision + 1);
    if point || precision > 0 {
        out.insert(start + 1, b'.');
    }
    append_exponent(out, exponent);
}

pub(super) fn append_general(out: &mut Vec<u8>, x: f64, precision: usize, point: bool) {
    let precision = precision.max(1);
    let whole = x as u32;
    if !point && precision >= 6 && whole < 1_000_000 && f64::from(whole) == x {
        return append_digits::<10>(out, whole.into());
    }
    let start = out.len();
    let digits = if point {
        precision
    } else {
        precision.min(EXACT_DIGITS)
    };
    let exponent = append_significant(out, x, digits);
    let is_plain = (-4..precision as i64).contains(&exponent.into());
    let mut before_point = 1;
    if is_plain && exponent < 0 {
        insert_fill(out, start, b'0', exponent.unsigned_abs() as usize);
    } else if is_plain {
        before_point += exponent as usize;
    }
    out.insert(start + before_point, b'.');
    if !point {
        while out.pop_if(|byte| *byte == b'0').is_some() {}
        out.pop_if(|byte| *byte == b'.');
    }
    if !is_plain {
        append_exponent(out, exponent);
    }
}

/// Appends the first `count` digits with no point, and gives the power of ten of the first.
fn append_significant(out: &mut Vec<u8>, x: f64, count: usize) -> i32 {
    let start = out.len();
    let exact = (count - 1).min(EXACT_DIGITS);
    write!(out, "{x:.exact$e}").expect("a vector takes any bytes");
    if exact > 0 {
        out.remove(start + 1);
    }
    let end = start + 1 + exact;
    let mut after_e = &out[end + 1..];
    let exponent = super::number::read_decimal(&mut after_e).unwrap_or(0);
    out.truncate(end);
    out.resize(start + count, b'0');
    exponent as i32
}

fn append_exponent(out: &mut Vec<u8>, exponent: i32) {
    out.extend_from_slice(if exponent < 0 { b"e-" } else { b"e+" });
    if exponent.abs() < 10 {
        out.push(b'0');
    }
    append_digits::<10>(out, exponent.unsigned_abs().into());
}
