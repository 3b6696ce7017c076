//! Runs the `epsc` binary as a user would.

mod debugger;
mod deep_nesting;
mod dice_and_oexpl;
mod evo;
mod files;
mod formatting;
mod grading;
mod language_server;
mod messages;
mod observers;
mod source_text;
mod streams;
mod transcripts;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

const HELLO: &str = "function main()\n    println(\"hello\")\nend function\n";

/// A fresh folder to run in.
struct Folder(TempDir);

/// What a finished command left behind.
#[derive(Debug)]
struct Ended {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        Self(tempfile::tempdir().unwrap()).and(name, contents)
    }

    fn and(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_epsc"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE");
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn epsc(&self, arguments: &[&str]) -> Ended {
        self.command(arguments).output().unwrap().into()
    }

    /// What `epdis` prints for a compiled file.
    fn listing(&self, name: &str, options: &epdis::Options) -> String {
        let module = epsilon_bytecode::Module::decode(&self.read(name)).unwrap();
        let mut listing = Vec::new();
        epdis::write(&module, options, &mut listing).unwrap();
        String::from_utf8(listing).unwrap()
    }

    /// Runs `epsc` with this text as its standard input.
    fn epsc_reading(&self, arguments: &[&str], input: &str) -> Ended {
        fs::write(self.path("stdin"), input).unwrap();
        let input = fs::File::open(self.path("stdin")).unwrap();
        self.command(arguments)
            .stdin(input)
            .output()
            .unwrap()
            .into()
    }
}

impl From<Output> for Ended {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ended {
    #[track_caller]
    fn assert_prints(&self, stdout: &str) {
        assert_eq!(
            (self.status, &*self.stdout, &*self.stderr),
            (Some(0), stdout, "")
        );
    }

    #[track_caller]
    fn assert_fails(&self, status: i32, phrase: &str) {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert!(
            self.stderr.contains(phrase),
            "no {phrase:?} in:\n{}",
            self.stderr
        );
    }
}
