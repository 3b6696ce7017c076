//! A file's declarations, from its syntax alone, so that errors do not empty the outline.

use super::NameKind;
use crate::epsilon::format;
use crate::epsilon::kind::Kind::{self, *};
use crate::source::{SourceMap, Span};
use crate::syntax::Element;

pub(crate) struct Symbol {
    pub name: Span,
    pub whole: Span,
    pub kind: NameKind,
    /// A function's parameters, or a variable's type.
    pub detail: String,
    pub members: Vec<Symbol>,
}

/// The declarations directly in `list`, which belongs to a node of the kind `owner`.
pub(super) fn of(list: Element<Kind>, owner: Kind, sources: &SourceMap) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    for node in list.children() {
        let kind = match node.kind() {
            ClassDecl => NameKind::Class,
            RecordDecl => NameKind::Record,
            EnumDecl => NameKind::Enum,
            AliasDecl => NameKind::Alias,
            Enumerator => NameKind::Constant,
            FunctionDecl if owner == File => NameKind::Function,
            FunctionDecl => NameKind::Method,
            VariableDecl if node.has(Const) => NameKind::Constant,
            VariableDecl if owner == File => NameKind::Variable,
            VariableDecl => NameKind::Field,
            _ => continue,
        };
        let (named, detail) = match node.kind() {
            VariableDecl | AliasDecl => (node.children_of(Declarator).collect(), node.child(Type)),
            _ => (vec![node], node.child(Parameters)),
        };
        let members = match node.kind() {
            ClassDecl | RecordDecl => node.child(Body),
            EnumDecl => Some(node),
            _ => None,
        };
        symbols.extend(named.into_iter().filter_map(|whole| {
            let name = whole.child(Name)?.span();
            Some(Symbol {
                name,
                // A name from a `define` takes no room in its node.
                whole: whole.span().to(name),
                kind,
                detail: detail.map_or_else(String::new, |it| format::one_line(it, sources)),
                members: members.map_or_else(Vec::new, |it| of(it, node.kind(), sources)),
            })
        }));
    }
    symbols
}

pub(super) fn has_main(list: Element<Kind>) -> bool {
    list.children().any(|node| match node.kind() {
        FunctionDecl => node
            .child(Name)
            .is_some_and(|it| it.text().eq_ignore_ascii_case("main")),
        ClassDecl => node.child(Body).is_some_and(has_main),
        _ => false,
    })
}
