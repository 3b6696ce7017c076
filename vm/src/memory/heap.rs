//! Hands out ranges of addresses. Its records lie outside the simulated memory, where no program
//! can damage them.
//!
//! Small ranges are reused by size, last freed first. Large ones merge with their neighbours when
//! freed, and the best fit is reused. Small ones are merged in bulk before the heap would grow.

use std::collections::{BTreeMap, BTreeSet};

/// Every range is a multiple of this, and aligned to it.
pub(super) const GRANULE: u32 = 16;

const LARGEST_SMALL: u32 = 512;

/// Small ranges are cut from runs of this size, so that neighbours in time are neighbours in space.
const RUN: u32 = 16 << 10;

#[derive(Debug)]
pub(super) struct Heap {
    small: [Vec<u32>; (LARGEST_SMALL / GRANULE) as usize + 1],
    /// Free ranges as start and size, and the same as size and start.
    by_start: BTreeMap<u32, u32>,
    by_size: BTreeSet<(u32, u32)>,
    run: std::ops::Range<u32>,
    /// The bytes in `small` that the last merge could not join to anything.
    unmergeable: u64,
    start: u32,
    end: u32,
}

/// The room that a block of `size` bytes takes, which must fit in 32 bits.
#[inline(always)]
pub(super) fn rounded(size: u32) -> u32 {
    (size.max(1) + (GRANULE - 1)) & !(GRANULE - 1)
}

impl Heap {
    pub fn new(start: u32) -> Self {
        Self {
            small: std::array::from_fn(|_| Vec::new()),
            by_start: BTreeMap::new(),
            by_size: BTreeSet::new(),
            run: start..start,
            unmergeable: 0,
            start,
            end: start,
        }
    }

    /// The start of a free range of `room` bytes, if there is one without growing.
    #[inline(always)]
    pub fn take(&mut self, room: u32) -> Option<u32> {
        if let Some(list) = self.small.get_mut((room / GRANULE) as usize) {
            if let Some(start) = list.pop() {
                return Some(start);
            }
            if self.run.end - self.run.start >= room {
                self.run.start += room;
                return Some(self.run.start - room);
            }
        }
        self.take_best_fit(room)
    }

    #[inline(never)]
    fn take_best_fit(&mut self, room: u32) -> Option<u32> {
        let &(size, start) = self.by_size.range((room, 0)..).next()?;
        self.forget(start, size);
        let taken = if room <= LARGEST_SMALL {
            size.min(RUN)
        } else {
            room
        };
        if taken < size {
            self.remember(start + taken, size - taken);
        }
        if room <= LARGEST_SMALL {
            let old = std::mem::replace(&mut self.run, start + room..start + taken);
            if !old.is_empty() {
                self.give(old.start, old.end - old.start);
            }
        }
        Some(start)
    }

    #[inline(always)]
    pub fn give(&mut self, start: u32, room: u32) {
        match self.small.get_mut((room / GRANULE) as usize) {
            // If the host has no memory for the record, the range is merely lost.
            Some(list) => {
                if list.try_reserve(1).is_ok() {
                    list.push(start);
                }
            }
            None => self.give_merging(start, room),
        }
    }

    #[inline(never)]
    fn give_merging(&mut self, mut start: u32, mut size: u32) {
        if let Some((before, its_size)) = self.free_range_ending_at(start) {
            self.forget(before, its_size);
            (start, size) = (before, size + its_size);
        }
        if let Some(&its_size) = self.by_start.get(&(start + size)) {
            self.forget(start + size, its_size);
            size += its_size;
        }
        self.remember(start, size);
    }

    fn free_range_ending_at(&self, end: u32) -> Option<(u32, u32)> {
        let (&start, &size) = self.by_start.range(..end).next_back()?;
        (start + size == end).then_some((start, size))
    }

    fn remember(&mut self, start: u32, size: u32) {
        self.by_start.insert(start, size);
        self.by_size.insert((size, start));
    }

    fn forget(&mut self, start: u32, size: u32) {
        self.by_start.remove(&start);
        self.by_size.remove(&(size, start));
    }

    fn small_bytes(&self) -> u64 {
        let sized = self.small.iter().zip((0..).step_by(GRANULE as usize));
        sized.map(|(list, room)| list.len() as u64 * room).sum()
    }

    /// Whether enough small ranges were freed since the last merge to pay for another.
    pub fn merge_is_due(&mut self) -> bool {
        let small = self.small_bytes();
        self.unmergeable = self.unmergeable.min(small);
        small - self.unmergeable > u64::from(self.end - self.start) / 8
    }

    /// Joins free small ranges to their free neighbours.
    pub fn merge(&mut self) {
        let mut ranges = Vec::new();
        let count: usize = self.small.iter().map(Vec::len).sum();
        if ranges.try_reserve_exact(count + 1).is_err() {
            return;
        }
        for (list, room) in self.small.iter_mut().zip((0..).step_by(GRANULE as usize)) {
            ranges.extend(list.drain(..).map(|start| (start, start + room)));
        }
        if !self.run.is_empty() {
            ranges.push((self.run.start, self.run.end));
            self.run.start = self.run.end;
        }
        ranges.sort_unstable();
        for joined in ranges.chunk_by(|left, right| left.1 == right.0) {
            let (start, end) = (joined[0].0, joined[joined.len() - 1].1);
            if self.free_range_ending_at(start).is_some() || self.by_start.contains_key(&end) {
                self.give_merging(start, end - start);
            } else {
                self.give(start, end - start);
            }
        }
        self.unmergeable = self.small_bytes();
    }

    /// How far the heap must grow for a range of `room` bytes to be free at its end.
    pub fn shortfall(&self, room: u32) -> u32 {
        let free = self
            .free_range_ending_at(self.end)
            .map_or(0, |(_, size)| size);
        room.saturating_sub(free).max(RUN)
    }

    pub fn end(&self) -> u32 {
        self.end
    }

    pub fn grow(&mut self, bytes: u32) {
        self.give_merging(self.end, bytes);
        self.end += bytes;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn take_or_grow(heap: &mut Heap, room: u32) -> u32 {
        heap.take(room).unwrap_or_else(|| {
            heap.grow(heap.shortfall(room));
            heap.take(room).expect("the heap has grown enough")
        })
    }

    proptest! {
        #[test]
        fn ranges_never_overlap_and_all_merge_back(
            actions in prop::collection::vec((0..8u8, prop_oneof![0..600u32, 0..40_000u32]), 1..300)
        ) {
            let mut heap = Heap::new(4096);
            let mut live: Vec<(u32, u32)> = Vec::new();
            for (action, number) in actions {
                match action {
                    0 => heap.merge(),
                    1..4 if !live.is_empty() => {
                        let (start, room) = live.swap_remove(number as usize % live.len());
                        heap.give(start, room);
                    }
                    _ => {
                        let room = rounded(number);
                        let start = take_or_grow(&mut heap, room);
                        prop_assert!(start >= 4096 && start + room <= heap.end());
                        prop_assert_eq!(start % GRANULE, 0);
                        let apart = |&(other, size): &(u32, u32)| other + size <= start || start + room <= other;
                        prop_assert!(live.iter().all(apart));
                        live.push((start, room));
                    }
                }
            }
            for (start, room) in live {
                heap.give(start, room);
            }
            heap.merge();
            let whole = heap.end() - 4096;
            prop_assert!(whole == 0 || heap.take(whole) == Some(4096));
        }
    }

    #[test]
    fn freed_space_is_reused_before_the_heap_grows() {
        let mut heap = Heap::new(0);
        let small: Vec<u32> = (0..4096).map(|_| take_or_grow(&mut heap, 32)).collect();
        let end = heap.end();
        small.into_iter().for_each(|start| heap.give(start, 32));
        assert!(heap.merge_is_due());
        heap.merge();
        take_or_grow(&mut heap, 4096 * 32);
        assert_eq!(heap.end(), end);
    }
}
