//! Expressions that give a scalar, decide a branch, or are there for their effect.

use epsilon_bytecode::Op;

use super::Lowerer;
use crate::backend::ir::{BlockId, Kind, Value};
use crate::tree::{self, Expr, ExprKind, Relation, Scalar, TypeId};

impl<'a> Lowerer<'a, '_> {
    /// A register that this gives may be a variable's own.
    pub(super) fn scalar(&mut self, expr: &Expr<'a>) -> Value {
        // Chains of operators are the deepest trees, so they get the smallest frames.
        match expr.kind {
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.scalar(left), self.scalar(right));
                self.span = expr.span;
                let op = op.opcode(self.scalar_of(expr.ty));
                op.map_or(Value::ZERO, |op| self.compute(op, left, right))
            }
            ExprKind::Constant(bits) => Value::from_bits(bits, self.scalar_of(expr.ty).is_float()),
            ExprKind::Read(place) => self.read(place),
            ExprKind::Call { callee, arguments } => {
                let results = self.call(expr, callee, arguments, None);
                results.first().copied().unwrap_or(Value::ZERO)
            }
            ExprKind::Convert(operand) => {
                let value = self.scalar(operand);
                let steps = tree::conversion(self.scalar_of(operand.ty), self.scalar_of(expr.ty));
                self.span = expr.span;
                self.convert(value, steps)
            }
            _ => self.other_scalar(expr),
        }
    }

    #[inline(never)]
    fn other_scalar(&mut self, expr: &Expr<'a>) -> Value {
        self.span = expr.span;
        match expr.kind {
            ExprKind::Text(bytes) if expr.ty != TypeId::STRING => {
                let base = self.unit.texts.base(bytes);
                self.define(Kind::Lea(Default::default()), &[base, Value::ZERO])
            }
            ExprKind::Text([]) => Value::ZERO,
            ExprKind::Text(bytes) => Value::Text(self.unit.texts.intern(bytes)),
            ExprKind::ClassId(class) => Value::ClassId(class),
            ExprKind::AddressOf { place, checked } => self.address_of(place, checked),
            ExprKind::Negate(operand) => {
                let value = self.operand(operand, expr);
                match self.scalar_of(expr.ty) {
                    Scalar::F32 | Scalar::F64 => self.define(Kind::Compute(Op::NegF64), &[value]),
                    Scalar::I64 => self.compute(Op::SubI64, Value::ZERO, value),
                    _ => self.compute(Op::SubI32, Value::ZERO, value),
                }
            }
            ExprKind::Compare(relation, left, right) => {
                let (op, a, b) = self.comparison(relation, left, right, expr);
                self.compute(op, a, b)
            }
            ExprKind::Distance(left, right) => {
                let args = [self.scalar(left), self.operand(right, expr)];
                self.define(Kind::Distance(self.target_size(left.ty)), &args)
            }
            ExprKind::Length(pointer) => {
                let value = self.operand(pointer, expr);
                self.define(Kind::Length(self.target_size(pointer.ty)), &[value])
            }
            ExprKind::Not(operand) => {
                let value = self.operand(operand, expr);
                self.compute(Op::Eq, value, Value::ZERO)
            }
            ExprKind::And(..) | ExprKind::Or(..) => {
                self.chosen(expr, |_, holds| Value::Int(holds.into()))
            }
            ExprKind::Conditional {
                condition,
                then,
                otherwise,
            } => self.chosen(condition, |this, holds| {
                this.scalar(if holds { then } else { otherwise })
            }),
            ExprKind::Sequence(parts) => match self.all_but_last(parts, false) {
                Some(last) => self.scalar(last),
                None => Value::ZERO,
            },
            ExprKind::Assign { place, value, .. } if self.types.scalar(place.ty).is_some() => {
                self.assign(place, value, false, true)
            }
            ExprKind::Update {
                place,
                value,
                gives_old,
            } => {
                let (old, new) = self.update(place, value, gives_old, false);
                if gives_old { old } else { new }
            }
            ExprKind::Current => self.current,
            ExprKind::New {
                element,
                count,
                each,
                managed,
            } => self.allocate(element, count, each, managed),
            ExprKind::CheckClass {
                pointer,
                class,
                exact,
            } => {
                let value = self.operand(pointer, expr);
                let op = if exact { Op::CheckExact } else { Op::Check };
                self.emit(Kind::Check(op, class), &[], &[value]);
                value
            }
            _ => {
                self.action(expr);
                Value::ZERO
            }
        }
    }

    /// Lowers the last operand of `whole`, and goes back to the position of `whole`.
    fn operand(&mut self, operand: &Expr<'a>, whole: &Expr) -> Value {
        let value = self.scalar(operand);
        self.span = whole.span;
        value
    }

    fn target_size(&self, pointer: TypeId) -> u32 {
        (self.types.target(pointer)).map_or(1, |target| self.types[target].size)
    }

    /// Evaluates all of a sequence but its last part, and gives that.
    pub(super) fn all_but_last(
        &mut self,
        parts: &'a [Expr<'a>],
        outermost: bool,
    ) -> Option<&'a Expr<'a>> {
        let (last, earlier) = parts.split_last()?;
        earlier.iter().for_each(|part| self.effect(part, outermost));
        Some(last)
    }

    /// Evaluates an expression and drops its value. If `outermost`, no operand is waiting.
    pub(super) fn effect(&mut self, expr: &Expr<'a>, outermost: bool) {
        self.span = expr.span;
        match expr.kind {
            ExprKind::Assign { place, value, .. } | ExprKind::Initialise { place, value }
                if self.types.scalar(place.ty).is_some() =>
            {
                self.assign(place, value, outermost, false);
            }
            ExprKind::Assign { .. } => self.action(expr),
            ExprKind::Update { place, value, .. } => {
                self.update(place, value, false, outermost);
            }
            ExprKind::Sequence(parts) => parts.iter().for_each(|part| self.effect(part, outermost)),
            ExprKind::Conditional {
                condition,
                then,
                otherwise,
            } => self.fork(condition, |this, holds| {
                this.effect(if holds { then } else { otherwise }, outermost);
            }),
            ExprKind::Read(place) if self.is_aggregate(expr.ty) => {
                let at = self.address(place);
                self.probe(at, self.types[expr.ty].size);
            }
            _ if self.is_aggregate(expr.ty) => {
                self.temporary(expr);
            }
            _ => {
                self.scalar(expr);
            }
        }
    }

    /// The expressions that have no value of their own.
    pub(super) fn action(&mut self, expr: &Expr<'a>) {
        match expr.kind {
            ExprKind::Assign {
                place,
                value,
                destroys_old,
            } => {
                self.assign_aggregate(place, value, destroys_old);
            }
            ExprKind::Initialise { place, value } if self.register(place).is_some() => {
                self.assign(place, value, false, false);
            }
            ExprKind::Initialise { place, value } => {
                let at = self.address(place);
                self.make(value, at, true);
            }
            ExprKind::Delete { pointer, destroys } => {
                let value = self.operand(pointer, expr);
                let op = if destroys { Op::Delete } else { Op::Free };
                self.emit(Kind::Release(op), &[], &[value]);
            }
            ExprKind::Destroy(place) if self.types.has_destructor(place.ty) => {
                let at = self.address(place);
                self.destroy(at, place.ty);
            }
            ExprKind::Raise(fault, message) => {
                let message = self.operand(message, expr);
                self.terminate(Kind::Raise(fault), &[message], &[]);
            }
            ExprKind::Exit(status) => {
                let status = self.operand(status, expr);
                self.terminate(Kind::Stop(Op::Exit), &[status], &[]);
            }
            _ => {}
        }
    }

    fn comparison(
        &mut self,
        relation: Relation,
        left: &Expr<'a>,
        right: &Expr<'a>,
        whole: &Expr,
    ) -> (Op, Value, Value) {
        let (op, swapped) = relation.opcode(self.scalar_of(left.ty));
        let (a, b) = (self.scalar(left), self.operand(right, whole));
        if swapped { (op, b, a) } else { (op, a, b) }
    }

    /// Goes to `yes` if the boolean is true, else to `no`.
    pub(super) fn condition(&mut self, expr: &Expr<'a>, yes: BlockId, no: BlockId) {
        match expr.kind {
            ExprKind::Not(operand) => self.condition(operand, no, yes),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let (outer, second) = (self.fork, self.new_block());
                let before = self.block;
                match expr.kind {
                    ExprKind::And(..) => self.condition(left, second, no),
                    _ => self.condition(left, yes, second),
                }
                self.fork = outer.or(before);
                self.start(second);
                self.condition(right, yes, no);
                self.fork = outer;
            }
            _ => self.test(expr, yes, no),
        }
    }

    #[inline(never)]
    fn test(&mut self, expr: &Expr<'a>, yes: BlockId, no: BlockId) {
        self.span = expr.span;
        let (op, a, b) = match expr.kind {
            ExprKind::Constant(bits) => return self.jump(if bits == 0 { no } else { yes }),
            ExprKind::Compare(relation, left, right) => {
                self.comparison(relation, left, right, expr)
            }
            ExprKind::Convert(operand) if expr.ty == TypeId::BOOLEAN => {
                let (op, _) = Relation::NotEqual.opcode(self.scalar_of(operand.ty));
                (op, self.operand(operand, expr), Value::ZERO)
            }
            _ => (Op::Ne, self.operand(expr, expr), Value::ZERO),
        };
        self.branch(op, a, b, yes, no);
    }

    /// Lowers `arm` once for where the condition holds and once for where it does not.
    pub(super) fn fork(&mut self, condition: &Expr<'a>, mut arm: impl FnMut(&mut Self, bool)) {
        let [yes, no, after] = [(); 3].map(|()| self.new_block());
        let (outer, before) = (self.fork, self.block);
        self.condition(condition, yes, no);
        self.fork = outer.or(before);
        for (block, holds) in [(yes, true), (no, false)] {
            self.start(block);
            arm(self, holds);
            self.jump(after);
        }
        self.fork = outer;
        self.start(after);
    }

    fn chosen(
        &mut self,
        condition: &Expr<'a>,
        mut arm: impl FnMut(&mut Self, bool) -> Value,
    ) -> Value {
        let result = self.function.new_reg();
        self.fork(condition, |this, holds| {
            let value = arm(this, holds);
            this.set(result, value);
        });
        Value::Reg(result)
    }

    /// As [`Self::condition`], but temporaries die before either target is reached.
    pub(super) fn full_condition(&mut self, expr: &Expr<'a>, yes: BlockId, no: BlockId) {
        self.expression += 1;
        let mark = self.mark();
        let (if_true, if_false) = (self.new_block(), self.new_block());
        let first = self.function.blocks.len();
        let before = self.block;
        self.condition(expr, if_true, if_false);
        if self.cleanups.len() == mark.height {
            let blocks = (first as u32..self.function.blocks.len() as u32).map(BlockId);
            for block in before.into_iter().chain(blocks) {
                for edge in &mut self.function[block].exits {
                    if edge.target == if_true {
                        edge.target = yes;
                    } else if edge.target == if_false {
                        edge.target = no;
                    }
                }
            }
            return;
        }
        let (holds, after) = (self.function.new_reg(), self.new_block());
        for (block, value) in [(if_true, 1), (if_false, 0)] {
            self.start(block);
            self.set(holds, Value::Int(value));
            self.jump(after);
        }
        self.start(after);
        self.span = expr.span;
        self.pop_to(mark);
        self.branch(Op::Ne, Value::Reg(holds), Value::ZERO, yes, no);
    }
}
