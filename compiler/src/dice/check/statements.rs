//! Bodies and statements.

use super::{Dice, Node};
use crate::checker::Name;
use crate::diagnostics::Code;
use crate::dice::kind::Kind;
use crate::tree::{self, Block, Expr, FunctionId, Stmt, StmtKind, TypeId};

impl<'a> Dice<'a, '_> {
    pub(super) fn method_body(&mut self, function: FunctionId, block: Node<'a>) {
        self.begin_body(function, "this");
        let (body, method) = (self.scope(block), self.current());
        if method.result != TypeId::VOID && tree::can_complete(body.statements) {
            let message = format!(
                "`{}` can reach its end without returning a value",
                method.name.text
            );
            self.error(Code::MissingReturn, method.name.span, message)
                .related(body.end, "it ends here")
                .help("end every path with a `return`");
        }
        self.end_body(body);
    }

    /// A block, or a lone statement where a block could stand.
    fn scope(&mut self, node: Node<'a>) -> Block<'a> {
        let mut statements = Vec::new();
        self.scopes.enter();
        if node.kind() == Kind::Block {
            for statement in node.children().filter(|child| !child.is_token()) {
                self.statement(statement, &mut statements);
            }
        } else {
            self.statement(node, &mut statements);
        }
        self.scopes.leave();
        self.make.block(&statements, node.span().last_byte())
    }

    fn statement(&mut self, node: Node<'a>, out: &mut Vec<Stmt<'a>>) {
        let [first, second] = node.parts();
        let kind = match node.kind() {
            Kind::Block => StmtKind::Block(self.scope(node)),
            Kind::LocalDecl => self.declaration(node),
            Kind::ReturnStmt => self.return_statement(node, second),
            Kind::IfStmt => self.branches(node),
            Kind::WhileStmt => {
                let [_, _, condition, _, body] = node.parts();
                let (condition, body) = (self.condition(condition), self.loop_body(body));
                self.make.repeat(condition, body, None)
            }
            Kind::ForStmt => self.for_loop(node, out),
            Kind::JumpStmt if self.loops == 0 => {
                let message = format!("`{}` is outside any loop", first.text());
                self.error(Code::JumpOutsideLoop, first.span(), message);
                return;
            }
            Kind::JumpStmt if first.kind() == Kind::Break => StmtKind::Break,
            Kind::JumpStmt => StmtKind::Continue,
            _ if first.kind() == Kind::Semicolon => return,
            _ => StmtKind::Evaluate(self.make.boxed(self.expression(first))),
        };
        out.push(Stmt {
            kind,
            span: node.span(),
        });
    }

    fn declaration(&mut self, node: Node<'a>) -> StmtKind<'a> {
        let [ty, name] = node.parts();
        let (ty, name) = (self.value_type(ty), Name::of(name));
        let value = node
            .after(Kind::Assign)
            .map(|value| self.make.boxed(self.stored_value(value, ty)));
        // The object comes before the parameters, which may be hidden.
        let parameters = self.current().parameters.len();
        if let Some(first) = self
            .local(name.text)
            .filter(|local| local.0 as usize > parameters)
        {
            self.duplicate(name, self.variable(first).declared)
                .help("a local variable cannot hide another; choose another name");
        }
        StmtKind::Declare {
            local: self.declare_local(name, ty),
            value,
        }
    }

    fn return_statement(&mut self, node: Node<'a>, value: Node<'a>) -> StmtKind<'a> {
        let method = self.current();
        let message = match (value.kind(), method.result) {
            (Kind::Semicolon, TypeId::VOID) => return StmtKind::Return(&[]),
            (Kind::Semicolon, result) => {
                format!("`{}` must return {}", method.name.text, self.show(result))
            }
            (_, TypeId::VOID) => format!(
                "`{}` has no result, so it cannot return a value",
                method.name.text
            ),
            (_, result) => {
                return StmtKind::Return(self.make.slice(&[self.stored_value(value, result)]));
            }
        };
        self.type_error(&[method.result], Code::BadReturn, node.span(), message);
        StmtKind::Return(&[])
    }

    fn branches(&mut self, node: Node<'a>) -> StmtKind<'a> {
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for part in node.children().filter(|child| !child.is_token()) {
            if part.kind() == Kind::Branch {
                let [_, _, condition, _, body] = part.parts();
                arms.push((self.condition(condition), self.scope(body)));
            } else {
                otherwise = Some(self.make.boxed(self.scope(part)));
            }
        }
        StmtKind::If {
            arms: self.make.slice(&arms),
            otherwise,
        }
    }

    fn for_loop(&mut self, node: Node<'a>, out: &mut Vec<Stmt<'a>>) -> StmtKind<'a> {
        let [keyword, _, start, _, condition, _, update, _, body] = node.parts();
        let [start, condition, update] =
            [start, condition, update].map(|clause| clause.children().next());
        out.extend(start.map(|start| self.make.evaluate(self.expression(start))));
        let condition = match condition {
            Some(condition) => self.condition(condition),
            None => Expr::integer(1, TypeId::BOOLEAN, keyword.span()),
        };
        let update = update.map(|update| self.expression(update));
        let body = self.loop_body(body);
        self.make.repeat(condition, body, update)
    }

    fn loop_body(&mut self, node: Node<'a>) -> Block<'a> {
        self.loops += 1;
        let body = self.scope(node);
        self.loops -= 1;
        body
    }
}
