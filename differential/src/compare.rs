//! Runs a program in every way, and says how the runs differ.

use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

use epvm::{CapturingHost, Ending, Program};

use crate::generate::{self, Mode};
use crate::native;

/// Far more than a generated program takes, so that a loop compiled wrongly still ends.
const STEPS: u64 = 20_000_000;

#[derive(Clone, Debug, Default)]
pub struct Peers {
    pub gxx: bool,
    /// Another build of `epvm`, such as one with the other driver.
    pub epvm: Option<PathBuf>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Problem {
    Rejected(String),
    Panicked,
    /// At `-O0` it did not reach its end.
    Unfinished(String),
    /// The named way to run it did not do as `-O0` did.
    Differs {
        way: &'static str,
        detail: String,
    },
}

pub struct Finding {
    pub seed: u64,
    pub problem: Problem,
}

pub fn compile(source: &str, optimise: bool) -> Result<Vec<u8>, Problem> {
    let mut options = epsc::Options::default();
    options.optimise = optimise;
    let compilation = epsc::compile_source("generated.eps", source, &options);
    let errors = (compilation.diagnostics.iter()).filter(|found| found.is_error());
    let errors = errors.map(|error| error.render(false)).collect();
    Ok(compilation
        .module
        .ok_or(Problem::Rejected(errors))?
        .encode())
}

/// What the program prints, then the report if it does not finish.
pub fn run(file: &[u8], max_steps: Option<u64>) -> Result<String, String> {
    let program = Program::load(file).map_err(|error| error.to_string())?;
    let (mut options, mut host) = (epvm::Options::default(), CapturingHost::new(""));
    (options.max_steps, options.allow_files) = (max_steps, false);
    let outcome = program.run(&options, &mut host);
    let output = String::from_utf8_lossy(host.output()).into_owned();
    match outcome.ending {
        Ending::Finished => Ok(output),
        _ => Err(output + &outcome.render(false)),
    }
}

fn run_elsewhere(epvm: &PathBuf, file: &[u8]) -> io::Result<String> {
    let path = tempfile::NamedTempFile::new()?.into_temp_path();
    std::fs::write(&path, file)?;
    let mut command = Command::new(epvm);
    let output = command.arg("--no-files").arg(&path).output()?;
    Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

fn same(way: &'static str, expected: &str, found: &str) -> Result<(), Problem> {
    if expected == found {
        return Ok(());
    }
    let pairs = expected.lines().zip(found.lines());
    let line = pairs.take_while(|(one, other)| one == other).count();
    let [expected, found] = [expected, found].map(|text| text.lines().nth(line));
    let detail = format!("line {} is {found:?}, not {expected:?}", line + 1);
    Err(Problem::Differs { way, detail })
}

/// The output on which all of Epsilon's ways to run the program agree.
pub fn agreed_output(source: &str, peers: &Peers) -> Result<String, Problem> {
    let compare = || {
        let (literal, optimised) = (compile(source, false)?, compile(source, true)?);
        let expected = run(&literal, Some(STEPS)).map_err(Problem::Unfinished)?;
        // Counting steps changes how the VM translates the code.
        for (way, file, steps) in [
            ("optimised, counting steps", &optimised, Some(STEPS)),
            ("optimised", &optimised, None),
            ("-O0, not counting steps", &literal, None),
        ] {
            same(
                way,
                &expected,
                &run(file, steps).unwrap_or_else(|text| text),
            )?;
        }
        if let Some(epvm) = &peers.epvm {
            for (way, file) in [
                ("the other VM", &optimised),
                ("the other VM, -O0", &literal),
            ] {
                let found = run_elsewhere(epvm, file).unwrap_or_else(|error| error.to_string());
                same(way, &expected, &found)?;
            }
        }
        Ok(expected)
    };
    std::panic::catch_unwind(compare).unwrap_or(Err(Problem::Panicked))
}

/// Checks the programs of some seeds. They all go into one C++ file.
pub fn check(seeds: Range<u64>, mode: Mode, peers: &Peers) -> io::Result<Vec<Finding>> {
    let programs: Vec<_> = seeds
        .clone()
        .map(|seed| generate::program(seed, mode))
        .collect();
    let mut native_outputs = None;
    if peers.gxx && mode == Mode::Valid {
        let sources: Vec<_> = programs.iter().map(|program| &*program.cpp).collect();
        native_outputs = Some(native::run_batch(&sources)?);
    }
    let finding = |(index, seed): (usize, u64)| {
        let output = agreed_output(&programs[index].epsilon, peers);
        let agreed = output.and_then(|output| match &native_outputs {
            Some(outputs) => same("g++", &output, &outputs[index]),
            None => Ok(()),
        });
        agreed.err().map(|problem| Finding { seed, problem })
    };
    Ok(seeds.enumerate().filter_map(finding).collect())
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "seed {}: ", self.seed)?;
        match &self.problem {
            Problem::Rejected(errors) => write!(f, "it does not compile\n{errors}"),
            Problem::Panicked => write!(f, "a tool panicked"),
            Problem::Unfinished(text) => {
                let report = text.find("error").map_or(&**text, |start| &text[start..]);
                write!(f, "it does not finish at -O0\n{report}")
            }
            Problem::Differs { way, detail } => write!(f, "{way} differs from -O0: {detail}"),
        }
    }
}
