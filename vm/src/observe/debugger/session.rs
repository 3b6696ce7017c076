//! The debugger's dialogue, and how it moves the program.

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal, Write};
use std::time::{Duration, Instant};

use epsilon_bytecode::Op;
use epsilon_bytecode::notation::Notation;

use super::command::{self, Command, Motion};
use super::evaluate::Scope;
use super::points::{self, Points};
use super::views;
use crate::interpreter::Origin;
use crate::observe::journal::Journal;
use crate::observe::lines::{Lines, plain};
use crate::observe::stepper::{Activation, Arrival, Call, Stepper};
use crate::observe::values::Found;
use crate::trap::Stop;
use crate::{Ending, Options, Outcome};

/// What ends one pass over the program.
pub(super) enum Request {
    /// Start again, and run until so many lines have started.
    GoToLine(u64),
    /// Start again, and run as far as any pass has, so that what it wrote reaches its files.
    CloseFiles,
    Quit(i32),
}

enum Reply {
    Text(String),
    Request(Request),
}

/// All that outlasts a pass.
pub(super) struct Session<'a> {
    lines: &'a Lines<'a>,
    journal: &'a RefCell<Journal>,
    options: &'a Options,
    notation: Notation<'a>,
    points: Points,
    /// The line of the backtrace that is looked at.
    selected: usize,
    last_move: String,
    /// The most instructions that any pass has run.
    furthest: u64,
    /// The time limit counts neither the wait for commands nor going back.
    time_left: Option<Duration>,
    /// How many instructions had run when the time was up.
    time_up_at: Option<u64>,
    /// The exit status, once any pass has reached the end.
    status: Option<i32>,
    has_greeted: bool,
    cannot_write: bool,
}

impl<'a> Session<'a> {
    pub fn new(lines: &'a Lines<'a>, journal: &'a RefCell<Journal>, options: &'a Options) -> Self {
        Self {
            lines,
            journal,
            options,
            notation: Notation::new(lines.module),
            points: Points::default(),
            selected: 0,
            last_move: String::new(),
            furthest: 0,
            time_left: options.timeout,
            time_up_at: None,
            status: None,
            has_greeted: false,
            cannot_write: false,
        }
    }

    /// Runs a fresh program until `lines` lines have started, and obeys commands from there.
    pub fn serve(&mut self, stepper: &mut Stepper<'_>, lines: u64) -> Request {
        if std::mem::replace(&mut self.has_greeted, true) {
            set_deadline(stepper, None);
        } else {
            self.greet();
        }
        while stepper.lines_started < lines && !stepper.has_ended() {
            self.advance(stepper);
        }
        self.points.forget_values(stepper);
        let arrival = self.arrive(stepper, true, false);
        self.say(&arrival);
        while let Some(line) = self.read_command() {
            match self.obey(stepper, &line) {
                Ok(Reply::Text(text)) => self.say(&text),
                Ok(Reply::Request(request)) => return request,
                Err(problem) => self.say(&format!("error: {problem}")),
            }
        }
        self.quit(stepper)
    }

    pub fn close_files(&mut self, stepper: &mut Stepper<'_>) -> Request {
        set_deadline(stepper, None);
        while stepper.instructions_run < self.furthest && !stepper.has_ended() {
            self.advance(stepper);
        }
        self.furthest = stepper.instructions_run;
        self.quit(stepper)
    }

    fn quit(&mut self, stepper: &mut Stepper<'_>) -> Request {
        if self.status.is_none() && self.journal.borrow().has_used_files {
            if stepper.instructions_run < self.furthest {
                return Request::CloseFiles;
            }
            stepper.stop(Stop::Exit(0));
            let outcome = Outcome::of(&mut stepper.machine, self.options);
            self.say(outcome.render(false).trim_end());
            self.status = Some(outcome.status);
        }
        Request::Quit(self.status.unwrap_or(0))
    }

    fn greet(&mut self) {
        if io::stdin().is_terminal() {
            self.say("`help` lists the commands.");
        }
        if self.lines.are_missing() {
            self.say("note: this program has no debug data, so steps are instructions; compile it without --strip");
        } else if self.lines.is_optimised() {
            self.say("note: this program is optimised, so lines may jump about and variables be unavailable; compile it with -O0");
        }
    }

    /// Writes on a line of its own, after whatever the program has written.
    fn write(&mut self, text: &str) {
        let was_open = std::mem::take(&mut self.journal.borrow_mut().line_is_open);
        let mut out = io::stdout().lock();
        let written = write!(out, "{}{text}", if was_open { "\n" } else { "" });
        self.cannot_write |= written.and_then(|()| out.flush()).is_err();
    }

    fn say(&mut self, text: &str) {
        if !text.is_empty() {
            self.write(&format!("{text}\n"));
        }
    }

    fn read_command(&mut self) -> Option<String> {
        self.write("(debug) ");
        let mut bytes = Vec::new();
        if self.cannot_write
            || io::stdin()
                .lock()
                .read_until(b'\n', &mut bytes)
                .unwrap_or(0)
                == 0
        {
            self.write("\n");
            return None;
        }
        let line = String::from_utf8_lossy(&bytes).trim().to_owned();
        // A terminal has shown what was typed. This makes a script's transcript read the same.
        if !io::stdin().is_terminal() {
            self.write(&format!("{}\n", plain(&line)));
        }
        Some(if line.is_empty() {
            self.last_move.clone()
        } else {
            line
        })
    }

    fn obey(&mut self, stepper: &mut Stepper<'_>, line: &str) -> Found<Reply> {
        if line.is_empty() {
            return Ok(Reply::Text(String::new()));
        }
        let (command, argument) = command::parse(line)?;
        if matches!(command, Command::Move(_) | Command::Back) {
            line.clone_into(&mut self.last_move);
        }
        let count = || command::number(argument, 1);
        let selected = stepper.activations().nth(self.selected);
        let running = || selected.ok_or("no call of the program is in progress");
        // Between source lines, `stepi` may stand in a function that backtraces leave out.
        let innermost = stepper.calls.last().copied().filter(|_| self.selected == 0);
        let machine_call = || Found::Ok(innermost.map_or_else(|| running().map(|at| at.call), Ok)?);
        let here = selected.and_then(|at| at.line);
        let scope = Scope {
            stepper,
            call: selected.filter(|at| !at.is_inlined).map(|at| at.call),
        };
        Ok(Reply::Text(match command {
            Command::Move(motion) => self.travel(stepper, motion, count()?)?,
            Command::Back => return back(stepper, count()?).map(Reply::Request),
            Command::Restart => return Ok(Reply::Request(Request::GoToLine(1))),
            Command::Quit => return Ok(Reply::Request(self.quit(stepper))),
            Command::Break => self.points.add_breakpoint(argument, self.lines, here)?,
            Command::Watch => self.points.add_watch(argument, scope)?,
            Command::Delete => self.points.delete(argument)?,
            Command::Info => self.points.list(),
            Command::Print => views::print(scope, argument)?,
            Command::Locals => views::locals(stepper, running()?),
            Command::Globals => views::globals(stepper),
            Command::Backtrace => views::backtrace(stepper, self.selected),
            Command::Up => self.select(stepper, self.selected.checked_add(count()?))?,
            Command::Down => self.select(stepper, self.selected.checked_sub(count()?))?,
            Command::Frame => {
                self.select(stepper, Some(command::number(argument, self.selected)?))?
            }
            Command::List => {
                let middle = points::line_at(argument, self.lines, here);
                views::source(self.lines, middle.ok_or("give LINE or FILE:LINE")??, here)
            }
            Command::Code => views::code(stepper, &self.notation, machine_call()?),
            Command::Registers => views::registers(stepper, machine_call()?),
            Command::Memory => views::memory(scope, argument)?,
            Command::Help => command::help(),
        }))
    }

    fn select(&mut self, stepper: &Stepper<'_>, number: Option<usize>) -> Found<String> {
        let found = number.and_then(|number| Some((number, stepper.activations().nth(number)?)));
        let (number, at) = found.ok_or("there is no such call; `backtrace` lists them")?;
        self.selected = number;
        Ok(format!(
            "#{number} {}\n{}",
            views::call(stepper, at),
            self.place(at)
        ))
    }

    fn place(&self, at: Activation<'_>) -> String {
        let source = at
            .line
            .and_then(|line| views::source_line(self.lines, line, true));
        source.unwrap_or_else(|| {
            views::instruction(&self.notation, at.call, at.call.origin.instruction)
        })
    }

    fn advance(&mut self, stepper: &mut Stepper<'_>) {
        stepper.advance();
        self.furthest = self.furthest.max(stepper.instructions_run);
        if self.time_up_at == Some(stepper.instructions_run) {
            stepper.stop(Stop::TimeLimit);
        }
    }

    fn travel(&mut self, stepper: &mut Stepper<'_>, motion: Motion, times: usize) -> Found<String> {
        let ended = "the program has ended; `back` and `restart` go back into it";
        let start = stepper.current().ok_or(ended)?;
        let started = Instant::now();
        let time_left = self.time_left.filter(|_| self.time_up_at.is_none());
        set_deadline(
            stepper,
            time_left.and_then(|left| started.checked_add(left)),
        );
        let mut remarks = Vec::new();
        for _ in 0..times {
            remarks = self.travel_once(stepper, motion);
            if stepper.has_ended() || (motion != Motion::Continue && !remarks.is_empty()) {
                break;
            }
        }
        self.time_left = self
            .time_left
            .map(|left| left.saturating_sub(started.elapsed()));
        let is_elsewhere =
            stepper.current().is_some_and(|call| call.id != start.id) || stepper.starts_function;
        let names_call = is_elsewhere || !remarks.is_empty();
        remarks.push(self.arrive(stepper, names_call, motion == Motion::Instruction));
        Ok(remarks.join("\n"))
    }

    /// Runs until the motion is done or a point is hit, and says what is worth saying about it.
    fn travel_once(&mut self, stepper: &mut Stepper<'_>, motion: Motion) -> Vec<String> {
        let lines = self.lines;
        let depth = |call: Call| (call.id, lines.sources.calls(call.origin).count());
        let selected = stepper
            .activations()
            .nth(std::mem::take(&mut self.selected));
        let Some(from) = selected.map(|at| at.call).or(stepper.current()).map(depth) else {
            return Vec::new();
        };
        let mut last_line = None;
        while let Some(before) = stepper.current() {
            last_line = self.lines.of(before.origin).or(last_line);
            self.advance(stepper);
            let mut remarks = self.points.hits(stepper, last_line);
            let Some(call) = stepper.current() else {
                return remarks;
            };
            let has_line = self.lines.are_missing() || self.lines.of(call.origin).is_some();
            let is_done = match motion {
                Motion::Instruction => true,
                Motion::Step => stepper.starts_line,
                Motion::Next => stepper.starts_line && depth(call) <= from,
                Motion::Finish => has_line && depth(call) < from,
                Motion::Continue => false,
            };
            if is_done && motion == Motion::Finish && before.id == from.0 {
                remarks.extend(returned(stepper, call));
            }
            if is_done || !remarks.is_empty() {
                return remarks;
            }
        }
        Vec::new()
    }

    /// Says where the program now stands, or how it has ended.
    fn arrive(&mut self, stepper: &mut Stepper<'_>, names_call: bool, shows_code: bool) -> String {
        self.selected = 0;
        stepper.flush();
        let mut rows = Vec::new();
        if stepper.has_ended() {
            let outcome = Outcome::of(&mut stepper.machine, self.options);
            self.status = Some(outcome.status);
            if outcome.ending == Ending::TimeLimit {
                self.time_up_at = Some(stepper.instructions_run);
            }
            let report = outcome.render(false);
            rows.extend((!report.is_empty()).then(|| report.trim_end().to_owned()));
            rows.push(match outcome.report {
                Some(_) => {
                    "the program cannot go on, but you can look at it and go `back`".to_owned()
                }
                None => format!("the program ended with status {}", outcome.status),
            });
            return rows.join("\n");
        }
        if let Some(at) = stepper.activations().next() {
            rows.extend(names_call.then(|| views::call(stepper, at)));
            rows.extend((!shows_code || at.line.is_some()).then(|| self.place(at)));
        }
        let call = stepper.current().filter(|_| shows_code || rows.is_empty());
        rows.extend(
            call.map(|call| views::instruction(&self.notation, call, call.origin.instruction)),
        );
        rows.join("\n")
    }
}

fn set_deadline(stepper: &mut Stepper<'_>, deadline: Option<Instant>) {
    let runtime = &mut stepper.machine.runtime;
    runtime.meter.deadline = deadline;
    runtime.streams.host.set_deadline(deadline);
}

/// From the middle of a line, its own start is the first step back.
fn back(stepper: &Stepper<'_>, count: usize) -> Found<Request> {
    let position = stepper.lines_started + u64::from(!stepper.starts_line);
    match position {
        0 | 1 => Err("this is the first line of the run".to_owned()),
        _ => {
            let target = position
                .saturating_sub(count as u64)
                .min(stepper.lines_started);
            Ok(Request::GoToLine(target.max(1)))
        }
    }
}

/// The results of the call that has just come back to `call`.
fn returned(stepper: &Stepper<'_>, call: Call) -> Option<String> {
    let Arrival::After(instruction) = stepper.arrival else {
        return (stepper.arrival == Arrival::Unwound)
            .then(|| "the function was left by an exception".to_owned());
    };
    let finished = stepper.instruction(Origin {
        instruction,
        ..call.origin
    });
    let results = finished
        .results
        .iter()
        .filter(|_| matches!(finished.op, Op::Call | Op::CallVirtual));
    let values: Vec<String> = results
        .filter_map(|&result| stepper.register_text(call, result, Op::Call))
        .collect();
    (!values.is_empty()).then(|| format!("returned {}", values.join(", ")))
}
