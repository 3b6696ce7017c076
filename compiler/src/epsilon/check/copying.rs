//! Copying and assigning records and objects.

use super::Checker;
use super::model::*;
use super::operand::{Operand, Role};
use crate::diagnostics::Code;
use crate::source::Span;
use crate::tree::{
    Callee, CountedLoop, Expr, ExprKind, FunctionId, Place, PlaceKind, StmtKind, TypeId,
};

impl<'a> Checker<'a> {
    /// A fresh value from a record or object: a copy of one that lives somewhere, or else itself.
    pub(super) fn fresh(&mut self, operand: Operand<'a>) -> Expr<'a> {
        let Some(place) = operand.expr.place() else {
            return operand.expr;
        };
        let place = self.copy_source(operand, place);
        self.copy(place)
    }

    /// A pointer to the object at `place`, for a copy constructor.
    pub(super) fn original(&mut self, operand: Operand<'a>, place: &'a Place<'a>) -> Expr<'a> {
        let place = self.copy_source(operand, place);
        self.address(place)
    }

    /// Says what is wrong with copying from `place`, and gives the place to copy from.
    pub(super) fn copy_source(
        &mut self,
        operand: Operand<'a>,
        place: &'a Place<'a>,
    ) -> &'a Place<'a> {
        let (ty, span) = (place.ty, operand.span());
        let traits = self.traits(ty);
        if traits.uncopyable {
            let what = if self.records[&ty].home.library {
                "a `File`".to_owned()
            } else {
                format!("{} holds a `File`, so it", self.show(ty))
            };
            self.error(Code::NotCopyable, span, format!("{what} cannot be copied"))
                .help("use a pointer to it instead, which `@` gives");
        } else if matches!(operand.role, Role::Caught) && self.is_class(ty) {
            let name = self.quote(span);
            self.warning(
                Code::CopiedException,
                span,
                format!("this copies `{name}`, which fails if an object of a subclass was thrown"),
            )
            .help(format!("use the pointer `@{name}` instead"));
        } else if let Some((class, member)) = traits.shallow
            && !std::mem::replace(&mut self.record_mut(class).warned_of_copy, true)
        {
            let (name, member) = (self.types.spell(class), self.entities[member].name);
            self.warning(Code::ShallowCopy, span, format!("this copies a `{name}`, which has a destructor and a pointer but no copy constructor"))
                .related(member.span(), "both objects will hold this pointer, and each destructor may free it")
                .help(format!("use a pointer to the object instead, or write `constructor {name}({name} other)`"));
        }
        self.exactly(place)
    }

    /// The same place, found at run time to hold no object of a subclass, if it could.
    pub(super) fn exactly(&mut self, place: &'a Place<'a>) -> &'a Place<'a> {
        if !matches!(place.kind, PlaceKind::Deref(_) | PlaceKind::Offset { .. })
            || !self.is_extended(place.ty)
        {
            return place;
        }
        let pointer = self.address(place);
        self.make.deref(
            self.check_class(pointer, place.ty, true),
            place.ty,
            place.span,
        )
    }

    pub(super) fn check_class(&self, pointer: Expr<'a>, class: TypeId, exact: bool) -> Expr<'a> {
        Expr {
            kind: ExprKind::CheckClass {
                pointer: self.make.boxed(pointer),
                class,
                exact,
            },
            ..pointer
        }
    }

    pub(super) fn copy_constructor(&mut self, class: TypeId, cause: Span) -> FunctionId {
        self.traits(class)
            .copy_constructor
            .unwrap_or_else(|| self.generated(class, Generated::CopyConstructor, cause))
    }

    /// A copy of whatever is at `place`.
    fn copy(&mut self, place: &'a Place<'a>) -> Expr<'a> {
        let (ty, span) = (place.ty, place.span);
        if !self.traits(ty).needs_copying {
            return place.read();
        }
        let class = self.types.innermost(ty);
        let function = self.copy_constructor(class, span);
        if class == ty {
            let original = self.address(place);
            return Expr {
                kind: ExprKind::Construct {
                    function,
                    arguments: self.make.slice(&[original]),
                },
                ty,
                span,
            };
        }
        let (start, next) = self.counter(span);
        self.evaluate(start);
        let original = self.nth_innermost(place, next);
        let original = self.address(original);
        let element = Expr {
            kind: ExprKind::Construct {
                function,
                arguments: self.make.slice(&[original]),
            },
            ty: class,
            span,
        };
        self.repeated(element, ty)
    }

    /// An array of type `ty`, however many dimensions it has, with `element` evaluated for each innermost element.
    fn repeated(&self, element: Expr<'a>, ty: TypeId) -> Expr<'a> {
        match self.array_of(ty) {
            Some((row, _)) => Expr {
                kind: ExprKind::Repeat(self.make.boxed(self.repeated(element, row))),
                ty,
                span: element.span,
            },
            None => element,
        }
    }

    /// An innermost element of an array, counted across all its dimensions.
    fn nth_innermost(&mut self, array: &'a Place<'a>, index: Expr<'a>) -> &'a Place<'a> {
        let element = self.types.innermost(array.ty);
        let first = Expr {
            ty: self.pointer_to(element),
            ..self.address(array)
        };
        self.make.offset(first, index, element, array.span)
    }

    /// The object being made or assigned, and the one that it is to equal.
    fn own_and_other(&mut self, class: TypeId) -> (&'a Place<'a>, &'a Place<'a>) {
        let (span, pointer) = (self.nowhere, self.pointer_to(class));
        let other = self.add_local("other", pointer, span, true);
        (
            self.own_object(class, span),
            self.make.deref(
                self.make
                    .place(PlaceKind::Local(other), pointer, span)
                    .read(),
                class,
                span,
            ),
        )
    }

    pub(super) fn copy_constructor_body(&mut self, class: TypeId) {
        let (own, other) = self.own_and_other(class);
        if let Some((part, original)) = self
            .parent_part(class, own)
            .zip(self.parent_part(class, other))
        {
            self.copy_part(part, original);
        }
        self.set_class_id(class, own);
        for (part, original) in self
            .parts(class, own)
            .into_iter()
            .zip(self.parts(class, other))
        {
            self.copy_part(part, original);
        }
    }

    fn copy_part(&mut self, part: &'a Place<'a>, original: &'a Place<'a>) {
        let value = self.copy(original);
        self.construct_part(part, Some(self.make.initialise(part, value)));
    }

    pub(super) fn assignment_body(&mut self, class: TypeId) {
        let (own, other) = self.own_and_other(class);
        if let Some((part, original)) = self
            .parent_part(class, own)
            .zip(self.parent_part(class, other))
        {
            self.assign_part(part, original);
            self.set_class_id(class, own);
        }
        for (part, original) in self
            .parts(class, own)
            .into_iter()
            .zip(self.parts(class, other))
        {
            self.assign_part(part, original);
        }
    }

    fn assign_part(&mut self, part: &'a Place<'a>, original: &'a Place<'a>) {
        let (element, span) = (self.types.innermost(part.ty), part.span);
        if element == part.ty || !self.traits(element).needs_copying {
            let assignment = self.assign_copy(part, original);
            return self.evaluate(assignment);
        }
        let index = self.temporary(TypeId::INT, span);
        let (target, source) = (
            self.nth_innermost(part, index.read()),
            self.nth_innermost(original, index.read()),
        );
        let assignment = self.assign_copy(target, source);
        let number = |value| Expr::integer(value, TypeId::INT, span);
        let count = i64::from(self.types[part.ty].size / self.types[element].size);
        let body = self.make.block(&[self.make.evaluate(assignment)], span);
        let each = CountedLoop {
            variable: *index,
            from: number(0),
            to: number(count - 1),
            step: number(1),
            downward: false,
            body,
        };
        self.emit(StmtKind::Count(self.make.boxed(each)), span);
    }

    /// `target = source`, where `source` lives on. It has no value.
    pub(super) fn assign_copy(&mut self, target: &'a Place<'a>, source: &'a Place<'a>) -> Expr<'a> {
        let traits = self.traits(target.ty);
        if traits.copy_constructor.is_some() {
            let value = self.copy(source);
            self.assign_fresh(target, value)
        } else if traits.needs_copying {
            let function = self.generated(target.ty, Generated::Assignment, target.span);
            let arguments = [self.address(target), self.address(source)];
            self.make.call(
                Callee::Direct(function),
                &arguments,
                TypeId::VOID,
                target.span,
            )
        } else {
            self.make.store(target, source.read())
        }
    }

    /// Destroys what is at `target`, and moves `value` in. It has no value.
    pub(super) fn assign_fresh(&mut self, target: &'a Place<'a>, value: Expr<'a>) -> Expr<'a> {
        let kind = ExprKind::Assign {
            place: target,
            value: self.make.boxed(value),
            destroys_old: self.types.has_destructor(target.ty),
        };
        Expr {
            kind,
            ty: TypeId::VOID,
            span: target.span,
        }
    }
}
