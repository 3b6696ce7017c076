//! The check on every access through a pointer, and the words for each way that it fails.

use epsilon_bytecode::Fault;

use super::{BlockFacts, Kind, Memory, Tag};
use crate::trap::{TEXT_ADVICE, Trap, Trapped, counted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
}

impl Access {
    fn verb(self) -> &'static str {
        match self {
            Access::Read => "reads",
            Access::Write => "writes",
        }
    }
}

impl Memory {
    /// The address `offset` bytes after a pointer, if its block allows `width` bytes there.
    ///
    /// If the sum wraps, it lands far from any block and is refused.
    #[inline(always)]
    pub fn allowed(&self, pointer: u64, offset: i64, width: u32, access: Access) -> Option<u64> {
        let bounds = self.blocks.bounds(Tag::of(pointer))?;
        let end = match access {
            Access::Read => bounds.read_end,
            Access::Write => bounds.write_end,
        };
        let address = u64::from(pointer as u32).wrapping_add(offset as u64);
        let inside = address as i64 >= i64::from(bounds.start)
            && address + u64::from(width) <= u64::from(end);
        inside.then_some(address)
    }

    /// As [`Memory::allowed`], with the fault that explains a refusal.
    #[inline]
    pub fn check(&self, pointer: u64, offset: i128, width: u64, access: Access) -> Trapped<u32> {
        let small = i64::try_from(offset).ok().zip(u32::try_from(width).ok());
        match small.and_then(|(offset, width)| self.allowed(pointer, offset, width, access)) {
            Some(address) => Ok(address as u32),
            None => Err(self.refusal(pointer, offset, width, access)),
        }
    }

    /// How many bytes can be read from a pointer on, if it is in or just past a live block.
    #[inline(always)]
    pub fn bytes_after(&self, pointer: u64) -> Option<u32> {
        let address = self.allowed(pointer, 0, 0, Access::Read)?;
        Some(self.blocks.bounds(Tag::of(pointer))?.read_end - address as u32)
    }

    /// The bytes from a pointer to the end of its block. There may be none.
    pub fn rest_of_block(&self, pointer: u64) -> Trapped<&[u8]> {
        let address = self.check(pointer, 0, 0, Access::Read)?;
        let end = self.blocks.bounds[Tag::of(pointer).index()].read_end;
        Ok(self.at(address, end - address))
    }

    /// The bytes at a pointer up to a NUL, or up to `most` bytes if that comes first.
    pub fn text_at(&self, pointer: u64, most: usize) -> Trapped<&[u8]> {
        let rest = self.rest_of_block(pointer)?;
        let searched = &rest[..rest.len().min(most)];
        match memchr::memchr(0, searched) {
            Some(length) => Ok(&rest[..length]),
            None if searched.len() == most => Ok(searched),
            None => Err(self.unterminated(pointer)),
        }
    }

    #[cold]
    pub fn unterminated(&self, pointer: u64) -> Box<Trap> {
        let message = "this text has no '\\0' to end it, so reading it runs past its last byte";
        Trap::about(
            Fault::OutOfBounds,
            message,
            self.blocks.facts(Tag::of(pointer)),
            None,
        )
        .advise(TEXT_ADVICE)
    }

    #[cold]
    fn refusal(&self, pointer: u64, offset: i128, width: u64, access: Access) -> Box<Trap> {
        let verb = access.verb();
        let block = self
            .blocks
            .facts(Tag::of(pointer))
            .filter(|block| block.kind != Kind::Table);
        let Some(block) = block else {
            let (through, advice) = match pointer >> 32 {
                0 if (pointer as u32) < super::FIRST_ADDRESS => (
                    "a NULL pointer",
                    "NULL points to nothing; make it point to something first, or test for NULL before using it",
                ),
                _ => (
                    "bytes that never were a pointer",
                    "look for a cast, or a copy of bytes, that puts other data where this pointer is kept",
                ),
            };
            return Trap::fault(
                Fault::Uninitialized,
                format!("this {verb} through {through}"),
            )
            .advise(advice);
        };
        if block.kind == Kind::Wild {
            let message = format!("this {verb} through a pointer that was moved out of all memory");
            return Trap::fault(Fault::OutOfBounds, message);
        }
        if block.ended_at.is_some() {
            let message = match block.kind {
                Kind::Local => format!("this {verb} a local variable whose life has ended"),
                _ => format!("this {verb} a block that has been deleted"),
            };
            return Trap::about(Fault::Dangling, message, Some(block), None);
        }
        let bounds = self.blocks.bounds[Tag::of(pointer).index()];
        if access == Access::Write && bounds.write_end == 0 {
            let message = "this writes into a string, which is read-only";
            return Trap::about(Fault::ReadOnly, message, Some(block), None);
        }
        let size = bounds.read_end - bounds.start;
        let offset = i128::from(pointer as u32) - i128::from(block.start) + offset;
        BlockFacts { size, ..block }.overrun(offset, width, access)
    }
}

impl BlockFacts {
    /// The fault for an access of `width` bytes, `offset` bytes in, that does not fit the block.
    #[cold]
    pub fn overrun(self, offset: i128, width: u64, access: Access) -> Box<Trap> {
        let size = i128::from(self.size);
        let place = if offset < 0 {
            format!("{} before the start", counted(-offset, "byte"))
        } else if offset > size {
            format!("{} past the end", counted(offset - size, "byte"))
        } else if offset == size {
            "just past the end".to_owned()
        } else {
            let excess = offset + i128::from(width) - size;
            format!(
                "{}, which reach {excess} past the end",
                counted(width, "byte")
            )
        };
        let owner = match self.kind {
            Kind::Global | Kind::Local => "a variable",
            Kind::Constant | Kind::Text => "a string",
            _ => "a block",
        };
        let message = format!(
            "this {} {place} of {owner} of {}",
            access.verb(),
            counted(size, "byte")
        );
        let first_outside = if offset < 0 { offset } else { offset.max(size) };
        Trap::about(Fault::OutOfBounds, message, Some(self), Some(first_outside))
    }
}
