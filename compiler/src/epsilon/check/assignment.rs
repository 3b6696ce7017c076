//! `=`, `+=` and its kin, `++` and `--`.

use epsilon_bytecode::Native;

use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Place, TypeId};

/// What can be assigned.
#[derive(Clone, Copy)]
enum Target<'a> {
    Place(&'a Place<'a>),
    Entry { table: Expr<'a>, key: Expr<'a> },
}

impl<'a> Checker<'a> {
    /// Unless its value is `used`, an assignment may have none.
    pub(super) fn assignment(&mut self, node: Node<'a>, used: bool) -> Operand<'a> {
        let ([left, operator, right], span) = (node.parts(), node.span());
        let (left, right) = (self.expression(left), self.expression(right));
        if self.array_of(left.ty()).is_some()
            && self.assigns_whole_array(operator.kind(), left, right, span)
        {
            return Operand::error(span);
        }
        let left = self.plain(left);
        let Some(target) = self.target(left) else {
            return Operand::error(span);
        };
        if let Some(operator) = operator.kind().without_assignment() {
            return self.update(target, left.ty(), operator, right, false, span);
        }
        let expr = match target {
            Target::Place(place) if self.is_record(place.ty) => {
                return self.assign_record(place, right, used, span);
            }
            Target::Place(place) => {
                let value = self.convert(right, place.ty);
                if used {
                    self.make.assign(place, value)
                } else {
                    self.make.store(place, value)
                }
            }
            Target::Entry { table, key } => {
                let value = self.convert(right, left.ty());
                let kept = self.temporary(left.ty(), span);
                let set = self.make.native(
                    Native::TableSet,
                    &[table, key, self.make.assign(kept, value)],
                    TypeId::VOID,
                    span,
                );
                self.make.sequence(&[set], kept.read())
            }
        };
        Operand::value(Expr { span, ..expr })
    }

    /// Reports an assignment to an array that cannot have been meant for its first element.
    fn assigns_whole_array(
        &mut self,
        operator: Kind,
        left: Operand<'a>,
        right: Operand<'a>,
        span: Span,
    ) -> bool {
        let (target, source) = (self.quote(left.span()), self.quote(right.span()));
        let is_text = right.ty() == TypeId::STRING
            || self.is_char_array(right.ty()) && operator == Kind::Assign;
        let help = if self.is_char_array(left.ty()) && is_text {
            let function = if operator == Kind::Assign {
                "strcpy"
            } else {
                "strcat"
            };
            format!(
                "declare `{target}` as a `String`, or `link string` and write `{function}({target}, {source})`"
            )
        } else if operator == Kind::Assign && self.array_of(right.ty()).is_some() {
            format!(
                "copy the elements in a loop, or only the first with `{target}[0] = {source}[0]`"
            )
        } else {
            return false;
        };
        self.error(
            Code::WholeArray,
            span,
            "an array cannot be assigned as a whole",
        )
        .help(help);
        true
    }

    fn target(&mut self, operand: Operand<'a>) -> Option<Target<'a>> {
        let span = operand.span();
        match (operand.role, operand.expr.kind) {
            _ if operand.is_error() => {}
            (Role::Variable | Role::Caught, ExprKind::Read(place)) => {
                return Some(Target::Place(place));
            }
            (
                Role::Entry,
                ExprKind::Call {
                    arguments: &[table, key],
                    ..
                },
            ) => return Some(Target::Entry { table, key }),
            (Role::Constant(declared), _) => {
                let (name, is_written) = (self.quote(span), declared != self.nowhere);
                let error = self.error(
                    Code::NotAssignable,
                    span,
                    format!("`{name}` is a constant, so it cannot be changed"),
                );
                if is_written {
                    error.related(declared, "it is declared here");
                }
                error.help("use a variable for a value that changes");
            }
            (Role::ArrayParameter(_), _) => {
                let name = self.quote(span);
                let element = self
                    .types
                    .target(operand.ty())
                    .map_or_else(String::new, |element| {
                        self.types.spell(self.types.innermost(element))
                    });
                self.error(Code::NotAssignable, span, format!("`{name}` is an array parameter, so it cannot be changed itself"))
                    .help(format!("write `{name}[0]` for its first element, or declare it as the pointer `{element} #{name}` to move it"));
            }
            (Role::StringByte, _) => {
                self.error(
                    Code::NotAssignable,
                    span,
                    "the characters of a `String` cannot be changed",
                )
                .help("build a new string with `substring` and `+`, or use a `char` array");
            }
            _ => {
                self.error(
                    Code::NotAssignable,
                    span,
                    "this is only a value, so it cannot be changed",
                )
                .help(
                    "a variable, an element, a member or `#pointer` can be; to compare, write `==`",
                );
            }
        }
        None
    }

    fn assign_record(
        &mut self,
        place: &'a Place<'a>,
        right: Operand<'a>,
        used: bool,
        span: Span,
    ) -> Operand<'a> {
        let (ty, right) = (place.ty, self.plain(right));
        if right.ty() != ty {
            return Operand::value(self.convert(right, ty));
        }
        let mut target = self.exactly(place);
        let mut steps = Vec::new();
        if used {
            let pointer = self.address(target);
            let (save, saved) = self.save(pointer);
            steps.push(save);
            target = self.make.deref(saved, ty, place.span);
        }
        let assignment = match right.expr.place() {
            Some(source) => {
                let source = self.copy_source(right, source);
                self.assign_copy(target, source)
            }
            None => self.assign_fresh(target, right.expr),
        };
        if !used {
            return Operand::value(Expr { span, ..assignment });
        }
        steps.push(assignment);
        let pointer = self.address(target);
        Operand {
            expr: self
                .make
                .deref(self.make.sequence(&steps, pointer), ty, span)
                .read(),
            role: Role::Temporary,
        }
    }

    pub(super) fn increment(
        &mut self,
        operand: Operand<'a>,
        operator: Node<'a>,
        gives_old: bool,
        span: Span,
    ) -> Operand<'a> {
        let operand = self.plain(operand);
        let Some(target) = self.target(operand) else {
            return Operand::error(span);
        };
        let (ty, word) = (operand.ty(), operator.text());
        if !(self.is_number(ty) || self.is_pointer(ty)) || ty == TypeId::BOOLEAN {
            self.error(
                Code::BadOperand,
                span,
                format!(
                    "`{word}` needs a number or a pointer, but this is {}",
                    self.show(ty)
                ),
            );
            return Operand::error(span);
        }
        let operator = if operator.kind() == Kind::PlusPlus {
            Kind::Plus
        } else {
            Kind::Minus
        };
        self.update(
            target,
            ty,
            operator,
            Operand::value(Expr::integer(1, TypeId::INT, span)),
            gives_old,
            span,
        )
    }

    fn update(
        &mut self,
        target: Target<'a>,
        ty: TypeId,
        operator: Kind,
        right: Operand<'a>,
        gives_old: bool,
        span: Span,
    ) -> Operand<'a> {
        if self.is_enum(ty) {
            let name = self.types.spell(ty);
            self.error(
                Code::BadOperand,
                span,
                format!(
                    "arithmetic on the enum `{name}` gives an `int`, which cannot be stored back"
                ),
            )
            .help(format!(
                "cast the result, like `x = ({name}) (x {} 1)`",
                operator.spelling()
            ));
            return Operand::error(span);
        }
        let compute = |checker: &mut Self, old: Expr<'a>| {
            let result = checker.binary(operator, [Operand::value(old), right], span);
            checker.convert(result, ty)
        };
        Operand::value(match target {
            Target::Place(place) => {
                let value = compute(
                    self,
                    Expr {
                        kind: ExprKind::Current,
                        ty,
                        span: place.span,
                    },
                );
                Expr {
                    kind: ExprKind::Update {
                        place,
                        value: self.make.boxed(value),
                        gives_old,
                    },
                    ty: value.ty,
                    span,
                }
            }
            Target::Entry { table, key } => {
                let ((save_table, table), (save_key, key)) = (self.save(table), self.save(key));
                let (save_old, old) =
                    self.save(
                        self.make
                            .native(Native::TableGetOrZero, &[table, key], ty, span),
                    );
                let new = compute(self, old);
                let (save_new, new) = self.save(new);
                let set =
                    self.make
                        .native(Native::TableSet, &[table, key, new], TypeId::VOID, span);
                self.make.sequence(
                    &[save_table, save_key, save_old, save_new, set],
                    if gives_old { old } else { new },
                )
            }
        })
    }
}
