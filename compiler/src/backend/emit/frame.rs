//! Where a function's slots lie in its frame. Those whose lives cannot overlap share bytes.

use epsilon_bytecode::Local;

use crate::backend::ir::{Function, SlotId};
use crate::backend::{Excess, TooLarge};
use crate::limits::DATA_BYTES;
use crate::tree::Types;

#[derive(Default)]
pub(super) struct Frame {
    pub locals: Vec<Local>,
    /// The slot that each local is.
    pub slots: Vec<SlotId>,
    /// For each slot, its local, or if no code uses it, that of the nearest slot around it.
    nearest: Vec<Option<u32>>,
    /// For each local, the nearest one around it.
    outer: Vec<Option<u32>>,
}

impl Frame {
    pub fn new(function: &Function, types: &Types) -> Result<Frame, TooLarge> {
        let mut frame = Frame::default();
        let used = function.used_slots();
        for (id, slot) in (0..).map(SlotId).zip(&function.slots) {
            let outer = slot.parent.and_then(|parent| frame.nearest[parent.index()]);
            if !used[id.index()] {
                frame.nearest.push(outer);
                continue;
            }
            let taken = outer.map(|outer| frame.locals[outer as usize]);
            let taken = taken.map_or(0, |local| local.offset + local.size);
            let (offset, size) = (taken.next_multiple_of(types[slot.ty].align), slot.size);
            if u64::from(offset) + u64::from(size) > DATA_BYTES {
                let span = slot.span;
                return Err(TooLarge {
                    span,
                    what: Excess::Frame,
                });
            }
            frame.nearest.push(Some(frame.locals.len() as u32));
            frame.locals.push(Local { offset, size });
            frame.slots.push(id);
            frame.outer.push(outer);
        }
        Ok(frame)
    }

    /// The local that a slot is, if code uses it.
    pub fn local(&self, slot: SlotId) -> Option<u32> {
        self.nearest[slot.index()].filter(|&local| self.slots[local as usize] == slot)
    }

    /// The locals that are alive where `scope` is the innermost live slot, in rising order.
    pub fn alive(&self, scope: Option<SlotId>) -> Vec<u32> {
        let innermost = scope.and_then(|slot| self.nearest[slot.index()]);
        let chain = std::iter::successors(innermost, |&local| self.outer[local as usize]);
        let mut alive: Vec<_> = chain.collect();
        alive.reverse();
        alive
    }
}
