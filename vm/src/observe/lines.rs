//! The source line of each instruction, and the text of each line.

use epsilon_bytecode::notation::printable;
use epsilon_bytecode::{FunctionDebug, Module, Position};

use crate::interpreter::Origin;
use crate::report::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Line {
    pub file: u32,
    /// From 1.
    pub number: u32,
}

pub(super) struct Lines<'a> {
    pub module: &'a Module,
    pub sources: Sources<'a>,
    /// For each file, where its lines start.
    starts: Vec<Vec<u32>>,
    /// For each function, the line of each instruction.
    code: Vec<Vec<Option<Line>>>,
}

/// A name from the module, made safe for a terminal.
pub(super) fn plain(name: &str) -> String {
    printable(name.as_bytes())
}

impl<'a> Lines<'a> {
    pub fn new(module: &'a Module) -> Self {
        let files = module.debug.iter().flat_map(|debug| &debug.files);
        let mut lines = Self {
            module,
            sources: Sources::new(module),
            starts: files.map(|file| file.line_starts()).collect(),
            code: Vec::new(),
        };
        let of_function = |function: &FunctionDebug| {
            let positions = function.positions.iter();
            positions.map(|at| at.map(|at| lines.at(at))).collect()
        };
        let functions = module.debug.iter().flat_map(|debug| &debug.functions);
        lines.code = functions.map(of_function).collect();
        lines
    }

    /// Whether the program has no source lines, so that its instructions must stand in for them.
    pub fn are_missing(&self) -> bool {
        self.starts.is_empty()
    }

    pub fn is_optimised(&self) -> bool {
        let mut functions = self.module.debug.iter().flat_map(|debug| &debug.functions);
        functions.any(|function| function.optimised)
    }

    pub fn at(&self, position: Position) -> Line {
        let starts = &self.starts[position.file as usize];
        Line {
            file: position.file,
            number: starts.partition_point(|&start| start <= position.start) as u32,
        }
    }

    pub fn of(&self, origin: Origin) -> Option<Line> {
        let function = self.code.get(origin.function as usize)?;
        *function.get(origin.instruction as usize)?
    }

    /// Every line that has code, once for each of its instructions.
    pub fn with_code(&self) -> impl Iterator<Item = Line> {
        self.code.iter().flatten().flatten().copied()
    }

    pub fn files(&self) -> std::ops::Range<u32> {
        0..self.starts.len() as u32
    }

    pub fn file_name(&self, file: u32) -> String {
        let debug = self.module.debug.as_ref();
        debug.map_or_else(String::new, |debug| plain(&debug.files[file as usize].name))
    }

    /// As `list.eps:12`.
    pub fn name(&self, line: Line) -> String {
        format!("{}:{}", self.file_name(line.file), line.number)
    }

    /// The printable text of a line, or `None` past the end of its file.
    pub fn text(&self, line: Line) -> Option<String> {
        let text = &self.module.debug.as_ref()?.files[line.file as usize].text;
        let start = *self.starts[line.file as usize].get(line.number.checked_sub(1)? as usize)?;
        let rest = Some(&text[start as usize..]).filter(|rest| !rest.is_empty())?;
        let own = rest.split(['\r', '\n']).next()?;
        Some(plain(&own.replace('\t', "    ")))
    }
}
