//! Tools for the tables that are built while the VM is compiled, so that starting it builds none.

/// A `for` loop that works in a constant.
macro_rules! each {
    ($item:pat in $items:expr => $body:expr) => {{
        let (items, mut at) = ($items, 0);
        while at < items.len() {
            let $item = items[at];
            $body;
            at += 1;
        }
    }};
}

pub(super) use each;

const EMPTY: u16 = u16::MAX;

/// A hash table from keys to places in a list. It must keep some buckets empty.
pub(super) struct Lookup<const BUCKETS: usize> {
    keys: [u32; BUCKETS],
    places: [u16; BUCKETS],
}

impl<const BUCKETS: usize> Lookup<BUCKETS> {
    pub const fn new() -> Self {
        Self {
            keys: [0; BUCKETS],
            places: [EMPTY; BUCKETS],
        }
    }

    /// The bucket that has the key, or else the empty one where it belongs.
    #[inline]
    const fn bucket(&self, key: u32) -> usize {
        let mut bucket = (key.wrapping_mul(0x9e37_79b9) >> 16) as usize % BUCKETS;
        while self.places[bucket] != EMPTY && self.keys[bucket] != key {
            bucket = (bucket + 1) % BUCKETS;
        }
        bucket
    }

    pub const fn insert(&mut self, key: u32, place: u16) {
        let bucket = self.bucket(key);
        assert!(self.places[bucket] == EMPTY, "an entry is listed twice");
        (self.keys[bucket], self.places[bucket]) = (key, place);
    }

    #[inline]
    pub const fn get(&self, key: u32) -> Option<u16> {
        match self.places[self.bucket(key)] {
            EMPTY => None,
            place => Some(place),
        }
    }
}
