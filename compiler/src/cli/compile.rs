//! The commands that compile a program.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use epsilon_bytecode::Module;
use epsilon_usage::describe;
use epvm::cli::RunArgs;

use super::{Failed, Flags, files};
use crate::stages::{Listing, Stage};
use crate::{Options, api, source};

/// Makes memory that the host refuses during `work` an error like any other.
pub(super) fn within_memory<T>(
    flags: &Flags,
    run: Option<&RunArgs>,
    work: impl FnOnce() -> T,
) -> T {
    let (messages, run) = (flags.message_format, run.cloned().unwrap_or_default());
    let last_words = move || {
        let failed = messages.fail("there is not enough memory to compile this program");
        epvm::cli::report_compile_error(&run, failed.message, failed.place);
        1
    };
    epvm::if_memory_is_refused(last_words, work)
}

pub(super) fn run(arguments: &[OsString], flags: &Flags, limits: &RunArgs) -> ExitCode {
    let mut options = flags.options();
    options.optimise &= !limits.shows_variables();
    options.confine_links |= limits.no_files;
    let loaded = within_memory(flags, Some(limits), || {
        let module = module(Path::new(&arguments[0]), &options, flags)?;
        epvm::Program::from_module(module).map_err(|error| {
            let message = format!("the VM refuses the compiled program: {error}");
            flags.message_format.fail(message)
        })
    });
    match loaded {
        Ok(program) => epvm::cli::run(&program, limits, arguments),
        Err(failed) => epvm::cli::report_compile_error(limits, failed.message, failed.place),
    }
}

pub(super) fn check(file: &Path, flags: &Flags) -> Result<(), Failed> {
    let options = Options {
        optimise: false,
        ..flags.options()
    };
    module(file, &options, flags).map(drop)
}

pub(super) fn build(
    file: &Path,
    output: Option<&Path>,
    options: &Options,
    flags: &Flags,
) -> Result<(), Failed> {
    let bytes = module(file, options, flags)?.encode();
    write(
        file,
        output.unwrap_or(&file.with_extension("epb")),
        &bytes,
        flags,
    )
}

/// Prints a stage's result. Tokens and syntax trees are shown even if they hold errors.
pub(super) fn emit(
    file: &Path,
    stage: Stage,
    output: Option<&Path>,
    options: &Options,
    flags: &Flags,
) -> Result<(), Failed> {
    let mut listing = Listing::of(stage);
    let compiled = compile(file, options, &mut listing, flags);
    match (listing.finish(), output) {
        (Some(text), Some(output)) => write(file, output, text.as_bytes(), flags)?,
        (Some(text), None) => files::print(&text)?,
        (None, _) if compiled.is_ok() => {
            let message =
                "assembly text goes through none of these stages; list its bytecode with `epdis`";
            return Err(flags.message_format.fail(message));
        }
        (None, _) => {}
    }
    compiled.map(drop)
}

fn write(file: &Path, output: &Path, bytes: &[u8], flags: &Flags) -> Result<(), Failed> {
    let (shown, messages) = (output.display(), flags.message_format);
    let is_source = output.canonicalize().is_ok_and(|output| {
        epsilon_usage::is_source(&output) || file.canonicalize().is_ok_and(|file| file == output)
    });
    if is_source {
        return Err(messages.fail(format!(
            "`{shown}` is a source file; choose another output with `-o`"
        )));
    }
    files::write_atomically(output, bytes)
        .map_err(|error| messages.fail(format!("cannot write `{shown}`: {}", describe(&error))))
}

fn module(file: &Path, options: &Options, flags: &Flags) -> Result<Module, Failed> {
    compile(file, options, &mut Listing::default(), flags)?.ok_or_else(Failed::default)
}

/// Compiles `file`, and prints its errors and warnings. There is no module if `listing` stops it.
fn compile(
    file: &Path,
    options: &Options,
    listing: &mut Listing,
    flags: &Flags,
) -> Result<Option<Module>, Failed> {
    let messages = flags.message_format;
    let text = source::read(file).map_err(|error| messages.unreadable(file, &error))?;
    let mut compiled = api::compile_listing(file, text, options, listing);
    let verdict = messages.report(&compiled.diagnostics, flags.deny_warnings);
    let module = compiled.module.take();
    // Freeing the rest would take a tenth of the time, and exiting does it at once.
    std::mem::forget(compiled);
    verdict.map(|()| module)
}
