//! Source files: their decoded text, and places in them.

mod decode;
mod lines;
mod paths;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::OnceLock;

pub(crate) use decode::{Encoding, read, read_bytes, read_file, unreadable};
use lines::LineIndex;
pub(crate) use paths::{file_name, identity};

/// A file of a [`SourceMap`]. Files are numbered from 0 in the order they were added.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(pub u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn start_of(file: FileId) -> Span {
        Span {
            file,
            start: 0,
            end: 0,
        }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end.max(self.end),
            ..self
        }
    }

    pub fn at_start(self) -> Span {
        Span {
            end: self.start,
            ..self
        }
    }

    pub fn at_end(self) -> Span {
        Span {
            start: self.end,
            ..self
        }
    }

    /// Its last byte, such as the `}` of a block.
    pub fn last_byte(self) -> Span {
        Span {
            start: self.end - 1,
            ..self
        }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Debug)]
pub(crate) struct SourceFile {
    name: String,
    shown_path: String,
    text: Cow<'static, str>,
    library: bool,
    lines: OnceLock<LineIndex>,
}

impl SourceFile {
    /// The name to store in bytecode: relative to the main file's folder, and never absolute.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path as the user would type it, for the compiler's own messages.
    pub fn shown_path(&self) -> &str {
        &self.shown_path
    }

    /// The decoded text, with its line endings as written.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_library(&self) -> bool {
        self.library
    }

    /// Takes logarithmic time, however long the line is.
    pub fn position(&self, offset: u32) -> Position {
        self.lines().position(offset)
    }

    /// The offsets at which the line around `offset` starts and, before its line ending, ends.
    pub fn line_around(&self, offset: u32) -> (u32, u32) {
        let (start, next) = self.lines().line_around(offset);
        let line = &self.text[start as usize..next.map_or(self.text.len(), |next| next as usize)];
        (
            start,
            start + line.trim_end_matches(['\r', '\n']).len() as u32,
        )
    }

    /// The kind that its first line has, for a fix that adds a line.
    pub fn line_ending(&self) -> &'static str {
        let rest = &self.text[self.text.find(['\r', '\n']).unwrap_or(0)..];
        ["\r\n", "\r"]
            .into_iter()
            .find(|it| rest.starts_with(it))
            .unwrap_or("\n")
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::new(&self.text))
    }
}

/// The texts that an editor holds, by [`identity`].
pub(crate) type Unsaved = BTreeMap<PathBuf, String>;

/// Every file of one compilation.
#[derive(Debug, Default)]
pub(crate) struct SourceMap {
    files: Vec<SourceFile>,
    /// How much text counts against [`crate::limits::SOURCE_BYTES`].
    bytes: u64,
    /// The only folders from under which files may be linked, if they are confined.
    permitted: Option<Vec<PathBuf>>,
    unsaved: Unsaved,
}

impl SourceMap {
    pub fn with_unsaved(unsaved: Unsaved) -> Self {
        SourceMap {
            unsaved,
            ..SourceMap::default()
        }
    }

    /// The number that the next file to be added will get.
    pub fn next_file(&self) -> FileId {
        FileId(self.files.len() as u32)
    }

    pub fn files(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    pub fn add(&mut self, name: String, shown_path: String, text: String) -> FileId {
        self.push(name, shown_path, Cow::Owned(text), false)
    }

    pub fn add_library(&mut self, name: &str, text: &'static str) -> FileId {
        self.push(name.to_owned(), name.to_owned(), Cow::Borrowed(text), true)
    }

    fn push(
        &mut self,
        name: String,
        shown_path: String,
        text: Cow<'static, str>,
        library: bool,
    ) -> FileId {
        self.files.push(SourceFile {
            name,
            shown_path,
            text,
            library,
            lines: OnceLock::new(),
        });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Position {
        self.file(span.file).position(span.start)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text()[span.range()]
    }

    /// The whole lines that `span` touches.
    pub fn whole_lines(&self, span: Span) -> Span {
        let file = self.file(span.file);
        let start = file.line_around(span.start).0;
        Span {
            start,
            end: file.line_around(span.end).1.max(span.end),
            ..span
        }
    }
}
