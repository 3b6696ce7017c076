//! Renaming. The renamed program is checked, and must mean what it did.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::navigation::Occurrences;
use super::{Answer, Refusal, Server};
use crate::epsilon::editor::{self, Analysis, Depth, NameKind, NameUse};
use crate::source::Unsaved;

impl Server {
    pub(super) fn prepare_rename(&mut self, params: &Value) -> Answer {
        let (path, offset) = self.cursor(params)?;
        let Some((program, name)) = self.name_at(&path, offset) else {
            return Ok(Value::Null);
        };
        check_renamable(&program, &name)?;
        Ok(self.columns.range(name.span, &program.sources))
    }

    pub(super) fn rename(&mut self, params: &Value) -> Answer {
        let (path, offset) = self.cursor(params)?;
        let new = params["newName"].as_str().ok_or(Refusal::Malformed)?;
        let (program, name) = self
            .name_at(&path, offset)
            .ok_or_else(|| refusal("there is no name here to rename"))?;
        check_renamable(&program, &name)?;
        editor::check_name(new).map_err(Refusal::Because)?;

        let Occurrences { programs, uses } = self.occurrences(&program, &name);
        let (mut texts, mut changes) = (Unsaved::new(), BTreeMap::<_, Vec<_>>::new());
        for ((path, _), (program, name)) in uses.iter().rev() {
            let old = || program.sources.file(name.span.file).text().to_owned();
            texts
                .entry(path.clone())
                .or_insert_with(old)
                .replace_range(name.span.range(), new);
            let edit = self.columns.edit(name.span, new, &program.sources);
            changes
                .entry(self.workspace.uri(path))
                .or_default()
                .push(edit);
        }
        for before in &programs {
            if before.has_syntax_errors() {
                let root = before.root().display();
                return Err(refusal(&format!(
                    "the syntax errors in `{root}` may hide uses of the name; mend them first"
                )));
            }
            let after = self
                .workspace
                .analyse(before.root(), texts.clone(), Depth::Names);
            check_unchanged(before, &after, new)?;
        }
        Ok(json!({ "changes": changes }))
    }
}

fn refusal(reason: &str) -> Refusal {
    Refusal::Because(reason.to_owned())
}

fn check_renamable(program: &Analysis, name: &NameUse) -> Result<(), Refusal> {
    let is_main = matches!(name.meaning.kind, NameKind::Function | NameKind::Method)
        && program.sources.text(name.span).eq_ignore_ascii_case("main");
    match program.path(name.meaning.origin.file) {
        None => Err(refusal("this name belongs to the library")),
        Some(_) if is_main => Err(refusal(
            "a program starts in `main`, so it must keep its name",
        )),
        Some(_) => Ok(()),
    }
}

fn check_unchanged(before: &Analysis, after: &Analysis, new: &str) -> Result<(), Refusal> {
    let known: Vec<_> = before.errors().map(|it| it.code).collect();
    let mut errors = after.errors().enumerate();
    if let Some((_, error)) = errors.find(|(index, it)| known.get(*index) != Some(&it.code)) {
        let line = after.sources.position(error.span).line;
        let (file, message) = (after.sources.file(error.span.file).name(), &error.message);
        return Err(refusal(&format!(
            "renaming would cause an error at {file}:{line}: {message}"
        )));
    }
    if !before.bindings().eq(after.bindings()) {
        return Err(refusal(&format!(
            "`{new}` is already used, and one of the two would hide the other"
        )));
    }
    Ok(())
}
