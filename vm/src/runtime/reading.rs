//! The native functions that open files, and read bytes and lines.

use epsilon_bytecode::Fault;

use super::strings::quoted;
use super::{Input, Runtime};
use crate::FileMode;
use crate::trap::{Trap, Trapped};

/// No system has longer paths.
pub(super) const LONGEST_PATH: usize = 32 << 10;

impl Runtime<'_> {
    pub(super) fn open_file(&mut self, path: u64, mode: u64) -> Trapped<u64> {
        let writing = FileMode {
            write: true,
            create: true,
            ..FileMode::default()
        };
        let mode = match self.memory.string(mode)? {
            b"r" => FileMode {
                read: true,
                ..FileMode::default()
            },
            b"w" => FileMode {
                truncate: true,
                ..writing
            },
            b"a" => FileMode {
                append: true,
                ..writing
            },
            other => {
                let message = format!(
                    "the mode of a file must be \"r\", \"w\" or \"a\", not {}",
                    quoted(other)
                );
                return Err(Trap::fault(Fault::Io, message));
            }
        };
        let path = self.memory.string(path)?;
        match std::str::from_utf8(path) {
            Ok(path) if path.len() <= LONGEST_PATH => self.streams.open(path, mode),
            _ => Err(Trap::fault(
                Fault::Io,
                format!("{} is not a valid path", quoted(path)),
            )),
        }
    }

    pub(super) fn is_at_end(&mut self, input: Input) -> Trapped<u64> {
        Ok(self.streams.peek(input, &self.meter)?.is_empty().into())
    }

    pub(super) fn read_byte(&mut self) -> Trapped<u64> {
        let Some(&byte) = self.streams.peek(Input::Standard, &self.meter)?.first() else {
            return Ok(-1i64 as u64);
        };
        self.streams.consume(Input::Standard, 1);
        Ok(byte.into())
    }

    /// Appends input to `text` until `take`, shown the next bytes and the count so far, says how
    /// many of them are the last that it wants.
    fn read_until(
        &mut self,
        input: Input,
        text: &mut Vec<u8>,
        take: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> Trapped<()> {
        loop {
            let bytes = self.streams.peek(input, &self.meter)?;
            let last = take(bytes, text.len());
            let count = last.unwrap_or(bytes.len());
            self.memory.reserve_text(text, count)?;
            text.extend_from_slice(&bytes[..count]);
            self.streams.consume(input, count);
            if last.is_some() || count == 0 {
                self.meter.spend_on_bytes(text.len());
                return Ok(());
            }
        }
    }

    pub(super) fn read_line(&mut self, input: Input) -> Trapped<u64> {
        self.with_scratch(|runtime, text| {
            runtime.read_until(input, text, |bytes, _| {
                memchr::memchr(b'\n', bytes).map(|at| at + 1)
            })?;
            let line = text
                .strip_suffix(b"\r\n")
                .or(text.strip_suffix(b"\n"))
                .unwrap_or(text);
            runtime.memory.new_string(line)
        })
    }

    pub(super) fn demand_line(&mut self) -> Trapped<u64> {
        if self.streams.peek(Input::Standard, &self.meter)?.is_empty() {
            let message = "this reads a line, but the input has ended";
            return Err(Trap::fault(Fault::Io, message));
        }
        self.read_line(Input::Standard)
    }

    pub(super) fn demand_int(&mut self) -> Trapped<u64> {
        self.skip_input(|byte| byte.is_ascii_whitespace() || byte == 0x0b)?;
        let number = self.with_scratch(|runtime, text| {
            runtime.read_until(Input::Standard, text, |bytes, have| {
                let sign = usize::from(have == 0 && matches!(bytes.first(), Some(b'+' | b'-')));
                let digits = bytes[sign..].iter().position(|byte| !byte.is_ascii_digit());
                digits.map(|digits| sign + digits)
            })?;
            if let Some(number) = str::from_utf8(text)
                .ok()
                .and_then(|it| it.parse::<i32>().ok())
            {
                return Ok(number);
            }
            if text.last().is_some_and(u8::is_ascii_digit) {
                let message = format!("the input {} does not fit an int", quoted(text));
                return Err(Trap::fault(Fault::Format, message));
            }
            let rest = runtime.streams.peek(Input::Standard, &runtime.meter)?;
            text.extend(rest.iter().take_while(|byte| !b"\r\n".contains(byte)));
            Err(match text[..] {
                [] => Trap::fault(Fault::Io, "this reads a number, but the input has ended"),
                _ => Trap::fault(
                    Fault::Format,
                    format!("this reads a number, but the input has {}", quoted(text)),
                ),
            })
        })?;
        self.skip_input(|byte| matches!(byte, b' ' | b'\t'))?;
        for ending in *b"\r\n" {
            if self.streams.peek(Input::Standard, &self.meter)?.first() == Some(&ending) {
                self.streams.consume(Input::Standard, 1);
            }
        }
        Ok(i64::from(number) as u64)
    }

    fn skip_input(&mut self, skips: impl Fn(u8) -> bool) -> Trapped<()> {
        loop {
            let bytes = self.streams.peek(Input::Standard, &self.meter)?;
            let count = bytes.iter().take_while(|&&byte| skips(byte)).count();
            let is_done = count < bytes.len() || count == 0;
            self.streams.consume(Input::Standard, count);
            self.meter.spend_on_bytes(count);
            if is_done {
                return Ok(());
            }
            // Skipped input takes no memory, so only the meter can stop an endless run of it.
            self.meter.refuel(0)?;
        }
    }

    pub(super) fn read_bytes(&mut self, input: Input, most: i64) -> Trapped<u64> {
        let Ok(most) = usize::try_from(most) else {
            return Err(Trap::fault(
                Fault::Argument,
                format!("cannot read {most} bytes"),
            ));
        };
        self.with_scratch(|runtime, text| {
            runtime.read_until(input, text, |bytes, have| {
                Some(most - have).filter(|&rest| rest <= bytes.len())
            })?;
            runtime.memory.new_string(text)
        })
    }
}
