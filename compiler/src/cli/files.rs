//! Writing files and standard output.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::{Failed, MessageFormat};

/// Writes to standard output. A reader that has gone away is no failure.
pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failed> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let reason = epsilon_usage::describe(&error);
            Err(MessageFormat::Full.fail(format!("cannot write the output: {reason}")))
        }
        _ => Ok(()),
    }
}

/// Readers of `path` see its old contents or the new, and a failure leaves the old.
pub(super) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // Made as an ordinary file, since a temporary one would be readable by its owner alone.
    let mut draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
    if let Some(existing) = existing {
        // Some file systems have no permissions to keep.
        let _ = draft.as_file().set_permissions(existing.permissions());
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}
