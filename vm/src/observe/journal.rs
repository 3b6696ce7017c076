//! A host that remembers the world's answers, so that a run can be repeated without touching it.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, Read, SeekFrom};
use std::time::Instant;

use crate::{FileHandle, FileMode, Host, SystemHost};

/// Where the program's input comes from.
pub(crate) enum Input {
    Standard,
    /// The standard input, but never past the end of a line, since commands may follow.
    SharedLines,
    File(File),
}

/// What the world said to one request.
#[derive(Clone)]
enum Answer {
    Bytes(Vec<u8>),
    Number(u64),
    Failed(io::ErrorKind, String),
}

pub(super) struct Journal {
    system: SystemHost,
    input: Input,
    answers: Vec<Answer>,
    /// The most bytes of output that any pass has written.
    output_length: u64,
    /// If set, new output is also added here.
    pub copy_of_output: Option<Vec<u8>>,
    /// Whether the output so far stops in the middle of a line.
    pub line_is_open: bool,
    pub has_used_files: bool,
}

/// One pass over a journal. Once it is past the end, it asks the real world and adds to it.
pub(super) struct Pass<'a> {
    journal: &'a RefCell<Journal>,
    next: usize,
    output_length: u64,
}

impl Journal {
    pub fn new(input: Input) -> Self {
        Self {
            system: SystemHost::new(),
            input,
            answers: Vec::new(),
            output_length: 0,
            copy_of_output: None,
            line_is_open: false,
            has_used_files: false,
        }
    }

    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.input {
            Input::Standard => self.system.read_input(buffer),
            Input::File(file) => file.read(buffer),
            Input::SharedLines => {
                let mut line = Vec::new();
                let mut limited = io::stdin().lock().take(buffer.len() as u64);
                limited.read_until(b'\n', &mut line)?;
                line.as_slice().read(buffer)
            }
        }
    }
}

impl<'a> Pass<'a> {
    pub fn new(journal: &'a RefCell<Journal>) -> Self {
        Self {
            journal,
            next: 0,
            output_length: 0,
        }
    }

    fn answer(
        &mut self,
        ask: impl FnOnce(&mut Journal) -> io::Result<Answer>,
    ) -> io::Result<Answer> {
        let mut journal = self.journal.borrow_mut();
        if self.next == journal.answers.len() {
            let failed = |error: io::Error| Answer::Failed(error.kind(), error.to_string());
            let answer = ask(&mut journal).unwrap_or_else(failed);
            journal.answers.push(answer);
        }
        self.next += 1;
        match journal.answers[self.next - 1].clone() {
            Answer::Failed(kind, text) => Err(io::Error::new(kind, text)),
            answer => Ok(answer),
        }
    }

    fn number(&mut self, ask: impl FnOnce(&mut SystemHost) -> io::Result<u64>) -> io::Result<u64> {
        match self.answer(|journal| ask(&mut journal.system).map(Answer::Number))? {
            Answer::Number(number) => Ok(number),
            _ => Err(strayed()),
        }
    }

    fn bytes(
        &mut self,
        buffer: &mut [u8],
        read: impl FnOnce(&mut Journal, &mut [u8]) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let ask = |journal: &mut Journal| {
            read(journal, buffer).map(|count| Answer::Bytes(buffer[..count].to_vec()))
        };
        match self.answer(ask)? {
            Answer::Bytes(bytes) => bytes.as_slice().read(buffer),
            _ => Err(strayed()),
        }
    }
}

fn strayed() -> io::Error {
    io::Error::other("the replay differs from the first run")
}

impl Host for Pass<'_> {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes(buffer, Journal::read_input)
    }

    /// Goes by the count of bytes, since passes flush at different moments.
    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut journal = self.journal.borrow_mut();
        let repeated = (journal.output_length - self.output_length).min(bytes.len() as u64);
        self.output_length += bytes.len() as u64;
        let new = &bytes[repeated as usize..];
        let Some(&last) = new.last() else {
            return Ok(());
        };
        journal.output_length = self.output_length;
        journal.line_is_open = last != b'\n';
        if let Some(copy) = &mut journal.copy_of_output {
            copy.extend_from_slice(new);
        }
        journal.system.write_output(new)
    }

    fn output_is_interactive(&self) -> bool {
        self.journal.borrow().system.output_is_interactive()
    }

    fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.journal.borrow_mut().system.set_deadline(deadline);
    }

    fn open_file(&mut self, path: &str, mode: FileMode) -> io::Result<FileHandle> {
        self.journal.borrow_mut().has_used_files = true;
        self.number(|system| Ok(system.open_file(path, mode)?.0))
            .map(FileHandle)
    }

    fn read_file(&mut self, file: FileHandle, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes(buffer, |journal, buffer| {
            journal.system.read_file(file, buffer)
        })
    }

    fn write_file(&mut self, file: FileHandle, bytes: &[u8]) -> io::Result<()> {
        self.number(|system| system.write_file(file, bytes).map(|()| 0))
            .map(drop)
    }

    fn seek_file(&mut self, file: FileHandle, to: SeekFrom) -> io::Result<u64> {
        self.number(|system| system.seek_file(file, to))
    }

    fn close_file(&mut self, file: FileHandle) {
        let _ = self.number(|system| {
            system.close_file(file);
            Ok(0)
        });
    }

    fn clock(&mut self) -> f64 {
        self.number(|system| Ok(system.clock().to_bits()))
            .map_or(0.0, f64::from_bits)
    }

    fn time(&mut self) -> i64 {
        self.number(|system| Ok(system.time() as u64)).unwrap_or(0) as i64
    }
}
