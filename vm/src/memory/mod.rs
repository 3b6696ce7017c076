//! The simulated memory: constants, globals, the stack's addressable variables and the heap, in
//! that order in one flat range of 32-bit addresses.
//!
//! A pointer is a tag above an address. The tag names an entry of [`Blocks`], so one lookup gives
//! both the bounds and the liveness of what the pointer came from.

mod access;
mod allocate;
mod blocks;
mod budget;
mod heap;
mod mark;
mod pointer;
#[cfg(test)]
mod properties;
mod raw;
mod refusal;
mod stack;
mod strings;
mod tables;

use epsilon_bytecode::{Constant, Module};

use crate::trap::{Trap, Trapped};
pub(crate) use access::Access;
pub(crate) use blocks::{BlockFacts, Kind, Site, State};
use blocks::{Blocks, Bounds};
use budget::Budget;
use heap::{GRANULE, Heap};
use mark::Pace;
pub(crate) use pointer::{FIRST_ADDRESS, Tag, moved, nearby};
pub use refusal::{Allocator, if_memory_is_refused};
use stack::Stack;
use tables::Tables;

/// The end of the highest block. Rounding and adding small sizes below it cannot overflow.
const LAST_ADDRESS: u64 = 0xf000_0000;

#[derive(Debug)]
pub(crate) struct Memory {
    /// The byte at `FIRST_ADDRESS` comes first. It only ever grows.
    bytes: Vec<u8>,
    pub blocks: Blocks,
    pub stack: Stack,
    pub budget: Budget,
    /// Where the program is, for the blocks that are made and freed next.
    pub site: Site,
    heap: Heap,
    tables: Tables,
    pace: Pace,
    /// The value of each of the module's constants.
    pub constants: Vec<u64>,
    /// A pointer to each of the module's globals.
    pub globals: Vec<u64>,
}

#[inline(always)]
fn position(address: u32) -> usize {
    (address - FIRST_ADDRESS) as usize
}

impl Memory {
    /// Lays out a verified module's constants and globals.
    pub fn new(module: &Module, limit: u64, collect_always: bool) -> Trapped<Self> {
        let room = |size: u64| size.max(1).next_multiple_of(8);
        let text_room = |constant: &Constant| match constant {
            Constant::String(text) => room(text.len() as u64 + 1),
            _ => 0,
        };
        let fixed = room(1)
            + module.constants.iter().map(text_room).sum::<u64>()
            + module
                .globals
                .iter()
                .map(|global| room(global.size.into()))
                .sum::<u64>();
        let stack_start = (u64::from(FIRST_ADDRESS) + fixed).next_multiple_of(GRANULE.into());
        let heap_start =
            (stack_start + Stack::size_for(module, limit)).next_multiple_of(GRANULE.into());
        if heap_start > LAST_ADDRESS {
            return Err(Trap::out_of_memory());
        }
        let mut budget = Budget::new(limit);
        budget.charge(fixed)?;
        let mut bytes = None;
        let length = position(heap_start as u32);
        budget.with_headroom(length, || {
            bytes = raw::zeroed(length);
            bytes.is_some()
        });
        let mut memory = Memory {
            bytes: bytes.ok_or_else(Trap::out_of_memory)?,
            blocks: Blocks::new(),
            stack: Stack::new(stack_start as u32, heap_start as u32),
            pace: Pace::new(fixed, budget.remaining(), collect_always),
            budget,
            site: 0,
            heap: Heap::new(heap_start as u32),
            tables: Tables::default(),
            constants: Vec::new(),
            globals: Vec::new(),
        };

        let mut next = FIRST_ADDRESS;
        let mut place = |memory: &mut Memory, kind: Kind, index: usize, size: u32, data: &[u8]| {
            let bounds = match kind {
                Kind::Global => Bounds::writable(next, size, index as u32),
                _ => Bounds::read_only(next, size, index as u32),
            };
            memory.bytes[position(next)..][..data.len()].copy_from_slice(data);
            next += room(size.into()) as u32;
            memory.blocks.ensure_vacancy(&mut memory.budget)?;
            Trapped::Ok((
                memory.blocks.add(kind, State::Sealed, size, bounds),
                bounds.start,
            ))
        };
        // The first two entries are `Tag::WILD` and `Tag::EMPTY_TEXT`.
        memory.blocks.ensure_vacancy(&mut memory.budget)?;
        memory
            .blocks
            .add(Kind::Wild, State::Live, 0, Bounds::NOWHERE);
        place(&mut memory, Kind::Constant, 0, 1, &[])?;
        for (index, constant) in module.constants.iter().enumerate() {
            let value = match constant {
                Constant::Int(value) => *value as u64,
                Constant::Float(bits) => *bits,
                Constant::String(text) => {
                    let length = text.len() as u32;
                    place(&mut memory, Kind::Constant, index, length + 1, text)?
                        .0
                        .with(length)
                }
                _ => 0,
            };
            memory.constants.push(value);
        }
        for (index, global) in module.globals.iter().enumerate() {
            let (tag, start) = place(&mut memory, Kind::Global, index, global.size, &global.data)?;
            memory.globals.push(tag.with(start));
        }
        Ok(memory)
    }

    /// A pointer to the bytes of a string constant.
    pub fn constant_pointer(&self, index: u32) -> u64 {
        let tag = Tag::of(self.constants[index as usize]);
        tag.with(self.blocks.bounds[tag.index()].start)
    }

    /// The bytes at an address that a check has given.
    #[inline(always)]
    pub fn at(&self, address: u32, length: u32) -> &[u8] {
        &self.bytes[position(address)..][..length as usize]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, address: u32, length: u32) -> &mut [u8] {
        &mut self.bytes[position(address)..][..length as usize]
    }

    /// Copies between two checked ranges, which may overlap.
    #[inline(always)]
    pub fn copy(&mut self, to: u32, from: u32, length: u32) {
        let from = position(from);
        self.bytes
            .copy_within(from..from + length as usize, position(to));
    }
}
