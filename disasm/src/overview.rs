//! The start of a listing: the header and the module's tables.

use std::io;

use epsilon_bytecode::notation::{Role, literal, printable};
use epsilon_bytecode::{Class, FORMAT_VERSION};

use crate::page::Column::{Number, Text};
use crate::page::{Column, Page};
use crate::program::{Origin, Program, counted, hex, kind_of};

/// How many of a global's first bytes are shown.
const DATA_SHOWN: usize = 16;

pub(crate) fn write(program: &Program, page: &mut Page) -> io::Result<()> {
    let module = program.module;
    header(program, page)?;

    let rows = (0u32..)
        .zip(&module.constants)
        .map(|(index, constant)| [index.to_string(), literal(constant)]);
    section(
        page,
        "constants",
        [Number("index"), Text("value", Role::Literal)],
        rows,
    )?;
    globals(program, page)?;
    types(program, page)?;
    let rows = module
        .imports
        .iter()
        .map(|native| [native.name().to_owned(), native.summary().to_owned()]);
    section(
        page,
        "imports",
        [
            Text("name", Role::Symbol),
            Text("effect", Role::Punctuation),
        ],
        rows,
    )?;
    faults(program, page)?;
    (0..)
        .zip(&module.classes)
        .filter(|(_, entry)| !program.only_names_a_fault(entry.ty))
        .try_for_each(|(index, entry)| class(program, index, entry, page))
}

fn globals(program: &Program, page: &mut Page) -> io::Result<()> {
    let columns = [
        Text("name", Role::Symbol),
        Number("size"),
        Text("type", Role::Punctuation),
        Text("first bytes", Role::Literal),
    ];
    let rows = (0..).zip(&program.module.globals).map(|(index, global)| {
        let (shown, rest) = global.data.split_at(global.data.len().min(DATA_SHOWN));
        let ty = program
            .global_info(index)
            .map(|info| program.type_name(info.ty));
        [
            program.notation.global(index).to_owned(),
            global.size.to_string(),
            ty.unwrap_or_default(),
            hex(shown, " ") + if rest.is_empty() { "" } else { " ..." },
        ]
    });
    section(page, "globals", columns, rows)
}

fn types(program: &Program, page: &mut Page) -> io::Result<()> {
    let Program {
        module, notation, ..
    } = program;
    let columns = [
        Text("name", Role::Symbol),
        Number("size"),
        Text("kind", Role::Punctuation),
        Text("destructor", Role::Symbol),
    ];
    let shown = (0..)
        .zip(&module.types)
        .filter(|&(index, _)| !program.only_names_a_fault(index));
    let rows = shown.map(|(index, ty)| {
        let destructor = ty
            .destructor
            .map_or("", |function| notation.function(function));
        [
            notation.ty(index).to_owned(),
            ty.size.to_string(),
            kind_of(ty).0.to_owned(),
            destructor.to_owned(),
        ]
    });
    section(page, "types", columns, rows)
}

fn faults(program: &Program, page: &mut Page) -> io::Result<()> {
    let Program {
        module, notation, ..
    } = program;
    let columns = [
        Text("fault", Role::Symbol),
        Text("class", Role::Symbol),
        Text("extends", Role::Symbol),
        Text("reported as", Role::Punctuation),
    ];
    let rows = module.faults.iter().map(|binding| {
        let parent = binding
            .class
            .and_then(|class| module.classes[class as usize].parent);
        let name = |class: Option<u32>| class.map_or("", |class| notation.class(class)).to_owned();
        [
            binding.fault.name().to_owned(),
            name(binding.class),
            name(parent),
            printable(binding.name.as_deref().unwrap_or("").as_bytes()),
        ]
    });
    section(page, "faults", columns, rows)
}

fn header(program: &Program, page: &mut Page) -> io::Result<()> {
    let module = program.module;
    let instructions: usize = module
        .functions
        .iter()
        .map(|function| function.code.len())
        .sum();
    let origin = match program.files {
        _ if module.debug.is_none() => "stripped".to_owned(),
        [] => "no source".to_owned(),
        [_] => format!("from {}", program.file_name(0)),
        [_, others @ ..] => {
            format!(
                "from {} and {}",
                program.file_name(0),
                counted(others.len(), "other file")
            )
        }
    };
    page.heading(
        format_args!("Epsilon bytecode, version {FORMAT_VERSION}"),
        format_args!(
            "{origin}; {}, {}; starts in {}",
            counted(module.functions.len(), "function"),
            counted(instructions, "instruction"),
            program.notation.function(module.entry)
        ),
    )
}

fn section<const N: usize>(
    page: &mut Page,
    title: &str,
    columns: [Column; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        page.heading(title, "")?;
    }
    page.table(columns, &rows)
}

/// `class Dog extends Animal`.
pub(crate) fn class_title(program: &Program, class: &Class) -> String {
    let name = program.notation.ty(class.ty);
    match class.parent {
        Some(parent) => format!("class {name} extends {}", program.notation.class(parent)),
        None => format!("class {name}"),
    }
}

fn class(program: &Program, index: u32, class: &Class, page: &mut Page) -> io::Result<()> {
    let notation = &program.notation;
    let mut remarks = vec![counted(program.ty(class.ty).size, "byte")];
    remarks.extend(class.has_id.then(|| format!("id {}", index + 1)));
    let message = program
        .module
        .message
        .filter(|message| message.class == index);
    remarks.extend(message.map(|message| format!("message at offset {}", message.offset)));
    page.heading(class_title(program, class), remarks.join(", "))?;

    let slots = class.vtable.iter().enumerate().map(|(slot, &method)| {
        let origin = match program.origin(class, slot) {
            Origin::New => "new".to_owned(),
            Origin::Inherited => "inherited".to_owned(),
            Origin::Overrides(replaced) => format!("overrides {}", notation.function(replaced)),
        };
        [
            slot.to_string(),
            notation.function(method).to_owned(),
            origin,
        ]
    });
    let columns = [
        Number("slot"),
        Text("method", Role::Symbol),
        Text("origin", Role::Punctuation),
    ];
    page.table(columns, &slots.collect::<Vec<_>>())
}
