//! Runs the `epvm` binary as a grader would, on careless and on hostile programs.

mod files;
mod host_memory;
mod limits;
mod metering;
mod reports;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

const EPVM: &str = env!("CARGO_BIN_EXE_tested-vm");

/// A fresh folder that holds a program as `p.epb`.
struct Submission(TempDir);

/// What a run left behind.
#[derive(Debug)]
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
    report: Value,
}

fn compile(name: &str, source: &str, options: &epsc::Options) -> Vec<u8> {
    let compiled = epsc::compile_source(name, source, options);
    let module = compiled.module.as_ref();
    module.unwrap_or_else(|| panic!("{compiled:#?}")).encode()
}

impl Submission {
    fn from_bytes(bytes: &[u8]) -> Self {
        let submission = Self(tempfile::tempdir().unwrap());
        fs::write(submission.path("p.epb"), bytes).unwrap();
        submission
    }

    fn of(source: &str) -> Self {
        Self::from_bytes(&compile("p.eps", source, &epsc::Options::default()))
    }

    /// `body` starts on line 2.
    fn in_main(body: &str) -> Self {
        Self::of(&format!("function main()\n{body}\nend function\n"))
    }

    fn assembled(source: &str) -> Self {
        Self::from_bytes(&compile("p.epa", source, &epsc::Options::default()))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn prepare(&self, mut command: Command, options: &str) -> Command {
        command
            .args(["--report", "report.json"])
            .args(options.split_whitespace())
            .arg("p.epb")
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn command(&self, options: &str) -> Command {
        self.prepare(Command::new(EPVM), options)
    }

    fn run(&self, options: &str) -> Run {
        self.collect(self.command(options).output().unwrap())
    }

    fn collect(&self, output: Output) -> Run {
        let report = fs::read(self.path("report.json")).unwrap_or_default();
        Run {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
            report: serde_json::from_slice(&report).unwrap_or_default(),
        }
    }
}

impl Run {
    /// The exit status and the JSON must both tell this ending.
    #[track_caller]
    fn ended(&self, outcome: &str, status: i32) -> &Self {
        let told = (
            self.report["outcome"].as_str(),
            self.report["status"].as_i64(),
        );
        assert_eq!(told, (Some(outcome), Some(status.into())), "{self:#?}");
        assert_eq!(self.status, Some(status));
        self
    }

    #[track_caller]
    fn threw(&self, exception: &str) -> &Self {
        self.ended("uncaught-exception", 70);
        assert_eq!(self.report["fault"]["exception"], exception, "{self:#?}");
        self
    }

    #[track_caller]
    fn printed(&self, output: &str) -> &Self {
        self.ended("finished", 0);
        assert_eq!(self.stdout, output);
        self
    }

    /// The standard error must have these phrases, in this order.
    #[track_caller]
    fn says(&self, phrases: &[&str]) -> &Self {
        let mut rest = &*self.stderr;
        for phrase in phrases {
            let after = rest.split_once(phrase).map(|(_, after)| after);
            rest = after.unwrap_or_else(|| panic!("no {phrase:?} in its place:\n{}", self.stderr));
        }
        self
    }

    fn count(&self, field: &str) -> u64 {
        self.report[field].as_u64().unwrap()
    }
}
