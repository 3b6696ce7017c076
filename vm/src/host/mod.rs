//! The one interface through which a program affects the world.

mod system;

use std::io::{self, Read, SeekFrom};
use std::time::Instant;

pub use system::SystemHost;

/// A file that a host has opened, by a number of the host's choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileHandle(pub u64);

/// How to open a file. The fields mean what they do in [`std::fs::OpenOptions`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileMode {
    /// It may be read.
    pub read: bool,
    /// It may be written.
    pub write: bool,
    /// It is made if it does not exist.
    pub create: bool,
    /// It is emptied.
    pub truncate: bool,
    /// Each write goes to its end.
    pub append: bool,
}

/// Input, output, files and clocks. The VM buffers, so a host need not.
///
/// Unless it implements more, a host has no files, and its clocks stand at zero.
pub trait Host {
    /// Waits for some input, and gives how many bytes it read: 0 at the end.
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Writes all of the bytes. A failure ends the run.
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Whether someone watches the output, so that each line should reach them at once.
    fn output_is_interactive(&self) -> bool {
        false
    }

    /// Says when the run's time is up. A call that would wait longer should fail with
    /// [`io::ErrorKind::TimedOut`].
    fn set_deadline(&mut self, _deadline: Option<Instant>) {}

    /// Opens a file by the path that the program gave. The VM closes it by the end of the run.
    fn open_file(&mut self, _path: &str, _mode: FileMode) -> io::Result<FileHandle> {
        Err(no_files())
    }

    /// Gives how many bytes it read: 0 at the end.
    fn read_file(&mut self, _file: FileHandle, _buffer: &mut [u8]) -> io::Result<usize> {
        Err(no_files())
    }

    /// Writes all of the bytes.
    fn write_file(&mut self, _file: FileHandle, _bytes: &[u8]) -> io::Result<()> {
        Err(no_files())
    }

    /// Gives the new position, from the start of the file.
    fn seek_file(&mut self, _file: FileHandle, _to: SeekFrom) -> io::Result<u64> {
        Err(no_files())
    }

    /// The VM does not use the handle again.
    fn close_file(&mut self, _file: FileHandle) {}

    /// The seconds since the program started.
    fn clock(&mut self) -> f64 {
        0.0
    }

    /// The whole seconds since 1970.
    fn time(&mut self) -> i64 {
        0
    }
}

pub(crate) fn no_files() -> io::Error {
    io::Error::new(
        io::ErrorKind::PermissionDenied,
        "this run may not use files",
    )
}

/// A host that takes given input and keeps the output. Its files and clocks are the real ones;
/// [`crate::Options::allow_files`] shuts the files off.
#[derive(Debug)]
pub struct CapturingHost {
    input: io::Cursor<Vec<u8>>,
    output: Vec<u8>,
    system: SystemHost,
}

impl CapturingHost {
    /// `input` is all that the program can read from its standard input.
    pub fn new(input: impl Into<Vec<u8>>) -> Self {
        Self {
            input: io::Cursor::new(input.into()),
            output: Vec::new(),
            system: SystemHost::new(),
        }
    }

    /// Makes relative paths start from `folder`, in place of the current directory.
    pub fn in_folder(mut self, folder: impl Into<std::path::PathBuf>) -> Self {
        self.system.folder = folder.into();
        self
    }

    /// All that the program has written.
    pub fn output(&self) -> &[u8] {
        &self.output
    }
}

impl Host for CapturingHost {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.try_reserve(bytes.len())?;
        self.output.extend_from_slice(bytes);
        Ok(())
    }

    fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.system.set_deadline(deadline);
    }

    fn open_file(&mut self, path: &str, mode: FileMode) -> io::Result<FileHandle> {
        self.system.open_file(path, mode)
    }

    fn read_file(&mut self, file: FileHandle, buffer: &mut [u8]) -> io::Result<usize> {
        self.system.read_file(file, buffer)
    }

    fn write_file(&mut self, file: FileHandle, bytes: &[u8]) -> io::Result<()> {
        self.system.write_file(file, bytes)
    }

    fn seek_file(&mut self, file: FileHandle, to: SeekFrom) -> io::Result<u64> {
        self.system.seek_file(file, to)
    }

    fn close_file(&mut self, file: FileHandle) {
        self.system.close_file(file);
    }

    fn clock(&mut self) -> f64 {
        self.system.clock()
    }

    fn time(&mut self) -> i64 {
        self.system.time()
    }
}
