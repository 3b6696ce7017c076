//! The side table that says, for each tag, which bytes its pointers may reach.

use super::budget::Budget;
use super::pointer::{MAX_BLOCKS, Tag};
use crate::trap::{Trap, Trapped};

/// The cell of threaded code that did something, from which reports find its place.
pub(crate) type Site = u32;

/// What a table entry costs, with its share of the allocator's lists.
pub(super) const ENTRY_BYTES: u64 = 32;

/// How many entries the table grows by.
const GROWTH: usize = 256;

/// Ends a list that runs through [`Details::link`].
pub(super) const NO_LINK: u32 = u32::MAX;

/// All that an access needs. An end of 0 forbids the access.
///
/// Both ends lie within the simulated memory, which never shrinks: the interpreter reads and
/// writes without further checks on the strength of this.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(16))]
pub(crate) struct Bounds {
    pub start: u32,
    pub read_end: u32,
    pub write_end: u32,
    /// For a global or a constant, its index in the module instead.
    pub made_at: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Wild,
    Constant,
    Global,
    Local,
    /// Lives until it is freed.
    Heap,
    /// Lives until it is freed or nothing points to it.
    Managed,
    /// The bytes of strings, then a NUL, then spare room.
    Text,
    Table,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Live,
    /// Live, with elements whose type has a destructor.
    Destructible,
    /// Text that a pointer can see, so its NUL must stay where it is.
    Sealed,
    /// An exception, which the VM deletes when its last handler ends.
    Thrown,
    /// Its destructors are running.
    Dying,
    /// Freed or ended. The tag is kept until no pointer has it.
    Dead,
    Vacant,
}

/// The rest of an entry, kept apart so that accesses touch less of the cache.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Details {
    /// For a table, its index among the tables instead.
    pub size: u32,
    /// Where a dead block was freed. For a vacant entry, the next one; and during the mark pass,
    /// the next live block to scan.
    pub link: u32,
    pub kind: Kind,
    pub state: State,
    pub marked: bool,
}

/// What a report can say about a block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BlockFacts {
    pub kind: Kind,
    pub start: u32,
    pub size: u32,
    pub made_at: Site,
    pub ended_at: Option<Site>,
}

#[derive(Debug)]
pub(crate) struct Blocks {
    pub(super) bounds: Vec<Bounds>,
    pub(super) details: Vec<Details>,
    pub(super) first_vacant: u32,
}

impl Blocks {
    pub(super) fn new() -> Self {
        Self {
            bounds: Vec::new(),
            details: Vec::new(),
            first_vacant: NO_LINK,
        }
    }

    #[inline(always)]
    pub fn bounds(&self, tag: Tag) -> Option<&Bounds> {
        self.bounds.get(tag.index())
    }

    /// `None` if no block has this tag.
    #[inline(always)]
    pub fn details(&self, tag: Tag) -> Option<&Details> {
        self.details
            .get(tag.index())
            .filter(|details| details.state != State::Vacant)
    }

    pub fn facts(&self, tag: Tag) -> Option<BlockFacts> {
        let (details, bounds) = (self.details(tag)?, self.bounds(tag)?);
        Some(BlockFacts {
            kind: details.kind,
            start: bounds.start,
            size: details.size,
            made_at: bounds.made_at,
            ended_at: (details.state == State::Dead).then_some(details.link),
        })
    }

    /// Makes sure that [`Blocks::add`] has an entry to give.
    #[inline(always)]
    pub(super) fn ensure_vacancy(&mut self, budget: &mut Budget) -> Trapped<()> {
        if self.first_vacant == NO_LINK {
            self.grow(budget)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, budget: &mut Budget) -> Trapped<()> {
        let first = self.bounds.len();
        if first + GROWTH > MAX_BLOCKS {
            return Err(Trap::out_of_memory());
        }
        budget.reserve(&mut self.bounds, GROWTH)?;
        budget.reserve(&mut self.details, GROWTH)?;
        budget.charge(GROWTH as u64 * ENTRY_BYTES)?;
        self.bounds.resize(first + GROWTH, Bounds::NOWHERE);
        self.details.extend((1..=GROWTH).map(|next| Details {
            size: 0,
            link: if next == GROWTH {
                NO_LINK
            } else {
                (first + next) as u32
            },
            kind: Kind::Wild,
            state: State::Vacant,
            marked: false,
        }));
        self.first_vacant = first as u32;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn add(&mut self, kind: Kind, state: State, size: u32, bounds: Bounds) -> Tag {
        let tag = Tag(self.first_vacant);
        let details = &mut self.details[tag.index()];
        self.first_vacant = details.link;
        *details = Details {
            size,
            link: NO_LINK,
            kind,
            state,
            marked: false,
        };
        self.bounds[tag.index()] = bounds;
        tag
    }

    /// From now on, pointers with this tag dangle.
    #[inline(always)]
    pub(super) fn kill(&mut self, tag: Tag, site: Site) {
        let details = &mut self.details[tag.index()];
        details.state = State::Dead;
        details.link = site;
        let bounds = &mut self.bounds[tag.index()];
        bounds.read_end = 0;
        bounds.write_end = 0;
    }
}

impl Bounds {
    /// Refuses even an access of no bytes.
    pub(super) const NOWHERE: Bounds = Bounds {
        start: 1,
        read_end: 0,
        write_end: 0,
        made_at: 0,
    };

    #[inline(always)]
    pub(super) fn writable(start: u32, size: u32, made_at: Site) -> Self {
        Self {
            start,
            read_end: start + size,
            write_end: start + size,
            made_at,
        }
    }

    #[inline(always)]
    pub(super) fn read_only(start: u32, size: u32, made_at: Site) -> Self {
        Self {
            start,
            read_end: start + size,
            write_end: 0,
            made_at,
        }
    }
}
