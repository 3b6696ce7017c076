//! Tokens and syntax trees as text.

use epsilon_bytecode::notation::printable;

use super::Outline;
use crate::source::SourceMap;
use crate::syntax::{Element, SyntaxKind, Tree};

/// One token a line, with its place and kind. Comments are there too, but not spaces.
pub(super) fn tokens<K: SyntaxKind>(tree: &Tree<K>, sources: &SourceMap) -> String {
    let mut out = Outline::default();
    for token in tree.tokens().filter(|token| token.kind() != K::SPACE) {
        let (place, kind) = (place(token, sources), format!("{:?}", token.kind()));
        let text = printable(token.text().as_bytes());
        out.line(format_args!("{place:<8} {kind:<14} {text}"));
    }
    out.text
}

pub(super) fn outline<K: SyntaxKind>(tree: &Tree<K>, sources: &SourceMap) -> String {
    let mut out = Outline::default();
    element(tree.root(), sources, &mut out);
    out.text
}

fn element<K: SyntaxKind>(it: Element<K>, sources: &SourceMap, out: &mut Outline) {
    if it.is_token() {
        let text = printable(it.text().as_bytes());
        return out.line(format_args!("{:?} {text}", it.kind()));
    }
    let place = place(it, sources);
    out.line(format_args!("{:?} at {place}", it.kind()));
    out.depth += 1;
    for child in it.children() {
        element(child, sources, out);
    }
    out.depth -= 1;
}

fn place<K: SyntaxKind>(element: Element<K>, sources: &SourceMap) -> String {
    let position = sources.position(element.span());
    format!("{}:{}", position.line, position.column)
}
