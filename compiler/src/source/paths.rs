//! What every language's loader needs to bring in a further file.

use std::io;
use std::path::{Path, PathBuf};

use super::{FileId, SourceMap, Span};
use crate::limits;

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The same for all paths to one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl SourceMap {
    /// From now on, only files under the folder of `main` or under `others` can be linked.
    pub fn confine_links(&mut self, main: &Path, others: &[PathBuf]) {
        let own = Path::new(".").join(main.parent().unwrap_or(main));
        let folders = others.iter().chain([&own]);
        self.permitted = Some(folders.flat_map(|folder| folder.canonicalize()).collect());
    }

    /// Reads a file that the program's own text names, as an editor has it if one does.
    pub fn read_linked(&self, path: &Path) -> io::Result<String> {
        if let Some(permitted) = &self.permitted {
            let real = path.canonicalize()?;
            if !permitted.iter().any(|folder| real.starts_with(folder)) {
                let message =
                    "links are confined to the program's folder and those given with `-I`";
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, message));
            }
        }
        let unsaved = self.unsaved.get(&identity(path)).cloned();
        unsaved.map_or_else(|| super::read(path), Ok)
    }

    /// The name to store for the file at `path`, which the file `origin` calls `written`.
    pub fn name_beside(&self, origin: FileId, written: &str, path: &Path) -> String {
        let folder_of =
            |name: &str| name[..name.rfind('/').map_or(0, |slash| slash + 1)].to_owned();
        // On Windows `/x` counts as relative, though it is not beside anything.
        if !Path::new(written).has_root() {
            folder_of(self.file(origin).name()) + &folder_of(written) + &file_name(path)
        } else {
            file_name(path)
        }
    }

    /// Adds a file of the program. Past the limit on source it is added empty, and the error
    /// gives its place and a message.
    pub fn add_within_limit(
        &mut self,
        name: &str,
        path: &Path,
        mut text: String,
    ) -> Result<FileId, (Span, String)> {
        self.bytes += text.len() as u64;
        let fits = self.bytes <= limits::SOURCE_BYTES;
        if !fits {
            text.clear();
        }
        let file = self.add(name.to_owned(), path.display().to_string(), text);
        if fits {
            return Ok(file);
        }
        let message = format!(
            "the program's source is larger than {} MiB",
            limits::SOURCE_BYTES >> 20
        );
        Err((Span::start_of(file), message))
    }
}
