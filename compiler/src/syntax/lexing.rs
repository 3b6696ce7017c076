//! The parts of a lexer that languages have in common: comments, quotes and stray characters.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::report::SyntaxErrors;
use super::{Token, Vocabulary, wording};
use crate::diagnostics::Code;
use crate::source::{FileId, Span};

/// The tokens of a file. `is_valid` reports what is wrong with one, and says whether it has a value.
pub(crate) fn tokens<'s, K>(
    text: &'s str,
    file: FileId,
    language: &str,
    errors: &mut SyntaxErrors,
    mut is_valid: impl FnMut(K, &'s str, Span, &mut SyntaxErrors) -> bool,
) -> Vec<Token<K>>
where
    K: Vocabulary + Logos<'s, Source = str, Extras = (), Error = ()>,
{
    let token = |(kind, range): (Result<K, ()>, Range<usize>)| {
        let (start, end) = (range.start as u32, range.end as u32);
        let (written, span) = (&text[range], Span { file, start, end });
        let kind = match kind {
            Ok(kind) if kind == K::NAME => K::keyword(written).unwrap_or(kind),
            Ok(kind) if is_valid(kind, written, span, errors) => kind,
            Ok(_) => K::INVALID,
            Err(()) => {
                let letter = written.chars().next().unwrap_or_default();
                let error =
                    errors.error(Code::StrayCharacter, span, wording::stray(letter, language));
                wording::advise_on_stray(error, letter);
                K::INVALID
            }
        };
        Token {
            kind,
            start,
            end,
            replacement: None,
        }
    };
    K::lexer(text).spanned().map(token).collect()
}

/// Takes the rest of a comment that `/*` opens.
pub(crate) fn block_comment<'s, K: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, K>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

/// Reports a token that opens a comment with `/*` and does not close it.
pub(crate) fn check_comment(text: &str, span: Span, errors: &mut SyntaxErrors) {
    if text
        .strip_prefix("/*")
        .is_some_and(|rest| !rest.ends_with("*/"))
    {
        report_open_comment(span, "end it with `*/`", errors);
    }
}

pub(crate) fn report_open_comment(span: Span, advice: &str, errors: &mut SyntaxErrors) {
    let opening = Span {
        end: span.start + 2,
        ..span
    };
    errors
        .fatal(Code::Unterminated, opening, "this comment is never closed")
        .help(advice);
}

const DOUBLE_QUOTES: [char; 3] = ['"', '\u{201C}', '\u{201D}'];
const SINGLE_QUOTES: [char; 3] = ['\'', '\u{2018}', '\u{2019}'];

/// Takes a literal in which a backslash escapes the next character.
pub(crate) fn quoted<'s, K: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, K>) {
    let opening = lexer.slice().len();
    lexer.bump(scan_quoted(&lexer.source()[lexer.span().start..], true).0 - opening);
}

/// The length of the literal that `text` starts with, and whether it is closed on its line.
pub(crate) fn scan_quoted(text: &str, escapes: bool) -> (usize, bool) {
    let mut letters = text.char_indices();
    let opening = letters.next().map_or('"', |(_, letter)| letter);
    let family = if DOUBLE_QUOTES.contains(&opening) {
        &DOUBLE_QUOTES
    } else {
        &SINGLE_QUOTES
    };
    let closers = if opening.is_ascii() {
        &family[..1]
    } else {
        family
    };
    let mut escaped = false;
    for (offset, letter) in letters {
        if matches!(letter, '\r' | '\n') {
            return (offset, false);
        }
        if !escaped && closers.contains(&letter) {
            return (offset + letter.len_utf8(), true);
        }
        escaped = escapes && !escaped && letter == '\\';
    }
    (text.len(), false)
}

/// Whether a literal is closed, and with straight quotes. `advice` is for one that is left open.
pub(crate) fn check_quotes(
    text: &str,
    escapes: bool,
    span: Span,
    advice: &str,
    errors: &mut SyntaxErrors,
) -> bool {
    let (what, quotes) = if text.starts_with(DOUBLE_QUOTES) {
        ("string", DOUBLE_QUOTES)
    } else {
        ("character", SINGLE_QUOTES)
    };
    let quote = quotes[0];
    let closed = scan_quoted(text, escapes).1;
    let curly = !text.starts_with(quote) || !closed && text.contains(&quotes[1..]);
    if curly {
        errors
            .error(
                Code::StrayCharacter,
                span,
                "curly quotes cannot start or end a literal",
            )
            .fix(
                format!("type the straight quote `{quote}`"),
                span,
                text.replace(&quotes[1..], quote.encode_utf8(&mut [0; 4])),
            );
    } else if !closed {
        let message = format!("this {what} is not closed on its line");
        errors.error(Code::Unterminated, span, message).help(advice);
    }
    closed && !curly
}

/// The bytes between a closed literal's quotes, or the range of its first bad escape. `escape`
/// is given the text after a backslash, adds the bytes that it means, and says how much it took.
pub(crate) fn unquote(
    literal: &str,
    escape: impl Fn(&str, &mut Vec<u8>) -> Option<usize>,
) -> Result<Vec<u8>, Range<usize>> {
    let end = literal.len() - 1;
    let (mut value, mut rest) = (Vec::with_capacity(end), &literal[1..end]);
    while let Some((plain, after)) = rest.split_once('\\') {
        let start = end - after.len() - 1;
        value.extend_from_slice(plain.as_bytes());
        let bad = || start..literal.ceil_char_boundary(start + 2);
        rest = &after[escape(after, &mut value).ok_or_else(bad)?..];
    }
    value.extend_from_slice(rest.as_bytes());
    Ok(value)
}

/// The byte that a backslash and `letter` mean in every language that has escapes.
pub(crate) fn usual_escape(letter: u8) -> Option<u8> {
    Some(match letter {
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        b'\\' | b'\'' | b'"' => letter,
        _ => return None,
    })
}

/// Reports single quotes that hold `count` of `unit`, where they must hold one.
pub(crate) fn report_character(
    text: &str,
    unit: &str,
    count: usize,
    span: Span,
    errors: &mut SyntaxErrors,
) {
    let message = format!("single quotes hold exactly one {unit}, but these hold {count}");
    errors.error(Code::BadCharacterLiteral, span, message).fix(
        "use double quotes for text",
        span,
        format!("\"{}\"", &text[1..text.len() - 1]),
    );
}

/// Whether a closed literal has a value: it has no bad escape, and in single quotes just one byte.
/// `value` is its bytes, or the range of its first bad escape.
pub(crate) fn check_bytes(
    text: &str,
    value: Result<Vec<u8>, Range<usize>>,
    span: Span,
    escapes: &str,
    errors: &mut SyntaxErrors,
) -> bool {
    match value {
        Err(range) => {
            let escape = Span {
                start: span.start + range.start as u32,
                end: span.start + range.end as u32,
                ..span
            };
            errors
                .error(
                    Code::BadEscape,
                    escape,
                    format!("`{}` is not an escape", &text[range]),
                )
                .help(format!(
                    r"write `\\` for a backslash; the other escapes are {escapes}"
                ));
            false
        }
        Ok(bytes) if text.starts_with('\'') && bytes.len() != 1 => {
            report_character(text, "byte", bytes.len(), span, errors);
            false
        }
        Ok(_) => true,
    }
}
