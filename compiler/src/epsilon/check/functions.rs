//! Signatures, and the bodies of functions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::model::*;
use super::notes::Subject;
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::limits;
use crate::source::Span;
use crate::tree::{Function, FunctionId, TypeId, can_complete};

/// Each parameter of a written function, with its type and its declarator.
pub(super) fn parameters(
    function: Node<'_>,
) -> impl Iterator<Item = (Node<'_>, Node<'_>, Node<'_>)> {
    let all = function
        .child(Kind::Parameters)
        .into_iter()
        .flat_map(|list| list.children_of(Kind::Parameter));
    all.filter_map(|parameter| {
        Some((
            parameter,
            parameter.child(Kind::Type)?,
            parameter.child(Kind::Declarator)?,
        ))
    })
}

impl<'a> Checker<'a> {
    pub(super) fn signature(&mut self, id: FunctionId) -> Signature<'a> {
        const FAILED: Signature = Signature {
            parameters: &[],
            result: TypeId::ERROR,
        };
        let info = self.function(id);
        let (node, name, home, kind) = match (info.signature, info.source) {
            (Lazy::Done(signature), _) => return signature,
            (_, FunctionSource::Generated { .. }) => return FAILED,
            (Lazy::Working, FunctionSource::Written { name, .. }) => {
                self.circular(name);
                return FAILED;
            }
            (Lazy::Waiting, FunctionSource::Written { node, name }) => {
                (node, name, info.home, info.kind)
            }
        };
        self.functions[id.0 as usize].signature = Lazy::Working;
        let signature = self
            .at_home(home, name.span(), |checker| {
                checker.written_signature(node, kind)
            })
            .unwrap_or(FAILED);
        self.functions[id.0 as usize].signature = Lazy::Done(signature);
        self.note(name, Subject::Function(id));
        signature
    }

    fn written_signature(&mut self, node: Node<'a>, kind: FunctionKind) -> Signature<'a> {
        let types: SmallVec<[TypeId; 8]> = parameters(node)
            .map(|(_, base, declarator)| self.parameter_type(base, declarator).0)
            .collect();
        if let Some((first, ..)) = parameters(node)
            .next()
            .filter(|_| kind == FunctionKind::Destructor)
        {
            self.error(
                Code::BadConstructor,
                first.span(),
                "a destructor takes no parameters",
            )
            .help("leave its parentheses empty");
        }
        let written = node
            .child(Kind::Type)
            .filter(|_| matches!(kind, FunctionKind::Static | FunctionKind::Method));
        let mut result = written.map_or(TypeId::VOID, |written| self.written_type(written));
        if let Some(written) = written.filter(|_| self.array_of(result).is_some()) {
            self.error(
                Code::BadType,
                written.span(),
                "a function cannot return an array",
            )
            .help("return a pointer, or a record that holds the array");
            result = TypeId::ERROR;
        }
        if self.has_damaged_header(node) {
            result = TypeId::ERROR;
        }
        Signature {
            parameters: self.make.slice(&types),
            result,
        }
    }

    fn has_damaged_header(&self, node: Node<'a>) -> bool {
        !self.damage.is_empty()
            && node
                .child(Kind::Parameters)
                .is_none_or(|list| self.damage.touches(list.span()))
    }

    /// Whether a syntax error leaves in doubt what the function takes.
    pub(super) fn is_damaged(&self, id: FunctionId) -> bool {
        matches!(self.function(id).source, FunctionSource::Written { node, .. } if self.has_damaged_header(node))
    }

    /// Like `area(int, int)`.
    pub(super) fn describe(&mut self, id: FunctionId) -> String {
        let types: Vec<_> = self
            .signature(id)
            .parameters
            .iter()
            .map(|&ty| self.types.spell(ty))
            .collect();
        format!("{}({})", self.function(id).short_name(), types.join(", "))
    }

    pub(super) fn check_duplicate_signatures(&mut self) {
        let (mut seen, mut namesakes) = (FxHashMap::default(), FxHashMap::default());
        for id in (0..self.functions.len() as u32).map(FunctionId) {
            let &FunctionInfo {
                source: FunctionSource::Written { name, .. },
                home,
                kind,
                ..
            } = self.function(id)
            else {
                continue;
            };
            let parameters = self.signature(id).parameters;
            if kind == FunctionKind::Destructor
                || parameters.contains(&TypeId::ERROR)
                || self.is_damaged(id)
            {
                continue;
            }
            let key = (
                home.class,
                (kind != FunctionKind::Constructor).then(|| self.symbol(name)),
                parameters,
            );
            let count = namesakes.entry((key.0, key.1)).or_insert(0);
            *count += 1;
            if *count > limits::OVERLOADS {
                let message = format!("more than {} functions share this name", limits::OVERLOADS);
                self.error(Code::LimitExceeded, name.span(), message);
                self.gave_up = true;
                return;
            }
            let first = *seen.entry(key).or_insert(id);
            // A second `main` gets a message of its own.
            if first != id && !self.start_up.mains.contains(&id) {
                let (earlier, described) = (self.function(first).span(), self.describe(id));
                self.error(Code::Duplicate, name.span(), format!("`{described}` is already declared"))
                    .related(earlier, "first declared here")
                    .help("functions may share a name only if their parameters' types differ; letter case and return types do not count");
            }
        }
    }

    /// Gives every function its body, in the order of their ids. Each may call for more.
    pub(super) fn define_functions(&mut self, entry: FunctionId) -> Vec<Function<'a>> {
        let mut defined = Vec::with_capacity(self.functions.len());
        self.define_rest(&mut defined, entry);
        // The entry comes after all that can hold a static variable.
        let function = self.define(entry);
        self.define_rest(&mut defined, entry);
        defined[entry.0 as usize] = Some(function);
        defined.into_iter().flatten().collect()
    }

    fn define_rest(&mut self, defined: &mut Vec<Option<Function<'a>>>, entry: FunctionId) {
        while defined.len() < self.functions.len() {
            let id = FunctionId(defined.len() as u32);
            defined.push((id != entry).then(|| self.define(id)));
        }
    }

    fn define(&mut self, id: FunctionId) -> Function<'a> {
        let signature = self.signature(id);
        let &FunctionInfo {
            name,
            home,
            kind,
            source,
            ..
        } = self.function(id);
        let span = self.function(id).span();
        let has_this = kind != FunctionKind::Static;
        self.body = Body {
            home,
            kind,
            has_this,
            ..Body::default()
        };
        self.reported_unknown.clear();
        if let Some(class) = home.class.filter(|_| has_this) {
            let pointer = self.pointer_to(class);
            self.add_local("this", pointer, span, false);
        }
        let scope = self.open_scope();
        let (declared, end) = match source {
            FunctionSource::Written { node, .. } => {
                (Some(span), self.written_body(id, node, signature))
            }
            FunctionSource::Generated { what, cause } => {
                self.generated_body(what, signature, cause);
                (None, self.nowhere)
            }
        };
        Function {
            name,
            declared,
            parameters: signature.parameters.len() as u32 + u32::from(has_this),
            disposes_of_parameters: self.body.disposes_of_parameters,
            body: self.close_scope(scope, end),
            locals: self.make.slice(&self.body.locals.0),
            results: [signature.result]
                .into_iter()
                .filter(|&ty| ty != TypeId::VOID)
                .collect(),
        }
    }

    /// Checks the body into the open scope, and gives the place where it ends.
    fn written_body(&mut self, id: FunctionId, node: Node<'a>, signature: Signature<'a>) -> Span {
        self.body.id = Some(id);
        let copies = self.is_copy_constructor(id);
        for ((parameter, base, declarator), &ty) in parameters(node).zip(signature.parameters) {
            let Some(name) = declarator.child(Kind::Name) else {
                continue;
            };
            let kind = if copies {
                LocalKind::Original
            } else if self.is_pointer(ty) && self.parameter_type(base, declarator).1 {
                LocalKind::ArrayParameter
            } else {
                LocalKind::Parameter
            };
            self.declare_local(name, ty, kind, parameter.has(Kind::Const));
        }
        let span = self.function(id).span();
        let end = node.child(Kind::Ending).map_or(span, Node::span);
        let body = node.child(Kind::Body).into_iter().flat_map(Node::children);
        let mut statements = body
            .filter(|statement| statement.kind() != Kind::Newline)
            .peekable();
        match (self.body.home.class, self.body.kind) {
            (Some(class), FunctionKind::Constructor) => {
                self.written_construction(class, &mut statements, span)
            }
            (Some(class), FunctionKind::Destructor) => self.begin_destruction(class, end),
            _ => {}
        }
        let first = self.pending.len();
        self.sequence(statements);
        let has_result = !matches!(signature.result, TypeId::VOID | TypeId::ERROR);
        if has_result && can_complete(&self.pending[first..]) && !self.damage.touches(node.span()) {
            let (name, result) = (self.function(id).name, self.show(signature.result));
            self.error(Code::MissingReturn, end, format!("`{name}` can reach its end without returning a value"))
                .related(span, format!("it must return {result}"))
                .help("end every path with `return` and a value; an `if` with no `else`, or a loop, may be passed over");
        }
        end
    }
}
