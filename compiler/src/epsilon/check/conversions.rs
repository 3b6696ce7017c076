//! Conversions: those of assignment, and casts.

use epsilon_bytecode::Native;

use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Relation, TypeId};

/// Further than any superclass can be.
pub(super) const VOID_DISTANCE: usize = crate::limits::NESTING as usize + 1;

impl<'a> Checker<'a> {
    /// How far a pointer is from another type that it converts to, if it does.
    pub(super) fn pointer_distance(&self, from: TypeId, to: TypeId) -> Option<usize> {
        match (self.types.target(from)?, self.types.target(to)?) {
            _ if from == to => Some(0),
            (TypeId::VOID, _) | (_, TypeId::VOID) => Some(VOID_DISTANCE),
            (from, to) => self.types.distance(from, to),
        }
    }

    /// The operand as a value of type `to`, converted as in assignment.
    pub(super) fn convert(&mut self, operand: Operand<'a>, to: TypeId) -> Expr<'a> {
        self.try_convert(operand, to).unwrap_or_else(|| {
            self.mismatch(operand, to);
            Expr::error(operand.span())
        })
    }

    pub(super) fn try_convert(&mut self, operand: Operand<'a>, to: TypeId) -> Option<Expr<'a>> {
        let (from, span) = (operand.ty(), operand.span());
        if from == TypeId::ERROR || to == TypeId::ERROR {
            return Some(Expr::error(span));
        }
        if self.is_number(from) && self.is_number(to) && (from == to || !self.is_enum(to)) {
            return Some(self.make.convert(&self.types, operand.expr, to));
        }
        let pointer = self.pointer_type(&operand);
        if pointer.is_some_and(|pointer| self.pointer_distance(pointer, to).is_some()) {
            let pointer = self.as_pointer(operand)?;
            return Some(self.make.convert(&self.types, pointer, to));
        }
        if to == TypeId::STRING
            && pointer.and_then(|pointer| self.types.target(pointer)) == Some(TypeId::CHAR)
        {
            let arguments = [self.as_reading_pointer(operand)?, self.array_size(&operand)];
            return Some(
                self.make
                    .native(Native::StringFromText, &arguments, to, span),
            );
        }
        if let Some(element) = self.first_element(operand) {
            return self.try_convert(element, to);
        }
        match (from, self.types.target(to)) {
            (TypeId::STRING, Some(TypeId::CHAR | TypeId::VOID)) => Some(match operand.expr.kind {
                ExprKind::Text(_) => Expr {
                    ty: to,
                    ..operand.expr
                },
                _ => self
                    .make
                    .native(Native::StringView, &[operand.expr], to, span),
            }),
            _ if from == to && self.is_record(to) => Some(self.fresh(operand)),
            _ if from == to => Some(operand.expr),
            _ if to == TypeId::BOOLEAN && self.is_pointer(from) => {
                Some(self.make.convert(&self.types, operand.expr, to))
            }
            _ => None,
        }
    }

    /// How many elements the operand has if it is an array, or else -1, as natives take it.
    pub(super) fn array_size(&self, operand: &Operand<'a>) -> Expr<'a> {
        let length = self
            .array_of(operand.ty())
            .map_or(-1, |(_, length)| length.into());
        Expr::integer(length, TypeId::INT, operand.span())
    }

    /// The type to name in a message about the operand.
    pub(super) fn show_operand(&self, operand: &Operand<'a>) -> String {
        match operand.role {
            Role::Null => "`NULL`".to_owned(),
            _ => self.show(operand.ty()),
        }
    }

    #[cold]
    fn mismatch(&mut self, operand: Operand<'a>, to: TypeId) {
        if self.lacks_value(&operand) {
            return;
        }
        let (from, span) = (operand.ty(), operand.span());
        let (wanted, found) = (self.show(to), self.show_operand(&operand));
        let class = |checker: &Self, ty| {
            Some(checker.types.target(ty).unwrap_or(ty)).filter(|&ty| checker.is_class(ty))
        };
        if class(self, from).is_some_and(|class| self.lacks_ancestor(class)) {
            return;
        }
        if self.is_class(from) && self.types.distance(from, to).is_some() {
            let base = self.types.spell(to);
            self.error(Code::Slicing, span, format!("a {found} cannot be copied into a {wanted}: the rest of it would be lost"))
                .help(format!("use a pointer, which can point to any subclass: `{base} #p = @object`, or `{base} #p = new ...`"));
            return;
        }
        let shown_from =
            if matches!(operand.role, Role::New(_) | Role::Shifted(_)) && self.is_pointer(to) {
                self.pointer_type(&operand)
            } else {
                None
            };
        let found = shown_from.map_or(found, |ty| self.show(ty));
        let advice = self.conversion_advice(&operand, to);
        let error = self.error(
            Code::TypeMismatch,
            span,
            format!("expected {wanted}, but this is {found}"),
        );
        match advice {
            Some(Advice::Help(text)) => error.help(text),
            Some(Advice::Wrap {
                title,
                before,
                after,
            }) => error
                .fix(title, span.at_start(), before)
                .and_edit(span.at_end(), after),
            Some(Advice::Replace(text)) => error.replace_with(&text),
            None => error,
        };
    }

    /// What to write to make the operand a `to`, if that is plain.
    pub(super) fn conversion_advice(
        &mut self,
        operand: &Operand<'a>,
        to: TypeId,
    ) -> Option<Advice> {
        let (from, text) = (operand.ty(), self.sources.text(operand.span()));
        let simple = text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_.'".contains(&byte));
        let prefix = |title: &str, before: String| Advice::Wrap {
            title: title.to_owned(),
            before: if simple { before } else { before + "(" },
            after: if simple { "" } else { ")" },
        };
        let spelt = self.types.spell(to);
        let cast = || {
            prefix(
                &format!("convert it with the cast `({spelt})`"),
                format!("({spelt}) "),
            )
        };
        Some(match (from, to) {
            _ if self.is_number(from) && self.is_number(to) => cast(),
            _ if self.is_pointer(to) && operand.is_literal(TypeId::INT) && operand.expr.constant() == Some(0) => Advice::Replace("NULL".to_owned()),
            _ if self.types.target(to) == Some(from) && matches!(operand.role, Role::Variable | Role::Caught) => prefix("take its address with `@`", "@".to_owned()),
            _ if self.types.target(from) == Some(to) => prefix("get what it points to with `#`", "#".to_owned()),
            _ if self.is_pointer(from) && self.is_pointer(to) => cast(),
            (_, TypeId::STRING) if matches!(operand.role, Role::Null) => Advice::Replace("\"\"".to_owned()),
            (_, TypeId::STRING) if self.is_number(from) => prefix("make text of it by joining it to a string", "\"\" + ".to_owned()),
            (TypeId::STRING, TypeId::CHAR) => Advice::Help("a `char` is written in single quotes, like `'a'`; `text[0]` is the first one of a string".to_owned()),
            (TypeId::STRING, TypeId::INT | TypeId::LONG | TypeId::FLOAT | TypeId::DOUBLE) => {
                Advice::Help("if the text spells a number, read it with `.toInt()`, `.toLong()` or `.toDouble()`".to_owned())
            }
            _ => return None,
        })
    }

    /// An `int` or a `long` from an operand of any integer type.
    pub(super) fn integer(&mut self, operand: Operand<'a>, what: &str) -> Expr<'a> {
        let operand = self.plain(operand);
        if self.is_integer(operand.ty()) {
            return self
                .make
                .convert(&self.types, operand.expr, promoted(operand.ty()));
        }
        if !self.lacks_value(&operand) {
            let (found, is_real) = (self.show_operand(&operand), self.is_number(operand.ty()));
            let error = self.error(
                Code::TypeMismatch,
                operand.span(),
                format!("{what} must be an integer, but this is {found}"),
            );
            if is_real {
                error.help("the cast `(int)` drops the fraction");
            }
        }
        Expr::error(operand.span())
    }

    /// Whether the operand is not zero.
    pub(super) fn truth(&mut self, operand: Operand<'a>) -> Expr<'a> {
        if let Some(truth) = self.try_convert(operand, TypeId::BOOLEAN) {
            return truth;
        }
        if !self.lacks_value(&operand) {
            let (found, is_text) = (self.show_operand(&operand), operand.ty() == TypeId::STRING);
            self.error(
                Code::TypeMismatch,
                operand.span(),
                format!("a value of type {found} is neither true nor false"),
            )
            .help(if is_text {
                "compare it, like `text != \"\"` or `text == \"yes\"`"
            } else {
                "a condition is a comparison, a number or a pointer"
            });
        }
        Expr::error(operand.span())
    }

    pub(super) fn cast(&mut self, node: Node<'a>) -> Operand<'a> {
        let (Some(written), Some(value)) = (node.child(Kind::Type), node.children().last()) else {
            return Operand::error(node.span());
        };
        let to = self.written_type(written);
        let operand = self.expression(value);
        Operand::value(Expr {
            span: node.span(),
            ..self.cast_to(operand, to, node.span())
        })
    }

    fn cast_to(&mut self, operand: Operand<'a>, to: TypeId, span: Span) -> Expr<'a> {
        if self.lacks_value(&operand) {
            return Expr::error(span);
        }
        if self.is_pointer(to)
            && let Some(pointer) = self.as_pointer(operand)
        {
            return self.cast_pointer(Expr { span, ..pointer }, to);
        }
        let plain = self.plain(operand);
        let from = plain.ty();
        if self.is_number(from) && self.is_number(to)
            || self.is_pointer(from) && matches!(to, TypeId::INT | TypeId::LONG)
        {
            return self.make.convert(&self.types, plain.expr, to);
        }
        if !self.is_record(to)
            && let Some(value) = self.try_convert(operand, to)
        {
            return value;
        }
        let help = match self.conversion_advice(&plain, to) {
            _ if self.is_pointer(to) && self.is_number(from) => "a number never becomes a pointer; pointers come from `@`, `new` and `NULL`".to_owned(),
            _ if to == TypeId::STRING => "to make text of a number, join it to a string: `\"\" + n`".to_owned(),
            Some(Advice::Help(text)) => text,
            _ => "a cast turns a number into another kind of number, or a pointer into another pointer".to_owned(),
        };
        self.error(
            Code::BadCast,
            span,
            format!(
                "{} cannot be cast to {}",
                self.show_operand(&plain),
                self.show(to)
            ),
        )
        .help(help);
        Expr::error(span)
    }

    /// A cast to a subclass is checked, and lets `NULL` pass.
    fn cast_pointer(&mut self, pointer: Expr<'a>, to: TypeId) -> Expr<'a> {
        let targets = self.types.target(to).zip(self.types.target(pointer.ty));
        let Some((subclass, _)) = targets
            .filter(|&(to, from)| self.types.distance(to, from).is_some_and(|steps| steps > 0))
        else {
            return self.make.convert(&self.types, pointer, to);
        };
        let (save, saved) = self.save(self.make.convert(&self.types, pointer, to));
        let is_null = self
            .make
            .compare_with_zero(&self.types, Relation::Equal, saved);
        self.make.sequence(
            &[save],
            self.make.conditional(
                is_null,
                saved,
                self.check_class(saved, subclass, false),
                pointer.span,
            ),
        )
    }
}

pub(super) enum Advice {
    Help(String),
    Wrap {
        title: String,
        before: String,
        after: &'static str,
    },
    Replace(String),
}

/// The type in which a number of type `ty` is computed with.
pub(super) fn promoted(ty: TypeId) -> TypeId {
    if matches!(ty, TypeId::LONG | TypeId::FLOAT | TypeId::DOUBLE) {
        ty
    } else {
        TypeId::INT
    }
}

/// The type in which two numbers are computed with together.
pub(super) fn common_number(left: TypeId, right: TypeId) -> TypeId {
    [TypeId::DOUBLE, TypeId::FLOAT, TypeId::LONG]
        .into_iter()
        .find(|&wide| left == wide || right == wide)
        .unwrap_or(TypeId::INT)
}
