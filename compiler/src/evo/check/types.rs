//! Evo's types, in terms of the shared ones.

use super::lookup::{Path, Sort};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::limits;
use crate::source::Span;
use crate::syntax::wording;
use crate::tree::{TypeId, TypeKind, Types};

pub(super) const INT: TypeId = TypeId::LONG;
pub(super) const CHAR: TypeId = TypeId::CODE_POINT;
pub(super) const BOOL: TypeId = TypeId::BOOLEAN;

/// The type of an array's innermost elements, and how many `[]` follow it.
fn dimensions(types: &Types, mut ty: TypeId) -> (TypeId, usize) {
    let mut count = 0;
    while let TypeKind::Sequence(element) = types[ty].kind {
        (ty, count) = (element, count + 1);
    }
    (ty, count)
}

pub(super) fn spell(types: &Types, ty: TypeId) -> String {
    let (base, count) = dimensions(types, ty);
    let name = match types[base].kind {
        TypeKind::Long => "int",
        TypeKind::CodePoint => "char",
        TypeKind::Boolean => "bool",
        TypeKind::String => "text",
        TypeKind::Void => "void",
        TypeKind::Record => &types[base].name,
        TypeKind::Reference(record) => &types[record].name,
        TypeKind::Array { element, length } => &format!("{}[{length}]", spell(types, element)),
        _ => "?",
    };
    name.to_owned() + &"[]".repeat(count)
}

/// Whether two lists of types are the same, as far as their errors let anyone tell.
pub(super) fn agree(first: &[TypeId], second: &[TypeId]) -> bool {
    first.len() == second.len()
        && (first.iter().zip(second)).all(|(&a, &b)| a == b || [a, b].contains(&TypeId::ERROR))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn show(&self, ty: TypeId) -> String {
        format!("`{}`", self.types.spell(ty))
    }

    pub(super) fn spell_all(&self, types: &[TypeId]) -> String {
        let names: Vec<String> = types.iter().map(|&ty| self.types.spell(ty)).collect();
        names.join(", ")
    }

    pub(super) fn show_results(&self, results: &[TypeId]) -> String {
        match results {
            [] => "nothing".to_owned(),
            [only] => self.show(*only),
            _ => format!("`({})`", self.spell_all(results)),
        }
    }

    pub(super) fn string_type(&mut self) -> TypeId {
        self.types.handle(TypeKind::Sequence(CHAR))
    }

    /// Whether it is an array or a record, and so can be `null`.
    pub(super) fn is_object(&self, ty: TypeId) -> bool {
        self.types.target(ty).is_some()
    }

    pub(super) fn array_of(&mut self, element: TypeId, span: Span) -> TypeId {
        if element == TypeId::ERROR {
            return element;
        }
        if dimensions(&self.types, element).1 >= limits::NESTING as usize {
            let message = wording::too_many_dimensions();
            self.error(Code::LimitExceeded, span, message)
                .help("use fewer");
            return TypeId::ERROR;
        }
        self.types.handle(TypeKind::Sequence(element))
    }

    /// What a `Type` node stands for.
    pub(super) fn written_type(&mut self, node: Node<'a>) -> TypeId {
        let [first, second, third] = node.parts();
        let base = match (primitive(first.kind()), second.kind()) {
            (Some(ty), _) => ty,
            (None, Kind::Dot) => match self.qualified(first, third) {
                Some(path) => self.named_type(path),
                None => TypeId::ERROR,
            },
            (None, _) => self.named_type(Path {
                module: None,
                name: first,
            }),
        };
        (node.children_of(Kind::OpenBracket)).fold(base, |ty, _| self.array_of(ty, node.span()))
    }

    /// The type in `name: Type`.
    pub(super) fn declared_type(&mut self, typed: Node<'a>) -> TypeId {
        let [_, _, ty] = typed.parts();
        self.written_type(ty)
    }

    pub(super) fn is_type(&self, path: Path) -> bool {
        is_string(path) || self.exists(Sort::Type, path)
    }

    pub(super) fn named_type(&mut self, path: Path<'a>) -> TypeId {
        if is_string(path) {
            return self.string_type();
        }
        self.find_type(path).unwrap_or(TypeId::ERROR)
    }
}

pub(super) fn primitive(kind: Kind) -> Option<TypeId> {
    match kind {
        Kind::Int => Some(INT),
        Kind::Char => Some(CHAR),
        Kind::Bool => Some(BOOL),
        _ => None,
    }
}

fn is_string(path: Path) -> bool {
    path.module.is_none() && path.name.text() == "String"
}
