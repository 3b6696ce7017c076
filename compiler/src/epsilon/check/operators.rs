//! Infix operators.

use epsilon_bytecode::Native;

use super::conversions::{common_number, promoted};
use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, Relation, TypeId};

fn is_comparison(node: Node) -> bool {
    node.kind() == Kind::BinaryExpr && node.parts::<2>()[1].kind().is_comparison()
}

impl<'a> Checker<'a> {
    pub(super) fn binary_expression(&mut self, node: Node<'a>) -> Operand<'a> {
        let [left, operator, right] = node.parts();
        let operator = operator.kind();
        if operator == Kind::Comma {
            let first = self.effect(left);
            return self.comma(first, right, node.span());
        }
        let operands = [self.expression(left), self.expression(right)];
        if !matches!(
            operator,
            Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash
        ) {
            self.warn_of_precedence(operator, left, right, node.span());
        }
        self.binary(operator, operands, node.span())
    }

    #[inline(never)]
    fn comma(&mut self, first: Expr<'a>, second: Node<'a>, span: Span) -> Operand<'a> {
        let second = self.expression(second);
        let expr = Expr {
            span,
            ..self.owned(second)
        };
        let role = match self
            .as_reading_pointer(second)
            .filter(|_| !self.is_only_pointer(&second) && !matches!(second.role, Role::Constant(_)))
        {
            Some(pointer) if matches!(second.role, Role::New(_)) => {
                Role::New(self.make.boxed(self.make.sequence(&[first], pointer)))
            }
            Some(pointer) => Role::Shifted(self.make.boxed(self.make.sequence(&[first], pointer))),
            None => Role::Value,
        };
        Operand {
            expr: self.make.sequence(&[first], expr),
            role,
        }
    }

    #[inline(never)]
    fn warn_of_precedence(&mut self, operator: Kind, left: Node<'a>, right: Node<'a>, span: Span) {
        let word = operator.spelling();
        if operator.is_comparison() && is_comparison(left) {
            self.warning(Code::SurprisingPrecedence, span, format!("this `{word}` compares the `TRUE` or `FALSE` of the comparison before it"))
                .help("to test two things, write both in full with `AND`, like `a < b AND b < c`; if you mean this, add parentheses");
        } else if operator.is_comparison()
            && left.kind() == Kind::PrefixExpr
            && left.parts::<1>()[0].kind() == Kind::Not
        {
            let [_, negated] = left.parts();
            self.warning(
                Code::SurprisingPrecedence,
                span,
                "`NOT` applies only to the value right after it, not to the comparison",
            )
            .fix(
                "to negate the comparison, put it in parentheses",
                negated.span().at_start(),
                "(",
            )
            .and_edit(span.at_end(), ")");
        } else if matches!(operator, Kind::Ampersand | Kind::Bar | Kind::Caret)
            && (is_comparison(left) || is_comparison(right))
        {
            self.warning(Code::SurprisingPrecedence, span, format!("the comparison is made before the `{word}`"))
                .help(format!("add parentheses, like `(x {word} 1) == 0`; to combine conditions, use `AND` or `OR`"));
        }
    }

    #[inline(never)]
    pub(super) fn binary(
        &mut self,
        operator: Kind,
        operands: [Operand<'a>; 2],
        span: Span,
    ) -> Operand<'a> {
        let [left, right] = operands;
        if self.lacks_value(&left) || self.lacks_value(&right) {
            return Operand::error(span);
        }
        let symbol = operator.spelling();
        let result = match (BinaryOp::written(symbol), Relation::written(symbol)) {
            (Some(op), _) => self
                .pointer_arithmetic(op, operands, span)
                .or_else(|| self.arithmetic(op, operands, span).map(Operand::value)),
            (_, Some(relation)) => self
                .comparison(relation, operands, span)
                .map(Operand::value),
            _ => {
                let (left, right) = (self.truth(left), self.truth(right));
                Some(Operand::value(if operator == Kind::And {
                    self.make.and(left, right, span)
                } else {
                    self.make.or(left, right, span)
                }))
            }
        };
        result.unwrap_or_else(|| {
            self.bad_operands(operator, operands, span);
            Operand::error(span)
        })
    }

    /// The operator on numbers or strings, with arrays as their first elements or their text.
    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        operands: [Operand<'a>; 2],
        span: Span,
    ) -> Option<Expr<'a>> {
        let [left, right] = operands.map(|operand| self.plain(operand).expr);
        if op == BinaryOp::Add && (left.ty == TypeId::STRING || right.ty == TypeId::STRING) {
            let start = self.as_text(operands[0])?;
            return self.join(start, operands[1], span);
        }
        if !self.is_number(left.ty) || !self.is_number(right.ty) {
            return None;
        }
        let ty = common_number(left.ty, right.ty);
        op.opcode(self.types.scalar(ty)?)?;
        let is_shift = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight);
        let [left, right] = [left, right].map(|value| {
            self.make.convert(
                &self.types,
                value,
                if is_shift { promoted(value.ty) } else { ty },
            )
        });
        Some(self.make.binary(&self.types, op, left, right, span))
    }

    /// Any value that joins a `String`, as one.
    pub(super) fn as_text(&mut self, operand: Operand<'a>) -> Option<Expr<'a>> {
        let (value, span) = (self.plain_or_text(operand), operand.span());
        match value.ty() {
            TypeId::STRING => Some(value.expr),
            TypeId::BOOLEAN => Some(self.make.truth_as_text(value.expr, span)),
            _ => self.join(Expr::integer(0, TypeId::STRING, span), value, span),
        }
    }

    fn join(&mut self, start: Expr<'a>, operand: Operand<'a>, span: Span) -> Option<Expr<'a>> {
        let value = self.plain_or_text(operand);
        let (native, value) = match value.ty() {
            TypeId::STRING | TypeId::BOOLEAN => (Native::Join, self.as_text(value)?),
            TypeId::CHAR => (Native::JoinChar, value.expr),
            TypeId::FLOAT | TypeId::DOUBLE => (Native::JoinFloat, value.expr),
            ty if self.is_integer(ty) => (Native::JoinInt, value.expr),
            _ => return None,
        };
        Some(
            self.make
                .native(native, &[start, value], TypeId::STRING, span),
        )
    }

    pub(super) fn comparison(
        &mut self,
        relation: Relation,
        operands: [Operand<'a>; 2],
        span: Span,
    ) -> Option<Expr<'a>> {
        if operands
            .iter()
            .all(|operand| self.array_of(operand.ty()).is_some())
        {
            return None;
        }
        if operands.iter().any(|operand| self.is_only_pointer(operand))
            && let [Some(left), Some(right)] =
                operands.map(|operand| self.as_reading_pointer(operand))
            && self.common_pointer(&operands, left.ty, right.ty).is_some()
        {
            return Some(self.make.compare(&self.types, relation, left, right, span));
        }
        let plain = operands.map(|operand| self.plain(operand));
        let [left, right] = plain.map(|operand| operand.expr);
        if self.is_number(left.ty) && self.is_number(right.ty) {
            let [left, right] = [left, right].map(|value| {
                self.make
                    .convert(&self.types, value, common_number(left.ty, right.ty))
            });
            return Some(self.make.compare(&self.types, relation, left, right, span));
        }
        if self.is_pointer(left.ty) && self.is_pointer(right.ty) {
            self.common_pointer(&plain, left.ty, right.ty)?;
            return Some(self.make.compare(&self.types, relation, left, right, span));
        }
        if left.ty != TypeId::STRING && right.ty != TypeId::STRING {
            return None;
        }
        let strings = [
            self.try_convert(operands[0], TypeId::STRING)?,
            self.try_convert(operands[1], TypeId::STRING)?,
        ];
        let equal = || {
            self.make
                .native(Native::StringEqual, &strings, TypeId::BOOLEAN, span)
        };
        Some(match relation {
            Relation::Equal => equal(),
            Relation::NotEqual => self.make.not(equal(), span),
            _ => self.make.compare_with_zero(
                &self.types,
                relation,
                self.make
                    .native(Native::StringCompare, &strings, TypeId::INT, span),
            ),
        })
    }

    #[cold]
    fn bad_operands(&mut self, operator: Kind, operands: [Operand<'a>; 2], span: Span) {
        let [left, right] = operands.map(|operand| self.show_operand(&operand));
        let types = operands.map(|operand| operand.ty());
        let (compares, word) = (operator.is_comparison(), operator.spelling());
        if compares && types.iter().all(|&ty| self.array_of(ty).is_some()) {
            let help = if self.is_char_array(types[0]) {
                "to compare their text, use `strcmp(a, b) == 0`, or a `String`"
            } else {
                "compare their elements in a loop, or `a[0]` with `b[0]`"
            };
            self.error(Code::WholeArray, span, "two arrays cannot be compared")
                .help(help);
            return;
        }
        let has = |test: &dyn Fn(TypeId) -> bool| types.iter().any(|&ty| test(ty));
        let has_text = types.contains(&TypeId::STRING);
        let help = if has(&|ty| self.is_record(ty)) {
            "use one of its members, like `thing.name`"
        } else if operator == Kind::Percent
            && has(&|ty| matches!(ty, TypeId::FLOAT | TypeId::DOUBLE))
        {
            "`%` takes integers; for other numbers, `link math` and use `fmod(x, y)`"
        } else if operator == Kind::Caret && has(&|ty| self.is_number(ty)) {
            "`^` is exclusive or, on integers; for a power, `link math` and use `pow(x, y)`"
        } else if compares && has_text && types.contains(&TypeId::CHAR) {
            "a `char` is written in single quotes, like `'y'`, and a `String` in double quotes, like `\"y\"`"
        } else if has_text
            && operands
                .iter()
                .any(|operand| matches!(operand.role, Role::Null))
        {
            "a `String` is never `NULL`; it starts as `\"\"`"
        } else if types[0] == TypeId::STRING
            && self.is_number(types[1])
            && self.sources.text(operands[0].span()).contains('+')
        {
            "`+` has already joined the left side into text; add parentheses, like `\"text\" + (a - b)`"
        } else if has_text && has(&|ty| self.is_number(ty)) {
            "if the text spells a number, read it with `.toInt()` or `.toDouble()`"
        } else if has(&|ty| self.types.target(ty) == Some(TypeId::VOID)) && !compares {
            "a `void #` has no element size; cast it to another pointer type, like `(char #)`"
        } else if has(&|ty| self.is_pointer(ty)) {
            "`#p` is what a pointer points to, and `NULL` is the pointer to nothing"
        } else {
            "convert one side, so that both are of a type that the operator takes"
        };
        self.error(
            Code::BadOperand,
            span,
            format!("`{word}` does not work on {left} and {right}"),
        )
        .help(help);
    }
}
