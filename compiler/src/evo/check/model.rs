//! What the checker knows about modules and their declarations.

use rustc_hash::FxHashMap;

use super::Node;
use crate::evo::loader::ModuleId;
use crate::names::Scopes;
use crate::overloads::Overloads;
use crate::source::Span;
use crate::tree::{GlobalId, LocalId, Locals, TypeId};

/// The file that something stands in.
#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    pub module: ModuleId,
    pub in_interface: bool,
}

#[derive(Clone, Default)]
pub(super) struct Namespaces<'a> {
    pub types: FxHashMap<&'a str, TypeId>,
    pub variables: FxHashMap<&'a str, GlobalId>,
    pub functions: FxHashMap<&'a str, Overloads>,
}

#[derive(Default)]
pub(super) struct Names<'a> {
    pub own: Namespaces<'a>,
    /// What importers see, and the module's interface file too.
    pub exported: Namespaces<'a>,
}

pub(super) struct Record<'a> {
    pub module: ModuleId,
    pub name: Node<'a>,
    pub fields: FxHashMap<&'a str, Field>,
    /// Whether importers may call its constructor.
    pub constructible: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Field {
    pub ty: TypeId,
    pub offset: u32,
    pub declared: Span,
    pub exposed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Global<'a> {
    pub module: ModuleId,
    pub name: Node<'a>,
    pub ty: TypeId,
    pub is_constant: bool,
    pub value: FirstValue<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum FirstValue<'a> {
    Written(Node<'a>),
    BeingWorkedOut,
    Known(i64),
    Wrong,
}

#[derive(Clone, Copy)]
pub(super) struct Function<'a> {
    pub module: ModuleId,
    pub name: Node<'a>,
    pub node: Node<'a>,
    pub parameters: &'a [TypeId],
    pub results: &'a [TypeId],
}

/// The function whose statements are being checked.
#[derive(Default)]
pub(super) struct Body<'a> {
    pub locals: Locals<'a>,
    pub scopes: Scopes<Local>,
    pub results: &'a [TypeId],
    /// How many loops are around this point.
    pub loops: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub id: LocalId,
    pub is_constant: bool,
}
