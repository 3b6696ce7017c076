//! Epsilon's front end: from source files to the typed tree.

mod check;
mod defines;
pub(crate) mod editor;
mod format;
mod kind;
mod lexer;
mod library;
mod literal;
mod loader;
mod newlines;
mod parser;

use std::path::{Path, PathBuf};

use bumpalo::Bump;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::language::FrontEnd;
use crate::source::{SourceMap, Span};
use crate::stages::Listing;
use crate::tree::Program;
pub(crate) use format::{Unformatted, format};

/// A program whose files have been read and parsed.
pub(crate) struct Parsed {
    loaded: loader::Loaded,
    /// A place in the library, for code that the checker writes.
    nowhere: Span,
}

impl Parsed {
    /// `text` is that of the main file, which becomes file 0. Links are sought beside `path`, then in `search`.
    pub fn new(
        path: &Path,
        text: String,
        search: &[PathBuf],
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let loaded = loader::load(
            path,
            text,
            loader::Links::Follow(search),
            sources,
            diagnostics,
        );
        Parsed {
            loaded,
            nowhere: Span::start_of(sources.add_library("library/start.eps", "")),
        }
    }

    fn check_with_names<'a>(
        &'a self,
        sources: &'a SourceMap,
        arena: &'a Bump,
        diagnostics: &mut Diagnostics,
        names: Option<&mut editor::Names>,
    ) -> Option<Program<'a>> {
        if self.loaded.damage.fatal {
            return None;
        }
        check::check(
            &self.loaded,
            sources,
            self.nowhere,
            arena,
            diagnostics,
            names,
        )
    }
}

impl FrontEnd for Parsed {
    fn list(&self, listing: &mut Listing, sources: &SourceMap) {
        // The main file comes after all that it links.
        if let Some(main) = self.loaded.trees.last() {
            listing.parsed(main, sources);
        }
    }

    fn check<'a>(
        &'a self,
        sources: &'a SourceMap,
        arena: &'a Bump,
        diagnostics: &mut Diagnostics,
    ) -> Option<Program<'a>> {
        self.check_with_names(sources, arena, diagnostics, None)
    }

    fn explain(&self, diagnostics: &mut [Diagnostic]) {
        self.loaded.explain(diagnostics);
    }
}

/// Whether a file of this name could hold Epsilon.
pub(crate) fn may_be_source(path: &Path) -> bool {
    path.extension().is_none_or(|ending| {
        ending.eq_ignore_ascii_case("eps") || ending.eq_ignore_ascii_case("epsilon")
    })
}
