//! The one array of registers on which all frames are windows.

use super::Machine;
use super::code::{Cell, HEADER, Routine};
use crate::memory::Site;
use crate::trap::{Trap, Trapped};

/// How far up frames may start: 32 MiB, or 100,000 frames of 40 words.
const MOST_WORDS: usize = 4 << 20;

/// Held back for the destructors that run while an overflow is unwound.
const RESERVE_WORDS: usize = 64 << 10;

const LEAST_GROWTH: usize = 1 << 10;

#[derive(Debug)]
pub(super) struct Registers {
    pub words: Vec<u64>,
    /// The highest host address at which a frame may start. `slack` words follow it.
    pub last_frame: usize,
    /// The greatest extent of any routine.
    slack: usize,
    overflowed: bool,
}

/// A call in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    /// The cell that runs, or in a caller the one that called.
    pub site: Site,
    /// The index of its first register.
    pub base: usize,
}

impl Registers {
    pub fn new(routines: &[Routine]) -> Self {
        let slack = routines
            .iter()
            .map(|routine| routine.extent)
            .max()
            .unwrap_or(0) as usize;
        Self {
            words: Vec::new(),
            last_frame: 0,
            slack,
            overflowed: false,
        }
    }

    fn most(&self) -> usize {
        MOST_WORDS + self.slack + if self.overflowed { RESERVE_WORDS } else { 0 }
    }

    fn address_of(&self, index: usize) -> usize {
        self.words.as_ptr().addr() + 8 * index
    }

    #[inline(always)]
    fn index_of(&self, address: usize) -> usize {
        (address - self.words.as_ptr().addr()) / 8
    }

    fn set_last_frame(&mut self) {
        self.last_frame = self.address_of((self.words.len() - self.slack).min(self.most()));
    }

    pub fn set_reserve_open(&mut self, open: bool) {
        self.overflowed = open;
        self.set_last_frame();
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn site_of(&self, ip: *const Cell) -> Site {
        self.site_at(ip.addr())
    }

    #[inline(always)]
    fn site_at(&self, address: usize) -> Site {
        ((address - self.code.cells.as_ptr().addr()) / size_of::<Cell>()) as Site
    }

    /// The innermost frame.
    #[inline(always)]
    pub(crate) fn frame(&self) -> Frame {
        Frame {
            site: self.site_of(self.state.ip),
            base: self.registers.index_of(self.state.fp.addr()),
        }
    }

    /// Goes on at a cell, in a frame of the routine that the cell belongs to.
    pub(super) fn go_to(&mut self, frame: Frame) {
        let extent = self.code.routine_at(frame.site).extent as usize;
        assert!(frame.base + extent <= self.registers.words.len());
        self.state.ip = self.code.cells.as_ptr().wrapping_add(frame.site as usize);
        self.state.fp = self.registers.words.as_mut_ptr().wrapping_add(frame.base);
    }

    /// The host addresses of the registers up to the end of the innermost frame's extent.
    #[cfg(fuzzing)]
    pub(super) fn reach(&self) -> (usize, usize) {
        let frame = self.frame();
        let end = frame.base + self.code.routine_at(frame.site).extent as usize;
        assert!(end <= self.registers.words.len());
        (self.registers.address_of(0), self.registers.address_of(end))
    }

    /// `None` for the frame that starts the program.
    pub(super) fn caller_of(&self, frame: Frame) -> Option<Frame> {
        let header = &self.registers.words[frame.base.checked_sub(HEADER as usize)?..];
        Some(Frame {
            site: self.site_at(header[1] as usize),
            base: self.registers.index_of(header[0] as usize),
        })
    }

    /// From the innermost frame outwards, the VM's own routines included.
    pub(crate) fn frames(&self) -> impl Iterator<Item = Frame> + '_ {
        std::iter::successors(Some(self.frame()), |&frame| self.caller_of(frame))
    }

    /// Where the frame of a call from the innermost one starts.
    fn callee_base(&self) -> usize {
        let frame = self.frame();
        frame.base + self.code.routine_at(frame.site).advance() as usize
    }

    /// Makes the registers for the first frame.
    pub(super) fn start(&mut self) -> Trapped<()> {
        self.add_words(self.registers.slack + LEAST_GROWTH)?;
        self.go_to(Frame {
            site: self.code.start_routine().first_cell,
            base: 0,
        });
        Ok(())
    }

    fn add_words(&mut self, more: usize) -> Trapped<()> {
        let (budget, words) = (&mut self.runtime.memory.budget, &mut self.registers.words);
        if 8 * more as u64 > budget.remaining() {
            return Err(Trap::out_of_memory());
        }
        budget.reserve(words, more)?;
        budget.charge(8 * more as u64)?;
        words.resize(words.len() + more, 0);
        self.registers.set_last_frame();
        Ok(())
    }

    /// Makes sure that the innermost frame can call. The registers may move.
    pub(super) fn make_room_to_call(&mut self) -> Trapped<()> {
        let (frame, callee) = (self.frame(), self.callee_base());
        if self.registers.address_of(callee) <= self.registers.last_frame {
            return Ok(());
        }
        if callee > self.registers.most() {
            return Err(Trap::stack_overflow());
        }
        let (length, old_start) = (self.registers.words.len(), self.registers.address_of(0));
        let needed = callee + self.registers.slack - length + LEAST_GROWTH;
        let generous = length.min(self.registers.most() + self.registers.slack - length);
        let mut amounts = [generous, generous / 8, needed].into_iter();
        if !amounts.any(|more| self.add_words(more.max(needed)).is_ok()) {
            return Err(Trap::stack_overflow());
        }
        let new_start = self.registers.words.as_mut_ptr().expose_provenance();
        let mut base = frame.base;
        while new_start != old_start && base > 0 {
            let saved = &mut self.registers.words[base - HEADER as usize];
            base = (*saved as usize - old_start) / 8;
            *saved = (new_start + 8 * base) as u64;
        }
        self.go_to(frame);
        Ok(())
    }

    /// Calls a routine that gives nothing from the current cell, once there is room to.
    pub(super) fn call_routine(&mut self, first_cell: Site, arguments: &[u64]) {
        let base = self.callee_base();
        let header = [
            self.state.fp.expose_provenance() as u64,
            self.state.ip.expose_provenance() as u64,
        ];
        self.registers.words[base - HEADER as usize..base].copy_from_slice(&header);
        self.registers.words[base..][..arguments.len()].copy_from_slice(arguments);
        self.go_to(Frame {
            site: first_cell,
            base,
        });
    }
}
