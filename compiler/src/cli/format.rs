//! `epsc fmt`.

use std::io;
use std::path::{Path, PathBuf};

use super::{Failed, MessageFormat, files};
use crate::epsilon::{self, Unformatted};
use crate::source::{self, Encoding};
use crate::{Compilation, limits};

const MESSAGES: MessageFormat = MessageFormat::Full;

/// Goes on to the other files when one fails.
pub(super) fn format(paths: &[PathBuf], check: bool) -> Result<(), Failed> {
    let each = || paths.iter().map(|path| format_file(path, check));
    stacker::grow(limits::STACK_BYTES, || each().fold(Ok(()), Result::and))
}

fn format_file(path: &Path, check: bool) -> Result<(), Failed> {
    let is_piped = path == Path::new("-");
    let read = if is_piped {
        source::read_bytes(io::stdin().lock(), 0)
    } else {
        source::read_file(path)
    };
    let old = read.map_err(|error| MESSAGES.unreadable(path, &error))?;
    let shown = path.display();
    let refuse = |reason: &str| MESSAGES.fail(format!("`{shown}` is left as it is: {reason}"));
    if !epsilon::may_be_source(path) {
        return Err(refuse("only Epsilon source can be formatted"));
    }
    let new = formatted(path, &old).map_err(refuse)?;
    match (check, new == old) {
        (false, _) if is_piped => files::print(new),
        (_, true) => Ok(()),
        (true, false) => {
            files::print(format!("{shown}\n"))?;
            Err(Failed::default())
        }
        _ if path.metadata().is_ok_and(|it| it.permissions().readonly()) => {
            Err(refuse("it is read-only"))
        }
        _ => files::write_atomically(path, &new)
            .map_err(|error| refuse(&epsilon_usage::describe(&error))),
    }
}

fn formatted(path: &Path, old: &[u8]) -> Result<Vec<u8>, &'static str> {
    const LOSSY: &str = "its encoding is damaged; save it again as UTF-8";
    let (text, encoding) = Encoding::decode(old.to_vec());
    if encoding.encode(&text) != old {
        return Err(LOSSY);
    }
    let text = epsilon::format(path, text).map_err(|failure| {
        let reason = failure.reason();
        if let Unformatted::SyntaxErrors(errors, sources) = failure {
            let _ = MESSAGES.report(&Compilation::new(None, errors, sources).diagnostics, false);
        }
        reason
    })?;
    let new = encoding.encode(&text);
    // Without its no-break spaces, Windows-1252 may pass for UTF-8.
    let reads_back = Encoding::decode(new.clone()).0 == text;
    reads_back.then_some(new).ok_or(LOSSY)
}
