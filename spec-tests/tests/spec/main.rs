//! Lists each program as a test. The README says how programs state what must happen.

mod cases;
mod check;
mod expectations;
mod generated;
mod wrong;

use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use libtest_mimic::{Arguments, Failed, Trial};

use cases::Case;

/// Far more than any program needs; it turns an endless loop into a failure with a name.
const PATIENCE: Duration = Duration::from_secs(300);

fn main() -> ExitCode {
    let cases = cases::find().into_iter().chain(generated::all());
    let trials = cases.map(|case| Trial::test(case.name.clone(), move || watch(case)));
    libtest_mimic::run(
        &Arguments::from_args(),
        trials.chain(wrong::trials()).collect(),
    )
    .exit_code()
}

// The VM's own time limit would change the code that it runs, and would not cover the compiler.
fn watch(case: Case) -> Result<(), Failed> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new()
        .name(case.name.clone())
        .spawn(move || sender.send(check::check(&case)))?;
    match receiver.recv_timeout(PATIENCE) {
        Ok(verdict) => Ok(verdict?),
        Err(RecvTimeoutError::Timeout) => Err("it did not end".into()),
        Err(RecvTimeoutError::Disconnected) => Err("it panicked".into()),
    }
}
