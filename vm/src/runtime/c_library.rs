//! The native functions that have C's names. Each checks all that it will touch before it writes.

use epsilon_bytecode::{Fault, Native};
use memchr::memmem;

use super::Runtime;
use crate::memory::{Access, Tag, moved};
use crate::text::number;
use crate::trap::{TEXT_ADVICE, Trap, Trapped, counted};

/// SplitMix64. Programs rely on its sequence, so it must never change.
#[derive(Debug)]
pub(super) struct Random(u64);

impl Random {
    pub fn new(seed: u32) -> Self {
        Self(seed.into())
    }

    pub fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) >> 33) as u32
    }
}

fn byte_count(count: u64) -> Trapped<u64> {
    match count as i64 {
        negative @ ..0 => Err(Trap::fault(
            Fault::OutOfBounds,
            format!("a size cannot be {negative}"),
        )),
        _ => Ok(count),
    }
}

impl Runtime<'_> {
    /// The text at a pointer, which must end within `size` bytes unless that is -1.
    pub(super) fn text_in_array(&self, pointer: u64, size: u64) -> Trapped<&[u8]> {
        let most = usize::try_from(size).unwrap_or(usize::MAX);
        match self.memory.text_at(pointer, most)? {
            text if text.len() == most => Err(self.memory.unterminated(pointer)),
            text => Ok(text),
        }
    }

    /// The address at which `length` bytes may be written, `skip` bytes into an array of `size`
    /// bytes, or with a size of -1 into whatever the pointer reaches.
    pub(super) fn room_in_array(
        &self,
        pointer: u64,
        skip: u64,
        length: u64,
        size: u64,
    ) -> Trapped<u32> {
        self.memory.check(pointer, 0, 0, Access::Write)?;
        if skip + length > size {
            let message = format!(
                "this writes {} into an array of length {size}",
                counted(skip + length, "byte")
            );
            return Err(Trap::about(
                Fault::OutOfBounds,
                message,
                self.memory.blocks.facts(Tag::of(pointer)),
                None,
            )
            .advise(TEXT_ADVICE));
        }
        self.memory
            .check(pointer, skip.into(), length, Access::Write)
    }

    /// The length of the text at a pointer, up to `most`, for which the meter is charged.
    fn measure(&mut self, pointer: u64, most: u64) -> Trapped<u64> {
        let length = self
            .memory
            .text_at(pointer, usize::try_from(most).unwrap_or(usize::MAX))?
            .len();
        self.meter.spend_on_bytes(length);
        Ok(length as u64)
    }

    pub(super) fn c_function(&mut self, native: Native, [a, b, c, d]: [u64; 4]) -> Trapped<u64> {
        match native {
            Native::Strlen => self.measure(a, u64::MAX),
            Native::Strcmp => self.compare_texts(a, b, u64::MAX),
            Native::Strncmp => self.compare_texts(a, b, byte_count(c)?),
            Native::Strcpy | Native::Strcat => {
                let length = self.measure(b, u64::MAX)? + 1;
                let skip = if native == Native::Strcat {
                    self.text_in_array(a, c)?.len()
                } else {
                    0
                };
                self.meter.spend_on_bytes(skip);
                let to = self.room_in_array(a, skip as u64, length, c)?;
                self.memory.copy(to, b as u32, length as u32);
                Ok(a)
            }
            Native::Strncpy => {
                let length = self.measure(b, byte_count(c)?)? as u32;
                let to = self.room_in_array(a, 0, c, d)?;
                self.memory.copy(to, b as u32, length);
                self.memory.at_mut(to + length, c as u32 - length).fill(0);
                self.meter.spend_on_bytes(c as usize);
                Ok(a)
            }
            Native::Strchr => {
                let rest = self.memory.rest_of_block(a)?;
                let at =
                    memchr::memchr2(b as u8, 0, rest).ok_or_else(|| self.memory.unterminated(a))?;
                self.meter.spend_on_bytes(at);
                Ok(if rest[at] == b as u8 {
                    moved(a, at as i128)
                } else {
                    0
                })
            }
            Native::Strstr => {
                let (length, wanted) = (
                    self.measure(a, u64::MAX)? as u32,
                    self.measure(b, u64::MAX)? as u32,
                );
                let found = memmem::find(
                    self.memory.at(a as u32, length),
                    self.memory.at(b as u32, wanted),
                );
                Ok(found.map_or(0, |at| moved(a, at as i128)))
            }
            Native::Memmove | Native::Memset | Native::Memcmp => {
                self.on_bytes(native, a, b, byte_count(c)?)
            }
            Native::Calloc => {
                self.allocate(byte_count(a)?.saturating_mul(byte_count(b)?), false, false)
            }
            Native::Realloc => self.reallocate(a, byte_count(b)?),
            Native::Atoi | Native::Atof => {
                let length = self.measure(a, u64::MAX)?;
                let text = self.memory.at(a as u32, length as u32);
                Ok(if native == Native::Atoi {
                    number::atoi(text) as u64
                } else {
                    number::atof(text).to_bits()
                })
            }
            _ => Err(Trap::fault(
                Fault::Argument,
                format!("this VM lacks the function {}", native.name()),
            )),
        }
    }

    fn compare_texts(&mut self, left: u64, right: u64, most: u64) -> Trapped<u64> {
        let (first, second) = (
            self.memory.rest_of_block(left)?,
            self.memory.rest_of_block(right)?,
        );
        let most = usize::try_from(most).unwrap_or(usize::MAX);
        let at = first
            .iter()
            .zip(second)
            .take(most)
            .take_while(|(x, y)| x == y && **x != 0)
            .count();
        self.meter.spend_on_bytes(at);
        match (first.get(at), second.get(at)) {
            _ if at == most => Ok(0),
            (Some(&x), Some(&y)) => Ok((i64::from(x) - i64::from(y)) as u64),
            (None, _) => Err(self.memory.unterminated(left)),
            (_, None) => Err(self.memory.unterminated(right)),
        }
    }

    fn on_bytes(&mut self, native: Native, a: u64, b: u64, count: u64) -> Trapped<u64> {
        let compares = native == Native::Memcmp;
        if count == 0 {
            return Ok(if compares { 0 } else { a });
        }
        let second = if native == Native::Memset {
            0
        } else {
            self.memory.check(b, 0, count, Access::Read)?
        };
        let first = self.memory.check(
            a,
            0,
            count,
            if compares {
                Access::Read
            } else {
                Access::Write
            },
        )?;
        self.meter.spend_on_bytes(count as usize);
        let count = count as u32;
        match native {
            Native::Memset => self.memory.at_mut(first, count).fill(b as u8),
            Native::Memmove => self.memory.copy(first, second, count),
            _ => {
                let differing = self
                    .memory
                    .at(first, count)
                    .iter()
                    .zip(self.memory.at(second, count))
                    .find(|(x, y)| x != y);
                return Ok(differing.map_or(0, |(&x, &y)| i64::from(x) - i64::from(y)) as u64);
            }
        }
        Ok(a)
    }

    fn reallocate(&mut self, old: u64, size: u64) -> Trapped<u64> {
        if old == 0 {
            return self.allocate(size, false, false);
        }
        self.memory.deletable(old)?;
        let new = self.allocate(size, false, false)?;
        let kept = self.memory.bytes_after(old).unwrap_or(0).min(size as u32);
        self.memory.copy(new as u32, old as u32, kept);
        self.memory.release(old);
        Ok(new)
    }
}

#[cfg(test)]
mod tests {
    use super::Random;

    #[test]
    fn rand_gives_the_top_bits_of_the_published_splitmix64_sequence() {
        let mut random = Random::new(1_234_567);
        let published: [u64; 3] = [
            6457827717110365317,
            3203168211198807973,
            9817491932198370423,
        ];
        assert_eq!(
            published.map(|_| random.next()),
            published.map(|value| (value >> 33) as u32)
        );
    }
}
