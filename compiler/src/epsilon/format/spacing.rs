//! What stands between two tokens of one line.

use super::pieces::Piece;
use crate::epsilon::kind::Kind::*;
use crate::epsilon::lexer;

pub(super) fn between<'a>(left: &Piece, right: &Piece<'a>) -> &'a str {
    match right.kind {
        // Authors line up their comments.
        LineComment if !right.gap.is_empty() => right.gap,
        LineComment | Continuation => " ",
        _ if touch(left, right) && !would_merge(left, right) => "",
        _ => " ",
    }
}

fn touch(left: &Piece, right: &Piece) -> bool {
    match (left.kind, right.kind) {
        (OpenParen | OpenBracket | OpenBrace, _) => true,
        (_, CloseParen | CloseBracket | CloseBrace | Comma) => true,
        _ if left.is_comment() || right.is_comment() => false,
        (Dot | Arrow | ColonColon, _) | (_, Dot | Arrow | ColonColon | OpenBracket) => true,
        (Pound | At | Tilde, _) | (Sizeof, OpenParen) => true,
        (Plus | Minus | PlusPlus | MinusMinus, _) if left.parent == PrefixExpr => true,
        (_, PlusPlus | MinusMinus) => right.parent == PostfixExpr,
        (_, OpenParen) => matches!(right.parent, Arguments | Parameters),
        (_, Colon) => right.parent == CaseClause,
        _ => false,
    }
}

/// Whether the two would be read as other tokens, like `- -x` as `--x`.
fn would_merge(left: &Piece, right: &Piece) -> bool {
    let joined = [left.text, right.text].concat();
    let first = lexer::tokens(&joined, 0).next();
    first.is_some_and(|token| token.end as usize > left.text.len())
}
