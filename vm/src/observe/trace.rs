//! `--trace`: each instruction as it runs, with the values that it changed.

use std::io::{self, Write};

use epsilon_bytecode::notation::Notation;
use epsilon_bytecode::{Effect, Instruction, Module, Op, Operand, Register};

use super::lines::plain;
use super::shape::{Extent, address_text};
use super::stepper::{Arrival, Call, Stepper};
use crate::interpreter::{End, Origin};
use crate::memory::Access;
use crate::trap::{Stop, counted};

/// How many bytes of a copy, or of a native function's writes, are shown.
const SHOWN_BYTES: usize = 16;

/// How far behind each pointer that a native function is given its writes are looked for.
const WATCHED_BYTES: usize = 4096;

/// Longer names of functions push their lines out of the columns.
const WIDEST_NAME: usize = 24;

pub(super) struct Trace<'a> {
    notation: Notation<'a>,
    name_width: usize,
}

/// Memory that an instruction is about to write, or may.
enum Target {
    Store { address: u32, word: u64 },
    Bytes { address: u32, length: u32 },
    Lent { address: u32, before: Vec<u8> },
}

impl<'a> Trace<'a> {
    pub fn new(module: &'a Module) -> Self {
        let widths = module.functions.iter().map(|function| function.name.len());
        Self {
            notation: Notation::new(module),
            name_width: widths.max().unwrap_or(0).min(WIDEST_NAME),
        }
    }

    /// Runs one instruction and logs it. The run ends if the log cannot be written.
    pub fn advance(&mut self, stepper: &mut Stepper<'_>, log: &mut dyn Write) {
        if let Some(call) = stepper.current()
            && let Err(error) = self.log(stepper, call, log)
        {
            stepper.stop(match error.kind() {
                io::ErrorKind::TimedOut => Stop::TimeLimit,
                _ => Stop::OutputFailed(error),
            });
        }
    }

    fn log(&self, stepper: &mut Stepper<'_>, call: Call, log: &mut dyn Write) -> io::Result<()> {
        let (origin, lines) = (call.origin, stepper.lines);
        if let Some(line) = lines.of(origin).filter(|_| stepper.starts_line) {
            let text = lines.text(line).unwrap_or_default();
            writeln!(log, "{}: {}", lines.name(line), text.trim())?;
        }
        let instruction = stepper.instruction(origin);
        let effect = native_effect(lines.module, instruction);
        // The log and the program's input and output keep their order.
        let meets_the_world = effect >= Effect::Reads;
        if meets_the_world {
            log.flush()?;
        }
        let targets = targets(stepper, call, effect);
        stepper.advance();

        let changes = changes(stepper, call, &targets).join(", ");
        let function = plain(&lines.module.functions[origin.function as usize].name);
        let text = self
            .notation
            .instruction(origin.function, origin.instruction);
        let start = format!(
            "  {function:<0$} {1:>3}  ",
            self.name_width, origin.instruction
        );
        match changes.is_empty() {
            true => writeln!(log, "{start}{text}")?,
            false => writeln!(log, "{start}{text:<36} ; {changes}")?,
        }
        if meets_the_world {
            log.flush()?;
            stepper.flush();
        }
        Ok(())
    }
}

fn native_effect(module: &Module, instruction: &Instruction) -> Effect {
    match instruction.operands.first() {
        Some(&Operand::Import(import)) => module.imports[import as usize].effect(),
        _ => Effect::Pure,
    }
}

fn targets(stepper: &Stepper<'_>, call: Call, effect: Effect) -> Vec<Target> {
    let (machine, instruction) = (&stepper.machine, stepper.instruction(call.origin));
    let operands = &instruction.operands[..];
    let locate = |length| {
        machine
            .locate(call.frame, operands[0], length, Access::Write)
            .ok()
    };
    let target = match (instruction.op, operands) {
        (Op::Copy | Op::Zero, &[.., Operand::Number(length)]) => {
            locate(length).map(|address| Target::Bytes { address, length })
        }
        (Op::CallNative, [_, arguments @ ..]) if effect == Effect::Writes => {
            let lent = |&argument: &Operand| {
                let pointer = machine.value(call.frame, argument);
                let rest = stepper.memory().rest_of_block(pointer).ok()?;
                Some(Target::Lent {
                    address: pointer as u32,
                    before: rest[..rest.len().min(WATCHED_BYTES)].to_vec(),
                })
            };
            return arguments.iter().filter_map(lent).collect();
        }
        (op, &[_, value]) => op.access_width().and_then(locate).map(|address| {
            let word = machine.value(call.frame, value);
            Target::Store { address, word }
        }),
        _ => None,
    };
    target.into_iter().collect()
}

/// What the instruction of `call` that has just run did.
fn changes(stepper: &Stepper<'_>, call: Call, targets: &[Target]) -> Vec<String> {
    let op = stepper.instruction(call.origin).op;
    let is_uncaught = matches!(stepper.machine.end, Some(End::Uncaught(..)));
    if is_uncaught || (stepper.arrival == Arrival::Unwound && !stepper.has_ended()) {
        return vec![
            if op == Op::Resume {
                "unwinds"
            } else {
                "throws"
            }
            .to_owned(),
        ];
    }
    let written = targets
        .iter()
        .filter_map(|target| written(stepper, target, op));
    let mut changes: Vec<String> = written.collect();
    let Some(now) = stepper.current() else {
        return changes;
    };
    let function = &stepper.machine.module.functions[now.origin.function as usize];
    let (registers, op) = match stepper.arrival {
        Arrival::After(instruction) => {
            let finished = stepper.instruction(Origin {
                instruction,
                ..now.origin
            });
            (finished.results.to_vec(), finished.op)
        }
        _ => ((0..function.parameters).map(Register).collect(), Op::Call),
    };
    let owner = (now.id != call.id).then(|| format!(" in {}", plain(&function.name)));
    changes.extend(registers.iter().filter_map(|&register| {
        let value = stepper.register_text(now, register, op)?;
        Some(format!("r{} = {value}", register.0))
    }));
    if let Some((last, owner)) = changes.last_mut().zip(owner) {
        last.push_str(&owner);
    }
    changes
}

fn written(stepper: &Stepper<'_>, target: &Target, op: Op) -> Option<String> {
    let memory = stepper.memory();
    let (address, bytes) = match *target {
        Target::Store { address, word } => {
            return Some(format!(
                "[{}] = {}",
                address_text(address),
                word_text(stepper, word, op)
            ));
        }
        Target::Bytes { address, length } => (address, memory.at(address, length)),
        Target::Lent {
            address,
            ref before,
        } => {
            let now = memory.at(address, before.len() as u32);
            let differs = |at: &usize| now[*at] != before[*at];
            let (first, last) = (
                (0..now.len()).find(differs)?,
                (0..now.len()).rfind(differs)?,
            );
            (address + first as u32, &now[first..=last])
        }
    };
    let shown: Vec<String> = bytes
        .iter()
        .take(SHOWN_BYTES)
        .map(|byte| format!("{byte:02x}"))
        .collect();
    let more = if bytes.len() > SHOWN_BYTES {
        " ..."
    } else {
        ""
    };
    let count = counted(bytes.len() as u64, "byte");
    Some(format!(
        "[{}] = {count}: {}{more}",
        address_text(address),
        shown.join(" ")
    ))
}

/// A word that `op` gave or stored, as far as the opcode tells its type.
fn word_text(stepper: &Stepper<'_>, word: u64, op: Op) -> String {
    use Op::*;
    match op {
        AddF32 | SubF32 | MulF32 | DivF32 | RoundF32 | FloatF32 | LoadF32 | StoreF32 => {
            format!("{:?}", f64::from_bits(word) as f32)
        }
        AddF64 | SubF64 | MulF64 | DivF64 | NegF64 | FloatF64 | LoadF64 | StoreF64 => {
            format!("{:?}", f64::from_bits(word))
        }
        AddI64 | SubI64 | MulI64 | DivI64 | RemI64 | ShlI64 | ShrI64 | And | Or | Xor
        | TruncI64 => (word as i64).to_string(),
        StoreI32 => (word as i32).to_string(),
        StoreU8 => (word as u8).to_string(),
        _ => stepper.guess(word),
    }
}

impl Stepper<'_> {
    /// A register that `op` set, by the type of its variable if it has one.
    pub fn register_text(&self, call: Call, register: Register, op: Op) -> Option<String> {
        let word = self.register(call, register)?;
        Some(match self.variable_in(call, register) {
            Some((_, value)) => self.shaper(Extent::BRIEF).of(value).form.to_string(),
            None => word_text(self, word, op),
        })
    }
}
