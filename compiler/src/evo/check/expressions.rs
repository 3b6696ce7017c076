//! Literals and variables, and the way to every other kind of expression.

use super::lookup::Path;
use super::operand::Operand;
use super::types::{BOOL, CHAR, INT};
use super::{Checker, Node, items};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::evo::literal;
use crate::source::Span;
use crate::tree::{Expr, LocalId, PlaceKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn operand(&mut self, node: Node<'a>) -> Operand<'a> {
        self.depth += 1;
        // Chains of operators are the deepest trees, so they get the smallest frames.
        let operand = match node.kind() {
            Kind::BinaryExpr => {
                let [left, operator, right] = node.parts();
                let operands = [self.operand(left), self.operand(right)];
                self.binary(node, operator, operands)
            }
            _ => self.other_operand(node),
        };
        self.depth -= 1;
        operand
    }

    #[inline(never)]
    fn other_operand(&mut self, node: Node<'a>) -> Operand<'a> {
        let span = node.span();
        Operand::Value(match node.kind() {
            Kind::Null => return Operand::Null(span),
            Kind::Text => {
                let text = literal::unquote(node.text()).unwrap_or_default();
                return Operand::Text(Expr::text(self.make.string(&text).as_bytes(), span));
            }
            Kind::ArrayExpr => {
                let elements: Vec<_> = items(node).map(|it| self.operand(it)).collect();
                return Operand::List(self.make.slice(&elements), span);
            }
            Kind::ParenExpr => {
                let [_, inner] = node.parts();
                return self.operand(inner);
            }
            Kind::CallExpr => return self.call_for_value(node),
            Kind::Number => self.number(node, false, span),
            Kind::Character => {
                let text = literal::unquote(node.text()).unwrap_or_default();
                let code = text.chars().next().map_or(0, u32::from);
                Expr::integer(code.into(), CHAR, span)
            }
            Kind::True | Kind::False => {
                Expr::integer((node.kind() == Kind::True).into(), BOOL, span)
            }
            Kind::Name | Kind::MemberExpr => match (self.path(node), node.kind()) {
                (Some(path), _) => self.global(path, span),
                (None, Kind::Name) => match self.local(node) {
                    Some(local) => self.read_local(local.id, node),
                    None => Expr::error(span),
                },
                (None, _) => self.member(node),
            },
            Kind::IndexExpr => self.brackets(node),
            Kind::PrefixExpr => self.prefix(node),
            Kind::CastExpr => self.cast(node),
            _ => self.no_value(node),
        })
    }

    #[cold]
    fn no_value(&mut self, node: Node<'a>) -> Expr<'a> {
        let (text, span) = (node.text(), node.span());
        if node.kind() == Kind::Underscore {
            self.error(Code::NoValue, span, "`_` has no value")
                .help("it stands only on the left of `=`, where it drops a result");
        } else {
            self.error(
                Code::Expected,
                span,
                format!("`{text}` is a type, not a value"),
            )
            .help(format!(
                "`{text}[n]` makes an array, and `name: {text}` declares a variable"
            ));
        }
        Expr::error(span)
    }

    /// `negated` says that a minus sign stands before it, which then is part of the value.
    pub(super) fn number(&mut self, node: Node, negated: bool, span: Span) -> Expr<'a> {
        match literal::number(node.text(), negated) {
            Ok(value) => Expr::integer(value, INT, span),
            Err(problem) => {
                self.error(Code::BadNumber, span, problem)
                    .help(literal::NUMBER_ADVICE);
                Expr::error(span)
            }
        }
    }

    fn read_local(&mut self, id: LocalId, name: Node<'a>) -> Expr<'a> {
        let ty = self.body.locals.0[id.0 as usize].ty;
        self.make
            .place(PlaceKind::Local(id), ty, name.span())
            .read()
    }

    fn global(&mut self, path: Path<'a>, span: Span) -> Expr<'a> {
        let Some(id) = self.find_global(path) else {
            return Expr::error(span);
        };
        let global = self.globals[id.0 as usize];
        if !global.is_constant {
            return self
                .make
                .place(PlaceKind::Global(id), global.ty, span)
                .read();
        }
        match self.first_value(id, span) {
            Some(bits) => Expr::integer(bits, global.ty, span),
            None => Expr::error(span),
        }
    }
}
