//! Tools that watch a run from outside the interpreter: the trace, the profile, the debugger and
//! the visualizer. They read the machine between instructions and never change the program's state.

pub(crate) mod debugger;
mod journal;
mod lines;
mod profile;
mod shape;
mod stepper;
mod trace;
mod values;
pub(crate) mod visualizer;

use std::io::Write;

use crate::{Options, Outcome, Program, SystemHost};
use lines::Lines;
use profile::Profile;
use stepper::Stepper;
use trace::Trace;

/// Runs a program with a trace, a profile or both, which go to `log`.
pub(crate) fn run_logged(
    program: &Program,
    options: &Options,
    (trace, profile): (bool, bool),
    log: &mut dyn Write,
) -> Outcome {
    let (lines, mut host) = (Lines::new(program.module()), SystemHost::new());
    let Some(mut stepper) = Stepper::start(program, options, &mut host, &lines) else {
        return Outcome::too_large_to_start();
    };
    let mut trace = trace.then(|| Trace::new(program.module()));
    let mut profile = profile.then(|| Profile::new(program.module()));
    while !stepper.has_ended() {
        if let Some(profile) = &mut profile {
            profile.count(&stepper);
        }
        match &mut trace {
            Some(trace) => trace.advance(&mut stepper, log),
            None => stepper.advance(),
        }
    }
    // With the log closed there is nobody to tell.
    let _ = log.flush();
    let outcome = Outcome::of(&mut stepper.machine, options);
    if let Some(profile) = profile {
        let _ = profile.write(&lines, log).and_then(|()| log.flush());
    }
    outcome
}
