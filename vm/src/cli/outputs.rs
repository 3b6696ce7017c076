//! Keeps a slip such as `--visualize list.eps input.txt` from replacing a user's own file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A kind of file that a run writes.
pub(super) struct Output {
    name: &'static str,
    endings: &'static [&'static str],
    first_byte: u8,
}

pub(super) const PAGE: Output = Output {
    name: "web page",
    endings: &["html", "htm"],
    first_byte: b'<',
};

pub(super) const REPORT: Output = Output {
    name: "report",
    endings: &["json"],
    first_byte: b'{',
};

impl Output {
    /// Fails if `path` holds something, and that is not of this kind.
    pub fn check_replaceable(&self, path: &Path) -> io::Result<()> {
        let ending = path.extension().unwrap_or_default();
        let mut known = self.endings.iter();
        if known.any(|known| ending.eq_ignore_ascii_case(known)) || !path.is_file() {
            return Ok(());
        }
        let mut start = Vec::new();
        File::open(path)?.take(1).read_to_end(&mut start)?;
        if start.iter().all(|&byte| byte == self.first_byte) {
            return Ok(());
        }
        let message = format!("this file exists, and is no {}", self.name);
        Err(io::Error::other(message))
    }
}
