//! `printf`, `format` and `scanf`: takes their values from the program, and their results to it.

use epsilon_bytecode::Fault;
use epsilon_bytecode::format::{self, FormatError, Piece};

use super::{Input, Meter, Runtime, Streams};
use crate::memory::Access;
use crate::text::Source;
use crate::text::printf::{Conversion, Value};
use crate::text::scanf::{self, Failure, Item};
use crate::trap::{Trap, Trapped};

fn mismatch(error: FormatError) -> Box<Trap> {
    Trap::fault(Fault::Format, error.to_string())
}

fn miscounted() -> Box<Trap> {
    Trap::fault(Fault::Format, "the values do not match their list of kinds")
}

/// The standard input as `scanf` reads it. A trap looks like the end, and is kept for later.
struct Scanned<'a, 'b> {
    streams: &'a mut Streams<'b>,
    meter: &'a mut Meter,
    count: usize,
    trap: Option<Box<Trap>>,
}

impl Source for Scanned<'_, '_> {
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        if self.trap.is_some() {
            return None;
        }
        match self.streams.peek(Input::Standard, self.meter) {
            Ok(bytes) => bytes.first().copied(),
            Err(trap) => {
                self.trap = Some(trap);
                None
            }
        }
    }

    #[inline]
    fn advance(&mut self) {
        self.streams.consume(Input::Standard, 1);
        self.count += 1;
        // Skipped input takes no memory, so only the meter can stop an endless run of it.
        if self.count.is_multiple_of(4096) {
            self.meter.spend_on_bytes(4096);
            self.trap = self.meter.refuel(0).err();
        }
    }
}

impl Runtime<'_> {
    pub(super) fn printf(&mut self, arguments: &[u64]) -> Trapped<u64> {
        self.with_scratch(|runtime, text| {
            runtime.render(text, arguments)?;
            runtime.streams.write(text, &mut runtime.meter)?;
            Ok(text.len() as u64)
        })
    }

    pub(super) fn format(&mut self, arguments: &[u64]) -> Trapped<u64> {
        self.with_scratch(|runtime, text| {
            runtime.render(text, arguments)?;
            runtime.meter.spend_on_bytes(text.len());
            runtime.memory.new_string(text)
        })
    }

    /// Nothing is written until all of the text is known to be right.
    fn render(&mut self, out: &mut Vec<u8>, arguments: &[u64]) -> Trapped<()> {
        let memory = &self.memory;
        let (template, kinds) = (memory.string(arguments[0])?, memory.string(arguments[1])?);
        self.meter.spend_on_bytes(template.len());
        if kinds.len() != arguments.len() - 2 {
            return Err(miscounted());
        }
        let refusal =
            || format::check_printf(template, kinds).map_or_else(mismatch, |()| miscounted());
        let longest = memory.longest_text();
        let reserve = |out: &mut Vec<u8>, more: usize| {
            let fits = out.len().saturating_add(more) <= longest && out.try_reserve(more).is_ok();
            if fits {
                Ok(())
            } else {
                Err(Trap::out_of_memory())
            }
        };
        let mut values = kinds.iter().copied().zip(arguments[2..].iter().copied());
        for piece in format::printf_pieces(template) {
            let spec = match piece.map_err(mismatch)? {
                Piece::Conversion(spec) => spec,
                Piece::Text(text) => {
                    reserve(out, text.len())?;
                    out.extend_from_slice(text);
                    continue;
                }
            };
            let mut stars_fit = true;
            let conversion = Conversion::new(spec, || {
                let star = values.next().filter(|&(kind, _)| format::is_integer(kind));
                stars_fit &= star.is_some();
                star.map_or(0, |(_, count)| count as i64)
            });
            let (kind, word) = values
                .next()
                .filter(|&(kind, _)| stars_fit && spec.accepts(kind))
                .ok_or_else(refusal)?;
            let value = match kind {
                _ if spec.letter == b'p' => Value::Address(word as u32),
                b's' => Value::Bytes(memory.string(word)?),
                b't' => Value::Bytes(
                    memory.text_at(word, conversion.precision().unwrap_or(usize::MAX))?,
                ),
                b'd' => Value::Float(f64::from_bits(word)),
                b'l' => Value::Int64(word as i64),
                _ => Value::Int32(word as i32),
            };
            reserve(out, conversion.max_len(value))?;
            conversion.append(out, value);
        }
        if values.next().is_some() {
            Err(refusal())
        } else {
            Ok(())
        }
    }

    pub(super) fn scanf(&mut self, arguments: &[u64]) -> Trapped<u64> {
        let (template, kinds) = (
            self.memory.string(arguments[0])?,
            self.memory.string(arguments[1])?,
        );
        format::check_scanf(template, kinds).map_err(mismatch)?;
        if kinds.len() + kinds.iter().filter(|&&kind| kind == b'a').count() != arguments.len() - 2 {
            return Err(miscounted());
        }
        // Storing may move the memory that they are in.
        let (split, length) = (template.len(), template.len() + kinds.len());
        self.meter.spend_on_bytes(length);
        self.with_scratch(|runtime, copy| {
            runtime.memory.reserve_text(copy, length)?;
            copy.extend_from_slice(runtime.memory.string(arguments[0])?);
            copy.extend_from_slice(runtime.memory.string(arguments[1])?);
            runtime.scan(&copy[..split], &copy[split..], &arguments[2..])
        })
    }

    fn scan(&mut self, template: &[u8], kinds: &[u8], targets: &[u64]) -> Trapped<u64> {
        let (mut kinds, mut targets) = (kinds.iter().copied(), targets.iter().copied());
        let (mut stored, mut buffer) = (0, Vec::new());
        for piece in format::scanf_pieces(template) {
            let mut source = Scanned {
                streams: &mut self.streams,
                meter: &mut self.meter,
                count: 0,
                trap: None,
            };
            let read = match piece.map_err(mismatch)? {
                Piece::Text(text) => scanf::match_text(&mut source, text).map(|()| None),
                Piece::Conversion(spec) => {
                    scanf::read_item(&mut source, spec, self.memory.longest_text(), &mut buffer)
                        .map(|item| spec.assigns.then_some((item, spec.letter == b's')))
                }
            };
            source.meter.spend_on_bytes(source.count % 4096);
            if let Some(trap) = source.trap {
                return Err(trap);
            }
            match read {
                Ok(None) => {}
                Ok(Some((item, ends_in_nul))) => {
                    let (kind, pointer) =
                        kinds.next().zip(targets.next()).ok_or_else(miscounted)?;
                    let size = if kind == b'a' {
                        targets.next().ok_or_else(miscounted)?
                    } else {
                        u64::MAX
                    };
                    self.store_item(item, ends_in_nul, kind, pointer, size)?;
                    stored += 1;
                }
                Err(Failure::TooLong) => return Err(Trap::out_of_memory()),
                Err(Failure::EndOfInput) if stored == 0 => return Ok(-1i64 as u64),
                Err(_) => break,
            }
        }
        Ok(stored)
    }

    fn store_item(
        &mut self,
        item: Item<'_>,
        ends_in_nul: bool,
        kind: u8,
        pointer: u64,
        size: u64,
    ) -> Trapped<()> {
        let (word, width) = match (item, kind) {
            (Item::Int(value), b'b') => ((value != 0).into(), 1),
            (Item::Int(value), b'c') => (value as u64, 1),
            (Item::Int(value), b'i') => (value as u64, 4),
            (Item::Int(value), _) => (value as u64, 8),
            (Item::Float(real), b'f') => (real.single.to_bits().into(), 4),
            (Item::Float(real), _) => (real.double.to_bits(), 8),
            (Item::Bytes(text), b's') => (self.memory.new_string(text)?, 8),
            (Item::Bytes(text), _) => {
                let length = text.len() as u64 + u64::from(ends_in_nul);
                let to = self.room_in_array(pointer, 0, length, size)?;
                let (start, rest) = self
                    .memory
                    .at_mut(to, length as u32)
                    .split_at_mut(text.len());
                start.copy_from_slice(text);
                rest.fill(0);
                return Ok(());
            }
        };
        let to = self.memory.check(pointer, 0, width.into(), Access::Write)?;
        self.memory
            .at_mut(to, width)
            .copy_from_slice(&word.to_le_bytes()[..width as usize]);
        Ok(())
    }
}
