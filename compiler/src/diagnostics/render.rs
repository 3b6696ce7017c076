//! Diagnostics as text, with the source lines marked.

use annotate_snippets::{AnnotationKind, Group, Level, Patch, Renderer, Snippet};

use super::Diagnostic;
use crate::source::{SourceMap, Span};

pub(crate) fn render(diagnostic: &Diagnostic, sources: &SourceMap, colour: bool) -> String {
    let level = if diagnostic.code.is_error() {
        Level::ERROR
    } else {
        Level::WARNING
    };
    let title = level
        .primary_title(diagnostic.message.as_str())
        .id(diagnostic.code.id());
    let span = first_line(diagnostic.span, sources);
    let (near, far): (Vec<_>, Vec<_>) = diagnostic
        .related
        .iter()
        .map(|(place, note)| (first_line(*place, sources), note.as_str()))
        .partition(|(place, _)| can_share_an_excerpt(*place, span, sources));

    let excerpt = Excerpt::around(span, near.iter().map(|(place, _)| *place), sources);
    let notes = near.iter().map(|(place, note)| {
        AnnotationKind::Context
            .span(excerpt.range(*place))
            .label(*note)
    });
    let marked = excerpt
        .snippet()
        .annotation(AnnotationKind::Primary.span(excerpt.range(span)));
    let mut main = Group::with_title(title).element(marked.annotations(notes));
    for (place, note) in far {
        let excerpt = Excerpt::around(place, [], sources);
        main = main.element(
            excerpt.snippet().annotation(
                AnnotationKind::Context
                    .span(excerpt.range(place))
                    .label(note),
            ),
        );
    }
    let mut groups = vec![
        main.elements(
            diagnostic
                .help
                .iter()
                .map(|help| Level::HELP.message(help.as_str())),
        ),
    ];

    if let Some(fix) = &diagnostic.fix {
        let mut group = Group::with_title(Level::HELP.secondary_title(fix.title.as_str()));
        let excerpt = Excerpt::around(
            fix.edits[0].0,
            fix.edits.iter().map(|(place, _)| *place),
            sources,
        );
        // The renderer shortens long marked lines, but not long patched ones.
        if excerpt.span.range().len() <= LONGEST_PATCHED {
            let patches = fix
                .edits
                .iter()
                .map(|(place, text)| Patch::new(excerpt.range(*place), text.as_str()));
            group = group.element(excerpt.snippet().patches(patches));
        }
        groups.push(group);
    }
    let renderer = if colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    renderer.render(&groups)
}

const LONGEST_PATCHED: usize = 400;

/// The renderer shortens a long line only outside its marks, so marks far apart get an excerpt each.
fn can_share_an_excerpt(one: Span, other: Span, sources: &SourceMap) -> bool {
    const WIDEST: u32 = 200;
    let column = |span: Span| span.start - sources.file(span.file).line_around(span.start).0;
    one.file == other.file && column(one).abs_diff(column(other)) <= WIDEST
}

fn first_line(span: Span, sources: &SourceMap) -> Span {
    let line_end = sources.file(span.file).line_around(span.start).1;
    Span {
        start: span.start.min(line_end),
        end: span.end.min(line_end),
        ..span
    }
}

/// Whole lines of one file.
struct Excerpt<'a> {
    span: Span,
    sources: &'a SourceMap,
}

impl<'a> Excerpt<'a> {
    fn around(first: Span, others: impl IntoIterator<Item = Span>, sources: &'a SourceMap) -> Self {
        let all = others.into_iter().fold(first, |all, span| Span {
            start: all.start.min(span.start),
            ..all.to(span)
        });
        Excerpt {
            span: sources.whole_lines(all),
            sources,
        }
    }

    fn range(&self, span: Span) -> std::ops::Range<usize> {
        (span.start - self.span.start) as usize..(span.end - self.span.start) as usize
    }

    fn snippet<T: Clone>(&self) -> Snippet<'a, T> {
        // The renderer does not know that a lone CR ends a line. Offsets must not move.
        let mut letters = self.sources.text(self.span).chars().peekable();
        let mut text = String::new();
        while let Some(letter) = letters.next() {
            text.push(if letter == '\r' && letters.peek() != Some(&'\n') {
                '\n'
            } else {
                letter
            });
        }
        Snippet::source(text)
            .path(self.sources.file(self.span.file).shown_path())
            .line_start(self.sources.position(self.span).line as usize)
    }
}
