//! Errors and warnings on standard error, for people or for programs.

use std::io::{self, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};
use epsilon_bytecode::notation::printable;
use serde_json::{Value, json};

use super::Failed;
use crate::Diagnostic;
use crate::source::{self, SourceMap, Span};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum MessageFormat {
    /// With the source lines marked, and advice
    Full,
    /// One line each
    Short,
    /// One JSON object a line
    Json,
}

impl MessageFormat {
    /// Reports a failure that has no place in the source.
    pub fn fail(self, message: impl Into<String>) -> Failed {
        let message = message.into();
        let text = format!("error: {message}");
        let line = match self {
            MessageFormat::Json => {
                json!({ "severity": "error", "code": null, "message": message, "rendered": text })
                    .to_string()
            }
            _ => text,
        };
        // With stderr closed there is nobody to tell.
        let _ = writeln!(io::stderr(), "{line}");
        Failed {
            message,
            place: None,
        }
    }

    pub fn unreadable(self, file: &Path, error: &io::Error) -> Failed {
        self.fail(source::unreadable(file, error))
    }

    /// Prints the diagnostics, and fails if one of them is reason to.
    pub fn report(self, diagnostics: &[Diagnostic], deny_warnings: bool) -> Result<(), Failed> {
        let Some(first) = diagnostics.first() else {
            return Ok(());
        };
        let _ = self.print(diagnostics);
        let summary = |it: &Diagnostic| Failed {
            message: it.message().to_owned(),
            place: Some(epvm::Place::at(it.file(), it.line(), it.column())),
        };
        match diagnostics.iter().find(|it| it.is_error()) {
            Some(error) => Err(summary(error)),
            None if deny_warnings => {
                self.fail("there are warnings, and `--deny-warnings` allows none");
                Err(summary(first))
            }
            None => Ok(()),
        }
    }

    fn print(self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
        let mut stderr = anstream::stderr().lock();
        for diagnostic in diagnostics {
            let text = match self {
                MessageFormat::Full => diagnostic.render(colour) + "\n",
                MessageFormat::Short => short(diagnostic),
                MessageFormat::Json => to_json(diagnostic).to_string(),
            };
            stderr.write_all((text + "\n").as_bytes())?;
        }
        let mut errors = diagnostics.iter().filter(|it| it.is_error());
        if let Some(first) = errors.next().filter(|_| self == MessageFormat::Full) {
            if let more @ 1.. = errors.count() {
                let count = more + 1;
                writeln!(
                    stderr,
                    "{count} errors are shown; start with the first, since it may explain others"
                )?;
            }
            writeln!(
                stderr,
                "for an example, run `epsc explain {}`",
                first.code()
            )?;
        }
        Ok(())
    }
}

fn location(diagnostic: &Diagnostic) -> String {
    let (line, column) = (diagnostic.line(), diagnostic.column());
    format!("{}:{line}:{column}", diagnostic.file())
}

fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() {
        "error"
    } else {
        "warning"
    }
}

fn short(diagnostic: &Diagnostic) -> String {
    let (place, severity) = (location(diagnostic), severity(diagnostic));
    let (code, message) = (diagnostic.code(), diagnostic.message());
    printable(format!("{place}: {severity}[{code}]: {message}").as_bytes()).to_string()
}

fn to_json(diagnostic: &Diagnostic) -> Value {
    let (inner, sources) = (&diagnostic.inner, &*diagnostic.sources);
    let all = |places: &[(Span, String)], key: &str| -> Value {
        let placed = |(span, text): &(Span, String)| at(*span, sources, json!({ key: text }));
        places.iter().map(placed).collect()
    };
    let fix = inner.fix.as_ref();
    let fields = json!({
        "severity": severity(diagnostic),
        "code": diagnostic.code(),
        "message": inner.message,
        "related": all(&inner.related, "message"),
        "help": inner.help,
        "fix": fix.map(|fix| json!({ "title": fix.title, "edits": all(&fix.edits, "text") })),
        "rendered": diagnostic.render(false),
    });
    at(inner.span, sources, fields)
}

/// Adds the fields of a place to an object.
fn at(span: Span, sources: &SourceMap, mut object: Value) -> Value {
    let (start, end) = (sources.position(span), sources.position(span.at_end()));
    object["file"] = sources.file(span.file).shown_path().into();
    (object["line"], object["column"]) = (start.line.into(), start.column.into());
    (object["end_line"], object["end_column"]) = (end.line.into(), end.column.into());
    object
}
