//! The command line of `epsc`.

mod compile;
mod explain;
mod files;
mod format;
mod messages;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand};
use epvm::cli::RunArgs;

use crate::stages::Stage;
use crate::{Language, Options};
use messages::MessageFormat;

/// Compiles an Epsilon program to bytecode, which `epvm` runs.
#[derive(Parser)]
#[command(
    name = "epsc",
    version,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    after_help = "\
Examples:
  epsc run hello.eps
  epsc hello.eps -o hello.epb
  epsc check --deny-warnings hello.eps
  epsc explain E0201
  epsc fmt hello.eps

Exit status: 0 on success, 1 for errors in the program or an unreadable file, 2 for wrong usage.
Once the program is compiled, `epsc run` exits as `epvm` does."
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
    /// Stop after a stage of the compiler, and print what it made (to OUT, if given)
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    #[command(flatten)]
    usage: epsilon_usage::Usage,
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
    /// Explain an error or a warning, with a wrong and a right example
    Explain {
        /// A code such as E0201 [default: list them all]
        code: Option<String>,
    },
    /// Set the indentation, spacing and keyword case of Epsilon files
    Fmt {
        /// Change nothing; list the files that would change, and fail if there are any
        #[arg(long)]
        check: bool,
        /// The files to rewrite; `-` goes from standard input to standard output
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Be a language server for an editor, on standard input and output
    Lsp {
        /// Also look for linked files in DIR
        #[arg(short = 'I', value_name = "DIR")]
        link_folders: Vec<PathBuf>,
        /// Changes nothing; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
}

/// What every command that compiles takes.
#[derive(Args)]
struct Flags {
    /// Optimisation: -O0 turns it off
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 1, value_parser = clap::value_parser!(u8).range(0..=3))]
    level: u8,
    /// Also look for linked files in DIR
    #[arg(short = 'I', value_name = "DIR")]
    link_folders: Vec<PathBuf>,
    /// The program's language [default: by FILE's ending]
    #[arg(long = "lang", value_name = "LANGUAGE")]
    language: Option<LanguageName>,
    /// Link only files under FILE's folder or a -I folder; `run --no-files` implies it
    #[arg(long)]
    confine_links: bool,
    /// How to print errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "full")]
    message_format: MessageFormat,
    /// Fail if there is a warning
    #[arg(long)]
    deny_warnings: bool,
}

// Apart from `Language`, so that the library's interface promises nothing of clap's.
#[derive(Clone, Copy, clap::ValueEnum)]
enum LanguageName {
    /// Epsilon: .eps, and any ending not named here
    Epsilon,
    /// Dice: .dice
    Dice,
    /// ExpL and OExpL: .expl
    #[value(alias = "expl")]
    Oexpl,
    /// Evo: .evo, and .evi for an interface
    Evo,
}

impl LanguageName {
    fn language(self) -> Language {
        match self {
            LanguageName::Epsilon => Language::Epsilon,
            LanguageName::Dice => Language::Dice,
            LanguageName::Oexpl => Language::Oexpl,
            LanguageName::Evo => Language::Evo,
        }
    }
}

impl Flags {
    fn options(&self) -> Options {
        Options {
            optimise: self.level > 0,
            link_folders: self.link_folders.clone(),
            language: self.language.map(LanguageName::language),
            confine_links: self.confine_links,
            ..Options::default()
        }
    }
}

/// A failure that has been shown, and what a run's report says of it.
#[derive(Default)]
struct Failed {
    message: String,
    place: Option<epvm::Place>,
}

/// clap takes any word after an option or a file for a misplaced subcommand.
fn reworded(error: clap::Error) -> clap::Error {
    match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
        (ErrorKind::ArgumentConflict, Some(word)) => {
            let message = format!(
                "'{word}' is one word too many: name only the main source file, and put any \
                 command (run, check, explain, fmt or lsp) first"
            );
            Cli::command().error(ErrorKind::UnknownArgument, message)
        }
        _ => error,
    }
}

/// Does what the process's arguments say. It is public for the `epsc` program alone.
pub fn command_line() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| reworded(error).exit());
    if let Some(status) = cli.usage.print(Cli::command) {
        return status;
    }
    let outcome = match cli.command {
        Some(Command::Run {
            flags,
            run,
            program,
        }) => return compile::run(&program, &flags, &run),
        Some(Command::Check { file, flags }) => {
            compile::within_memory(&flags, None, || compile::check(&file, &flags))
        }
        Some(Command::Explain { code }) => explain::explain(code.as_deref()),
        Some(Command::Fmt { check, files }) => format::format(&files, check),
        Some(Command::Lsp { link_folders, .. }) => {
            crate::lsp::serve(link_folders).map_err(|error| {
                let reason = epsilon_usage::describe(&error);
                MessageFormat::Full.fail(format!("the language server stops: {reason}"))
            })
        }
        None => {
            let (file, output) = (cli.file.unwrap_or_default(), cli.output.as_deref());
            let options = Options {
                debug_info: !cli.strip,
                ..cli.flags.options()
            };
            compile::within_memory(&cli.flags, None, || match cli.emit {
                Some(stage) => compile::emit(&file, stage, output, &options, &cli.flags),
                None => compile::build(&file, output, &options, &cli.flags),
            })
        }
    };
    outcome.map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
