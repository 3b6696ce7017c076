//! The host that is the real machine.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};

use super::{FileHandle, FileMode, Host};

/// How long a call may wait even after the deadline, so that the last output is not lost.
const GRACE: Duration = Duration::from_millis(200);

type Job = Box<dyn FnOnce() + Send>;

/// The process's standard input and output, its files and its clocks.
#[derive(Debug)]
pub struct SystemHost {
    pub(super) folder: PathBuf,
    files: BTreeMap<u64, Arc<File>>,
    opened: u64,
    started: Instant,
    deadline: Option<Instant>,
    /// Makes the calls that may block, so that this thread can stop waiting at the deadline.
    worker: Option<mpsc::Sender<Job>>,
}

impl Default for SystemHost {
    fn default() -> Self {
        Self::new()
    }
}

impl SystemHost {
    /// Its clock starts now.
    pub fn new() -> Self {
        Self {
            folder: PathBuf::new(),
            files: BTreeMap::new(),
            opened: 0,
            started: Instant::now(),
            deadline: None,
            worker: None,
        }
    }

    fn before_deadline<T: Send + 'static>(
        &mut self,
        call: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let Some(deadline) = self.deadline else {
            return call();
        };
        let worker = match self.worker.take() {
            Some(worker) => worker,
            None => {
                let (worker, jobs) = mpsc::channel::<Job>();
                let thread = std::thread::Builder::new().stack_size(256 << 10);
                thread.spawn(move || jobs.into_iter().for_each(|job| job()))?;
                worker
            }
        };
        let (answer, answered) = mpsc::channel();
        worker
            .send(Box::new(move || drop(answer.send(call()))))
            .map_err(|_| io::ErrorKind::Other)?;
        let patience = deadline
            .saturating_duration_since(Instant::now())
            .max(GRACE);
        // A worker that is stuck is left behind.
        let result = answered
            .recv_timeout(patience)
            .map_err(|_| io::ErrorKind::TimedOut)?;
        self.worker = Some(worker);
        result
    }

    fn read_from(
        &mut self,
        mut source: impl Read + Send + 'static,
        buffer: &mut [u8],
    ) -> io::Result<usize> {
        if self.deadline.is_none() {
            return source.read(buffer);
        }
        let mut own = vec![0; buffer.len()];
        let (count, own) = self.before_deadline(move || Ok((source.read(&mut own)?, own)))?;
        buffer[..count].copy_from_slice(&own[..count]);
        Ok(count)
    }

    fn write_to(&mut self, mut sink: impl Write + Send + 'static, bytes: &[u8]) -> io::Result<()> {
        let mut write = move |bytes: &[u8]| sink.write_all(bytes).and_then(|()| sink.flush());
        if self.deadline.is_none() {
            return write(bytes);
        }
        let own = bytes.to_vec();
        self.before_deadline(move || write(&own))
    }

    /// Writes a report to the standard error, which may be a full pipe too. If even that cannot be
    /// written, the exit status still tells.
    pub(crate) fn complain(&mut self, text: String) {
        let _ = self.before_deadline(move || anstream::stderr().write_all(text.as_bytes()));
    }

    /// Writes a whole file. A pipe is waited for only until the deadline, but a slow disk for as
    /// long as it takes.
    pub(crate) fn save(&mut self, path: &Path, text: String) -> io::Result<()> {
        if path.is_file() || !path.exists() {
            return std::fs::write(path, text);
        }
        let path = path.to_owned();
        self.before_deadline(move || std::fs::write(path, text))
    }

    /// Writes to the standard error, and waits no longer than the deadline allows.
    pub(crate) fn write_log(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_to(io::stderr(), bytes)
    }

    fn file(&self, handle: FileHandle) -> io::Result<Arc<File>> {
        Ok(Arc::clone(
            self.files.get(&handle.0).ok_or(io::ErrorKind::NotFound)?,
        ))
    }
}

impl Host for SystemHost {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_from(io::stdin(), buffer)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        // A Windows console refuses bytes that are not UTF-8.
        if cfg!(windows) && self.output_is_interactive() {
            return self.write_to(io::stdout(), String::from_utf8_lossy(bytes).as_bytes());
        }
        self.write_to(io::stdout(), bytes)
    }

    fn output_is_interactive(&self) -> bool {
        io::stdout().is_terminal()
    }

    fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    fn open_file(&mut self, path: &str, mode: FileMode) -> io::Result<FileHandle> {
        let path = self.folder.join(path);
        let mut options = OpenOptions::new();
        options
            .read(mode.read)
            .write(mode.write)
            .append(mode.append)
            .create(mode.create)
            .truncate(mode.truncate);
        let file = self.before_deadline(move || options.open(path))?;
        if file.metadata()?.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        self.opened += 1;
        self.files.insert(self.opened, Arc::new(file));
        Ok(FileHandle(self.opened))
    }

    fn read_file(&mut self, file: FileHandle, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_from(self.file(file)?, buffer)
    }

    fn write_file(&mut self, file: FileHandle, bytes: &[u8]) -> io::Result<()> {
        self.write_to(self.file(file)?, bytes)
    }

    fn seek_file(&mut self, file: FileHandle, to: SeekFrom) -> io::Result<u64> {
        self.file(file)?.seek(to)
    }

    fn close_file(&mut self, file: FileHandle) {
        self.files.remove(&file.0);
    }

    fn clock(&mut self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    fn time(&mut self) -> i64 {
        SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or(0, |since| since.as_secs() as i64)
    }
}
