//! Function bodies and their statements.

use super::model::Function;
use super::operand::Operand;
use super::types::BOOL;
use super::{Checker, Node, counted, items};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::evo::loader::ModuleId;
use crate::tree::{self, Block, Expr, Locals, Stmt, StmtKind, TypeId, can_complete};

impl<'a> Checker<'a, '_> {
    pub(super) fn function_body(&mut self, index: usize) -> tree::Function<'a> {
        let function = self.functions[index];
        let Function {
            name,
            node,
            module,
            results,
            ..
        } = function;
        (self.body.locals, self.body.results) = (Locals::default(), results);
        self.body.scopes.enter();
        let parameters = node.child(Kind::Parameters).into_iter().flat_map(items);
        for (typed, &ty) in parameters.zip(function.parameters) {
            self.declare(typed.parts::<1>()[0], ty, false);
        }
        let is_defined = name.span().file == self.unit().file();
        let body = match node.child(Kind::Block).filter(|_| is_defined) {
            Some(block) => self.whole_body(function, block),
            None => {
                if is_defined && module != ModuleId::BUILT_IN {
                    self.error(Code::Expected, name.span(), "this function has no body")
                        .help("add one in `{ }`; only an interface file leaves it out");
                }
                self.make.block(&[], name.span())
            }
        };
        self.body.scopes.leave();
        let is_imported = module != ModuleId::BUILT_IN && module.0 + 1 < self.modules.len();
        tree::Function {
            name: if is_imported {
                self.qualified_name(module, name)
            } else {
                name.text()
            },
            declared: Some(name.span()).filter(|_| module != ModuleId::BUILT_IN),
            parameters: function.parameters.len() as u32,
            disposes_of_parameters: false,
            locals: self.make.slice(&self.body.locals.0),
            results: results.into(),
            body,
        }
    }

    pub(super) fn qualified_name(&self, module: ModuleId, name: Node) -> &'a str {
        (self.make).string(&format!("{}.{}", self.module_name(module), name.text()))
    }

    /// The body shares its scope with the parameters.
    fn whole_body(&mut self, function: Function, node: Node<'a>) -> Block<'a> {
        let body = self.statements(node);
        if !function.results.is_empty() && can_complete(body.statements) {
            let (name, results) = (function.name.text(), self.show_results(function.results));
            let message = format!("`{name}` can reach its end without returning {results}");
            self.error(Code::MissingReturn, body.end, message)
                .help("end every path with `return`");
        }
        body
    }

    fn statements(&mut self, node: Node<'a>) -> Block<'a> {
        let mut statements = Vec::new();
        for statement in items(node) {
            self.statement(statement, &mut statements);
        }
        self.make.block(&statements, node.span().last_byte())
    }

    fn block(&mut self, node: Node<'a>) -> Block<'a> {
        self.body.scopes.enter();
        let block = self.statements(node);
        self.body.scopes.leave();
        block
    }

    fn statement(&mut self, node: Node<'a>, out: &mut Vec<Stmt<'a>>) {
        let span = node.span();
        let kind = match node.kind() {
            Kind::Assignment => return self.assignment(node, out),
            Kind::Block => StmtKind::Block(self.block(node)),
            Kind::IfStmt => self.choice(node),
            Kind::WhileStmt => {
                let [_, condition, body] = node.parts();
                let condition = self.value_of_type(condition, BOOL);
                let body = self.loop_body(body);
                self.make.repeat(condition, body, None)
            }
            Kind::ForStmt => self.for_loop(node),
            Kind::ReturnStmt => self.leave(node),
            Kind::Break | Kind::Continue if self.body.loops == 0 => {
                let message = format!("`{}` is not inside a loop", node.text());
                self.error(Code::JumpOutsideLoop, span, message)
                    .help("`return` leaves a function");
                return;
            }
            Kind::Break => StmtKind::Break,
            Kind::Continue => StmtKind::Continue,
            _ => return self.effect(node, out),
        };
        out.push(Stmt { kind, span });
    }

    fn effect(&mut self, node: Node<'a>, out: &mut Vec<Stmt<'a>>) {
        if node.kind() != Kind::CallExpr {
            if !self.operand(node).has_error() {
                let help = match node.parts::<2>()[1].kind() {
                    Kind::Equal => "to assign, write `=`",
                    _ => {
                        "assign or return it; to go on in the next line, put the whole expression in `( )`"
                    }
                };
                self.error(Code::Misplaced, node.span(), "this value is not used")
                    .help(help);
            }
            return;
        }
        let call = self.call(node);
        match (call.results, call.operand) {
            (Some(results @ [_, _, ..]), _) => self.several_results(node.span(), results.len()),
            (_, Operand::Value(call) | Operand::Text(call)) => out.push(self.make.evaluate(call)),
            _ => {}
        }
    }

    fn choice(&mut self, node: Node<'a>) -> StmtKind<'a> {
        let mut arms = Vec::new();
        for branch in node.children_of(Kind::Branch) {
            let [_, condition, body] = branch.parts();
            arms.push((self.value_of_type(condition, BOOL), self.block(body)));
        }
        let otherwise = node.child(Kind::Block).map(|body| self.block(body));
        StmtKind::If {
            arms: self.make.slice(&arms),
            otherwise: otherwise.map(|block| self.make.boxed(block)),
        }
    }

    fn loop_body(&mut self, node: Node<'a>) -> Block<'a> {
        self.body.loops += 1;
        let body = self.block(node);
        self.body.loops -= 1;
        body
    }

    fn for_loop(&mut self, node: Node<'a>) -> StmtKind<'a> {
        let mut parts = node.children_of(Kind::ForPart);
        let [start, test, step] = [(); 3].map(|()| parts.next()?.children().next());
        let (span, mut outer, mut steps) = (node.span(), Vec::new(), Vec::new());
        self.body.scopes.enter();
        if let Some(start) = start {
            self.statement(start, &mut outer);
        }
        let always = Expr::integer(1, BOOL, span);
        let condition = test.map_or(always, |test| self.value_of_type(test, BOOL));
        if let Some(step) = step {
            self.body.scopes.enter();
            self.statement(step, &mut steps);
            self.body.scopes.leave();
        }
        let body = self.loop_body(node.child(Kind::Block).unwrap_or(node));
        self.body.scopes.leave();
        let kind = match steps[..] {
            [] => self.make.repeat(condition, body, None),
            [
                Stmt {
                    kind: StmtKind::Evaluate(update),
                    ..
                },
            ] => self.make.repeat(condition, body, Some(*update)),
            _ => self.loop_with_steps(condition, body, &steps, &mut outer),
        };
        outer.push(Stmt { kind, span });
        StmtKind::Block(self.make.block(&outer, body.end))
    }

    /// A loop's update is an expression, so steps that are statements start each later round.
    fn loop_with_steps(
        &mut self,
        condition: Expr<'a>,
        body: Block<'a>,
        steps: &[Stmt<'a>],
        before: &mut Vec<Stmt<'a>>,
    ) -> StmtKind<'a> {
        let (make, span) = (self.make, condition.span);
        let is_later = self.body.locals.temporary(make, BOOL, span);
        let [no, yes] = [0, 1].map(|bit| Expr::integer(bit, BOOL, span));
        before.push(make.evaluate(make.store(is_later, no)));
        let mut arms = vec![(is_later.read(), self.make.block(steps, span))];
        if condition.constant() != Some(1) {
            let leave = Stmt {
                kind: StmtKind::Break,
                span,
            };
            arms.push((make.not(condition, span), self.make.block(&[leave], span)));
        }
        let tests = arms.into_iter().map(|arm| StmtKind::If {
            arms: make.slice(&[arm]),
            otherwise: None,
        });
        let round = tests.chain([StmtKind::Block(body)]);
        let round: Vec<_> = round.map(|kind| Stmt { kind, span }).collect();
        let update = make.store(is_later, yes);
        self.make
            .repeat(yes, self.make.block(&round, body.end), Some(update))
    }

    fn leave(&mut self, node: Node<'a>) -> StmtKind<'a> {
        let written: Vec<_> = items(node).skip(1).collect();
        let results = self.body.results;
        if written.len() == results.len() {
            let values: Vec<_> = (written.into_iter().zip(results))
                .map(|(value, &ty)| self.value_of_type(value, ty))
                .collect();
            return StmtKind::Return(self.make.slice(&values));
        }
        let errors = self.diagnostics.error_count();
        for &value in &written {
            self.value_of_type(value, TypeId::ERROR);
        }
        if errors == self.diagnostics.error_count() {
            let (given, wanted) = (counted(written.len(), "value"), self.show_results(results));
            let message = format!("this returns {given}, but the function returns {wanted}");
            self.error(Code::BadReturn, node.span(), message)
                .help("return one value for each result type that follows the parameters");
        }
        StmtKind::Return(&[])
    }
}
