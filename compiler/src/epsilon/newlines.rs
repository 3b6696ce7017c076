//! Decides which line endings end a statement.

use super::kind::Kind;
use super::lexer;
use crate::diagnostics::Code;
use crate::source::{FileId, Span};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{SyntaxKind, Token};

/// Fills `line` with the tokens from the offset `from` up to a line ending that no `_` precedes.
pub(super) fn read_line(
    line: &mut Vec<Token<Kind>>,
    file: FileId,
    from: u32,
    errors: &mut SyntaxErrors,
) {
    line.clear();
    let mut pending: Option<Span> = None;
    for mut token in lexer::tokens(errors.sources.file(file).text(), from) {
        match (token.kind, pending) {
            (Kind::Continuation, _) => {
                pending = Some(Span {
                    file,
                    start: token.start,
                    end: token.end,
                })
            }
            (Kind::Newline, None) => return line.push(token),
            (_, None) => {}
            (Kind::Newline, Some(_)) => (token.kind, pending) = (Kind::JoinedNewline, None),
            (kind, Some(_)) if kind.is_trivia() => {}
            (_, Some(span)) => {
                errors
                    .error(
                        Code::BadContinuation,
                        span,
                        "`_` must be the last thing on its line",
                    )
                    .help(
                        "it continues the statement on the next line; only a comment may follow it",
                    );
                pending = None;
            }
        }
        line.push(token);
    }
}

/// Joins lines after a comma, and inside brackets that are closed. An unclosed bracket
/// joins nothing, so the parser meets it on its own line and the next line is unharmed.
pub(super) fn join_bracketed(tokens: &mut [Token<Kind>]) {
    use Kind::*;
    // Each open bracket's closer, and the length of `pending` when it opened.
    let mut open: Vec<(Kind, usize)> = Vec::new();
    let mut pending: Vec<usize> = Vec::new();
    // The last token that was not a line ending, and how many line endings have followed it.
    let (mut previous, mut newlines) = (Newline, 0);
    for index in 0..tokens.len() {
        let kind = tokens[index].kind;
        if kind.is_trivia() {
            continue;
        }
        if kind == Newline {
            pending.push(index);
            newlines += 1;
            continue;
        }
        if newlines > 0 {
            if starts_statement(kind) {
                open.clear();
            } else if previous == Comma && !is_end_line(&tokens[index..]) {
                join(tokens, pending.drain(pending.len() - newlines..));
            }
            if open.is_empty() {
                pending.clear();
            }
        }
        match kind {
            OpenParen => open.push((CloseParen, pending.len())),
            OpenBracket => open.push((CloseBracket, pending.len())),
            // Any other brace opens a block as in C, and must leave its lines alone.
            OpenBrace if matches!(previous, Assign | Comma) || !open.is_empty() => {
                open.push((CloseBrace, pending.len()))
            }
            CloseParen | CloseBracket | CloseBrace => {
                if let Some((_, first)) = open.pop_if(|(closer, _)| *closer == kind) {
                    join(tokens, pending.drain(first..));
                }
            }
            _ => {}
        }
        (previous, newlines) = (kind, 0);
    }
}

fn join(tokens: &mut [Token<Kind>], newlines: impl Iterator<Item = usize>) {
    for index in newlines {
        tokens[index].kind = Kind::JoinedNewline;
    }
}

/// Whether a line that starts so cannot be the rest of an expression or of a parameter list.
fn starts_statement(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Alias
            | Break
            | Case
            | Catch
            | Class
            | Constructor
            | Continue
            | Default
            | Destructor
            | Do
            | Else
            | ElseIf
            | EndIf
            | For
            | Function
            | If
            | Private
            | Public
            | Return
            | Static
            | Switch
            | Throw
            | Try
            | While
    )
}

/// Tells `end enum` after a trailing comma from a variable named `end`.
fn is_end_line(tokens: &[Token<Kind>]) -> bool {
    let mut kinds = tokens
        .iter()
        .map(|token| token.kind)
        .filter(|kind| !kind.is_trivia());
    kinds.next() == Some(Kind::End)
        && kinds
            .next()
            .is_some_and(|kind| kind.is_reserved() && !matches!(kind, Kind::And | Kind::Or))
}
