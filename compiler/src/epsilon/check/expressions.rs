//! Expressions by kind, with literals, prefix operators, `?:` and `sizeof`.

use super::conversions::{common_number, promoted};
use super::operand::{Operand, Role};
use super::{Checker, Node, unparenthesised};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::epsilon::literal::{self, Number};
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, TypeId};

impl<'a> Checker<'a> {
    pub(super) fn expression(&mut self, node: Node<'a>) -> Operand<'a> {
        self.depth += 1;
        // One call at the end keeps this frame small, for long chains recurse through it.
        let check: fn(&mut Self, Node<'a>) -> Operand<'a> = match node.kind() {
            Kind::Name => Self::variable,
            Kind::Number => |checker, node| checker.number(node, false),
            Kind::Text | Kind::Character | Kind::True | Kind::False | Kind::Null => Self::literal,
            Kind::This => Self::this_expression,
            Kind::ParenExpr => Self::parenthesised,
            Kind::PrefixExpr => Self::prefix,
            Kind::PostfixExpr => Self::postfix,
            Kind::BinaryExpr => Self::binary_expression,
            Kind::AssignExpr => |checker, node| checker.assignment(node, true),
            Kind::ConditionalExpr => Self::conditional,
            Kind::CastExpr => Self::cast,
            Kind::SizeofExpr => Self::size_of,
            Kind::NewExpr => Self::new_expression,
            Kind::CallExpr => Self::call,
            Kind::IndexExpr => |checker, node| checker.index(node, true),
            Kind::MemberExpr => Self::member,
            Kind::ScopeExpr => Self::static_member,
            _ => |_, node| Operand::error(node.span()),
        };
        let operand = check(self, node);
        self.depth -= 1;
        operand
    }

    /// An expression whose value is not wanted.
    pub(super) fn effect(&mut self, node: Node<'a>) -> Expr<'a> {
        let operand = if node.kind() == Kind::AssignExpr {
            self.assignment(node, false)
        } else {
            self.expression(node)
        };
        self.discarded(operand)
    }

    /// Evaluates an operand without copying what it names.
    pub(super) fn discarded(&mut self, operand: Operand<'a>) -> Expr<'a> {
        match operand.expr.place() {
            Some(place) if self.types.scalar(place.ty).is_none() => self.address(place),
            _ => {
                self.body.has_temporaries |= self.types.has_destructor(operand.ty());
                operand.expr
            }
        }
    }

    /// The operand as a value of its own type.
    pub(super) fn owned(&mut self, operand: Operand<'a>) -> Expr<'a> {
        let operand = self.plain(operand);
        self.convert(operand, operand.ty())
    }

    fn number(&mut self, token: Node<'a>, negated: bool) -> Operand<'a> {
        let span = token.span();
        let (bits, ty) = match literal::number(token.text(), negated) {
            Ok(Number::Int(value)) => (value.into(), TypeId::INT),
            Ok(Number::Long(value)) => (value, TypeId::LONG),
            Ok(Number::Float(value)) => (f64::from(value).to_bits() as i64, TypeId::FLOAT),
            Ok(Number::Double(value)) => (value.to_bits() as i64, TypeId::DOUBLE),
            Err(problem) => {
                self.error(Code::BadNumber, span, problem);
                return Operand::error(span);
            }
        };
        Operand {
            expr: Expr::integer(bits, ty, span),
            role: Role::Literal,
        }
    }

    pub(super) fn text_of(&self, token: Node<'a>) -> &'a [u8] {
        self.make
            .slice(&literal::unquote(token.text()).unwrap_or_default())
    }

    fn literal(&mut self, token: Node<'a>) -> Operand<'a> {
        let span = token.span();
        match token.kind() {
            Kind::Text => Operand {
                expr: Expr::text(self.text_of(token), span),
                role: Role::Literal,
            },
            Kind::Character => Operand::value(Expr::integer(
                self.text_of(token).first().map_or(0, |&byte| byte.into()),
                TypeId::CHAR,
                span,
            )),
            Kind::Null => Operand {
                expr: Expr::integer(0, self.pointer_to(TypeId::VOID), span),
                role: Role::Null,
            },
            kind => Operand::value(Expr::integer(
                (kind == Kind::True).into(),
                TypeId::BOOLEAN,
                span,
            )),
        }
    }

    fn parenthesised(&mut self, node: Node<'a>) -> Operand<'a> {
        let mut operand = self.expression(unparenthesised(node));
        operand.expr.span = node.span();
        operand
    }

    fn prefix(&mut self, node: Node<'a>) -> Operand<'a> {
        let ([operator, inner], span) = (node.parts(), node.span());
        match operator.kind() {
            Kind::At => return self.address_of(inner, span),
            Kind::Minus if inner.kind() == Kind::Number => {
                let literal = self.number(inner, true);
                return Operand {
                    expr: Expr {
                        span,
                        ..literal.expr
                    },
                    ..literal
                };
            }
            _ => {}
        }
        let operand = self.expression(inner);
        match operator.kind() {
            Kind::Pound => self.dereference(operand, span),
            Kind::PlusPlus | Kind::MinusMinus => self.increment(operand, operator, false, span),
            Kind::Not => {
                let truth = self.truth(operand);
                Operand::value(self.make.not(truth, span))
            }
            _ => self.sign(operator, self.plain(operand), span),
        }
    }

    /// Prefix `+`, `-` and `~`.
    fn sign(&mut self, operator: Node<'a>, operand: Operand<'a>, span: Span) -> Operand<'a> {
        let (kind, ty) = (operator.kind(), operand.ty());
        if !if kind == Kind::Tilde {
            self.is_integer(ty)
        } else {
            self.is_number(ty)
        } {
            if !self.lacks_value(&operand) {
                let needs = if kind == Kind::Tilde {
                    "an integer"
                } else {
                    "a number"
                };
                self.error(
                    Code::BadOperand,
                    span,
                    format!(
                        "`{}` needs {needs}, but this is {}",
                        operator.text(),
                        self.show_operand(&operand)
                    ),
                );
            }
            return Operand::error(span);
        }
        let value = self.make.convert(&self.types, operand.expr, promoted(ty));
        let expr = match kind {
            Kind::Tilde => self.make.binary(
                &self.types,
                BinaryOp::Xor,
                value,
                Expr::integer(-1, value.ty, span),
                span,
            ),
            Kind::Minus => self.make.negate(&self.types, value, span),
            _ => Expr { span, ..value },
        };
        Operand {
            expr,
            role: if kind != Kind::Tilde && operand.is_literal(ty) {
                Role::Literal
            } else {
                Role::Value
            },
        }
    }

    fn postfix(&mut self, node: Node<'a>) -> Operand<'a> {
        let [inner, operator] = node.parts();
        let operand = self.expression(inner);
        self.increment(operand, operator, true, node.span())
    }

    fn size_of(&mut self, node: Node<'a>) -> Operand<'a> {
        let span = node.span();
        let [_, operand] = node.parts();
        let ty = match node.child(Kind::Type) {
            Some(written) => self.written_type(written),
            None => self
                .expression_as_type(unparenthesised(operand))
                .unwrap_or_else(|| self.expression(operand).ty()),
        };
        if self.not_void(ty, span) == TypeId::ERROR || !self.lay_out(ty, span) {
            return Operand::error(span);
        }
        Operand::value(Expr::integer(self.types[ty].size.into(), TypeId::INT, span))
    }

    fn conditional(&mut self, node: Node<'a>) -> Operand<'a> {
        let [condition, _, then, _, otherwise] = node.parts();
        let condition = self.expression(condition);
        let condition = self.truth(condition);
        let arms = [self.expression(then), self.expression(otherwise)];
        let span = node.span();
        if condition.ty == TypeId::ERROR || arms.iter().any(Operand::is_error) {
            return Operand::error(span);
        }
        self.choice(condition, arms, span).unwrap_or_else(|| {
            let [first, second] = arms.map(|arm| self.show_operand(&arm));
            self.error(
                Code::TypeMismatch,
                span,
                format!(
                    "the two results of `?:` must have one type, but they are {first} and {second}"
                ),
            )
            .help("convert one of them, or use an `if`");
            Operand::error(span)
        })
    }

    /// Where both arms have two readings, so has the result.
    fn choice(
        &mut self,
        condition: Expr<'a>,
        arms: [Operand<'a>; 2],
        span: Span,
    ) -> Option<Operand<'a>> {
        let select = |checker: &mut Self, ty: TypeId| {
            let (then, otherwise) = (
                checker.try_convert(arms[0], ty)?,
                checker.try_convert(arms[1], ty)?,
            );
            Some(checker.make.conditional(condition, then, otherwise, span))
        };
        let chars = self.pointer_to(TypeId::CHAR);
        let pointers = arms.map(|arm| {
            if arm.is_literal(TypeId::STRING) {
                Some(chars)
            } else {
                self.pointer_type(&arm)
            }
        });
        let plain = arms.map(|arm| self.plain(arm));
        let types = plain.map(|arm| arm.ty());
        let value_type = match types {
            [first, second] if first == second => Some(first),
            [first, second] if self.is_number(first) && self.is_number(second) => {
                Some(common_number(first, second))
            }
            [TypeId::STRING, _] | [_, TypeId::STRING] => Some(TypeId::STRING),
            _ => None,
        };
        let pointer_type = match pointers {
            [Some(first), Some(second)]
                if arms.iter().any(|arm| !arm.is_literal(TypeId::STRING)) =>
            {
                self.common_pointer(&arms, first, second)
            }
            _ => None,
        };
        let Some(pointer_type) = pointer_type.filter(|_| {
            !arms.iter().any(|arm| {
                matches!(arm.role, Role::Constant(_)) && self.array_of(arm.ty()).is_some()
            })
        }) else {
            // Two objects that live somewhere are chosen between, not copied.
            if let (Some(then), Some(otherwise)) = (plain[0].expr.place(), plain[1].expr.place())
                && types[0] == types[1]
                && self.is_class(types[0])
            {
                let (then, otherwise) = (self.address(then), self.address(otherwise));
                let place = self.make.deref(
                    self.make.conditional(condition, then, otherwise, span),
                    types[0],
                    span,
                );
                return Some(Operand {
                    expr: place.read(),
                    role: Role::Temporary,
                });
            }
            return select(self, value_type?).map(Operand::value);
        };
        let pointer = select(self, pointer_type)?;
        let both_new = arms.iter().all(|arm| matches!(arm.role, Role::New(_)));
        let both_arrays = pointer_type != chars
            && !self.is_record(types[0])
            && !arms.iter().any(|arm| self.is_only_pointer(arm));
        let Some(expr) = value_type
            .filter(|_| both_new || both_arrays)
            .and_then(|ty| select(self, ty))
        else {
            return Some(Operand::value(pointer));
        };
        let pointer = self.make.boxed(pointer);
        Some(Operand {
            expr,
            role: if both_new {
                Role::New(pointer)
            } else {
                Role::Shifted(pointer)
            },
        })
    }

    /// The type that two pointers both convert to, if they are related.
    pub(super) fn common_pointer(
        &mut self,
        operands: &[Operand<'a>; 2],
        first: TypeId,
        second: TypeId,
    ) -> Option<TypeId> {
        match (self.types.target(first)?, self.types.target(second)?) {
            _ if matches!(operands[0].role, Role::Null) => Some(second),
            _ if matches!(operands[1].role, Role::Null) => Some(first),
            (TypeId::VOID, _) => Some(first),
            (_, TypeId::VOID) => Some(second),
            (first, second) => {
                let shared = self
                    .types
                    .ancestry(first)
                    .find(|&ancestor| self.types.distance(second, ancestor).is_some())?;
                Some(self.pointer_to(shared))
            }
        }
    }
}
