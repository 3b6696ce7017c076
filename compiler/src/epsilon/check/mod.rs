//! The checker: from syntax trees to the typed tree.
//!
//! Declarations are first collected by name. What each means is worked out when it is first
//! needed, so that they may come in any order. Function bodies come last, and with them the
//! functions that the checker writes itself. Whatever has an error gets [`TypeId::ERROR`], which
//! fits everywhere and so causes no further message.

mod assignment;
mod builtins;
mod calls;
mod collect;
mod completion;
mod constructors;
mod conversions;
mod copying;
mod entry;
mod expressions;
mod field_values;
mod formats;
mod functions;
mod initialisers;
mod lints;
mod loops;
mod members;
mod missing_values;
mod model;
mod notes;
mod objects;
mod operand;
mod operators;
mod overloads;
mod pointers;
mod records;
mod statements;
mod switches;
mod types;
mod variables;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::editor::Names;
use super::kind::Kind;
use super::library::Module;
use super::loader::Loaded;
use crate::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::limits;
use crate::names::{Interner, Scopes, Symbol};
use crate::source::{SourceMap, Span};
use crate::syntax::Element;
use crate::syntax::report::Damage;
use crate::tree::{self, Builder, FunctionId, Program, Stmt, TypeId, Types};
use model::{
    Alias, Binding, Body, Entity, Enumeration, FunctionInfo, Home, Namespace, Record, TypeName,
};

type Node<'a> = Element<'a, Kind>;

/// Checks a program. `nowhere` is a place in the library, for code that no one wrote. If `names`
/// are wanted, they are filled in.
pub(super) fn check<'a>(
    loaded: &'a Loaded,
    sources: &'a SourceMap,
    nowhere: Span,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
    names: Option<&mut Names>,
) -> Option<Program<'a>> {
    let mut checker = Checker {
        sources,
        damage: &loaded.damage,
        linked: &loaded.linked,
        nowhere,
        make: Builder(arena),
        diagnostics: std::mem::take(diagnostics),
        notes: names.is_some().then(Default::default),
        names: Interner::default(),
        types: Types::new(types::spell),
        program: Namespace::default(),
        library: Namespace::default(),
        entities: Vec::new(),
        aliases: Vec::new(),
        enums: Vec::new(),
        records: FxHashMap::default(),
        functions: Vec::new(),
        globals: Vec::new(),
        field_constants: FxHashMap::default(),
        start_up: entry::StartUp::default(),
        body: Body::default(),
        scopes: Scopes::default(),
        local_types: Scopes::default(),
        pending: Vec::new(),
        reported_unknown: FxHashSet::default(),
        missing_values: Default::default(),
        depth: 0,
        gave_up: false,
    };
    for tree in &loaded.library {
        checker.collect_file(
            tree.root(),
            Home {
                library: true,
                ..Home::default()
            },
        );
    }
    for (tree, rank) in loaded.trees.iter().zip(0..) {
        checker.collect_file(
            tree.root(),
            Home {
                rank,
                ..Home::default()
            },
        );
    }
    checker.resolve_declarations();
    if checker.gave_up {
        *diagnostics = checker.diagnostics;
        return None;
    }
    let entry = checker.declare_entry();
    let functions = checker.define_functions(entry);
    checker.report_missing_values();

    let (fault_classes, message_field) = (checker.fault_classes(), checker.message_field());
    if let Some(names) = names {
        *names = checker.finish_notes();
    }
    *diagnostics = checker.diagnostics;
    (diagnostics.error_count() == 0).then(|| Program {
        types: checker.types,
        globals: checker.globals,
        functions,
        entry,
        fault_classes,
        fault_names: Vec::new(),
        message_field,
    })
}

struct Checker<'a> {
    sources: &'a SourceMap,
    damage: &'a Damage,
    linked: &'a [Module],
    nowhere: Span,
    make: Builder<'a>,
    diagnostics: Diagnostics,
    notes: Option<notes::Notes<'a>>,
    names: Interner<'a>,
    types: Types,

    program: Namespace<'a>,
    library: Namespace<'a>,
    entities: Vec<Entity<'a>>,
    aliases: Vec<Alias<'a>>,
    enums: Vec<Enumeration>,
    records: FxHashMap<TypeId, Record<'a>>,
    functions: Vec<FunctionInfo<'a>>,
    globals: Vec<tree::Variable<'a>>,
    /// The first values of the fields that lists have left out, if they are constants.
    field_constants: FxHashMap<model::EntityId, Option<tree::Expr<'a>>>,
    start_up: entry::StartUp<'a>,

    /// The function, or the declaration outside any, that is being checked.
    body: Body<'a>,
    scopes: Scopes<Binding<'a>>,
    local_types: Scopes<TypeName<'a>>,
    /// The statements of the blocks that are open.
    pending: Vec<Stmt<'a>>,
    /// The unknown names that this function has been told of.
    reported_unknown: FxHashSet<Symbol>,
    missing_values: missing_values::MissingValues,
    /// How deep the checker has recursed, in levels of an expression.
    depth: u32,
    /// Whether a limit on depth was passed, after which nothing more is worth saying.
    gave_up: bool,
}

impl<'a> Checker<'a> {
    #[cold]
    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        if self.gave_up || self.damage.explains(code, span) {
            return self.diagnostics.discard(code);
        }
        self.diagnostics.report(code, span, message)
    }

    #[cold]
    fn warning(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.error(code, span, message)
    }

    /// An error about a name that means nothing here, unless that follows from an earlier error.
    #[cold]
    fn unknown(
        &mut self,
        code: Code,
        name: Node<'a>,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        if self.is_cursor(name) {
            self.offer_visible(name);
        }
        let symbol = self.symbol(name);
        let orphan = self
            .body
            .home
            .class
            .is_some_and(|class| self.lacks_ancestor(class));
        if orphan || self.damage.may_declare(name.text()) || !self.reported_unknown.insert(symbol) {
            return self.diagnostics.discard(code);
        }
        self.error(code, name.span(), message)
    }

    #[cold]
    fn duplicate(&mut self, name: Node<'a>, earlier: Node<'a>) {
        if self.damage.touches(earlier.span()) {
            return;
        }
        let error = self.error(
            Code::Duplicate,
            name.span(),
            format!("`{}` is already declared", name.text()),
        );
        error.related(earlier.span(), "first declared here");
        if name.text() == earlier.text() {
            error.help("give one of them another name");
        } else {
            error.help(format!(
                "Epsilon ignores letter case, so `{}` and `{}` are one name; rename one",
                earlier.text(),
                name.text()
            ));
        }
    }

    fn symbol(&mut self, name: Node<'a>) -> Symbol {
        self.names.intern(name.text())
    }

    /// The type in backquotes, for a message.
    fn show(&self, ty: TypeId) -> String {
        format!("`{}`", self.types.spell(ty))
    }

    /// The text of an expression for a message, or a stand-in if it is long.
    fn quote(&self, span: Span) -> &'a str {
        let text = self.sources.text(span);
        if text.len() > 40 || text.contains(['\r', '\n']) {
            "..."
        } else {
            text
        }
    }

    /// Works out a declaration in its own surroundings, in the middle of something else.
    /// Gives `None`, after an error, if too many are waiting on one another.
    fn at_home<T>(
        &mut self,
        home: Home,
        span: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        const WEIGHT: u32 = limits::TREE_HEIGHT / limits::NESTING;
        if self.depth > limits::TREE_HEIGHT {
            self.too_deep(span);
            return None;
        }
        self.depth += WEIGHT;
        // A declaration yields only constants, so a stand-in for `this` does no harm.
        let inner = Body {
            home,
            has_this: home.class.is_some(),
            ..Body::default()
        };
        let outer = std::mem::replace(&mut self.body, inner);
        let result = work(self);
        self.body = outer;
        self.depth -= WEIGHT;
        Some(result)
    }

    #[cold]
    fn too_deep(&mut self, span: Span) {
        let message = format!(
            "declarations depend on one another more than {} deep",
            limits::NESTING
        );
        self.error(Code::LimitExceeded, span, message);
        self.gave_up = true;
    }

    #[cold]
    fn circular(&mut self, name: Node<'a>) {
        self.error(
            Code::Circular,
            name.span(),
            format!("`{}` is defined in terms of itself", name.text()),
        );
    }

    /// The namespaces that the code being checked can see, the one that hides the other first.
    fn namespaces(&self) -> impl Iterator<Item = &Namespace<'a>> {
        [&self.program, &self.library]
            .into_iter()
            .skip(usize::from(self.body.home.library))
    }

    fn namespace_mut(&mut self, home: Home) -> &mut Namespace<'a> {
        if home.library {
            &mut self.library
        } else {
            &mut self.program
        }
    }

    fn function(&self, id: FunctionId) -> &FunctionInfo<'a> {
        &self.functions[id.0 as usize]
    }
}

/// The expressions or lists in a list, without its punctuation.
fn items(list: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    use Kind::{CloseBrace, CloseParen, Comma, OpenBrace, OpenParen};
    list.children().filter(|item| {
        !matches!(
            item.kind(),
            Comma | OpenParen | CloseParen | OpenBrace | CloseBrace
        )
    })
}

/// The expression inside any parentheses.
fn unparenthesised(mut node: Node) -> Node {
    while node.kind() == Kind::ParenExpr {
        [_, node] = node.parts();
    }
    node
}
