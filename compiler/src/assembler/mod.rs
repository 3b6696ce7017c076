//! Assembles an `.epa` file, the text form of bytecode that `epdis --asm` prints.
//!
//! The file is split into items and their names are declared, so that order does not matter. Then
//! each line is read on its own, and the verifier's complaint, if any, is traced back to a line.

mod cursor;
mod debug;
mod function;
mod operands;
mod outline;
mod symbols;
mod tables;
mod types;

use std::collections::HashMap;

use epsilon_bytecode::{Constant, Module, Place};

use crate::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::limits;
use crate::source::{FileId, SourceMap, Span};
use cursor::{Cursor, Parsed, mistake};
use outline::Item;
use symbols::Symbols;

/// Gives a verified module, or reports why not. Unless the file brings its own debug data, that
/// data points at the file's lines.
pub(crate) fn assemble(
    sources: &SourceMap,
    file: FileId,
    debug_info: bool,
    diagnostics: &mut Diagnostics,
) -> Option<Module> {
    let source = sources.file(file);
    let mut report = |error: Box<Diagnostic>| {
        let kept = diagnostics.report(error.code, error.span, "");
        *kept = *error;
    };
    let mut is_outlined = true;
    let items = outline::items(source.text(), file, &mut |error| {
        is_outlined = false;
        report(error);
    });
    if !is_outlined {
        return None;
    }
    // Built-in types must come first in the table, and only a reading tells which are used.
    let mut built_in = Vec::new();
    loop {
        let mut assembler = Assembler::new(file, &built_in);
        assembler.debug_data(&items, source, debug_info);
        assembler.read(&items);
        if assembler.missing_types.is_empty() {
            return assembler
                .finish()
                .map_err(|errors| errors.into_iter().map(Box::new).for_each(report))
                .ok();
        }
        built_in.append(&mut assembler.missing_types);
    }
}

struct Assembler {
    file: FileId,
    module: Module,
    debug: debug::DebugData,
    functions: Symbols,
    types: Symbols,
    classes: Symbols,
    globals: Symbols,
    /// The first index of each constant.
    constants: HashMap<Constant, u32>,
    /// The built-in types that the file uses and the table lacks.
    missing_types: Vec<&'static str>,
    /// Where each thing that the verifier may complain of was written.
    spans: HashMap<Place, Span>,
    errors: Vec<Diagnostic>,
}

impl Assembler {
    fn new(file: FileId, built_in: &[&'static str]) -> Self {
        let mut assembler = Self {
            file,
            module: Module::default(),
            debug: debug::DebugData::default(),
            functions: Symbols::new("function", None),
            types: Symbols::new("type", None),
            classes: Symbols::new("class", None),
            globals: Symbols::new("global", Some('@')),
            constants: HashMap::new(),
            missing_types: Vec::new(),
            spans: HashMap::new(),
            errors: Vec::new(),
        };
        assembler.add_built_in_types(built_in);
        assembler
    }

    /// Runs `read` on a line, which it must use up. Gives `None` after an error.
    fn line<'a, T>(
        &mut self,
        mut line: Cursor<'a>,
        read: impl FnOnce(&mut Self, &mut Cursor<'a>) -> Parsed<T>,
    ) -> Option<T> {
        if self.errors.len() >= limits::DIAGNOSTICS {
            return None;
        }
        let outcome = read(self, &mut line).and_then(|value| line.end().map(|()| value));
        outcome.map_err(|error| self.errors.push(*error)).ok()
    }

    fn declare(&mut self, items: &[Item]) {
        let mut counts = [0, self.module.types.len(), 0, 0];
        for item in items {
            let [functions, types, classes, globals] = &mut counts;
            let (symbols, count, place): (_, _, fn(u32) -> Place) = match item.directive {
                "function" => (&mut self.functions, functions, Place::Function),
                "type" | "record" | "enum" => (&mut self.types, types, Place::Type),
                "class" => (&mut self.classes, classes, Place::Class),
                "global" => (&mut self.globals, globals, Place::Global),
                _ => continue,
            };
            // A name that cannot be read is reported with the rest of its line.
            if let Ok(symbol) = symbols.read(&mut { item.header }) {
                self.spans.insert(place(*count as u32), symbol.span);
                self.errors
                    .extend(symbols.declare(&symbol, *count).err().map(|error| *error));
            }
            *count += 1;
        }
    }

    fn read(&mut self, items: &[Item]) {
        self.declare(items);
        // Variables take their sizes from types, and code adds to the constants and imports.
        for item in items {
            match item.directive {
                "type" | "record" | "enum" => self.type_item(item),
                "const" => self.line(item.header, Self::constant).unwrap_or(()),
                "import" => self.line(item.header, Self::import).unwrap_or(()),
                _ => {}
            }
        }
        for item in items {
            match item.directive {
                "function" => self.function(item),
                "class" => self.class(item),
                "global" => self.line(item.header, Self::global).unwrap_or(()),
                "fault" => self.line(item.header, Self::fault).unwrap_or(()),
                "message" => self.line(item.header, Self::message).unwrap_or(()),
                "entry" => self.line(item.header, Self::entry).unwrap_or(()),
                _ => {}
            }
        }
    }

    /// Notes where something was written that a file may have only once.
    fn only_once(&mut self, place: Place, span: Span, directive: &str) -> Parsed {
        let Some(first) = self.spans.insert(place, span) else {
            return Ok(());
        };
        let mut error = mistake(
            Code::Duplicate,
            span,
            format!("`{directive}` is given twice"),
        );
        error.related(first, "first given here");
        Err(error)
    }

    fn finish(mut self) -> Result<Module, Vec<Diagnostic>> {
        if !self.errors.is_empty() {
            return Err(self.errors);
        }
        let start = Span {
            file: self.file,
            start: 0,
            end: 0,
        };
        if !self.spans.contains_key(&Place::Entry) {
            let Some(main) = self.functions.get("main") else {
                let mut error =
                    Diagnostic::new(Code::UnknownName, start, "there is no function `main`");
                error.help("to start in another function, write `entry NAME`");
                return Err(vec![error]);
            };
            self.module.entry = main;
            self.spans
                .insert(Place::Entry, self.spans[&Place::Function(main)]);
        }
        self.module.debug = self.debug.finish();
        let Err(error) = self.module.verify() else {
            return Ok(self.module);
        };
        let place = match error.place() {
            Place::FunctionDebug(function) => Place::Function(function),
            place => place,
        };
        Err(vec![match self.spans.get(&place) {
            Some(&span) => Diagnostic::new(Code::InvalidBytecode, span, error.problem()),
            None => Diagnostic::new(Code::InvalidBytecode, start, error.to_string()),
        }])
    }
}
