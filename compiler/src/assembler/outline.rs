//! Splits a file into its top-level items, so that they can be read in any order.

use super::cursor::{Cursor, mistake, unknown};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// The directives whose further lines run up to an `end`.
const BLOCKS: [&str; 5] = ["function", "record", "enum", "class", "source"];
const LINES: [&str; 8] = [
    "type", "global", "const", "import", "fault", "message", "entry", "debug",
];

pub(super) struct Item<'a> {
    pub directive: &'a str,
    pub span: Span,
    /// The rest of the first line.
    pub header: Cursor<'a>,
    pub body: Vec<Cursor<'a>>,
}

fn lines(text: &str, file: FileId) -> impl Iterator<Item = Cursor<'_>> {
    let mut offset = 0;
    let cursors = text.split(['\n', '\r']).map(move |line| {
        let start = offset;
        offset += line.len() as u32 + 1;
        Cursor::new(line, file, start)
    });
    cursors.filter(|line| !line.is_at_end())
}

/// The word that starts a line, unless it is a label, and the line after it.
fn first_word(mut line: Cursor<'_>) -> Option<(&str, Span, Cursor<'_>)> {
    let (word, span) = line.word("a word").ok()?;
    (!line.starts_with(|c| c == ':')).then_some((word, span, line))
}

pub(super) fn items<'a>(
    text: &'a str,
    file: FileId,
    report: &mut impl FnMut(Box<Diagnostic>),
) -> Vec<Item<'a>> {
    let unclosed = |item: &Item| {
        mistake(
            Code::UnclosedBlock,
            item.span,
            format!("this `{}` has no `end`", item.directive),
        )
    };
    let mut items = Vec::new();
    let mut open: Option<Item> = None;
    // The lines after a misspelt directive are probably its body, and get no errors of their own.
    let mut is_lost = false;
    for line in lines(text, file) {
        match (first_word(line), &mut open) {
            (Some((directive, span, header)), _)
                if BLOCKS.contains(&directive) || LINES.contains(&directive) =>
            {
                if let Some(item) = open.take() {
                    report(unclosed(&item));
                }
                is_lost = false;
                let item = Item {
                    directive,
                    span,
                    header,
                    body: Vec::new(),
                };
                if BLOCKS.contains(&directive) {
                    open = Some(item);
                } else {
                    items.push(item);
                }
            }
            (Some(("end", _, rest)), Some(_)) => {
                rest.end().unwrap_or_else(&mut *report);
                items.extend(open.take());
            }
            (_, Some(item)) => item.body.push(line),
            _ if std::mem::replace(&mut is_lost, true) => {}
            (Some((word, span, _)), None) if word != "end" => {
                let mut error = unknown("directive", word, span, BLOCKS.into_iter().chain(LINES));
                if error.fix.is_none() {
                    error.help("instructions stand between `function NAME` and `end`");
                }
                report(error);
            }
            _ => report(line.expected("a directive such as `function`")),
        }
    }
    if let Some(item) = open {
        report(unclosed(&item));
    }
    items
}
