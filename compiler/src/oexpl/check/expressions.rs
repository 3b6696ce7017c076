//! Literals, operators and calls.

use epsilon_bytecode::Native;

use super::{Global, Node, Oexpl};
use crate::checker::Name;
use crate::diagnostics::Code;
use crate::oexpl::kind::Kind;
use crate::source::Span;
use crate::tree::{BinaryOp, Callee, Expr, ExprKind, FunctionId, Place, Relation, TypeId};

const INT: TypeId = TypeId::INT;
const STR: TypeId = TypeId::STRING;
const TRUTH: TypeId = TypeId::BOOLEAN;

impl<'a> Oexpl<'a, '_> {
    pub(super) fn expression(&mut self, node: Node<'a>) -> Expr<'a> {
        // Chains of operators are the deepest trees, so they get the smallest frames.
        if node.kind() != Kind::BinaryExpr {
            return self.operand(node);
        }
        let left = self.expression(node.parts::<1>()[0]);
        self.binary(node, left)
    }

    #[inline(never)]
    fn operand(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([first, second, third], span) = (node.parts(), node.span());
        match node.kind() {
            Kind::Integer => self.integer(node, 1, span),
            Kind::Text => Expr::text(node.text().trim_matches('"').as_bytes(), span),
            Kind::Null => Expr::integer(0, self.null, span),
            Kind::ParenExpr => self.expression(second),
            Kind::PrefixExpr => self.prefix(first, second, span),
            Kind::AddressExpr => self.address(node),
            Kind::CallExpr => self.call(first, second, span).unwrap_or(Expr::error(span)),
            Kind::InitializeExpr => Expr::integer(0, INT, span),
            Kind::FreeExpr => self.make.sequence(
                &[self.released(third, false, span)],
                Expr::integer(0, INT, span),
            ),
            Kind::NewExpr => self
                .new_expression(Name::of(third), span)
                .unwrap_or(Expr::error(span)),
            Kind::AllocExpr => {
                self.error(
                    Code::Misplaced,
                    span,
                    "`alloc()` must be the whole right side of an assignment",
                )
                .help("it makes a record of the type of what it is assigned to");
                Expr::error(span)
            }
            _ => self.place(node).map_or(Expr::error(span), Place::read),
        }
    }

    /// The value with the type `wanted`, if it can have that.
    fn adapted(&self, value: Expr<'a>, wanted: TypeId) -> Option<Expr<'a>> {
        // `free` gives 0 or `null`, whichever is wanted.
        if let ExprKind::Sequence(
            [
                release @ Expr {
                    kind: ExprKind::Delete { .. },
                    ..
                },
                _,
            ],
        ) = value.kind
            && (wanted == self.null || self.referent_if(wanted, false).is_some())
        {
            return Some(
                self.make
                    .sequence(&[*release], Expr::integer(0, wanted, value.span)),
            );
        }
        self.steps_between(value.ty, wanted).map(|_| Expr {
            ty: wanted,
            ..value
        })
    }

    pub(super) fn value_as(&mut self, node: Node<'a>, wanted: TypeId) -> Expr<'a> {
        let value = self.expression(node);
        self.adapted(value, wanted).unwrap_or_else(|| {
            let error = self.mismatch(value, wanted);
            if value.ty == TRUTH {
                error.help("a comparison can only be the condition of an `if` or a `while`");
            }
            Expr::error(value.span)
        })
    }

    fn integer(&mut self, digits: Node<'a>, sign: i64, span: Span) -> Expr<'a> {
        let value = digits
            .text()
            .parse::<i64>()
            .ok()
            .and_then(|value| i32::try_from(sign * value).ok());
        if value.is_none() {
            self.error(Code::BadNumber, span, "this number does not fit an `int`")
                .help("an `int` lies between -2147483648 and 2147483647");
        }
        Expr::integer(value.unwrap_or(0).into(), INT, span)
    }

    fn prefix(&mut self, operator: Node<'a>, operand: Node<'a>, span: Span) -> Expr<'a> {
        if (operator.kind(), operand.kind()) == (Kind::Minus, Kind::Integer) {
            return self.integer(operand, -1, span);
        }
        let value = self.expression(operand);
        match (operator.kind(), value.ty) {
            (Kind::Minus, INT) => self.make.negate(&self.types, value, span),
            (Kind::Not, TRUTH) => self.make.not(value, span),
            _ => {
                self.bad_operands(operator, &[value.ty]);
                Expr::error(span)
            }
        }
    }

    #[inline(never)]
    fn binary(&mut self, node: Node<'a>, left: Expr<'a>) -> Expr<'a> {
        let ([_, operator, right], make, span) = (node.parts(), self.make, node.span());
        let right = self.expression(right);
        let result = match (operator.kind(), left.ty, right.ty) {
            (Kind::And, TRUTH, TRUTH) => Some(make.and(left, right, span)),
            (Kind::Or, TRUTH, TRUTH) => Some(make.or(left, right, span)),
            (_, INT, INT) => BinaryOp::written(operator.text())
                .map(|op| make.binary(&self.types, op, left, right, span)),
            _ => None,
        };
        let result = result
            .or_else(|| self.comparison(Relation::written(operator.text())?, left, right, span));
        result.unwrap_or_else(|| {
            self.bad_operands(operator, &[left.ty, right.ty]);
            Expr::error(span)
        })
    }

    fn comparison(
        &self,
        relation: Relation,
        left: Expr<'a>,
        right: Expr<'a>,
        span: Span,
    ) -> Option<Expr<'a>> {
        let make = self.make;
        let (left, right) = match (left.ty, right.ty, relation) {
            (INT, INT, _) => (left, right),
            (STR, STR, Relation::Equal | Relation::NotEqual) => {
                let equal = make.native(Native::StringEqual, &[left, right], TRUTH, span);
                return Some(if relation == Relation::Equal {
                    equal
                } else {
                    make.not(equal, span)
                });
            }
            (STR, STR, _) => (
                make.native(Native::StringCompare, &[left, right], INT, span),
                Expr::integer(0, INT, span),
            ),
            (_, _, Relation::Equal | Relation::NotEqual) => {
                let one_way = self.adapted(right, left.ty).map(|right| (left, right));
                let both = one_way.or_else(|| Some((self.adapted(left, right.ty)?, right)));
                both.filter(|(left, _)| self.types.target(left.ty).is_some())?
            }
            _ => return None,
        };
        Some(make.compare(&self.types, relation, left, right, span))
    }

    fn new_expression(&mut self, name: Name<'a>, span: Span) -> Option<Expr<'a>> {
        let class = self.record_named(name, "class")?;
        if self.types[class].class.is_none() {
            let message = format!(
                "`new` makes an object of a class, but `{}` is a record",
                name.text
            );
            self.error(Code::BadType, name.span, message).fix(
                "a record is made by `alloc()`",
                span,
                "alloc()",
            );
            return None;
        }
        Some(self.new_object(class, None, span))
    }

    #[inline(never)]
    fn call(&mut self, callee: Node<'a>, list: Node<'a>, span: Span) -> Option<Expr<'a>> {
        if callee.kind() == Kind::Name {
            let function = self.function_named(Name::of(callee))?;
            let arguments = self.arguments(function, list, span)?;
            return Some(self.make.call(
                Callee::Direct(function),
                &arguments,
                self.routine(function).result,
                span,
            ));
        }
        let [object, _, name] = callee.parts();
        let (object, name) = (self.expression(object), Name::of(name));
        let class = self.owner_of_members(object, name)?;
        let Some(&method) = self.methods(class, name.text).first() else {
            self.unknown_member(class, name, "method");
            return None;
        };
        let arguments = self.arguments(method, list, span)?;
        Some(self.call_method(class, method, object, &arguments, span))
    }

    fn function_named(&mut self, name: Name<'a>) -> Option<FunctionId> {
        match (self.local(name.text), self.visible_global(name.text)) {
            (None, Some(Global::Function(function))) => return Some(function),
            (None, None) => self.unknown_name(Code::UnknownFunction, name, "function"),
            _ => self.error(
                Code::NotCallable,
                name.span,
                format!("`{}` is a variable here, not a function", name.text),
            ),
        };
        None
    }

    fn arguments(
        &mut self,
        function: FunctionId,
        list: Node<'a>,
        span: Span,
    ) -> Option<Vec<Expr<'a>>> {
        let routine = self.routine(function);
        let values: Vec<_> = list
            .children()
            .skip(1)
            .step_by(2)
            .filter(|it| it.kind() != Kind::CloseParen)
            .collect();
        if values.len() != routine.parameters.len() {
            let (wanted, given) = (routine.parameters.len(), values.len());
            let noun = if wanted == 1 { "argument" } else { "arguments" };
            let message = format!(
                "{} takes {wanted} {noun}, but is given {given}",
                self.show_routine(routine)
            );
            self.error(Code::NoMatchingCall, span, message)
                .related(routine.name.span, "it is declared here");
            return None;
        }
        Some(
            values
                .into_iter()
                .zip(routine.parameters)
                .map(|(value, parameter)| self.value_as(value, parameter.ty))
                .collect(),
        )
    }
}
