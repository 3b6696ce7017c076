//! The protocol's ways to name files and places in them.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use crate::source::{SourceMap, Span};

/// What a position's `character` counts.
#[derive(Clone, Copy, Default)]
pub(super) enum Columns {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Columns {
    /// The first of the client's encodings that is known, or else the protocol's default.
    pub fn agreed(offered: &Value) -> Self {
        let known = |name: &Value| {
            let all = [Columns::Utf8, Columns::Utf16, Columns::Utf32];
            all.into_iter().find(|it| name == it.name())
        };
        items(offered).find_map(known).unwrap_or_default()
    }

    pub fn name(self) -> &'static str {
        match self {
            Columns::Utf8 => "utf-8",
            Columns::Utf16 => "utf-16",
            Columns::Utf32 => "utf-32",
        }
    }

    fn width(self, letter: char) -> usize {
        match self {
            Columns::Utf8 => letter.len_utf8(),
            Columns::Utf16 => letter.len_utf16(),
            Columns::Utf32 => 1,
        }
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(self, text: &str, position: &Value) -> Option<usize> {
        let (line, column) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| match bytes[at] {
            b'\r' => bytes.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        let mut starts =
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
        let mut offset = starts.nth(line.try_into().ok()?).unwrap_or(text.len());
        let mut passed = 0;
        for letter in text[offset..].chars() {
            passed += self.width(letter) as u64;
            if passed > column || matches!(letter, '\r' | '\n') {
                break;
            }
            offset += letter.len_utf8();
        }
        Some(offset)
    }

    pub fn offsets(self, text: &str, range: &Value) -> Option<std::ops::Range<usize>> {
        let (start, end) = (
            self.offset(text, &range["start"])?,
            self.offset(text, &range["end"])?,
        );
        Some(start.min(end)..end.max(start))
    }

    pub fn range(self, span: Span, sources: &SourceMap) -> Value {
        let file = sources.file(span.file);
        let position = |offset: u32| {
            let before = &file.text()[file.line_around(offset).0 as usize..offset as usize];
            let character: usize = before.chars().map(|letter| self.width(letter)).sum();
            json!({ "line": file.position(offset).line - 1, "character": character })
        };
        json!({ "start": position(span.start), "end": position(span.end) })
    }

    pub fn edit(self, span: Span, text: &str, sources: &SourceMap) -> Value {
        json!({ "range": self.range(span, sources), "newText": text })
    }
}

/// The elements of an array. Anything else has none.
pub(super) fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

/// A document that is no file, such as `untitled:1`, gets a path that names none.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else {
        return utf8_percent_encode(uri, NON_ALPHANUMERIC)
            .to_string()
            .into();
    };
    let decoded = percent_decode_str(rest).decode_utf8_lossy();
    let local = ["//localhost/", "///"]
        .iter()
        .find_map(|it| decoded.strip_prefix(it));
    match local {
        Some(path) if cfg!(windows) => path.into(),
        Some(path) => format!("/{path}").into(),
        None => decoded.into_owned().into(),
    }
}

pub(super) fn uri_of(path: &Path) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b':')
        .remove(b'.')
        .remove(b'-')
        .remove(b'_')
        .remove(b'~');
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = path
            .replace(r"\\?\UNC\", "//")
            .replace(r"\\?\", "/")
            .replace('\\', "/");
    }
    let slashes = if path.starts_with("//") { "" } else { "//" };
    format!("file:{slashes}{}", utf8_percent_encode(&path, ESCAPED))
}
