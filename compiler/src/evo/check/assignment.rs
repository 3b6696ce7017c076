//! Declarations and assignments in a function, with one target or several.

use super::model::Local;
use super::operand::Operand;
use super::types::agree;
use super::{Checker, Node, counted, items};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::source::Span;
use crate::tree::{Expr, LocalId, Place, PlaceKind, Stmt, StmtKind, TypeId};

/// What stands on the left of `=`.
#[derive(Clone, Copy)]
enum Target<'a> {
    New(Node<'a>, TypeId),
    Place(&'a Place<'a>),
    Dropped,
    Wrong,
}

impl Target<'_> {
    fn ty(self) -> TypeId {
        match self {
            Target::New(_, ty) => ty,
            Target::Place(place) => place.ty,
            Target::Dropped | Target::Wrong => TypeId::ERROR,
        }
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn assignment(&mut self, node: Node<'a>, out: &mut Vec<Stmt<'a>>) {
        let (span, is_constant) = (node.span(), node.has(Kind::Const));
        let written = node.child(Kind::Targets).into_iter().flat_map(items);
        let targets: Vec<_> = written.map(|target| self.target(target)).collect();
        let values: Vec<_> = match (node.after(Kind::Assign), &targets[..]) {
            (None, _) => vec![None; targets.len()],
            (Some(value), [Target::Dropped]) => vec![Some(self.value(value))],
            (Some(value), [target]) => vec![Some(self.value_of_type(value, target.ty()))],
            (Some(value), _) => self
                .receive(value, &targets, out)
                .into_iter()
                .map(Some)
                .collect(),
        };
        let is_single = targets.len() == 1;
        for (target, value) in targets.into_iter().zip(values) {
            let kind = match (target, value) {
                (Target::New(name, ty), _) => {
                    if is_constant && value.is_none() {
                        self.constant_without_value(name);
                    }
                    StmtKind::Declare {
                        local: self.declare(name, ty, is_constant),
                        value: value.map(|value| self.make.boxed(value)),
                    }
                }
                (Target::Place(place), Some(value)) => {
                    let store = self.make.store(place, value);
                    StmtKind::Evaluate(self.make.boxed(Expr { span, ..store }))
                }
                (Target::Dropped, Some(value)) if is_single => {
                    StmtKind::Evaluate(self.make.boxed(value))
                }
                _ => continue,
            };
            out.push(Stmt { kind, span });
        }
    }

    pub(super) fn declare(&mut self, name: Node<'a>, ty: TypeId, is_constant: bool) -> LocalId {
        let symbol = self.symbols.intern_exact(name.text());
        if let Some(first) = self.body.scopes.get_in_innermost(symbol) {
            self.duplicate(name, self.body.locals.0[first.id.0 as usize].declared);
        }
        let id = self.body.locals.add(name.text(), ty, name.span(), false);
        self.body.scopes.declare(symbol, Local { id, is_constant });
        id
    }

    fn target(&mut self, node: Node<'a>) -> Target<'a> {
        match node.kind() {
            Kind::Underscore => return Target::Dropped,
            Kind::Typed => return Target::New(node.parts::<1>()[0], self.declared_type(node)),
            Kind::ParenExpr => return self.target(node.parts::<2>()[1]),
            _ => {}
        }
        let operand = self.operand(node);
        let is_named = matches!(node.kind(), Kind::Name | Kind::MemberExpr);
        let is_fixed =
            node.kind() == Kind::Name && self.local(node).is_some_and(|it| it.is_constant);
        match operand {
            _ if operand.has_error() => {}
            Operand::Value(value) if is_fixed || is_named && value.constant().is_some() => {
                let message = format!("`{}` is a constant", self.sources.text(node.span()));
                self.error(Code::NotAssignable, node.span(), message)
                    .help("to change it, declare it without `const`");
            }
            Operand::Value(value)
                if let Some(place) = value.place()
                    && (is_named || node.kind() == Kind::IndexExpr) =>
            {
                return Target::Place(place);
            }
            _ => {
                self.error(Code::NotAssignable, node.span(), "this cannot be assigned")
                    .help("the left of `=` takes a variable, an element or a field");
            }
        }
        Target::Wrong
    }

    /// Makes a call with several results, and gives what reads each of them.
    fn receive(
        &mut self,
        node: Node<'a>,
        targets: &[Target<'a>],
        out: &mut Vec<Stmt<'a>>,
    ) -> Vec<Expr<'a>> {
        let span = node.span();
        let Some((call, results)) = self.call_with_results(node, targets.len()) else {
            return vec![Expr::error(span); targets.len()];
        };
        let (mut locals, mut values) = (Vec::new(), Vec::new());
        for (number, (&ty, target)) in results.iter().zip(targets).enumerate() {
            if !agree(&[ty], &[target.ty()]) {
                self.wrong_result(*target, number + 1, ty, span);
            }
            let local = self.body.locals.add("", ty, span, false);
            locals.push(local);
            values.push(self.make.place(PlaceKind::Local(local), ty, span).read());
        }
        let kind = StmtKind::Receive {
            call: self.make.boxed(call),
            targets: self.make.slice(&locals),
        };
        out.push(Stmt { kind, span });
        values
    }

    fn call_with_results(
        &mut self,
        node: Node<'a>,
        wanted: usize,
    ) -> Option<(Expr<'a>, &'a [TypeId])> {
        let given = if node.kind() == Kind::CallExpr {
            let call = self.call(node);
            match (call.operand, call.results?) {
                (Operand::Value(call), results) if results.len() == wanted => {
                    return Some((call, results));
                }
                (_, results) => results.len(),
            }
        } else if self.operand(node).has_error() {
            return None;
        } else {
            1
        };
        let message = format!(
            "this gives {}, but {wanted} are wanted",
            counted(given, "result")
        );
        self.error(Code::ResultCount, node.span(), message)
            .help("the left of `=` needs one place, or `_`, for each result of a call");
        None
    }

    fn wrong_result(&mut self, target: Target<'a>, number: usize, ty: TypeId, call: Span) {
        let span = match target {
            Target::New(name, _) => name.span(),
            Target::Place(place) => place.span,
            Target::Dropped | Target::Wrong => call,
        };
        let (wanted, found) = (self.show(target.ty()), self.show(ty));
        let message = format!("this is {wanted}, but result {number} of the call is {found}");
        self.error(Code::TypeMismatch, span, message)
            .help(format!("receive it in a variable of type {found}"));
    }
}
