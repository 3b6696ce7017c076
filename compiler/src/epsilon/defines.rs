//! The table of `define`s, and their expansion.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use super::editor::{NameKind, NameUse, Named, Names};
use super::kind::Kind;
use crate::diagnostics::{Code, Diagnostic};
use crate::limits;
use crate::names::with_folded;
use crate::source::{SourceMap, Span};
use crate::syntax::Token;
use crate::syntax::report::SyntaxErrors;

struct Define {
    name: Span,
    /// Each token's kind, and its text's index in [`Defines::texts`].
    body: Vec<(Kind, u32)>,
    expanding: bool,
}

#[derive(Default)]
pub(super) struct Defines {
    by_name: FxHashMap<Box<str>, usize>,
    all: Vec<Define>,
    pub texts: Vec<Box<str>>,
    /// Each written name that was replaced, and the name in its `define`.
    uses: Vec<(Span, Span)>,
    expanded: usize,
}

impl Defines {
    pub fn add(&mut self, name: Span, body: &[Token<Kind>], errors: &mut SyntaxErrors) {
        let sources = errors.sources;
        let text_of = |token: &Token<Kind>| {
            sources.text(Span {
                start: token.start,
                end: token.end,
                ..name
            })
        };
        let written = sources.text(name);
        if let Some(earlier) = self.find(written).map(|index| &self.all[index]) {
            let same = |(&(kind, text), token): (&(Kind, u32), &Token<Kind>)| match kind {
                Kind::Text | Kind::Character => *self.texts[text as usize] == *text_of(token),
                _ => self.texts[text as usize].eq_ignore_ascii_case(text_of(token)),
            };
            if earlier.body.len() != body.len() || !earlier.body.iter().zip(body).all(same) {
                errors
                    .error(
                        Code::Redefined,
                        name,
                        format!("`{written}` is already defined as something else"),
                    )
                    .related(earlier.name, "first defined here")
                    .help("remove one of the two, or give it another name");
            }
            return;
        }
        let first = self.texts.len() as u32;
        self.texts
            .extend(body.iter().map(|token| Box::from(text_of(token))));
        self.by_name
            .insert(written.to_ascii_lowercase().into(), self.all.len());
        let body = body.iter().map(|token| token.kind).zip(first..).collect();
        self.all.push(Define {
            name,
            body,
            expanding: false,
        });
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    fn find(&self, name: &str) -> Option<usize> {
        with_folded(name, |folded| self.by_name.get(folded).copied())
    }

    /// Adds the name `token`, which stands at `span`, to `output`, after its replacement if it has one.
    pub fn expand(
        &mut self,
        token: Token<Kind>,
        span: Span,
        output: &mut Vec<Token<Kind>>,
        errors: &mut SyntaxErrors,
    ) {
        let Some(outermost) = self.find(errors.sources.text(span)) else {
            return output.push(token);
        };
        self.uses.push((span, self.all[outermost].name));
        self.all[outermost].expanding = true;
        // Each define being expanded, and how far through its body.
        let mut stack = vec![(outermost, 0)];
        while let Some((define, next)) = stack.last_mut() {
            let within_limit = self.expanded <= limits::EXPANDED_TOKENS;
            let Some(&(kind, text)) = self.all[*define].body.get(*next).filter(|_| within_limit)
            else {
                self.all[*define].expanding = false;
                stack.pop();
                continue;
            };
            *next += 1;
            self.expanded += 1;
            let inner = if kind.is_name() {
                self.find(&self.texts[text as usize])
            } else {
                None
            };
            match inner.filter(|&inner| !self.all[inner].expanding) {
                Some(inner) => {
                    self.all[inner].expanding = true;
                    stack.push((inner, 0));
                }
                None => output.push(Token {
                    kind,
                    replacement: NonZeroU32::new(text + 1),
                    ..token
                }),
            }
        }
        if self.expanded > limits::EXPANDED_TOKENS {
            let message = format!(
                "the program's defines expand to more than {} tokens",
                limits::EXPANDED_TOKENS
            );
            errors
                .fatal(Code::LimitExceeded, span, message)
                .help("use constants or functions instead");
        }
        output.push(Token {
            kind: Kind::DefinedName,
            ..token
        });
    }

    /// Adds each `define` and its uses to what an editor is told.
    pub fn add_names(&self, names: &mut Names, sources: &SourceMap) {
        let named = |declared: Span| {
            let line = declared.to(sources.whole_lines(declared));
            Named {
                name: sources.text(declared).to_owned(),
                kind: NameKind::Define,
                description: format!("define {}", sources.text(line)),
                size: None,
                declared,
                origin: declared,
            }
        };
        let declarations = self.all.iter().map(|define| (define.name, define.name));
        let uses = declarations.chain(self.uses.iter().copied());
        names.uses.extend(uses.map(|(span, declared)| NameUse {
            span,
            meaning: named(declared),
        }));
        // Keywords come last wherever any name can stand.
        if let Some(at) = names
            .completions
            .iter()
            .position(|it| it.kind == NameKind::Keyword)
        {
            names
                .completions
                .splice(at..at, self.all.iter().map(|define| named(define.name)));
        }
    }

    /// Names the `define` in each diagnostic that lies within a replacement.
    pub fn explain(&self, diagnostics: &mut [Diagnostic]) {
        if diagnostics.is_empty() {
            return;
        }
        let mut uses = self.uses.clone();
        uses.sort_unstable();
        let around = |span: Span| {
            let after = uses
                .partition_point(|(used, _)| (used.file, used.start) <= (span.file, span.start));
            uses[..after]
                .last()
                .filter(|(used, _)| used.contains(span) && span.start < used.end)
        };
        for diagnostic in diagnostics {
            if let Some(&(used, defined)) = around(diagnostic.span) {
                diagnostic.span = used;
                diagnostic.fix = None;
                diagnostic.related(
                    defined,
                    "this `define` replaces the name, in any letter case",
                );
            }
        }
    }
}
