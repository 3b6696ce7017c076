//! Buffered input, output and files, over the host.

mod descriptors;

use std::io;

use epsilon_bytecode::Fault;
use epsilon_usage::describe;

use super::Meter;
use crate::host::no_files;
use crate::trap::{Stop, Trap, Trapped};
use crate::{FileHandle, FileMode, Host, Options};

/// The most that is read from the host at once, and that is kept before it is written.
const CHUNK: usize = 16 << 10;

const MOST_FILES: usize = 64;

/// Bytes that were read from the host, of which the program has had those before `next`.
#[derive(Debug, Default)]
struct ReadAhead {
    bytes: Vec<u8>,
    next: usize,
}

#[derive(Debug)]
struct OpenFile {
    /// What the program calls it. No number is used twice.
    number: u64,
    handle: FileHandle,
    path: String,
    mode: FileMode,
    read: ReadAhead,
    unwritten: Vec<u8>,
}

/// What to read from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    Standard,
    File(u64),
}

pub(crate) struct Streams<'a> {
    pub host: &'a mut dyn Host,
    input: ReadAhead,
    /// Once it has ended, input is not waited for again.
    input_has_ended: bool,
    output: Vec<u8>,
    is_interactive: bool,
    /// How many more bytes may be written.
    allowance: u64,
    allow_files: bool,
    files: Vec<OpenFile>,
    opened: u64,
    descriptors: descriptors::Table,
}

fn failure(doing: &str, error: &io::Error) -> Box<Trap> {
    match error.kind() {
        io::ErrorKind::TimedOut => Trap::stop(Stop::TimeLimit),
        _ => Trap::fault(Fault::Io, format!("cannot {doing}: {}", describe(error))),
    }
}

impl ReadAhead {
    fn unread(&self) -> &[u8] {
        &self.bytes[self.next..]
    }

    fn refill(&mut self, mut read: impl FnMut(&mut [u8]) -> io::Result<usize>) -> io::Result<()> {
        self.bytes.resize(CHUNK, 0);
        self.next = 0;
        let count = loop {
            match read(&mut self.bytes) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.bytes.truncate(*count.as_ref().unwrap_or(&0));
        count.map(|_| ())
    }
}

impl OpenFile {
    fn flush(&mut self, host: &mut dyn Host) -> Trapped<()> {
        if self.unwritten.is_empty() {
            return Ok(());
        }
        let written = host.write_file(self.handle, &self.unwritten);
        self.unwritten.clear();
        written.map_err(|error| failure(&format!("write to {:?}", self.path), &error))
    }
}

impl<'a> Streams<'a> {
    pub(super) fn new(options: &Options, host: &'a mut dyn Host) -> Self {
        Self {
            input: ReadAhead::default(),
            input_has_ended: false,
            output: Vec::new(),
            is_interactive: host.output_is_interactive(),
            allowance: options.max_output.unwrap_or(u64::MAX),
            allow_files: options.allow_files,
            files: Vec::new(),
            opened: 0,
            descriptors: descriptors::Table::default(),
            host,
        }
    }

    /// The part of `bytes` that the output limit allows, and what follows from writing it.
    #[inline]
    fn ration<'b>(&mut self, bytes: &'b [u8]) -> (&'b [u8], Trapped<()>) {
        let allowed = self.allowance.min(bytes.len() as u64) as usize;
        self.allowance -= allowed as u64;
        (
            &bytes[..allowed],
            if allowed == bytes.len() {
                Ok(())
            } else {
                Err(Trap::stop(Stop::OutputLimit))
            },
        )
    }

    #[inline]
    pub(super) fn write(&mut self, bytes: &[u8], meter: &mut Meter) -> Trapped<()> {
        meter.spend_on_bytes(bytes.len());
        let (bytes, verdict) = self.ration(bytes);
        for chunk in bytes.chunks(CHUNK) {
            self.output.extend_from_slice(chunk);
            if self.output.len() >= CHUNK || (self.is_interactive && chunk.contains(&b'\n')) {
                self.flush()?;
                meter.check_clock()?;
            }
        }
        verdict
    }

    /// Hands the buffered output to the host.
    pub fn flush(&mut self) -> Trapped<()> {
        if self.output.is_empty() {
            return Ok(());
        }
        let written = self.host.write_output(&self.output);
        self.output.clear();
        written.map_err(|error| match error.kind() {
            io::ErrorKind::TimedOut => Trap::stop(Stop::TimeLimit),
            _ => Trap::stop(Stop::OutputFailed(error)),
        })
    }

    /// The next bytes of an input: some, unless it is at its end.
    #[inline]
    pub(super) fn peek(&mut self, input: Input, meter: &Meter) -> Trapped<&[u8]> {
        let Input::File(number) = input else {
            if self.input.unread().is_empty() && !self.input_has_ended {
                self.wait_for_input(meter)?;
            }
            return Ok(self.input.unread());
        };
        let at = self.position_of(number)?;
        let file = &mut self.files[at];
        if !file.mode.read {
            return Err(Trap::fault(
                Fault::Io,
                format!("{:?} is open for writing, not for reading", file.path),
            ));
        }
        if file.read.unread().is_empty() {
            meter.check_clock()?;
            let filled = file
                .read
                .refill(|buffer| self.host.read_file(file.handle, buffer));
            filled.map_err(|error| failure(&format!("read {:?}", file.path), &error))?;
        }
        Ok(file.read.unread())
    }

    #[cold]
    fn wait_for_input(&mut self, meter: &Meter) -> Trapped<()> {
        self.flush()?;
        meter.check_clock()?;
        let filled = self.input.refill(|buffer| self.host.read_input(buffer));
        filled.map_err(|error| failure("read the input", &error))?;
        self.input_has_ended = self.input.unread().is_empty();
        Ok(())
    }

    /// Takes `count` of the bytes that [`Streams::peek`] gave.
    #[inline]
    pub(super) fn consume(&mut self, input: Input, count: usize) {
        match input {
            Input::Standard => self.input.next += count,
            Input::File(number) => {
                let named = self.files.iter_mut().filter(|file| file.number == number);
                named.for_each(|file| file.read.next += count);
            }
        }
    }

    fn position_of(&self, number: u64) -> Trapped<usize> {
        let at = self.files.iter().position(|file| file.number == number);
        at.ok_or_else(|| Trap::fault(Fault::Io, "this file is not open"))
    }

    pub(super) fn open(&mut self, path: &str, mode: FileMode) -> Trapped<u64> {
        let opened = match self.files.len() {
            _ if !self.allow_files => Err(no_files()),
            MOST_FILES => Err(io::Error::other(format!(
                "{MOST_FILES} files are open already"
            ))),
            _ => self.host.open_file(path, mode),
        };
        let handle = opened.map_err(|error| failure(&format!("open {path:?}"), &error))?;
        self.opened += 1;
        let (read, unwritten) = (ReadAhead::default(), Vec::new());
        self.files.push(OpenFile {
            number: self.opened,
            handle,
            path: path.to_owned(),
            mode,
            read,
            unwritten,
        });
        Ok(self.opened)
    }

    pub(super) fn write_file(
        &mut self,
        number: u64,
        bytes: &[u8],
        meter: &mut Meter,
    ) -> Trapped<()> {
        let at = self.position_of(number)?;
        if !self.files[at].mode.write {
            let message = format!(
                "{:?} is open for reading, not for writing",
                self.files[at].path
            );
            return Err(Trap::fault(Fault::Io, message));
        }
        meter.spend_on_bytes(bytes.len());
        let (bytes, verdict) = self.ration(bytes);
        let file = &mut self.files[at];
        for chunk in bytes.chunks(CHUNK) {
            file.unwritten.extend_from_slice(chunk);
            if file.unwritten.len() >= CHUNK {
                file.flush(self.host)?;
                meter.check_clock()?;
            }
        }
        verdict
    }

    pub(super) fn close(&mut self, number: u64) -> Trapped<()> {
        let Ok(at) = self.position_of(number) else {
            return Ok(());
        };
        let mut file = self.files.remove(at);
        let flushed = file.flush(self.host);
        self.host.close_file(file.handle);
        flushed
    }

    /// Flushes the output and closes every file, and gives the first failure.
    pub fn finish(&mut self) -> Trapped<()> {
        let mut result = self.flush();
        self.close_descriptors();
        while let Some(file) = self.files.first() {
            result = result.and(self.close(file.number));
        }
        result
    }
}
