//! The parser kit that every language shares: tokens in, a lossless rowan tree out.

mod builder;
mod kinds;
pub(crate) mod lexing;
mod parser;
pub(crate) mod pratt;
mod reader;
pub(crate) mod report;
mod tree;
pub(crate) mod wording;

use std::fmt::Debug;
use std::hash::Hash;
use std::num::NonZeroU32;
use std::path::Path;

pub(crate) use kinds::{Vocabulary, kinds, pack};
pub(crate) use parser::{Marker, Parser};
pub(crate) use reader::Reader;
pub(crate) use tree::{Element, Tree};

use crate::diagnostics::{Code, Diagnostics};
use crate::source::{FileId, SourceMap, Span};
use report::{Damage, SyntaxErrors};

/// A language's kinds of token and node.
pub(crate) trait SyntaxKind: Copy + Eq + Hash + Debug + 'static {
    /// What the parser sees past the last token.
    const END: Self;
    /// A node around text that could not be parsed, or an empty one where something is missing.
    const ERROR: Self;
    /// Trivia: whatever lies between tokens.
    const SPACE: Self;
    /// Trivia: the written name of a macro, which follows the tokens that replace it.
    const REPLACED: Option<Self>;

    fn from_raw(raw: u16) -> Self;
    fn to_raw(self) -> u16;
    /// Whether the grammar passes over it, like spaces and comments.
    fn is_trivia(self) -> bool;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<K> {
    pub kind: K,
    pub start: u32,
    pub end: u32,
    /// For a token that a macro gave, its text's number, from 1, in [`Tokens::replacements`].
    /// Its range is then that of the macro's name, and it takes no room in the tree.
    pub replacement: Option<NonZeroU32>,
}

/// A file's tokens, with all trivia but the spaces between them.
pub(crate) struct Tokens<'a, K> {
    pub file: FileId,
    pub text: &'a str,
    pub tokens: &'a [Token<K>],
    pub replacements: &'a [Box<str>],
}

impl<'a, K> Tokens<'a, K> {
    pub fn text_of(&self, token: &Token<K>) -> &'a str {
        match token.replacement {
            Some(index) => &self.replacements[index.get() as usize - 1],
            None => &self.text[token.start as usize..token.end as usize],
        }
    }

    pub fn span_of(&self, token: &Token<K>) -> Span {
        Span {
            file: self.file,
            start: token.start,
            end: token.end,
        }
    }
}

/// Adds a file of the program, or past the limit on source reports it and adds it empty.
pub(crate) fn add_file(
    name: &str,
    path: &Path,
    text: String,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> FileId {
    sources
        .add_within_limit(name, path, text)
        .unwrap_or_else(|(span, message)| {
            diagnostics.report(Code::LimitExceeded, span, message);
            span.file
        })
}

/// Lexes and parses a file of a language that has no macros.
pub(crate) fn parse_file<K>(
    file: FileId,
    sources: &SourceMap,
    diagnostics: &mut Diagnostics,
    lex: fn(&str, FileId, &mut SyntaxErrors) -> Vec<Token<K>>,
    parse: for<'a> fn(Tokens<'a, K>, SyntaxErrors<'a>) -> Tree<K>,
) -> Tree<K> {
    let (text, damage) = (sources.file(file).text(), &mut Damage::default());
    let mut errors = SyntaxErrors {
        sources,
        diagnostics,
        damage,
    };
    let tokens = &lex(text, file, &mut errors);
    parse(
        Tokens {
            file,
            text,
            tokens,
            replacements: &[],
        },
        errors,
    )
}
