//! From text to tokens, and the values of literals.

use std::ops::Range;

use logos::Lexer;

use super::kind::Kind;
use crate::diagnostics::Code;
use crate::source::{FileId, Span};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Token, lexing};

pub(super) fn tokens(text: &str, file: FileId, errors: &mut SyntaxErrors) -> Vec<Token<Kind>> {
    lexing::tokens(text, file, "Dice", errors, is_valid)
}

pub(super) fn comment(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    lexer.bump(comment_length(rest).unwrap_or(rest.len()));
}

/// How much of the text after a `(*` belongs to the comment, if that is closed.
fn comment_length(rest: &str) -> Option<usize> {
    let (mut depth, mut length) = (1, 0);
    while depth > 0 {
        (depth, length) = match rest.as_bytes().get(length..length + 2)? {
            b"(*" => (depth + 1, length + 2),
            b"*)" => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    Some(length)
}

fn is_valid(kind: Kind, text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    match kind {
        Kind::Comment if comment_length(&text[2..]).is_none() => {
            let advice = "end it with `*)`; comments nest, so each `(*` inside needs one too";
            lexing::report_open_comment(span, advice, errors);
            true
        }
        Kind::ForeignComment => {
            let opening = Span {
                end: span.start + 2,
                ..span
            };
            errors
                .error(
                    Code::ForeignSyntax,
                    opening,
                    "this does not start a comment in Dice",
                )
                .help("write `(* a comment *)`");
            false
        }
        Kind::Text | Kind::Character => {
            lexing::check_quotes(text, true, span, "add the closing quote", errors)
                && lexing::check_bytes(text, unquote(text), span, r#"\n \r \t \' and \""#, errors)
        }
        _ => true,
    }
}

/// The bytes between a literal's quotes, or the range of its first bad escape.
pub(super) fn unquote(literal: &str) -> Result<Vec<u8>, Range<usize>> {
    lexing::unquote(literal, |after, value| {
        value.push(lexing::usual_escape(after.bytes().next()?)?);
        Some(1)
    })
}

/// The value of decimal digits, modulo 2³².
pub(super) fn wrapped(digits: &str) -> i32 {
    let append = |value: i32, digit: u8| value.wrapping_mul(10).wrapping_add((digit - b'0').into());
    digits.bytes().fold(0, append)
}
