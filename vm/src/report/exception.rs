//! The report for an uncaught exception.

use epsilon_bytecode::{Fault, TypeKind};

use super::{Report, Sources, blocks, short, stack};
use crate::interpreter::{Exception, Machine, Unhandled};
use crate::memory::{Access, Kind};
use crate::text::printf;
use crate::trap::{INDEX_ADVICE, Mistake};

/// The most bytes of a program's own message that are shown.
const LONGEST_MESSAGE: usize = 2000;

pub(super) fn report<'a>(
    machine: &Machine<'a>,
    sources: &Sources<'a>,
    exception: &Exception,
    reason: Unhandled,
) -> Report {
    let mut report = stack::here(machine, sources);
    if let Some(mistake) = &exception.mistake {
        let binding = machine
            .module
            .faults
            .iter()
            .find(|binding| binding.fault == mistake.fault);
        let name = binding
            .and_then(|binding| binding.name.as_deref())
            .unwrap_or(mistake.fault.default_name());
        report.exception = Some(short(name).to_owned());
        report.message.clone_from(&mistake.message);
        report.help = mistake.advice.or_else(|| help(mistake));
        if mistake.fault == Fault::OutOfMemory {
            let (used, limit) = machine.runtime.memory.budget.usage();
            let [used, limit] = [used, limit].map(|bytes| bytes as f64 / f64::from(1 << 20));
            report.notes.push(format!("it was using {used:.1} MiB; its limit is {limit:.1} MiB, or less if the computer has less to give"));
        }
        if let Some(block) = mistake.block {
            blocks::explain(&mut report, machine, sources, block, mistake.offset);
        }
    } else if let Some(ty) = exception.ty {
        report.exception = Some(short(&machine.module.types[ty as usize].name).to_owned());
        report.message = thrown_value(machine, exception.object, ty).unwrap_or_default();
        if reason == Unhandled::NoHandler {
            report.help =
                Some("no `catch` around this call takes a value of this type, so the program ends");
        }
    }
    if exception.thrown_at != machine.frame().site {
        let first = sources.place_of(machine.code.origin(exception.thrown_at));
        report
            .related
            .extend(first.map(|place| (place, "it was first thrown here".to_owned())));
    }
    match reason {
        Unhandled::NoHandler => {}
        Unhandled::NothingToRethrow => {
            report.message =
                "`throw` with no value throws the exception being handled again, but there is none"
                    .to_owned();
        }
        Unhandled::DuringUnwinding => {
            report.notes.push("it left a destructor while another exception was on its way, so no handler may take it".to_owned());
        }
        Unhandled::NoMemory => report
            .notes
            .push("no memory was left to hand it to its handler".to_owned()),
    }
    report
}

/// A thrown scalar, or the message of a thrown object.
fn thrown_value(machine: &Machine<'_>, object: u64, ty: u32) -> Option<String> {
    let (module, memory) = (machine.module, &machine.runtime.memory);
    let word = |offset: u32, size: u32| {
        let address = memory
            .check(object, offset.into(), size.into(), Access::Read)
            .ok()?;
        let mut bytes = [0; 8];
        bytes
            .get_mut(..size as usize)?
            .copy_from_slice(memory.at(address, size));
        Some(u64::from_le_bytes(bytes))
    };
    let text = |string: u64| {
        let text = memory.string(string).ok()?;
        Some(String::from_utf8_lossy(&text[..text.len().min(LONGEST_MESSAGE)]).into_owned())
    };
    let thrown = &module.types[ty as usize];
    let value = word(0, thrown.size);
    match &thrown.kind {
        TypeKind::Boolean => Some((value? != 0).to_string()),
        TypeKind::Char => Some(format!("{:?}", char::from_u32(value? as u32)?)),
        TypeKind::Integer if thrown.size == 8 => Some((value? as i64).to_string()),
        TypeKind::Integer => Some((value? as i32).to_string()),
        TypeKind::Enum(names) => {
            let value = value? as i32;
            Some(
                names
                    .iter()
                    .find(|(_, its)| *its == value)
                    .map_or(value.to_string(), |(name, _)| name.clone()),
            )
        }
        TypeKind::Float => {
            let mut digits = Vec::new();
            let number = if thrown.size == 8 {
                f64::from_bits(value?)
            } else {
                f32::from_bits(value? as u32).into()
            };
            printf::append_general(&mut digits, number);
            String::from_utf8(digits).ok()
        }
        TypeKind::String => text(value?),
        _ => {
            let field = module.message?;
            let class = module.classes.iter().position(|class| class.ty == ty)?;
            let mut ancestry = std::iter::successors(Some(class as u32), |&class| {
                module.classes[class as usize].parent
            });
            ancestry.find(|&class| class == field.class)?;
            text(word(field.offset, 8)?)
        }
    }
}

fn help(mistake: &Mistake) -> Option<&'static str> {
    let block = mistake
        .block
        .map(|block| (block.kind, block.ended_at.is_some()));
    Some(match (mistake.fault, block) {
        (Fault::OutOfBounds, Some(_)) => INDEX_ADVICE,
        (Fault::OutOfMemory, _) => {
            "check the size that is asked for, and free each block once it is no longer needed"
        }
        (Fault::KeyNotFound, _) => "ask whether the hash contains the key before reading it",
        (Fault::Dangling, Some((Kind::Local, _))) => {
            "a local variable ends with its block or function; put what must live longer on the heap"
        }
        (Fault::Dangling, _) => {
            "free a block only after its last use, through this pointer or any copy of it"
        }
        (Fault::InvalidDelete, Some((Kind::Heap | Kind::Managed, true))) => {
            "free each block just once, even if several pointers point to it"
        }
        (Fault::InvalidDelete, Some((Kind::Local | Kind::Global, _))) => {
            "a variable goes away by itself; only blocks on the heap need freeing"
        }
        (Fault::InvalidDelete, _) => {
            "keep the pointer that the block was made with, and free that one"
        }
        (Fault::ReadOnly, _) => "copy the text into an array of your own, and change that",
        (Fault::DivideByZero, _) => "check that the divisor is not 0 before dividing",
        (Fault::StackOverflow, _) => {
            "check that the recursion has a base case, and that each call gets closer to it"
        }
        _ => return None,
    })
}
