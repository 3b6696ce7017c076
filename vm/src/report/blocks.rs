//! Says which variable or heap block something is, and lists those that leaked.

use std::collections::BTreeMap;

use epsilon_bytecode::{Base, Named, Op, Operand, Type, TypeKind};

use super::{Leak, Report, Sources, short};
use crate::interpreter::Machine;
use crate::memory::{BlockFacts, Kind, Site};
use crate::trap::counted;

/// The variable that a block is. For a local, the instruction that made it or faulted names it.
fn variable<'a>(
    machine: &Machine<'a>,
    sources: &Sources<'a>,
    block: BlockFacts,
) -> Option<&'a Named> {
    if block.kind == Kind::Global {
        return machine
            .module
            .debug
            .as_ref()?
            .globals
            .get(block.made_at as usize);
    }
    let origin = machine.code.origin(block.made_at);
    let locals = &origin.function_in(machine.module)?.locals;
    let local = origin
        .instruction_in(machine.module)?
        .operands
        .iter()
        .find_map(|operand| match operand {
            Operand::Address(address) => match address.base {
                Base::Local(local) if locals[local as usize].size == block.size => Some(local),
                _ => None,
            },
            _ => None,
        })?;
    sources.function(origin)?.locals.get(local as usize)
}

/// The type that the `new` at `site` makes.
fn allocated_type<'a>(machine: &Machine<'a>, site: Site) -> Option<&'a Type> {
    let instruction = machine.code.origin(site).instruction_in(machine.module)?;
    match (instruction.op, instruction.operands.first()) {
        (Op::New | Op::NewManaged, Some(&Operand::Type(ty))) => {
            machine.module.types.get(ty as usize)
        }
        _ => None,
    }
}

/// How many elements a block has. A sequence of bytes of text ends in a zero that does not count.
fn length_of(block: BlockFacts, element: &Type, types: &[Type]) -> u32 {
    let is_its_sequence =
        |ty: &Type| matches!(ty.kind, TypeKind::Sequence(of) if types[of as usize] == *element);
    let is_text =
        element.kind == TypeKind::Char && element.size == 1 && types.iter().any(is_its_sequence);
    (block.size / element.size).saturating_sub(is_text.into())
}

/// Adds to a report what the block is, where it was made and ended, and which element of it lies
/// `offset` bytes in.
pub(super) fn explain<'a>(
    report: &mut Report,
    machine: &Machine<'a>,
    sources: &Sources<'a>,
    block: BlockFacts,
    offset: Option<i128>,
) {
    let types = &machine.module.types;
    let size = counted(block.size, "byte");
    let place_of = |site: Site| sources.place_of(machine.code.origin(site));
    let (element, ended) = match block.kind {
        Kind::Global | Kind::Local => {
            let Some(named) = variable(machine, sources, block) else {
                return;
            };
            let ty = &types[named.ty as usize];
            let (what, made) = match &*named.name {
                "" => (
                    "a temporary value".to_owned(),
                    "the value is made here".to_owned(),
                ),
                name => (
                    format!("the variable `{name}`"),
                    format!("`{name}` is declared here"),
                ),
            };
            report.notes.push(format!(
                "the memory belongs to {what}, of type `{}` ({size})",
                ty.name
            ));
            report.related.extend(
                named
                    .declared
                    .and_then(|at| sources.place(at))
                    .map(|place| (place, made)),
            );
            let element = match ty.kind {
                TypeKind::Array { element, .. } => &types[element as usize],
                _ => ty,
            };
            (Some(element), "its life ended here")
        }
        Kind::Heap | Kind::Managed => {
            let element = allocated_type(machine, block.made_at);
            report.notes.push(match element {
                Some(ty) if length_of(block, ty, types) == 1 => {
                    format!("the block holds one `{}` ({size})", ty.name)
                }
                Some(ty) => format!(
                    "the block holds {} of type `{}` ({size})",
                    counted(length_of(block, ty, types), "element"),
                    ty.name
                ),
                None => format!("the block holds {size}"),
            });
            report.related.extend(
                place_of(block.made_at).map(|place| (place, "the block was made here".to_owned())),
            );
            (element, "the block was freed here")
        }
        _ => return,
    };
    report.related.extend(
        block
            .ended_at
            .and_then(place_of)
            .map(|place| (place, ended.to_owned())),
    );
    if let Some((element, offset)) = element.zip(offset) {
        let (index, length) = (
            offset.div_euclid(element.size.into()),
            length_of(block, element, types),
        );
        let valid = match length {
            0 => "no index is valid".to_owned(),
            1 => "only 0 is valid".to_owned(),
            _ => format!("only 0 to {} are valid", length - 1),
        };
        report.notes.push(format!(
            "this is index {index}, but the length is {length}, so {valid}"
        ));
    }
}

pub(super) fn leaks(machine: &mut Machine<'_>) -> Vec<Leak> {
    let mut by_site = BTreeMap::<Site, (u64, u64)>::new();
    machine.runtime.memory.find_leaks(|block| {
        let (blocks, bytes) = by_site.entry(block.made_at).or_default();
        (*blocks, *bytes) = (*blocks + 1, *bytes + u64::from(block.size));
    });
    let sources = Sources::new(machine.module);
    let mut by_line = BTreeMap::new();
    for (site, (blocks, bytes)) in by_site {
        let origin = machine.code.origin(site);
        let own_name = origin
            .function_in(machine.module)
            .map_or("", |function| short(&function.name));
        let function = sources
            .calls(origin)
            .next()
            .map_or(own_name, |(name, _)| name)
            .to_owned();
        let place = sources.place_of(origin);
        let line = place.as_ref().map(|place| (place.file.clone(), place.line));
        let leak = by_line.entry((line, function.clone())).or_insert(Leak {
            function,
            place,
            blocks: 0,
            bytes: 0,
        });
        leak.blocks += blocks;
        leak.bytes += bytes;
    }
    let mut leaks: Vec<Leak> = by_line.into_values().collect();
    leaks.sort_by_key(|leak| std::cmp::Reverse(leak.bytes));
    leaks
}
