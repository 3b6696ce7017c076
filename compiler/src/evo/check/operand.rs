//! Expressions whose type, or whose form in memory, depends on where they are used.

use super::types::{BOOL, CHAR, INT};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::source::Span;
use crate::tree::{Expr, TypeId};

#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    Value(Expr<'a>),
    /// A fresh `char[]` that is still UTF-8, so that printing it makes no array.
    Text(Expr<'a>),
    Null(Span),
    /// An array literal.
    List(&'a [Operand<'a>], Span),
}

impl Operand<'_> {
    pub fn span(&self) -> Span {
        match *self {
            Operand::Value(expr) | Operand::Text(expr) => expr.span,
            Operand::Null(span) | Operand::List(_, span) => span,
        }
    }

    pub fn has_error(&self) -> bool {
        match self {
            Operand::Value(expr) => expr.ty == TypeId::ERROR,
            Operand::List(elements, _) => elements.iter().any(Operand::has_error),
            _ => false,
        }
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn value(&mut self, node: Node<'a>) -> Expr<'a> {
        let operand = self.operand(node);
        self.settle(operand)
    }

    pub(super) fn value_of_type(&mut self, node: Node<'a>, ty: TypeId) -> Expr<'a> {
        let operand = self.operand(node);
        self.coerce(operand, ty)
    }

    /// The type that it has by itself. `null` and `{}` have none.
    pub(super) fn own_type(&mut self, operand: Operand<'a>) -> Option<TypeId> {
        match operand {
            Operand::Value(expr) => Some(expr.ty),
            Operand::Text(_) => Some(self.string_type()),
            Operand::Null(_) => None,
            Operand::List(elements, span) => {
                let element = elements.iter().find_map(|it| self.own_type(*it))?;
                Some(self.array_of(element, span))
            }
        }
    }

    pub(super) fn spell_operand(&mut self, operand: Operand<'a>) -> String {
        match (self.own_type(operand), operand) {
            (Some(ty), _) => self.types.spell(ty),
            (None, Operand::Null(_)) => "null".to_owned(),
            (None, _) => "{...}".to_owned(),
        }
    }

    /// The value, where nothing else says what its type is.
    pub(super) fn settle(&mut self, operand: Operand<'a>) -> Expr<'a> {
        if let Some(ty) = self.own_type(operand) {
            return self.coerce(operand, ty);
        }
        let message = format!(
            "nothing here gives `{}` a type",
            self.spell_operand(operand)
        );
        self.error(Code::TypeMismatch, operand.span(), message)
            .help("put it in a variable first");
        Expr::error(operand.span())
    }

    pub(super) fn fits(&self, operand: &Operand, ty: TypeId) -> bool {
        match operand {
            _ if ty == TypeId::ERROR => true,
            Operand::Value(expr) => expr.ty == ty || expr.ty == TypeId::ERROR,
            Operand::Text(_) => self.types.element_of(ty) == Some(CHAR),
            Operand::Null(_) => self.is_object(ty),
            Operand::List(elements, _) => (self.types.element_of(ty))
                .is_some_and(|element| elements.iter().all(|it| self.fits(it, element))),
        }
    }

    pub(super) fn coerce(&mut self, operand: Operand<'a>, ty: TypeId) -> Expr<'a> {
        match (operand, self.types.element_of(ty)) {
            _ if ty == TypeId::ERROR => Expr::error(operand.span()),
            (Operand::List(elements, span), Some(element)) => self.list(elements, element, span),
            _ if !self.fits(&operand, ty) => self.mismatch(operand, ty),
            (Operand::Value(expr), _) => expr,
            (Operand::Text(text), _) => self.decode(text),
            _ => Expr::integer(0, ty, operand.span()),
        }
    }

    #[cold]
    pub(super) fn mismatch(&mut self, operand: Operand<'a>, wanted: TypeId) -> Expr<'a> {
        let span = operand.span();
        if operand.has_error() {
            return Expr::error(span);
        }
        let found = self.spell_operand(operand);
        let message = format!("expected {}, but this is `{found}`", self.show(wanted));
        let help = match self.own_type(operand) {
            Some(found) => self.conversion_advice(found, wanted),
            None => "only an array or a record can be `null`, and only an array `{...}`",
        };
        self.error(Code::TypeMismatch, span, message).help(help);
        Expr::error(span)
    }

    pub(super) fn conversion_advice(&self, found: TypeId, wanted: TypeId) -> &'static str {
        let is_string = |ty| self.types.element_of(ty) == Some(CHAR);
        match (found, wanted) {
            (INT, CHAR) => "`(char)` gives the character with a code",
            (CHAR, INT) => "`(int)` gives a character's code",
            (INT, BOOL) => "compare it with something, as in `!= 0`",
            (_, BOOL) if self.is_object(found) => "compare it with something, as in `!= null`",
            (INT, _) if is_string(wanted) => "`toString` turns a number into text",
            (CHAR, _) if is_string(wanted) => "`{c}` is the string that holds the character `c`",
            (_, INT) if is_string(found) => "`parseInt` reads a number from text",
            (_, CHAR) if is_string(found) => "a character is written in single quotes",
            _ => "Evo converts no value by itself",
        }
    }
}
