//! How pointers, strings and tables name their blocks.

/// Read as an integer, a float or UTF-8, a tag from here up is unlike anything common. That keeps
/// the conservative mark pass from mistaking data for pointers.
const FIRST_TAG: u32 = 0xf500_0000;

/// How many blocks there can be at once.
pub(super) const MAX_BLOCKS: usize = 1 << 27;

/// The lowest address. Pointers have room to wander below their blocks and come back.
pub(crate) const FIRST_ADDRESS: u32 = 0x1000_0000;

/// The index of a block in the side table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Tag(pub u32);

impl Tag {
    /// The empty block of pointers whose address has overflowed.
    pub const WILD: Tag = Tag(0);
    /// The NUL that a view of the empty string points to.
    pub const EMPTY_TEXT: Tag = Tag(1);

    /// The tag in the upper half of a word. It may lie outside the table.
    #[inline(always)]
    pub fn of(word: u64) -> Tag {
        Tag(((word >> 32) as u32).wrapping_sub(FIRST_TAG))
    }

    /// The word with this tag above an address, or above a string's length.
    #[inline(always)]
    pub fn with(self, low: u32) -> u64 {
        u64::from(self.0.wrapping_add(FIRST_TAG)) << 32 | u64::from(low)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The pointer `bytes` further on, if its address still fits in 32 bits.
#[inline(always)]
pub(crate) fn nearby(pointer: u64, bytes: i64) -> Option<u64> {
    let moved = pointer.wrapping_add(bytes as u64);
    ((moved ^ pointer) >> 32 == 0).then_some(moved)
}

/// The pointer `bytes` further on. One whose address overflows never reaches a block again.
pub(crate) fn moved(pointer: u64, bytes: i128) -> u64 {
    let near = i64::try_from(bytes)
        .ok()
        .and_then(|bytes| nearby(pointer, bytes));
    near.unwrap_or_else(|| {
        let address = if bytes < 0 { 1 } else { u32::MAX };
        match Tag::of(pointer).index() {
            0..MAX_BLOCKS => Tag::WILD.with(address),
            _ => u64::from(address),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_keeps_the_tag_until_the_address_overflows() {
        let pointer = Tag(7).with(FIRST_ADDRESS);
        assert_eq!(
            moved(moved(pointer, -4000), 4004),
            Tag(7).with(FIRST_ADDRESS + 4)
        );
        for far in [1 << 32, -(1 << 32), 1 << 63, 1 << 64, -(1 << 64)] {
            assert_eq!(Tag::of(moved(moved(pointer, far), -far)), Tag::WILD);
        }
    }

    #[test]
    fn arithmetic_never_makes_a_pointer_out_of_null() {
        let forged = i128::from(Tag(7).with(FIRST_ADDRESS));
        assert_eq!(moved(0, forged) >> 32, 0);
        assert_eq!(moved(0, forged - (1 << 64)) >> 32, 0);
    }
}
