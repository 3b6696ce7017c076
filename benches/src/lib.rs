//! The programs that the benchmarks compile and run.

pub mod generated;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The folder of workloads that nothing is tuned on. They show whether the speed carries over.
const HELD_OUT: &str = "fresh";

/// The other languages that `epsc` compiles, with their files' endings.
pub const LANGUAGES: [(&str, &str); 3] = [("Dice", "dice"), ("OExpL", "expl"), ("Evo", "evo")];

/// One algorithm, written in Epsilon, in Lua and usually in C.
pub struct Workload {
    pub name: String,
    /// The last line of a correct run's output, from the `// result:` comment.
    pub result: String,
    pub path: PathBuf,
}

impl Workload {
    /// Every workload, by name.
    pub fn all() -> Result<Vec<Self>> {
        let mut workloads = Vec::new();
        for folder in ["workloads", HELD_OUT] {
            for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))? {
                let path = entry?.path();
                if path.extension().is_some_and(|ending| ending == "eps") {
                    workloads.push(Self::read(path)?);
                }
            }
        }
        workloads.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(workloads)
    }

    fn read(path: PathBuf) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        let result = fs::read_to_string(&path)?
            .lines()
            .find_map(|line| line.strip_prefix("// result: "))
            .with_context(|| format!("{name} has no `// result:` comment"))?
            .to_owned();
        Ok(Self { name, result, path })
    }

    pub fn is_held_out(&self) -> bool {
        self.path
            .parent()
            .is_some_and(|folder| folder.ends_with(HELD_OUT))
    }

    /// The version in one of [`LANGUAGES`], if there is one.
    pub fn translation(&self, ending: &str) -> Option<PathBuf> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("languages");
        Some(folder.join(&self.name).with_extension(ending)).filter(|path| path.exists())
    }

    /// The version in the language whose files have this ending, if there is one.
    pub fn source(&self, ending: &str) -> Option<PathBuf> {
        Some(self.path.with_extension(ending)).filter(|path| path.exists())
    }
}
