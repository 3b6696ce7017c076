//! Making objects, calling methods, and the operators' meanings.

use super::{Checker, failed};
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::{Element, SyntaxKind};
use crate::tree::{BinaryOp, Callee, Expr, ExprKind, FunctionId, Relation, TypeId};

pub(crate) fn arithmetic_of(symbol: &str) -> Option<BinaryOp> {
    Some(match symbol {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Subtract,
        "*" => BinaryOp::Multiply,
        "/" => BinaryOp::Divide,
        "%" => BinaryOp::Remainder,
        _ => return None,
    })
}

pub(crate) fn relation_of(symbol: &str) -> Option<Relation> {
    Some(match symbol {
        "==" => Relation::Equal,
        "!=" => Relation::NotEqual,
        "<" => Relation::Less,
        "<=" => Relation::LessOrEqual,
        ">" => Relation::Greater,
        ">=" => Relation::GreaterOrEqual,
        _ => return None,
    })
}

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
        if value.constant().is_some() {
            return value;
        }
        let (step, kept) = self.locals.save(self.make, value);
        steps.push(step);
        kept
    }

    /// A zeroed block of one element or `count`, as a value of type `ty`.
    pub fn allocate(
        &self,
        ty: TypeId,
        count: Option<Expr<'a>>,
        each: Option<Expr<'a>>,
        span: Span,
    ) -> Expr<'a> {
        let Some(element) = self.types.target(ty) else {
            return failed(span);
        };
        let [count, each] = [count, each].map(|part| part.map(|part| self.make.boxed(part)));
        Expr {
            kind: ExprKind::New {
                element,
                count,
                each,
                managed: true,
            },
            ty,
            span,
        }
    }

    /// A zeroed record or object. The constructor, if any, is called with it and the arguments.
    pub fn new_object(
        &mut self,
        record: TypeId,
        constructor: Option<(FunctionId, &[Expr<'a>])>,
        span: Span,
    ) -> Expr<'a> {
        let (make, ty) = (self.make, self.reference(record));
        let block = self.allocate(ty, None, None, span);
        let has_id = self.types[record]
            .class
            .as_ref()
            .is_some_and(|class| class.has_id);
        if !has_id && constructor.is_none() {
            return block;
        }
        let mut steps = Vec::new();
        let object = self.keep(block, &mut steps);
        if has_id {
            let id = Expr {
                kind: ExprKind::ClassId(record),
                ty: TypeId::INT,
                span,
            };
            let start = make.field(make.deref(object, record, span), 0, TypeId::INT, span);
            steps.push(make.store(start, id));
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
