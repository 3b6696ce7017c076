//! Calls of methods and constructors, and the choice among overloads.

use super::built_ins::{HIDEABLE, RESERVED};
use super::{CONSTRUCTOR, Dice, Node};
use crate::checker::Name;
use crate::diagnostics::Code;
use crate::dice::kind::Kind;
use crate::overloads::{self, Choice, Ranks};
use crate::source::Span;
use crate::tree::{Expr, FunctionId, TypeId};

/// The most overloads that an error points to.
const SHOWN: usize = 5;

impl<'a> Dice<'a, '_> {
    fn arguments_of(&mut self, call: Node<'a>) -> Vec<Expr<'a>> {
        let parts = call.children_of(Kind::Arguments).flat_map(Node::children);
        let values = parts.filter(|part| {
            !matches!(
                part.kind(),
                Kind::OpenParen | Kind::Comma | Kind::CloseParen
            )
        });
        values.map(|value| self.expression(value)).collect()
    }

    #[inline(never)]
    pub(super) fn method_call(&mut self, call: Node<'a>, object: Expr<'a>) -> Expr<'a> {
        let (name, span) = (Name::of(call.parts::<1>()[0].parts::<3>()[2]), call.span());
        let arguments = self.arguments_of(call);
        if name.text == "length" && self.types.element_of(object.ty).is_some() {
            let parentheses = Span {
                start: name.span.end,
                ..span
            };
            self.error(
                Code::NotCallable,
                name.span,
                "an array's `length` is not a method",
            )
            .fix("leave out the parentheses", parentheses, "");
            return Expr::error(span);
        }
        self.call_on(object, name, &arguments, span)
            .unwrap_or(Expr::error(span))
    }

    fn call_on(
        &mut self,
        object: Expr<'a>,
        name: Name<'a>,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Option<Expr<'a>> {
        let class = self.owner_of_members(object, name)?;
        let candidates = self.methods(class, name.text);
        if candidates.is_empty() {
            self.unknown_member(class, name, "method");
            return None;
        }
        let function = self.choose(&candidates, name, arguments)?;
        let method = self.routine(function);
        self.check_access(method.private_to, name, method.name.span);
        Some(self.call_method(class, function, object, arguments, span))
    }

    #[inline(never)]
    pub(super) fn bare_call(&mut self, call: Node<'a>) -> Expr<'a> {
        let (name, span) = (Name::of(call.parts::<1>()[0]), call.span());
        let (arguments, own) = (
            self.arguments_of(call),
            self.current().class.unwrap_or(TypeId::ERROR),
        );
        let is_method = !self.methods(own, name.text).is_empty();
        let result = if RESERVED.contains(&name.text) || !is_method && HIDEABLE.contains(&name.text)
        {
            self.built_in(name, &arguments, span)
        } else if is_method {
            self.call_on(self.object(name.span), name, &arguments, span)
        } else if let Some(&(class, _)) = self.records.get(name.text) {
            self.construct(class, name, &arguments, span)
        } else {
            let message = format!("there is no method or built-in function `{}`", name.text);
            self.unknown(Code::UnknownFunction, name, message, |this| {
                [&this.member_names(own)[..], &RESERVED, &HIDEABLE].concat()
            });
            None
        };
        result.unwrap_or(Expr::error(span))
    }

    #[inline(never)]
    pub(super) fn new_expression(&mut self, node: Node<'a>) -> Expr<'a> {
        let (name, span) = (Name::of(node.parts::<2>()[1]), node.span());
        let (class, arguments) = (self.class_named(name), self.arguments_of(node));
        class
            .and_then(|class| self.construct(class, name, &arguments, span))
            .unwrap_or(Expr::error(span))
    }

    fn construct(
        &mut self,
        class: TypeId,
        name: Name<'a>,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Option<Expr<'a>> {
        let candidates = self.methods(class, CONSTRUCTOR);
        if arguments.is_empty()
            && candidates
                .iter()
                .all(|&id| !self.routine(id).parameters.is_empty())
        {
            return Some(self.new_object(class, None, span));
        }
        let constructor = self.choose(&candidates, name, arguments)?;
        Some(self.new_object(class, Some((constructor, arguments)), span))
    }

    fn ranks(&self, function: FunctionId, arguments: &[Expr]) -> Option<Ranks> {
        let parameters = self.routine(function).parameters;
        let ranks = arguments
            .iter()
            .zip(parameters)
            .map(|(value, parameter)| self.steps_between(value.ty, parameter.ty));
        (parameters.len() == arguments.len()).then(|| ranks.collect())?
    }

    pub(super) fn choose(
        &mut self,
        candidates: &[FunctionId],
        name: Name,
        arguments: &[Expr],
    ) -> Option<FunctionId> {
        let viable: Vec<_> = candidates
            .iter()
            .filter_map(|&id| Some((id, self.ranks(id, arguments)?)))
            .collect();
        let (code, verdict, listed) = match overloads::best(&viable) {
            Choice::One(function) => return Some(function),
            Choice::None => (
                Code::NoMatchingCall,
                "nothing fits the call",
                candidates.into(),
            ),
            Choice::Ambiguous(tied) => (
                Code::AmbiguousCall,
                "several declarations fit the call",
                tied,
            ),
        };
        let types: Vec<_> = arguments.iter().map(|argument| argument.ty).collect();
        let message = format!(
            "{verdict} {}",
            self.show_call(name.text, types.iter().copied())
        );
        let shown = listed
            .iter()
            .take(SHOWN)
            .map(|&id| self.show_routine(self.routine(id)));
        let advice = match shown.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => {
                "this class declares no constructor, and inherits none".to_owned()
            }
            some => format!(
                "there is {some}; an argument needs its parameter's type, or a subclass of it"
            ),
        };
        self.type_error(&types, code, name.span, message)
            .help(advice);
        None
    }
}
