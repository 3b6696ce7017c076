//! `--debug`: a debugger that reads commands from the standard input.
//!
//! It goes back by starting the program afresh and running it up to the earlier moment, over a
//! journal that gives the same input again and holds back repeated output.

mod command;
mod evaluate;
mod expression;
mod operators;
mod points;
mod session;
mod views;

use std::cell::RefCell;

pub(crate) use super::journal::Input;
use super::journal::{Journal, Pass};
use super::lines::Lines;
use super::stepper::Stepper;
use crate::{Options, Outcome, Program};
use session::{Request, Session};

/// Debugs a program until told to quit, and gives the exit status: the program's, if it has ended.
/// Fails if the program cannot start.
pub(crate) fn run(program: &Program, options: &Options, input: Input) -> Result<i32, Box<Outcome>> {
    let (lines, journal) = (
        Lines::new(program.module()),
        RefCell::new(Journal::new(input)),
    );
    let mut session = Session::new(&lines, &journal, options);
    let mut lines_to_run = Some(1);
    loop {
        let mut host = Pass::new(&journal);
        let stepper = Stepper::start(program, options, &mut host, &lines);
        let mut stepper = stepper.ok_or_else(Outcome::too_large_to_start)?;
        let request = match lines_to_run {
            Some(count) => session.serve(&mut stepper, count),
            None => session.close_files(&mut stepper),
        };
        lines_to_run = match request {
            Request::GoToLine(count) => Some(count),
            Request::CloseFiles => None,
            Request::Quit(status) => return Ok(status),
        };
    }
}
