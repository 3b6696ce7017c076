//! The command line of `epvm`, and the part that `epsc run` shares. It is public for those two
//! programs alone.

mod arguments;
mod observed;
mod outputs;

use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::{CommandFactory, Parser};
use epsilon_bytecode::{MAGIC, MAX_BYTES, Module};
use epsilon_usage::describe;

use crate::{LoadError, Outcome, Place, Program, SystemHost};
pub use arguments::RunArgs;

const INVALID_FILE: u8 = 65;
const UNREADABLE_FILE: u8 = 66;
const UNWRITABLE_FILE: u8 = 74;

/// Under a smaller `--max-memory`, a program still loads, and then is reported as out of memory.
const LEAST_LOAD_LIMIT: u64 = 4 << 20;

const EXAMPLES: &str = "\
Examples:
  epvm hello.epb
  epvm --leaks list.epb
  epvm --visualize list.html list.epb
  epvm --timeout 2 --max-memory 64M --no-files --report result.json answer.epb < input.txt

Exit status: main's result; 65 for a file that is not valid bytecode, 66 for an unreadable one,
70 for an uncaught exception, 74 if output cannot be written, 124 at a step, time or output limit.";

/// Runs Epsilon bytecode, and checks every memory access.
#[derive(Parser)]
#[command(name = "epvm", version = version(), after_help = EXAMPLES, arg_required_else_help = true)]
struct Command {
    #[command(flatten)]
    run: RunArgs,

    /// The .epb file that epsc wrote, then the program's own arguments
    #[arg(value_names = ["PROG.epb", "ARGS"], num_args = 1.., required = true, trailing_var_arg = true)]
    program: Vec<OsString>,

    #[command(flatten)]
    usage: epsilon_usage::Usage,
}

/// The VM's version, driver and file format.
pub fn version() -> &'static str {
    let (driver, format) = (crate::interpreter::DRIVER, epsilon_bytecode::FORMAT_VERSION);
    format!(
        "{} ({driver} driver, bytecode format {format})",
        env!("CARGO_PKG_VERSION")
    )
    .leak()
}

pub fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (args, words) = match words
        .first()
        .and_then(|word| word.as_encoded_bytes().first())
    {
        // Options come before the program. With none, a short run is spared building their parser.
        Some(&first) if first != b'-' => (RunArgs::default(), words),
        _ => {
            let command = Command::parse();
            if let Some(status) = command.usage.print(Command::command) {
                return status;
            }
            (command.run, command.program)
        }
    };
    let path = Path::new(&words[0]);
    match load(path, args.max_memory) {
        Ok(program) => {
            let status = run(&program, &args, &words);
            // The process is about to end, which frees it faster.
            std::mem::forget(program);
            status
        }
        Err((outcome, status, message)) => {
            complain(&format!("error: {message}\n"));
            report_unstarted(&args, outcome, status, &message)
        }
    }
}

/// Gives the outcome, the exit status and a message if the file is no program.
fn load(path: &Path, max_memory: Option<u64>) -> Result<Program, (&'static str, u8, String)> {
    let shown = path.display();
    let limit = max_memory.map_or(MAX_BYTES, |limit| {
        limit.clamp(LEAST_LOAD_LIMIT, MAX_BYTES.into()) as u32
    });
    let bytes = File::open(path).and_then(|file| epsilon_bytecode::read_file(file, limit));
    let bytes = bytes.map_err(|error| {
        (
            "unreadable-file",
            UNREADABLE_FILE,
            format!("cannot read {shown}: {}", describe(&error)),
        )
    })?;
    let module = Module::decode_within(&bytes, limit).map_err(LoadError::from);
    module.and_then(Program::from_module).map_err(|error| {
        let message = if epsilon_usage::is_source(path) && !bytes.starts_with(&MAGIC) {
            format!("{shown} is source text, and epvm runs only bytecode\nhelp: run it with `epsc run {shown}`")
        } else {
            format!("{shown}: {error}")
        };
        ("invalid-file", INVALID_FILE, message)
    })
}

/// Runs a program on the real machine, and tells how it ended. `arguments` start with its name.
pub fn run(program: &Program, args: &RunArgs, arguments: &[OsString]) -> ExitCode {
    let options = args.options(
        arguments
            .iter()
            .map(|argument| argument.to_string_lossy().into_owned())
            .collect(),
    );
    let mut host = SystemHost::new();
    let outcome = if args.shows_variables() || args.trace || args.profile {
        match observed::run(program, args, &options, &mut host) {
            Ok(outcome) => outcome,
            Err(status) => return status,
        }
    } else {
        program.run(&options, &mut host)
    };
    if outcome.report.is_some() || outcome.leaks.is_some() {
        host.complain(outcome.render(AutoStream::choice(&std::io::stderr()) != ColorChoice::Never));
    }
    write_report(args, &mut host, outcome.status as u8, || outcome.to_json())
}

/// Writes the report, if one is wanted, for a program that could not be started.
fn report_unstarted(args: &RunArgs, outcome: &str, status: u8, message: &str) -> ExitCode {
    write_report(args, &mut SystemHost::new(), status, || {
        Outcome::unstarted_json(outcome, status.into(), message.to_owned(), None)
    })
}

/// The same for a program that did not compile.
pub fn report_compile_error(args: &RunArgs, message: String, place: Option<Place>) -> ExitCode {
    write_report(args, &mut SystemHost::new(), 1, || {
        Outcome::unstarted_json("compile-error", 1, message, place)
    })
}

fn write_report(
    args: &RunArgs,
    host: &mut SystemHost,
    status: u8,
    json: impl FnOnce() -> String,
) -> ExitCode {
    if let Some(path) = &args.report
        && let Err(error) = host.save(path, json())
    {
        host.complain(format!(
            "error: cannot write the report {}: {}\n",
            path.display(),
            describe(&error)
        ));
        return ExitCode::from(UNWRITABLE_FILE);
    }
    ExitCode::from(status)
}

fn complain(text: &str) {
    // If even this cannot be written, the exit status still tells.
    let _ = anstream::stderr().write_all(text.as_bytes());
}
