//! The locals of a function that is being built.

use super::{Builder, Expr, LocalId, Place, PlaceKind, TypeId, Variable};
use crate::source::Span;

#[derive(Default)]
pub(crate) struct Locals<'a>(pub Vec<Variable<'a>>);

impl<'a> Locals<'a> {
    pub fn add(
        &mut self,
        name: &'a str,
        ty: TypeId,
        declared: Span,
        by_reference: bool,
    ) -> LocalId {
        self.0.push(Variable {
            name,
            ty,
            declared,
            by_reference,
        });
        LocalId(self.0.len() as u32 - 1)
    }

    /// A nameless scalar.
    pub fn temporary(&mut self, make: Builder<'a>, ty: TypeId, span: Span) -> &'a Place<'a> {
        make.place(PlaceKind::Local(self.add("", ty, span, false)), ty, span)
    }

    /// A step that evaluates a scalar once, and an expression that then gives it any number of times.
    pub fn save(&mut self, make: Builder<'a>, value: Expr<'a>) -> (Expr<'a>, Expr<'a>) {
        let place = self.temporary(make, value.ty, value.span);
        (make.store(place, value), place.read())
    }

    /// As [`Self::save`], but adds the step to `steps`. A constant needs none.
    pub fn keep(
        &mut self,
        make: Builder<'a>,
        value: Expr<'a>,
        steps: &mut Vec<Expr<'a>>,
    ) -> Expr<'a> {
        if value.constant().is_some() {
            return value;
        }
        let (step, kept) = self.save(make, value);
        steps.push(step);
        kept
    }
}
