//! Which runs of forms get a handler of their own.
//!
//! The families are the forms that [`super::census`] finds most often over all workloads, with
//! their siblings: if `jle` is common, so is `jlt` in some other program. Every member of a family
//! is paired with every member of the family that follows it, so no pair is made for one program.

use epsilon_bytecode::Op::{self, *};

use super::form::Place::{
    self, Fixed, FixedIndexed, FrameIndexed, Pointer, PointerIndexed, PointerLimited,
};
use super::form::Source::{self, Acc as A, FloatAcc as F, Immediate as I, Slot as S};
use super::form::{Form, Kind, computing_kind};

const fn op(op: Op, x: Source, y: Source) -> Form {
    Form::with_op(computing_kind(op).unwrap(), op).from(x, y)
}

const fn by_constant(op: Op, x: Source) -> Form {
    Form::with_op(Kind::DivideByConstant, op).from(x, S)
}

const fn load(op: Op, place: Place) -> Form {
    Form::with_op(Kind::Load, op).at(place)
}

const fn store(op: Op, place: Place, value: Source) -> Form {
    Form::with_op(Kind::Store, op).at(place).storing(value)
}

const fn plain(kind: Kind, x: Source) -> Form {
    Form::of(kind).from(x, S)
}

const fn call(kind: Kind, arguments: u8) -> Form {
    Form::of(kind).passing(arguments)
}

/// Each run takes one form from each family in turn.
pub(super) const RUNS: &[&[&[Form]]] = &[
    &[GIVE_INT, USE_INT],
    &[GIVE_FLOAT, USE_FLOAT],
    &[GIVE_POINTER, USE_POINTER],
    &[END_STATEMENT, START_STATEMENT],
    &[
        END_STATEMENT,
        &[op(AddI64, S, I), op(AddI64, S, S)],
        TEST_FOR,
    ],
    &[END_STATEMENT, &[op(AddI64, S, I)], TEST_REVERSE],
    &[END_STATEMENT, &[op(AddI32, S, I)], TEST_WHILE],
    &[LOAD_FLOAT, &[op(MulF64, F, S)], &[op(AddF64, F, S)]],
    &[COMPARE, &[plain(Kind::Select, A)]],
    &[FIND_METHOD, CALL_METHOD],
];

#[rustfmt::skip]
const GIVE_INT: &[Form] = &[
    op(AddI32, S, S), op(AddI32, S, I), op(AddI32, A, S), op(AddI32, A, I), op(SubI32, S, S),
    op(MulI32, S, S), op(MulI32, S, I), op(MulI32, A, S),
    op(AddI64, S, S), op(AddI64, S, I), op(MulI64, S, I), op(And, S, I), op(ShrI32, S, I),
    by_constant(RemI32, S), by_constant(RemI32, A), by_constant(DivI32, S),
    load(LoadI32, Fixed), load(LoadI32, FixedIndexed), load(LoadI32, FrameIndexed),
    load(LoadI32, Pointer), load(LoadI32, PointerIndexed), load(LoadI32, PointerLimited),
    load(LoadU8, FixedIndexed), load(LoadU8, FrameIndexed), load(LoadU8, PointerIndexed),
    plain(Kind::StringAt, S),
    op(And, A, I), op(Xor, A, S), op(Xor, A, I), op(ShlI32, S, I), by_constant(DivI64, S),
    plain(Kind::Select, S), plain(Kind::Select, A), load(LoadU8, Pointer),
    load(LoadI32, FixedIndexed).from(S, A), load(LoadI32, PointerIndexed).from(S, A),
    load(LoadU8, PointerIndexed).from(S, A),
];

#[rustfmt::skip]
const USE_INT: &[Form] = &[
    op(JumpEq, A, S), op(JumpEq, A, I), op(JumpNe, A, S), op(JumpNe, A, I),
    op(JumpLt, A, S), op(JumpLt, A, I), op(JumpLt, S, A), op(JumpLt, I, A),
    op(JumpLe, A, S), op(JumpLe, A, I), op(JumpLe, S, A), op(JumpLe, I, A),
    op(AddI32, A, S), op(AddI32, A, I), op(MulI32, A, S), op(AddI64, A, S), op(Xor, A, S),
    by_constant(RemI32, A), by_constant(DivI32, A), by_constant(RemI64, A),
    op(FloatF64, A, S), op(Lt, A, S),
    store(StoreI32, Fixed, A), store(StoreI32, FixedIndexed, A), store(StoreI32, FrameIndexed, A),
    store(StoreI32, Pointer, A), store(StoreI32, PointerIndexed, A),
    load(LoadI32, FixedIndexed).from(S, A), load(LoadI32, PointerIndexed).from(S, A),
    plain(Kind::Return, A),
    op(SubI32, S, A), op(AddI64, A, I), op(And, A, I), op(Or, A, S), op(Xor, A, I), op(ShrI32, A, I),
    plain(Kind::Select, S), load(LoadU8, PointerIndexed).from(S, A),
    store(StoreU8, Pointer, A), store(StoreU8, PointerIndexed, A),
];

#[rustfmt::skip]
const GIVE_FLOAT: &[Form] = &[
    op(AddF64, S, S), op(AddF64, F, S), op(SubF64, S, S), op(SubF64, F, S), op(SubF64, S, F),
    op(MulF64, S, S), op(MulF64, S, I), op(MulF64, F, S), op(MulF64, F, I), op(FloatF64, A, S),
    load(LoadF64, FixedIndexed), load(LoadF64, FrameIndexed), load(LoadF64, Pointer),
    load(LoadF64, PointerIndexed), load(LoadF64, PointerLimited),
];

#[rustfmt::skip]
const USE_FLOAT: &[Form] = &[
    op(AddF64, F, S), op(SubF64, F, S), op(SubF64, S, F), op(MulF64, F, S), op(MulF64, F, I),
    op(MulF64, F, F), op(DivF64, S, F), op(DivF64, I, F), plain(Kind::SquareRoot, F),
    op(JumpLeF64, F, I), op(JumpNotLtF64, F, S),
    store(StoreF64, FixedIndexed, F), store(StoreF64, FrameIndexed, F), store(StoreF64, Pointer, F),
    store(StoreF64, PointerIndexed, F), store(StoreF64, PointerLimited, F),
];

#[rustfmt::skip]
const GIVE_POINTER: &[Form] = &[
    load(LoadI64, Fixed), load(LoadI64, FixedIndexed), load(LoadI64, FrameIndexed),
    load(LoadI64, Pointer), load(LoadI64, Pointer).from(A, S), load(LoadI64, PointerIndexed),
    Form::of(Kind::Point).at(Pointer), Form::of(Kind::Point).at(FixedIndexed),
];

#[rustfmt::skip]
const USE_POINTER: &[Form] = &[
    op(JumpEqPtr, A, I), op(JumpNePtr, A, I), op(JumpLtPtr, A, S),
    load(LoadI32, Pointer).from(A, S), load(LoadI64, Pointer).from(A, S), load(LoadF64, Pointer).from(A, S),
    load(LoadI32, PointerIndexed).from(A, S), load(LoadI32, PointerLimited).from(A, S),
    load(LoadF64, PointerIndexed).from(A, S), load(LoadF64, PointerLimited).from(A, S),
    store(StoreI64, Pointer, A),
    load(LoadU8, Pointer).from(A, S),
];

#[rustfmt::skip]
const END_STATEMENT: &[Form] = &[
    op(Move, S, S), op(Move, I, S), op(AddI32, S, S), op(AddI32, S, I), op(AddI32, A, S),
    op(AddI64, A, S), op(AddF64, S, S), op(AddF64, F, S), op(MulF64, S, S), op(MulF64, S, I),
    load(LoadI32, Pointer), load(LoadI32, PointerIndexed), load(LoadI32, FixedIndexed),
    load(LoadI32, FrameIndexed), load(LoadI64, Pointer), load(LoadF64, PointerIndexed),
    store(StoreI32, Pointer, A), store(StoreI32, PointerIndexed, S), store(StoreI32, PointerIndexed, A),
    store(StoreI32, FixedIndexed, A), store(StoreI32, FrameIndexed, A), store(StoreI32, FrameIndexed, S),
    store(StoreU8, PointerIndexed, I), store(StoreU8, FixedIndexed, I), store(StoreF64, FrameIndexed, F),
    op(JumpEq, S, I), op(JumpNe, S, I), op(JumpLt, S, I), op(JumpLe, S, I), op(JumpLe, A, S),
    op(JumpEqPtr, S, I), Form::of(Kind::Charge),
    op(JumpLe, S, S), op(JumpLt, A, S), plain(Kind::Select, S), plain(Kind::Select, A),
];

#[rustfmt::skip]
const START_STATEMENT: &[Form] = &[
    op(Move, S, S), op(Move, I, S), op(AddI32, S, S), op(AddI32, S, I), op(AddF64, S, S),
    op(MulF64, S, S), op(MulF64, S, I),
    load(LoadI32, Pointer), load(LoadI32, PointerIndexed), load(LoadI32, FixedIndexed),
    load(LoadI32, FrameIndexed), load(LoadI64, Pointer), load(LoadF64, PointerIndexed),
    load(LoadF64, FrameIndexed),
    call(Kind::Call, 1), call(Kind::Call, 2), call(Kind::Call, 3), plain(Kind::Return, S),
    Form::of(Kind::Jump),
    op(JumpEq, S, I), op(JumpNe, S, I), op(JumpLt, S, S), op(JumpLe, S, S), op(JumpEqPtr, S, I),
];

const TEST_FOR: &[Form] = &[op(JumpLe, A, S), op(JumpLe, A, I)];
const TEST_REVERSE: &[Form] = &[op(JumpLe, S, A), op(JumpLe, I, A)];
const TEST_WHILE: &[Form] = &[
    op(JumpNe, A, S),
    op(JumpLt, A, S),
    op(JumpLt, A, I),
    op(JumpLe, A, S),
];

#[rustfmt::skip]
const LOAD_FLOAT: &[Form] = &[
    load(LoadF64, FixedIndexed), load(LoadF64, FrameIndexed), load(LoadF64, Pointer),
    load(LoadF64, PointerIndexed), load(LoadF64, PointerLimited),
];

const COMPARE: &[Form] = &[
    op(Lt, S, S),
    op(Lt, A, S),
    op(Lt, S, A),
    op(Eq, A, S),
    op(Eq, A, I),
    op(LtF64, F, S),
    op(LtF64, S, F),
];

const FIND_METHOD: &[Form] = &[plain(Kind::FindMethod, S), plain(Kind::FindMethod, A)];
const CALL_METHOD: &[Form] = &[
    call(Kind::CallFound, 1),
    call(Kind::CallFound, 2),
    call(Kind::CallFound, 3),
];
