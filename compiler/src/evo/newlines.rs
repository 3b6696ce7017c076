//! Finds the line endings that end no statement: those inside `( )`, `[ ]`, a type's fields or an
//! array literal. A bracket that is never closed keeps its line endings, so that it spoils one line.

use super::kind::Kind;
use crate::syntax::{SyntaxKind, Token};

pub(super) fn soften(tokens: &mut [Token<Kind>]) {
    // For each open bracket, what closes it and how many of `endings` came before it.
    let mut open: Vec<(Kind, usize)> = Vec::new();
    let mut endings = Vec::new();
    let mut wants_value = false;
    for index in 0..tokens.len() {
        let kind = tokens[index].kind;
        match kind {
            _ if kind.is_trivia() => continue,
            Kind::Newline => {
                endings.push(index);
                wants_value &= !follows_return(&tokens[..index]);
                continue;
            }
            Kind::OpenParen => open.push((Kind::CloseParen, endings.len())),
            Kind::OpenBracket => open.push((Kind::CloseBracket, endings.len())),
            Kind::OpenBrace if wants_value => open.push((Kind::CloseBrace, endings.len())),
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => match open.pop() {
                Some((closer, earlier)) if closer == kind => {
                    for ending in endings.drain(earlier..) {
                        tokens[ending].kind = Kind::LineBreak;
                    }
                }
                _ => open.clear(),
            },
            Kind::OpenBrace | Kind::If | Kind::While | Kind::For | Kind::Return => open.clear(),
            _ => {}
        }
        wants_value = match kind {
            Kind::OpenBrace => wants_value,
            Kind::OpenParen | Kind::OpenBracket | Kind::Comma | Kind::Colon | Kind::Assign => true,
            Kind::Return | Kind::Plus | Kind::Equal | Kind::NotEqual => true,
            _ => false,
        };
    }
}

fn follows_return(before: &[Token<Kind>]) -> bool {
    let last = before.iter().rfind(|token| !token.kind.is_trivia());
    last.is_some_and(|token| token.kind == Kind::Return)
}
