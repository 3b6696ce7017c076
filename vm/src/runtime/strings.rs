//! The native functions on strings.

use epsilon_bytecode::{Fault, Native};
use memchr::memmem;

use super::Runtime;
use crate::memory::Tag;
use crate::text::{number, printf};
use crate::trap::{INDEX_ADVICE, Trap, Trapped};

/// A program's text as a message shows it: in quotes, escaped, and cut short if long.
pub(super) fn quoted(text: &[u8]) -> String {
    const MOST: usize = 60;
    let shown = String::from_utf8_lossy(&text[..text.len().min(MOST)]);
    format!("{shown:?}{}", if text.len() > MOST { "..." } else { "" })
}

fn position(found: Option<usize>) -> u64 {
    found.map_or(-1, |at| at as i64) as u64
}

impl Runtime<'_> {
    #[inline]
    pub(super) fn join(&mut self, native: Native, left: u64, right: u64) -> Trapped<u64> {
        let joined = match native {
            Native::Join => self.memory.join(left, right),
            Native::JoinChar => self.memory.append(left, &[right as u8]),
            _ => self.with_scratch(|runtime, digits| {
                match native {
                    Native::JoinInt => printf::append_decimal(digits, right as i64),
                    _ => printf::append_general(digits, f64::from_bits(right)),
                }
                runtime.memory.append(left, digits)
            }),
        }?;
        let kept = if Tag::of(joined) == Tag::of(left) {
            left as u32
        } else {
            0
        };
        self.meter.spend_on_bytes((joined as u32 - kept) as usize);
        Ok(joined)
    }

    #[inline]
    pub(super) fn substring(&mut self, string: u64, from: u64, end: u64) -> Trapped<u64> {
        let length = self.memory.string(string)?.len();
        if from > end || end > length as u64 {
            let message = format!(
                "a string of length {length} has no part from {} to {}",
                from as i64, end as i64
            );
            return Err(Trap::fault(Fault::OutOfBounds, message));
        }
        self.meter.spend_on_bytes((end - from) as usize);
        self.memory.substring(string, from as u32, end as u32)
    }

    pub(super) fn string_method(&mut self, native: Native, [a, b, c]: [u64; 3]) -> Trapped<u64> {
        if native == Native::StringFromText {
            let length = self.text_in_array(a, b)?.len();
            self.meter.spend_on_bytes(length);
            return self.memory.string_from(a as u32, length as u32);
        }
        let memory = &self.memory;
        let text = memory.string(a)?;
        let no_number =
            |what: &str| Trap::fault(Fault::Format, format!("{} is not {what}", quoted(text)));
        // Each arm gives its result, and how many bytes it looked at.
        let (result, work) = match native {
            Native::StringLength => (text.len() as u64, 0),
            Native::StringAt => match text.get(b as usize) {
                Some(&byte) => (byte.into(), 0),
                None => {
                    let message = format!(
                        "index {} is outside a string of length {}",
                        b as i64,
                        text.len()
                    );
                    return Err(Trap::fault(Fault::OutOfBounds, message).advise(INDEX_ADVICE));
                }
            },
            Native::StringEqual | Native::StringCompare | Native::StartsWith | Native::EndsWith => {
                let other = memory.string(b)?;
                let result = match native {
                    Native::StringEqual => (text == other).into(),
                    Native::StringCompare => text.cmp(other) as i64 as u64,
                    Native::StartsWith => text.starts_with(other).into(),
                    _ => text.ends_with(other).into(),
                };
                (result, text.len().min(other.len()))
            }
            Native::IndexOf | Native::IndexOfChar => {
                let found = match native {
                    Native::IndexOf => memmem::find(text, memory.string(b)?),
                    _ => memchr::memchr(b as u8, text),
                };
                let sought = if native == Native::IndexOf {
                    b as u32 as usize
                } else {
                    0
                };
                (position(found), found.unwrap_or(text.len()) + sought)
            }
            Native::ToInt => (
                number::to_int(text).ok_or_else(|| no_number("an int"))? as u64,
                text.len(),
            ),
            Native::ToLong => (
                number::to_long(text).ok_or_else(|| no_number("a long"))? as u64,
                text.len(),
            ),
            Native::ToDouble => (
                number::to_double(text)
                    .ok_or_else(|| no_number("a number"))?
                    .to_bits(),
                text.len(),
            ),
            _ => self.derive_from_string(native, [a, b, c])?,
        };
        self.meter.spend_on_bytes(work);
        Ok(result)
    }

    /// The functions that allocate. Gives the result, and how many bytes it took.
    fn derive_from_string(
        &mut self,
        native: Native,
        [string, b, c]: [u64; 3],
    ) -> Trapped<(u64, usize)> {
        let text = self.memory.string(string)?;
        let length = text.len();
        Ok(match native {
            Native::Trim => {
                let end = text
                    .iter()
                    .rposition(|&byte| byte > b' ')
                    .map_or(0, |last| last + 1);
                let from = text[..end]
                    .iter()
                    .position(|&byte| byte > b' ')
                    .unwrap_or(0);
                (
                    self.memory.substring(string, from as u32, end as u32)?,
                    length,
                )
            }
            Native::StringView => {
                let view = self.memory.view(string)?;
                (
                    view,
                    if Tag::of(view) == Tag::of(string) {
                        0
                    } else {
                        length
                    },
                )
            }
            Native::StringToChars => {
                let chars = self.allocate(length as u64 + 1, true, false)?;
                self.memory.copy(
                    chars as u32,
                    self.memory.checked_start(string)?,
                    length as u32,
                );
                (chars, 0)
            }
            Native::Replace => {
                let replaced =
                    self.with_scratch(|runtime, out| runtime.replace(out, string, b, c))?;
                (
                    replaced,
                    length + replaced as u32 as usize + b as u32 as usize,
                )
            }
            _ => {
                let copy = self
                    .memory
                    .string_from(self.memory.checked_start(string)?, length as u32)?;
                let bytes = self
                    .memory
                    .at_mut(self.memory.checked_start(copy)?, length as u32);
                if native == Native::ToUpper {
                    bytes.make_ascii_uppercase()
                } else {
                    bytes.make_ascii_lowercase()
                }
                (copy, length)
            }
        })
    }

    fn replace(&mut self, out: &mut Vec<u8>, string: u64, old: u64, new: u64) -> Trapped<u64> {
        let (text, pattern) = (self.memory.string(string)?, self.memory.string(old)?);
        let count = memmem::find_iter(text, pattern).count();
        let added = count.saturating_mul(self.memory.string(new)?.len());
        self.memory.reserve_text(
            out,
            (text.len() - count * pattern.len()).saturating_add(added),
        )?;
        let (text, pattern, new) = (
            self.memory.string(string)?,
            self.memory.string(old)?,
            self.memory.string(new)?,
        );
        let mut done = 0;
        for at in memmem::find_iter(text, pattern) {
            out.extend_from_slice(&text[done..at]);
            out.extend_from_slice(new);
            done = at + pattern.len();
        }
        out.extend_from_slice(&text[done..]);
        self.memory.new_string(out)
    }
}
