//! Statements.

use epsilon_bytecode::Native;

use super::{Node, Oexpl};
use crate::diagnostics::Code;
use crate::oexpl::kind::Kind;
use crate::source::Span;
use crate::tree::{Block, Expr, Stmt, StmtKind, TypeId};

impl<'a> Oexpl<'a, '_> {
    fn body(&mut self, node: Node<'a>, end: Node<'a>) -> Block<'a> {
        let statements: Vec<_> = node
            .children()
            .filter_map(|it| self.statement(it))
            .collect();
        self.make.block(&statements, end.span())
    }

    /// Gives nothing for a statement that does nothing.
    pub(super) fn statement(&mut self, node: Node<'a>) -> Option<Stmt<'a>> {
        let ([first, second, third, body, fifth, other, last], span) = (node.parts(), node.span());
        let make = self.make;
        let evaluate = |expr| StmtKind::Evaluate(make.boxed(expr));
        let kind = match (node.kind(), first.kind()) {
            (Kind::IfStmt, _) => StmtKind::If {
                arms: make.slice(&[(self.condition(second), self.body(body, fifth))]),
                otherwise: (fifth.kind() == Kind::Else).then(|| make.boxed(self.body(other, last))),
            },
            (Kind::WhileStmt, _) => {
                let condition = self.condition(second);
                self.loops += 1;
                let body = self.body(body, fifth);
                self.loops -= 1;
                self.make.repeat(condition, body, None)
            }
            (Kind::ReturnStmt, _) => {
                StmtKind::Return(make.slice(&[self.value_as(second, self.current().result)]))
            }
            (Kind::WordStmt, Kind::Break) if self.loops > 0 => StmtKind::Break,
            (Kind::WordStmt, Kind::Continue) if self.loops > 0 => StmtKind::Continue,
            (Kind::WordStmt, _) => return None,
            (Kind::AssignStmt, _) => evaluate(self.assignment(first, third)?),
            (Kind::WriteStmt, _) => evaluate(self.write(third, span)),
            (_, Kind::Read) => evaluate(self.read(third, span)?),
            (_, Kind::Delete) => evaluate(self.released(third, true, span)),
            _ => evaluate(self.expression(first)),
        };
        Some(Stmt { kind, span })
    }

    fn condition(&mut self, node: Node<'a>) -> Expr<'a> {
        let value = self.expression(node);
        if value.ty != TypeId::BOOLEAN {
            let message = format!(
                "a condition must be a comparison, but this is {}",
                self.show(value.ty)
            );
            self.type_error(&[value.ty], Code::TypeMismatch, value.span, message)
                .help("compare it with something, as in `n != 0`");
        }
        value
    }

    fn assignment(&mut self, target: Node<'a>, value: Node<'a>) -> Option<Expr<'a>> {
        let place = self.changed_place(target);
        let ty = place.map_or(TypeId::ERROR, |place| place.ty);
        let value = match (value.kind(), self.referent_if(ty, false)) {
            (Kind::AllocExpr, Some(record)) => self.new_object(record, None, value.span()),
            (Kind::AllocExpr, None) => {
                let message = format!(
                    "`alloc()` makes a record, but {} is needed here",
                    self.show(ty)
                );
                self.type_error(&[ty], Code::TypeMismatch, value.span(), message)
                    .help("assign it to a record; an object of class `C` is made by `new(C)`");
                return None;
            }
            _ => self.value_as(value, ty),
        };
        Some(self.make.store(place?, value))
    }

    fn read(&mut self, target: Node<'a>, span: Span) -> Option<Expr<'a>> {
        let place = self.changed_place(target)?;
        let native = match place.ty {
            TypeId::INT => Native::InputInt,
            TypeId::STRING => Native::InputLine,
            ty => return Some(self.refuse_transfer("read", ty, place.span)),
        };
        Some(
            self.make
                .store(place, self.make.native(native, &[], place.ty, span)),
        )
    }

    fn write(&mut self, node: Node<'a>, span: Span) -> Expr<'a> {
        let value = self.expression(node);
        match value.ty {
            TypeId::INT => {
                let arguments = [Expr::text(b"%d\n", span), Expr::text(b"i", span), value];
                self.make
                    .native(Native::Printf, &arguments, TypeId::VOID, span)
            }
            TypeId::STRING => self
                .make
                .native(Native::PrintLine, &[value], TypeId::VOID, span),
            ty => self.refuse_transfer("write", ty, value.span),
        }
    }

    fn refuse_transfer(&mut self, word: &str, ty: TypeId, span: Span) -> Expr<'a> {
        let message = format!(
            "`{word}` takes an `int` or a `str`, but this is {}",
            self.show(ty)
        );
        self.type_error(&[ty], Code::TypeMismatch, span, message);
        Expr::error(span)
    }

    /// `free` of a record, or with `is_class`, `delete` of an object.
    pub(super) fn released(&mut self, node: Node<'a>, is_class: bool, span: Span) -> Expr<'a> {
        let value = self.expression(node);
        if self.referent_if(value.ty, is_class).is_none() {
            let what = if is_class {
                "`delete` releases an object"
            } else {
                "`free` releases a record"
            };
            let message = format!("{what}, but this is {}", self.show(value.ty));
            self.type_error(&[value.ty], Code::TypeMismatch, value.span, message)
                .help("`free` goes with `alloc`, and `delete` with `new`");
        }
        self.release(value, span)
    }
}
