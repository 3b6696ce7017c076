//! Errors and warnings, and their quick fixes.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::{Answer, Refusal, Server};
use crate::diagnostics::{Code, Diagnostic};
use crate::epsilon::editor::{Analysis, Depth};
use crate::source::Span;

/// By URI, the parameters that were last sent.
pub(super) type Published = BTreeMap<String, Value>;

impl Server {
    /// The parameters of `publishDiagnostics` for each file that the client is behind on.
    pub(super) fn changed_diagnostics(&mut self) -> Vec<Value> {
        let mut current = Published::new();
        let open: Vec<_> = self.workspace.documents.keys().cloned().collect();
        for own in &open {
            let program = self.workspace.program_of(own, Depth::Diagnostics);
            for (file, path) in program.files() {
                if path != own && open.iter().any(|other| other == path) {
                    continue;
                }
                let found = program.diagnostics.iter().filter(|it| it.span.file == file);
                let found: Vec<_> = found.map(|it| self.diagnostic(it, &program)).collect();
                if path == own || !found.is_empty() {
                    let uri = self.workspace.uri(path);
                    let mut params = json!({ "uri": uri, "diagnostics": found });
                    if let Some(version) =
                        self.workspace.documents.get(path).and_then(|it| it.version)
                    {
                        params["version"] = version.into();
                    }
                    current.insert(uri, params);
                }
            }
        }
        let earlier = std::mem::replace(&mut self.published, current);
        let gone = earlier
            .keys()
            .filter(|uri| !self.published.contains_key(*uri));
        let changed = self
            .published
            .iter()
            .filter(|(uri, now)| earlier.get(*uri) != Some(now));
        gone.map(|uri| json!({ "uri": uri, "diagnostics": [] }))
            .chain(changed.map(|(_, params)| params.clone()))
            .collect()
    }

    fn diagnostic(&self, diagnostic: &Diagnostic, program: &Analysis) -> Value {
        const UNNECESSARY: u8 = 1;
        let advice = diagnostic
            .help
            .iter()
            .chain(diagnostic.fix.iter().map(|fix| &fix.title));
        let advice: String = advice.flat_map(|line| ["\nhelp: ", line]).collect();
        let related = diagnostic.related.iter().filter_map(|(span, note)| {
            Some(json!({ "location": self.location(*span, program)?, "message": note }))
        });
        let is_faded = matches!(
            diagnostic.code,
            Code::UnusedVariable | Code::UnreachableStatement
        );
        json!({
            "range": self.columns.range(diagnostic.span, &program.sources),
            "severity": if diagnostic.code.is_error() { 1 } else { 2 },
            "code": diagnostic.code.id(),
            "source": "epsc",
            "message": diagnostic.message.clone() + &advice,
            "relatedInformation": related.collect::<Value>(),
            "tags": is_faded.then_some(UNNECESSARY).as_slice(),
        })
    }

    /// The fixes on the lines of a range, each also for the whole file if it recurs.
    pub(super) fn quick_fixes(&mut self, params: &Value) -> Answer {
        let path = self.document(params)?;
        let range = self
            .columns
            .offsets(self.workspace.text(&path), &params["range"]);
        let range = range.ok_or(Refusal::Malformed)?;
        let program = self.workspace.program_of(&path, Depth::Diagnostics);
        let start = program.span(&path, range.start as u32);
        let lines = program
            .sources
            .whole_lines(start.to(program.span(&path, range.end as u32)));
        let in_file = program
            .diagnostics
            .iter()
            .filter(|it| it.span.file == lines.file);
        let fixes: Vec<_> = in_file
            .filter_map(|it| Some((it, it.fix.as_ref()?)))
            .collect();

        let action = |title: &str, diagnostic, edits: &[(Span, String)]| {
            let edits = edits
                .iter()
                .map(|(span, text)| self.columns.edit(*span, text, &program.sources));
            json!({
                "title": title,
                "kind": "quickfix",
                "diagnostics": [self.diagnostic(diagnostic, &program)],
                "edit": { "changes": { self.workspace.uri(&path): edits.collect::<Value>() } },
            })
        };
        let mut actions = Vec::new();
        for &(diagnostic, fix) in &fixes {
            if diagnostic.span.end < lines.start || diagnostic.span.start > lines.end {
                continue;
            }
            actions.push(action(&fix.title, diagnostic, &fix.edits));
            let alike = fixes
                .iter()
                .filter(|(it, _)| it.message == diagnostic.message);
            let alike = alike.filter(|(_, other)| other.title == fix.title);
            let mut all: Vec<_> = alike.flat_map(|(_, fix)| fix.edits.clone()).collect();
            all.sort();
            all.dedup();
            let are_apart = all.is_sorted_by(|(a, _), (b, _)| a.end <= b.start);
            if all.len() > fix.edits.len() && are_apart {
                actions.push(action(
                    &format!("{} (everywhere in this file)", fix.title),
                    diagnostic,
                    &all,
                ));
            }
        }
        Ok(actions.into())
    }
}
