//! The ways to run a workload: ours, and each peer's.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::Result;
use benches::Workload;
use clap::ValueEnum;
use tempfile::TempDir;

use crate::measure::Job;

/// Our tools, and a folder for what they and the peers build.
pub struct Bench {
    pub tools: PathBuf,
    pub scratch: TempDir,
    pub rounds: u32,
}

impl Bench {
    pub fn tool(&self, name: &str) -> Job {
        Job::new(self.tools.join(format!("{name}{EXE_SUFFIX}")))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Compiles `source` into the scratch folder and gives the bytecode's path.
    pub fn compile(&self, source: &Path, flags: &[&str]) -> Result<PathBuf> {
        let name = source.file_stem().unwrap_or_default().display();
        let bytecode = self.file(&format!("{name}.epb"));
        self.tool("epsc")
            .arg(source)
            .args(flags)
            .arg("-o")
            .arg(&bytecode)
            .run()?;
        Ok(bytecode)
    }

    /// Compiles `source` and gives the job that runs it.
    pub fn prepare(&self, source: &Path) -> Result<Job> {
        Ok(self.tool("epvm").arg(self.compile(source, &[])?))
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Peer {
    Wasmi,
    Luajit,
    Lua,
    GccO0,
    GccO2,
}

impl Peer {
    pub fn title(self) -> &'static str {
        match self {
            Self::Wasmi => "wasmi",
            Self::Luajit => "luajit -joff",
            Self::Lua => "lua5.4",
            Self::GccO0 => "gcc -O0",
            Self::GccO2 => "gcc -O2",
        }
    }

    pub fn is_installed(self) -> bool {
        let answers = |program, flag| Job::new(program).arg(flag).works();
        match self {
            Self::Wasmi => answers("wasmi", "--version") && answers("clang", "--version"),
            Self::Luajit => answers("luajit", "-v"),
            Self::Lua => answers("lua5.4", "-v"),
            Self::GccO0 | Self::GccO2 => answers("gcc", "--version"),
        }
    }

    /// Builds the workload and gives the job that runs it, if it exists in this peer's language.
    pub fn prepare(self, bench: &Bench, workload: &Workload) -> Result<Option<Job>> {
        let ending = if matches!(self, Self::Luajit | Self::Lua) {
            "lua"
        } else {
            "c"
        };
        let Some(source) = workload.source(ending) else {
            return Ok(None);
        };
        let build = |compiler: Job, name: &str| -> Result<PathBuf> {
            let built = bench.file(name);
            compiler
                .arg(&source)
                .args(&["-lm", "-o"])
                .arg(&built)
                .run()?;
            Ok(built)
        };
        Ok(Some(match self {
            Self::Wasmi => {
                let clang =
                    Job::new("clang").args(&["--target=wasm32-wasi", "--sysroot=/usr", "-O2"]);
                Job::new("wasmi").arg(build(clang, "workload.wasm")?)
            }
            Self::Luajit => Job::new("luajit").arg("-joff").arg(&source),
            Self::Lua => Job::new("lua5.4").arg(&source),
            Self::GccO0 => Job::new(build(Job::new("gcc").arg("-O0"), "plain.exe")?),
            Self::GccO2 => Job::new(build(Job::new("gcc").arg("-O2"), "optimised.exe")?),
        }))
    }
}
