//! The words for mistakes that can be made in any language's text.

use crate::diagnostics::Diagnostic;
use crate::limits;

pub(crate) const TOO_DEEP: &str = "this is nested too deeply, or is too long an expression";

pub(crate) fn depth_advice() -> String {
    format!(
        "blocks and brackets may nest {} deep, and a chain may have {} operators; split it into smaller parts",
        limits::NESTING,
        limits::TREE_HEIGHT
    )
}

pub(crate) fn reserved(keyword: &str) -> String {
    format!("`{keyword}` is a keyword, so it cannot be a name")
}

pub(crate) fn too_many_dimensions() -> String {
    format!("an array may have at most {} dimensions", limits::NESTING)
}

/// The message for a character that starts no token.
pub(crate) fn stray(letter: char, language: &str) -> String {
    let shown =
        if letter.is_ascii_graphic() || letter.is_alphanumeric() || lookalike(letter).is_some() {
            format!("`{letter}`")
        } else {
            format!("U+{:04X}", letter as u32)
        };
    format!("the character {shown} means nothing in {language}")
}

pub(crate) fn advise_on_stray(error: &mut Diagnostic, letter: char) {
    match lookalike(letter) {
        Some(meant) => error.fix(format!("type `{meant}` instead"), error.span, meant),
        None => error.help("remove it, or put it inside quotes"),
    };
}

fn lookalike(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "-",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '→' => "->",
        _ => return None,
    })
}
