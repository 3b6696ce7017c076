//! What constructors and destructors do besides their written statements.

use std::iter::Peekable;

use rustc_hash::FxHashMap;

use super::model::*;
use super::notes::Subject;
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{Callee, Expr, FunctionId, LocalId, Place, PlaceKind, TypeId};

impl<'a> Checker<'a> {
    /// A function of `class` that the checker writes, first called for at `cause`.
    pub(super) fn generated(&mut self, class: TypeId, what: Generated, cause: Span) -> FunctionId {
        if let Some(&known) = self.records[&class].generated.get(&what) {
            return known;
        }
        let (home, name) = (self.records[&class].home, self.records[&class].name.text());
        let (kind, name, parameters): (_, _, &[TypeId]) = match what {
            Generated::InheritedConstructor(written) => (
                FunctionKind::Constructor,
                name,
                self.signature(written).parameters,
            ),
            Generated::CopyConstructor => {
                (FunctionKind::Constructor, name, self.make.slice(&[class]))
            }
            Generated::Assignment => (FunctionKind::Method, "=", self.make.slice(&[class])),
            Generated::Destructor => (
                FunctionKind::Destructor,
                self.make.string(&format!("~{name}")),
                &[],
            ),
            Generated::DefaultConstructor | Generated::Entry => {
                (FunctionKind::Constructor, name, &[])
            }
        };
        let id = self.add_function(FunctionInfo {
            name: self.qualified(home, name),
            home,
            kind,
            source: FunctionSource::Generated { what, cause },
            private: false,
            signature: Lazy::Done(Signature {
                parameters,
                result: TypeId::VOID,
            }),
            slot: None,
        });
        self.record_mut(class).generated.insert(what, id);
        id
    }

    pub(super) fn generated_body(
        &mut self,
        what: Generated,
        signature: Signature<'a>,
        cause: Span,
    ) {
        let span = self.nowhere;
        match (what, self.body.home.class) {
            (Generated::Entry, _) | (_, None) => self.entry_body(),
            (Generated::Destructor, Some(class)) => self.begin_destruction(class, span),
            (Generated::CopyConstructor, Some(class)) => self.copy_constructor_body(class),
            (Generated::Assignment, Some(class)) => self.assignment_body(class),
            (Generated::DefaultConstructor, Some(class)) => {
                self.construct_parent_by_default(class, cause);
                self.construct_members(class, &FxHashMap::default(), cause, span);
            }
            (Generated::InheritedConstructor(written), Some(class)) => {
                self.body.disposes_of_parameters = true;
                let mut arguments = Vec::new();
                for &ty in signature.parameters {
                    let local = self.add_local("", ty, span, false);
                    arguments.push(self.make.place(PlaceKind::Local(local), ty, span).read());
                }
                if let Some(parent) = self.types.parent(class) {
                    let constructor = self.constructor_in(parent, written, cause);
                    self.construct_parent(class, constructor, &arguments, span);
                }
                self.construct_members(class, &FxHashMap::default(), cause, span);
            }
        }
    }

    /// A class with no constructor of its own must be able to make its members, used or not.
    pub(super) fn require_default_constructor(&mut self, class: TypeId) {
        if self.is_class(class)
            && self.constructors(class).is_empty()
            && self.traits(class).needs_construction
        {
            self.generated(
                class,
                Generated::DefaultConstructor,
                self.records[&class].name.span(),
            );
        }
    }

    /// The object that the function being checked works on.
    pub(super) fn own_object(&mut self, class: TypeId, span: Span) -> &'a Place<'a> {
        let this = self.this(span);
        self.make.deref(this, class, span)
    }

    /// The fields that `class` adds to its parent, as parts of `object`.
    pub(super) fn parts(&self, class: TypeId, object: &'a Place<'a>) -> Vec<&'a Place<'a>> {
        self.types[class]
            .fields
            .iter()
            .map(|field| self.make.field(object, field.offset, field.ty, object.span))
            .collect()
    }

    pub(super) fn parent_part(
        &self,
        class: TypeId,
        object: &'a Place<'a>,
    ) -> Option<&'a Place<'a>> {
        self.types
            .parent(class)
            .map(|parent| self.make.field(object, 0, parent, object.span))
    }

    pub(super) fn set_class_id(&mut self, class: TypeId, object: &'a Place<'a>) {
        if self.types.has_id(class) {
            self.evaluate(self.make.set_class_id(object, class));
        }
    }

    /// Runs `step`, which makes a part of the object, and destroys the part if an exception comes later.
    pub(super) fn construct_part(&mut self, part: &'a Place<'a>, step: Option<Expr<'a>>) {
        let destruction = self
            .types
            .has_destructor(part.ty)
            .then(|| self.make.destroy(part));
        if let (Some(step), Some(destruction), true) =
            (step, destruction, self.body.has_temporaries)
        {
            // That exception may come from a temporary of the step itself.
            let (is_made, note_made) = self.flag(part.span);
            self.defer(self.make.when(is_made, destruction), false);
            return self.evaluate(self.make.sequence(&[step], note_made));
        }
        if let Some(step) = step {
            self.evaluate(step);
        }
        if let Some(destruction) = destruction {
            self.defer(destruction, false);
        }
    }

    fn construct_parent(
        &mut self,
        class: TypeId,
        constructor: FunctionId,
        arguments: &[Expr<'a>],
        span: Span,
    ) {
        let object = self.own_object(class, span);
        let Some(part) = self.parent_part(class, object) else {
            return;
        };
        let all: Vec<_> = [self.this(span)]
            .into_iter()
            .chain(arguments.iter().copied())
            .collect();
        self.construct_part(
            part,
            Some(
                self.make
                    .call(Callee::Direct(constructor), &all, TypeId::VOID, span),
            ),
        );
    }

    /// A constructor's parameters die once its object is finished. If one of them then throws, the
    /// caller never gets the object, so it is destroyed here.
    fn dispose_of_parameters(&mut self, class: TypeId, span: Span) {
        let locals = self
            .body
            .locals
            .0
            .iter()
            .zip(0..)
            .filter(|(local, _)| self.types.has_destructor(local.ty));
        let parameters: Vec<_> = locals
            .map(|(local, id)| {
                self.make
                    .place(PlaceKind::Local(LocalId(id)), local.ty, local.declared)
            })
            .collect();
        if parameters.is_empty() || !self.types.has_destructor(class) {
            return;
        }
        self.body.disposes_of_parameters = true;
        let (is_unfinished, note_unfinished) = self.flag(span);
        let object = self.own_object(class, span);
        self.defer(
            self.make.when(
                self.make.not(is_unfinished, span),
                self.make.destroy(object),
            ),
            false,
        );
        for parameter in parameters {
            self.defer(self.make.destroy(parameter), true);
        }
        self.defer(note_unfinished, false);
    }

    pub(super) fn begin_destruction(&mut self, class: TypeId, span: Span) {
        let object = self.own_object(class, span);
        self.set_class_id(class, object);
        for part in self
            .parent_part(class, object)
            .into_iter()
            .chain(self.parts(class, object))
        {
            if self.types.has_destructor(part.ty) {
                self.defer(self.make.destroy(part), true);
            }
        }
    }

    /// Constructs the parent and the members, taking the opening statements that say how.
    pub(super) fn written_construction(
        &mut self,
        class: TypeId,
        statements: &mut Peekable<impl Iterator<Item = Node<'a>>>,
        span: Span,
    ) {
        self.dispose_of_parameters(class, span);
        match (self.types.parent(class), statements.peek().copied()) {
            (Some(parent), Some(first)) if self.calls_parent_constructor(first, parent) => {
                statements.next();
                let [callee, arguments] = first.parts();
                if let Some(name) = callee.after(Kind::Arrow) {
                    let declared = self.records[&parent].name;
                    let meaning = TypeMeaning::Type(parent);
                    self.note(
                        name,
                        Subject::Type(TypeName {
                            name: declared,
                            meaning,
                        }),
                    );
                }
                let arguments = self.arguments(arguments);
                if let Some((constructor, arguments)) =
                    self.choose_constructor(parent, &arguments, callee, true)
                {
                    self.construct_parent(class, constructor, arguments, first.span());
                }
            }
            // A syntax error may have hidden the call.
            (_, Some(first)) if self.damage.touches(first.span()) => {}
            // That statement gets the message.
            (Some(_), Some(first)) if self.calls_unknown_super(first, class) => {}
            _ => self.construct_parent_by_default(class, span),
        }
        let mut given = FxHashMap::default();
        while let Some((field, value)) = statements
            .peek()
            .and_then(|&statement| self.member_initialiser(class, statement))
        {
            if given.contains_key(&field) {
                break;
            }
            given.insert(field, value);
            statements.next();
        }
        self.construct_members(class, &given, span, span);
    }

    /// Whether `node` is `parent(…)` or `parent->Name(…)`.
    fn calls_parent_constructor(&mut self, node: Node<'a>, parent: TypeId) -> bool {
        let [callee] = node.parts();
        match (node.kind(), callee.kind()) {
            (Kind::CallExpr, Kind::Name) => callee.text().eq_ignore_ascii_case("parent"),
            (Kind::CallExpr, Kind::MemberExpr) => {
                let [object, operator, name] = callee.parts();
                operator.kind() == Kind::Arrow
                    && self.superclass_named(object).is_some()
                    && name.text().eq_ignore_ascii_case(&self.types[parent].name)
            }
            _ => false,
        }
    }

    /// Whether `node` is Java's `super(…)`, and not a call of a function with that name.
    fn calls_unknown_super(&mut self, node: Node<'a>, class: TypeId) -> bool {
        let [callee] = node.parts();
        if node.kind() != Kind::CallExpr
            || callee.kind() != Kind::Name
            || !callee.text().eq_ignore_ascii_case("super")
        {
            return false;
        }
        let symbol = self.symbol(callee);
        !self.program.functions.contains_key(&symbol)
            && self.methods_named(class, symbol).is_empty()
    }

    /// The member and the `new` of a statement `member = new M(…)` that makes an object member of `class`.
    fn member_initialiser(
        &mut self,
        class: TypeId,
        node: Node<'a>,
    ) -> Option<(EntityId, Node<'a>)> {
        let [target, operator, value] = node.parts();
        if node.kind() != Kind::AssignExpr
            || operator.kind() != Kind::Assign
            || value.kind() != Kind::NewExpr
        {
            return None;
        }
        let [object, access, member] = target.parts();
        let symbol = match (target.kind(), object.kind()) {
            (Kind::Name, _) => {
                Some(self.symbol(target)).filter(|&symbol| self.scopes.get(symbol).is_none())?
            }
            (Kind::MemberExpr, Kind::This) => self.symbol(member),
            _ => return None,
        };
        let field = *self.records[&class].members.variables.get(&symbol)?;
        let ty = self.entity_type(field);
        if !matches!(self.entities[field].storage, Storage::Field { .. }) || !self.is_class(ty) {
            return None;
        }
        if access.kind() == Kind::Dot {
            self.warn_of_dot_on_this(access.span());
        }
        let name = if target.kind() == Kind::Name {
            target
        } else {
            member
        };
        self.note(name, Subject::Entity(field));
        Some((field, value))
    }

    fn construct_parent_by_default(&mut self, class: TypeId, cause: Span) {
        let Some(parent) = self.types.parent(class) else {
            return;
        };
        let span = if self.body.id.is_some() {
            cause
        } else {
            self.nowhere
        };
        if let Some(constructor) = self.default_constructor(parent, cause) {
            self.construct_parent(class, constructor, &[], span);
        } else {
            let message = format!(
                "the superclass {} has no constructor without parameters",
                self.show(parent)
            );
            self.no_constructor(
                parent,
                cause,
                message,
                format!(
                    "start each constructor of {} with `parent(arguments)`",
                    self.show(class)
                ),
            );
        }
    }

    /// Runs after the parent's constructor. A member that cannot be made is blamed on `cause`.
    fn construct_members(
        &mut self,
        class: TypeId,
        given: &FxHashMap<EntityId, Node<'a>>,
        cause: Span,
        span: Span,
    ) {
        let object = self.own_object(class, span);

        self.set_class_id(class, object);
        for (field, part) in self.records[&class]
            .fields
            .clone()
            .into_iter()
            .zip(self.parts(class, object))
        {
            let Entity { name, node, .. } = self.entities[field];
            let value = match (given.get(&field), node.after(Kind::Assign)) {
                (Some(&value), _) => Some(self.initial_value(part.ty, value)),
                (None, Some(value)) => Some(self.field_value(field, value)),
                (None, None) => self.default_member(part.ty, name, cause, span),
            };
            self.construct_part(part, value.map(|value| self.make.initialise(part, value)));
        }
    }

    fn default_member(
        &mut self,
        ty: TypeId,
        name: Node<'a>,
        cause: Span,
        span: Span,
    ) -> Option<Expr<'a>> {
        let class = self.types.innermost(ty);
        if !self.is_class(class) || self.default_constructor(class, cause).is_some() {
            return self
                .default_value(ty, cause)
                .map(|value| Expr { span, ..value });
        }
        let (member, shown) = (name.text(), self.types.spell(class));
        let is_implicit = self
            .body
            .home
            .class
            .is_some_and(|owner| self.records[&owner].name.span() == cause);
        let message = format!(
            "the member `{member}` cannot be constructed: `{shown}` has no constructor without parameters"
        );
        let help = if class == ty {
            format!(
                "start a constructor with `{member} = new {shown}(arguments)`, or give it that value where it is declared"
            )
        } else {
            format!(
                "give it a list of values where it is declared, like `{{new {shown}(arguments), ...}}`"
            )
        };
        self.no_constructor(
            class,
            if is_implicit { name.span() } else { cause },
            message,
            help,
        );
        None
    }

    #[cold]
    pub(super) fn no_constructor(
        &mut self,
        class: TypeId,
        span: Span,
        message: String,
        help: String,
    ) {
        let all = self.constructors(class);
        if !self.lacks_ancestor(class) && !all.iter().any(|&id| self.is_damaged(id)) {
            let candidates = self.candidate_notes(&all);
            self.error(Code::NoConstructor, span, message)
                .help(help)
                .related
                .extend(candidates);
        }
    }
}
