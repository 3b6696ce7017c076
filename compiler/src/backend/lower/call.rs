//! Calls, parameters and results.
//!
//! A scalar travels in a register, and a small record with no destructor in one for each of its
//! scalars. Any other argument is made in the caller's frame, and the callee gets a pointer to
//! it. For any other result, a last parameter points to where the callee must make it.

use epsilon_bytecode::Op;
use smallvec::SmallVec;

use super::Lowerer;
use super::cleanup::{Action, Exit};
use crate::backend::ir::{Address, ENTRY, Kind, Reg, Storage, Value};
use crate::backend::unit::Leaves;
use crate::tree::{Callee, Expr, ExprKind, FunctionId, LocalId, TypeId};

/// The most registers that one record is passed or returned in.
const RECORD_REGISTERS: usize = 4;

pub(super) type Values = SmallVec<[Value; 4]>;

impl<'a> Lowerer<'a, '_> {
    /// The scalars that a value of this type travels as, unless it travels in memory.
    fn in_registers(&self, ty: TypeId) -> Option<Leaves> {
        if self.types.has_destructor(ty) {
            return None;
        }
        self.unit.leaves(ty, RECORD_REGISTERS)
    }

    /// How many registers the function's results take, and whether it takes a pointer instead.
    fn result_shape(&self, function: FunctionId) -> (usize, bool) {
        match self.unit.function(function).results[..] {
            [ty] if self.is_aggregate(ty) => match self.in_registers(ty) {
                Some(leaves) => (leaves.len(), false),
                None => (0, true),
            },
            ref results => (results.len(), false),
        }
    }

    /// Adds the registers of a value for which [`Self::in_registers`] gives some.
    fn add_leaves(&mut self, expr: &Expr<'a>, values: &mut Values) {
        if !self.is_aggregate(expr.ty) {
            return values.push(self.scalar(expr));
        }
        let at = match expr.kind {
            ExprKind::Call { callee, arguments } => {
                return values.extend(self.call(expr, callee, arguments, None));
            }
            ExprKind::Read(place) => self.address(place),
            _ => self.spill(expr),
        };
        self.load_leaves(at, expr.ty, values);
    }

    fn load_leaves(&mut self, at: Address, ty: TypeId, values: &mut Values) {
        for leaf in self.in_registers(ty).unwrap_or_default() {
            let part = self.part(at, leaf.offset);
            values.push(self.load(part, leaf.scalar));
        }
    }

    pub(super) fn store_leaves(&mut self, at: Address, ty: TypeId, values: &[Value]) {
        for (leaf, &value) in self.in_registers(ty).unwrap_or_default().iter().zip(values) {
            let part = self.part(at, leaf.offset);
            self.store(part, leaf.scalar, value);
        }
    }

    /// Adds the arguments' registers, and gives the entries that guard them until the call.
    fn arguments(&mut self, arguments: &[Expr<'a>], values: &mut Values) -> Vec<usize> {
        let mut guards = Vec::new();
        for argument in arguments {
            if self.is_aggregate(argument.ty) {
                self.aggregate_argument(argument, values, &mut guards);
            } else {
                values.push(self.scalar(argument));
            }
        }
        guards
    }

    #[inline(never)]
    fn aggregate_argument(
        &mut self,
        expr: &Expr<'a>,
        values: &mut Values,
        guards: &mut Vec<usize>,
    ) {
        if self.in_registers(expr.ty).is_some() {
            return self.add_leaves(expr, values);
        }
        let at = self.spill(expr);
        values.push(self.pointer_to(at));
        guards.extend(self.guard(at, expr.ty));
    }

    /// Gives the results that come in registers. One that does not is made at `result`.
    pub(super) fn call(
        &mut self,
        expr: &Expr<'a>,
        callee: Callee,
        arguments: &[Expr<'a>],
        result: Option<Address>,
    ) -> Values {
        let mut values = Values::new();
        let guards = self.arguments(arguments, &mut values);
        self.span = expr.span;
        self.finish_call(callee, values, &guards, result)
    }

    #[inline(never)]
    fn finish_call(
        &mut self,
        callee: Callee,
        mut values: Values,
        guards: &[usize],
        result: Option<Address>,
    ) -> Values {
        let (kind, checked, (count, indirect)) = match callee {
            Callee::Native(native) => (
                Kind::Native(native),
                None,
                (native.results() as usize, false),
            ),
            Callee::Direct(function) => (Kind::Call(function), None, self.result_shape(function)),
            Callee::Method { class, function } => (
                Kind::Call(function),
                Some(class),
                self.result_shape(function),
            ),
            Callee::Virtual { class, slot } => {
                let function = self.unit.vtable(class)[slot as usize];
                let shape = self.result_shape(function);
                if self.unit.has_class_id(class) {
                    // The callee takes over the arguments only if the object is sound.
                    let checked = (!guards.is_empty()).then_some(class);
                    (Kind::CallVirtual(class, slot), checked, shape)
                } else {
                    (Kind::Call(function), Some(class), shape)
                }
            }
        };
        if let Some(class) = checked {
            self.emit(Kind::Check(Op::Check, class), &[], &values[..1]);
        }
        if let Some(at) = result.filter(|_| indirect) {
            values.push(self.pointer_to(at));
        }
        self.cancel(guards);
        if count == 1 {
            return smallvec::smallvec![self.define(kind, &values)];
        }
        let results: SmallVec<[Reg; 4]> = (0..count).map(|_| self.function.new_reg()).collect();
        self.emit(kind, &results, &values);
        results.into_iter().map(Value::Reg).collect()
    }

    pub(super) fn construct(
        &mut self,
        expr: &Expr<'a>,
        function: FunctionId,
        arguments: &[Expr<'a>],
        at: Address,
    ) {
        let mut values = smallvec::smallvec![Value::ZERO];
        let guards = self.arguments(arguments, &mut values);
        self.span = expr.span;
        values[0] = self.pointer_to(at);
        self.finish_call(Callee::Direct(function), values, &guards, None);
    }

    fn new_parameter(&mut self) -> Reg {
        let reg = self.function.new_reg();
        self.function[ENTRY].params.push(reg);
        reg
    }

    pub(super) fn receive_parameters(&mut self) {
        for local in (0..self.source.parameters).map(LocalId) {
            let ty = self.local_type(local);
            if self.fits_register(local) {
                let reg = self.new_parameter();
                self.bind(local, Storage::Register(reg));
            } else if let Some(leaves) = self.in_registers(ty) {
                let values =
                    Values::from_iter(leaves.iter().map(|_| Value::Reg(self.new_parameter())));
                let (slot, at) = self.enter_slot(ty, Some(local));
                self.store_leaves(at, ty, &values);
                self.bind(local, Storage::Slot(slot));
            } else {
                let pointer = self.new_parameter();
                self.bind(local, Storage::Indirect(pointer));
                if self.types.has_destructor(ty) && !self.source.disposes_of_parameters {
                    self.push(Action::Destroy(Address::at(Value::Reg(pointer), 0), ty));
                }
            }
        }
        self.place_cleanups(0, self.source.body.end);
        let (count, indirect) = self.result_shape(self.id);
        self.function.results = count as u32;
        self.result_pointer = indirect.then(|| self.new_parameter());
    }

    pub(super) fn return_values(&mut self, exprs: &[Expr<'a>]) {
        let (mark, span) = (self.mark(), self.span);
        let mut values = Values::new();
        if let (Some((at, ty)), [value]) = (self.result(), exprs) {
            let finished = self.push_on_throw(Action::Nothing);
            self.full_expression(|this| {
                this.make(value, at, false);
                if this.types.has_destructor(ty) {
                    this.replace(finished, Action::Destroy(at, ty));
                }
            });
        } else {
            exprs
                .iter()
                .for_each(|expr| self.add_leaves(expr, &mut values));
        }
        self.span = span;
        self.pop_to(mark);
        values.resize(self.function.results as usize, Value::ZERO);
        self.leave_function(&values);
    }

    pub(super) fn return_local(&mut self, local: LocalId) {
        let place = self.local_place(local);
        let mut values = Values::new();
        if !self.is_aggregate(place.ty) {
            values.push(self.read(&place));
            return self.leave_function(&values);
        }
        let at = self.address(&place);
        match self.result() {
            Some(_) if self.types.has_destructor(place.ty) => {
                return self.exit(Exit::ReturnLocal(at), 0);
            }
            Some((result, ty)) => self.copy(result, at, self.types[ty].size),
            None => self.load_leaves(at, place.ty, &mut values),
        }
        self.leave_function(&values);
    }

    pub(super) fn leave_function(&mut self, values: &[Value]) {
        if !self.has_cleanups() {
            return self.terminate(Kind::Return, values, &[]);
        }
        for (number, &value) in values.iter().enumerate() {
            if number == self.result_registers.len() {
                self.result_registers.push(self.function.new_reg());
            }
            self.set(self.result_registers[number], value);
        }
        self.exit(Exit::Return, 0);
    }
}
