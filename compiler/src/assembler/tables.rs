//! The directives for constants, imports, globals, classes, faults and the entry point.

use epsilon_bytecode::{Class, Constant, Fault, FaultBinding, Global, MessageField, Native, Place};

use super::Assembler;
use super::cursor::{Cursor, Parsed, mistake};
use super::outline::Item;
use crate::diagnostics::Code;

pub(super) fn native(line: &mut Cursor) -> Parsed<Native> {
    line.choice("native function", Native::ALL, Native::name)
}

pub(super) fn fault(line: &mut Cursor) -> Parsed<Fault> {
    line.choice("fault", Fault::ALL, Fault::name)
}

/// The bytes of one item of a global's data.
fn data_item(line: &mut Cursor) -> Parsed<Vec<u8>> {
    let float = |line: &mut Cursor| {
        let start = *line;
        match line.literal("a number")? {
            Constant::Float(bits) => Ok(f64::from_bits(bits)),
            Constant::Int(value) => Ok(value as f64),
            _ => Err(mistake(
                Code::BadNumber,
                line.since(&start),
                "this must be a number",
            )),
        }
    };
    Ok(if line.keyword("u8") {
        vec![line.integer()?]
    } else if line.keyword("i32") {
        line.integer::<i32>()?.to_le_bytes().into()
    } else if line.keyword("i64") {
        line.integer::<i64>()?.to_le_bytes().into()
    } else if line.keyword("f32") {
        (float(line)? as f32).to_le_bytes().into()
    } else if line.keyword("f64") {
        float(line)?.to_le_bytes().into()
    } else if line.starts_with(|c| c == '"') {
        line.string()?
    } else {
        return Err(line.expected("a string, or `u8`, `i32`, `i64`, `f32` or `f64` and a number"));
    })
}

impl Assembler {
    pub(super) fn constant(&mut self, line: &mut Cursor) -> Parsed {
        let constant = line.literal("a number or a string")?;
        let index = self.module.constants.len() as u32;
        self.constants.entry(constant.clone()).or_insert(index);
        self.module.constants.push(constant);
        Ok(())
    }

    /// The index of a constant, which is added if it is new.
    pub(super) fn intern(&mut self, constant: Constant) -> u32 {
        *self
            .constants
            .entry(constant)
            .or_insert_with_key(|constant| {
                self.module.constants.push(constant.clone());
                self.module.constants.len() as u32 - 1
            })
    }

    pub(super) fn import(&mut self, line: &mut Cursor) -> Parsed {
        self.import_index(native(line)?);
        Ok(())
    }

    /// The index of a native function, which is added if it is new.
    pub(super) fn import_index(&mut self, native: Native) -> u32 {
        let imports = &mut self.module.imports;
        let known = imports.iter().position(|&import| import == native);
        known.unwrap_or_else(|| {
            imports.push(native);
            imports.len() - 1
        }) as u32
    }

    /// Reads the `type` and `size` of a variable, of which it needs one.
    pub(super) fn type_and_size(&mut self, line: &mut Cursor) -> Parsed<(Option<u32>, u32)> {
        let ty = line.optional("type", |line| self.ty(line))?;
        let size = line.optional("size", Cursor::number)?;
        let size = size.or(ty.map(|ty| self.size_of(ty).unwrap_or(0)));
        Ok((ty, size.ok_or_else(|| line.expected("`type` or `size`"))?))
    }

    pub(super) fn global(&mut self, line: &mut Cursor) -> Parsed {
        let symbol = self.globals.read(line)?;
        let (ty, size) = self.type_and_size(line)?;
        let data = line.optional("data", |line| line.list(data_item))?;
        self.module.globals.push(Global {
            size,
            data: data.unwrap_or_default().concat(),
        });
        let named = self.named(symbol, ty, size, line)?;
        self.debug.info.globals.push(named);
        Ok(())
    }

    pub(super) fn class(&mut self, item: &Item) {
        let header = self.line(item.header, |this, line| {
            Ok(Class {
                ty: this.types.resolve(line)?,
                parent: line.optional("extends", |line| this.classes.resolve(line))?,
                has_id: !line.keyword("plain"),
                vtable: Vec::new(),
            })
        });
        let mut class = header.unwrap_or_default();
        for &line in &item.body {
            let method = self.line(line, |this, line| {
                line.required("method", |line| this.functions.resolve(line))
            });
            class.vtable.extend(method);
        }
        self.module.classes.push(class);
    }

    pub(super) fn fault(&mut self, line: &mut Cursor) -> Parsed {
        let start = *line;
        let binding = FaultBinding {
            fault: fault(line)?,
            name: line.optional("name", Cursor::text)?,
            class: line.optional("class", |line| self.classes.resolve(line))?,
        };
        self.spans.insert(
            Place::Fault(self.module.faults.len() as u32),
            line.since(&start),
        );
        self.module.faults.push(binding);
        Ok(())
    }

    pub(super) fn message(&mut self, line: &mut Cursor) -> Parsed {
        let start = *line;
        self.module.message = Some(MessageField {
            class: self.classes.resolve(line)?,
            offset: line.required("offset", Cursor::number)?,
        });
        self.only_once(Place::Message, line.since(&start), "message")
    }

    pub(super) fn entry(&mut self, line: &mut Cursor) -> Parsed {
        let start = *line;
        self.module.entry = self.functions.resolve(line)?;
        self.only_once(Place::Entry, line.since(&start), "entry")
    }
}
