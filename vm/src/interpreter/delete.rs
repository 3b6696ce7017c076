//! `delete`: validates and marks a block, runs its elements' destructors, and frees it.

use epsilon_bytecode::{Op, Register};

use super::general::number;
use super::{Frame, Machine};
use crate::memory::{Kind, State, Tag};
use crate::trap::Trapped;

impl Machine<'_> {
    /// The type of the elements of a heap block that `new` made.
    pub(crate) fn element_type(&self, pointer: u64) -> Option<u32> {
        let facts = self.runtime.memory.blocks.facts(Tag::of(pointer))?;
        if !matches!(facts.kind, Kind::Heap | Kind::Managed) {
            return None;
        }
        let instruction = self
            .code
            .origin(facts.made_at)
            .instruction_in(self.module)?;
        matches!(instruction.op, Op::New | Op::NewManaged).then(|| number(instruction.operands[0]))
    }

    pub(super) fn delete(&mut self, pointer: u64) -> Trapped<()> {
        self.runtime.memory.deletable(pointer)?;
        self.destroy(pointer, self.element_type(pointer))
    }

    /// Deletes a valid block with elements of type `ty`, and goes on after the current cell.
    pub(super) fn destroy(&mut self, pointer: u64, ty: Option<u32>) -> Trapped<()> {
        let ty = ty.map(|ty| &self.module.types[ty as usize]);
        let Some((destructor, element_size)) = ty.and_then(|ty| Some((ty.destructor?, ty.size)))
        else {
            self.runtime.memory.release(pointer);
            self.go_to_next_cell();
            return Ok(());
        };
        self.make_room_to_call()?;
        let size = self
            .runtime
            .memory
            .blocks
            .facts(Tag::of(pointer))
            .map_or(0, |facts| facts.size);
        self.runtime.memory.claim(pointer, State::Dying);
        let arguments = [
            pointer,
            (size / element_size).into(),
            element_size.into(),
            destructor.into(),
        ];
        self.call_routine(self.code.delete_routine().first_cell, &arguments);
        Ok(())
    }

    pub(super) fn go_to_next_cell(&mut self) {
        let frame = self.frame();
        self.go_to(Frame {
            site: frame.site + 1,
            ..frame
        });
    }

    /// One turn of a loop of the routine that deletes.
    pub(super) fn destroy_next(&mut self) -> Trapped<()> {
        let frame = self.frame();
        let [pointer, remaining, element_size, destructor] =
            [0, 1, 2, 3].map(|at| self.register(frame, Register(at)));
        if let Some(index) = remaining.checked_sub(1) {
            self.make_room_to_call()?;
            self.registers.words[frame.base + 1] = index;
            let first_cell = self.code.routines[destructor as usize].first_cell;
            self.call_routine(first_cell, &[pointer + index * element_size]);
            return Ok(());
        }
        let Some(caller) = self.caller_of(frame) else {
            unreachable!("a delete has called this routine")
        };
        self.runtime.memory.site = caller.site;
        self.runtime.memory.release(pointer);
        self.go_to(caller);
        if frame.site == self.code.delete_routine().first_cell {
            self.go_to_next_cell();
            return Ok(());
        }
        self.resume_unwinding()
    }
}
