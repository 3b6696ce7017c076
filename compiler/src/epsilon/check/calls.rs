//! Calls of the program's functions and methods.

use super::builtins::library_function;
use super::members::Receiver;
use super::model::*;
use super::notes::Subject;
use super::operand::{Operand, Operands};
use super::{Checker, Node, items};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind;
use crate::epsilon::library;
use crate::names::Symbol;
use crate::overloads::Choice;
use crate::source::Span;
use crate::tree::{Callee, Expr, FunctionId, PlaceKind, TypeId};

/// A call whose function is still to be found.
#[derive(Clone, Copy)]
pub(super) struct Call<'c, 'a> {
    pub name: Node<'a>,
    pub arguments: &'c [Operand<'a>],
    /// The arguments as they are written.
    pub list: Node<'a>,
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn arguments(&mut self, list: Node<'a>) -> Operands<'a> {
        items(list)
            .map(|argument| self.expression(argument))
            .collect()
    }

    pub(super) fn call(&mut self, node: Node<'a>) -> Operand<'a> {
        let [callee] = node.parts();
        // A chain of method calls recurses through here, so the rest is done out of line.
        let receiver = (callee.kind() == Kind::MemberExpr).then(|| self.receiver(callee.parts()));
        self.finish_call(node, receiver)
            .map_or(Operand::error(node.span()), Operand::value)
    }

    #[inline(never)]
    fn finish_call(&mut self, node: Node<'a>, receiver: Option<Receiver<'a>>) -> Option<Expr<'a>> {
        let [callee, list] = node.parts();
        let arguments = self.arguments(list);
        let call = Call {
            name: callee,
            arguments: &arguments,
            list,
            span: node.span(),
        };
        match (callee.kind(), receiver) {
            (Kind::Name, _) => self.call_by_name(call),
            (Kind::ScopeExpr, _) => {
                let (class, name) = self.scope_parts(callee)?;
                let method = self.choose_method(class, Call { name, ..call })?;
                let is_static = self.function(method).kind == FunctionKind::Static;
                (is_static || self.is_own_ancestor(class, name))
                    .then(|| self.call_function(method, None, false, Call { name, ..call }))?
            }
            (_, Some(receiver)) => {
                let [object, _, name] = callee.parts();
                let is_virtual = self.superclass_named(object).is_none();
                self.call_method(receiver, is_virtual, Call { name, ..call })
            }
            _ => {
                if !self.expression(callee).is_error() {
                    self.error(
                        Code::NotCallable,
                        callee.span(),
                        "this is not a function, so it cannot be called",
                    )
                    .help("to multiply, write `*` before the `(`");
                }
                None
            }
        }
    }

    fn call_method(
        &mut self,
        receiver: Receiver<'a>,
        is_virtual: bool,
        call: Call<'_, 'a>,
    ) -> Option<Expr<'a>> {
        match receiver {
            Receiver::Object(object) => {
                if !is_virtual
                    && call
                        .name
                        .text()
                        .eq_ignore_ascii_case(&self.types[object.ty()].name)
                {
                    let symbol = self.symbol(call.name);
                    if self.methods_named(object.ty(), symbol).is_empty() {
                        self.late_parent_call(call.span);
                        return None;
                    }
                }
                let method = self.choose_method(object.ty(), call)?;
                self.call_function(method, Some(object), is_virtual, call)
            }
            Receiver::BuiltIn(value, methods) => {
                if !methods
                    .iter()
                    .any(|method| method.name.eq_ignore_ascii_case(call.name.text()))
                {
                    self.unknown_method(value.ty, methods, call.name);
                    return None;
                }
                self.call_builtin(methods, Some(value), call)
            }
            Receiver::Length(length) => {
                if !call.arguments.is_empty() {
                    self.error(
                        Code::NoMatchingCall,
                        call.span,
                        "`length` takes no arguments",
                    )
                    .help("the length of a row is `m[0].length`");
                }
                Some(Expr::integer(length.into(), TypeId::INT, call.span))
            }
            Receiver::Error => None,
        }
    }

    #[cold]
    fn late_parent_call(&mut self, span: Span) {
        self.error(Code::BadConstructor, span, "the superclass's constructor can be called only as the first statement of a constructor")
            .help("to call one of its other functions, write `parent->name(arguments)`");
    }

    /// The methods of that name in `class` and its ancestors, without those that are redefined.
    pub(super) fn methods_named(&mut self, class: TypeId, symbol: Symbol) -> Overloads {
        let mut found = Overloads::new();
        let mut next = Some(class);
        while let Some(class) = next {
            let nearer = found.len();
            for method in self.records[&class]
                .members
                .functions
                .get(&symbol)
                .cloned()
                .unwrap_or_default()
            {
                let parameters = self.signature(method).parameters;
                if !found[..nearer]
                    .iter()
                    .any(|&other| self.signature(other).parameters == parameters)
                {
                    found.push(method);
                }
            }
            next = self.types.parent(class);
        }
        found
    }

    fn is_accessible(&self, id: FunctionId) -> bool {
        !self.function(id).private || self.function(id).home.class == self.body.home.class
    }

    fn choose_accessible(&mut self, methods: &[FunctionId], call: Call<'_, 'a>) -> Choice {
        let accessible: Overloads = methods
            .iter()
            .copied()
            .filter(|&id| self.is_accessible(id))
            .collect();
        self.choose(&accessible, call.arguments)
    }

    fn choose_method(&mut self, class: TypeId, call: Call<'_, 'a>) -> Option<FunctionId> {
        let symbol = self.symbol(call.name);
        let methods = self.methods_named(class, symbol);
        match self.choose_accessible(&methods, call) {
            Choice::One(method) => return Some(method),
            _ if methods.is_empty() => self.unknown_member(class, call.name),
            choice => self.failed_call(choice, &methods, call),
        }
        None
    }

    #[cold]
    fn failed_call(&mut self, choice: Choice, candidates: &[FunctionId], call: Call<'_, 'a>) {
        // A wrong call is when the signature is most wanted.
        if let Some(&first) = candidates.first() {
            self.note(call.name, Subject::Function(first));
        }
        match (&choice, self.choose(candidates, call.arguments)) {
            (Choice::None, Choice::One(private)) => self.private_member(
                call.name,
                self.function(private).home,
                self.function(private).span(),
            ),
            _ => self.no_match(
                choice,
                candidates,
                call.arguments,
                call.name.span(),
                &format!("`{}`", call.name.text()),
            ),
        }
    }

    /// Tries the class's methods, then the program's functions, then the library's.
    fn call_by_name(&mut self, call: Call<'_, 'a>) -> Option<Expr<'a>> {
        let symbol = self.symbol(call.name);
        let mut candidates = self
            .body
            .home
            .class
            .map(|class| self.methods_named(class, symbol))
            .unwrap_or_default();
        let mut choice = self.choose_accessible(&candidates, call);
        let functions = self
            .namespaces()
            .find_map(|space| space.functions.get(&symbol))
            .cloned();
        if let (Choice::None, Some(functions)) = (&choice, functions) {
            choice = self.choose(&functions, call.arguments);
            candidates.extend(functions);
        }
        if let Choice::One(function) = choice {
            return self.call_function(function, None, true, call);
        }
        if self.body.home.library {
            return self.call_builtin(library::INTERNAL, None, call);
        }
        match library_function(call.name.text()) {
            Some((module, table))
                if candidates.is_empty()
                    || matches!(choice, Choice::None)
                        && self.library_takes(module, table, call) =>
            {
                self.require_link(module, call.name);
                return self.call_builtin(table, None, call);
            }
            _ if candidates.is_empty() => self.unknown_function(call),
            _ => self.failed_call(choice, &candidates, call),
        }
        None
    }

    /// A method with no `object` is called on `this`.
    fn call_function(
        &mut self,
        id: FunctionId,
        object: Option<Operand<'a>>,
        is_virtual: bool,
        call: Call<'_, 'a>,
    ) -> Option<Expr<'a>> {
        self.note(call.name, Subject::Function(id));
        let (result, span) = (self.signature(id).result, call.span);
        let &FunctionInfo { kind, slot, .. } = self.function(id);
        let (callee, pointer, steps) = if kind == FunctionKind::Static {
            (
                Callee::Direct(id),
                None,
                object.and_then(|object| self.steps_to_reach(object)),
            )
        } else {
            let place = match object {
                Some(object) => object.expr.place()?,
                None if self.body.has_this => self.own_object(self.body.home.class?, span),
                None => {
                    self.has_object(call.name.span(), &format!("`{}`", call.name.text()));
                    return None;
                }
            };
            let class = place.ty;
            let is_certain = !self.types.has_id(class)
                && matches!(
                    place.root().kind,
                    PlaceKind::Local(_) | PlaceKind::Global(_) | PlaceKind::Temporary(_)
                );
            let callee = match slot {
                Some(slot) if is_virtual => Callee::Virtual { class, slot },
                _ if is_certain => Callee::Direct(id),
                _ => Callee::Method {
                    class,
                    function: id,
                },
            };
            (callee, Some(self.address(place)), None)
        };
        let arguments = self.pass(id, pointer, call.arguments);
        let call = Expr {
            kind: crate::tree::ExprKind::Call { callee, arguments },
            ty: result,
            span,
        };
        Some(self.make.sequence(steps.as_slice(), call))
    }

    #[cold]
    fn unknown_function(&mut self, call: Call<'_, 'a>) {
        let (name, text) = (call.name, call.name.text());
        if self.diagnostics.is_full() {
            return;
        }
        let is = |word: &str| text.eq_ignore_ascii_case(word);
        if self.superclass_named(name).is_some() {
            return self.late_parent_call(call.span);
        }
        let is_class = self.find_type(name).is_some_and(|ty| self.is_class(ty));
        let is_variable = self.find_variable(name).is_some();
        let methods = self
            .body
            .home
            .class
            .into_iter()
            .flat_map(|class| self.types.ancestry(class))
            .flat_map(|class| &self.records[&class].methods);
        let own = methods
            .chain(self.program.functions.values().flatten())
            .map(|&id| self.function(id).short_name());
        let library = library::FUNCTIONS
            .iter()
            .flat_map(|(_, table)| *table)
            .map(|function| function.name);
        let meant = closest(text, own.chain(library));
        let symbol = self.symbol(name);
        let owner = self.types.ids().find(|class| {
            self.records
                .get(class)
                .is_some_and(|record| record.members.functions.contains_key(&symbol))
        });
        let owner = owner.map(|class| self.show(class));
        let error = self.unknown(
            Code::UnknownFunction,
            name,
            format!("there is no function named `{text}`"),
        );
        match (owner, meant) {
            _ if is_class => error.fix(
                format!("`{text}` is a class; make an object of it with `new`"),
                name.span().at_start(),
                "new ",
            ),
            _ if is_variable => error.help(format!(
                "`{text}` is a variable; index an array with `[ ]`, and multiply with `*`"
            )),
            _ if is("super") => error.replace_with("parent"),
            _ if is("parent") => {
                error.help("`parent(...)` constructs the superclass, in a class that `extends` one")
            }
            _ if is("puts") => error.replace_with("println"),
            _ if is("gets") || is("input") => error.help("read a line with `readLine()`"),
            _ if is("sprintf") => {
                error.help("`format(...)` works like `printf`, and gives the text as a `String`")
            }
            (Some(owner), _) => error.help(format!(
                "{owner} has a function of this name; call it on an object, like `object.{text}()`"
            )),
            (_, Some(meant)) => error.did_you_mean(meant),
            _ => error.help(format!(
                "define it with `function {text}(...)`, or `link` the file that has it"
            )),
        };
    }
}
