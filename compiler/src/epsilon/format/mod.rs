//! The formatter. It sets indentation, spacing and the case of keywords, and leaves to the
//! author where lines break.

mod pieces;
mod printer;
mod spacing;

use std::path::Path;

use super::kind::Kind;
use super::loader::{self, Links};
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::source::SourceMap;
use crate::syntax::{Element, SyntaxKind, Tree};

pub(crate) enum Unformatted {
    SyntaxErrors(Vec<Diagnostic>, SourceMap),
    /// Indentation decides where a `do` ends, and a comment or a `define` can defeat it.
    WouldChangeMeaning,
}

impl Unformatted {
    pub fn reason(&self) -> &'static str {
        match self {
            Unformatted::SyntaxErrors(..) => "it has syntax errors",
            Unformatted::WouldChangeMeaning => {
                "indenting it would change its meaning; give each `do` and `while` a line of its own"
            }
        }
    }
}

/// A part of a statement as the formatter would write it, without comments or line endings.
pub(super) fn one_line(node: Element<Kind>, sources: &SourceMap) -> String {
    let mut pieces = pieces::of(node, sources);
    pieces.retain(|it| it.kind == Kind::DefinedName || !it.kind.is_trivia());
    printer::print(&pieces).trim_end().to_owned()
}

/// Reads no file: a name that a linked file defines is laid out as any other name.
pub(crate) fn format(path: &Path, text: String) -> Result<String, Unformatted> {
    let (tree, sources) = parse(path, text)?;
    let pieces = pieces::of(tree.root(), &sources);
    let formatted = printer::print(&pieces);
    if formatted != sources.text(tree.root().span())
        && !parse(path, formatted.clone()).is_ok_and(|(new, _)| mean_the_same(&tree, &new))
    {
        return Err(Unformatted::WouldChangeMeaning);
    }
    Ok(formatted)
}

fn parse(path: &Path, text: String) -> Result<(Tree<Kind>, SourceMap), Unformatted> {
    let (mut sources, mut diagnostics) = (SourceMap::default(), Diagnostics::default());
    let mut loaded = loader::load(path, text, Links::Ignore, &mut sources, &mut diagnostics);
    match loaded.trees.pop() {
        Some(tree) if diagnostics.error_count() == 0 => Ok((tree, sources)),
        _ => {
            let mut errors = diagnostics.finish();
            errors.retain(|diagnostic| diagnostic.code.is_error());
            loaded.explain(&mut errors);
            Err(Unformatted::SyntaxErrors(errors, sources))
        }
    }
}

fn mean_the_same(old: &Tree<Kind>, new: &Tree<Kind>) -> bool {
    fn shape(tree: &Tree<Kind>) -> impl Iterator<Item = (Kind, &str)> {
        tree.descendants()
            .filter(|it| !it.kind().is_trivia() && it.kind() != Kind::Newline)
            .map(|it| match it.kind().spelling() {
                "" => (it.kind(), it.text()),
                spelling => (it.kind(), spelling),
            })
    }
    shape(old).eq(shape(new))
}
