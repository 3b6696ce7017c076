//! Evo's front end: from modules and their interfaces to the typed tree.

mod check;
mod kind;
mod lexer;
mod literal;
mod loader;
mod newlines;
mod parser;

use std::path::{Path, PathBuf};

use bumpalo::Bump;

use crate::diagnostics::Diagnostics;
use crate::language::FrontEnd;
use crate::source::{FileId, SourceMap};
use crate::stages::Listing;
use crate::tree::Program;

/// A program whose modules have been read and parsed.
pub(crate) struct Parsed {
    modules: Vec<loader::Module>,
    /// Whether every file was found, and has no syntax error.
    is_sound: bool,
}

impl Parsed {
    pub fn new(
        path: &Path,
        text: String,
        search: &[PathBuf],
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        Parsed {
            modules: loader::load(path, text, search, sources, diagnostics),
            is_sound: diagnostics.error_count() == 0,
        }
    }
}

impl FrontEnd for Parsed {
    fn list(&self, listing: &mut Listing, sources: &SourceMap) {
        let units =
            (self.modules.iter()).flat_map(|it| it.interface.iter().chain([&it.implementation]));
        for unit in units.filter(|unit| unit.file() == FileId(0)) {
            listing.parsed(&unit.tree, sources);
        }
    }

    fn check<'a>(
        &'a self,
        sources: &'a SourceMap,
        arena: &'a Bump,
        diagnostics: &mut Diagnostics,
    ) -> Option<Program<'a>> {
        (self.is_sound).then(|| check::check(&self.modules, sources, arena, diagnostics))?
    }
}
