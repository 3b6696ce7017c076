//! From the modules' syntax trees, which hold no errors, to the typed tree.
//!
//! A module is checked whole, after all that it imports.

mod arrays;
mod assignment;
mod calls;
mod declarations;
mod entry;
mod expressions;
mod interfaces;
mod lookup;
mod model;
mod operand;
mod operators;
mod records;
mod statements;
mod types;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::kind::Kind;
use super::loader::{self, ModuleId, Unit};
use crate::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::names::Interner;
use crate::source::{SourceMap, Span};
use crate::syntax::Element;
use crate::tree::{Builder, Program, TypeId, Types};
use model::{Body, Function, Global, Home, Names, Record};

type Node<'a> = Element<'a, Kind>;

struct Checker<'a, 'd> {
    modules: &'a [loader::Module],
    sources: &'a SourceMap,
    make: Builder<'a>,
    diagnostics: &'d mut Diagnostics,

    types: Types,
    /// One for each module that has been started.
    names: Vec<Names<'a>>,
    /// By the type of a reference to the record.
    records: FxHashMap<TypeId, Record<'a>>,
    globals: Vec<Global<'a>>,
    functions: Vec<Function<'a>>,

    home: Home,
    symbols: Interner<'a>,
    body: Body<'a>,
    /// How deep the expressions, and the constants that wait for one another, are nested.
    depth: u32,
}

/// The first of `modules` holds the built-in functions, and the last is the one that was given.
pub(super) fn check<'a>(
    modules: &'a [loader::Module],
    sources: &'a SourceMap,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'a>> {
    let mut checker = Checker {
        modules,
        sources,
        make: Builder(arena),
        diagnostics,
        types: Types::new(types::spell),
        names: Vec::new(),
        records: FxHashMap::default(),
        globals: Vec::new(),
        functions: Vec::new(),
        home: Home::default(),
        symbols: Interner::default(),
        body: Body::default(),
        depth: 0,
    };
    let mut bodies = Vec::new();
    for module in (0..modules.len()).map(ModuleId) {
        checker.declare_module(module);
        checker.check_interface();
        while bodies.len() < checker.functions.len() {
            bodies.push(checker.function_body(bodies.len()));
        }
    }
    checker.program(bodies)
}

/// The children of a list, without its brackets and commas.
fn items(list: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    list.children()
        .filter(|child| !child.kind().is_punctuation())
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

impl<'a> Checker<'a, '_> {
    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.report(code, span, message)
    }

    fn duplicate(&mut self, name: Node, first: Span) {
        let message = format!("`{}` is declared twice", name.text());
        self.error(Code::Duplicate, name.span(), message)
            .related(first, "the first is here")
            .help("rename or remove one of them");
    }

    /// The file that is being checked.
    fn unit(&self) -> &'a Unit {
        let module = &self.modules[self.home.module.0];
        match &module.interface {
            Some(interface) if self.home.in_interface => interface,
            _ => &module.implementation,
        }
    }

    fn declarations(&self, kind: Kind) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.unit().tree.root().children_of(kind)
    }

    fn module_name(&self, module: ModuleId) -> &'a str {
        &self.modules[module.0].name
    }
}
