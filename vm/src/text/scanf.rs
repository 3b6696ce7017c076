//! The directives of `scanf`, one at a time.

use epsilon_bytecode::format::ScanSpec;

use super::number::{self, Real};
use super::{Source, is_space};

/// What a conversion read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Item<'a> {
    /// Held to 64 bits. A narrower variable takes its low bits.
    Int(i64),
    Float(Real),
    /// Of `%s`, which stores a NUL after them, or of `%c`, which does not.
    Bytes(&'a [u8]),
}

/// Why a directive ends the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The call gives -1 if it has stored nothing.
    EndOfInput,
    /// The byte that does not fit stays unread.
    Mismatch,
    /// The text has more bytes than the caller has room for.
    TooLong,
}

/// Matches the text between conversions, where white space stands for any amount of it.
pub(crate) fn match_text(source: &mut impl Source, text: &[u8]) -> Result<(), Failure> {
    for &wanted in text {
        if is_space(wanted) {
            source.skip_space();
        } else if source.peek().ok_or(Failure::EndOfInput)? == wanted {
            source.advance();
        } else {
            return Err(Failure::Mismatch);
        }
    }
    Ok(())
}

/// Reads one item. Text goes into `buffer`, up to `cap` bytes; that of `%*s` is not kept.
pub(crate) fn read_item<'a>(
    source: &mut impl Source,
    spec: ScanSpec,
    cap: usize,
    buffer: &'a mut Vec<u8>,
) -> Result<Item<'a>, Failure> {
    let takes_space = spec.letter == b'c';
    if !takes_space {
        source.skip_space();
    }
    source.peek().ok_or(Failure::EndOfInput)?;
    let left = spec
        .width
        .map_or(if takes_space { 1 } else { u64::MAX }, u64::from);
    let field = &mut Field { source, left };
    let number = match spec.letter {
        b'd' => number::read_decimal(field).map(Item::Int),
        b'i' => number::read_prefixed(field).map(Item::Int),
        b'f' => number::read_real(field).map(Item::Float),
        _ => {
            buffer.clear();
            while let Some(byte) = field.peek().filter(|&byte| takes_space || !is_space(byte)) {
                if spec.assigns {
                    if buffer.len() == cap || buffer.try_reserve(1).is_err() {
                        return Err(Failure::TooLong);
                    }
                    buffer.push(byte);
                }
                field.advance();
            }
            return Ok(Item::Bytes(buffer));
        }
    };
    number.ok_or(Failure::Mismatch)
}

/// A source that ends at a conversion's width, without waiting for the byte after it.
struct Field<'a, S> {
    source: &'a mut S,
    left: u64,
}

impl<S: Source> Source for Field<'_, S> {
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        if self.left == 0 {
            None
        } else {
            self.source.peek()
        }
    }

    #[inline]
    fn advance(&mut self) {
        self.left -= 1;
        self.source.advance();
    }
}
