//! Debug data: the directives `debug` and `source`, and the `at` that ends many lines.

use std::collections::HashMap;

use epsilon_bytecode::{DebugInfo, MAX_BYTES, Named, Place, Position, SourceFile, TypeKind};

use super::Assembler;
use super::cursor::{Cursor, Parsed, mistake};
use super::outline::Item;
use super::symbols::Symbol;
use super::types::plain_type;
use crate::diagnostics::Code;
use crate::source::{self, Span};

#[derive(Default)]
pub(super) struct DebugData {
    pub info: DebugInfo,
    is_kept: bool,
    /// Whether the file names its own sources and positions, or else is itself the source.
    is_given: bool,
    /// For each file that a `source` gives.
    line_starts: Vec<Vec<u32>>,
    /// For each size, the type made for variables that name none.
    untyped: HashMap<u32, u32>,
}

impl DebugData {
    pub fn finish(self) -> Option<DebugInfo> {
        self.is_kept.then_some(self.info)
    }

    /// Reads the position at the end of a line whose own text is `span`.
    pub fn position(&self, span: Span, line: &mut Cursor) -> Parsed<Option<Position>> {
        let own = Position {
            file: 0,
            start: span.start,
            end: span.end,
            inlined: None,
        };
        let given = line.optional("at", |line| self.given_position(line))?;
        Ok(given.or((!self.is_given).then_some(own)))
    }

    /// `LINE[:COLUMN[+LENGTH]] [file N] [inlined N]`, in bytes. The length defaults to the rest of
    /// the line, and the column to the line's first text.
    pub fn given_position(&self, line: &mut Cursor) -> Parsed<Position> {
        let written = *line;
        let row = line.number()?;
        let column = line.eat(':').then(|| line.number()).transpose()?;
        let length = (column.is_some() && line.eat('+'))
            .then(|| line.number())
            .transpose()?;
        let file = line.optional("file", Cursor::number)?.unwrap_or(0);
        let inlined = line.optional("inlined", Cursor::number)?;
        let refuse =
            |message: String| mistake(Code::InvalidBytecode, line.since(&written), message);
        let starts = self.line_starts.get(file as usize);
        let starts = starts.ok_or_else(|| refuse(format!("no `source` gives a file {file}")))?;
        let source = &self.info.files[file as usize];
        let locate = || {
            let row = row.checked_sub(1)? as usize;
            let next = starts
                .get(row + 1)
                .map_or(source.text.len(), |&next| next as usize);
            let line_start = *starts.get(row)? as usize;
            let text = source.text[line_start..next].trim_ascii_end();
            let indent = match column {
                Some(column) => column.checked_sub(1)? as usize,
                None => text.len() - text.trim_ascii_start().len(),
            };
            let length = length.map_or(text.len().checked_sub(indent), |length| {
                Some(length as usize)
            });
            let start = line_start.checked_add(indent)?;
            let end = start.checked_add(length?)?;
            source.text.get(start..end)?;
            Some(Position {
                file,
                start: start as u32,
                end: end as u32,
                inlined,
            })
        };
        locate().ok_or_else(|| {
            refuse(format!(
                "`{}` has no such place",
                source.name.escape_debug()
            ))
        })
    }
}

impl Assembler {
    /// Settles what debug data the module gets, and reads its source files.
    pub(super) fn debug_data(&mut self, items: &[Item], own: &source::SourceFile, is_wanted: bool) {
        self.debug.is_kept = is_wanted;
        for item in items {
            match item.directive {
                "source" => self.source(item),
                "debug" => self.line(item.header, Self::debug_mode).unwrap_or(()),
                _ => {}
            }
        }
        if !self.debug.is_given {
            let file = SourceFile {
                name: own.name().to_owned(),
                text: own.text().to_owned(),
            };
            self.debug.info.files.push(file);
        }
    }

    fn debug_mode(&mut self, line: &mut Cursor) -> Parsed {
        let start = *line;
        if line.keyword("none") {
            self.debug.is_kept = false;
        } else if !line.keyword("given") {
            return Err(line.expected("`none` or `given`"));
        }
        self.debug.is_given = true;
        self.only_once(Place::Debug, line.since(&start), "debug")
    }

    fn source(&mut self, item: &Item) {
        let mut string = |line| self.line(line, |_, line| line.text()).unwrap_or_default();
        let file = SourceFile {
            name: string(item.header),
            text: item.body.iter().map(|&line| string(line)).collect(),
        };
        self.debug.is_given = true;
        self.debug.line_starts.push(file.line_starts());
        self.debug.info.files.push(file);
    }

    /// Reads the position of a global or a local, and describes the variable.
    pub(super) fn named(
        &mut self,
        symbol: Symbol,
        ty: Option<u32>,
        size: u32,
        line: &mut Cursor,
    ) -> Parsed<Named> {
        let declared = self.debug.position(symbol.span, line)?;
        let ty = ty
            .or_else(|| self.debug.is_kept.then(|| self.untyped(size)))
            .unwrap_or(0);
        Ok(Named {
            name: symbol.name,
            ty,
            declared,
        })
    }

    fn untyped(&mut self, size: u32) -> u32 {
        let (size, types) = (size.clamp(1, MAX_BYTES), &mut self.module.types);
        *self.debug.untyped.entry(size).or_insert_with(|| {
            types.push(plain_type(
                &format!("byte[{size}]"),
                size,
                TypeKind::Record(Vec::new()),
            ));
            types.len() as u32 - 1
        })
    }
}
