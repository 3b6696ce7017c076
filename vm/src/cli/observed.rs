//! Runs under `--trace`, `--profile`, `--debug` and `--visualize`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use epsilon_usage::describe;

use super::outputs::PAGE;
use super::{RunArgs, UNREADABLE_FILE, UNWRITABLE_FILE, complain, report_unstarted};
use crate::observe::debugger::{self, Input};
use crate::observe::{run_logged, visualizer};
use crate::{Host, Options, Outcome, Program, SystemHost};

/// The standard error, on which a full pipe cannot hold a run past its time limit.
struct Log<'a>(&'a mut SystemHost);

impl Write for Log<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_log(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Gives an outcome that is still to be told, or the exit status if all has been said.
pub(super) fn run(
    program: &Program,
    args: &RunArgs,
    options: &Options,
    stderr: &mut SystemHost,
) -> Result<Outcome, ExitCode> {
    stderr.set_deadline(
        options
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout)),
    );
    let failure = |status: u8, doing: &str, path: &Path, error: io::Error| {
        let message = format!("cannot {doing} {}: {}", path.display(), describe(&error));
        complain(&format!("error: {message}\n"));
        report_unstarted(args, "output-failed", status, &message)
    };
    if let Some(path) = &args.visualize {
        let unwritable = |error| failure(UNWRITABLE_FILE, "write the page", path, error);
        PAGE.check_replaceable(path).map_err(unwritable)?;
        let (outcome, page) = visualizer::run(program, options);
        page.map_or(Ok(()), |page| std::fs::write(path, page))
            .map_err(unwritable)?;
        return Ok(outcome);
    }
    if args.debug {
        let input = match &args.input {
            Some(path) => Input::File(
                File::open(path).map_err(|error| failure(UNREADABLE_FILE, "read", path, error))?,
            ),
            None => Input::SharedLines,
        };
        return match debugger::run(program, options, input) {
            Ok(status) => Err(ExitCode::from(status as u8)),
            Err(unstarted) => Ok(*unstarted),
        };
    }
    let mut log = BufWriter::new(Log(stderr));
    Ok(run_logged(
        program,
        options,
        (args.trace, args.profile),
        &mut log,
    ))
}
