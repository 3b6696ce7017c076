//! The account of all memory that a program makes the VM hold.

use crate::trap::{Trap, Trapped};

/// What a program may use beyond its limit to catch the exception that the limit caused.
const RESERVE: u64 = 512 << 10;

/// Kept free in the host, for the small allocations that cannot be refused gracefully.
const HOST_HEADROOM: usize = 8 << 20;

/// Freeing blocks makes the allocator's own records grow, so the headroom grows with what is used.
const USED_PER_FREEING_BYTE: u64 = 6;

/// The host is asked for its headroom again whenever this much more has been taken.
const PROBE_INTERVAL: usize = 1 << 20;

#[derive(Debug)]
pub(crate) struct Budget {
    used: u64,
    peak: u64,
    limit: u64,
    /// Whether the reserve is open, which it is while an exhaustion is being handled.
    exhausted: bool,
    taken_since_probe: usize,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self {
            used: 0,
            peak: 0,
            limit,
            exhausted: false,
            taken_since_probe: 0,
        }
    }

    pub fn peak(&self) -> u64 {
        self.peak
    }

    /// The bytes in use, and the limit.
    pub fn usage(&self) -> (u64, u64) {
        (self.used, self.limit)
    }

    pub fn remaining(&self) -> u64 {
        let held_back = if self.exhausted {
            0
        } else {
            RESERVE.min(self.limit / 4)
        };
        (self.limit - held_back).saturating_sub(self.used)
    }

    pub fn charge(&mut self, bytes: u64) -> Trapped<()> {
        if bytes > self.remaining() {
            return Err(Trap::out_of_memory());
        }
        self.used += bytes;
        self.peak = self.peak.max(self.used);
        Ok(())
    }

    pub fn refund(&mut self, bytes: u64) {
        self.used -= bytes;
    }

    pub fn set_reserve_open(&mut self, open: bool) {
        self.exhausted = open;
    }

    /// Makes room in `vector` for `more` items, or finds that the host refuses.
    pub fn reserve<T>(&mut self, vector: &mut Vec<T>, more: usize) -> Trapped<()> {
        if vector.capacity() - vector.len() >= more {
            return Ok(());
        }
        // Growing by a part of the length keeps the total copying linear.
        let generous = more.max(vector.len() / 2);
        for count in [generous, more.max(vector.len() / 16), more] {
            let bytes = count.saturating_mul(size_of::<T>());
            if self.with_headroom(bytes, || vector.try_reserve_exact(count).is_ok()) {
                return Ok(());
            }
        }
        Err(Trap::out_of_memory())
    }

    /// Runs an allocation of about `bytes` such that the host has headroom left if it succeeds.
    pub fn with_headroom(&mut self, bytes: usize, allocate: impl FnOnce() -> bool) -> bool {
        self.taken_since_probe = self.taken_since_probe.saturating_add(bytes);
        if self.taken_since_probe < PROBE_INTERVAL {
            return allocate();
        }
        let mut probe = Vec::<u8>::new();
        let for_freeing = (self.used / USED_PER_FREEING_BYTE) as usize;
        let headroom = for_freeing + HOST_HEADROOM / if self.exhausted { 2 } else { 1 };
        if probe.try_reserve_exact(headroom).is_err() {
            return false;
        }
        self.taken_since_probe = 0;
        let allocated = allocate();
        std::hint::black_box(&probe);
        allocated
    }
}
