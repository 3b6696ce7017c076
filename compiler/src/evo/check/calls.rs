//! Choosing the function that a call means. Each overload counts as a function of its own: it is
//! sought in this module, then in the imported ones, then among the built-in functions.

use epsilon_bytecode::Native;

use super::lookup::{Path, Sort};
use super::model::Function;
use super::operand::Operand;
use super::types::{BOOL, CHAR};
use super::{Checker, Node, counted, items};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::evo::loader::ModuleId;
use crate::overloads::{self, Choice, Overloads, Ranks};
use crate::source::Span;
use crate::tree::{Callee, Expr, FunctionId, TypeId};

/// The most overloads that a message lists.
const LISTED: usize = 8;

pub(super) struct Call<'a> {
    /// It stands for the first result, if there is one.
    pub operand: Operand<'a>,
    /// `None` after an error.
    pub results: Option<&'a [TypeId]>,
}

impl Call<'_> {
    fn failed(span: Span) -> Self {
        Call {
            operand: Operand::Value(Expr::error(span)),
            results: None,
        }
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn call_for_value(&mut self, node: Node<'a>) -> Operand<'a> {
        let (call, span) = (self.call(node), node.span());
        match call.results {
            None | Some([_]) => return call.operand,
            Some([]) => {
                self.error(Code::NoValue, span, "this call gives no value")
                    .help("a procedure can only be called as a statement");
            }
            Some(results) => self.several_results(span, results.len()),
        }
        Operand::Value(Expr::error(span))
    }

    pub(super) fn several_results(&mut self, span: Span, count: usize) {
        let message = format!("this call gives {count} results, and each needs a place");
        self.error(Code::ResultCount, span, message)
            .help("make it the whole right side of `=`, as in `a, _ = f()`; `_` drops a result");
    }

    pub(super) fn call(&mut self, node: Node<'a>) -> Call<'a> {
        let ([callee, arguments], span) = (node.parts(), node.span());
        let Some(path) = self.callee(callee) else {
            return Call::failed(span);
        };
        if self.is_constructor(path, arguments) {
            let record = self.construct(path, node);
            return Call {
                operand: Operand::Value(record),
                results: Some(self.make.slice(&[record.ty])).filter(|_| record.ty != TypeId::ERROR),
            };
        }
        if let Some(named) = arguments.child(Kind::NamedArgument) {
            if self.candidates(path).is_empty() {
                self.unknown(Sort::Type, path);
            } else {
                self.error(
                    Code::FieldArgument,
                    named.span(),
                    "only a constructor names its arguments",
                )
                .help("pass just the values, in the order of the parameters");
            }
            return Call::failed(span);
        }
        let operands: Vec<_> = items(arguments).map(|it| self.operand(it)).collect();
        let Some(id) = self.choose(path, &operands, span) else {
            return Call::failed(span);
        };
        if operands.is_empty() {
            self.check_against_constructors(path, id);
        }
        self.call_function(id, path.name, &operands, span)
    }

    /// No variable or field can be called, so none hides a function or a module here.
    fn callee(&mut self, node: Node<'a>) -> Option<Path<'a>> {
        let [left, _, name] = node.parts();
        match node.kind() {
            Kind::Name => Some(Path {
                module: None,
                name: node,
            }),
            Kind::MemberExpr if left.kind() == Kind::Name => self.qualified(left, name),
            kind => {
                let help = match kind {
                    Kind::Int | Kind::Char => {
                        format!("a cast is written `({}) value`", node.text())
                    }
                    _ => "a call starts with `name` or `module.name`".to_owned(),
                };
                self.error(Code::NotCallable, node.span(), "this is not a function")
                    .help(help);
                None
            }
        }
    }

    fn is_constructor(&self, path: Path, arguments: Node) -> bool {
        let is_empty = items(arguments).next().is_none();
        let could_be_called = |&id: &FunctionId| !is_empty || self.accepts(id, &[]);
        self.is_type(path)
            && (arguments.has(Kind::NamedArgument)
                || (self.view(self.search_order(path).0)).has(Sort::Type, path.name.text())
                || !self.candidates(path).iter().any(could_be_called))
    }

    /// With no arguments, a call of an imported function also fits an imported constructor.
    fn check_against_constructors(&mut self, path: Path, id: FunctionId) {
        let (owner, (_, imports)) = (self.function(id).module, self.search_order(path));
        let has_type = |module: &&ModuleId| self.view(**module).has(Sort::Type, path.name.text());
        if let Some(&rival) = imports
            .iter()
            .find(has_type)
            .filter(|_| imports.contains(&owner))
        {
            self.ambiguous(Code::AmbiguousCall, path.name, &[owner, rival]);
        }
    }

    fn overloads<'m>(
        &self,
        modules: impl IntoIterator<Item = &'m ModuleId>,
        name: &str,
    ) -> Overloads {
        let found = modules
            .into_iter()
            .filter_map(|&it| self.view(it).functions.get(name));
        found.flatten().copied().collect()
    }

    /// The functions of that name, in groups of which the first with a match counts.
    fn tiers(&self, path: Path) -> [Overloads; 3] {
        let (name, (first, others)) = (path.name.text(), self.search_order(path));
        let built_in = path.module.is_none().then_some(&ModuleId::BUILT_IN);
        [
            self.overloads([&first], name),
            self.overloads(others, name),
            self.overloads(built_in, name),
        ]
    }

    fn candidates(&self, path: Path) -> Overloads {
        self.tiers(path).into_iter().flatten().collect()
    }

    fn accepts(&self, id: FunctionId, operands: &[Operand]) -> bool {
        let function = self.function(id);
        if function.module == ModuleId::BUILT_IN && function.name.text() == "length" {
            return match operands {
                [Operand::Value(array)] => self.types.element_of(array.ty).is_some(),
                _ => matches!(operands, [Operand::Text(_) | Operand::List(..)]),
            };
        }
        function.parameters.len() == operands.len()
            && (operands.iter().zip(function.parameters)).all(|(it, &ty)| self.fits(it, ty))
    }

    fn choose(
        &mut self,
        path: Path<'a>,
        operands: &[Operand<'a>],
        span: Span,
    ) -> Option<FunctionId> {
        let has_error = operands.iter().any(Operand::has_error);
        for tier in self.tiers(path) {
            // Nothing converts, so all that fit, fit equally well.
            let viable = tier.into_iter().filter(|&id| self.accepts(id, operands));
            match overloads::best(&Vec::from_iter(viable.map(|id| (id, Ranks::new())))) {
                Choice::None => {}
                Choice::One(id) => return Some(id),
                Choice::Ambiguous(_) if has_error => return None,
                Choice::Ambiguous(tied) => {
                    self.ambiguous_call(path.name, &tied);
                    return None;
                }
            }
        }
        if !has_error || self.candidates(path).is_empty() {
            self.no_match(path, operands, span);
        }
        None
    }

    fn ambiguous_call(&mut self, name: Node, tied: &[FunctionId]) {
        if (tied.iter()).any(|&id| self.function(id).parameters.contains(&TypeId::ERROR)) {
            return;
        }
        let mut owners: Vec<_> = tied.iter().map(|&id| self.function(id).module).collect();
        owners.dedup();
        if owners.len() > 1 {
            return self.ambiguous(Code::AmbiguousCall, name, &owners);
        }
        let [first, second] = [0, 1].map(|index| self.signature(self.function(tied[index])));
        let message = format!("this call is ambiguous: both `{first}` and `{second}` fit it");
        self.error(Code::AmbiguousCall, name.span(), message)
            .help("`null` and `{}` fit several types; put the argument in a variable first");
    }

    #[cold]
    fn no_match(&mut self, path: Path<'a>, operands: &[Operand<'a>], span: Span) {
        let (name, candidates) = (path.name.text(), self.candidates(path));
        let own = self
            .searched(path)
            .filter_map(|it| self.names[it.0].own.functions.get(name));
        if let Some(&hidden) = own.flatten().find(|&&id| self.accepts(id, operands)) {
            let function = self.function(hidden);
            let what = format!("the function `{}`", self.signature(function));
            return self.hidden(
                path.name.span(),
                &what,
                function.module,
                function.name.span(),
            );
        }
        if candidates.is_empty() {
            return self.unknown(Sort::Function, path);
        }
        let given: Vec<_> = operands.iter().map(|it| self.spell_operand(*it)).collect();
        let message = format!("no function `{name}` takes `({})`", given.join(", "));
        let listed = candidates.iter().take(LISTED);
        let listed = listed.map(|&id| format!("`{}`", self.signature(self.function(id))));
        let mut help = vec![format!(
            "there is {}",
            Vec::from_iter(listed).join(", and ")
        )];
        if let [only] = candidates[..] {
            let parameters = self.function(only).parameters;
            let misfit = (operands.iter().zip(parameters)).find(|(it, ty)| !self.fits(it, **ty));
            if parameters.len() != operands.len() {
                help.push(format!(
                    "it takes {}",
                    counted(parameters.len(), "argument")
                ));
            } else if let Some((operand, &wanted)) = misfit
                && let Some(found) = self.own_type(*operand)
            {
                help.push(self.conversion_advice(found, wanted).to_owned());
            }
        }
        self.error(Code::NoMatchingCall, span, message).help = help;
    }

    pub(super) fn signature(&self, function: Function) -> String {
        format!(
            "{}({})",
            function.name.text(),
            self.spell_all(function.parameters)
        )
    }

    fn call_function(
        &mut self,
        id: FunctionId,
        name: Node<'a>,
        operands: &[Operand<'a>],
        span: Span,
    ) -> Call<'a> {
        let function = self.function(id);
        let operand = if function.module == ModuleId::BUILT_IN && !function.node.has(Kind::Block) {
            self.call_built_in(name.text(), operands, span)
        } else {
            let arguments: Vec<_> = (operands.iter().zip(function.parameters))
                .map(|(operand, &ty)| self.coerce(*operand, ty))
                .collect();
            let ty = function.results.first().copied().unwrap_or(TypeId::VOID);
            Operand::Value(self.make.call(Callee::Direct(id), &arguments, ty, span))
        };
        Call {
            operand,
            results: Some(function.results),
        }
    }

    /// The functions that `library/builtins.evo` gives no body.
    fn call_built_in(&mut self, name: &str, operands: &[Operand<'a>], span: Span) -> Operand<'a> {
        let make = self.make;
        let text = |native, values: &[Expr<'a>]| make.native(native, values, TypeId::STRING, span);
        Operand::Value(match (name, operands) {
            ("length", &[array]) => {
                let array = self.settle(array);
                self.length(array, span)
            }
            ("toString", &[number]) => {
                let number = self.settle(number);
                return Operand::Text(text(Native::JoinInt, &[Expr::text(b"", span), number]));
            }
            ("readln", _) => self.decode(text(Native::ReadLine, &[])),
            ("print" | "println", &[operand]) => {
                let encoded = if let Operand::Text(encoded) = operand {
                    encoded
                } else {
                    let string = self.array_of(CHAR, span);
                    text(Native::StringEncode, &[self.coerce(operand, string)])
                };
                let native = if name == "print" {
                    Native::Print
                } else {
                    Native::PrintLine
                };
                make.native(native, &[encoded], TypeId::VOID, span)
            }
            _ => make.native(Native::Eof, &[], BOOL, span),
        })
    }
}
