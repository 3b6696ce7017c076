//! Reports and leaks as text for a person.

use std::fmt::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Leak, Outcome, Place, Report, StackEntry};
use crate::trap::counted;

const LEAKS_SHOWN: usize = 20;

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", harmless(&self.file), self.line, self.column)
    }
}

/// A program's text, with the characters that would command a terminal escaped.
fn harmless(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if character.is_control() {
            shown.extend(character.escape_default())
        } else {
            shown.push(character)
        }
    }
    shown
}

impl Place {
    fn mark(&self, kind: AnnotationKind) -> Annotation<'_> {
        kind.span(self.marked.0..self.marked.1)
    }

    fn snippet<'a>(&'a self, mark: Annotation<'a>) -> Snippet<'a, Annotation<'a>> {
        Snippet::source(&self.line_text)
            .line_start(self.line as usize)
            .annotation(mark)
    }

    /// Its line under a heading with its own column, which a very long line's excerpt would lose.
    fn shown_in<'a>(&'a self, group: Group<'a>, kind: AnnotationKind) -> Group<'a> {
        let origin = Origin::path(harmless(&self.file))
            .line(self.line as usize)
            .char_column(self.column as usize);
        if self.line_text[..self.marked.0].chars().count() + 1 == self.column as usize {
            return group.element(self.snippet(self.mark(kind)).path(harmless(&self.file)));
        }
        group.element(origin).element(self.snippet(self.mark(kind)))
    }
}

fn render(groups: &[Group<'_>], colour: bool) -> String {
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(groups) + "\n"
}

impl Report {
    fn render(&self, colour: bool) -> String {
        let message = harmless(&self.message);
        let title = match self.exception.as_deref().map(harmless) {
            Some(name) if message.is_empty() => format!("uncaught {name}"),
            Some(name) => format!("uncaught {name}: {message}"),
            None => message,
        };
        let mut main = Group::with_title(Level::ERROR.primary_title(title));
        if let Some(place) = &self.place {
            main = place.shown_in(main, AnnotationKind::Primary);
        }
        main = main.elements(
            self.notes
                .iter()
                .map(|note| Level::NOTE.message(harmless(note))),
        );
        main = main.elements(self.help.map(|help| Level::HELP.message(help)));
        let mut groups = vec![main];
        groups.extend(self.related.iter().map(|(place, what)| {
            place.shown_in(
                Group::with_title(Level::NOTE.secondary_title(harmless(what))),
                AnnotationKind::Context,
            )
        }));
        let mut text = render(&groups, colour);
        if !self.stack.is_empty() {
            text.push_str("call stack, innermost first:\n");
        }
        for entry in &self.stack {
            // Writing to a string cannot fail.
            let _ = match entry {
                StackEntry::Call {
                    function,
                    place: Some(place),
                } => writeln!(text, "    {} at {place}", harmless(function)),
                StackEntry::Call {
                    function,
                    place: None,
                } => writeln!(text, "    {}", harmless(function)),
                StackEntry::Repeat { calls: 1, times } => {
                    writeln!(text, "    ... and that call {times} more times")
                }
                StackEntry::Repeat { calls, times } => {
                    writeln!(text, "    ... and those {calls} calls {times} more times")
                }
                StackEntry::Omitted { calls } => writeln!(
                    text,
                    "    ... {} left out ...",
                    counted(*calls as u64, "call")
                ),
            };
        }
        text
    }
}

fn amount(blocks: u64, bytes: u64) -> String {
    format!("{} ({})", counted(blocks, "block"), counted(bytes, "byte"))
}

fn render_leaks(leaks: &[Leak], colour: bool) -> String {
    if leaks.is_empty() {
        return "no leaks: every heap block was freed, or can still be reached from a global\n"
            .to_owned();
    }
    let mut text = String::new();
    for leak in leaks.iter().take(LEAKS_SHOWN) {
        let title = format!(
            "never freed: {} made in {}",
            amount(leak.blocks, leak.bytes),
            harmless(&leak.function)
        );
        let mut group = Group::with_title(Level::WARNING.with_name("leak").primary_title(title));
        if let Some(place) = &leak.place {
            group = place.shown_in(group, AnnotationKind::Primary);
        }
        text += &render(&[group], colour);
    }
    if let Some(more @ 1..) = leaks.len().checked_sub(LEAKS_SHOWN) {
        text += &format!(
            "... and smaller leaks from {}\n",
            counted(more as u64, "other line")
        );
    }
    let total = amount(
        leaks.iter().map(|leak| leak.blocks).sum(),
        leaks.iter().map(|leak| leak.bytes).sum(),
    );
    text + &format!("{total} leaked in all\n")
}

impl Outcome {
    /// What `epvm` prints after the run: the report and the leaks, if there are any.
    pub fn render(&self, colour: bool) -> String {
        let report = self.report.iter().map(|report| report.render(colour));
        report
            .chain(self.leaks.iter().map(|leaks| render_leaks(leaks, colour)))
            .collect()
    }
}
