//! Where each byte of a record or an object goes.

use std::io;

use epsilon_bytecode::notation::{Role, printable};
use epsilon_bytecode::{Class, Field, TypeKind};

use crate::overview::class_title;
use crate::page::Column::{Number, Text};
use crate::page::Page;
use crate::program::{Program, counted};

const CLASS_ID_SIZE: u32 = 4;

/// A run of bytes.
#[derive(Default)]
struct Part {
    offset: u32,
    size: u32,
    name: String,
    ty: String,
    inherited_from: String,
}

pub(crate) fn write(program: &Program, page: &mut Page) -> io::Result<()> {
    let module = program.module;
    let mut classes = vec![None; module.types.len()];
    for class in &module.classes {
        classes[class.ty as usize] = Some(class);
    }
    let is_record = |&ty: &u32| {
        matches!(program.ty(ty).kind, TypeKind::Record(_)) && !program.only_names_a_fault(ty)
    };
    let mut records = (0..module.types.len() as u32).filter(is_record).peekable();
    if records.peek().is_none() {
        page.heading("no records or classes", "")?;
    }
    records.try_for_each(|ty| write_record(program, ty, classes[ty as usize], page))
}

fn fields<'a>(program: &Program<'a>, ty: u32) -> &'a [Field] {
    match &program.ty(ty).kind {
        TypeKind::Record(fields) => fields,
        _ => &[],
    }
}

/// The class id and the fields, inherited ones included, in order of offset.
fn described_parts(program: &Program, ty: u32, class: Option<&Class>) -> Vec<Part> {
    let mut parts = Vec::new();
    if class.is_some_and(|class| class.has_id) {
        parts.push(Part {
            size: CLASS_ID_SIZE,
            name: "(class id)".to_owned(),
            ..Part::default()
        });
    }
    let ancestors = std::iter::successors(class, |class| program.parent(class)).skip(1);
    for owner in std::iter::once(ty).chain(ancestors.map(|class| class.ty)) {
        parts.extend(fields(program, owner).iter().map(|field| Part {
            offset: field.offset,
            size: program.ty(field.ty).size,
            name: printable(field.name.as_bytes()),
            ty: program.type_name(field.ty),
            inherited_from: if owner == ty {
                String::new()
            } else {
                program.type_name(owner)
            },
        }));
    }
    parts.sort_by_key(|part| part.offset);
    parts
}

fn write_record(
    program: &Program,
    ty: u32,
    class: Option<&Class>,
    page: &mut Page,
) -> io::Result<()> {
    let size = program.ty(ty).size;
    // A stripped file may leave fields out, and then a gap need not be padding.
    let gaps_are_padding = program.module.debug.is_some() || !fields(program, ty).is_empty();
    let gap_name = if gaps_are_padding {
        "(padding)"
    } else {
        "(stripped)"
    };
    let row = |part: Part| {
        [
            part.offset.to_string(),
            part.size.to_string(),
            part.name,
            part.ty,
            part.inherited_from,
        ]
    };

    let (mut rows, mut end, mut padding) = (Vec::new(), 0, 0);
    let described = described_parts(program, ty, class).into_iter().map(Some);
    for part in described.chain([None]) {
        let gap = part
            .as_ref()
            .map_or(size, |part| part.offset)
            .saturating_sub(end);
        if gap > 0 {
            rows.push(row(Part {
                offset: end,
                size: gap,
                name: gap_name.to_owned(),
                ..Part::default()
            }));
            padding += gap;
        }
        if let Some(part) = part {
            end = end.max(part.offset + part.size);
            rows.push(row(part));
        }
    }

    let title = match class {
        Some(class) => class_title(program, class),
        None => format!("record {}", program.notation.ty(ty)),
    };
    let mut remark = counted(size, "byte");
    if gaps_are_padding && padding > 0 {
        remark += &format!(", {padding} of them padding");
    }
    page.heading(title, remark)?;
    let columns = [
        Number("offset"),
        Number("size"),
        Text("field", Role::Variable),
        Text("type", Role::Punctuation),
        Text("from", Role::Symbol),
    ];
    page.table(columns, &rows)
}
