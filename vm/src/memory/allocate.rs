//! Making and freeing heap blocks.

use epsilon_bytecode::Fault;

use super::blocks::{Bounds, ENTRY_BYTES};
use super::heap::rounded;
use super::{FIRST_ADDRESS, Kind, LAST_ADDRESS, Memory, State, Tag};
use crate::trap::{Trap, Trapped, counted};

impl Memory {
    /// A pointer to a new zeroed `Heap` or `Managed` block.
    #[inline(always)]
    pub fn allocate(&mut self, kind: Kind, state: State, size: u64) -> Trapped<u64> {
        let (start, size) = self.take_room(size)?;
        let bytes = self.at_mut(start, rounded(size));
        // Most blocks are tiny, and fills of a known length need no call.
        match bytes.len() {
            16 => bytes[..16].fill(0),
            32 => bytes[..32].fill(0),
            _ => fill_with_zeros(bytes),
        }
        if kind == Kind::Managed {
            self.pace.owe(u64::from(size) + ENTRY_BYTES);
        }
        let bounds = Bounds::writable(start, size, self.site);
        Ok(self.blocks.add(kind, state, size, bounds).with(start))
    }

    /// The start of an unused range of `size` bytes, with a table entry ready for it.
    #[inline(always)]
    pub(super) fn take_room(&mut self, size: u64) -> Trapped<(u32, u32)> {
        if size > LAST_ADDRESS {
            return Err(Trap::out_of_memory());
        }
        self.blocks.ensure_vacancy(&mut self.budget)?;
        let room = rounded(size as u32);
        let start = match self.heap.take(room) {
            Some(start) => start,
            None => self.make_room(room)?,
        };
        Ok((start, size as u32))
    }

    #[cold]
    fn make_room(&mut self, room: u32) -> Trapped<u32> {
        if self.heap.merge_is_due() || self.grow_heap(room).is_err() {
            self.heap.merge();
        }
        if let Some(start) = self.heap.take(room) {
            return Ok(start);
        }
        self.grow_heap(room)?;
        self.heap.take(room).ok_or_else(Trap::out_of_memory)
    }

    fn grow_heap(&mut self, room: u32) -> Trapped<()> {
        let more = self.heap.shortfall(room);
        let end = u64::from(self.heap.end()) + u64::from(more);
        if end > LAST_ADDRESS || u64::from(more) > self.budget.remaining() {
            return Err(Trap::out_of_memory());
        }
        self.budget.reserve(&mut self.bytes, more as usize)?;
        self.budget.charge(more.into())?;
        self.bytes
            .resize((end - u64::from(FIRST_ADDRESS)) as usize, 0);
        self.heap.grow(more);
        Ok(())
    }

    /// The state of the heap block that starts at `pointer`, if the program may free it.
    #[inline(always)]
    pub fn deletable(&self, pointer: u64) -> Trapped<State> {
        let tag = Tag::of(pointer);
        match (self.blocks.details(tag), self.blocks.bounds(tag)) {
            (Some(details), Some(bounds))
                if matches!(details.kind, Kind::Heap | Kind::Managed)
                    && matches!(details.state, State::Live | State::Destructible)
                    && bounds.start == pointer as u32 =>
            {
                Ok(details.state)
            }
            _ => Err(self.not_deletable(pointer)),
        }
    }

    #[cold]
    fn not_deletable(&self, pointer: u64) -> Box<Trap> {
        let tag = Tag::of(pointer);
        let block = self.blocks.facts(tag);
        let state = self.blocks.details(tag).map(|details| details.state);
        let what = match block
            .zip(state)
            .map(|(block, state)| (block.kind, state, block.start))
        {
            None | Some((Kind::Table, ..)) => "bytes that never were a pointer".to_owned(),
            Some((Kind::Wild, ..)) => "a pointer that was moved out of all memory".to_owned(),
            Some((Kind::Local, ..)) => "a local variable, which is not on the heap".to_owned(),
            Some((Kind::Global, ..)) => "a global variable, which is not on the heap".to_owned(),
            Some((Kind::Constant | Kind::Text, ..)) => "the bytes of a string".to_owned(),
            Some((_, State::Dead, _)) => "a block that has already been deleted".to_owned(),
            Some((_, State::Dying, _)) => "a block that is already being deleted".to_owned(),
            Some((_, State::Thrown, _)) => "an exception, which ends with its handler".to_owned(),
            Some((_, _, start)) => {
                let distance = counted((pointer as u32).abs_diff(start), "byte");
                let side = if (pointer as u32) < start {
                    "before"
                } else {
                    "after"
                };
                format!("a pointer that is {distance} {side} the start of its block")
            }
        };
        Trap::about(
            Fault::InvalidDelete,
            format!("this deletes {what}"),
            block,
            None,
        )
    }

    /// Reserves a heap block for the VM as `Thrown` or `Dying`.
    pub fn claim(&mut self, pointer: u64, state: State) {
        self.blocks.details[Tag::of(pointer).index()].state = state;
    }

    /// Frees a heap block that is deletable, or that the VM has claimed.
    #[inline(always)]
    pub fn release(&mut self, pointer: u64) {
        let tag = Tag::of(pointer);
        let size = self.blocks.details[tag.index()].size;
        self.blocks.kill(tag, self.site);
        self.pace.owe(ENTRY_BYTES);
        self.heap.give(pointer as u32, rounded(size));
    }

    /// Frees a block without running destructors. `NULL` does nothing.
    pub fn free(&mut self, pointer: u64) -> Trapped<()> {
        if pointer != 0 {
            self.deletable(pointer)?;
            self.release(pointer);
        }
        Ok(())
    }
}

/// Out of line, or the compiler merges it with the fills of a known length.
#[inline(never)]
fn fill_with_zeros(bytes: &mut [u8]) {
    bytes.fill(0);
}
