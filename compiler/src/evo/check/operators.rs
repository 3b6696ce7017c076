//! Prefix and infix operators, and casts.

use epsilon_bytecode::{Fault, Native};

use super::operand::Operand;
use super::types::{BOOL, CHAR, INT, primitive};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, Relation, TypeId};

const LAST_CODE_POINT: i64 = char::MAX as i64;

impl<'a> Checker<'a, '_> {
    pub(super) fn prefix(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([operator, inner], span) = (node.parts(), node.span());
        if (operator.kind(), inner.kind()) == (Kind::Minus, Kind::Number) {
            return self.number(inner, true, span);
        }
        let value = self.value(inner);
        match (operator.kind(), value.ty) {
            (Kind::Bang, BOOL) => self.make.not(value, span),
            (Kind::Minus, INT) => self.make.negate(&self.types, value, span),
            (Kind::Tilde, INT) => {
                let ones = Expr::integer(-1, INT, span);
                self.make
                    .binary(&self.types, BinaryOp::Xor, value, ones, span)
            }
            (_, TypeId::ERROR) => Expr::error(span),
            (kind, ty) => {
                let wanted = self.show(if kind == Kind::Bang { BOOL } else { INT });
                let message = format!("`{}` does not work on {}", operator.text(), self.show(ty));
                self.error(Code::BadOperand, span, message)
                    .help(format!("it takes {wanted}"));
                Expr::error(span)
            }
        }
    }

    pub(super) fn cast(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([_, target, _, inner], span) = (node.parts(), node.span());
        let ty = primitive(target.kind()).unwrap_or(TypeId::ERROR);
        let value = self.value(inner);
        match (value.ty, ty) {
            (INT, CHAR) => self.character(value, span),
            (INT | CHAR, INT | CHAR) => {
                let converted = self.make.convert(&self.types, value, ty);
                Expr { span, ..converted }
            }
            (TypeId::ERROR, _) => Expr::error(span),
            (from, _) => {
                let message = format!("{} cannot be cast to {}", self.show(from), self.show(ty));
                self.error(Code::BadCast, span, message)
                    .help("casts go only between `int` and `char`");
                Expr::error(span)
            }
        }
    }

    /// The character with a code, or a fault if there is none.
    fn character(&mut self, code: Expr<'a>, span: Span) -> Expr<'a> {
        let (make, mut steps) = (self.make, Vec::new());
        let code = self.keep(&mut steps, code);
        let [above, below] = [
            (Relation::GreaterOrEqual, 0),
            (Relation::LessOrEqual, LAST_CODE_POINT),
        ]
        .map(|(relation, bound)| {
            make.compare(
                &self.types,
                relation,
                code,
                Expr::integer(bound, INT, span),
                span,
            )
        });
        let words = Expr::text(b"a `char` lies between 0 and 0x10FFFF, but this is ", span);
        let message = make.native(Native::JoinInt, &[words, code], TypeId::STRING, span);
        let fault = make.raise(Fault::Argument, message, CHAR);
        let converted = make.convert(&self.types, code, CHAR);
        let checked = make.conditional(make.and(above, below, span), converted, fault, span);
        make.sequence(&steps, checked)
    }

    #[inline(never)]
    pub(super) fn binary(
        &mut self,
        node: Node<'a>,
        operator: Node<'a>,
        operands: [Operand<'a>; 2],
    ) -> Operand<'a> {
        let (kind, span) = (operator.kind(), node.span());
        let relation = Relation::written(operator.text());
        let is_equality = matches!(kind, Kind::Equal | Kind::NotEqual);
        match operands {
            [Operand::Text(left), Operand::Text(right)] if kind == Kind::Plus => {
                let joined = self
                    .make
                    .native(Native::Join, &[left, right], left.ty, span);
                return Operand::Text(joined);
            }
            [Operand::Null(_), Operand::Null(_)] if is_equality => {
                return Operand::Value(Expr::integer((kind == Kind::Equal).into(), BOOL, span));
            }
            _ if operands.iter().any(Operand::has_error) => {
                return Operand::Value(Expr::error(span));
            }
            _ => {}
        }
        let own = (operands.iter()).find_map(|operand| self.own_type(*operand));
        let accepts = |&ty: &TypeId| match kind {
            Kind::And | Kind::Or => ty == BOOL,
            Kind::Plus => ty == INT || self.types.element_of(ty).is_some(),
            _ if relation.is_some() => is_equality || ty == INT || ty == CHAR,
            _ => ty == INT,
        };
        let suits_both = |&ty: &TypeId| operands.iter().all(|operand| self.fits(operand, ty));
        let Some(ty) = own.filter(accepts).filter(suits_both) else {
            self.bad_operands(operator, operands);
            return Operand::Value(Expr::error(span));
        };
        self.warn_of_surprises(node, operands);
        let [left, right] = operands.map(|operand| self.coerce(operand, ty));
        let (make, types) = (self.make, &self.types);
        Operand::Value(
            match (
                BinaryOp::written(operator.text()),
                relation,
                self.types.element_of(ty),
            ) {
                (Some(_), _, Some(element)) => self.join([left, right], element, span),
                (Some(op), _, None) => make.binary(types, op, left, right, span),
                (_, Some(relation), _) => make.compare(types, relation, left, right, span),
                _ if kind == Kind::And => make.and(left, right, span),
                _ => make.or(left, right, span),
            },
        )
    }

    fn warn_of_surprises(&mut self, node: Node<'a>, operands: [Operand<'a>; 2]) {
        let [left, operator] = node.parts();
        let inner = left.parts::<2>()[1];
        let written = operator.text();
        match (inner.kind(), operator.kind()) {
            (Kind::Or, Kind::And) | (Kind::Bar, Kind::Ampersand) => {
                let first = inner.text();
                let message = format!(
                    "in Evo, `{first}` binds as tightly as `{written}`, so it is applied first"
                );
                self.error(Code::SurprisingPrecedence, operator.span(), message)
                    .fix("make that plain with brackets", left.span().at_start(), "(")
                    .and_edit(left.span().at_end(), ")");
            }
            (_, Kind::Equal | Kind::NotEqual) => {
                let is_fresh = |it: &Operand| matches!(it, Operand::Text(_) | Operand::List(..));
                if operands.iter().any(is_fresh) {
                    let message =
                        format!("`{written}` compares identity, and a fresh array equals no other");
                    self.error(Code::FreshArrayCompared, node.span(), message)
                        .help("compare the lengths, and then the elements one by one");
                }
            }
            _ => {}
        }
    }

    #[cold]
    fn bad_operands(&mut self, operator: Node, operands: [Operand<'a>; 2]) {
        let [left, right] = operands.map(|operand| self.spell_operand(operand));
        let message = format!(
            "`{}` does not work on `{left}` and `{right}`",
            operator.text()
        );
        let string = self.string_type();
        let types = operands.map(|operand| self.own_type(operand).unwrap_or(TypeId::VOID));
        let help = match (operator.kind(), types) {
            (Kind::Ampersand | Kind::Bar, [BOOL, BOOL]) => "for `bool`, write `&&` or `||`",
            (Kind::Ampersand | Kind::Bar, [INT, BOOL] | [BOOL, INT]) => {
                "comparisons bind more tightly than `&` and `|`; add brackets, as in `(a & b) == c`"
            }
            (Kind::And | Kind::Or, _) => "it takes two values of type `bool`",
            (Kind::Plus, [text, other] | [other, text]) if text == string => {
                self.conversion_advice(other, string)
            }
            (Kind::Plus, [left, _]) if self.is_object(left) => "it joins two arrays of one type",
            (Kind::Equal | Kind::NotEqual, _) => "it compares two values of one type",
            (_, [CHAR, _] | [_, CHAR]) => "`(int)` gives a character's code",
            _ if Relation::written(operator.text()).is_some() => {
                "it compares two of `int`, or two of `char`"
            }
            _ => "it takes two values of type `int`",
        };
        self.error(Code::BadOperand, operator.span(), message)
            .help(help);
    }
}
