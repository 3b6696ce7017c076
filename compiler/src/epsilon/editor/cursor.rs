//! The word under the cursor, and what may replace it.

use crate::epsilon::kind::Kind;
use crate::epsilon::lexer;
use crate::limits;
use crate::syntax::wording;

/// Stands for the word being typed. Where the checker meets it, it lists what it could have found.
pub(in crate::epsilon) const CURSOR: &str = "the_word_at_the_cursor_0";

/// The text with [`CURSOR`] in place of the word at `offset`, unless no name can stand there.
/// If `needs_operator`, that is also so unless `.`, `->` or `::` comes before.
pub(crate) fn mark_cursor(text: &str, offset: usize, needs_operator: bool) -> Option<String> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let before = text[..offset].trim_end_matches(is_word);
    let after = text[offset..].trim_start_matches(is_word);
    let is_number = text[before.len()..].starts_with(|first: char| first.is_ascii_digit());
    if is_number || needs_operator && ![".", "->", "::"].iter().any(|it| before.ends_with(it)) {
        return None;
    }
    let marked = [before, CURSOR, after].concat();
    // In a comment, a literal or a number it is no token of its own.
    let token = lexer::tokens(&marked, 0).find(|token| token.end as usize > before.len())?;
    (token.kind == Kind::Name && token.start as usize == before.len()).then_some(marked)
}

/// Says why `name` cannot be one, if so.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if !is_word || name.len() > limits::NAME_LENGTH {
        let most = limits::NAME_LENGTH;
        Err(format!(
            "a name is a letter, then letters, digits or `_`, and has at most {most} characters"
        ))
    } else if Kind::keyword(name).is_some_and(Kind::is_reserved) {
        Err(wording::reserved(name))
    } else {
        Ok(())
    }
}
