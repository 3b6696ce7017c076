//! From text to tokens.

use logos::Lexer;

use super::kind::Kind;
use crate::source::{FileId, Span};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Token, lexing};

pub(super) fn tokens(text: &str, file: FileId, errors: &mut SyntaxErrors) -> Vec<Token<Kind>> {
    let mut tokens = lexing::tokens(text, file, "ExpL", errors, is_valid);
    for token in &mut tokens {
        token.kind = match token.kind {
            Kind::UpperAnd => Kind::And,
            Kind::UpperNot => Kind::Not,
            Kind::UpperNull => Kind::Null,
            Kind::UpperOr => Kind::Or,
            kind => kind,
        };
    }
    tokens
}

/// Takes a string literal, in which a backslash is a byte like any other.
pub(super) fn text(lexer: &mut Lexer<Kind>) {
    let (length, _) = lexing::scan_quoted(&lexer.source()[lexer.span().start..], false);
    lexer.bump(length - lexer.slice().len());
}

fn is_valid(kind: Kind, text: &str, span: Span, errors: &mut SyntaxErrors) -> bool {
    if kind == Kind::Comment {
        lexing::check_comment(text, span, errors);
    }
    kind != Kind::Text || lexing::check_quotes(text, false, span, "add the closing `\"`", errors)
}
