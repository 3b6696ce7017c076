//! Statements and blocks.

use epsilon_bytecode::Op;

use super::cleanup::{Action, Exit};
use super::{Context, Lowerer};
use crate::backend::ir::{Address, Handler, Kind, Storage, Value};
use crate::source::Span;
use crate::tree::{Block, Catch, Expr, ExprKind, LocalId, Stmt, StmtKind};

impl<'a> Lowerer<'a, '_> {
    pub(super) fn scope(&mut self, block: &Block<'a>) {
        let mark = self.mark();
        self.statements(block);
        self.span = block.end;
        self.pop_to(mark);
    }

    /// Lowers a block, but leaves its duties on the stack.
    pub(super) fn statements(&mut self, block: &Block<'a>) {
        for statement in block.statements {
            if self.block.is_none() {
                break;
            }
            self.expression += 1;
            self.span = statement.span;
            self.statement(statement, block.end);
        }
    }

    fn statement(&mut self, statement: &Stmt<'a>, end: Span) {
        match statement.kind {
            StmtKind::Evaluate(expr) => self.full_expression(|this| this.effect(expr, true)),
            StmtKind::Declare { local, value } => self.declare(local, value, end),
            StmtKind::Receive { call, targets } => {
                self.full_expression(|this| this.receive(call, targets));
            }
            StmtKind::Defer { action, always } => {
                self.span = end;
                if always {
                    self.push(Action::Evaluate(action));
                } else {
                    self.push_on_throw(Action::Evaluate(action));
                }
            }
            StmtKind::Block(ref block) => self.scope(block),
            StmtKind::If { arms, otherwise } => self.choose(arms, otherwise),
            StmtKind::Loop {
                condition,
                tests_first,
                body,
                update,
            } => self.repeat(condition, tests_first, body, update),
            StmtKind::Count(counted) => self.count(counted),
            StmtKind::Switch {
                value,
                cases,
                default,
            } => self.switch(value, cases, default),
            StmtKind::Break | StmtKind::Continue => {
                let breaks = matches!(statement.kind, StmtKind::Break);
                let way = self.targets.iter().rev().find_map(|target| {
                    let block = if breaks { target.after } else { target.next? };
                    Some((Exit::Jump(block), target.cleanups))
                });
                if let Some((exit, height)) = way {
                    self.exit(exit, height);
                }
            }
            StmtKind::Return(values) => self.return_values(values),
            StmtKind::ReturnLocal(local) => self.return_local(local),
            StmtKind::Try { body, catches } => self.attempt(body, catches),
            StmtKind::Throw(value) => self.full_expression(|this| this.throw(value)),
            StmtKind::Rethrow(None) => self.terminate(Kind::Stop(Op::Rethrow), &[], &[]),
            StmtKind::Rethrow(Some(pointer)) => self.full_expression(|this| {
                let pointer = this.scalar(pointer);
                this.span = statement.span;
                this.terminate(Kind::Stop(Op::Throw), &[pointer], &[]);
            }),
        }
    }

    fn declare(&mut self, local: LocalId, value: Option<&Expr<'a>>, end: Span) {
        let span = self.span;
        if self.fits_register(local) {
            let reg = self.function.new_reg();
            self.full_expression(|this| {
                let value = value.map_or(Value::ZERO, |value| this.scalar(value));
                this.span = span;
                this.set(reg, value);
            });
            return self.bind(local, Storage::Register(reg));
        }
        let (ty, height) = (self.local_type(local), self.cleanups.len());
        let (slot, at) = self.enter_slot(ty, Some(local));
        self.bind(local, Storage::Slot(slot));
        let owner = (self.types.has_destructor(ty)).then(|| self.push(Action::Nothing));
        self.place_cleanups(height, end);
        self.full_expression(|this| {
            if let Some(value) = value {
                this.make(value, at, true);
            }
            if let Some(owner) = owner {
                this.replace(owner, Action::Destroy(at, ty));
            }
        });
    }

    fn receive(&mut self, call: &Expr<'a>, targets: &[LocalId]) {
        if let ExprKind::Call { callee, arguments } = call.kind {
            for (value, &target) in self
                .call(call, callee, arguments, None)
                .into_iter()
                .zip(targets)
            {
                self.write(&self.local_place(target), value);
            }
        }
    }

    fn choose(&mut self, arms: &[(Expr<'a>, Block<'a>)], otherwise: Option<&Block<'a>>) {
        let after = self.new_block();
        for (number, (condition, body)) in arms.iter().enumerate() {
            let last = number + 1 == arms.len() && otherwise.is_none();
            let then = self.new_block();
            let next = if last { after } else { self.new_block() };
            self.full_condition(condition, then, next);
            self.start(then);
            self.scope(body);
            self.jump(after);
            if !last {
                self.start(next);
            }
        }
        if let Some(body) = otherwise {
            self.scope(body);
        }
        self.start(after);
    }

    fn attempt(&mut self, body: &Block<'a>, catches: &[Catch<'a>]) {
        let (outside, after) = (self.context, self.new_block());
        // The first catch is the innermost region, and its landing lies in that of the second.
        let mut inside = outside;
        let mut landings = Vec::new();
        for catch in catches.iter().rev() {
            let landing = self.new_block();
            landings.push((landing, inside));
            inside.region = Some(self.new_region(Handler::Catch(catch.ty, landing), inside));
        }
        self.set_context(inside);
        self.scope(body);
        self.jump(after);
        for (catch, (landing, context)) in catches.iter().zip(landings.into_iter().rev()) {
            (self.context, self.span) = (context, catch.span);
            self.start(landing);
            self.handle(catch, outside);
            self.jump(after);
        }
        self.context = outside;
        self.start(after);
    }

    fn handle(&mut self, catch: &Catch<'a>, outside: Context) {
        let pointer = catch.pointer.map(|local| (local, self.function.new_reg()));
        self.emit(Kind::Landing, pointer.map(|(_, reg)| reg).as_slice(), &[]);
        self.context = outside;
        let mark = self.mark();
        self.span = catch.body.end;
        self.push(Action::EndCatch);
        self.span = catch.span;
        match pointer {
            Some((local, reg)) if self.fits_register(local) => {
                self.bind(local, Storage::Register(reg))
            }
            Some((local, reg)) => {
                let (slot, _) = self.enter_slot(self.local_type(local), Some(local));
                self.bind(local, Storage::Slot(slot));
                self.write(&self.local_place(local), Value::Reg(reg));
            }
            None => {}
        }
        self.scope(&catch.body);
        self.pop_to(mark);
    }

    fn throw(&mut self, value: &Expr<'a>) {
        let (span, new) = (self.span, Kind::New(Op::New, value.ty));
        let block = if let Some(scalar) = self.types.scalar(value.ty) {
            let thrown = self.scalar(value);
            self.span = span;
            let block = self.define(new, &[Value::Int(1)]);
            self.store(Address::at(block, 0), scalar, thrown);
            block
        } else {
            let from = self.spill(value);
            self.span = span;
            let unowned = self.guard(from, value.ty);
            let block = self.define(new, &[Value::Int(1)]);
            self.copy(Address::at(block, 0), from, self.types[value.ty].size);
            self.cancel(unowned.as_slice());
            block
        };
        self.terminate(Kind::Stop(Op::Throw), &[block], &[]);
    }
}
