//! The `epdis` command.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::{CommandFactory, Parser};
use epdis::{Error, Options, View};
use epsilon_bytecode::notation::printable;
use epsilon_bytecode::{DecodeError, MAX_BYTES, Module, Op, read_file};

const FAILED: u8 = 1;
const NOT_BYTECODE: u8 = 65;
const UNREADABLE: u8 = 66;

/// Lists Epsilon bytecode.
#[derive(Parser)]
#[command(
    version,
    arg_required_else_help = true,
    after_help = "\
Examples:
  epdis hello.epb
  epdis --function main --bytes hello.epb
  epdis --layout shapes.epb
  epdis --explain load.i32

Exit status: 0; 1 for an unknown function or opcode, or output that cannot be written;
2 for a wrong command line; 65 for a file that is not valid bytecode; 66 for an unreadable one."
)]
struct Arguments {
    /// The bytecode file
    #[arg(value_name = "PROG.epb", required_unless_present = "explain")]
    file: Option<PathBuf>,
    /// Show only the functions of this name
    #[arg(long, short, value_name = "NAME", conflicts_with_all = ["layout", "asm"])]
    function: Option<String>,
    /// Show each instruction's encoding beside it
    #[arg(long, group = "view")]
    bytes: bool,
    /// Show the offsets, sizes and padding of each record and class
    #[arg(long, group = "view")]
    layout: bool,
    /// Write flow graphs for Graphviz: `epdis --cfg PROG.epb | dot -Tsvg -o PROG.svg`
    #[arg(long, group = "view")]
    cfg: bool,
    /// Write the whole file as JSON
    #[arg(long, group = "view")]
    json: bool,
    /// Write text that `epsc FILE.epa` assembles to the same bytes
    #[arg(long, group = "view")]
    asm: bool,
    /// Say what an opcode or a native function does
    #[arg(long, value_name = "OPCODE", group = "view", conflicts_with_all = ["file", "function"])]
    explain: Option<String>,
    /// When to use colour
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: clap::ColorChoice,
    #[command(flatten)]
    usage: epsilon_usage::Usage,
}

/// An exit status and its message.
type Failure = (u8, String);

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if let Some(status) = arguments.usage.print(Arguments::command) {
        return status;
    }
    let Err((status, message)) = run(arguments) else {
        return ExitCode::SUCCESS;
    };
    // There is nowhere left to report a failure to write this.
    let _ = writeln!(io::stderr(), "epdis: {message}");
    ExitCode::from(status)
}

fn run(arguments: Arguments) -> Result<(), Failure> {
    let colour = match arguments.color {
        clap::ColorChoice::Auto => AutoStream::choice(&io::stdout()) != ColorChoice::Never,
        choice => choice == clap::ColorChoice::Always,
    };
    let mut out = BufWriter::new(AutoStream::always(io::stdout().lock()));
    let written = match &arguments.file {
        Some(path) => epdis::write(&load(path)?, &options(&arguments, colour), &mut out),
        None => {
            let text = explanation(&arguments.explain.unwrap_or_default())?;
            out.write_all(text.as_bytes()).map_err(Error::from)
        }
    };
    let flushed = out.flush().map_err(Error::from);
    match written.and(flushed) {
        Ok(()) => Ok(()),
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(error @ Error::Invalid(_)) => Err((NOT_BYTECODE, error.to_string())),
        Err(error) => Err((FAILED, error.to_string())),
    }
}

fn options(arguments: &Arguments, colour: bool) -> Options {
    let mut options = Options::default();
    options.view = match arguments {
        Arguments { layout: true, .. } => View::Layout,
        Arguments { cfg: true, .. } => View::Graph,
        Arguments { json: true, .. } => View::Json,
        Arguments { asm: true, .. } => View::Assembly,
        _ => View::Listing,
    };
    options.function.clone_from(&arguments.function);
    options.bytes = arguments.bytes;
    options.colour = colour;
    options
}

fn explanation(name: &str) -> Result<String, Failure> {
    epdis::explain(name).ok_or_else(|| {
        let mut families: Vec<_> = Op::ALL
            .iter()
            .filter_map(|op| op.name().split('.').next())
            .collect();
        families.sort_unstable();
        families.dedup();
        let (name, families) = (printable(name.as_bytes()), families.join(" "));
        (
            FAILED,
            format!("there is no opcode `{name}`; try one of: {families}"),
        )
    })
}

fn load(path: &Path) -> Result<Module, Failure> {
    let shown = path.display();
    let bytes = File::open(path).and_then(|file| read_file(file, MAX_BYTES));
    let bytes = bytes.map_err(|error| {
        let reason = epsilon_usage::describe(&error);
        (UNREADABLE, format!("cannot read {shown}: {reason}"))
    })?;
    Module::decode(&bytes).map_err(|error| {
        let mut message = format!("{shown}: {error}");
        if epsilon_usage::is_source(path) && error == DecodeError::NotBytecode {
            let compiled = path.with_extension("epb");
            message += &format!("; run `epsc {shown}`, then `epdis {}`", compiled.display());
        }
        (NOT_BYTECODE, message)
    })
}
