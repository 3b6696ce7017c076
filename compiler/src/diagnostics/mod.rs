//! Errors and warnings: one shape for every stage and every language.

mod codes;
pub(crate) mod explanations;
mod render;
mod suggest;

pub(crate) use codes::Code;
pub(crate) use render::render;
pub(crate) use suggest::{closest, closest_or_other_case};

use crate::limits;
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub span: Span,
    /// Other places that explain it, each with a few words.
    pub related: Vec<(Span, String)>,
    /// What to do, when no edit says it.
    pub help: Vec<String>,
    pub fix: Option<Fix>,
}

/// Edits to one file that remove the mistake.
#[derive(Clone, Debug)]
pub(crate) struct Fix {
    pub title: String,
    /// Each span is replaced by its text. They do not overlap.
    pub edits: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            code,
            message: message.into(),
            span,
            related: Vec::new(),
            help: Vec::new(),
            fix: None,
        }
    }

    pub fn related(&mut self, span: Span, note: impl Into<String>) -> &mut Self {
        self.related.push((span, note.into()));
        self
    }

    pub fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.help.push(text.into());
        self
    }

    pub fn fix(
        &mut self,
        title: impl Into<String>,
        span: Span,
        text: impl Into<String>,
    ) -> &mut Self {
        self.fix = Some(Fix {
            title: title.into(),
            edits: vec![(span, text.into())],
        });
        self
    }

    /// Adds an edit to the fix given last.
    pub fn and_edit(&mut self, span: Span, text: impl Into<String>) -> &mut Self {
        if let Some(fix) = &mut self.fix {
            fix.edits.push((span, text.into()));
        }
        self
    }

    /// A fix that replaces the marked text.
    pub fn replace_with(&mut self, text: &str) -> &mut Self {
        self.fix(format!("write `{text}`"), self.span, text)
    }

    pub fn did_you_mean(&mut self, name: &str) -> &mut Self {
        self.fix(format!("did you mean `{name}`?"), self.span, name)
    }
}

/// Collects diagnostics, and forgets those past [`limits::DIAGNOSTICS`].
#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    /// Takes the details of a diagnostic that is not kept.
    discarded: Option<Diagnostic>,
}

impl Diagnostics {
    /// Adds a diagnostic, and lends it out for details.
    #[cold]
    pub fn report(
        &mut self,
        code: Code,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        let count = if code.is_error() {
            &mut self.errors
        } else {
            &mut self.warnings
        };
        if *count == limits::DIAGNOSTICS {
            return self.discard(code);
        }
        *count += 1;
        self.kept.push_mut(Diagnostic::new(code, span, message))
    }

    /// Stands in for [`Self::report`] when the mistake has been reported already.
    #[cold]
    pub fn discard(&mut self, code: Code) -> &mut Diagnostic {
        self.discarded
            .insert(Diagnostic::new(code, Span::default(), ""))
    }

    /// Takes back every error with this code.
    pub fn withdraw(&mut self, code: Code) {
        self.errors -= self.kept.extract_if(.., |it| it.code == code).count();
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether more errors would be forgotten, so that costly advice can be skipped.
    pub fn is_full(&self) -> bool {
        self.errors == limits::DIAGNOSTICS
    }

    /// The diagnostics in source order, each once.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        if self.errors > 0 {
            self.kept.retain(|it| !it.code.needs_correct_program());
        }
        self.kept
            .sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        self.kept
            .dedup_by(|a, b| a.span == b.span && a.code == b.code);
        self.kept
    }
}
