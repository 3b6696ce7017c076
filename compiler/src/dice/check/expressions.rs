//! Literals, variables, operators and assignment.

use epsilon_bytecode::Native;

use super::{Dice, Node};
use crate::checker::Name;
use crate::diagnostics::Code;
use crate::dice::kind::Kind;
use crate::dice::lexer;
use crate::tree::{BinaryOp, Expr, Place, Relation, TypeId};

const INT: TypeId = TypeId::INT;
const CHAR: TypeId = TypeId::CHAR;
const FLOAT: TypeId = TypeId::DOUBLE;
const BOOL: TypeId = TypeId::BOOLEAN;

/// How far back an unknown name is sought among locals whose blocks have ended.
const RECENT_LOCALS: usize = 1_000;

fn is_number(ty: TypeId) -> bool {
    matches!(ty, INT | CHAR | FLOAT)
}

/// The type in which two numbers are computed with.
fn wide(left: Expr, right: Expr) -> TypeId {
    if left.ty == FLOAT || right.ty == FLOAT {
        FLOAT
    } else {
        INT
    }
}

pub(super) fn without_parentheses(mut node: Node) -> Node {
    while node.kind() == Kind::ParenExpr {
        node = node.parts::<2>()[1];
    }
    node
}

impl<'a> Dice<'a, '_> {
    pub(super) fn expression(&mut self, node: Node<'a>) -> Expr<'a> {
        // Chains are the deepest trees, so each link's own work is in a function that returns
        // before the next link is entered.
        let first = node.parts::<1>()[0];
        match node.kind() {
            Kind::BinaryExpr => {
                let left = self.expression(first);
                self.binary(node, left)
            }
            Kind::MemberExpr => {
                let object = self.expression(first);
                self.member(node, object)
            }
            Kind::CallExpr if first.kind() == Kind::MemberExpr => {
                let object = self.expression(first.parts::<1>()[0]);
                self.method_call(node, object)
            }
            Kind::CallExpr => self.bare_call(node),
            Kind::ParenExpr => self.expression(without_parentheses(node)),
            Kind::PrefixExpr => self.prefix(node),
            Kind::AssignExpr => self.assignment(node),
            Kind::IncrementExpr => self.increment(node),
            Kind::IndexExpr => self.indices(node),
            Kind::NewExpr => self.new_expression(node),
            Kind::NewArrayExpr => self.new_array_expression(node),
            Kind::ArrayExpr => self.array_literal(node, None),
            Kind::Name => self.variable_named(Name::of(node)),
            Kind::This => self.object(node.span()),
            _ => self.literal(node),
        }
    }

    #[inline(never)]
    fn literal(&mut self, node: Node<'a>) -> Expr<'a> {
        let (text, span) = (node.text(), node.span());
        let bytes = || lexer::unquote(text).unwrap_or_default();
        let (bits, ty) = match node.kind() {
            Kind::Integer => {
                let value = lexer::wrapped(text);
                if text.parse::<i32>().is_err() {
                    let message =
                        format!("this number is too large for an `int`, and becomes {value}");
                    self.error(Code::NumberWraps, span, message)
                        .help("an `int` is at most 2147483647; a `float` holds larger numbers");
                }
                (value.into(), INT)
            }
            Kind::Real => (text.parse().map_or(0, f64::to_bits) as i64, FLOAT),
            Kind::Character => (bytes().first().copied().unwrap_or(0).into(), CHAR),
            Kind::Text => {
                let text = Expr::text(self.make.slice(&bytes()), span);
                return Expr {
                    ty: self.array_of(CHAR),
                    ..text
                };
            }
            Kind::Null => (0, self.null),
            kind => ((kind == Kind::True).into(), BOOL),
        };
        Expr::integer(bits, ty, span)
    }

    #[inline(never)]
    fn variable_named(&mut self, name: Name<'a>) -> Expr<'a> {
        if let Some(local) = self.local(name.text) {
            return self.local_place(local, name.span).read();
        }
        let message = format!("there is no variable `{}`", name.text);
        let class = self.current().class;
        let mut recent = self.locals.0.iter().rev().take(RECENT_LOCALS);
        let ended = recent.find(|local| local.name == name.text).copied();
        if class
            .and_then(|class| self.field(class, name.text))
            .is_some()
        {
            self.error(Code::UnknownName, name.span, message).fix(
                "a field is reached through `this`",
                name.span.at_start(),
                "this.",
            );
        } else if let Some(ended) = ended {
            self.error(Code::UnknownName, name.span, message)
                .related(ended.declared, "this one has ended with its block");
        } else {
            self.unknown(Code::UnknownName, name, message, |this| {
                this.local_names()
                    .chain(["null", "true", "false", "this"])
                    .collect()
            });
        }
        Expr::error(name.span)
    }

    #[inline(never)]
    fn member(&mut self, node: Node<'a>, object: Expr<'a>) -> Expr<'a> {
        let (name, span) = (Name::of(node.parts::<3>()[2]), node.span());
        if name.text == "length" && self.types.element_of(object.ty).is_some() {
            return self.length(object, span);
        }
        self.field_place(object, name, span)
            .map_or(Expr::error(span), Place::read)
    }

    pub(super) fn condition(&mut self, node: Node<'a>) -> Expr<'a> {
        let value = self.expression(node);
        if node.kind() == Kind::AssignExpr && !matches!(value.ty, BOOL | TypeId::ERROR) {
            let operator = node.parts::<2>()[1].span();
            self.mismatch(value, BOOL)
                .fix("to compare, write `==`", operator, "==");
            return Expr::error(value.span);
        }
        self.exactly(value, BOOL)
    }

    pub(super) fn exactly(&mut self, value: Expr<'a>, wanted: TypeId) -> Expr<'a> {
        if value.ty == wanted {
            return value;
        }
        self.mismatch(value, wanted);
        Expr::error(value.span)
    }

    /// The value of an assignment, an initialiser or a `return`.
    pub(super) fn stored_value(&mut self, node: Node<'a>, wanted: TypeId) -> Expr<'a> {
        let value = self.value_for(node, Some(wanted));
        if self.steps_between(value.ty, wanted).is_some() {
            return Expr {
                ty: wanted,
                ..value
            };
        }
        match (value.ty, wanted) {
            (INT, CHAR) | (CHAR, INT) => return self.make.convert(&self.types, value, wanted),
            (ty, _) if ty == self.null => {
                return self
                    .make
                    .sequence(&[value], Expr::integer(0, wanted, value.span));
            }
            (INT, FLOAT) => self
                .mismatch(value, wanted)
                .help("an `int` becomes a `float` only in arithmetic, as in `n * 1.0`"),
            (FLOAT, INT) => self
                .mismatch(value, wanted)
                .help("Dice never converts a `float` to an `int`"),
            _ => self.mismatch(value, wanted),
        };
        Expr::error(value.span)
    }

    /// An expression, which if it is an array literal tries to have the type `wanted`.
    pub(super) fn value_for(&mut self, node: Node<'a>, wanted: Option<TypeId>) -> Expr<'a> {
        let inner = without_parentheses(node);
        match inner.kind() {
            Kind::ArrayExpr => self.array_literal(inner, wanted),
            _ => self.expression(node),
        }
    }

    /// The variable, field or element that `node` is.
    fn target(&mut self, node: Node<'a>) -> Option<&'a Place<'a>> {
        let value = self.expression(node);
        let is_place = matches!(
            without_parentheses(node).kind(),
            Kind::Name | Kind::MemberExpr | Kind::IndexExpr
        );
        let place = value.place().filter(|_| is_place);
        if place.is_none() {
            let message = "only a variable, a field or an element can be changed";
            self.type_error(&[value.ty], Code::NotAssignable, node.span(), message);
        }
        place
    }

    #[inline(never)]
    fn assignment(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([target, _, value], span) = (node.parts(), node.span());
        let place = self.target(target);
        let mut value = self.stored_value(value, place.map_or(TypeId::ERROR, |place| place.ty));
        let Some(mut place) = place else {
            return Expr::error(span);
        };
        let mut steps = Vec::new();
        if let Some((element, check)) = self.guard_terminator(place, &mut steps) {
            (place, value) = (element, self.keep(value, &mut steps));
            steps.push(check);
        }
        Expr {
            span,
            ..self.make.sequence(&steps, self.make.assign(place, value))
        }
    }

    #[inline(never)]
    fn increment(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([target, operator], span) = (node.parts(), node.span());
        let Some(mut place) = self.target(target) else {
            return Expr::error(span);
        };
        if !is_number(place.ty) {
            self.bad_operands(operator, &[place.ty]);
            return Expr::error(span);
        }
        let mut steps = Vec::new();
        if let Some((element, check)) = self.guard_terminator(place, &mut steps) {
            place = element;
            steps.push(check);
        }
        let update = self
            .make
            .increment(&self.types, place, wide(place.read(), place.read()));
        Expr {
            span,
            ..self.make.sequence(&steps, update)
        }
    }

    #[inline(never)]
    fn prefix(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([operator, operand], make, span) = (node.parts(), self.make, node.span());
        if operator.kind() == Kind::Minus && operand.text() == "2147483648" {
            return Expr::integer(i32::MIN.into(), INT, span);
        }
        let value = self.expression(operand);
        match operator.kind() {
            Kind::Not if value.ty == BOOL => make.not(value, span),
            Kind::Minus if is_number(value.ty) => {
                let widened = make.convert(&self.types, value, wide(value, value));
                make.convert(
                    &self.types,
                    make.negate(&self.types, widened, span),
                    value.ty,
                )
            }
            Kind::Delete if self.types.target(value.ty).is_some() => self.release(value, span),
            _ => {
                self.bad_operands(operator, &[value.ty]);
                Expr::error(span)
            }
        }
    }

    #[inline(never)]
    fn binary(&mut self, node: Node<'a>, left: Expr<'a>) -> Expr<'a> {
        let ([first, operator, second], make, span) = (node.parts(), self.make, node.span());
        let right = self.expression(second);
        let result = if let Some(op) = BinaryOp::written(operator.text()) {
            self.arithmetic(op, left, right, node)
        } else if let Some(relation) = Relation::written(operator.text()) {
            self.comparison(relation, left, right, node)
        } else {
            self.warn_of_mixed_logic(first, operator);
            ((left.ty, right.ty) == (BOOL, BOOL)).then(|| match operator.kind() {
                Kind::And => make.and(left, right, span),
                _ => make.or(left, right, span),
            })
        };
        result.unwrap_or_else(|| {
            let joins_text =
                operator.kind() == Kind::Plus && self.types.element_of(left.ty) == Some(CHAR);
            let error = self.bad_operands(operator, &[left.ty, right.ty]);
            if joins_text {
                error.help("`print` takes any number of arguments, and `String` has `concat`");
            }
            Expr::error(span)
        })
    }

    fn warn_of_mixed_logic(&mut self, left: Node<'a>, operator: Node<'a>) {
        let other = if operator.kind() == Kind::And {
            Kind::Or
        } else {
            Kind::And
        };
        if left.kind() == Kind::BinaryExpr && left.has(other) {
            let message =
                "`and` and `or` bind equally, so all that is to the left of this comes first";
            self.error(Code::SurprisingPrecedence, operator.span(), message)
                .fix(
                    "if that is meant, say so with parentheses",
                    left.span().at_start(),
                    "(",
                )
                .and_edit(left.span().at_end(), ")");
        }
    }

    fn arithmetic(
        &self,
        op: BinaryOp,
        left: Expr<'a>,
        right: Expr<'a>,
        node: Node,
    ) -> Option<Expr<'a>> {
        let ty = match (left.ty, right.ty) {
            (INT, INT) => INT,
            (INT | FLOAT, INT | FLOAT) => FLOAT,
            (INT | CHAR, INT | CHAR) => CHAR,
            _ => return None,
        };
        let (make, span) = (self.make, node.span());
        let [a, b] = [left, right].map(|it| make.convert(&self.types, it, wide(left, right)));
        if (op, ty) == (BinaryOp::Remainder, FLOAT) {
            return Some(make.native(Native::Fmod, &[a, b], FLOAT, span));
        }
        Some(make.convert(&self.types, make.binary(&self.types, op, a, b, span), ty))
    }

    fn comparison(
        &self,
        relation: Relation,
        left: Expr<'a>,
        right: Expr<'a>,
        node: Node,
    ) -> Option<Expr<'a>> {
        let both = |holds: &dyn Fn(TypeId) -> bool| holds(left.ty) && holds(right.ty);
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let [a, b] = if both(&is_number) {
            [left, right].map(|it| self.make.convert(&self.types, it, wide(left, right)))
        } else if is_equality
            && (both(&|ty| ty == BOOL) || both(&|ty| self.types.target(ty).is_some()))
        {
            [left, right]
        } else {
            return None;
        };
        Some(self.make.compare(&self.types, relation, a, b, node.span()))
    }
}
