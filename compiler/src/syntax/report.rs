//! Keeps one mistake from giving several messages.
//!
//! A line holds at most one syntax error. The text that such an error may have garbled is
//! remembered as damaged, and the checker says nothing about it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::source::{FileId, SourceMap, Span};

/// From each stretch's file and start to its end. Stretches do not overlap.
#[derive(Default)]
pub(crate) struct Stretches(BTreeMap<(FileId, u32), u32>);

impl Stretches {
    fn last_touching(&self, span: Span) -> Option<(u32, u32)> {
        let (&(file, start), &end) = self.0.range(..=(span.file, span.end)).next_back()?;
        (file == span.file && end >= span.start).then_some((start, end))
    }

    pub fn add(&mut self, mut span: Span) {
        while let Some((start, end)) = self.last_touching(span) {
            self.0.remove(&(span.file, start));
            span = Span {
                start: span.start.min(start),
                end: span.end.max(end),
                ..span
            };
        }
        self.0.insert((span.file, span.start), span.end);
    }
}

#[derive(Default)]
pub(crate) struct Damage {
    stretches: Stretches,
    /// Functions with a block that lacks its end. Only their scopes and jumps are in doubt.
    pub unclosed: Stretches,
    /// Lower-case names that damaged text may have meant to declare.
    names: FxHashSet<String>,
    /// The declarations may have been misread, so what a name means is in doubt.
    pub unsound: bool,
    /// Statements stand outside any function, perhaps for want of `main`.
    pub has_stray_statement: bool,
    /// So much is missing that even further syntax errors would be nonsense.
    pub fatal: bool,
}

impl Damage {
    pub fn is_empty(&self) -> bool {
        self.stretches.0.is_empty()
    }

    pub fn touches(&self, span: Span) -> bool {
        self.stretches.last_touching(span).is_some()
    }

    /// Whether a syntax error could be the cause of what the checker has found.
    pub fn explains(&self, code: Code, span: Span) -> bool {
        use Code::*;
        let stands_alone = matches!(
            code,
            TypeMismatch
                | BadOperand
                | BadCast
                | NotAssignable
                | NoAddress
                | WholeArray
                | WrongAccessOperator
                | BadFormat
                | MissingLink
                | MissingReturn
                | BadReturn
                | JumpOutsideLoop
                | DuplicateCase
                | BadFor
                | LimitExceeded
        );
        let needs_blocks = matches!(
            code,
            Duplicate | MissingReturn | JumpOutsideLoop | DuplicateCase
        );
        self.touches(span)
            || self.unsound && !stands_alone
            || needs_blocks && self.unclosed.last_touching(span).is_some()
    }

    pub fn add(&mut self, span: Span) {
        self.stretches.add(span);
    }

    pub fn may_declare(&self, name: &str) -> bool {
        self.names.contains(&name.to_ascii_lowercase())
    }
}

pub(crate) struct SyntaxErrors<'a> {
    pub sources: &'a SourceMap,
    pub diagnostics: &'a mut Diagnostics,
    pub damage: &'a mut Damage,
}

impl SyntaxErrors<'_> {
    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        let line = self.sources.whole_lines(span.at_start());
        if self.damage.fatal || self.damage.touches(line) {
            return self.diagnostics.discard(code);
        }
        self.damage.add(line);
        let words = self
            .sources
            .text(line)
            .split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        self.damage.names.extend(words.map(str::to_ascii_lowercase));
        self.diagnostics.report(code, span, message)
    }

    /// An error after which no other is worth reading.
    pub fn fatal(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        if std::mem::replace(&mut self.damage.fatal, true) {
            return self.diagnostics.discard(code);
        }
        self.diagnostics.report(code, span, message)
    }

    pub fn warning(
        &mut self,
        code: Code,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.diagnostics.report(code, span, message)
    }

    /// Whether no error has shown this name yet.
    pub fn is_new_name(&self, name: &str) -> bool {
        !self.damage.may_declare(name)
    }
}
