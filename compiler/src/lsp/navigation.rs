//! Finding one's way: hover, definitions, references and the outline.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value, json};

use super::{Answer, Server};
use crate::epsilon::editor::{Analysis, Depth, NameKind, NameUse, Symbol};
use crate::source::Span;

/// The places where one name is written, in every program that can see its declaration.
#[derive(Default)]
pub(super) struct Occurrences {
    pub programs: Vec<Rc<Analysis>>,
    /// By file and offset: a program that has the file, and the use there.
    pub uses: BTreeMap<(PathBuf, u32), (Rc<Analysis>, NameUse)>,
}

impl Server {
    /// The library has no files to show.
    pub(super) fn location(&self, span: Span, program: &Analysis) -> Option<Value> {
        let uri = self.workspace.uri(program.path(span.file)?);
        Some(json!({ "uri": uri, "range": self.columns.range(span, &program.sources) }))
    }

    pub(super) fn name_at(&mut self, path: &Path, offset: u32) -> Option<(Rc<Analysis>, NameUse)> {
        let program = self.workspace.program_of(path, Depth::Names);
        let name = program.name_at(program.span(path, offset))?.clone();
        Some((program, name))
    }

    pub(super) fn hover(&mut self, params: &Value) -> Answer {
        let (path, offset) = self.cursor(params)?;
        let Some((program, name)) = self.name_at(&path, offset) else {
            return Ok(Value::Null);
        };
        let code = program.comment_above(name.meaning.declared) + &name.meaning.description;
        // A longer fence than any in the code, so that a comment cannot end it.
        let longest = code.split(|letter| letter != '`').map(str::len).max();
        let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
        let size = name.meaning.size.map_or(String::new(), |size| {
            format!("\n{size} byte{}", if size == 1 { "" } else { "s" })
        });
        Ok(json!({
            "contents": { "kind": "markdown", "value": format!("{fence}epsilon\n{code}\n{fence}{size}") },
            "range": self.columns.range(name.span, &program.sources),
        }))
    }

    pub(super) fn definition(&mut self, params: &Value) -> Answer {
        let (path, offset) = self.cursor(params)?;
        let program = self.workspace.program_of(&path, Depth::Names);
        let cursor = program.span(&path, offset);
        let declared = program.name_at(cursor).map(|name| name.meaning.declared);
        let target = declared.or_else(|| program.linked_at(cursor));
        Ok(target.and_then(|span| self.location(span, &program)).into())
    }

    pub(super) fn references(&mut self, params: &Value) -> Answer {
        let (path, offset) = self.cursor(params)?;
        let Some((program, name)) = self.name_at(&path, offset) else {
            return Ok(Value::Null);
        };
        let wants_all = params["context"]["includeDeclaration"] != false;
        let found = self.occurrences(&program, &name).uses.into_values();
        Ok(found
            .filter(|(_, it)| wants_all || it.span != it.meaning.declared)
            .filter_map(|(program, it)| self.location(it.span, &program))
            .collect())
    }

    pub(super) fn occurrences(&mut self, own: &Rc<Analysis>, name: &NameUse) -> Occurrences {
        let mut found = Occurrences::default();
        let home = own.path(name.meaning.origin.file);
        if let Some(home) = home {
            found.programs = self.workspace.programs_with(home, Depth::Names);
        }
        if !found.programs.iter().any(|it| it.root() == own.root()) {
            found.programs.push(Rc::clone(own));
        }
        let text = own.sources.text(name.span);
        for program in &found.programs {
            let origin = home.map_or(name.meaning.origin, |home| {
                program.span(home, name.meaning.origin.start)
            });
            for other in &program.names.uses {
                // All that the library has built in has one origin.
                let is_same = other.meaning.origin.at_start() == origin.at_start()
                    && program.sources.text(other.span).eq_ignore_ascii_case(text);
                if let Some(path) = program.path(other.span.file).filter(|_| is_same) {
                    let place = (path.to_owned(), other.span.start);
                    found
                        .uses
                        .insert(place, (Rc::clone(program), other.clone()));
                }
            }
        }
        found
    }

    pub(super) fn symbols(&mut self, params: &Value) -> Answer {
        let path = self.document(params)?;
        let program = self.workspace.program_of(&path, Depth::Diagnostics);
        Ok(self.outline(&program.symbols(program.span(&path, 0).file), &program))
    }

    fn outline(&self, symbols: &[Symbol], program: &Analysis) -> Value {
        let entry = |symbol: &Symbol| {
            json!({
                "name": program.sources.text(symbol.name),
                "detail": symbol.detail,
                "kind": protocol_kinds(symbol.kind).0,
                "range": self.columns.range(symbol.whole, &program.sources),
                "selectionRange": self.columns.range(symbol.name, &program.sources),
                "children": self.outline(&symbol.members, program),
            })
        };
        symbols.iter().map(entry).collect()
    }
}

/// Its `SymbolKind` and its `CompletionItemKind`.
pub(super) fn protocol_kinds(kind: NameKind) -> (u8, u8) {
    match kind {
        NameKind::Variable => (13, 6),
        NameKind::Constant | NameKind::Define => (14, 21),
        NameKind::Field => (8, 5),
        NameKind::Function => (12, 3),
        NameKind::Method => (6, 2),
        NameKind::Class => (5, 7),
        NameKind::Record => (23, 22),
        NameKind::Enum => (10, 13),
        NameKind::Alias => (26, 25),
        NameKind::Keyword => (20, 14),
    }
}
