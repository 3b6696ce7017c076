//! The debugger's commands, by name.

use crate::observe::lines::plain;
use crate::observe::values::Found;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Move(Motion),
    Back,
    Restart,
    Break,
    Watch,
    Delete,
    Info,
    Print,
    Locals,
    Globals,
    Backtrace,
    Up,
    Down,
    Frame,
    List,
    Code,
    Registers,
    Memory,
    Help,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Instruction,
    Step,
    Next,
    Finish,
    Continue,
}

/// Each command with its names, its argument and its line of help.
#[rustfmt::skip]
const COMMANDS: &[(Command, &[&str], &str, &str)] = &[
    (Command::Move(Motion::Step), &["step", "s"], "[N]", "run to the next line, into calls"),
    (Command::Move(Motion::Next), &["next", "n"], "[N]", "run to the next line, over calls"),
    (Command::Move(Motion::Instruction), &["stepi", "si"], "[N]", "run one instruction"),
    (Command::Move(Motion::Finish), &["finish"], "", "run until this function returns"),
    (Command::Move(Motion::Continue), &["continue", "c", "run"], "[N]", "run to a breakpoint, a watched change or the end"),
    (Command::Back, &["back"], "[N]", "go back to the line that ran before"),
    (Command::Restart, &["restart"], "", "go back to the first line"),
    (Command::Break, &["break", "b"], "PLACE [if EXPR]", "stop at LINE, FILE:LINE or FUNCTION"),
    (Command::Watch, &["watch", "w"], "EXPR", "stop when the value changes"),
    (Command::Info, &["info"], "", "list the breakpoints and watches"),
    (Command::Delete, &["delete", "d"], "[N]", "remove breakpoint or watch N, or all"),
    (Command::Print, &["print", "p"], "EXPR", "show a value, such as p->next->key, a[i + 1] or #p"),
    (Command::Locals, &["locals"], "", "show the variables of this call"),
    (Command::Globals, &["globals"], "", "show the global variables"),
    (Command::Backtrace, &["backtrace", "bt", "where"], "", "show the calls in progress"),
    (Command::Up, &["up"], "[N]", "look at the caller"),
    (Command::Down, &["down"], "[N]", "look at the callee"),
    (Command::Frame, &["frame", "f"], "[N]", "look at call N of the backtrace"),
    (Command::List, &["list", "l"], "[LINE]", "show the source around a line"),
    (Command::Code, &["code"], "", "show the bytecode around this instruction"),
    (Command::Registers, &["registers"], "", "show the registers of this call"),
    (Command::Memory, &["memory", "x"], "EXPR [N]", "show N bytes at a pointer, variable or address"),
    (Command::Help, &["help", "h"], "", "show this list; an empty line repeats the last move"),
    (Command::Quit, &["quit", "q", "exit"], "", "leave"),
];

/// A line's command, and the rest of the line.
pub(super) fn parse(line: &str) -> Found<(Command, &str)> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let row = COMMANDS
        .iter()
        .find(|(_, names, ..)| names.iter().any(|name| name.eq_ignore_ascii_case(word)));
    let unknown = || format!("there is no command `{}`; `help` lists them", plain(word));
    let &(command, names, argument, _) = row.ok_or_else(unknown)?;
    match rest.trim() {
        "" if argument.starts_with("EXPR") => Err(format!("`{}` needs an expression", names[0])),
        rest if argument.is_empty() && !rest.is_empty() => {
            Err(format!("`{}` takes nothing after it", names[0]))
        }
        rest => Ok((command, rest)),
    }
}

/// The `N` of a command.
pub(super) fn number(argument: &str, default: usize) -> Found<usize> {
    match argument {
        "" => Ok(default),
        _ => argument
            .parse()
            .map_err(|_| format!("`{}` is not a count", plain(argument))),
    }
}

pub(super) fn help() -> String {
    let rows = COMMANDS.iter().map(|(_, names, argument, effect)| {
        format!("{:<26}{effect}", format!("{} {argument}", names.join(", ")))
    });
    rows.collect::<Vec<_>>().join("\n")
}
