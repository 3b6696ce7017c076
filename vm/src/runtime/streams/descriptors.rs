//! Files by descriptor, as in POSIX: a failure gives -1, and only the standard streams are buffered.

use std::io::{self, SeekFrom};

use epsilon_bytecode::{Fault, Native};

use super::{CHUNK, Input, MOST_FILES, Streams};
use crate::memory::Access;
use crate::runtime::reading::LONGEST_PATH;
use crate::runtime::{Meter, Runtime};
use crate::trap::{Stop, Trap, Trapped, counted};
use crate::{FileHandle, FileMode};

/// The most bytes in one call of the host, which may copy them outside the program's memory limit.
/// It is more than a pipe holds, so that a read from one still ends with what has arrived.
const LARGEST_TRANSFER: usize = 2 << 20;

const STANDARD: [Target; 3] = [Target::Input, Target::Output, Target::Output];

#[derive(Clone, Copy)]
enum Target {
    Input,
    Output,
    File(FileHandle, FileMode),
}

/// What each descriptor stands for, if it is open.
pub(super) struct Table(Vec<Option<Target>>);

impl Default for Table {
    fn default() -> Self {
        Table(STANDARD.map(Some).into())
    }
}

/// A count, a position or a descriptor; or none, for a failure that the program is told of.
type Answer = Trapped<Option<u64>>;

fn attempt<T>(result: io::Result<T>) -> Trapped<Option<T>> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::TimedOut => Err(Trap::stop(Stop::TimeLimit)),
        _ => Ok(result.ok()),
    }
}

fn mode_of(flags: u64) -> Option<FileMode> {
    let (read, write) = *[(true, false), (false, true), (true, true)].get(flags as usize & 3)?;
    Some(FileMode {
        read,
        write,
        create: flags & 64 != 0,
        truncate: write && flags & 512 != 0,
        append: write && flags & 1024 != 0,
    })
}

impl Runtime<'_> {
    pub(in crate::runtime) fn use_descriptor(
        &mut self,
        native: Native,
        [a, b, c, d]: [u64; 4],
    ) -> Trapped<u64> {
        self.meter.check_clock()?;
        let answer = match native {
            Native::DescriptorOpen => {
                let path = self.memory.text_at(a, usize::MAX)?;
                self.meter.spend_on_bytes(path.len());
                let path = str::from_utf8(path)
                    .ok()
                    .filter(|path| path.len() <= LONGEST_PATH);
                match path.zip(mode_of(b)) {
                    Some((path, mode)) => self.streams.open_descriptor(path, mode)?,
                    None => None,
                }
            }
            Native::DescriptorRead => {
                let address = self.transfer_at(b, c, d, Access::Write)?;
                let buffer = self.memory.at_mut(address, c as u32);
                self.streams.read_descriptor(a, buffer, &mut self.meter)?
            }
            Native::DescriptorWrite => {
                let address = self.transfer_at(b, c, d, Access::Read)?;
                let bytes = self.memory.at(address, c as u32);
                self.streams.write_descriptor(a, bytes, &mut self.meter)?
            }
            Native::DescriptorSeek => self.streams.seek_descriptor(a, b as i64, c)?,
            _ => self.streams.close_descriptor(a),
        };
        let fitting = answer.filter(|&answer| i32::try_from(answer).is_ok());
        Ok(fitting.unwrap_or(u64::MAX))
    }

    /// The address of `count` bytes at the start of an array of `size`.
    fn transfer_at(&self, pointer: u64, count: u64, size: u64, access: Access) -> Trapped<u32> {
        if count > size {
            let message = format!(
                "an array of length {size} does not hold {}",
                counted(count as i64, "byte")
            );
            return Err(Trap::fault(Fault::OutOfBounds, message));
        }
        self.memory.check(pointer, 0, count, access)
    }
}

impl Streams<'_> {
    fn target(&self, descriptor: u64) -> Option<Target> {
        *self.descriptors.0.get(usize::try_from(descriptor).ok()?)?
    }

    fn open_descriptor(&mut self, path: &str, mut mode: FileMode) -> Answer {
        let table = &self.descriptors.0;
        let lowest = table
            .iter()
            .position(Option::is_none)
            .unwrap_or(table.len());
        if !self.allow_files || lowest >= STANDARD.len() + MOST_FILES {
            return Ok(None);
        }
        // A host cannot do either of these in one step.
        if (mode.create && !mode.write) || (mode.truncate && mode.append) {
            let preparing = FileMode {
                read: false,
                write: true,
                append: false,
                ..mode
            };
            if let Some(file) = attempt(self.host.open_file(path, preparing))? {
                self.host.close_file(file);
            }
            (mode.create, mode.truncate) = (false, false);
        }
        let Some(file) = attempt(self.host.open_file(path, mode))? else {
            return Ok(None);
        };
        let table = &mut self.descriptors.0;
        table.resize(table.len().max(lowest + 1), None);
        table[lowest] = Some(Target::File(file, mode));
        Ok(Some(lowest as u64))
    }

    fn read_descriptor(&mut self, descriptor: u64, buffer: &mut [u8], meter: &mut Meter) -> Answer {
        let count = match self.target(descriptor) {
            Some(Target::Input) => Some(self.read_waiting_input(buffer, meter)?),
            Some(Target::File(file, mode)) if mode.read => {
                self.read_in_parts(file, buffer, meter)?
            }
            _ => None,
        };
        meter.spend_on_bytes(count.unwrap_or(0));
        Ok(count.map(|count| count as u64))
    }

    /// Fills `buffer`, but stops early where the host gave less than it was asked for.
    fn read_waiting_input(&mut self, buffer: &mut [u8], meter: &Meter) -> Trapped<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            let waiting = self.peek(Input::Standard, meter)?;
            let count = waiting.len().min(buffer.len() - filled);
            buffer[filled..][..count].copy_from_slice(&waiting[..count]);
            self.consume(Input::Standard, count);
            filled += count;
            if count == 0 || self.input.bytes.len() < CHUNK {
                break;
            }
        }
        Ok(filled)
    }

    fn read_in_parts(
        &mut self,
        file: FileHandle,
        buffer: &mut [u8],
        meter: &Meter,
    ) -> Trapped<Option<usize>> {
        let mut filled = 0;
        for part in buffer.chunks_mut(LARGEST_TRANSFER) {
            meter.check_clock()?;
            let Some(count) = attempt(self.host.read_file(file, part))? else {
                return Ok((filled > 0).then_some(filled));
            };
            filled += count;
            if count < part.len() {
                break;
            }
        }
        Ok(Some(filled))
    }

    fn write_in_parts(
        &mut self,
        file: FileHandle,
        bytes: &[u8],
        meter: &Meter,
    ) -> Trapped<Option<()>> {
        for part in bytes.chunks(LARGEST_TRANSFER) {
            meter.check_clock()?;
            if attempt(self.host.write_file(file, part))?.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(()))
    }

    fn write_descriptor(&mut self, descriptor: u64, bytes: &[u8], meter: &mut Meter) -> Answer {
        let written = match self.target(descriptor) {
            Some(Target::Output) => Some(self.write(bytes, meter)?),
            Some(Target::File(file, mode)) if mode.write => {
                meter.spend_on_bytes(bytes.len());
                let (allowed, verdict) = self.ration(bytes);
                let written = self.write_in_parts(file, allowed, meter)?;
                verdict?;
                written
            }
            _ => None,
        };
        Ok(written.map(|()| bytes.len() as u64))
    }

    fn seek_descriptor(&mut self, descriptor: u64, offset: i64, whence: u64) -> Answer {
        let to = match whence {
            0 if offset >= 0 => SeekFrom::Start(offset as u64),
            1 => SeekFrom::Current(offset),
            2 => SeekFrom::End(offset),
            _ => return Ok(None),
        };
        match self.target(descriptor) {
            Some(Target::File(file, _)) => attempt(self.host.seek_file(file, to)),
            _ => Ok(None),
        }
    }

    fn close_descriptor(&mut self, descriptor: u64) -> Option<u64> {
        if let Target::File(file, _) = self.target(descriptor)? {
            self.host.close_file(file);
        }
        self.descriptors.0[descriptor as usize] = None;
        Some(0)
    }

    pub(super) fn close_descriptors(&mut self) {
        for descriptor in 0..self.descriptors.0.len() {
            self.close_descriptor(descriptor as u64);
        }
    }
}
