//! `.`, `->`, `::`, `this` and `parent`.

use super::model::*;
use super::notes::Subject;
use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind;
use crate::epsilon::library::{Builtin, STRING_METHODS, TABLE_METHODS};
use crate::names::Symbol;
use crate::source::Span;
use crate::tree::{Expr, LocalId, PlaceKind, TypeId, TypeKind};

/// What stands before a `.` or `->`.
#[derive(Clone, Copy)]
pub(super) enum Receiver<'a> {
    /// A record or object, in a place.
    Object(Operand<'a>),
    /// A string or a table, with its methods.
    BuiltIn(Expr<'a>, &'static [Builtin]),
    /// An array whose `length` is asked for.
    Length(u32),
    Error,
}

impl<'a> Checker<'a> {
    pub(super) fn this(&mut self, span: Span) -> Expr<'a> {
        let ty = self.pointer_to(self.body.home.class.unwrap_or(TypeId::ERROR));
        self.make
            .place(PlaceKind::Local(LocalId(0)), ty, span)
            .read()
    }

    pub(super) fn this_expression(&mut self, token: Node<'a>) -> Operand<'a> {
        if !self.has_object(token.span(), "`this`") {
            return Operand::error(token.span());
        }
        Operand::value(self.this(token.span()))
    }

    /// Reports it if `what` needs an object, and there is none.
    pub(super) fn has_object(&mut self, span: Span, what: &str) -> bool {
        if !self.body.has_this {
            let reason = if self.body.home.class.is_some() {
                "a `static` member belongs to none"
            } else {
                "this is outside any class"
            };
            self.error(Code::NeedsObject, span, format!("{what} needs an object, but {reason}"))
                .help("make an object and reach the member through it, like `object.member`, or make the member `static`");
        }
        self.body.has_this
    }

    /// The superclass, if `node` is the word `parent` and means that here.
    pub(super) fn superclass_named(&mut self, node: Node<'a>) -> Option<TypeId> {
        let parent = self.types.parent(self.body.home.class?)?;
        (node.kind() == Kind::Name
            && node.text().eq_ignore_ascii_case("parent")
            && self.find_variable(node).is_none())
        .then_some(parent)
    }

    pub(super) fn parent_pointer(&mut self, parent: TypeId, span: Span) -> Operand<'a> {
        if !self.has_object(span, "`parent`") {
            return Operand::error(span);
        }
        let (this, ty) = (self.this(span), self.pointer_to(parent));
        Operand::value(self.make.convert(&self.types, this, ty))
    }

    pub(super) fn warn_of_dot_on_this(&mut self, dot: Span) {
        self.warning(
            Code::DotOnThis,
            dot,
            "`this` is a pointer, so its members are reached with `->`",
        )
        .replace_with("->");
    }

    /// Checks what stands before the operator of a member expression.
    pub(super) fn receiver(&mut self, [object, operator, name]: [Node<'a>; 3]) -> Receiver<'a> {
        if object.kind() == Kind::Name
            && self.find_variable(object).is_none()
            && self.superclass_named(object).is_none()
            && self.find_type(object).is_some()
        {
            self.type_as_object(object, operator, name);
            return Receiver::Error;
        }
        let operand = self.expression(object);
        if self.is_cursor(name) {
            self.offer_members(operand, operator.kind());
        }
        if name.kind() != Kind::Name || self.lacks_value(&operand) {
            return Receiver::Error;
        }
        self.classify_receiver(operand, [object, operator, name])
    }

    #[cold]
    fn type_as_object(&mut self, object: Node<'a>, operator: Node<'a>, name: Node<'a>) {
        if let Some(ty) = self.find_type(object).filter(|_| self.is_cursor(name)) {
            self.offer_static_members(ty);
        }
        let is_enum = self.find_type(object).is_some_and(|ty| self.is_enum(ty));
        let class = self.find_type(object).filter(|&ty| self.is_record(ty));
        let member = (name.kind() == Kind::Name).then(|| self.symbol(name));
        let is_field = class
            .zip(member)
            .and_then(|(class, member)| self.find_field(class, member))
            .is_some_and(|id| matches!(self.entities[id].storage, Storage::Field { .. }));
        let error = self.error(
            Code::WrongAccessOperator,
            operator.span(),
            format!("`{}` is a type, not an object", object.text()),
        );
        if is_enum {
            error.fix(
                "an enum's constants are used by their names alone",
                object.span().to(name.span()),
                name.text(),
            );
        } else if is_field {
            error.help(format!(
                "declare a variable, like `{} thing`, and write `thing.{}`",
                object.text(),
                name.text()
            ));
        } else {
            error.fix(
                "reach a `static` member with `::`; for any other, use a variable of the type",
                operator.span(),
                "::",
            );
        }
    }

    #[inline(never)]
    fn classify_receiver(
        &mut self,
        mut operand: Operand<'a>,
        [object, operator, name]: [Node<'a>; 3],
    ) -> Receiver<'a> {
        let (span, access) = (operand.span(), operator.span());
        let asks_length = name.text().eq_ignore_ascii_case("length");
        match (operator.kind(), self.array_of(operand.ty())) {
            (Kind::Dot, Some((_, length))) if asks_length => return Receiver::Length(length),
            (Kind::Dot, _) if asks_length && matches!(operand.role, Role::ArrayParameter(_)) => {
                self.error(Code::UnknownMember, name.span(), "an array parameter has no `length`, since it is only a pointer to the first element")
                    .help("pass the length as another parameter");
                return Receiver::Error;
            }
            (Kind::Dot, Some((element, _)))
                if self.is_number(element) && element != TypeId::CHAR =>
            {
                self.error(
                    Code::UnknownMember,
                    name.span(),
                    format!("an array has no `{}`", name.text()),
                )
                .fix("its only member is `length`", name.span(), "length");
                return Receiver::Error;
            }
            (Kind::Dot, Some(_)) => operand = self.plain_or_text(operand),
            (Kind::Arrow, _) if self.pointer_type(&operand).is_some() => {
                operand = self.dereference(operand, span);
                operand = self.plain(operand);
            }
            (Kind::Arrow, _) if self.has_members(operand.ty()) => {
                self.error(
                    Code::WrongAccessOperator,
                    access,
                    format!(
                        "`->` needs a pointer, but this is {}",
                        self.show(operand.ty())
                    ),
                )
                .replace_with(".");
                return Receiver::Error;
            }
            _ => {}
        }
        if operator.kind() == Kind::Dot
            && self
                .types
                .target(operand.ty())
                .is_some_and(|target| self.has_members(target))
        {
            if object.kind() != Kind::This {
                let message = format!(
                    "this is a pointer, {}, so its members are reached with `->`",
                    self.show(operand.ty())
                );
                let before = &self.sources.file(span.file).text()[..span.start as usize];
                let error = self.error(Code::WrongAccessOperator, access, message);
                match before.strip_suffix('#') {
                    Some(rest) => {
                        let start = rest.len() as u32;
                        error
                            .help("`.` is applied before `#`, so `#p.x` means `#(p.x)`")
                            .fix(
                                "write `->` for both",
                                Span {
                                    start,
                                    end: span.start,
                                    ..span
                                },
                                "",
                            )
                            .and_edit(access, "->")
                    }
                    None => error.replace_with("->"),
                };
                return Receiver::Error;
            }
            self.warn_of_dot_on_this(access);
            operand = self.dereference(operand, span);
        }
        match self.types[operand.ty()].kind {
            TypeKind::Record => return Receiver::Object(self.materialise(operand)),
            TypeKind::String => return Receiver::BuiltIn(operand.expr, STRING_METHODS),
            TypeKind::Table(_) => return Receiver::BuiltIn(operand.expr, TABLE_METHODS),
            TypeKind::Error => {}
            _ => {
                let (found, is_pointer) =
                    (self.show_operand(&operand), self.is_pointer(operand.ty()));
                let error = self.error(
                    Code::UnknownMember,
                    name.span(),
                    format!("{found} has no members, so it has no `{}`", name.text()),
                );
                if is_pointer {
                    error.help("`#p` is what a pointer points to; assign a `char #` to a `String` to use a string's methods");
                }
            }
        }
        Receiver::Error
    }

    fn has_members(&self, ty: TypeId) -> bool {
        matches!(
            self.types[ty].kind,
            TypeKind::Record | TypeKind::String | TypeKind::Table(_)
        )
    }

    pub(super) fn member(&mut self, node: Node<'a>) -> Operand<'a> {
        let (parts @ [_, _, name], span) = (node.parts(), node.span());
        match self.receiver(parts) {
            Receiver::Length(length) => {
                return Operand::value(Expr::integer(length.into(), TypeId::INT, span));
            }
            Receiver::Object(object) => {
                let symbol = self.symbol(name);
                match self.find_field(object.ty(), symbol) {
                    Some(field) => return self.entity(field, Some(object), name, span),
                    None => self.unknown_member(object.ty(), name),
                }
            }
            Receiver::BuiltIn(value, methods) => self.unknown_method(value.ty, methods, name),
            Receiver::Error => {}
        }
        Operand::error(span)
    }

    /// The class and the name of `T::name`.
    pub(super) fn scope_parts(&mut self, node: Node<'a>) -> Option<(TypeId, Node<'a>)> {
        let [class, _, name] = node.parts();
        let ty = self.named_type(class);
        if self.is_cursor(name) {
            self.offer_static_members(ty);
        }
        if self.is_enum(ty) {
            self.error(
                Code::WrongAccessOperator,
                node.span(),
                "an enum's constants are used by their names alone",
            )
            .replace_with(name.text());
        } else if ty != TypeId::ERROR && !self.is_record(ty) {
            self.error(
                Code::WrongAccessOperator,
                class.span(),
                format!(
                    "`::` follows the name of a class, but this is {}",
                    self.show(ty)
                ),
            );
        }
        (self.is_record(ty) && name.kind() == Kind::Name).then_some((ty, name))
    }

    /// Whether `T::name` can mean a member of `this`. If not, reports that it is not static.
    pub(super) fn is_own_ancestor(&mut self, class: TypeId, name: Node<'a>) -> bool {
        let is_own = self.body.has_this
            && self
                .body
                .home
                .class
                .is_some_and(|own| self.types.distance(own, class).is_some());
        if !is_own {
            self.error(
                Code::NeedsObject,
                name.span(),
                format!("`{}` is not `static`, so it needs an object", name.text()),
            )
            .help(format!(
                "reach it through one, like `object.{}`, or declare it `static`",
                name.text()
            ));
        }
        is_own
    }

    pub(super) fn static_member(&mut self, node: Node<'a>) -> Operand<'a> {
        let span = node.span();
        let Some((class, name)) = self.scope_parts(node) else {
            return Operand::error(span);
        };
        let symbol = self.symbol(name);
        let Some(id) = self.find_field(class, symbol) else {
            self.unknown_member(class, name);
            return Operand::error(span);
        };
        let needs_object = matches!(self.entities[id].storage, Storage::Field { .. })
            && self.entity_value(id).is_none();
        if needs_object && !self.is_own_ancestor(class, name) {
            return Operand::error(span);
        }
        self.entity(id, None, name, span)
    }

    /// The nearest data member or enum constant of that name.
    pub(super) fn find_field(&self, class: TypeId, symbol: Symbol) -> Option<EntityId> {
        self.types
            .ancestry(class)
            .find_map(|class| self.records[&class].members.variables.get(&symbol))
            .copied()
    }

    pub(super) fn field_names(&self, class: TypeId) -> impl Iterator<Item = &'a str> {
        self.types
            .ancestry(class)
            .flat_map(|class| self.records[&class].members.variables.values())
            .map(|&id| self.entities[id].name.text())
    }

    /// A variable or constant outside the frame. A field belongs to `object`, or else to `this`.
    pub(super) fn entity(
        &mut self,
        id: EntityId,
        object: Option<Operand<'a>>,
        name: Node<'a>,
        span: Span,
    ) -> Operand<'a> {
        let ty = self.entity_type(id);
        let Entity {
            name: declared,
            home,
            storage,
            is_const,
            private,
            ..
        } = self.entities[id];
        self.note(name, Subject::Entity(id));
        if private && home.class != self.body.home.class {
            self.private_member(name, home, declared.span());
        }
        let steps = object.and_then(|object| self.steps_to_reach(object));
        let operand = match (storage, self.entity_value(id), object) {
            (Storage::Field { offset }, value, _) if object.is_some() || value.is_none() => {
                let object = match (object, self.body.home.class) {
                    (Some(object), _) => object,
                    (None, Some(class)) if self.body.has_this => {
                        Operand::variable(self.own_object(class, span))
                    }
                    _ => {
                        self.has_object(span, &format!("`{}`", name.text()));
                        return Operand::error(span);
                    }
                };
                let Some(whole) = object.expr.place() else {
                    return Operand::error(span);
                };
                object.part(self.make.field(whole, offset, ty, span))
            }
            (_, Some(value), _) => Operand::value(
                self.make
                    .sequence(steps.as_slice(), Expr { span, ..*value }),
            ),
            (Storage::Global(global), ..) => {
                let mut place = self.make.place(PlaceKind::Global(global), ty, span);
                if let Some(step) = steps {
                    let pointer = self.address(place);
                    place = self
                        .make
                        .deref(self.make.sequence(&[step], pointer), ty, span);
                }
                Operand::variable(place)
            }
            _ => return Operand::error(span),
        };
        if is_const {
            Operand {
                role: Role::Constant(declared.span()),
                ..operand
            }
        } else {
            operand
        }
    }

    /// What must run when a static member is reached through `object`, if anything.
    pub(super) fn steps_to_reach(&mut self, object: Operand<'a>) -> Option<Expr<'a>> {
        let is_variable = |kind| matches!(kind, PlaceKind::Local(_) | PlaceKind::Global(_));
        let place = object.expr.place()?;
        match place.kind {
            PlaceKind::Deref(pointer)
                if pointer.place().is_some_and(|place| is_variable(place.kind)) =>
            {
                None
            }
            kind if is_variable(kind) => None,
            _ => Some(self.address(place)),
        }
    }

    #[cold]
    pub(super) fn private_member(&mut self, name: Node<'a>, home: Home, declared: Span) {
        let owner = self.show(home.class.unwrap_or(TypeId::ERROR));
        self.error(Code::Private, name.span(), format!("`{}` is private to {owner}", name.text()))
            .related(declared, "it is declared here")
            .help(format!("only the functions of {owner} itself can use it, not even a subclass; call a public function, or remove `private`"));
    }

    #[cold]
    pub(super) fn unknown_member(&mut self, class: TypeId, name: Node<'a>) {
        let (text, symbol) = (name.text(), self.symbol(name));
        if self.lacks_ancestor(class) || self.damage.may_declare(text) || self.diagnostics.is_full()
        {
            return;
        }
        if !self.methods_named(class, symbol).is_empty() {
            self.error(
                Code::UnknownMember,
                name.span(),
                format!("`{text}` is a function"),
            )
            .fix("to call it, add parentheses", name.span().at_end(), "()");
        } else if self.find_field(class, symbol).is_some() {
            self.error(
                Code::NotCallable,
                name.span(),
                format!("`{text}` is a variable, not a function"),
            )
            .help("remove the parentheses after it");
        } else {
            let methods = self
                .types
                .ancestry(class)
                .flat_map(|class| &self.records[&class].methods)
                .map(|&id| self.function(id).short_name());
            let meant = closest(text, self.field_names(class).chain(methods));
            let declared = self.records[&class].name.span();
            let error = self.error(
                Code::UnknownMember,
                name.span(),
                format!("{} has no member named `{text}`", self.show(class)),
            );
            match meant {
                Some(meant) => error.did_you_mean(meant),
                None => error.related(declared, "its members are declared here"),
            };
        }
    }

    #[cold]
    pub(super) fn unknown_method(&mut self, ty: TypeId, methods: &[Builtin], name: Node<'a>) {
        let text = name.text();
        let mut names: Vec<_> = methods.iter().map(|method| method.name).collect();
        names.dedup();
        if names.iter().any(|known| known.eq_ignore_ascii_case(text)) {
            self.error(
                Code::UnknownMember,
                name.span(),
                format!("`{text}` is a function"),
            )
            .fix("to call it, add parentheses", name.span().at_end(), "()");
            return;
        }
        let error = self.error(
            Code::UnknownMember,
            name.span(),
            format!("{} has no method named `{text}`", self.show(ty)),
        );
        match closest(text, names.iter().copied()) {
            Some(meant) => error.did_you_mean(meant),
            None if text.eq_ignore_ascii_case("equals") => error.help("compare strings with `==`"),
            None => error.help(format!("its methods are {}", names.join(", "))),
        };
    }
}
