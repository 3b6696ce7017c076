//! Debug data: positions, inlined calls, and where variables are.

use epsilon_bytecode::{
    FunctionDebug, InlinedCall, Location, Named, Position, SourceFile, Variable,
};

use super::code::Writer;
use super::ranges::{Stretch, stretches};
use super::tables::{Numbering, Tables};
use crate::backend::Unit;
use crate::backend::ir::{Kind, Reg, SiteId, Storage, Value};
use crate::source::{FileId, Span};
use crate::tree::{self, FunctionId};

/// The user's files that positions point into.
#[derive(Default)]
pub(super) struct Files {
    numbering: Numbering<FileId>,
    last: Option<(FileId, u32)>,
}

impl Files {
    fn position(&mut self, span: Span, inlined: Option<u32>) -> Position {
        let file = match self.last {
            Some((last, number)) if last == span.file => number,
            _ => self.numbering.number(span.file),
        };
        self.last = Some((span.file, file));
        Position {
            file,
            start: span.start,
            end: span.end,
            inlined,
        }
    }

    fn shown(&mut self, span: Span, unit: &Unit) -> Option<Position> {
        Some(self.position(unit.shown(span)?, None))
    }

    pub fn texts(&self, unit: &Unit) -> Vec<SourceFile> {
        let files = self.numbering.items.iter().map(|&id| unit.sources.file(id));
        files
            .map(|file| SourceFile {
                name: file.name().to_owned(),
                text: file.text().to_owned(),
            })
            .collect()
    }
}

pub(super) fn globals(unit: &Unit, tables: &mut Tables, files: &mut Files) -> Vec<Named> {
    let ids = tables.globals.items.clone();
    let variables = ids.iter().map(|id| &unit.program.globals[id.0 as usize]);
    variables
        .map(|variable| Named {
            name: variable.name.to_owned(),
            ty: tables.ty(variable.ty),
            declared: files.shown(variable.declared, unit),
        })
        .collect()
}

impl Writer<'_, '_> {
    pub fn debug_data(&mut self, id: FunctionId, files: &mut Files) -> FunctionDebug {
        let (function, unit) = (self.function, self.unit);
        let source = unit.function(id);
        let mut data = FunctionDebug::default();
        data.declared = source.declared.and_then(|span| files.shown(span, unit));
        data.optimised = function.optimised;
        let mut position = |site: SiteId| {
            let site = function.sites[site.index()];
            Some(files.position(site.span?, site.inlined))
        };
        data.positions = self
            .origins
            .iter()
            .map(|origin| position(origin.0))
            .collect();
        let calls = function.inlined.iter().map(|inlined| InlinedCall {
            callee: unit.function(inlined.callee).name.to_owned(),
            call: position(inlined.call).expect("user code is inlined only at a call in user code"),
        });
        data.inlined = calls.collect();
        for &slot in &self.frame.slots {
            let slot = &function.slots[slot.index()];
            let local = slot
                .local
                .map(|(owner, local)| unit.function(owner).locals[local.0 as usize]);
            data.locals.push(Named {
                name: local.map_or("", |local| local.name).to_owned(),
                ty: self.tables.ty(slot.ty),
                declared: files.shown(slot.span, unit),
            });
        }
        if data.declared.is_some() || data.positions.iter().any(Option::is_some) {
            data.variables = self.variables(source);
        }
        data
    }

    fn variables(&mut self, source: &tree::Function) -> Vec<Variable> {
        let function = self.function;
        let mut found = if function.optimised {
            self.surviving_variables()
        } else {
            let visible =
                |&(site, _): &(SiteId, _)| function.sites[site.index()].visible.map(|id| id.0);
            let parent = |id: u32| {
                function.variables[id as usize]
                    .parent
                    .map(|parent| parent.0)
            };
            let scopes = stretches((0..).zip(self.origins.iter().map(visible)), parent);
            let stored = |scope: Stretch| (scope, function.variables[scope.0 as usize].storage);
            scopes.into_iter().map(stored).collect()
        };
        found.sort_by_key(|&(stretch, _)| stretch);
        let mut variables = Vec::with_capacity(found.len());
        for ((id, start, end), storage) in found {
            let declared = source.locals[function.variables[id as usize].local.0 as usize];
            let target = self
                .unit
                .types()
                .target(declared.ty)
                .filter(|_| declared.by_reference);
            let (location, ty) = match (storage, target) {
                (Storage::Register(reg), Some(ty)) => (Location::Indirect(self.register(reg)), ty),
                (Storage::Register(reg), None) => {
                    (Location::Register(self.register(reg)), declared.ty)
                }
                (Storage::Indirect(reg), _) => {
                    (Location::Indirect(self.register(reg)), declared.ty)
                }
                (Storage::Slot(slot), _) => match self.frame.local(slot) {
                    Some(local) => (Location::Local(local), declared.ty),
                    None => continue,
                },
            };
            variables.push(Variable {
                name: declared.name.to_owned(),
                ty: self.tables.ty(ty),
                start,
                end,
                location,
            });
        }
        variables
    }

    /// In optimised code, a variable is readable only while something still needs it.
    fn surviving_variables(&self) -> Vec<(Stretch, Storage)> {
        let (function, mut found) = (self.function, Vec::new());
        // The first instruction that starts at or after the point.
        let reached = |point: u32| self.progress[point.div_ceil(2) as usize];
        for (reg, register) in (0..).map(Reg).zip(&function.registers) {
            let Some(id) = register.variable else {
                continue;
            };
            let storage = match function.variables[id.index()].storage {
                Storage::Indirect(_) => Storage::Indirect(reg),
                _ => Storage::Register(reg),
            };
            let ranges = self.allocation.ranges(reg).iter();
            let ranges = ranges.filter(|&&range| range != (0, self.allocation.points.total));
            found.extend(
                ranges.map(|&(start, end)| ((id.0, reached(start), reached(end)), storage)),
            );
        }
        let mut uses = vec![(u32::MAX, 0); function.slots.len()];
        for &block in function
            .layout
            .iter()
            .filter(|_| !self.frame.slots.is_empty())
        {
            for (number, inst) in function[block].insts.iter().enumerate() {
                let point = self.allocation.points.of(block, number);
                for value in &inst.args {
                    if let Value::Slot(slot, _) = value {
                        let first = uses[slot.index()].0.min(reached(point));
                        uses[slot.index()] = (first, reached(point + 1));
                    }
                }
                if let Kind::Leave(slot) = inst.kind {
                    uses[slot.index()].1 = reached(point);
                }
            }
        }
        for (id, variable) in (0..).zip(&function.variables) {
            if let Storage::Slot(slot) = variable.storage {
                let (start, end) = uses[slot.index()];
                found.push(((id, start, end), variable.storage));
            }
        }
        found.retain(|&((_, start, end), _)| start < end);
        found
    }
}
