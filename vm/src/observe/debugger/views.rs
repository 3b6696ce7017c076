//! What the debugger prints about a paused program.

use epsilon_bytecode::notation::Notation;
use epsilon_bytecode::{Op, Register, TypeKind};

use super::evaluate::{Scope, Value};
use super::expression::parse;
use crate::memory::{Access, Tag};
use crate::observe::lines::{Line, Lines, plain};
use crate::observe::shape::{Aim, Extent, address_text};
use crate::observe::stepper::{Activation, Call, Stepper};
use crate::observe::values::{Found, Storage, explain};

/// How many calls a backtrace shows at its inner end, and at its outer.
const INNER_CALLS: usize = 30;
const OUTER_CALLS: usize = 5;

/// How many lines or instructions a listing shows on either side of its middle.
const CONTEXT: u32 = 5;

const USUAL_DUMP: u32 = 64;
const LARGEST_DUMP: u32 = 4096;

fn or_else(rows: impl IntoIterator<Item = String>, nothing: &str) -> String {
    let text = rows.into_iter().collect::<Vec<_>>().join("\n");
    if text.is_empty() {
        nothing.to_owned()
    } else {
        text
    }
}

pub(super) fn print(scope: Scope<'_, '_>, text: &str) -> Found<String> {
    let (stepper, value) = (scope.stepper, scope.evaluate(&parse(text)?)?);
    let mut shown = format!("{} = {}", plain(text), scope.show(&value, Extent::FULL));
    // An address alone tells little, so what is there follows.
    if let (Value::Datum(datum), Ok(target)) = (&value, scope.target(&value))
        && matches!(stepper.ty(datum.ty).kind, TypeKind::Pointer(_))
        && !matches!(stepper.ty(target.ty).kind, TypeKind::Char | TypeKind::Void)
    {
        shown += &format!(" -> {}", scope.show(&Value::Datum(target), Extent::FULL));
    }
    Ok(shown)
}

fn variable_row(stepper: &Stepper<'_>, name: &str, value: Found) -> String {
    format!(
        "{} = {}",
        plain(name),
        stepper.shaper(Extent::FULL).of(value).form
    )
}

pub(super) fn locals(stepper: &Stepper<'_>, at: Activation<'_>) -> String {
    let Some(function) = stepper.lines.sources.function(at.call.origin) else {
        return "this program has no debug data; `registers` shows its state".to_owned();
    };
    let variables = stepper.variables(at.call).filter(|_| !at.is_inlined);
    let rows = variables.map(|(variable, value)| variable_row(stepper, &variable.name, value));
    let note =
        "note: this code is optimised, so variables may be missing; compile with -O0 to see all";
    or_else(
        rows.chain(function.optimised.then(|| note.to_owned())),
        "no local variables",
    )
}

pub(super) fn globals(stepper: &Stepper<'_>) -> String {
    let rows = stepper
        .globals()
        .map(|(name, value)| variable_row(stepper, name, value));
    or_else(rows, "no global variables")
}

/// As `insert(key = 5) at tree.eps:12`.
pub(super) fn call(stepper: &Stepper<'_>, at: Activation<'_>) -> String {
    let origin = at.call.origin;
    let place = match at.line {
        Some(line) => stepper.lines.name(line),
        None => format!("instruction {}", origin.instruction),
    };
    if at.is_inlined {
        return format!("{} (inlined) at {place}", plain(at.function));
    }
    let function = &stepper.machine.module.functions[origin.function as usize];
    let declared = stepper.declared_variables(at.call);
    let parameters = declared.iter().take_while(|variable| variable.start == 0);
    let parameters: Vec<_> = parameters.take(function.parameters as usize).collect();
    let is_parameter = |name: &String| parameters.iter().any(|parameter| parameter.name == *name);
    let arguments = stepper
        .variables(at.call)
        .filter(|(variable, _)| is_parameter(&variable.name));
    let arguments = arguments.take(parameters.len()).map(|(variable, value)| {
        format!(
            "{} = {}",
            plain(&variable.name),
            stepper.shaper(Extent::BRIEF).of(value).form
        )
    });
    format!(
        "{}({}) at {place}",
        plain(at.function),
        arguments.collect::<Vec<_>>().join(", ")
    )
}

pub(super) fn backtrace(stepper: &Stepper<'_>, selected: usize) -> String {
    let outer = stepper.activations().count().saturating_sub(OUTER_CALLS);
    let rows = stepper
        .activations()
        .enumerate()
        .filter_map(|(number, at)| {
            if (INNER_CALLS..outer).contains(&number) {
                return (number == INNER_CALLS)
                    .then(|| format!("  ... {} more", outer - INNER_CALLS));
            }
            Some(format!(
                "{} #{number} {}",
                marker(number == selected),
                call(stepper, at)
            ))
        });
    or_else(rows, "no calls")
}

fn marker(is_current: bool) -> char {
    if is_current { '>' } else { ' ' }
}

pub(super) fn source_line(lines: &Lines<'_>, line: Line, is_current: bool) -> Option<String> {
    let row = format!(
        "{} {:>4} | {}",
        marker(is_current),
        line.number,
        lines.text(line)?
    );
    Some(row.trim_end().to_owned())
}

pub(super) fn source(lines: &Lines<'_>, middle: Line, current: Option<Line>) -> String {
    let numbers = middle.number.saturating_sub(CONTEXT)..=middle.number.saturating_add(CONTEXT);
    let around = numbers.map(|number| Line { number, ..middle });
    let rows = around.filter_map(|line| source_line(lines, line, Some(line) == current));
    or_else(rows, "the file is not that long")
}

pub(super) fn instruction(notation: &Notation<'_>, call: Call, index: u32) -> String {
    let text = notation.instruction(call.origin.function, index);
    format!(
        "{} {index:>4}   {text}",
        marker(index == call.origin.instruction)
    )
}

pub(super) fn code(stepper: &Stepper<'_>, notation: &Notation<'_>, call: Call) -> String {
    let function = &stepper.machine.module.functions[call.origin.function as usize];
    let middle = call.origin.instruction;
    let indexes =
        middle.saturating_sub(CONTEXT)..(middle + CONTEXT + 1).min(function.code.len() as u32);
    or_else(indexes.map(|index| instruction(notation, call, index)), "")
}

pub(super) fn registers(stepper: &Stepper<'_>, call: Call) -> String {
    let function = &stepper.machine.module.functions[call.origin.function as usize];
    let rows = (0..function.registers).map(|number| {
        let register = Register(number);
        let (word, text) = (
            stepper.register(call, register),
            stepper.register_text(call, register, Op::Move),
        );
        let holder = stepper.variable_in(call, register);
        let name = holder.map_or_else(String::new, |(variable, _)| {
            format!("{} = ", plain(&variable.name))
        });
        match word.zip(text) {
            Some((word, text)) => format!("r{number:<3} {word:016x}  {name}{text}"),
            None => format!("r{number:<3} not set yet"),
        }
    });
    or_else(rows, "no registers")
}

/// `text` is a pointer, a variable or an address, and perhaps a count of bytes after a comma or a
/// space. The dump stays within one block.
pub(super) fn memory(scope: Scope<'_, '_>, text: &str) -> Found<String> {
    let counted = text.rsplit_once([',', ' ']).and_then(|(place, count)| {
        Some((
            parse(place.trim_end_matches([',', ' '])).ok()?,
            count.parse::<u32>().ok()?,
        ))
    });
    let (place, count) = match counted {
        Some((place, count)) => (place, Some(count)),
        None => (parse(text)?, None),
    };
    let (address, usual, most) = extent(scope, scope.evaluate(&place)?)?;
    let length = count.unwrap_or(usual).min(most).min(LARGEST_DUMP);
    let bytes = scope.stepper.memory().at(address, length);
    let rows = (address..)
        .step_by(16)
        .zip(bytes.chunks(16))
        .map(|(address, bytes)| {
            let digits: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            let letter = |&byte: &u8| {
                if (b' '..=b'~').contains(&byte) {
                    byte as char
                } else {
                    '.'
                }
            };
            let letters: String = bytes.iter().map(letter).collect();
            format!(
                "{}  {:<47}  {letters}",
                address_text(address),
                digits.join(" ")
            )
        });
    let cut = count.is_some_and(|count| count > length);
    let note = cut.then(|| format!("(only {length} bytes can be shown from here)"));
    Ok(or_else(rows.chain(note), "no bytes are here"))
}

/// Where a dump starts, how long it is unless told, and how long it can be.
fn extent(scope: Scope<'_, '_>, value: Value) -> Found<(u32, u32, u32)> {
    let (stepper, memory) = (scope.stepper, scope.stepper.memory());
    let pointer = match (scope.pointer(&value), value) {
        (Some((pointer, _)), Value::Datum(_)) => pointer,
        (_, Value::Datum(datum) | Value::AddressOf(datum)) => {
            let Storage::Memory { address, end, .. } = datum.storage else {
                return Err("this is in a register, not in memory".to_owned());
            };
            return Ok((address, stepper.ty(datum.ty).size, end - address));
        }
        (_, Value::Int(word)) if stepper.aim(word as u64) == Aim::Valid => word as u64,
        (_, Value::Int(address)) => {
            let address = u32::try_from(address).map_err(|_| "this is no address")?;
            let locals = stepper.calls.iter().flat_map(|call| {
                let locals =
                    &stepper.machine.module.functions[call.origin.function as usize].locals;
                (0..locals.len() as u32).map(|local| stepper.machine.local(call.frame, local))
            });
            let blocks = stepper
                .tags()
                .filter_map(|tag: Tag| memory.blocks.bounds(tag));
            let ranges = locals.map(|local| local.start..local.start + local.size);
            let mut ranges = ranges.chain(blocks.map(|bounds| bounds.start..bounds.read_end));
            let range = ranges.find(|range| range.contains(&address));
            let end = range
                .ok_or("no live block or variable has this address")?
                .end;
            return Ok((address, USUAL_DUMP, end - address));
        }
        _ => return Err("give a pointer, a variable or an address".to_owned()),
    };
    let address = memory.check(pointer, 0, 0, Access::Read).map_err(explain)?;
    Ok((
        address,
        USUAL_DUMP,
        memory.bytes_after(pointer).unwrap_or(0),
    ))
}
