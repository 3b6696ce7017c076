//! From instructions to places in the source.

use std::cell::OnceCell;

use epsilon_bytecode::{FunctionDebug, Module, Position};

use super::{Place, short};
use crate::interpreter::Origin;

/// The most bytes of a line that a place keeps on either side of its start.
const CONTEXT: usize = 500;

/// A module's debug data, if it has any, with an index of its lines.
pub(crate) struct Sources<'a> {
    module: &'a Module,
    line_starts: Vec<OnceCell<Vec<u32>>>,
}

impl<'a> Sources<'a> {
    pub fn new(module: &'a Module) -> Self {
        let files = module.debug.as_ref().map_or(0, |debug| debug.files.len());
        Self {
            module,
            line_starts: vec![OnceCell::new(); files],
        }
    }

    pub fn function(&self, origin: Origin) -> Option<&'a FunctionDebug> {
        self.module
            .debug
            .as_ref()?
            .functions
            .get(origin.function as usize)
    }

    /// That of the instruction, or before the first, that of the function's name.
    pub fn position(&self, origin: Origin) -> Option<Position> {
        let function = self.function(origin)?;
        *function
            .positions
            .get(origin.instruction as usize)
            .unwrap_or(&function.declared)
    }

    pub fn place(&self, position: Position) -> Option<Place> {
        let file = self
            .module
            .debug
            .as_ref()?
            .files
            .get(position.file as usize)?;
        let starts = self.line_starts[position.file as usize].get_or_init(|| file.line_starts());
        let line = starts.partition_point(|&start| start <= position.start);
        let (text, start) = (&file.text, position.start as usize);
        let line_start = starts[line - 1] as usize;
        let from = text.ceil_char_boundary(line_start.max(start.saturating_sub(CONTEXT)));
        let rest = &text[start..text.floor_char_boundary(start + CONTEXT)];
        let end = start + rest.find(['\r', '\n']).unwrap_or(rest.len());
        Some(Place {
            file: short(&file.name).to_owned(),
            line: line as u32,
            column: text[line_start..start].chars().count() as u32 + 1,
            line_text: text[from..end].to_owned(),
            marked: (
                start - from,
                end.min(position.end as usize).max(start) - from,
            ),
        })
    }

    pub fn place_of(&self, origin: Origin) -> Option<Place> {
        self.place(self.position(origin)?)
    }

    /// The calls that a cell stands for, innermost first: those that were inlined, then its own
    /// function's. Code that the compiler made has none.
    pub fn calls(
        &self,
        origin: Origin,
    ) -> impl Iterator<Item = (&'a str, Option<Position>)> + use<'a> {
        let (debug, position) = (self.function(origin), self.position(origin));
        let inlined =
            move |position: Option<Position>| debug?.inlined.get(position?.inlined? as usize);
        let function = origin.function_in(self.module);
        let is_hidden = debug.is_some_and(|debug| debug.declared.is_none() && position.is_none());
        let first = function.filter(|_| !is_hidden).map(|_| position);
        let positions =
            std::iter::successors(first, move |&position| Some(Some(inlined(position)?.call)));
        let own_name = function.map_or("", |function| &function.name);
        positions.map(move |position| {
            (
                short(inlined(position).map_or(own_name, |call| &call.callee)),
                position,
            )
        })
    }
}
