//! What the checkers of Dice and OExpL have in common. In both, objects are references to the
//! collected heap, every method is virtual, and letter case matters.
//!
//! A language writes its rules as methods of [`Checker`], for its own `Own`.

mod members;
mod values;

use bumpalo::Bump;
use epsilon_bytecode::Fault;
use rustc_hash::FxHashMap;

use crate::diagnostics::{Code, Diagnostic, Diagnostics, closest_or_other_case};
use crate::names::{Interner, Scopes};
use crate::overloads::Overloads;
use crate::source::Span;
use crate::syntax::{Element, SyntaxKind};
use crate::tree::{
    Block, Builder, Expr, Function, FunctionId, LocalId, Locals, Place, PlaceKind, Program,
    Spelling, TypeId, TypeKind, Types, Variable,
};
pub(crate) use members::Field;

/// These languages have no exception classes to name their faults after.
const FAULT_NAMES: [(Fault, &str); 10] = [
    (Fault::Uninitialized, "NullAccess"),
    (Fault::OutOfBounds, "OutOfBounds"),
    (Fault::Dangling, "DanglingReference"),
    (Fault::ReadOnly, "ReadOnlyMemory"),
    (Fault::InvalidDelete, "InvalidDelete"),
    (Fault::DivideByZero, "DivisionByZero"),
    (Fault::StackOverflow, "StackOverflow"),
    (Fault::OutOfMemory, "OutOfMemory"),
    (Fault::Format, "BadInput"),
    (Fault::Io, "InputFailed"),
];

/// A name where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Name<'a> {
    pub fn of<K: SyntaxKind>(token: Element<'a, K>) -> Self {
        Name {
            text: token.text(),
            span: token.span(),
        }
    }
}

/// A function, method or constructor, as its callers see it.
#[derive(Clone, Copy)]
pub(crate) struct Routine<'a> {
    pub name: Name<'a>,
    pub class: Option<TypeId>,
    /// Without a method's object.
    pub parameters: &'a [Variable<'a>],
    pub result: TypeId,
    /// Its place in the vtable, if it has one.
    pub slot: Option<u32>,
    /// The class whose code, with that of its subclasses, alone may call it.
    pub private_to: Option<TypeId>,
}

impl Routine<'_> {
    pub fn takes_the_same_as(&self, other: &Routine) -> bool {
        let own = self.parameters.iter().map(|parameter| parameter.ty);
        own.eq(other.parameters.iter().map(|parameter| parameter.ty))
    }
}

pub(crate) struct Checker<'a, 'd, Own> {
    pub own: Own,
    pub make: Builder<'a>,
    pub types: Types,
    /// The type of `null`.
    pub null: TypeId,
    /// The records and classes, each with where it is declared.
    pub records: FxHashMap<&'a str, (TypeId, Span)>,
    fields: FxHashMap<(TypeId, &'a str), Field>,
    /// The methods that each class itself declares.
    methods: FxHashMap<(TypeId, &'a str), Overloads>,
    routines: Vec<Routine<'a>>,
    functions: Vec<Function<'a>>,
    diagnostics: &'d mut Diagnostics,

    /// The function whose body is being checked.
    current: FunctionId,
    pub locals: Locals<'a>,
    names: Interner<'a>,
    pub scopes: Scopes<LocalId>,
    /// How many loops are around the statement.
    pub loops: u32,
}

impl<'a, 'd, Own> Checker<'a, 'd, Own> {
    pub fn new(
        own: Own,
        spelling: Spelling,
        arena: &'a Bump,
        diagnostics: &'d mut Diagnostics,
    ) -> Self {
        let mut types = Types::new(spelling);
        Checker {
            own,
            make: Builder(arena),
            null: types.handle(TypeKind::Reference(TypeId::VOID)),
            types,
            records: FxHashMap::default(),
            fields: FxHashMap::default(),
            methods: FxHashMap::default(),
            routines: Vec::new(),
            functions: Vec::new(),
            diagnostics,
            current: FunctionId(0),
            locals: Locals::default(),
            names: Interner::default(),
            scopes: Scopes::default(),
            loops: 0,
        }
    }

    /// The program that starts with what `start` gives, unless there was an error.
    pub fn finish(
        mut self,
        globals: Vec<Variable<'a>>,
        nowhere: Span,
        start: impl FnOnce(&mut Self) -> Expr<'a>,
    ) -> Option<Program<'a>> {
        if self.diagnostics.error_count() > 0 {
            return None;
        }
        let name = Name {
            text: "<start>",
            span: nowhere,
        };
        let entry = self.add_routine(Routine::new(name, None, &[], TypeId::VOID));
        self.functions[entry.0 as usize].declared = None;
        self.begin_body(entry, "");
        let run = start(&mut self);
        self.end_body(self.make.block(&[self.make.evaluate(run)], nowhere));
        Some(Program {
            types: self.types,
            globals,
            functions: self.functions,
            entry,
            fault_classes: Vec::new(),
            fault_names: FAULT_NAMES.into(),
            message_field: None,
        })
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.report(code, span, message)
    }

    /// An error about values of these types, unless one of them stands for an earlier error.
    pub fn type_error(
        &mut self,
        types: &[TypeId],
        code: Code,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        if types.contains(&TypeId::ERROR) {
            return self.diagnostics.discard(code);
        }
        self.error(code, span, message)
    }

    /// An error about a name that means nothing here. It offers the nearest of the `known` names.
    pub fn unknown(
        &mut self,
        code: Code,
        name: Name,
        message: String,
        known: impl FnOnce(&Self) -> Vec<&'a str>,
    ) -> &mut Diagnostic {
        let known = if self.diagnostics.is_full() {
            Vec::new()
        } else {
            known(self)
        };
        let error = self.error(code, name.span, message);
        match closest_or_other_case(name.text, &known) {
            Some(meant) => error.did_you_mean(meant),
            None => error,
        }
    }

    pub fn duplicate(&mut self, name: Name, first: Span) -> &mut Diagnostic {
        let message = format!("`{}` is declared twice", name.text);
        self.error(Code::Duplicate, name.span, message)
            .related(first, "it is first declared here")
    }

    /// A type in backquotes.
    pub fn show(&self, ty: TypeId) -> String {
        format!("`{}`", self.types.spell(ty))
    }

    pub fn add_routine(&mut self, routine: Routine<'a>) -> FunctionId {
        let name = match routine.class {
            Some(class) => self
                .make
                .string(&format!("{}.{}", self.types[class].name, routine.name.text)),
            None => routine.name.text,
        };
        self.functions.push(Function {
            name,
            declared: Some(routine.name.span),
            parameters: routine.parameters.len() as u32 + u32::from(routine.class.is_some()),
            disposes_of_parameters: false,
            locals: &[],
            results: Some(routine.result)
                .filter(|&ty| ty != TypeId::VOID)
                .into_iter()
                .collect(),
            body: self.make.block(&[], routine.name.span),
        });
        self.routines.push(routine);
        FunctionId(self.routines.len() as u32 - 1)
    }

    pub fn routine(&self, id: FunctionId) -> Routine<'a> {
        self.routines[id.0 as usize]
    }

    /// Makes a function's definition, and not its earlier declaration, the place that tools show.
    pub fn define_at(&mut self, id: FunctionId, name: Name<'a>, parameters: &'a [Variable<'a>]) {
        self.functions[id.0 as usize].declared = Some(name.span);
        self.routines[id.0 as usize].parameters = parameters;
    }

    /// The function whose body is being checked.
    pub fn current(&self) -> Routine<'a> {
        self.routine(self.current)
    }

    /// A name with its parameters' types, such as `push(int)`.
    pub fn show_call(&self, name: &str, types: impl Iterator<Item = TypeId>) -> String {
        let types: Vec<String> = types.map(|ty| self.types.spell(ty)).collect();
        format!("`{name}({})`", types.join(", "))
    }

    pub fn show_routine(&self, routine: Routine) -> String {
        self.show_call(routine.name.text, routine.parameters.iter().map(|it| it.ty))
    }

    /// Opens the scope of a function's parameters. A method's object gets the name `object`.
    pub fn begin_body(&mut self, id: FunctionId, object: &'a str) {
        self.current = id;
        self.scopes.enter();
        let routine = self.current();
        if let Some(class) = routine.class {
            let ty = self.reference(class);
            self.locals.add(object, ty, routine.name.span, false);
        }
        for parameter in routine.parameters {
            let name = Name {
                text: parameter.name,
                span: parameter.declared,
            };
            if let Some(first) = self.local(name.text) {
                self.duplicate(name, self.variable(first).declared);
            }
            self.declare_local(name, parameter.ty);
        }
    }

    pub fn end_body(&mut self, body: Block<'a>) {
        self.scopes.leave();
        let function = &mut self.functions[self.current.0 as usize];
        function.locals = self.make.slice(&self.locals.0);
        function.body = body;
        self.locals.0.clear();
    }

    pub fn declare_local(&mut self, name: Name<'a>, ty: TypeId) -> LocalId {
        let local = self.locals.add(name.text, ty, name.span, false);
        self.scopes
            .declare(self.names.intern_exact(name.text), local);
        local
    }

    pub fn local(&mut self, name: &'a str) -> Option<LocalId> {
        self.scopes.get(self.names.intern_exact(name)).copied()
    }

    pub fn variable(&self, local: LocalId) -> Variable<'a> {
        self.locals.0[local.0 as usize]
    }

    pub fn local_names(&self) -> impl Iterator<Item = &'a str> {
        self.scopes.values().map(|&local| self.variable(local).name)
    }

    pub fn local_place(&self, local: LocalId, span: Span) -> &'a Place<'a> {
        self.make
            .place(PlaceKind::Local(local), self.variable(local).ty, span)
    }

    /// The object of the method that is being checked.
    pub fn object(&self, span: Span) -> Expr<'a> {
        self.local_place(LocalId(0), span).read()
    }
}

impl<'a> Routine<'a> {
    pub fn new(
        name: Name<'a>,
        class: Option<TypeId>,
        parameters: &'a [Variable<'a>],
        result: TypeId,
    ) -> Self {
        Routine {
            name,
            class,
            parameters,
            result,
            slot: None,
            private_to: None,
        }
    }
}

pub(crate) fn variable<'a>(name: Name<'a>, ty: TypeId) -> Variable<'a> {
    Variable {
        name: name.text,
        ty,
        declared: name.span,
        by_reference: false,
    }
}
