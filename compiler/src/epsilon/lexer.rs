//! From text to tokens, with the mistakes that a single token can hold.

use logos::{Lexer, Logos};

use super::kind::Kind;
use super::literal;
use crate::diagnostics::Code;
use crate::limits;
use crate::source::{FileId, Span};
use crate::syntax::Token;
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{lexing, wording};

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
            lexing::check_comment(text(), span, errors);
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
    let advice = if kind == Kind::Text {
        "add the closing `\"`; for a line break inside a string, write `\\n`"
    } else {
        "add the closing `'`; a comment starts with `//`"
    };
    if !lexing::check_quotes(text, true, span, advice, errors) {
        return false;
    }
    if kind == Kind::Text && !text.contains('\\') {
        return true;
    }
    let escapes = r#"\n \t \r \a \b \f \v \0 \' \" and \x with two hex digits"#;
    lexing::check_bytes(text, literal::unquote(text), span, escapes, errors)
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
