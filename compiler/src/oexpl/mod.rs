//! The front end of ExpL, and of OExpL, which adds classes to it.

mod check;
mod kind;
mod lexer;
mod parser;

use std::path::Path;

use bumpalo::Bump;

use crate::diagnostics::Diagnostics;
use crate::language::FrontEnd;
use crate::source::{self, SourceMap, Span};
use crate::stages::Listing;
use crate::syntax::{self, Tree};
use crate::tree::Program;

/// A program, which is always one file.
pub(crate) struct Parsed {
    tree: Tree<kind::Kind>,
    /// A place in the library, for code that the checker writes.
    nowhere: Span,
}

impl Parsed {
    pub fn new(
        path: &Path,
        text: String,
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let file = syntax::add_file(&source::file_name(path), path, text, sources, diagnostics);
        let nowhere = Span::start_of(sources.add_library("library/start.expl", ""));
        let tree = syntax::parse_file(file, sources, diagnostics, lexer::tokens, parser::parse);
        Parsed { tree, nowhere }
    }
}

impl FrontEnd for Parsed {
    fn list(&self, listing: &mut Listing, sources: &SourceMap) {
        listing.parsed(&self.tree, sources);
    }

    fn check<'a>(
        &'a self,
        _: &'a SourceMap,
        arena: &'a Bump,
        diagnostics: &mut Diagnostics,
    ) -> Option<Program<'a>> {
        // The checker relies on a whole tree.
        (diagnostics.error_count() == 0)
            .then(|| check::check(self.tree.root(), self.nowhere, arena, diagnostics))?
    }
}
