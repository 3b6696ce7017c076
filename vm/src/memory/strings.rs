//! Strings: the tag of a buffer above a length. Zero is the empty string.
//!
//! A string is a prefix of its buffer. The longest may grow in place, since the shorter ones do
//! not see it, which makes `s += x` take amortised constant time a byte.

use epsilon_bytecode::Fault;

use super::blocks::{Bounds, ENTRY_BYTES};
use super::heap::{GRANULE, rounded};
use super::{FIRST_ADDRESS, Kind, Memory, State, Tag, position};
use crate::trap::{Trap, Trapped};

impl Memory {
    /// The address of a string's first byte, if the word is a string. That many bytes and one
    /// more lie in the simulated memory.
    #[inline(always)]
    pub fn string_start(&self, string: u64) -> Option<u32> {
        let Some(bounds) = self.blocks.bounds(Tag::of(string)) else {
            return (string == 0).then_some(FIRST_ADDRESS);
        };
        // Only the buffers of strings can be read but not written.
        let end = u64::from(bounds.start) + u64::from(string as u32);
        (bounds.write_end == 0 && end < u64::from(bounds.read_end)).then_some(bounds.start)
    }

    #[inline(always)]
    pub fn checked_start(&self, string: u64) -> Trapped<u32> {
        self.string_start(string).ok_or_else(|| {
            Trap::fault(
                Fault::Uninitialized,
                "this uses bytes that never were a string",
            )
        })
    }

    #[inline(always)]
    pub fn string(&self, string: u64) -> Trapped<&[u8]> {
        Ok(self.at(self.checked_start(string)?, string as u32))
    }

    /// The first 8 bytes of a string, with zeros for those that it lacks.
    #[inline(always)]
    pub(super) fn string_head(&self, string: u64) -> Trapped<u64> {
        // Every buffer has room for at least 8 bytes.
        let bytes = self
            .at(self.checked_start(string)?, 8)
            .try_into()
            .map_or(0, u64::from_le_bytes);
        Ok(bytes & u64::MAX.unbounded_shr(8 * 8u32.saturating_sub(string as u32)))
    }

    /// A string of `length` bytes yet to be filled, in a buffer for `capacity`, and its address.
    #[inline(always)]
    fn blank_string(&mut self, length: usize, capacity: usize) -> Trapped<(u64, u32)> {
        if length > i32::MAX as usize {
            return Err(Trap::out_of_memory());
        }
        let (start, size) = self.take_room(capacity as u64 + 1)?;
        let (length, size) = (length as u32, rounded(size));
        self.pace.owe(u64::from(size) + ENTRY_BYTES);
        self.bytes[position(start + length)] = 0;
        let bounds = Bounds::read_only(start, length + 1, self.site);
        Ok((
            self.blocks
                .add(Kind::Text, State::Live, size, bounds)
                .with(length),
            start,
        ))
    }

    pub fn new_string(&mut self, text: &[u8]) -> Trapped<u64> {
        self.append(0, text)
    }

    /// A string of the `length` bytes at a checked address.
    pub fn string_from(&mut self, address: u32, length: u32) -> Trapped<u64> {
        if length == 0 {
            return Ok(0);
        }
        let (string, start) = self.blank_string(length as usize, length as usize)?;
        if length < GRANULE && position(address + GRANULE) <= self.bytes.len() {
            // A copy of a known length needs no call, and no one can read past the NUL.
            self.copy(start, address, GRANULE);
            self.bytes[position(start + length)] = 0;
        } else {
            self.copy(start, address, length);
        }
        Ok(string)
    }

    /// `string` with `more` bytes yet to be filled, and their address.
    #[inline]
    fn lengthen(&mut self, string: u64, more: usize) -> Trapped<(u64, u32)> {
        let (start, old) = (self.checked_start(string)?, string as u32);
        let length = old as usize + more;
        let index = Tag::of(string).index();
        let mut capacity = length;
        if let Some(details) = self.blocks.details.get(index)
            && details.kind == Kind::Text
            && self.blocks.bounds[index].read_end == start + old + 1
        {
            if details.state == State::Live && length < details.size.min(1 << 31) as usize {
                let end = start + length as u32;
                self.bytes[position(end)] = 0;
                self.blocks.bounds[index].read_end = end + 1;
                return Ok((string + more as u64, start + old));
            }
            // It is being built up piece by piece.
            capacity += (old as usize).min((self.budget.remaining() / 8) as usize);
        }
        let (longer, new_start) = self.blank_string(length, capacity)?;
        self.copy(new_start, start, old);
        Ok((longer, new_start + old))
    }

    #[inline]
    pub fn append(&mut self, string: u64, text: &[u8]) -> Trapped<u64> {
        if text.is_empty() {
            return self.checked_start(string).map(|_| string);
        }
        let (longer, end) = self.lengthen(string, text.len())?;
        self.at_mut(end, text.len() as u32).copy_from_slice(text);
        Ok(longer)
    }

    #[inline]
    pub fn join(&mut self, left: u64, right: u64) -> Trapped<u64> {
        let (_, from) = (self.checked_start(left)?, self.checked_start(right)?);
        match (left as u32, right as u32) {
            (0, _) => Ok(right),
            (_, 0) => Ok(left),
            (_, more) => {
                let (longer, end) = self.lengthen(left, more as usize)?;
                self.copy(end, from, more);
                Ok(longer)
            }
        }
    }

    /// The bytes `from..end` of a string, which must have them.
    #[inline]
    pub fn substring(&mut self, string: u64, from: u32, end: u32) -> Trapped<u64> {
        let start = self.checked_start(string)?;
        if from == 0 && end == string as u32 {
            return Ok(string);
        }
        self.string_from(start + from, end - from)
    }

    /// A read-only pointer to a string's bytes, with a NUL after them for good.
    pub fn view(&mut self, string: u64) -> Trapped<u64> {
        let (start, length) = (self.checked_start(string)?, string as u32);
        if length == 0 {
            return Ok(Tag::EMPTY_TEXT.with(FIRST_ADDRESS));
        }
        let is_longest = self.blocks.bounds[Tag::of(string).index()].read_end == start + length + 1;
        let tag = Tag::of(if is_longest {
            string
        } else {
            self.string_from(start, length)?
        });
        self.blocks.details[tag.index()].state = State::Sealed;
        Ok(tag.with(self.blocks.bounds[tag.index()].start))
    }

    /// Makes room in a buffer of the host for text on its way to the program or the output. The
    /// buffer is not charged, so it may take only half of what is left: its copy needs the rest.
    #[inline]
    pub fn reserve_text(&mut self, buffer: &mut Vec<u8>, more: usize) -> Trapped<()> {
        if buffer.len().saturating_add(more) > self.longest_text() {
            return Err(Trap::out_of_memory());
        }
        self.budget.reserve(buffer, more)
    }

    #[inline]
    pub fn longest_text(&self) -> usize {
        (self.budget.remaining() / 2).clamp(64 << 10, i32::MAX as u64) as usize
    }
}
