//! Conversions, making objects and calling methods.

use super::Checker;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::{Element, SyntaxKind};
use crate::tree::{Callee, Expr, ExprKind, FunctionId, TypeId};

impl<'a, Own> Checker<'a, '_, Own> {
    /// How many steps from one type to the other a value takes unchanged: none for the same type,
    /// one for each generation up to an ancestor, and one from `null`.
    pub fn steps_between(&self, from: TypeId, to: TypeId) -> Option<usize> {
        if from == to || from == TypeId::ERROR || to == TypeId::ERROR {
            Some(0)
        } else if from == self.null {
            self.types.target(to).map(|_| 1)
        } else {
            self.types
                .distance(self.referent(from)?, self.referent(to)?)
        }
    }

    pub fn mismatch(&mut self, value: Expr, wanted: TypeId) -> &mut Diagnostic {
        let is_ancestor =
            self.referent(value.ty).is_some() && self.steps_between(wanted, value.ty).is_some();
        let (found, wanted) = (self.show(value.ty), self.show(wanted));
        if value.ty == TypeId::VOID {
            let message = format!("this gives no value, but {wanted} is needed here");
            return self.error(Code::NoValue, value.span, message);
        }
        let message = format!("this is {found}, but {wanted} is needed here");
        let error = self.type_error(&[value.ty], Code::TypeMismatch, value.span, message);
        if is_ancestor {
            error.help(format!(
                "every {wanted} is also {found}, but not the other way round"
            ));
        }
        error
    }

    /// Reports an operator that cannot take these operands.
    pub fn bad_operands<K: SyntaxKind>(
        &mut self,
        operator: Element<K>,
        types: &[TypeId],
    ) -> &mut Diagnostic {
        let shown: Vec<String> = types.iter().map(|&ty| self.show(ty)).collect();
        let message = format!(
            "`{}` does not work on {}",
            operator.text(),
            shown.join(" and ")
        );
        self.type_error(types, Code::BadOperand, operator.span(), message)
    }

    /// Adds a step that evaluates a scalar once, and gives what then reads it.
    pub fn keep(&mut self, value: Expr<'a>, steps: &mut Vec<Expr<'a>>) -> Expr<'a> {
        self.locals.keep(self.make, value, steps)
    }

    /// A zeroed record or object. The constructor, if any, is called with it and the arguments.
    pub fn new_object(
        &mut self,
        record: TypeId,
        constructor: Option<(FunctionId, &[Expr<'a>])>,
        span: Span,
    ) -> Expr<'a> {
        let (make, ty) = (self.make, self.reference(record));
        let block = self.make.allocate(&self.types, ty, None, None, span);
        let has_id = self.types.has_id(record);
        if !has_id && constructor.is_none() {
            return block;
        }
        let mut steps = Vec::new();
        let object = self.keep(block, &mut steps);
        if has_id {
            steps.push(make.set_class_id(make.deref(object, record, span), record));
        }
        if let Some((function, arguments)) = constructor {
            let all = [&[object], arguments].concat();
            steps.push(make.call(Callee::Direct(function), &all, TypeId::VOID, span));
        }
        make.sequence(&steps, object)
    }

    pub fn release(&self, reference: Expr<'a>, span: Span) -> Expr<'a> {
        let kind = ExprKind::Delete {
            pointer: self.make.boxed(reference),
            destroys: false,
        };
        Expr {
            kind,
            ty: TypeId::VOID,
            span,
        }
    }

    /// Calls a method of `class` on the real class of `object`.
    pub fn call_method(
        &self,
        class: TypeId,
        function: FunctionId,
        object: Expr<'a>,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Expr<'a> {
        let method = self.routine(function);
        let callee = match method.slot {
            Some(slot) => Callee::Virtual { class, slot },
            None => Callee::Method { class, function },
        };
        self.make.call(
            callee,
            &[&[object], arguments].concat(),
            method.result,
            span,
        )
    }
}
