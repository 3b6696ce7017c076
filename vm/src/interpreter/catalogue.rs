//! The list of all forms that have a handler.
//!
//! It is a matter of tuning alone: where a form is missing, translation takes a plainer one. Only
//! the forms with all operands in slots must be there.

use epsilon_bytecode::Op;

use super::form::Source::{Acc, FloatAcc, Immediate, Slot};
use super::form::{Form, Kind, Place, Source, commutes, computing_kind, takes_floats};
use super::lookup::{Lookup, each};

/// The length of the list, whose unused end repeats the first form.
pub(super) const CAPACITY: usize = 704;

pub(super) const FORMS: &[Form; CAPACITY] = &LIST.forms;
const LIST: List = list();

/// How many forms are in use.
pub(super) const COUNT: usize = LIST.length;

struct List {
    forms: [Form; CAPACITY],
    length: usize,
}

impl List {
    const fn add(&mut self, form: Form) {
        self.forms[self.length] = form;
        self.length += 1;
    }

    const fn add_unary(&mut self, form: Form, sources: &[Source]) {
        each!(x in sources => self.add(form.from(x, Slot)));
    }

    const fn add_binary(&mut self, form: Form, acc: Source) {
        each!((x, y) in [(Slot, Slot), (acc, Slot), (Slot, Immediate), (acc, Immediate)] => self.add(form.from(x, y)));
        if !commutes(form.op) {
            each!((x, y) in [(Slot, acc), (Immediate, Slot), (Immediate, acc)] => self.add(form.from(x, y)));
        } else if matches!(form.op, Op::MulI32 | Op::MulF64) {
            self.add(form.from(acc, acc));
        }
    }

    /// Adds a form for each way to reach memory, and if `accumulates`, for each use of `Acc` in it.
    const fn add_places(&mut self, form: Form, accumulates: bool) {
        use Place::*;
        each!(place in [Fixed, FixedIndexed, Frame, FrameIndexed, Pointer, PointerIndexed, PointerLimited] => {
            self.add(form.at(place));
            if accumulates && matches!(place, Pointer | PointerIndexed | PointerLimited) {
                self.add(form.at(place).from(Acc, Slot));
            }
            if accumulates && !matches!(place, Fixed | Frame | Pointer) {
                self.add(form.at(place).from(Slot, Acc));
            }
        });
    }

    const fn add_opcode(&mut self, op: Op) {
        let acc = if takes_floats(op) { FloatAcc } else { Acc };
        match (computing_kind(op), op) {
            (_, Op::Move) => {
                self.add_unary(Form::of(Kind::Unary), &[Slot, Acc, FloatAcc, Immediate])
            }
            (Some(Kind::Unary), _) => self.add_unary(Form::with_op(Kind::Unary, op), &[Slot, acc]),
            (Some(kind), _) => self.add_binary(Form::with_op(kind, op), acc),
            (_, Op::LoadU8 | Op::LoadI32 | Op::LoadI64 | Op::LoadF32 | Op::LoadF64) => {
                self.add_places(Form::with_op(Kind::Load, op), true);
            }
            (_, Op::StoreU8 | Op::StoreI32 | Op::StoreI64 | Op::StoreF32 | Op::StoreF64) => {
                let store = Form::with_op(Kind::Store, op);
                self.add_places(store, true);
                self.add_places(store.storing(acc), takes_floats(op));
                self.add_places(store.storing(Immediate), !takes_floats(op));
            }
            _ => {}
        }
        if matches!(op, Op::DivI32 | Op::RemI32 | Op::DivI64 | Op::RemI64) {
            self.add_unary(Form::with_op(Kind::DivideByConstant, op), &[Slot, Acc]);
        }
    }
}

const fn list() -> List {
    use Kind::*;
    let mut list = List {
        forms: [Form::of(General); CAPACITY],
        length: 0,
    };
    each!(kind in [
        General, Distance, Math, Length, Jump, PointToLocal, Enter, Leave, EnterFrame, LeaveFrame,
        Delete, ReturnNothing, ReturnMany, Charge, Pause, DestroyNext, Halt,
    ] => list.add(Form::of(kind)));
    each!(op in Op::ALL => list.add_opcode(op));
    each!(kind in [Select, StringLength, Switch, Check, FindMethod] => list.add_unary(Form::of(kind), &[Slot, Acc]));
    each!(kind in [SquareRoot, Magnitude] => list.add_unary(Form::of(kind), &[Slot, FloatAcc]));
    each!(y in [Slot, Acc] => list.add(Form::of(StringAt).from(Slot, y)));
    list.add_unary(Form::of(New), &[Slot, Immediate]);
    list.add_unary(Form::of(Return), &[Slot, Acc, FloatAcc, Immediate]);
    list.add_places(Form::of(Point), true);
    each!(kind in [CopyFrom, CopyTo, Zero] => list.add_places(Form::of(kind), false));
    each!(kind in [Call, CallFound, CallNative] => each!(count in [0, 1, 2, 3] => list.add(Form::of(kind).passing(count))));
    list
}

static PLACES: Lookup<2048> = {
    let (mut places, mut index) = (Lookup::new(), 0);
    while index < COUNT {
        places.insert(FORMS[index].key(), index as u16);
        index += 1;
    }
    places
};

/// The form's place in [`FORMS`], if it has a handler.
#[inline]
pub(super) const fn index_of(form: Form) -> Option<u16> {
    PLACES.get(form.key())
}
