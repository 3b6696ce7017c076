//! What the checker knows about each declaration.

use rustc_hash::FxHashMap;

use super::Node;
use crate::names::Symbol;
use crate::source::Span;
use crate::tree::{Expr, FunctionId, GlobalId, LocalId, Locals, TypeId};

/// Where a declaration stands, which decides what it can see.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    /// Its file's place in the order of initialisation.
    pub rank: u32,
    pub library: bool,
    pub class: Option<TypeId>,
}

/// Something that is worked out when it is first needed.
#[derive(Clone, Copy, Default)]
pub(super) enum Lazy<T> {
    #[default]
    Waiting,
    Working,
    Done(T),
}

pub(super) use crate::overloads::Overloads;

/// The names of the program, of the library, or of one class.
#[derive(Default)]
pub(super) struct Namespace<'a> {
    pub types: FxHashMap<Symbol, TypeName<'a>>,
    pub variables: FxHashMap<Symbol, EntityId>,
    pub functions: FxHashMap<Symbol, Overloads>,
}

#[derive(Clone, Copy)]
pub(super) struct TypeName<'a> {
    pub name: Node<'a>,
    pub meaning: TypeMeaning,
}

#[derive(Clone, Copy)]
pub(super) enum TypeMeaning {
    Type(TypeId),
    Alias(usize),
}

pub(super) struct Alias<'a> {
    pub node: Node<'a>,
    pub home: Home,
    pub ty: Lazy<TypeId>,
}

pub(super) struct Enumeration {
    pub ty: TypeId,
    pub constants: Vec<EntityId>,
    pub state: Lazy<()>,
}

pub(super) type EntityId = usize;

/// A variable or constant that is not in a function's frame.
#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    pub name: Node<'a>,
    /// Its declarator or enumerator.
    pub node: Node<'a>,
    /// The type before its declarator.
    pub base: Node<'a>,
    pub home: Home,
    pub storage: Storage,
    pub is_const: bool,
    pub private: bool,
    pub ty: Lazy<TypeId>,
    /// Its value, if it is a constant expression.
    pub value: Lazy<Option<&'a Expr<'a>>>,
}

#[derive(Clone, Copy)]
pub(super) enum Storage {
    Global(GlobalId),
    Field {
        offset: u32,
    },
    /// A constant of the enum with this index.
    Enumerator(usize),
}

/// What a name means inside a function.
#[derive(Clone, Copy)]
pub(super) struct Binding<'a> {
    pub name: Node<'a>,
    pub meaning: Meaning<'a>,
    /// It gets a warning if its scope ends before it is used.
    pub awaits_use: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Local {
        id: LocalId,
        ty: TypeId,
        kind: LocalKind,
        is_const: bool,
    },
    Constant(&'a Expr<'a>),
    Entity(EntityId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LocalKind {
    Variable,
    Parameter,
    /// A parameter written as an array.
    ArrayParameter,
    /// A copy constructor's parameter. The local holds a pointer to it.
    Original,
    /// A handler's parameter. The local holds a pointer to it.
    Caught,
}

/// A record or a class.
pub(super) struct Record<'a> {
    pub node: Node<'a>,
    pub name: Node<'a>,
    pub home: Home,
    pub members: Namespace<'a>,
    pub fields: Vec<EntityId>,
    /// In source order, as are the written constructors.
    pub methods: Vec<FunctionId>,
    pub constructors: Vec<FunctionId>,
    pub destructor: Option<FunctionId>,
    /// It names a superclass that has an error.
    pub lacks_parent: bool,
    pub is_extended: bool,
    pub traits: Lazy<Traits>,
    pub has_vtable: bool,
    pub generated: FxHashMap<Generated, FunctionId>,
    pub warned_of_copy: bool,
    pub surroundings: Surroundings<'a>,
}

/// The names of a function that the first values of a record inside it spell.
#[derive(Default)]
pub(super) struct Surroundings<'a> {
    pub variables: Vec<(Symbol, Binding<'a>)>,
    pub types: Vec<(Symbol, TypeName<'a>)>,
}

/// What follows from a record's members, once it is laid out.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    /// Zero bytes are not yet a value of it.
    pub needs_construction: bool,
    /// Copying its bytes does not copy it.
    pub needs_copying: bool,
    pub copy_constructor: Option<FunctionId>,
    /// It is, or holds, a `File`.
    pub uncopyable: bool,
    pub has_written_destructor: bool,
    pub pointer_member: Option<EntityId>,
    /// A class in it whose copies would share what its destructor may free, and that pointer.
    pub shallow: Option<(TypeId, EntityId)>,
    /// How many records deep it is.
    pub depth: u32,
}

pub(super) struct FunctionInfo<'a> {
    /// As call stacks show it.
    pub name: &'a str,
    pub home: Home,
    pub kind: FunctionKind,
    pub source: FunctionSource<'a>,
    pub private: bool,
    pub signature: Lazy<Signature<'a>>,
    /// Its place in the vtable, if it is virtual.
    pub slot: Option<u32>,
}

impl<'a> FunctionInfo<'a> {
    /// Its name without its class.
    pub fn short_name(&self) -> &'a str {
        self.name.rsplit("::").next().unwrap_or(self.name)
    }

    /// Its name in the source, or what called for it.
    pub fn span(&self) -> Span {
        match self.source {
            FunctionSource::Written { name, .. } => name.span(),
            FunctionSource::Generated { cause, .. } => cause,
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum FunctionKind {
    /// It has no `this`.
    #[default]
    Static,
    Method,
    Constructor,
    Destructor,
}

#[derive(Clone, Copy)]
pub(super) enum FunctionSource<'a> {
    Written { node: Node<'a>, name: Node<'a> },
    Generated { what: Generated, cause: Span },
}

/// A function that the checker writes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Generated {
    DefaultConstructor,
    /// Stands for this written constructor of an ancestor.
    InheritedConstructor(FunctionId),
    CopyConstructor,
    Assignment,
    Destructor,
    Entry,
}

/// The parameters leave out `this`.
#[derive(Clone, Copy)]
pub(super) struct Signature<'a> {
    pub parameters: &'a [TypeId],
    pub result: TypeId,
}

/// The state of the function being checked.
#[derive(Default)]
pub(super) struct Body<'a> {
    pub home: Home,
    pub kind: FunctionKind,
    /// If so, it is local 0.
    pub has_this: bool,
    /// The function, if it is a written one.
    pub id: Option<FunctionId>,
    pub locals: Locals<'a>,
    /// See [`crate::tree::Function::disposes_of_parameters`].
    pub disposes_of_parameters: bool,
    /// Whether any temporary so far has a destructor, which may throw as its statement ends.
    pub has_temporaries: bool,
    /// Whether a field's first value is being checked, so that any local in scope is another function's.
    pub in_field_value: bool,
    /// How many loops, and how many switches, are around the statement being checked.
    pub loops: u32,
    pub switches: u32,
    /// Whether a constant condition keeps that statement from running.
    pub is_ruled_out: bool,
}
