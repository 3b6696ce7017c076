//! `epsc explain`.

use super::{Failed, MessageFormat, files};
use crate::diagnostics::explanations::{self, Explanation};

pub(super) fn explain(code: Option<&str>) -> Result<(), Failed> {
    let Some(code) = code else {
        let mut lines: Vec<_> = explanations::all()
            .map(|it| format!("{}  {}\n", it.code, it.title))
            .collect();
        lines.sort();
        return files::print(lines.concat());
    };
    let found = explanations::all().find(|it| it.code.eq_ignore_ascii_case(code));
    files::print(page(&found.ok_or_else(|| {
        MessageFormat::Full.fail(format!(
            "there is no code `{code}`; codes look like E0201, and `epsc explain` lists them"
        ))
    })?))
}

fn page(explanation: &Explanation) -> String {
    let indented = |program: String| -> String {
        let indent = |line| format!("    {line}").trim_end().to_owned() + "\n";
        program.lines().map(indent).collect()
    };
    let Explanation {
        code, title, text, ..
    } = explanation;
    let (wrong, right) = (indented(explanation.wrong()), indented(explanation.right()));
    format!("{code}: {title}\n\n{text}\n\nWrong:\n\n{wrong}\nRight:\n\n{right}")
}
