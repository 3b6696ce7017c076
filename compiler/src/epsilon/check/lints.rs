//! Warnings about code that is allowed, but can hardly be what was meant.

use epsilon_bytecode::Native;

use super::{Checker, Node, unparenthesised};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::tree::{Block, Callee, Expr, ExprKind, LocalId, PlaceKind, TypeId, can_complete};

impl<'a> Checker<'a> {
    /// Watches a local variable that has just been bound. Making an object may be its whole purpose.
    pub(super) fn expect_use(&mut self, name: Node<'a>, ty: TypeId) {
        let ty = self.types.innermost(ty);
        let acts = self.is_record(ty)
            && (self.traits(ty).needs_construction || self.types.has_destructor(ty));
        let symbol = self.symbol(name);
        if let Some(binding) = self.scopes.get_mut(symbol) {
            binding.awaits_use = !acts;
        }
    }

    /// Is called as the innermost scope ends.
    pub(super) fn warn_of_unused(&mut self) {
        let unused = self.scopes.innermost().filter(|it| it.awaits_use);
        for name in unused.map(|it| it.name).collect::<Vec<_>>() {
            self.warning(
                Code::UnusedVariable,
                name.span(),
                format!("`{}` is never used", name.text()),
            )
            .help("remove it, or look for a place where another name was written instead");
        }
    }

    /// Checks a run of statements, and warns of the first that can never run.
    pub(super) fn sequence(&mut self, statements: impl Iterator<Item = Node<'a>>) {
        // The statement before, and where its part of the typed tree starts.
        let mut previous: Option<(Node<'a>, usize)> = None;
        let mut is_reachable = true;
        for statement in statements.filter(|it| it.kind() != Kind::Newline) {
            if let Some((before, start)) = previous.filter(|_| is_reachable)
                && !can_complete(&self.pending[start..])
            {
                is_reachable = false;
                self.warn_of_unreachable(statement, before);
            }
            previous = Some((statement, self.pending.len()));
            self.statement(statement);
        }
    }

    #[cold]
    fn warn_of_unreachable(&mut self, statement: Node<'a>, before: Node<'a>) {
        use Kind::*;
        let (note, help) = match (before.kind(), statement.kind()) {
            // Careful programmers end each `case` and each function so, whatever comes before.
            (_, BreakStmt) => return,
            (ReturnStmt | BreakStmt | ContinueStmt, _) => {
                ("this leaves first", "move it above that line, or remove it")
            }
            (_, ReturnStmt) => return,
            (WhileStmt | DoStmt, _) => (
                "this loop never goes on to the next line",
                "leave the loop with `break`, or give it a condition that can be false",
            ),
            _ => (
                "every path through this leaves first",
                "move it above that, or remove it",
            ),
        };
        self.warning(
            Code::UnreachableStatement,
            statement.span(),
            "this statement can never run",
        )
        .related(before.span(), note)
        .help(help);
    }

    pub(super) fn check_index(&mut self, index: &Expr<'a>, length: u32) {
        if let Some(value) = index.constant().filter(|_| index.ty != TypeId::ERROR)
            && !(0..i64::from(length)).contains(&value)
            && !self.body.is_ruled_out
        {
            let message = format!(
                "index {value} is outside this array, so it will throw `OutofBoundArrayException`"
            );
            self.warning(Code::IndexOutOfRange, index.span, message)
                .help(format!(
                    "the array's length is {length}, so use an index from 0 to {}",
                    length - 1
                ));
        }
    }

    pub(super) fn check_returned(&mut self, value: &Expr<'a>) {
        let Some(local) = local_behind(value).filter(|_| self.is_pointer(value.ty)) else {
            return;
        };
        let variable = self.body.locals.0[local.0 as usize];
        let message = format!(
            "this returns a pointer to `{}`, which ends when the function returns",
            variable.name
        );
        self.warning(Code::ReturnedLocalAddress, value.span, message)
            .related(variable.declared, "it belongs to this call of the function")
            .help(
                "return the value itself, or a block made with `new`, which lasts until `delete`",
            );
    }

    /// `body` is that of `clause`.
    pub(super) fn check_fall_through(
        &mut self,
        clause: Node<'a>,
        body: &Block<'a>,
        next: Node<'a>,
    ) {
        let statements = |clause: Node<'a>| {
            let lines = clause
                .child(Kind::Body)
                .into_iter()
                .flat_map(Node::children);
            lines.filter(|it| it.kind() != Kind::Newline)
        };
        let Some(last) = statements(clause).last().map(Node::span) else {
            return;
        };
        let leaves_at_once = statements(next)
            .next()
            .is_some_and(|it| it.kind() == Kind::BreakStmt);
        if leaves_at_once || !can_complete(body.statements) {
            return;
        }
        let [label, next_label] = [clause, next].map(|it| it.parts::<1>()[0].span());
        let comments = self
            .sources
            .text(last.at_end().to(next_label.at_start()))
            .to_ascii_lowercase();
        if comments.contains("fall") && (comments.contains("through") || comments.contains("thru"))
        {
            return;
        }
        let line = self.sources.whole_lines(last.at_start());
        let indent: String = self
            .sources
            .text(line)
            .chars()
            .take_while(|it| it.is_whitespace())
            .collect();
        let end = self.sources.whole_lines(last).at_end();
        let ending = self.sources.file(end.file).line_ending();
        self.warning(
            Code::FallThrough,
            label,
            "this case has no `break`, so it runs on into the next",
        )
        .related(next_label, "this one will run too")
        .help("if you mean that, end the case with the comment `// fall through`")
        .fix(
            "to stop here, add `break`",
            end,
            format!("{ending}{indent}break"),
        );
    }

    /// `value` is that of `statement`, which is an expression.
    pub(super) fn check_effect(&mut self, statement: Node<'a>, value: &Expr<'a>) {
        use Kind::*;
        let node = unparenthesised(statement);
        let operator = match node.kind() {
            AssignExpr | PostfixExpr | ConditionalExpr | NewExpr => return,
            CallExpr => return self.check_text_is_kept(node, value),
            CastExpr if value.ty == TypeId::VOID => return,
            PrefixExpr => node.parts::<1>()[0],
            BinaryExpr => node.parts::<2>()[1],
            _ => node,
        };
        if matches!(operator.kind(), PlusPlus | MinusMinus | And | Or | Comma) {
            return;
        }
        let (span, symbol) = (operator.span(), operator.kind().spelling());
        let warning = self.warning(
            Code::NoEffect,
            statement.span(),
            "this works out a value, and does nothing with it",
        );
        match (node.kind(), operator.kind()) {
            (BinaryExpr, Equal) => warning.fix("`==` compares; to assign, write `=`", span, "="),
            (BinaryExpr, Plus | Minus | Star | Slash | Percent)
                if node.parts::<1>()[0].kind() == Name =>
            {
                warning.fix(
                    format!("to change the variable, write `{symbol}=`"),
                    span,
                    format!("{symbol}="),
                )
            }
            (PrefixExpr, Plus | Minus) => {
                warning.help("if this line continues the one above, end that one with ` _`")
            }
            (PrefixExpr, Pound) if node.has(PostfixExpr) => warning
                .help("`#p++` moves the pointer; to change what it points to, write `(#p)++`"),
            _ => {
                warning.help("assign it to a variable, print it with `println`, or remove the line")
            }
        };
    }

    fn check_text_is_kept(&mut self, call: Node<'a>, value: &Expr<'a>) {
        use Native::{Replace, Substring, ToLower, ToUpper, Trim};
        if let ExprKind::Call {
            callee: Callee::Native(Replace | Substring | ToLower | ToUpper | Trim),
            ..
        } = value.kind
        {
            let (span, written) = (call.span(), self.quote(call.span()));
            self.warning(
                Code::NoEffect,
                span,
                "this makes a new `String`, and does nothing with it",
            )
            .help(format!(
                "a `String` never changes, so keep the result, like `text = {written}`"
            ));
        }
    }
}

/// The local variable that a pointer plainly points into.
fn local_behind(pointer: &Expr) -> Option<LocalId> {
    match pointer.kind {
        ExprKind::AddressOf { place, .. } => match place.root().kind {
            PlaceKind::Local(local) => Some(local),
            PlaceKind::Offset { pointer, .. } => local_behind(pointer),
            _ => None,
        },
        ExprKind::Convert(inner) => local_behind(inner),
        ExprKind::Conditional {
            then, otherwise, ..
        } => local_behind(then).or_else(|| local_behind(otherwise)),
        _ => None,
    }
}
