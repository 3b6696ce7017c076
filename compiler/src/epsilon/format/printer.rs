//! Writes pieces out line by line.

use super::pieces::Piece;
use super::spacing;
use crate::epsilon::kind::Kind::*;

const INDENT: &str = "    ";

#[derive(Default)]
struct Printer {
    out: String,
    /// The level of the line being written, and of the line that its statement started on.
    line_level: usize,
    statement_level: usize,
    /// For each open bracket, the level of the line that opened it.
    brackets: Vec<usize>,
    /// Whether this line goes on with the statement of the line before.
    continues: bool,
}

pub(super) fn print(pieces: &[Piece]) -> String {
    let Some(last) = pieces.iter().rposition(|piece| !piece.is_line_ending()) else {
        return String::new();
    };
    let mut endings = pieces[last..].iter().chain(pieces.iter().rev());
    let ending = endings
        .find(|piece| piece.is_line_ending())
        .map_or("\n", |piece| piece.text);

    let mut printer = Printer::default();
    let mut rest = &pieces[..=last];
    while !rest.is_empty() {
        let length = line_length(rest);
        printer.line(&rest[..length], &rest[length..]);
        if !rest[length - 1].is_line_ending() {
            printer.out.push_str(ending);
        }
        rest = &rest[length..];
    }
    printer.out
}

/// A statement after a comment that spans lines gets a line of its own, which can be indented.
fn line_length(pieces: &[Piece]) -> usize {
    let ends_line = |(index, piece): (usize, &Piece)| {
        let precedes_code = |next: &Piece| !next.is_line_ending();
        piece.is_line_ending()
            || piece.kind == Newline && pieces.get(index + 1).is_some_and(precedes_code)
    };
    let last = pieces.iter().enumerate().position(ends_line);
    last.map_or(pieces.len(), |last| last + 1)
}

impl Printer {
    fn line(&mut self, line: &[Piece], following: &[Piece]) {
        let mut previous = None;
        for piece in line {
            match previous {
                _ if piece.is_line_ending() => self.end_line(piece.text),
                None => self.start_line(piece, following),
                Some(previous) => {
                    self.out.push_str(spacing::between(previous, piece));
                    self.token(piece);
                }
            }
            if matches!(piece.kind, Newline | JoinedNewline) {
                self.continues = piece.kind == JoinedNewline && piece.parent != EnumDecl;
            }
            previous = Some(piece);
        }
    }

    fn end_line(&mut self, ending: &str) {
        // An LF straight after a lone CR would merge with it.
        let merges = ending == "\n" && self.out.ends_with('\r');
        self.out.push_str(if merges { "\r" } else { ending });
    }

    fn start_line(&mut self, first: &Piece, following: &[Piece]) {
        self.line_level = match (self.continues, self.brackets.last()) {
            (false, _) => {
                self.brackets.clear();
                self.statement_level = first.level;
                clause_explained_by(first, following).map_or(first.level, |clause| clause.level)
            }
            (true, Some(&opened))
                if matches!(first.kind, CloseParen | CloseBracket | CloseBrace) =>
            {
                opened
            }
            // The rest of a header lies deeper than the block under it.
            (true, opened) => (opened.unwrap_or(&0) + 1)
                .max(self.statement_level + 1 + usize::from(first.in_header)),
        };
        let indent = INDENT.repeat(self.line_level);
        self.out.push_str(&indent);
        match shifted(first, &indent) {
            Some(comment) => self.out.push_str(&comment),
            None => self.token(first),
        }
    }

    fn token(&mut self, piece: &Piece) {
        match piece.kind {
            OpenParen | OpenBracket | OpenBrace => self.brackets.push(self.line_level),
            CloseParen | CloseBracket | CloseBrace => drop(self.brackets.pop()),
            _ => {}
        }
        match (piece.kind, piece.kind.usual_spelling()) {
            (LineComment, _) => self.out += piece.text.trim_end(),
            (Directive, _) => {
                let rest = piece
                    .text
                    .trim_start_matches(|it: char| it.is_ascii_alphabetic());
                self.out += &piece.text[..piece.text.len() - rest.len()].to_ascii_lowercase();
                self.out.push(' ');
                self.out += rest.trim_start();
            }
            (_, "") => self.out += piece.text,
            (_, spelling) => self.out += spelling,
        }
    }
}

/// The `else`, `case` or `catch` that a comment stands above and was lined up with.
fn clause_explained_by<'p>(comment: &Piece, following: &'p [Piece]) -> Option<&'p Piece<'p>> {
    const REACH: usize = 200;
    let mut next = following
        .iter()
        .take(REACH)
        .filter(|_| comment.is_comment());
    next.find(|piece| !piece.is_comment() && !piece.is_line_ending())
        .filter(|it| matches!(it.kind, Else | ElseIf | Case | Default | Catch))
        .filter(|clause| clause.gap == comment.gap)
}

/// A comment that spans lines, with them all moved as far as its first.
fn shifted(comment: &Piece, indent: &str) -> Option<String> {
    if !matches!(comment.kind, Newline | JoinedNewline) {
        return None;
    }
    let mut lines = comment.text.split_inclusive(['\r', '\n']);
    let mut text = lines.next()?.to_owned();
    for line in lines {
        if line.trim().is_empty() {
            text += line;
        } else {
            text += indent;
            text += line.strip_prefix(comment.gap)?;
        }
    }
    Some(text)
}
