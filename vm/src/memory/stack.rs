//! The part of memory that holds the addressable locals of the running functions.

use epsilon_bytecode::{Function, Module};

use super::blocks::{Bounds, ENTRY_BYTES};
use super::{Kind, Memory, State, Tag};
use crate::trap::{Trap, Trapped};

/// The most that frames take together, beyond the module's largest.
const MOST_BYTES: u64 = 64 << 20;

/// More calls than the register stack holds.
const MOST_CALLS: u64 = 2 << 20;

/// Held back for the destructors that run while an overflow is unwound.
const RESERVE: u32 = 1 << 20;

/// The stack is charged to the budget in steps of this size.
const STEP: u32 = 16 << 10;

#[derive(Debug)]
pub(crate) struct Stack {
    pub(super) start: u32,
    /// Where the next frame goes.
    pub top: u32,
    /// Frames below this need no further thought. It is at most `end`.
    pub usable_end: u32,
    charged_end: u32,
    end: u32,
    overflowed: bool,
}

impl Stack {
    pub(super) fn size_for(module: &Module, limit: u64) -> u64 {
        match module.functions.iter().map(Function::frame_size).max() {
            None | Some(0) => 0,
            Some(largest) => {
                let wanted = largest + (largest * MOST_CALLS).min(MOST_BYTES);
                wanted.min(limit) + u64::from(RESERVE)
            }
        }
    }

    pub(super) fn new(start: u32, end: u32) -> Self {
        Self {
            start,
            top: start,
            usable_end: start,
            charged_end: start,
            end,
            overflowed: false,
        }
    }

    fn ordinary_end(&self) -> u32 {
        self.end.saturating_sub(RESERVE).max(self.start)
    }

    pub fn open_reserve(&mut self) {
        self.overflowed = true;
    }

    /// Holds the reserve back again, unless frames still stand in it.
    pub fn close_reserve(&mut self) {
        if self.top <= self.ordinary_end() {
            self.overflowed = false;
            self.usable_end = self.usable_end.min(self.ordinary_end());
        }
    }
}

impl Memory {
    /// Moves the stack's `usable_end` so that a frame of `size` bytes fits.
    pub fn extend_stack(&mut self, size: u32) -> Trapped<()> {
        let stack = &mut self.stack;
        let end = if stack.overflowed {
            stack.end
        } else {
            stack.ordinary_end()
        };
        let needed = u64::from(stack.top) + u64::from(size);
        if needed > u64::from(end) {
            return Err(Trap::stack_overflow());
        }
        let usable_end = (needed as u32).next_multiple_of(STEP).min(end);
        let more = usable_end.saturating_sub(stack.charged_end);
        self.budget
            .charge(more.into())
            .map_err(|_| Trap::stack_overflow())?;
        stack.charged_end += more;
        stack.usable_end = usable_end;
        Ok(())
    }

    /// A pointer to a local in a frame on the stack, good until [`Memory::end_local`].
    #[inline(always)]
    pub fn tag_local(&mut self, start: u32, size: u32) -> Trapped<u64> {
        assert!(
            start >= self.stack.start
                && u64::from(start) + u64::from(size) <= self.stack.end.into()
        );
        self.blocks.ensure_vacancy(&mut self.budget)?;
        let bounds = Bounds::writable(start, size, self.site);
        Ok(self
            .blocks
            .add(Kind::Local, State::Live, size, bounds)
            .with(start))
    }

    #[inline(always)]
    pub fn end_local(&mut self, pointer: u64) {
        self.blocks.kill(Tag::of(pointer), self.site);
        self.pace.owe(ENTRY_BYTES);
    }
}
