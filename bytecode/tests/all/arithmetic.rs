//! The computing opcodes, against values that the rules of the language give.

use std::num::NonZeroU32;

use epsilon_bytecode::arithmetic::{binary, distance, holds, math, unary};
use epsilon_bytecode::{Effect, Native, Op, OperandKind, Results};

const MIN: i64 = i32::MIN as i64;
const MAX: i64 = i32::MAX as i64;

#[test]
fn integers_wrap_and_divide_towards_zero() {
    for (op, a, b, wanted) in [
        (Op::AddI32, MAX, 1i64, MIN),
        (Op::SubI32, MIN, 1, MAX),
        (Op::MulI32, 65_536, 32_768, MIN),
        (Op::DivI32, -7, 2, -3),
        (Op::DivI32, MIN, -1, MIN),
        (Op::RemI32, -7, 2, -1),
        (Op::RemI32, MIN, -1, 0),
        (Op::ShlI32, 1, -1, MIN),
        (Op::ShlI32, 3, 64, 3),
        (Op::ShrI32, -8, 33, -4),
        (Op::AddI64, MAX, 1, MAX + 1),
        (Op::SubI64, i64::MIN, 1, i64::MAX),
        (Op::MulI64, 1 << 32, 1 << 32, 0),
        (Op::DivI64, i64::MIN, -1, i64::MIN),
        (Op::DivI64, 1 << 33, 1 << 32, 2),
        (Op::RemI64, 7, -2, 1),
        (Op::RemI64, i64::MIN, -1, 0),
        (Op::ShlI64, 1, -1, i64::MIN),
        (Op::ShrI64, -8, 65, -4),
        (Op::And, -2, 7, 6),
        (Op::Or, 5, 6, 7),
        (Op::Xor, 5, -1, -6),
        (Op::Lt, -1, 0, 1),
        (Op::Le, 1, 1, 1),
        (Op::Eq, 1 << 32, 0, 0),
        (Op::EqPtr, 1 << 32 | 8, 2 << 32 | 8, 1),
        (Op::LtPtr, 2 << 32 | 8, 1 << 32 | 0x8000_0000, 1),
    ] {
        assert_eq!(
            binary(op, a as u64, b as u64),
            Some(wanted as u64),
            "{op:?} {a} {b}"
        );
    }
    for op in [Op::DivI32, Op::RemI32, Op::DivI64, Op::RemI64] {
        assert_eq!(binary(op, 1, 0), None);
    }
    let four = NonZeroU32::new(4).unwrap();
    assert_eq!(distance(1 << 32 | 8, 2 << 32 | 20, four) as i64, -3);
}

#[test]
fn floats_round_to_their_precision() {
    for (op, a, b, wanted) in [
        (Op::AddF32, 16_777_216.0, 1.0, 16_777_216.0),
        (Op::SubF32, -16_777_216.0, 3.0, -16_777_220.0),
        (Op::MulF32, f32::MAX.into(), 2.0, f64::INFINITY),
        (Op::DivF32, 1.0, 3.0, 11_184_811.0 / 33_554_432.0),
        (Op::AddF64, 16_777_216.0, 1.0, 16_777_217.0),
        (Op::SubF64, 0.0, 0.0, 0.0),
        (Op::MulF64, -1.0, 0.0, -0.0),
        (Op::DivF64, 1.0, -0.0, f64::NEG_INFINITY),
    ] {
        assert_eq!(
            binary(op, f64::to_bits(a), f64::to_bits(b)),
            Some(wanted.to_bits()),
            "{op:?}"
        );
    }
    assert_eq!(math(Native::Round, -2.5, 0.0), Some(-3.0));
    assert_eq!(math(Native::Fmod, -7.0, 2.0), Some(-1.0));
}

#[test]
fn conversions_saturate_and_round_once() {
    let (float, int) = (f64::to_bits, |n: i64| n as u64);
    for (op, a, wanted) in [
        (Op::NegF64, float(0.0), float(-0.0)),
        (Op::WrapI32, 0x1_8000_0000, int(MIN)),
        (Op::RoundF32, float(16_777_217.0), float(16_777_216.0)),
        // Through a double, the final 1 would be lost and the tie would round down.
        (
            Op::FloatF32,
            (1 << 60) + (1 << 36) + 1,
            float(((1u64 << 60) + (1 << 37)) as f64),
        ),
        (Op::FloatF64, int(-3), float(-3.0)),
        (Op::TruncI32, float(-2.9), int(-2)),
        (Op::TruncI32, float(1e10), int(MAX)),
        (Op::TruncI32, float(f64::NAN), 0),
        (Op::TruncI64, float(-1e30), int(i64::MIN)),
        (Op::Addr, 7 << 32 | 0x8000_0000, 0x8000_0000),
    ] {
        assert_eq!(unary(op, a), Some(wanted), "{op:?} of {a:#x}");
    }
}

#[test]
fn nan_is_unordered_and_the_zeros_are_equal() {
    let taken = |op, a: f64, b: f64| holds(op, a.to_bits(), b.to_bits()).unwrap();
    for op in [
        Op::EqF64,
        Op::LtF64,
        Op::LeF64,
        Op::JumpEqF64,
        Op::JumpLtF64,
        Op::JumpLeF64,
    ] {
        assert!(!taken(op, f64::NAN, f64::NAN), "{op:?}");
    }
    for op in [Op::NeF64, Op::JumpNeF64, Op::JumpNotLtF64, Op::JumpNotLeF64] {
        assert!(taken(op, f64::NAN, 1.0), "{op:?}");
    }
    assert!(taken(Op::EqF64, 0.0, -0.0) && !taken(Op::LtF64, -0.0, 0.0));
}

#[test]
fn every_computing_opcode_and_pure_native_has_a_meaning() {
    use OperandKind::{Label, Value};
    for &op in Op::ALL {
        let is_defined = match (op.results(), op.operands()) {
            (Results::One, [Value]) => unary(op, 1).is_some(),
            (Results::One, [Value, Value]) => binary(op, 1, 1).is_some(),
            (Results::None, [Value, Value, Label]) => holds(op, 1, 1).is_some(),
            _ => unary(op, 1).or(binary(op, 1, 1)).is_none(),
        };
        assert!(is_defined, "{op:?}");
    }
    for &native in Native::ALL {
        assert_eq!(
            math(native, 1.0, 1.0).is_some(),
            native.effect() == Effect::Pure,
            "{native:?}"
        );
    }
}
