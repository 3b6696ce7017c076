//! Loops. In optimised code each is rotated: its test stands once before it and once at its end.

use epsilon_bytecode::Op;

use super::{Lowerer, Target};
use crate::backend::ir::{BlockId, Kind, Value};
use crate::tree::{self, Block, CountedLoop, Expr, Scalar};

/// A counted loop with its operands evaluated.
struct Stride {
    to: Value,
    /// Negative in a loop that counts down.
    step: Value,
    downward: bool,
    body: BlockId,
    after: BlockId,
}

/// How a counted loop can tell that its next value passes the end.
#[derive(PartialEq, Eq)]
enum Test {
    /// The sum cannot wrap, so it is compared with the end.
    Compare,
    /// The variable meets every value, so the loop ends at the one just past the end.
    Reach,
    CheckWrap,
}

impl<'a> Lowerer<'a, '_> {
    fn loop_body(&mut self, body: &Block<'a>, after: BlockId) {
        let next = self.new_block();
        self.targets.push(Target {
            after,
            next: Some(next),
            cleanups: self.cleanups.len(),
        });
        self.scope(body);
        self.targets.pop();
        self.start(next);
    }

    pub(super) fn repeat(
        &mut self,
        condition: &Expr<'a>,
        tests_first: bool,
        body: &Block<'a>,
        update: Option<&Expr<'a>>,
    ) {
        let (first, after) = (self.new_block(), self.new_block());
        let test = (tests_first && !self.unit.options.optimise).then(|| self.new_block());
        if let Some(test) = test {
            self.start(test);
        }
        self.loops += 1;
        if tests_first {
            self.full_condition(condition, first, after);
        }
        self.start(first);
        self.loop_body(body, after);
        if let Some(update) = update {
            self.expression += 1;
            self.full_expression(|this| this.effect(update, true));
        }
        match test {
            Some(test) => self.jump(test),
            None => self.full_condition(condition, first, after),
        }
        self.loops -= 1;
        self.start(after);
    }

    pub(super) fn count(&mut self, counted: &CountedLoop<'a>) {
        let (span, variable, downward) = (self.span, &counted.variable, counted.downward);
        let [from, to, step] = self.full_expression(|this| {
            [&counted.from, &counted.to, &counted.step].map(|expr| {
                let value = this.scalar(expr);
                this.span = span;
                this.snapshot(value)
            })
        });
        let step = match step {
            _ if !downward => step,
            Value::Int(step) => Value::Int(step.wrapping_neg()),
            _ => self.compute(Op::SubI64, Value::ZERO, step),
        };
        let stride = Stride {
            to,
            step,
            downward,
            body: self.new_block(),
            after: self.new_block(),
        };
        self.fresh = None;
        self.write(variable, from);
        self.span = span;
        self.continue_within(&stride, from, stride.after);
        self.start(stride.body);

        let local = self.register(variable).map(|(local, _)| local.0 as usize);
        let assignments = |this: &Self| local.map(|local| this.locals[local].assignments);
        let before = assignments(self);
        self.loops += 1;
        self.loop_body(&counted.body, stride.after);
        self.loops -= 1;
        let steady = before.is_some() && before == assignments(self);
        self.span = span;
        let test = self.choose_test(counted, &stride, steady);
        self.advance(counted, &stride, test);
        self.start(stride.after);
    }

    /// `steady` says that the body never assigns the variable.
    fn choose_test(&self, counted: &CountedLoop, stride: &Stride, steady: bool) -> Test {
        let narrow = |expr: &Expr| self.scalar_of(expr.ty) != Scalar::I64;
        let (to, step) = (stride.to.int(), stride.step.int());
        let small_step = narrow(&counted.step) || step.is_some_and(|by| i32::try_from(by).is_ok());
        let room = to.is_some_and(|to| i32::try_from(to >> 16).is_ok());
        if small_step && (narrow(&counted.to) || (steady && room)) {
            Test::Compare
        } else if steady && matches!(step, Some(1 | -1)) {
            Test::Reach
        } else {
            Test::CheckWrap
        }
    }

    /// Runs the body again if `value` has not passed the end.
    fn continue_within(&mut self, stride: &Stride, value: Value, otherwise: BlockId) {
        let (low, high) = ordered(stride, value, stride.to);
        match (low, high) {
            (Value::Int(low), Value::Int(high)) if low <= high => self.jump(stride.body),
            _ => self.branch(Op::Le, low, high, stride.body, otherwise),
        }
    }

    fn advance(&mut self, counted: &CountedLoop<'a>, stride: &Stride, test: Test) {
        let (span, variable) = (self.span, &counted.variable);
        let narrowing = tree::conversion(Scalar::I64, self.scalar_of(variable.ty));
        let register = self.register(variable).map(|(_, reg)| reg);
        let mut old = register.map_or_else(|| self.read(variable), Value::Reg);
        self.span = span;
        let end = (test == Test::Reach).then(|| self.compute(Op::AddI64, stride.to, stride.step));
        if test == Test::CheckWrap {
            old = self.snapshot(old);
        }
        let add = match test {
            Test::Compare => Kind::Step,
            Test::Reach | Test::CheckWrap => Kind::Compute(Op::AddI64),
        };
        let mut next = self.define(add, &[old, stride.step]);
        // A register may hold the sum at full width until the loop ends.
        let stored = match register {
            Some(_) => next,
            None => self.convert(next, narrowing),
        };
        self.write(variable, stored);
        self.span = span;
        next = register.map_or(next, Value::Reg);

        let done = self.new_block();
        if test == Test::CheckWrap {
            let (low, high) = ordered(stride, old, next);
            self.require(Op::Lt, low, high, done);
        }
        match end {
            Some(end) => self.branch(Op::Ne, next, end, stride.body, done),
            None => self.continue_within(stride, next, done),
        }
        self.start(done);
        if register.is_some() && !narrowing.is_empty() {
            let wrapped = self.convert(next, narrowing);
            self.write(variable, wrapped);
        }
    }
}

/// Two values that the loop meets in this order, as the lower and the higher.
fn ordered(stride: &Stride, earlier: Value, later: Value) -> (Value, Value) {
    if stride.downward {
        (later, earlier)
    } else {
        (earlier, later)
    }
}
