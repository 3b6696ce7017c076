use std::path::Path;

use crate::diagnostics::Diagnostics;
use crate::epsilon::kind::Kind;
use crate::epsilon::loader;
use crate::source::SourceMap;
use crate::syntax::Element;

/// The nodes under `element` as nested lists, with the tokens of expressions.
fn shape(element: Element<Kind>) -> String {
    let parts: Vec<_> = element
        .children()
        .filter(|child| child.kind() != Kind::Newline)
        .map(shape)
        .collect();
    if element.text().is_empty() {
        format!("[{}]", parts.join(" "))
    } else {
        element.text().to_owned()
    }
}

/// The shape of a function's body, which must parse without error.
fn body(opening: &str, lines: &str) -> String {
    let text = format!("{opening}\nfunction f()\n{lines}\nend function");
    let mut diagnostics = Diagnostics::default();
    let loaded = loader::load(
        Path::new("test.eps"),
        text.clone(),
        loader::Links::Follow(&[]),
        &mut SourceMap::default(),
        &mut diagnostics,
    );
    assert_eq!(diagnostics.error_count(), 0, "{:?}", diagnostics.finish());
    let root = loaded.trees[0].root();
    assert_eq!(root.span().end as usize, text.len());
    shape(
        root.child(Kind::FunctionDecl)
            .unwrap()
            .child(Kind::Body)
            .unwrap(),
    )
}

#[test]
fn operators_bind_as_the_table_says() {
    assert_eq!(
        body("", "a = b = 1 + 2 * 3 << 4 < 5 & 6"),
        "[[a = [b = [[[[1 + [2 * 3]] << 4] < 5] & 6]]]]"
    );
    assert_eq!(
        body("", "NOT a == b OR c AND #p++"),
        "[[[[NOT a] == b] OR [c AND [# [p ++]]]]]"
    );
}

#[test]
fn a_name_in_parentheses_is_a_cast_only_before_an_operand() {
    assert_eq!(body("", "(T) x"), "[[( [T] ) x]]");
    assert_eq!(body("", "(T) - x"), "[[[( T )] - x]]");
}

#[test]
fn a_define_is_textual_and_never_expands_within_itself() {
    assert_eq!(body("define N 2+M\ndefine M n", "N*2"), "[[2 + [n * 2]]]");
}

#[test]
fn indentation_or_else_the_endings_tell_which_while_closes_a_do() {
    let inner_loop = "[[do [[while [a] [] [end while]]] while [b]]]";
    assert_eq!(body("", "do\n  while a\n  end while\nwhile b"), inner_loop);
    assert_eq!(body("", "do\nwhile a\nend while\nwhile b"), inner_loop);
    assert_eq!(
        body("", "while a\ndo\n  while b\nend while"),
        "[[while [a] [[do [] while [b]]] [end while]]]"
    );
}
