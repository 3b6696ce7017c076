//! `#`, `@`, indexing and pointer arithmetic.

use epsilon_bytecode::Native;

use super::operand::{Operand, Role};
use super::{Checker, Node, unparenthesised};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, ExprKind, Place, PlaceKind, Relation, TypeId, TypeKind};

impl<'a> Checker<'a> {
    pub(super) fn dereference(&mut self, operand: Operand<'a>, span: Span) -> Operand<'a> {
        if let Some(element) = self.first_element(operand) {
            return Operand {
                expr: Expr {
                    span,
                    ..element.expr
                },
                ..element
            };
        }
        match self.usable_pointer(operand, "#") {
            Some((pointer, target)) => {
                self.pointee(&operand, self.make.deref(pointer, target, span))
            }
            None => Operand::error(span),
        }
    }

    fn pointee(&self, pointer: &Operand<'a>, place: &'a Place<'a>) -> Operand<'a> {
        if let Role::ArrayParameter(_) = pointer.role {
            pointer.part(place)
        } else {
            Operand::variable(place)
        }
    }

    /// The operand as a pointer to something with a type, and that type; or `None` after an error.
    fn usable_pointer(
        &mut self,
        operand: Operand<'a>,
        operator: &str,
    ) -> Option<(Expr<'a>, TypeId)> {
        let pointer = self.as_reading_pointer(operand);
        match pointer.and_then(|pointer| self.types.target(pointer.ty)) {
            Some(TypeId::VOID) => {
                self.error(
                    Code::BadOperand,
                    operand.span(),
                    format!(
                        "`{operator}` cannot be used on {}, which points to no particular type",
                        self.show_operand(&operand)
                    ),
                )
                .help("cast it to another pointer type first, like `(int #) p`");
            }
            Some(target) => return pointer.zip(Some(target)),
            None if self.lacks_value(&operand) => {}
            None => {
                let (needs, help) = match operator {
                    "#" => (
                        "a pointer",
                        "declare a pointer like `int #p`; `@x` is a pointer to `x`",
                    ),
                    _ => (
                        "an array, a pointer, a `String` or a `hash`",
                        "an array is declared with its size, like `int a[10]`",
                    ),
                };
                self.error(
                    Code::BadOperand,
                    operand.span(),
                    format!(
                        "`{operator}` needs {needs}, but this is {}",
                        self.show_operand(&operand)
                    ),
                )
                .help(help);
            }
        }
        None
    }

    pub(super) fn address_of(&mut self, node: Node<'a>, span: Span) -> Operand<'a> {
        let inner = unparenthesised(node);
        let operand = if inner.kind() == Kind::IndexExpr {
            self.index(inner, false)
        } else {
            self.expression(node)
        };
        let (message, help) = match (operand.role, operand.expr.place()) {
            _ if operand.is_error() => return Operand::error(span),
            (Role::Variable | Role::Caught | Role::ArrayParameter(_), Some(place)) => {
                let target = self
                    .array_of(place.ty)
                    .map_or(place.ty, |(element, _)| element);
                return Operand::value(Expr {
                    kind: ExprKind::AddressOf {
                        place,
                        checked: false,
                    },
                    ty: self.pointer_to(target),
                    span,
                });
            }
            (Role::Constant(_), _) => (
                "`@` cannot take the address of a constant",
                "copy it into a variable, and take the address of that",
            ),
            (Role::Entry, _) => (
                "`@` cannot take the address of a value in a `hash`",
                "copy it into a variable, and store it back afterwards",
            ),
            (Role::StringByte, _) => (
                "`@` cannot take the address of a character of a `String`",
                "assign the string to a `char #` to read it through a pointer",
            ),
            _ => (
                "`@` needs a variable, but this is only a value",
                "store it in a variable, and take the address of that",
            ),
        };
        self.error(Code::NoAddress, span, message).help(help);
        Operand::error(span)
    }

    /// `accesses` is false under `@`, which checks nothing.
    pub(super) fn index(&mut self, node: Node<'a>, accesses: bool) -> Operand<'a> {
        let [whole, _, index] = node.parts();
        let whole = self.expression(whole);
        if index.kind() == Kind::BinaryExpr
            && index.has(Kind::Comma)
            && matches!(self.types[whole.ty()].kind, TypeKind::Array { element, .. } if self.array_of(element).is_some())
        {
            self.warning(
                Code::SurprisingPrecedence,
                index.span(),
                "only the index after the comma counts",
            )
            .help("give each index its own brackets, like `m[i][j]`");
        }
        let index = self.expression(index);
        self.element(whole, index, accesses, node.span())
    }

    #[inline(never)]
    fn element(
        &mut self,
        whole: Operand<'a>,
        index: Operand<'a>,
        accesses: bool,
        span: Span,
    ) -> Operand<'a> {
        let kind = if matches!(whole.role, Role::Shifted(_)) {
            TypeKind::Void
        } else {
            self.types[whole.ty()].kind
        };
        if let TypeKind::Table(value) = kind {
            let key = self.convert(index, TypeId::STRING);
            return Operand {
                expr: self
                    .make
                    .native(Native::TableGet, &[whole.expr, key], value, span),
                role: Role::Entry,
            };
        }
        if whole.is_error() {
            return Operand::error(span);
        }
        let index = self.integer(index, "an index");
        if let (TypeKind::Array { length, .. }, true) = (kind, accesses) {
            self.check_index(&index, length);
        }
        match (kind, whole.expr.place()) {
            (TypeKind::String, _) => Operand {
                expr: self
                    .make
                    .native(Native::StringAt, &[whole.expr, index], TypeId::CHAR, span),
                role: Role::StringByte,
            },
            (TypeKind::Array { element, .. }, Some(array)) => whole.part(self.make.place(
                PlaceKind::Element {
                    array,
                    index: self.make.boxed(index),
                },
                element,
                span,
            )),
            _ => {
                let Some((pointer, target)) = self.usable_pointer(whole, "[]") else {
                    return Operand::error(span);
                };
                let place = if accesses && self.is_extended(target) && index.constant() != Some(0) {
                    self.object_in_array(pointer, index, target, span)
                } else {
                    self.make.offset(pointer, index, target, span)
                };
                self.pointee(&whole, place)
            }
        }
    }

    /// `pointer[index]`, where objects of a subclass would be spaced differently. Of the two ends,
    /// the earlier is checked, since the later may lie just past the array.
    fn object_in_array(
        &mut self,
        pointer: Expr<'a>,
        index: Expr<'a>,
        class: TypeId,
        span: Span,
    ) -> &'a Place<'a> {
        let make = self.make;
        let ((save_pointer, pointer), (save_index, index)) =
            (self.save(Expr { span, ..pointer }), self.save(index));
        let element = self.address(make.offset(pointer, index, class, span));
        let [forward, backward] = [Relation::Greater, Relation::Less]
            .map(|relation| make.compare_with_zero(&self.types, relation, index));
        let check_start = make.conditional(
            forward,
            self.check_class(pointer, class, true),
            pointer,
            span,
        );
        let checked = make.conditional(
            backward,
            self.check_class(element, class, true),
            element,
            span,
        );
        make.deref(
            make.sequence(&[save_pointer, save_index, check_start], checked),
            class,
            span,
        )
    }

    /// `None` if the operands are not those of pointer arithmetic.
    pub(super) fn pointer_arithmetic(
        &mut self,
        op: BinaryOp,
        operands: [Operand<'a>; 2],
        span: Span,
    ) -> Option<Operand<'a>> {
        if !matches!(op, BinaryOp::Add | BinaryOp::Subtract) {
            return None;
        }
        let pointers = operands.map(|operand| match operand.role {
            Role::New(_) => None,
            _ => self
                .pointer_type(&operand)
                .filter(|&ty| self.types.target(ty) != Some(TypeId::VOID)),
        });
        let definite = operands.map(|operand| self.is_only_pointer(&operand));
        if op == BinaryOp::Subtract
            && pointers[0].is_some()
            && pointers[0] == pointers[1]
            && (definite[0] || definite[1])
        {
            let [left, right] = [
                self.as_reading_pointer(operands[0])?,
                self.as_reading_pointer(operands[1])?,
            ];
            return Some(Operand::value(Expr {
                kind: ExprKind::Distance(self.make.boxed(left), self.make.boxed(right)),
                ty: TypeId::INT,
                span,
            }));
        }
        // Beside a pointer, an array is its first element; beside an array, only an integer shifts it.
        let shifts = |side: usize| {
            let other = operands[1 - side];
            pointers[side].is_some()
                && self.is_integer(if definite[side] {
                    self.plain(other).ty()
                } else {
                    other.ty()
                })
        };
        let side = if op == BinaryOp::Add && shifts(1) && (definite[1] || !shifts(0)) {
            1
        } else {
            Some(0).filter(|_| shifts(0))?
        };
        let (base, count) = (operands[side], operands[1 - side]);
        if matches!(base.role, Role::Constant(_)) && !definite[side] {
            return None;
        }
        let pointer = self.as_reading_pointer(base)?;
        let pointer = self.shifted(op, pointer, count, side == 1, span)?;
        if definite[side] {
            return Some(Operand::value(pointer));
        }
        let plain = operands.map(|operand| self.plain(operand));
        let sum = self
            .pointer_arithmetic(op, plain, span)
            .map(|sum| sum.expr)
            .or_else(|| self.arithmetic(op, plain, span));
        Some(sum.map_or(Operand::value(pointer), |expr| Operand {
            expr,
            role: Role::Shifted(self.make.boxed(pointer)),
        }))
    }

    fn shifted(
        &mut self,
        op: BinaryOp,
        pointer: Expr<'a>,
        count: Operand<'a>,
        count_first: bool,
        span: Span,
    ) -> Option<Expr<'a>> {
        let mut count = self.integer(count, "an offset");
        if op == BinaryOp::Subtract {
            count = self.make.negate(
                &self.types,
                self.make.convert(&self.types, count, TypeId::LONG),
                count.span,
            );
        }
        let saved = (count_first && count.constant().is_none()).then(|| self.save(count));
        let place = self.make.offset(
            pointer,
            saved.map_or(count, |(_, count)| count),
            self.types.target(pointer.ty)?,
            span,
        );
        let moved = Expr {
            kind: ExprKind::AddressOf {
                place,
                checked: false,
            },
            ty: pointer.ty,
            span,
        };
        Some(
            self.make
                .sequence(saved.map(|(save, _)| save).as_slice(), moved),
        )
    }
}
