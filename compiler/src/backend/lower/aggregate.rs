//! Making records and arrays in memory, on the stack and on the heap.

use epsilon_bytecode::Op;

use super::Lowerer;
use super::cleanup::Action;
use crate::backend::ir::{Address, Kind, Value};
use crate::backend::unit::{access_ops, store_bytes};
use crate::tree::{Expr, ExprKind, Place, TypeId, TypeKind};

/// A list with this many constants is copied from constant data, unless they are spread thinly.
const COPIED_CONSTANTS: usize = 6;
const BYTES_PER_COPIED_CONSTANT: usize = 32;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn is_aggregate(&self, ty: TypeId) -> bool {
        matches!(
            self.types[ty].kind,
            TypeKind::Record | TypeKind::Array { .. }
        )
    }

    /// Makes the value in a new slot. The caller sees to its destruction.
    pub(super) fn spill(&mut self, value: &Expr<'a>) -> Address {
        self.span = value.span;
        let (_, at) = self.enter_slot(value.ty, None);
        self.make(value, at, true);
        at
    }

    /// Makes a value that lives until the end of the full expression.
    pub(super) fn temporary(&mut self, value: &Expr<'a>) -> Address {
        let at = self.spill(value);
        self.span = value.span;
        self.own_temporary(at, value.ty);
        at
    }

    /// Makes a value of any type at an address that the expression cannot otherwise reach.
    pub(super) fn make(&mut self, expr: &Expr<'a>, at: Address, zeroed: bool) {
        if let Some(scalar) = self.types.scalar(expr.ty) {
            let value = self.scalar(expr);
            self.span = expr.span;
            if !(zeroed && value == Value::ZERO) {
                self.store(at, scalar, value);
            }
            return;
        }
        self.span = expr.span;
        let size = self.types[expr.ty].size;
        let builds_on_zeros = matches!(
            expr.kind,
            ExprKind::Aggregate(_) | ExprKind::Construct { .. } | ExprKind::Repeat(_)
        );
        if builds_on_zeros && !zeroed {
            self.zero(at, size);
        }
        match expr.kind {
            ExprKind::Read(place) => {
                let from = self.address(place);
                self.copy(at, from, size);
            }
            ExprKind::Assign {
                place,
                value,
                destroys_old,
            } => {
                let from = self.assign_aggregate(place, value, destroys_old);
                self.copy(at, from, size);
            }
            ExprKind::Conditional {
                condition,
                then,
                otherwise,
            } => self.fork(condition, |this, holds| {
                this.make(if holds { then } else { otherwise }, at, zeroed);
            }),
            ExprKind::Sequence(parts) => {
                if let Some(last) = self.all_but_last(parts, false) {
                    self.make(last, at, zeroed);
                }
            }
            ExprKind::Call { callee, arguments } => {
                let results = self.call(expr, callee, arguments, Some(at));
                self.store_leaves(at, expr.ty, &results);
            }
            ExprKind::Construct {
                function,
                arguments,
            } => self.construct(expr, function, arguments, at),
            ExprKind::Aggregate(parts) => self.make_parts(parts, at),
            ExprKind::Repeat(each) => {
                let count = size / self.types[each.ty].size;
                self.make_elements(each, at, Value::Int(count.into()));
            }
            _ => self.action(expr),
        }
    }

    fn make_parts(&mut self, parts: &'a [(u32, Expr<'a>)], at: Address) {
        let mut flat = Vec::new();
        self.flatten(parts, 0, &mut flat);
        let constant = |part: &Expr| match part.kind {
            ExprKind::Constant(bits) if bits != 0 => Some(bits),
            _ => None,
        };
        let constants =
            || (flat.iter()).filter_map(|&(at, part)| Some((at, part, constant(part)?)));
        let (count, reach) = (constants().count(), constants().next_back());
        let dense =
            reach.is_some_and(|(end, ..)| end as usize <= count * BYTES_PER_COPIED_CONSTANT);
        if count >= COPIED_CONSTANTS && dense {
            let mut data = Vec::new();
            for (offset, part, bits) in constants() {
                let (_, store) = access_ops(self.scalar_of(part.ty));
                store_bytes(&mut data, offset as usize, store, bits);
            }
            let from = Address::at(self.unit.texts.base(&data), 0);
            self.copy(at, from, data.len() as u32);
            flat.retain(|(_, part)| constant(part).is_none());
        }
        let mut finished = Vec::new();
        for (number, &(offset, part)) in flat.iter().enumerate() {
            let at = self.part(at, offset);
            self.make(part, at, true);
            if number + 1 < flat.len() {
                finished.extend(self.guard(at, part.ty));
            }
        }
        self.cancel(&finished);
    }

    /// Evaluates `each` into each of `count` zeroed elements.
    fn make_elements(&mut self, each: &Expr<'a>, first: Address, count: Value) {
        let made = self.function.new_reg();
        self.set(made, Value::ZERO);
        let mark = self.mark();
        if self.types.has_destructor(each.ty) {
            self.push_on_throw(Action::DestroyElements(first, each.ty, made));
        }
        let (body, after) = (self.new_block(), self.new_block());
        self.branch(Op::Lt, Value::ZERO, count, body, after);
        self.start(body);
        self.loops += 1;
        self.full_expression(|this| {
            let at = this.element(first, Value::Reg(made), each.ty);
            this.make(each, at, true);
            this.emit(Kind::Step, &[made], &[Value::Reg(made), Value::Int(1)]);
        });
        self.loops -= 1;
        self.branch(Op::Lt, Value::Reg(made), count, body, after);
        self.start(after);
        self.pop_to(mark);
    }

    pub(super) fn allocate(
        &mut self,
        element: TypeId,
        count: Option<&Expr<'a>>,
        each: Option<&Expr<'a>>,
        managed: bool,
    ) -> Value {
        let span = self.span;
        let length = count.map_or(Value::Int(1), |count| self.scalar(count));
        self.span = span;
        let op = if managed { Op::NewManaged } else { Op::New };
        // `delete` finds the destructor in the block's type, and an array type has none.
        let object = self.types.innermost(element);
        let pointer = if object != element && self.types.has_destructor(element) {
            let objects = self.types[element].size / self.types[object].size;
            let total = self.compute(Op::MulI64, length, Value::Int(objects.into()));
            self.define(Kind::New(op, object), &[total])
        } else {
            self.define(Kind::New(op, element), &[length])
        };
        let Some(each) = each else {
            return pointer;
        };
        // The collector takes an unfinished managed block.
        let unfinished = (!managed).then(|| self.push_on_throw(Action::Free(pointer)));
        match count {
            Some(_) => self.make_elements(each, Address::at(pointer, 0), length),
            None => self.make(each, Address::at(pointer, 0), true),
        }
        self.cancel(unfinished.as_slice());
        pointer
    }

    /// Assigns a record or array, and gives its address.
    pub(super) fn assign_aggregate(
        &mut self,
        place: &Place<'a>,
        value: &Expr<'a>,
        destroys_old: bool,
    ) -> Address {
        let path = self.path(place);
        let size = self.types[place.ty].size;
        let destroys_old = destroys_old && self.types.has_destructor(place.ty);
        if let (ExprKind::Read(source), false) = (value.kind, destroys_old) {
            let from = self.address(source);
            if path.checks_early() {
                self.probe(from, size);
            }
            let to = self.resolve(&path);
            self.copy(to, from, size);
            return to;
        }
        let from = self.spill(value);
        let unowned = self.guard(from, value.ty);
        let to = self.resolve(&path);
        if let Some(entry) = unowned.filter(|_| destroys_old) {
            // Should the destructor throw, the place's owner must still find a live value there.
            self.probe(to, size);
            self.replace(entry, Action::Move(to, from, size));
            self.destroy(to, place.ty);
        }
        self.copy(to, from, size);
        self.cancel(unowned.as_slice());
        to
    }

    /// Lists the parts of nested lists as parts of the outermost. One that has a destructor stays
    /// whole, since it is destroyed as a whole once it is finished.
    fn flatten(
        &self,
        parts: &'a [(u32, Expr<'a>)],
        start: u32,
        flat: &mut Vec<(u32, &'a Expr<'a>)>,
    ) {
        for (offset, part) in parts {
            match part.kind {
                ExprKind::Aggregate(inner) if !self.types.has_destructor(part.ty) => {
                    self.flatten(inner, start + offset, flat);
                }
                _ => flat.push((start + offset, part)),
            }
        }
    }
}
