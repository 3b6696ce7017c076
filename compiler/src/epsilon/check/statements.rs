//! Blocks, `if`, jumps and exceptions.

use super::model::*;
use super::operand::Role;
use super::{Checker, Node, unparenthesised};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{Block, Catch, Expr, PlaceKind, Stmt, StmtKind, TypeId};

/// Where an open scope's statements start.
pub(super) struct Scope(usize);

impl<'a> Checker<'a> {
    pub(super) fn emit(&mut self, kind: StmtKind<'a>, span: Span) {
        self.pending.push(Stmt { kind, span });
    }

    pub(super) fn evaluate(&mut self, expr: Expr<'a>) {
        self.pending.push(self.make.evaluate(expr));
    }

    pub(super) fn defer(&mut self, action: Expr<'a>, always: bool) {
        self.emit(
            StmtKind::Defer {
                action: self.make.boxed(action),
                always,
            },
            action.span,
        );
    }

    /// A nameless boolean that is false from here on, and the step that makes it true.
    pub(super) fn flag(&mut self, span: Span) -> (Expr<'a>, Expr<'a>) {
        let place = self.temporary(TypeId::BOOLEAN, span);
        let [clear, set] = [0, 1].map(|value| {
            self.make
                .store(place, Expr::integer(value, TypeId::BOOLEAN, span))
        });
        self.evaluate(clear);
        (place.read(), set)
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        self.scopes.enter();
        self.local_types.enter();
        Scope(self.pending.len())
    }

    pub(super) fn close_scope(&mut self, Scope(start): Scope, end: Span) -> Block<'a> {
        self.warn_of_unused();
        self.scopes.leave();
        self.local_types.leave();
        let statements = self.make.slice(&self.pending[start..]);
        self.pending.truncate(start);
        Block { statements, end }
    }

    /// The body of `owner`, as a scope.
    pub(super) fn block(&mut self, owner: Node<'a>) -> Block<'a> {
        let scope = self.open_scope();
        let end = self.statements(owner);
        self.close_scope(scope, end)
    }

    /// Checks the body of `owner` into the open scope, and gives the place where it ends.
    fn statements(&mut self, owner: Node<'a>) -> Span {
        let Some(body) = owner.child(Kind::Body) else {
            return owner.span().at_end();
        };
        self.sequence(body.children());
        self.closing_word(body.span().at_end())
    }

    /// The `end`, `else` or the like that follows a body, where reports say its variables ended.
    fn closing_word(&self, after: Span) -> Span {
        let end = self.sources.file(after.file).line_around(after.end).1;
        let line = self.sources.text(Span {
            end: end.max(after.end),
            ..after
        });
        let rest = line.trim_start();
        let start = after.end + (line.len() - rest.len()) as u32;
        let end = start + rest.bytes().take_while(u8::is_ascii_alphabetic).count() as u32;
        Span {
            start,
            end,
            ..after
        }
    }

    pub(super) fn statement(&mut self, node: Node<'a>) {
        let check: fn(&mut Self, Node<'a>) = match node.kind() {
            Kind::Newline | Kind::Error | Kind::FunctionDecl | Kind::ClassDecl => return,
            Kind::VariableDecl => Self::local_variables,
            Kind::RecordDecl | Kind::EnumDecl | Kind::AliasDecl => Self::local_type,
            Kind::IfStmt => Self::if_statement,
            Kind::SwitchStmt => Self::switch_statement,
            Kind::WhileStmt | Kind::DoStmt => Self::conditional_loop,
            Kind::ForStmt => Self::for_statement,
            Kind::TryStmt => Self::try_statement,
            Kind::BreakStmt | Kind::ContinueStmt => Self::jump,
            Kind::ReturnStmt => Self::return_statement,
            Kind::ThrowStmt => Self::throw_statement,
            Kind::DeleteStmt => Self::delete_statement,
            Kind::BlockStmt => |checker, node| {
                let block = checker.block(node);
                checker.emit(StmtKind::Block(block), node.span());
            },
            _ => |checker, node| {
                let expr = checker.effect(node);
                checker.check_effect(node, &expr);
                checker.evaluate(expr);
            },
        };
        check(self, node);
    }

    /// The condition of `owner`.
    pub(super) fn condition(&mut self, owner: Node<'a>) -> Expr<'a> {
        let Some(node) = owner
            .child(Kind::Condition)
            .and_then(|condition| condition.children().next())
        else {
            return Expr::error(owner.span());
        };
        let operand = self.expression(node);
        if node.kind() == Kind::AssignExpr
            && let Some(equals) = node.child(Kind::Assign).filter(|_| !operand.is_error())
        {
            if !self.is_number(operand.ty()) && !self.is_pointer(operand.ty()) {
                self.error(
                    Code::TypeMismatch,
                    equals.span(),
                    "`=` assigns; a condition compares with `==`",
                )
                .replace_with("==");
                return Expr::error(node.span());
            }
            self.warning(
                Code::AssignmentAsCondition,
                equals.span(),
                "this condition assigns, and does not compare",
            )
            .help("if you mean to assign, put the assignment in parentheses")
            .fix("to compare, write `==`", equals.span(), "==");
        }
        self.truth(operand)
    }

    fn if_statement(&mut self, node: Node<'a>) {
        let mut arms = smallvec::SmallVec::<[_; 2]>::new();
        let outside = self.body.is_ruled_out;
        let mut is_settled = outside;
        for branch in node.children_of(Kind::Branch) {
            let condition = self.condition(branch);
            let holds = condition.constant().map(|value| value != 0);
            self.body.is_ruled_out = is_settled || holds == Some(false);
            arms.push((condition, self.block(branch)));
            is_settled |= holds == Some(true);
            self.body.is_ruled_out = is_settled;
        }
        let otherwise = node
            .has(Kind::Else)
            .then(|| self.make.boxed(self.block(node)));
        self.body.is_ruled_out = outside;
        self.emit(
            StmtKind::If {
                arms: self.make.slice(&arms),
                otherwise,
            },
            node.span(),
        );
    }

    fn jump(&mut self, node: Node<'a>) {
        let breaks = node.kind() == Kind::BreakStmt;
        if self.body.loops == 0 && !(breaks && self.body.switches > 0) {
            let message = if breaks {
                "`break` must be inside a loop or a `switch`"
            } else {
                "`continue` must be inside a loop"
            };
            self.error(Code::JumpOutsideLoop, node.span(), message)
                .help("to leave the function, write `return`");
            return;
        }
        self.emit(
            if breaks {
                StmtKind::Break
            } else {
                StmtKind::Continue
            },
            node.span(),
        );
    }

    fn return_statement(&mut self, node: Node<'a>) {
        let (Some(id), span) = (self.body.id, node.span()) else {
            return;
        };
        let Signature { parameters, result } = self.signature(id);
        let operand = node.after(Kind::Return).map(|value| self.expression(value));
        let (name, declared) = (self.function(id).short_name(), self.function(id).span());
        let kind = match (operand, result) {
            (None, TypeId::VOID | TypeId::ERROR) => StmtKind::Return(&[]),
            (None, _) => {
                self.error(
                    Code::BadReturn,
                    span,
                    format!("`{name}` must return a value of type {}", self.show(result)),
                )
                .help("write the value after `return`");
                StmtKind::Return(&[])
            }
            (Some(operand), TypeId::VOID)
                if matches!(operand.ty(), TypeId::VOID | TypeId::ERROR) =>
            {
                self.evaluate(operand.expr);
                StmtKind::Return(&[])
            }
            (Some(operand), TypeId::VOID) => {
                self.missing_values.untyped.insert(id);
                let help = match self.body.kind {
                    FunctionKind::Constructor | FunctionKind::Destructor => {
                        "a constructor or destructor never does; write `return` alone".to_owned()
                    }
                    _ => format!(
                        "add `as {}` after its parameters, or write `return` alone",
                        self.types.spell(self.plain(operand).ty())
                    ),
                };
                self.error(
                    Code::BadReturn,
                    operand.span(),
                    format!("`{name}` returns nothing, but this gives a value"),
                )
                .related(declared, "it has no return type")
                .help(help);
                StmtKind::Return(&[])
            }
            (Some(operand), _) => {
                let first_local = parameters.len() + usize::from(self.body.has_this);
                let traits = self.traits(result);
                let moves = operand.ty() == result
                    && (self.types.has_destructor(result) || traits.needs_copying);
                match operand.expr.place().map(|place| place.kind) {
                    Some(PlaceKind::Local(local)) if moves && local.0 as usize >= first_local => {
                        StmtKind::ReturnLocal(local)
                    }
                    _ => {
                        let value = self.convert(operand, result);
                        self.check_returned(&value);
                        StmtKind::Return(self.make.slice(&[value]))
                    }
                }
            }
        };
        self.emit(kind, span);
    }

    fn throw_statement(&mut self, node: Node<'a>) {
        let Some(thrown) = node.after(Kind::Throw) else {
            return self.emit(StmtKind::Rethrow(None), node.span());
        };
        let operand = self.expression(unparenthesised(thrown));
        let kind = match (operand.role, operand.expr.place()) {
            _ if self.lacks_value(&operand) => StmtKind::Rethrow(None),
            _ if self.array_of(operand.ty()).is_some() => {
                self.error(Code::BadOperand, thrown.span(), "an array cannot be thrown")
                    .help("throw one of its elements, a `String`, or a record that holds it");
                StmtKind::Rethrow(None)
            }
            (Role::Caught, Some(place)) if self.is_class(place.ty) => {
                StmtKind::Rethrow(Some(self.make.boxed(self.address(place))))
            }
            _ => StmtKind::Throw(self.make.boxed(self.owned(operand))),
        };
        self.emit(kind, node.span());
    }

    fn try_statement(&mut self, node: Node<'a>) {
        let body = self.make.boxed(self.block(node));
        let mut catches: Vec<Catch<'a>> = Vec::new();
        for clause in node.children_of(Kind::CatchClause) {
            let catch = self.catch_clause(clause);
            if let Some(earlier) = catches
                .iter()
                .find(|earlier| self.catches_all_of(earlier.ty, catch.ty))
            {
                self.warning(
                    Code::UnreachableHandler,
                    catch.span,
                    "this `catch` can never run",
                )
                .related(
                    earlier.span,
                    "this one comes first, and takes everything that it would",
                )
                .help("put the more specific `catch` first");
            }
            catches.push(catch);
        }
        self.emit(
            StmtKind::Try {
                body,
                catches: self.make.slice(&catches),
            },
            node.span(),
        );
    }

    fn catch_clause(&mut self, clause: Node<'a>) -> Catch<'a> {
        let [keyword] = clause.parts();
        let written = clause.child(Kind::Type);
        let ty = written.map(|written| {
            let ty = self.written_type(written);
            if self.array_of(ty).is_some() {
                self.error(
                    Code::BadType,
                    written.span(),
                    "an array is never thrown, so it cannot be caught",
                );
            }
            self.not_void(ty, written.span())
        });
        let scope = self.open_scope();
        let pointer = clause
            .child(Kind::Name)
            .zip(ty)
            .map(|(name, ty)| self.declare_local(name, ty, LocalKind::Caught, false));
        let end = self.statements(clause);
        Catch {
            ty,
            pointer,
            body: self.close_scope(scope, end),
            span: keyword.span().to(written.unwrap_or(keyword).span()),
        }
    }

    fn catches_all_of(&self, earlier: Option<TypeId>, later: Option<TypeId>) -> bool {
        match (earlier, later) {
            (None, _) => true,
            (_, None | Some(TypeId::ERROR)) => false,
            (Some(earlier), Some(later)) => {
                let (earlier, later) = self
                    .types
                    .target(earlier)
                    .zip(self.types.target(later))
                    .unwrap_or((earlier, later));
                self.types.distance(later, earlier).is_some()
            }
        }
    }
}
