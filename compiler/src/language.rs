//! The source languages, and what the rest of the compiler asks of each one's front end.

use std::path::{Path, PathBuf};

use bumpalo::Bump;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::source::SourceMap;
use crate::stages::Listing;
use crate::tree::Program;
use crate::{dice, epsilon, evo, oexpl};

/// A language that compiles to the bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Epsilon, in `.eps` files and those whose ending stands for nothing else.
    Epsilon,
    /// Dice, in `.dice` files.
    Dice,
    /// ExpL and OExpL, in `.expl` files.
    Oexpl,
    /// Evo, in `.evo` files, with interfaces in `.evi` files.
    Evo,
}

const ENDINGS: &[(&str, Language)] = &[
    ("eps", Language::Epsilon),
    ("dice", Language::Dice),
    ("expl", Language::Oexpl),
    ("evo", Language::Evo),
    ("evi", Language::Evo),
];

impl Language {
    /// The language that a file's ending stands for, in any letter case.
    pub(crate) fn of(path: &Path) -> Language {
        let ending = path.extension().unwrap_or_default();
        ENDINGS
            .iter()
            .find(|(known, _)| ending.eq_ignore_ascii_case(known))
            .map_or(Language::Epsilon, |(_, language)| *language)
    }

    /// Reads and parses a program. `text` is that of the main file, which becomes file 0.
    /// Further files are sought in `search` last.
    pub(crate) fn parse(
        self,
        path: &Path,
        text: String,
        search: &[PathBuf],
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Box<dyn FrontEnd> {
        match self {
            Language::Epsilon => Box::new(epsilon::Parsed::new(
                path,
                text,
                search,
                sources,
                diagnostics,
            )),
            Language::Dice => Box::new(dice::Parsed::new(path, text, search, sources, diagnostics)),
            Language::Oexpl => Box::new(oexpl::Parsed::new(path, text, sources, diagnostics)),
            Language::Evo => Box::new(evo::Parsed::new(path, text, search, sources, diagnostics)),
        }
    }
}

/// A program whose files have been read and parsed.
pub(crate) trait FrontEnd: Send + Sync {
    /// Shows the main file's tree to `listing`.
    fn list(&self, listing: &mut Listing, sources: &SourceMap);

    /// The typed tree, if there is no error.
    fn check<'a>(
        &'a self,
        sources: &'a SourceMap,
        arena: &'a Bump,
        diagnostics: &mut Diagnostics,
    ) -> Option<Program<'a>>;

    /// Adds to each diagnostic what only the reading of the files knows.
    fn explain(&self, _diagnostics: &mut [Diagnostic]) {}
}
