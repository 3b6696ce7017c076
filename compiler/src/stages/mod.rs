//! What each stage of the compiler makes, as text for `--emit`. Nothing here knows a language.

mod syntax;
mod typed;

use std::fmt::{self, Write};

use crate::source::SourceMap;
use crate::syntax::{SyntaxKind, Tree};
use crate::tree::Program;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Stage {
    /// The main file's tokens
    Tokens,
    /// The main file's syntax tree
    Syntax,
    /// The typed tree, with conversions and implicit calls written out
    Typed,
    /// The intermediate code, optimised unless -O0 is given
    Ir,
}

/// Is shown each stage's result, and keeps the text of the one that is wanted, if any is.
#[derive(Default)]
pub(crate) struct Listing {
    wanted: Option<Stage>,
    text: Option<String>,
}

impl Listing {
    pub fn of(stage: Stage) -> Self {
        Listing {
            wanted: Some(stage),
            text: None,
        }
    }

    /// Takes the tree of the main file.
    pub fn parsed<K: SyntaxKind>(&mut self, tree: &Tree<K>, sources: &SourceMap) {
        match self.wanted {
            Some(Stage::Tokens) => self.text = Some(syntax::tokens(tree, sources)),
            Some(Stage::Syntax) => self.text = Some(syntax::outline(tree, sources)),
            _ => {}
        }
    }

    pub fn checked(&mut self, program: &Program, sources: &SourceMap) {
        if self.wanted == Some(Stage::Typed) {
            self.text = Some(typed::outline(program, sources));
        }
    }

    /// Where the back end is to add the intermediate code.
    pub fn ir(&mut self) -> Option<&mut String> {
        (self.wanted == Some(Stage::Ir)).then(|| self.text.insert(String::new()))
    }

    /// Whether the wanted stage has been reached, so that later ones need not run.
    pub fn is_done(&self) -> bool {
        self.text.is_some()
    }

    pub fn finish(self) -> Option<String> {
        self.text
    }
}

/// Lines that are indented by their depth in a tree.
#[derive(Default)]
struct Outline {
    text: String,
    depth: usize,
}

impl Outline {
    /// Deeper lines give their depth as a number, so that the text grows linearly.
    const DEEPEST: usize = 60;

    fn line(&mut self, line: fmt::Arguments) {
        let indent = 2 * self.depth.min(Self::DEEPEST);
        // Writing to a string cannot fail.
        let _ = match self.depth {
            0..=Self::DEEPEST => writeln!(self.text, "{:indent$}{line}", ""),
            depth => writeln!(self.text, "{:indent$}[{depth}] {line}", ""),
        };
    }
}
