//! From text to tokens, with the mistakes that a single token can hold.

use super::kind::Kind;
use super::{literal, newlines};
use crate::diagnostics::Code;
use crate::source::{FileId, Span};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Token, lexing};

pub(super) fn tokens(text: &str, file: FileId, errors: &mut SyntaxErrors) -> Vec<Token<Kind>> {
    let mut tokens = lexing::tokens(text, file, "Evo", errors, is_valid);
    for token in &mut tokens {
        let written = || &text[token.start as usize..token.end as usize];
        if token.kind == Kind::BlockComment && written().contains(['\r', '\n']) {
            token.kind = Kind::Newline;
        }
    }
    newlines::soften(&mut tokens);
    tokens
}

fn is_valid(kind: Kind, text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    match kind {
        Kind::Number => is_valid_number(text, span, errors),
        Kind::Text | Kind::Character => is_valid_quoted(kind, text, span, errors),
        Kind::BlockComment => {
            lexing::check_comment(text, span, errors);
            true
        }
        Kind::Foreign => {
            report_foreign(text, span, errors);
            false
        }
        _ => true,
    }
}

pub(super) fn report_foreign(operator: &str, span: Span, errors: &mut SyntaxErrors) {
    let help = match operator {
        "++" | "--" => format!("write it out, as in `i = i {} 1`", &operator[..1]),
        ":=" => "`name: Type = value` declares, and `=` assigns".to_owned(),
        "<<" | ">>" => "multiply or divide by a power of 2".to_owned(),
        "^" => "the exclusive or of `a` and `b` is `(a | b) & ~(a & b)`".to_owned(),
        "?" => "use `if` and `else`".to_owned(),
        _ => format!("write it out, as in `x = x {} y`", &operator[..1]),
    };
    let message = format!("Evo has no operator `{operator}`");
    errors
        .error(Code::ForeignOperator, span, message)
        .help(help);
}

fn is_valid_number(text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    // Whether the one number that needs its minus sign has it is for the checker to see.
    if let Err(problem) = literal::number(text, true) {
        errors
            .error(Code::BadNumber, span, problem)
            .help(literal::NUMBER_ADVICE);
        return false;
    }
    if matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]) {
        let message = format!("`{text}` is read as a decimal number, not as octal");
        errors
            .warning(Code::LeadingZero, span, message)
            .help("remove the leading zero");
    }
    true
}

fn is_valid_quoted(kind: Kind, text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    let advice = "add the closing quote; a line break inside quotes is written `\\n`";
    if !lexing::check_quotes(text, true, span, advice, errors) {
        return false;
    }
    let count = match literal::unquote(text) {
        Ok(value) => value.chars().count(),
        Err(range) => return lexing::check_bytes(text, Err(range), span, literal::ESCAPES, errors),
    };
    if kind == Kind::Character && count != 1 {
        lexing::report_character(text, "character", count, span, errors);
        return false;
    }
    true
}
