//! What must happen when a scope is left, normally or by an exception.
//!
//! Each pending duty is an entry on one stack. An entry that acts during unwinding opens a region
//! whose landing does its work and resumes, so the code for it is there once. The code for
//! `break`, `continue` and `return` is shared in the same way: each entry remembers where its part
//! of each such path starts.

use epsilon_bytecode::Op;
use smallvec::SmallVec;

use super::{Context, Lowerer};
use crate::backend::ir::{
    Address, BlockId, Handler, Inst, Kind, Reg, Region, RegionId, Slot, SlotId, Value,
};
use crate::source::Span;
use crate::tree::{Expr, LocalId, TypeId};

#[derive(Clone, Copy)]
pub(super) enum Action<'a> {
    Nothing,
    Leave(SlotId),
    Destroy(Address, TypeId),
    /// As `Destroy`, if the register is not 0.
    DestroyIf(Reg, Address, TypeId),
    /// Destroys as many elements as the register says, counting it down.
    DestroyElements(Address, TypeId, Reg),
    /// Copies so many bytes from the second address to the first.
    Move(Address, Address, u32),
    Free(Value),
    EndCatch,
    Evaluate(&'a Expr<'a>),
}

pub(super) struct Cleanup<'a> {
    action: Action<'a>,
    /// Whether it acts only when an exception passes.
    on_throw_only: bool,
    /// What holds once it is done.
    outside: Context,
    span: Span,
    /// Whether this entry or one below it does more on a normal exit than end a slot's life.
    busy: bool,
    paths: SmallVec<[(Exit, BlockId); 1]>,
}

/// A way out of several scopes at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    Jump(BlockId),
    Return,
    /// Returns the local at this address, which becomes the result in place of being destroyed.
    ReturnLocal(Address),
}

/// A height of the stack, and what held there.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub height: usize,
    context: Context,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            height: self.cleanups.len(),
            context: self.context,
        }
    }

    /// Adds a duty for every way out.
    pub(super) fn push(&mut self, action: Action<'a>) -> usize {
        self.push_entry(action, false)
    }

    pub(super) fn push_on_throw(&mut self, action: Action<'a>) -> usize {
        self.push_entry(action, true)
    }

    fn push_entry(&mut self, action: Action<'a>, on_throw_only: bool) -> usize {
        let acts = !on_throw_only && !matches!(action, Action::Leave(_));
        self.cleanups.push(Cleanup {
            action,
            on_throw_only,
            outside: self.context,
            span: self.span,
            busy: acts || self.has_cleanups(),
            paths: SmallVec::new(),
        });
        self.reopen_regions(self.cleanups.len() - 1);
        self.cleanups.len() - 1
    }

    /// Whether leaving the function now takes more than a `return`.
    pub(super) fn has_cleanups(&self) -> bool {
        (self.cleanups.last()).is_some_and(|entry| entry.busy || self.unit.options.optimise)
    }

    /// Gives an entry of the current statement another action.
    pub(super) fn replace(&mut self, entry: usize, action: Action<'a>) {
        self.cleanups[entry].action = action;
        self.reopen_regions(entry);
    }

    /// Cancels entries of the current statement, whose values have reached their owners.
    pub(super) fn cancel(&mut self, entries: &[usize]) {
        for &entry in entries {
            self.cleanups[entry].action = Action::Nothing;
        }
        if let Some(&lowest) = entries.first() {
            self.reopen_regions(lowest);
        }
    }

    /// Opens a region for each entry from `first` on that needs one.
    fn reopen_regions(&mut self, first: usize) {
        let mut region = self.cleanups[first].outside.region;
        for number in first..self.cleanups.len() {
            let entry = &mut self.cleanups[number];
            entry.outside.region = region;
            if !matches!(entry.action, Action::Nothing | Action::Leave(_)) {
                let (action, outside, span) = (entry.action, entry.outside, entry.span);
                region = Some(self.pad(action, outside, span));
            }
        }
        self.set_context(Context {
            region,
            ..self.context
        });
    }

    pub(super) fn new_region(&mut self, handler: Handler, outside: Context) -> RegionId {
        self.function.regions.push(Region {
            parent: outside.region,
            handler,
            scope: outside.scope,
        });
        RegionId(self.function.regions.len() as u32 - 1)
    }

    /// Makes the code that does `action` during unwinding, and the region that leads to it.
    fn pad(&mut self, action: Action<'a>, outside: Context, span: Span) -> RegionId {
        let interrupted = (self.block.take(), self.context, self.span, self.in_pad);
        (self.context, self.span, self.in_pad) = (outside, span, true);
        let landing = self.new_block();
        self.start(landing);
        self.emit(Kind::Landing, &[], &[]);
        let region = Some(self.new_region(Handler::Terminate, outside));
        self.set_context(Context { region, ..outside });
        self.perform(action);
        self.set_context(outside);
        self.terminate(Kind::Stop(Op::Resume), &[], &[]);
        (self.block, self.context, self.span, self.in_pad) = interrupted;
        self.new_region(Handler::Cleanup(landing), outside)
    }

    fn perform(&mut self, action: Action<'a>) {
        match action {
            Action::Nothing => {}
            Action::Leave(slot) => self.emit(Kind::Leave(slot), &[], &[]),
            Action::Destroy(at, ty) => self.destroy(at, ty),
            Action::DestroyIf(made, at, ty) => {
                let after = self.new_block();
                self.require(Op::Ne, Value::Reg(made), Value::ZERO, after);
                self.destroy(at, ty);
                self.start(after);
            }
            Action::DestroyElements(first, element, left) => {
                let (test, after) = (self.new_block(), self.new_block());
                self.start(test);
                self.require(Op::Lt, Value::ZERO, Value::Reg(left), after);
                self.emit(Kind::Step, &[left], &[Value::Reg(left), Value::Int(-1)]);
                let at = self.element(first, Value::Reg(left), element);
                self.destroy(at, element);
                self.jump(test);
                self.start(after);
            }
            Action::Move(to, from, size) => self.copy(to, from, size),
            Action::Free(pointer) => self.emit(Kind::Release(Op::Free), &[], &[pointer]),
            Action::EndCatch => self.emit(Kind::Release(Op::EndCatch), &[], &[]),
            Action::Evaluate(action) => self.full_expression(|this| this.effect(action, true)),
        }
    }

    /// Runs the destructor of a value, if it has one.
    pub(super) fn destroy(&mut self, at: Address, ty: TypeId) {
        let element = self.types.innermost(ty);
        let Some(destructor) = self.types[element].destructor else {
            return;
        };
        if element == ty {
            let pointer = self.pointer_to(at);
            return self.emit(Kind::Call(destructor), &[], &[pointer]);
        }
        let left = self.function.new_reg();
        let count = self.types[ty].size / self.types[element].size;
        self.set(left, Value::Int(count.into()));
        let rest = Action::DestroyElements(at, element, left);
        let mark = self.mark();
        if !self.in_pad {
            self.push_on_throw(rest);
        }
        self.perform(rest);
        self.pop_to(mark);
    }

    /// Does the duties above the mark, last first, and forgets them.
    pub(super) fn pop_to(&mut self, mark: Mark) {
        while self.cleanups.len() > mark.height {
            let Some(entry) = self.cleanups.pop() else {
                break;
            };
            self.set_context(entry.outside);
            if !entry.on_throw_only && self.block.is_some() {
                self.perform(entry.action);
            }
        }
        self.context.visible = mark.context.visible;
    }

    /// Lowers an expression whose temporaries die with it.
    pub(super) fn full_expression<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, fork, span) = (self.mark(), self.fork.take(), self.span);
        let result = lower(self);
        self.span = span;
        self.pop_to(mark);
        self.fork = fork;
        result
    }

    /// Starts the life of a zeroed slot, which lasts until the stack is popped below here.
    pub(super) fn enter_slot(&mut self, ty: TypeId, local: Option<LocalId>) -> (SlotId, Address) {
        let slot = SlotId(self.function.slots.len() as u32);
        let declared = local.map(|local| self.source.locals[local.0 as usize].declared);
        self.function.slots.push(Slot {
            parent: self.context.scope,
            ty,
            size: self.types[ty].size,
            local: local.map(|local| (self.id, local)),
            span: declared.unwrap_or(self.span),
        });
        self.push(Action::Leave(slot));
        self.context.scope = Some(slot);
        self.emit(Kind::Enter(slot), &[], &[]);
        (slot, Address::at(self.function.slot_base(slot), 0))
    }

    /// Has a finished temporary destroyed at the end of its statement, if it was made by then.
    pub(super) fn own_temporary(&mut self, at: Address, ty: TypeId) {
        if !self.types.has_destructor(ty) {
            return;
        }
        let Some(fork) = self.fork else {
            self.push(Action::Destroy(at, ty));
            return;
        };
        let made = self.function.new_reg();
        let site = self.function[fork].terminator().site;
        self.function[fork].append(Inst::copy(made, Value::ZERO, site));
        self.set(made, Value::Int(1));
        self.push(Action::DestroyIf(made, at, ty));
    }

    /// Has a finished value destroyed if an exception comes before the entry is cancelled.
    pub(super) fn guard(&mut self, at: Address, ty: TypeId) -> Option<usize> {
        (self.types.has_destructor(ty)).then(|| self.push_on_throw(Action::Destroy(at, ty)))
    }

    /// Does the duties above `height` on the way to `exit`, but keeps them for other paths.
    pub(super) fn exit(&mut self, mut exit: Exit, height: usize) {
        let (context, span) = (self.context, self.span);
        for number in (height..self.cleanups.len()).rev() {
            let entry = &self.cleanups[number];
            let (action, outside) = (entry.action, entry.outside);
            // `return` ends the lives of slots by itself, but a body that is inlined must do that.
            let done = exit == Exit::Return && !entry.busy && !self.unit.options.optimise;
            if done || self.block.is_none() {
                break;
            }
            if entry.on_throw_only || matches!(action, Action::Nothing) {
                continue;
            }
            if let Some(&(_, path)) = entry.paths.iter().find(|(known, _)| *known == exit) {
                self.jump(path);
                break;
            }
            (self.context, self.span) = (outside, entry.span);
            let path = self.new_block();
            self.cleanups[number].paths.push((exit, path));
            self.start(path);
            match (exit, action, self.result()) {
                (Exit::ReturnLocal(local), Action::Destroy(at, ty), Some((result, _)))
                    if local == at =>
                {
                    self.copy(result, at, self.types[ty].size);
                    exit = Exit::Return;
                }
                (_, Action::Leave(_), _) => self.perform(action),
                (Exit::Return, _, Some((result, ty))) => {
                    let mark = self.mark();
                    self.guard(result, ty);
                    self.perform(action);
                    self.pop_to(mark);
                }
                _ => self.perform(action),
            }
        }
        match exit {
            Exit::Jump(target) => self.jump(target),
            Exit::Return | Exit::ReturnLocal(_) => {
                let results = self.result_registers.iter().map(|&reg| Value::Reg(reg));
                self.terminate(Kind::Return, &Vec::from_iter(results), &[]);
            }
        }
        (self.context, self.span) = (context, span);
    }

    /// The memory that the function's result is made in, and its type.
    pub(super) fn result(&self) -> Option<(Address, TypeId)> {
        let pointer = Value::Reg(self.result_pointer?);
        Some((Address::at(pointer, 0), self.source.results[0]))
    }

    /// Makes `end` the position of the duties that were added since the mark.
    pub(super) fn place_cleanups(&mut self, height: usize, end: Span) {
        for entry in &mut self.cleanups[height..] {
            entry.span = end;
        }
    }
}
