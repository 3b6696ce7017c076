//! Help with typing: completion and formatting.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::navigation::protocol_kinds;
use super::{Answer, Refusal, Server};
use crate::epsilon::editor::{self, Depth, NameKind};
use crate::epsilon::{self, Unformatted};
use crate::language::Language;
use crate::source::{SourceMap, Span, Unsaved};

impl Server {
    pub(super) fn complete(&mut self, params: &Value) -> Answer {
        let (path, offset) = self.cursor(params)?;
        let was_triggered = params["context"]["triggerCharacter"].is_string();
        let text = self.workspace.text(&path);
        let Some(marked) = editor::mark_cursor(text, offset as usize, was_triggered) else {
            return Ok(json!([]));
        };
        let own = self.workspace.program_of(&path, Depth::Diagnostics);
        let changed = Unsaved::from([(path, marked)]);
        let program = self.workspace.analyse(own.root(), changed, Depth::Names);
        // What comes first hides the rest of its name, and overloads complete alike.
        let mut seen = BTreeSet::new();
        let offered = program.names.completions.iter().filter(|it| {
            let is_called = matches!(it.kind, NameKind::Function | NameKind::Method);
            seen.insert((it.name.as_str(), is_called))
        });
        let items = offered.enumerate().map(|(rank, it)| {
            json!({
                "label": it.name,
                "kind": protocol_kinds(it.kind).1,
                "detail": it.description,
                "sortText": format!("{rank:06}"),
            })
        });
        Ok(items.collect())
    }

    /// One edit, from the first line that changes to the last.
    pub(super) fn format(&mut self, params: &Value) -> Answer {
        let path = self.document(params)?;
        if Language::of(&path) != Language::Epsilon {
            return Ok(json!([]));
        }
        let old = self.workspace.text(&path);
        let new = match epsilon::format(&path, old.to_owned()) {
            Ok(new) if new != old => new,
            // Formatting on each save must not nag about errors that are marked already.
            Ok(_) | Err(Unformatted::SyntaxErrors(..)) => return Ok(json!([])),
            Err(failure) => return Err(Refusal::Because(failure.reason().to_owned())),
        };
        let start = common_length(lines(old), lines(&new));
        let kept = common_length(lines(&old[start..]).rev(), lines(&new[start..]).rev());
        let mut sources = SourceMap::default();
        let span = Span {
            file: sources.add(String::new(), String::new(), old.to_owned()),
            start: start as u32,
            end: (old.len() - kept) as u32,
        };
        Ok(json!([self.columns.edit(
            span,
            &new[start..new.len() - kept],
            &sources
        )]))
    }
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}

fn common_length<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new)
        .take_while(|(a, b)| a == b)
        .map(|(a, _)| a.len())
        .sum()
}
