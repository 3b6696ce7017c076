//! What the computing opcodes mean, on the bits of registers.
//!
//! The compiler folds constants and the VM runs with these same functions, so the two cannot
//! differ. They are always inlined: the VM calls them with a fixed opcode, and keeps one arm.

use crate::{Native, Op};

#[inline(always)]
fn int(value: i32) -> u64 {
    i64::from(value) as u64
}

#[inline(always)]
fn single(value: f64) -> u64 {
    f64::from(value as f32).to_bits()
}

/// The result of a computing opcode with one operand, or `None` for any other opcode.
#[inline(always)]
pub fn unary(op: Op, a: u64) -> Option<u64> {
    let x = f64::from_bits(a);
    Some(match op {
        Op::Move => a,
        Op::NegF64 => (-x).to_bits(),
        Op::WrapI32 => int(a as i32),
        Op::RoundF32 => single(x),
        Op::FloatF32 => f64::from(a as i64 as f32).to_bits(),
        Op::FloatF64 => (a as i64 as f64).to_bits(),
        Op::TruncI32 => int(x as i32),
        Op::TruncI64 => x as i64 as u64,
        Op::Addr => u64::from(a as u32),
        _ => return None,
    })
}

/// The result of a computing opcode with two operands, or `None` for a division by zero and for
/// any other opcode.
#[inline(always)]
pub fn binary(op: Op, a: u64, b: u64) -> Option<u64> {
    let (i, j) = (a as i32, b as i32);
    let (m, n) = (a as i64, b as i64);
    let (x, y) = (f64::from_bits(a), f64::from_bits(b));
    Some(match op {
        Op::AddI32 => int(i.wrapping_add(j)),
        Op::SubI32 => int(i.wrapping_sub(j)),
        Op::MulI32 => int(i.wrapping_mul(j)),
        Op::DivI32 if j != 0 => int(i.wrapping_div(j)),
        Op::RemI32 if j != 0 => int(i.wrapping_rem(j)),
        Op::ShlI32 => int(i.wrapping_shl(b as u32)),
        Op::ShrI32 => int(i.wrapping_shr(b as u32)),
        Op::AddI64 => a.wrapping_add(b),
        Op::SubI64 => a.wrapping_sub(b),
        Op::MulI64 => a.wrapping_mul(b),
        Op::DivI64 if n != 0 => m.wrapping_div(n) as u64,
        Op::RemI64 if n != 0 => m.wrapping_rem(n) as u64,
        Op::ShlI64 => a.wrapping_shl(b as u32),
        Op::ShrI64 => m.wrapping_shr(b as u32) as u64,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        // A double has over twice a single's digits, so rounding twice changes nothing here.
        Op::AddF32 => single(x + y),
        Op::SubF32 => single(x - y),
        Op::MulF32 => single(x * y),
        Op::DivF32 => single(x / y),
        Op::AddF64 => (x + y).to_bits(),
        Op::SubF64 => (x - y).to_bits(),
        Op::MulF64 => (x * y).to_bits(),
        Op::DivF64 => (x / y).to_bits(),
        _ => return holds(op, a, b).map(u64::from),
    })
}

/// Whether a comparison gives 1 or a conditional jump is taken, or `None` for any other opcode.
#[inline(always)]
pub fn holds(op: Op, a: u64, b: u64) -> Option<bool> {
    let (m, n) = (a as i64, b as i64);
    let (x, y) = (f64::from_bits(a), f64::from_bits(b));
    let (p, q) = (a as u32, b as u32);
    let (less, at_most) = (x < y, x <= y);
    Some(match op {
        Op::Eq | Op::JumpEq => m == n,
        Op::Ne | Op::JumpNe => m != n,
        Op::Lt | Op::JumpLt => m < n,
        Op::Le | Op::JumpLe => m <= n,
        Op::EqF64 | Op::JumpEqF64 => x == y,
        Op::NeF64 | Op::JumpNeF64 => x != y,
        Op::LtF64 | Op::JumpLtF64 => less,
        Op::LeF64 | Op::JumpLeF64 => at_most,
        Op::JumpNotLtF64 => !less,
        Op::JumpNotLeF64 => !at_most,
        Op::EqPtr | Op::JumpEqPtr => p == q,
        Op::NePtr | Op::JumpNePtr => p != q,
        Op::LtPtr | Op::JumpLtPtr => p < q,
        Op::LePtr | Op::JumpLePtr => p <= q,
        _ => return None,
    })
}

/// Whether the opcode's result is always a float.
pub const fn gives_float(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        AddF32
            | SubF32
            | MulF32
            | DivF32
            | AddF64
            | SubF64
            | MulF64
            | DivF64
            | NegF64
            | RoundF32
            | FloatF32
            | FloatF64
            | LoadF32
            | LoadF64
    )
}

/// The result of `distance` for elements of `size` bytes.
#[inline(always)]
pub fn distance(a: u64, b: u64, size: std::num::NonZeroU32) -> u64 {
    let bytes = i64::from(a as u32) - i64::from(b as u32);
    int((bytes / i64::from(size.get())) as i32)
}

/// The result of a pure native function, or `None` for any other. One that takes a single
/// argument ignores `y`.
#[inline(always)]
pub fn math(native: Native, x: f64, y: f64) -> Option<f64> {
    Some(match native {
        Native::Sqrt => x.sqrt(),
        Native::Pow => x.powf(y),
        Native::Exp => x.exp(),
        Native::Log => x.ln(),
        Native::Log10 => x.log10(),
        Native::Sin => x.sin(),
        Native::Cos => x.cos(),
        Native::Tan => x.tan(),
        Native::Asin => x.asin(),
        Native::Acos => x.acos(),
        Native::Atan => x.atan(),
        Native::Atan2 => x.atan2(y),
        Native::Floor => x.floor(),
        Native::Ceil => x.ceil(),
        Native::Round => x.round(),
        Native::Fabs => x.abs(),
        Native::Fmod => x % y,
        _ => return None,
    })
}
