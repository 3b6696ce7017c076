//! How a run ended, in terms of the program's source.

mod blocks;
mod exception;
mod json;
mod render;
mod sources;
mod stack;

use std::io::ErrorKind;

use epsilon_bytecode::Fault;
use epsilon_usage::describe;

use crate::Options;
use crate::interpreter::{End, Machine};
use crate::trap::{Stop, Trap, counted};
pub(crate) use sources::Sources;

/// All that is known about a finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the run ended.
    pub ending: Ending,
    /// The program's own status, or else that which `epvm` has for the ending.
    pub status: i32,
    /// What went wrong, unless the program ended itself.
    pub report: Option<Report>,
    /// `None` unless the options asked for a count, or for a limit on steps or time.
    pub steps: Option<u64>,
    /// The most bytes that counted against the memory limit.
    pub peak_memory: u64,
    /// `None` unless the options asked for them and the program returned. The largest come first.
    pub leaks: Option<Vec<Leak>>,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The program returned or called `exit`.
    Finished,
    /// An exception found no handler, or the program did not fit its memory limit at the start.
    UncaughtException,
    /// [`Options::max_steps`] was reached.
    StepLimit,
    /// [`Options::timeout`] was reached.
    TimeLimit,
    /// [`Options::max_output`] was reached.
    OutputLimit,
    /// The reader of the output went away.
    OutputClosed,
    /// The output or a file could not be written.
    OutputFailed,
}

/// Why a program did not finish, and where it was.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The type of an uncaught exception.
    pub exception: Option<String>,
    /// For people: its wording may change.
    pub message: String,
    /// `None` if the program has no debug data.
    pub place: Option<Place>,
    /// Innermost first. Repeats are folded, and a very deep stack is cut in the middle.
    pub stack: Vec<StackEntry>,
    /// Further sentences, such as on the variable or block concerned.
    pub notes: Vec<String>,
    related: Vec<(Place, String)>,
    help: Option<&'static str>,
}

/// A piece of source text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Place {
    /// The file's name, as the debug data has it.
    pub file: String,
    /// Counts from 1.
    pub line: u32,
    /// Counts characters, from 1.
    pub column: u32,
    line_text: String,
    marked: (usize, usize),
}

impl Place {
    /// A place without its line's text. It is public for `epsc` alone.
    #[doc(hidden)]
    pub fn at(file: &str, line: u32, column: u32) -> Self {
        Self {
            file: file.to_owned(),
            line,
            column,
            line_text: String::new(),
            marked: (0, 0),
        }
    }
}

/// One line of a call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StackEntry {
    /// A call in progress.
    #[non_exhaustive]
    Call {
        /// The function's name.
        function: String,
        /// Where it stands. `None` if the program has no debug data.
        place: Option<Place>,
    },
    /// The `calls` entries before this one come `times` more times.
    #[non_exhaustive]
    Repeat {
        /// The length of the cycle.
        calls: usize,
        /// How often it comes again.
        times: usize,
    },
    /// The middle of a very deep stack.
    #[non_exhaustive]
    Omitted {
        /// How many calls are left out.
        calls: usize,
    },
}

/// The blocks from one line of the program that were never freed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leak {
    /// The function that made them.
    pub function: String,
    /// `None` if the program has no debug data.
    pub place: Option<Place>,
    /// How many there are.
    pub blocks: u64,
    /// Their sizes together.
    pub bytes: u64,
}

/// As much of a name from the file as a report keeps, since it may keep many copies.
fn short(name: &str) -> &str {
    &name[..name.floor_char_boundary(500)]
}

impl Ending {
    fn status(self) -> i32 {
        match self {
            Ending::Finished | Ending::OutputClosed => 0,
            Ending::UncaughtException => 70,
            Ending::OutputFailed => 74,
            Ending::StepLimit | Ending::TimeLimit | Ending::OutputLimit => 124,
        }
    }
}

impl Outcome {
    /// Flushes and closes what an ended run has open, and describes it.
    pub(crate) fn of(machine: &mut Machine<'_>, options: &Options) -> Self {
        let closed = machine.runtime.streams.finish();
        let finished = matches!(
            machine.end,
            Some(End::Returned(_) | End::Stopped(Stop::Exit(_)))
        );
        if let (Err(trap), true) = (closed, finished) {
            machine.end = Some(End::Stopped(match *trap {
                Trap::Stop(stop) => stop,
                Trap::Fault(mistake) => Stop::OutputFailed(std::io::Error::other(mistake.message)),
            }));
        }
        let returned = matches!(machine.end, Some(End::Returned(_)));
        let leaks = (returned && options.find_leaks).then(|| blocks::leaks(machine));

        let sources = Sources::new(machine.module);
        let stopped = |message: String| {
            Some(Report {
                message,
                help: Some(
                    "if it should have ended by now, look here for a loop that never ends, or a wait for input",
                ),
                ..stack::here(machine, &sources)
            })
        };
        let mut own_status = None;
        let (ending, report) = match &machine.end {
            None => (Ending::Finished, None),
            Some(End::Returned(status) | End::Stopped(Stop::Exit(status))) => {
                own_status = Some(*status);
                (Ending::Finished, None)
            }
            Some(End::Uncaught(exception, reason)) => (
                Ending::UncaughtException,
                Some(exception::report(machine, &sources, exception, *reason)),
            ),
            Some(End::Stopped(Stop::StepLimit)) => {
                let limit = counted(options.max_steps.unwrap_or(u64::MAX), "step");
                (
                    Ending::StepLimit,
                    stopped(format!("the program was stopped at its limit of {limit}")),
                )
            }
            Some(End::Stopped(Stop::TimeLimit)) => {
                let limit = options.timeout.unwrap_or_default().as_secs_f64();
                (
                    Ending::TimeLimit,
                    stopped(format!(
                        "the program was stopped at its time limit of {limit} s"
                    )),
                )
            }
            Some(End::Stopped(Stop::OutputLimit)) => {
                let limit = counted(options.max_output.unwrap_or(u64::MAX), "byte");
                (
                    Ending::OutputLimit,
                    stopped(format!(
                        "the program was stopped at its output limit of {limit}"
                    )),
                )
            }
            Some(End::Stopped(Stop::OutputFailed(error)))
                if error.kind() == ErrorKind::BrokenPipe =>
            {
                (Ending::OutputClosed, None)
            }
            Some(End::Stopped(Stop::OutputFailed(error))) => {
                let message = format!("the program's output was lost: {}", describe(error));
                (
                    Ending::OutputFailed,
                    Some(Report {
                        message,
                        ..Report::default()
                    }),
                )
            }
        };
        let meter = &machine.runtime.meter;
        let steps = match options.max_steps {
            Some(limit) if ending == Ending::StepLimit => limit,
            _ => meter.steps(),
        };
        Outcome {
            ending,
            status: own_status.unwrap_or(ending.status()),
            report,
            steps: meter.is_counting().then_some(steps),
            peak_memory: machine.runtime.memory.budget.peak(),
            leaks,
        }
    }

    pub(crate) fn too_large_to_start() -> Self {
        let report = Report {
            exception: Some(Fault::OutOfMemory.default_name().to_owned()),
            message: "the program's code and variables need more memory than it may use".to_owned(),
            ..Report::default()
        };
        let ending = Ending::UncaughtException;
        Outcome {
            ending,
            status: ending.status(),
            report: Some(report),
            steps: None,
            peak_memory: 0,
            leaks: None,
        }
    }
}
