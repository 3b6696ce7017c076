//! From text to tokens, with the mistakes that a single token can hold.

use logos::{Lexer, Logos};

use super::kind::Kind;
use super::literal;
use super::report::SyntaxErrors;
use crate::diagnostics::Code;
use crate::limits;
use crate::source::{FileId, Span};
use crate::syntax::Token;
use crate::syntax::wording;

/// The tokens of `text` from the offset `from` on, without spaces. Nothing is reported: see [`validate`].
pub(super) fn tokens(text: &str, from: u32) -> impl Iterator<Item = Token<Kind>> {
    let text = &text[from as usize..];
    Kind::lexer(text).spanned().map(move |(kind, range)| {
        let (start, end) = (from + range.start as u32, from + range.end as u32);
        let kind = match kind {
            Ok(Kind::Name) => Kind::keyword(&text[range]).unwrap_or(Kind::Name),
            Ok(Kind::BlockComment) if text[range].contains(['\r', '\n']) => Kind::Newline,
            Ok(kind) => kind,
            Err(()) => Kind::Invalid,
        };
        Token {
            kind,
            start,
            end,
            replacement: None,
        }
    })
}

pub(super) fn block_comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

pub(super) fn number(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder().as_bytes();
    let hex = matches!(rest.first(), Some(b'x' | b'X'));
    let mut length = 0;
    while let Some(&byte) = rest.get(length) {
        let signs_exponent = matches!(byte, b'+' | b'-')
            && !hex
            && matches!(rest[..length].last(), Some(b'e' | b'E'));
        if !(byte.is_ascii_alphanumeric() || byte == b'.' || signs_exponent) {
            break;
        }
        length += 1;
    }
    lexer.bump(length);
}

const DOUBLE_QUOTES: [char; 3] = ['"', '\u{201C}', '\u{201D}'];
const SINGLE_QUOTES: [char; 3] = ['\'', '\u{2018}', '\u{2019}'];

pub(super) fn quoted(lexer: &mut Lexer<Kind>) {
    let opening = lexer.slice().len();
    lexer.bump(scan_quoted(&lexer.source()[lexer.span().start..]).0 - opening);
}

/// The length of the literal that `text` starts with, and whether it is closed on its line.
fn scan_quoted(text: &str) -> (usize, bool) {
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
        escaped = !escaped && letter == '\\';
    }
    (text.len(), false)
}

/// Reports what is wrong with a token, and makes it [`Kind::Invalid`] if it has no value.
pub(super) fn validate(
    token: &mut Token<Kind>,
    file: FileId,
    source: &str,
    errors: &mut SyntaxErrors,
) {
    let span = Span {
        file,
        start: token.start,
        end: token.end,
    };
    let text = || &source[span.range()];
    let valid = match token.kind {
        Kind::Name => {
            name(text(), span, errors);
            true
        }
        Kind::Number => valid_number(text(), span, errors),
        Kind::Text | Kind::Character => valid_quoted(token.kind, text(), span, errors),
        Kind::Newline | Kind::BlockComment => {
            if text()
                .strip_prefix("/*")
                .is_some_and(|rest| !rest.ends_with("*/"))
            {
                errors
                    .fatal(
                        Code::Unterminated,
                        Span {
                            end: span.start + 2,
                            ..span
                        },
                        "this comment is never closed",
                    )
                    .help("end it with `*/`");
            }
            true
        }
        Kind::Invalid => {
            stray(text(), span, errors);
            false
        }
        _ => true,
    };
    if !valid {
        token.kind = Kind::Invalid;
    }
}

fn name(text: &str, span: Span, errors: &mut SyntaxErrors) {
    if !text.is_ascii() || text.starts_with('_') {
        if errors.is_new_name(text) {
            errors
                .error(Code::StrayCharacter, span, format!("`{text}` cannot be a name"))
                .help("a name starts with a letter from A to Z, and goes on with such letters, digits and `_`");
        }
    } else if text.len() > limits::NAME_LENGTH && errors.is_new_name(text) {
        errors
            .error(
                Code::NameTooLong,
                span,
                format!("this name is {} characters long", text.len()),
            )
            .help(format!("shorten it to at most {}", limits::NAME_LENGTH));
    }
}

fn valid_number(text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    if text.len() < 10 && text.bytes().all(|byte| byte.is_ascii_digit()) && !text.starts_with('0') {
        return true;
    }
    // Whether the one number that needs its minus sign has it is for the checker to see.
    if let Err(problem) = literal::number(text, true) {
        errors
            .error(Code::BadNumber, span, problem)
            .help("numbers look like `12`, `12L`, `0x1F`, `0o17`, `1.5`, `1.5f` or `2e9`");
        return false;
    }
    if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..])
        && !text.contains(['.', 'e', 'E', 'f', 'F'])
    {
        errors
            .warning(
                Code::LeadingZero,
                span,
                format!("`{text}` is read as a decimal number, not as octal"),
            )
            .help(format!(
                "remove the leading zero, or write `0o{}` for octal",
                &text[1..]
            ));
    }
    true
}

fn valid_quoted(kind: Kind, text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    let (what, quotes) = if kind == Kind::Text {
        ("string", DOUBLE_QUOTES)
    } else {
        ("character", SINGLE_QUOTES)
    };
    let quote = quotes[0];
    let closed = scan_quoted(text).1;
    let curly = if text.starts_with(quote) {
        !closed && text.contains(&quotes[1..])
    } else {
        true
    };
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
        return false;
    }
    if !closed {
        errors
            .error(
                Code::Unterminated,
                span,
                format!("this {what} is not closed on its line"),
            )
            .help(if kind == Kind::Text {
                "add the closing `\"`; for a line break inside a string, write `\\n`"
            } else {
                "add the closing `'`; a comment starts with `//`"
            });
        return false;
    }
    if kind == Kind::Text && !text.contains('\\') {
        return true;
    }
    match literal::unquote(text) {
        Err(range) => {
            let escape = Span {
                start: span.start + range.start as u32,
                end: span.start + range.end as u32,
                ..span
            };
            errors
                .error(Code::BadEscape, escape, format!("`{}` is not an escape", &text[range]))
                .help(r#"write `\\` for a backslash; the other escapes are \n \t \r \a \b \f \v \0 \' \" and \x with two hex digits"#);
            false
        }
        Ok(bytes) if kind == Kind::Character && bytes.len() != 1 => {
            let message = format!(
                "single quotes hold exactly one byte, but these hold {}",
                bytes.len()
            );
            errors.error(Code::BadCharacterLiteral, span, message).fix(
                "use double quotes for text",
                span,
                format!("\"{}\"", &text[1..text.len() - 1]),
            );
            false
        }
        Ok(_) => true,
    }
}

fn stray(text: &str, span: Span, errors: &mut SyntaxErrors) {
    let letter = text.chars().next().unwrap_or_default();
    let message = wording::stray(letter, "Epsilon");
    let error = errors.error(Code::StrayCharacter, span, message);
    if letter == '\\' {
        error.help("to continue a statement on the next line, end this one with ` _`");
    } else {
        wording::advise_on_stray(error, letter);
    }
}
