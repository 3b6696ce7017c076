//! Which opcodes carry out each operator, for folding constants and for generating code alike.

use epsilon_bytecode::Op;

/// How a value that fits a register is stored and computed with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Boolean,
    U8,
    I32,
    I64,
    F32,
    F64,
    /// Also a string or a table.
    Pointer,
}

impl Scalar {
    pub fn is_float(self) -> bool {
        matches!(self, Scalar::F32 | Scalar::F64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

impl BinaryOp {
    /// The operator that `symbol` stands for in every language that has it.
    #[inline]
    pub fn written(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "+" => BinaryOp::Add,
            "-" => BinaryOp::Subtract,
            "*" => BinaryOp::Multiply,
            "/" => BinaryOp::Divide,
            "%" => BinaryOp::Remainder,
            "<<" => BinaryOp::ShiftLeft,
            ">>" => BinaryOp::ShiftRight,
            "&" => BinaryOp::And,
            "|" => BinaryOp::Or,
            "^" => BinaryOp::Xor,
            _ => return None,
        })
    }

    /// `None` if the operator does not work on that kind of value.
    pub fn opcode(self, scalar: Scalar) -> Option<Op> {
        let (narrow, wide, floats) = match self {
            BinaryOp::Add => (Op::AddI32, Op::AddI64, Some((Op::AddF32, Op::AddF64))),
            BinaryOp::Subtract => (Op::SubI32, Op::SubI64, Some((Op::SubF32, Op::SubF64))),
            BinaryOp::Multiply => (Op::MulI32, Op::MulI64, Some((Op::MulF32, Op::MulF64))),
            BinaryOp::Divide => (Op::DivI32, Op::DivI64, Some((Op::DivF32, Op::DivF64))),
            BinaryOp::Remainder => (Op::RemI32, Op::RemI64, None),
            BinaryOp::ShiftLeft => (Op::ShlI32, Op::ShlI64, None),
            BinaryOp::ShiftRight => (Op::ShrI32, Op::ShrI64, None),
            BinaryOp::And => (Op::And, Op::And, None),
            BinaryOp::Or => (Op::Or, Op::Or, None),
            BinaryOp::Xor => (Op::Xor, Op::Xor, None),
        };
        match scalar {
            Scalar::I32 => Some(narrow),
            Scalar::I64 => Some(wide),
            Scalar::F32 => floats.map(|(single, _)| single),
            Scalar::F64 => floats.map(|(_, double)| double),
            Scalar::Boolean | Scalar::U8 | Scalar::Pointer => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    /// The operator that `symbol` stands for in every language that has it.
    #[inline]
    pub fn written(symbol: &str) -> Option<Self> {
        Some(match symbol {
            "==" => Relation::Equal,
            "!=" => Relation::NotEqual,
            "<" => Relation::Less,
            "<=" => Relation::LessOrEqual,
            ">" => Relation::Greater,
            ">=" => Relation::GreaterOrEqual,
            _ => return None,
        })
    }

    /// The comparison, and whether it takes the operands the other way round.
    pub fn opcode(self, scalar: Scalar) -> (Op, bool) {
        let [equal, not_equal, less, at_most] = match scalar {
            Scalar::F32 | Scalar::F64 => [Op::EqF64, Op::NeF64, Op::LtF64, Op::LeF64],
            Scalar::Pointer => [Op::EqPtr, Op::NePtr, Op::LtPtr, Op::LePtr],
            _ => [Op::Eq, Op::Ne, Op::Lt, Op::Le],
        };
        match self {
            Relation::Equal => (equal, false),
            Relation::NotEqual => (not_equal, false),
            Relation::Less => (less, false),
            Relation::LessOrEqual => (at_most, false),
            Relation::Greater => (less, true),
            Relation::GreaterOrEqual => (at_most, true),
        }
    }
}

/// The steps that convert a value: each an opcode, and its second operand if it takes one.
///
/// Nothing converts to a pointer but another pointer.
pub(crate) fn conversion(from: Scalar, to: Scalar) -> &'static [(Op, Option<i32>)] {
    use Scalar::{Boolean, F32, F64, I32, I64, Pointer, U8};
    const LOW_BYTE: (Op, Option<i32>) = (Op::And, Some(0xff));
    match (from, to) {
        (Boolean, Boolean) | (_, Pointer) => &[],
        (F32 | F64, Boolean) => &[(Op::NeF64, Some(0))],
        (Pointer, Boolean) => &[(Op::NePtr, Some(0))],
        (U8 | I32 | I64, Boolean) => &[(Op::Ne, Some(0))],
        (Boolean | U8, U8) | (Boolean | U8 | I32, I32) | (Boolean | U8 | I32 | I64, I64) => &[],
        (I32 | I64 | Pointer, U8) => &[LOW_BYTE],
        (F32 | F64, U8) => &[(Op::TruncI32, None), LOW_BYTE],
        (I64 | Pointer, I32) => &[(Op::WrapI32, None)],
        (F32 | F64, I32) => &[(Op::TruncI32, None)],
        (Pointer, I64) => &[(Op::Addr, None)],
        (F32 | F64, I64) => &[(Op::TruncI64, None)],
        (F32, F32 | F64) | (F64, F64) => &[],
        (F64, F32) => &[(Op::RoundF32, None)],
        (Boolean | U8 | I32 | I64 | Pointer, F32) => &[(Op::FloatF32, None)],
        (Boolean | U8 | I32 | I64 | Pointer, F64) => &[(Op::FloatF64, None)],
    }
}
