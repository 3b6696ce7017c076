//! The `epsc` command.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::{Args, Parser, Subcommand};
use epsilon_bytecode::Module;
use epvm::cli::RunArgs;

/// Compiles an Epsilon program to bytecode, which `epvm` runs.
#[derive(Parser)]
#[command(
    name = "epsc",
    version,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    after_help = "Exit status: 0 on success, 1 for errors in the program or an unreadable file, 2 for wrong usage.\nOnce the program is compiled, `epsc run` exits as `epvm` does."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// The program's main source file
    #[arg(required = true)]
    file: Option<PathBuf>,
    /// Where to write the bytecode [default: FILE with the ending .epb]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    /// Leave out lines, variable names and source text
    #[arg(long)]
    strip: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Compile and run, and leave no file behind
    Run {
        #[command(flatten)]
        flags: Flags,
        #[command(flatten)]
        run: RunArgs,
        /// The program's main source file, then its own arguments
        #[arg(value_names = ["FILE", "ARGS"], num_args = 1.., required = true, trailing_var_arg = true)]
        program: Vec<OsString>,
    },
    /// Report errors and warnings, and write nothing
    Check {
        /// The program's main source file
        file: PathBuf,
        #[command(flatten)]
        flags: Flags,
    },
}

#[derive(Args)]
struct Flags {
    /// Optimisation: -O0 turns it off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
    /// Also look for linked files in DIR
    #[arg(short = 'I', value_name = "DIR")]
    link_folders: Vec<PathBuf>,
}

impl Flags {
    fn options(self) -> epsc::Options {
        let mut options = epsc::Options::default();
        options.optimise = self.level > 0;
        options.link_folders = self.link_folders;
        options
    }
}

/// A failure that has been reported, as one line.
struct Failed(String);

fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome = match cli.command {
        Some(Command::Run {
            flags,
            run: limits,
            program,
        }) => Ok(run(&program, &flags.options(), &limits)),
        Some(Command::Check { file, flags }) => {
            compile(&file, &Flags { level: 0, ..flags }.options()).map(|_| ExitCode::SUCCESS)
        }
        None => {
            let file = cli.file.unwrap_or_default();
            let mut options = cli.flags.options();
            options.debug_info = !cli.strip;
            build(
                &file,
                &cli.output.unwrap_or_else(|| file.with_extension("epb")),
                &options,
            )
        }
    };
    outcome.unwrap_or(ExitCode::FAILURE)
}

fn run(arguments: &[OsString], options: &epsc::Options, limits: &RunArgs) -> ExitCode {
    let loaded = compile(Path::new(&arguments[0]), options).and_then(|module| {
        epvm::Program::from_module(module)
            .map_err(|error| fail(format_args!("the VM refuses the compiled program: {error}")))
    });
    match loaded {
        Ok(program) => epvm::cli::run(&program, limits, arguments),
        Err(Failed(message)) => epvm::cli::report_unstarted(limits, "compile-error", 1, &message),
    }
}

fn build(file: &Path, output: &Path, options: &epsc::Options) -> Result<ExitCode, Failed> {
    let module = compile(file, options)?;
    if output
        .canonicalize()
        .is_ok_and(|output| file.canonicalize().is_ok_and(|file| file == output))
    {
        return Err(fail(format_args!(
            "`{}` is the source file; choose another output with `-o`",
            output.display()
        )));
    }
    write_atomically(output, &module.encode())
        .map_err(|error| fail(format_args!("cannot write `{}`: {error}", output.display())))?;
    Ok(ExitCode::SUCCESS)
}

/// Compiles `file`, and prints its errors and warnings.
fn compile(file: &Path, options: &epsc::Options) -> Result<Module, Failed> {
    let mut compiled = epsc::compile_file(file, options)
        .map_err(|error| fail(format_args!("cannot read `{}`: {error}", file.display())))?;
    if !compiled.diagnostics.is_empty() {
        // With stderr closed there is nobody to tell.
        let _ = print_diagnostics(&compiled.diagnostics);
    }
    let module = compiled.module.take().ok_or_else(|| {
        let first = compiled
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.is_error());
        Failed(first.map_or_else(String::new, |error| {
            format!(
                "{}:{}:{}: {}",
                error.file(),
                error.line(),
                error.column(),
                error.message()
            )
        }))
    });
    // Freeing the rest would take a tenth of the time, and exiting does it at once.
    std::mem::forget(compiled);
    module
}

fn print_diagnostics(diagnostics: &[epsc::Diagnostic]) -> io::Result<()> {
    let colour = AutoStream::choice(&io::stderr()) != ColorChoice::Never;
    let mut stderr = anstream::stderr().lock();
    for diagnostic in diagnostics {
        writeln!(stderr, "{}\n", diagnostic.render(colour))?;
    }
    match diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error())
        .count()
    {
        0 | 1 => Ok(()),
        errors => writeln!(
            stderr,
            "{errors} errors are shown; start with the first, since it may explain others"
        ),
    }
}

fn fail(message: std::fmt::Arguments) -> Failed {
    let _ = writeln!(io::stderr(), "error: {message}");
    Failed(message.to_string())
}

/// Readers of `path` see its old contents or the new, and a failure leaves the old.
fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A device or a pipe must be written to, not replaced.
    if path.metadata().is_ok_and(|existing| !existing.is_file()) {
        return std::fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    // Made as an ordinary file, since a temporary one would be readable by its owner alone.
    let mut draft =
        tempfile::Builder::new().make_in(folder, |draft| std::fs::File::create_new(draft))?;
    draft.as_file_mut().write_all(bytes)?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}
