//! A checked expression whose use is not yet known, and the ways to read one.
//!
//! Some expressions have two readings. An array is a pointer or its first element, and so is an
//! array plus an integer; `new T()` is a pointer or an object. The use chooses.

use super::Checker;
use crate::diagnostics::Code;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Place, PlaceKind, TypeId};

#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    /// For something that lives in a place, a read of it. That is not yet a copy of an object.
    pub expr: Expr<'a>,
    pub role: Role<'a>,
}

pub(super) type Operands<'a> = smallvec::SmallVec<[Operand<'a>; 4]>;

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Value,
    /// A number or a string as written, which fits more parameters than other values do.
    Literal,
    Null,
    /// A place that can be assigned.
    Variable,
    /// Declared `const` at this place, or a part of something that is.
    Constant(Span),
    /// With its declaration, if its elements are `const`.
    ArrayParameter(Option<Span>),
    /// A handler's parameter.
    Caught,
    /// A part of a fresh value.
    Temporary,
    StringByte,
    /// A call that reads a key of a table.
    Entry,
    /// `new T(…)` read as a value, with its reading as a pointer.
    New(&'a Expr<'a>),
    /// An array plus an integer read as a sum, with its reading as a pointer.
    Shifted(&'a Expr<'a>),
}

impl<'a> Operand<'a> {
    pub fn value(expr: Expr<'a>) -> Self {
        Operand {
            expr,
            role: Role::Value,
        }
    }

    pub fn variable(place: &'a Place<'a>) -> Self {
        Operand {
            expr: place.read(),
            role: Role::Variable,
        }
    }

    pub fn error(span: Span) -> Self {
        Operand::value(Expr::error(span))
    }

    pub fn ty(&self) -> TypeId {
        self.expr.ty
    }

    pub fn span(&self) -> Span {
        self.expr.span
    }

    pub fn is_error(&self) -> bool {
        self.expr.ty == TypeId::ERROR
    }

    pub fn is_literal(&self, ty: TypeId) -> bool {
        matches!(self.role, Role::Literal) && self.ty() == ty
    }

    /// An element or field of this operand, which is as writable as the whole.
    pub fn part(&self, place: &'a Place<'a>) -> Self {
        let role = match self.role {
            Role::Constant(declared) | Role::ArrayParameter(Some(declared)) => {
                Role::Constant(declared)
            }
            Role::Temporary => Role::Temporary,
            _ => Role::Variable,
        };
        Operand {
            expr: place.read(),
            role,
        }
    }
}

impl<'a> Checker<'a> {
    /// The operand as something that lives in a place, if need be a temporary one.
    pub(super) fn materialise(&mut self, operand: Operand<'a>) -> Operand<'a> {
        if operand.expr.place().is_some() {
            return operand;
        }
        self.body.has_temporaries |= self.types.has_destructor(operand.ty());
        let place = self.make.place(
            PlaceKind::Temporary(self.make.boxed(operand.expr)),
            operand.ty(),
            operand.span(),
        );
        Operand {
            expr: place.read(),
            role: Role::Temporary,
        }
    }

    /// A pointer to a place that is about to be used.
    pub(super) fn address(&mut self, place: &'a Place<'a>) -> Expr<'a> {
        let ty = self.pointer_to(place.ty);
        match place.kind {
            PlaceKind::Deref(pointer) if pointer.ty == ty => *pointer,
            _ => Expr {
                kind: ExprKind::AddressOf {
                    place,
                    checked: true,
                },
                ty,
                span: place.span,
            },
        }
    }

    /// `None` if the operand is not an array.
    pub(super) fn first_element(&self, operand: Operand<'a>) -> Option<Operand<'a>> {
        let (element, _) = self.array_of(operand.ty())?;
        let index = self
            .make
            .boxed(Expr::integer(0, TypeId::INT, operand.span()));
        Some(operand.part(self.make.place(
            PlaceKind::Element {
                array: operand.expr.place()?,
                index,
            },
            element,
            operand.span(),
        )))
    }

    /// The operand where no pointer can stand.
    pub(super) fn plain(&self, mut operand: Operand<'a>) -> Operand<'a> {
        while let Some(element) = self.first_element(operand) {
            operand = element;
        }
        if let Role::Shifted(_) = operand.role {
            operand.role = Role::Value;
        }
        operand
    }

    /// The operand where no pointer can stand, but a `String` can.
    pub(super) fn plain_or_text(&mut self, mut operand: Operand<'a>) -> Operand<'a> {
        while !self.is_char_array(operand.ty())
            && let Some(element) = self.first_element(operand)
        {
            operand = element;
        }
        if self.is_char_array(operand.ty()) || self.types.target(operand.ty()) == Some(TypeId::CHAR)
        {
            return Operand::value(self.convert(operand, TypeId::STRING));
        }
        self.plain(operand)
    }

    /// The type of the operand's reading as a pointer, if it has one.
    pub(super) fn pointer_type(&mut self, operand: &Operand<'a>) -> Option<TypeId> {
        match (operand.role, self.array_of(operand.ty())) {
            (Role::New(pointer) | Role::Shifted(pointer), _) => Some(pointer.ty),
            (_, Some((element, _))) => Some(self.pointer_to(element)),
            _ => self.is_pointer(operand.ty()).then_some(operand.ty()),
        }
    }

    /// Whether it is a pointer and has no other reading.
    pub(super) fn is_only_pointer(&self, operand: &Operand<'a>) -> bool {
        self.is_pointer(operand.ty()) && !matches!(operand.role, Role::Shifted(_))
    }

    /// The operand's reading as a pointer, through which nothing will be written.
    pub(super) fn as_reading_pointer(&mut self, operand: Operand<'a>) -> Option<Expr<'a>> {
        let ty = self.pointer_type(&operand)?;
        Some(match operand.role {
            Role::New(pointer) | Role::Shifted(pointer) => *pointer,
            _ if ty == operand.ty() => operand.expr,
            _ => Expr {
                kind: ExprKind::AddressOf {
                    place: operand.expr.place()?,
                    checked: true,
                },
                ty,
                span: operand.span(),
            },
        })
    }

    pub(super) fn as_pointer(&mut self, operand: Operand<'a>) -> Option<Expr<'a>> {
        if let (Role::Constant(declared), Some(_)) = (operand.role, self.array_of(operand.ty())) {
            self.error(
                Code::NoAddress,
                operand.span(),
                "a `const` array cannot be used as a pointer, since that could change it",
            )
            .related(declared, "it is declared `const` here")
            .help("use its elements by index, or remove `const`");
        }
        self.as_reading_pointer(operand)
    }
}
