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
    let Program {
        module, notation, ..
    } = program;
    header(program, page)?;

    let columns = [Number("index"), Text("value", Role::Literal)];
    section(
        page,
        "constants",
        columns,
        &module.constants,
        |index, constant| [index.to_string(), literal(constant)],
    )?;

    let columns = [
        Text("name", Role::Symbol),
        Number("size"),
        Text("type", Role::Punctuation),
        Text("first bytes", Role::Literal),
    ];
    section(
        page,
        "globals",
        columns,
        &module.globals,
        |index, global| {
            let (shown, rest) = global.data.split_at(global.data.len().min(DATA_SHOWN));
            [
                notation.global(index).to_owned(),
                global.size.to_string(),
                program
                    .global_info(index)
                    .map(|info| program.type_name(info.ty))
                    .unwrap_or_default(),
                hex(shown, " ") + if rest.is_empty() { "" } else { " ..." },
            ]
        },
    )?;

    let columns = [
        Text("name", Role::Symbol),
        Number("size"),
        Text("kind", Role::Punctuation),
        Text("destructor", Role::Symbol),
    ];
    section(page, "types", columns, &module.types, |index, ty| {
        [
            notation.ty(index).to_owned(),
            ty.size.to_string(),
            kind_of(ty).0.to_owned(),
            ty.destructor
                .map_or("", |function| notation.function(function))
                .to_owned(),
        ]
    })?;

    let columns = [
        Text("name", Role::Symbol),
        Text("effect", Role::Punctuation),
    ];
    section(page, "imports", columns, &module.imports, |_, native| {
        [native.name().to_owned(), native.summary().to_owned()]
    })?;

    let columns = [
        Text("fault", Role::Symbol),
        Text("class", Role::Symbol),
        Text("reported as", Role::Punctuation),
    ];
    section(page, "faults", columns, &module.faults, |_, binding| {
        [
            binding.fault.name().to_owned(),
            binding
                .class
                .map_or("", |class| notation.class(class))
                .to_owned(),
            printable(binding.name.as_deref().unwrap_or("").as_bytes()),
        ]
    })?;

    (0..)
        .zip(&module.classes)
        .try_for_each(|(index, entry)| class(program, index, entry, page))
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

fn section<T, const N: usize>(
    page: &mut Page,
    title: &str,
    columns: [Column; N],
    entries: &[T],
    row: impl Fn(u32, &T) -> [String; N],
) -> io::Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    page.heading(title, "")?;
    let rows: Vec<_> = (0..)
        .zip(entries)
        .map(|(index, entry)| row(index, entry))
        .collect();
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
