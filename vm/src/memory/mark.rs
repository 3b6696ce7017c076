//! The conservative mark pass. It reclaims managed blocks, recycles the tags of dead ones, and
//! finds leaks.
//!
//! Any aligned word whose upper half is a tag in use counts as a pointer. A dead block keeps its
//! tag for as long as one is found, so a dangling pointer is caught however old it is.

use super::blocks::{Blocks, Bounds, ENTRY_BYTES, NO_LINK};
use super::heap::rounded;
use super::{BlockFacts, Kind, Memory, State, Tag, position};

/// The least garbage that is worth a pass. Small, so that garbage stays within the cache.
const LEAST_ALLOWANCE: u64 = 256 << 10;

/// Decides when to collect, such that the passes cost a fixed share of the program's own work.
#[derive(Debug)]
pub(super) struct Pace {
    /// How many more bytes of possible garbage may be made before the next pass.
    allowance: i64,
    always: bool,
}

impl Pace {
    /// `cost` is about how many bytes a pass looks at.
    pub fn new(cost: u64, remaining: u64, always: bool) -> Self {
        // Near the limit, collect early rather than fail with garbage still held.
        let affordable = (remaining / 2).max(cost / 16).max(LEAST_ALLOWANCE / 16);
        let allowance = cost.max(LEAST_ALLOWANCE).min(affordable) as i64;
        Self { allowance, always }
    }

    #[inline(always)]
    pub fn owe(&mut self, bytes: u64) {
        self.allowance -= bytes as i64;
    }
}

/// The blocks that are marked but not yet scanned, as a list through the table itself: the pass
/// must work when the host has no memory to give.
struct Marker<'a> {
    blocks: &'a mut Blocks,
    pending: u32,
    cost: u64,
}

impl Marker<'_> {
    #[inline(always)]
    fn word(&mut self, word: u64) {
        let tag = Tag::of(word);
        let Some(details) = self.blocks.details.get_mut(tag.index()) else {
            return;
        };
        if std::mem::replace(&mut details.marked, true) {
            return;
        }
        match (details.kind, details.state) {
            (_, State::Dead | State::Vacant) => {}
            (Kind::Heap | Kind::Managed | Kind::Table, _) => {
                details.link = std::mem::replace(&mut self.pending, tag.0);
            }
            (Kind::Text, _) => self.cost += u64::from(details.size),
            // The globals and the stack are scanned whole.
            (Kind::Wild | Kind::Constant | Kind::Global | Kind::Local, _) => {}
        }
    }

    #[inline(always)]
    fn bytes(&mut self, bytes: &[u8]) {
        self.cost += bytes.len() as u64;
        for word in bytes.as_chunks().0 {
            self.word(u64::from_le_bytes(*word));
        }
    }
}

impl Memory {
    /// Whether enough garbage may have piled up to pay for a pass.
    #[inline(always)]
    pub fn garbage_is_due(&self) -> bool {
        self.pace.allowance < 0
    }

    /// Whether a pass must come before the next heap allocation.
    #[inline(always)]
    pub fn collection_is_due(&self) -> bool {
        self.garbage_is_due() || self.pace.always
    }

    /// Marks what the globals, the stack below `stack_top` and `roots` reach, and gives the cost.
    fn mark(&mut self, stack_top: u32, roots: impl Iterator<Item = u64>) -> u64 {
        let mut marker = Marker {
            blocks: &mut self.blocks,
            pending: NO_LINK,
            cost: 0,
        };
        let first_global = self
            .globals
            .first()
            .map_or(self.stack.start, |&first| first as u32);
        marker.bytes(&self.bytes[position(first_global)..position(stack_top)]);
        for root in roots {
            marker.cost += 8;
            marker.word(root);
        }
        while marker.pending != NO_LINK {
            let index = marker.pending as usize;
            let details = marker.blocks.details[index];
            marker.pending = details.link;
            marker.cost += ENTRY_BYTES;
            if details.kind == Kind::Table {
                for word in self.tables.words(details.size) {
                    marker.cost += 16;
                    marker.word(word);
                }
            } else {
                let start = position(marker.blocks.bounds[index].start);
                marker.bytes(&self.bytes[start..][..details.size as usize]);
            }
        }
        marker.cost
    }

    /// Frees the managed blocks, and the tags of the dead blocks, that nothing reaches.
    ///
    /// `roots` are all the words outside the simulated memory that may be pointers. Gives about
    /// how many bytes the pass looked at.
    pub fn collect(&mut self, roots: impl Iterator<Item = u64>) -> u64 {
        let cost = self.mark(self.stack.top, roots);
        // The list is built anew from the top, so that tags are reused in rising order.
        let mut first_vacant = NO_LINK;
        let entries = self.blocks.details.iter_mut().zip(&mut self.blocks.bounds);
        for (index, (details, bounds)) in entries.enumerate().rev() {
            let marked = std::mem::take(&mut details.marked);
            match (details.kind, details.state) {
                (_, State::Vacant) => {}
                _ if marked => continue,
                (_, State::Dead) => {}
                (Kind::Managed | Kind::Text, _) => {
                    self.heap.give(bounds.start, rounded(details.size));
                    *bounds = Bounds::NOWHERE;
                }
                (Kind::Table, _) => self.tables.discard(details.size, &mut self.budget),
                _ => continue,
            }
            details.state = State::Vacant;
            details.link = std::mem::replace(&mut first_vacant, index as u32);
        }
        self.blocks.first_vacant = first_vacant;
        let sweep_cost = self.blocks.details.len() as u64 * ENTRY_BYTES / 2;
        self.pace = Pace::new(
            cost.max(sweep_cost),
            self.budget.remaining(),
            self.pace.always,
        );
        cost + sweep_cost
    }

    /// Shows `found` each heap block that is not freed and that no global reaches.
    pub fn find_leaks(&mut self, mut found: impl FnMut(BlockFacts)) {
        self.mark(self.stack.start, std::iter::empty());
        for index in 0..self.blocks.details.len() {
            let details = &mut self.blocks.details[index];
            if !std::mem::take(&mut details.marked) && details.kind == Kind::Heap {
                let facts = self.blocks.facts(Tag(index as u32));
                facts
                    .filter(|facts| facts.ended_at.is_none())
                    .map(&mut found);
            }
        }
    }
}
