//! Variables and constants: declaring them, and finding what a name means.

use super::model::*;
use super::notes::Subject;
use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind;
use crate::epsilon::library::{self, Module};
use crate::names::Symbol;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, LocalId, Place, PlaceKind, StmtKind, TypeId};

pub(super) fn is_constant(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Constant(_) | ExprKind::Text(_))
}

impl<'a> Checker<'a> {
    pub(super) fn entity_type(&mut self, id: EntityId) -> TypeId {
        if let Lazy::Done(ty) = self.entities[id].ty {
            return ty;
        }
        let Entity {
            name,
            node,
            base,
            home,
            storage,
            ty,
            ..
        } = self.entities[id];
        if matches!(ty, Lazy::Working) {
            self.circular(name);
            return TypeId::ERROR;
        }
        self.entities[id].ty = Lazy::Working;
        let ty = self
            .at_home(home, name.span(), |checker| {
                checker.variable_type(base, node)
            })
            .unwrap_or(TypeId::ERROR);
        self.entities[id].ty = Lazy::Done(ty);
        if let Storage::Global(global) = storage {
            self.globals[global.0 as usize].ty = ty;
        }
        self.note(name, Subject::Entity(id));
        ty
    }

    /// The entity's value, if it is a constant expression or has an error.
    pub(super) fn entity_value(&mut self, id: EntityId) -> Option<&'a Expr<'a>> {
        if let Lazy::Done(value) = self.entities[id].value {
            return value;
        }
        let Entity {
            name,
            node,
            home,
            storage,
            value,
            ..
        } = self.entities[id];
        let failed = self.make.boxed(Expr::error(name.span()));
        match (storage, value) {
            (Storage::Enumerator(index), _) if matches!(self.enums[index].state, Lazy::Waiting) => {
                self.enums[index].state = Lazy::Working;
                self.at_home(home, name.span(), |checker| checker.number_enum(index));
                return Some(if let Lazy::Done(Some(value)) = self.entities[id].value {
                    value
                } else {
                    failed
                });
            }
            (Storage::Enumerator(_), _) | (_, Lazy::Working) => {
                self.circular(name);
                return Some(failed);
            }
            _ => self.entities[id].value = Lazy::Working,
        }
        let ty = self.entity_type(id);
        self.require_const_value(ty, node);
        let initialiser = node
            .after(Kind::Assign)
            .filter(|_| self.types.scalar(ty).is_some());
        let value = initialiser.and_then(|initialiser| {
            let value = self
                .at_home(home, name.span(), |checker| {
                    checker.initial_value(ty, initialiser)
                })
                .unwrap_or(*failed);
            is_constant(&value).then(|| self.make.boxed(value))
        });
        self.entities[id].value = Lazy::Done(value);
        value
    }

    fn number_enum(&mut self, index: usize) {
        let ty = self.enums[index].ty;
        let mut next = 0;
        for id in self.enums[index].constants.clone() {
            let Entity { name, node, .. } = self.entities[id];
            if let Some(written) = node.after(Kind::Assign) {
                let value = self.expression(written);
                let value = self.integer(value, "an enum's value");
                next = value.constant().unwrap_or_else(|| {
                    self.error(
                        Code::NotConstant,
                        written.span(),
                        "an enum's value must be a constant",
                    );
                    next
                });
            }
            let value = i32::try_from(next).unwrap_or_else(|_| {
                self.error(
                    Code::BadInitialiser,
                    node.span(),
                    format!("an enum's value must fit an `int`, but this is {next}"),
                );
                0
            });
            self.types[ty]
                .enumerators
                .push((name.text().to_owned(), value));
            self.entities[id].value = Lazy::Done(Some(self.make.boxed(Expr::integer(
                value.into(),
                ty,
                name.span(),
            ))));
            self.note(name, Subject::Entity(id));
            next = i64::from(value) + 1;
        }
    }

    fn require_const_value(&mut self, ty: TypeId, declarator: Node<'a>) {
        if !declarator.has(Kind::Assign)
            && ty != TypeId::ERROR
            && !self.is_class(self.types.innermost(ty))
        {
            self.error(
                Code::BadInitialiser,
                declarator.span(),
                "a `const` must be given its value where it is declared",
            )
            .help("add `=` and the value");
        }
    }

    pub(super) fn add_local(
        &mut self,
        name: &'a str,
        ty: TypeId,
        declared: Span,
        by_reference: bool,
    ) -> LocalId {
        self.body.locals.add(name, ty, declared, by_reference)
    }

    pub(super) fn temporary(&mut self, ty: TypeId, span: Span) -> &'a Place<'a> {
        self.body.locals.temporary(self.make, ty, span)
    }

    pub(super) fn save(&mut self, value: Expr<'a>) -> (Expr<'a>, Expr<'a>) {
        self.body.locals.save(self.make, value)
    }

    pub(super) fn bind(&mut self, name: Node<'a>, meaning: Meaning<'a>) {
        let symbol = self.symbol(name);
        if let Some(earlier) = self.scopes.get_in_innermost(symbol) {
            self.duplicate(name, earlier.name);
        }
        self.note(name, Subject::Bound(name, meaning));
        self.scopes.declare(
            symbol,
            Binding {
                name,
                meaning,
                awaits_use: false,
            },
        );
    }

    pub(super) fn declare_local(
        &mut self,
        name: Node<'a>,
        ty: TypeId,
        kind: LocalKind,
        is_const: bool,
    ) -> LocalId {
        let by_reference = matches!(kind, LocalKind::Original | LocalKind::Caught);
        let stored = if by_reference {
            self.pointer_to(ty)
        } else {
            ty
        };
        let id = self.add_local(name.text(), stored, name.span(), by_reference);
        self.bind(
            name,
            Meaning::Local {
                id,
                ty,
                kind,
                is_const,
            },
        );
        id
    }

    pub(super) fn local_variables(&mut self, node: Node<'a>) {
        let modifiers = self.modifiers(node, &[Kind::Static, Kind::Const], "a local variable");
        let Some(base) = node.child(Kind::Type) else {
            return;
        };
        for declarator in node.children_of(Kind::Declarator) {
            let Some(name) = declarator.child(Kind::Name) else {
                continue;
            };
            let mut ty = self.variable_type(base, declarator);
            if modifiers.is_const {
                self.require_const_value(ty, declarator);
            }
            let value = self.first_value(ty, declarator, name.span());
            if !self.damage.is_empty() && self.damage.touches(name.span()) {
                ty = TypeId::ERROR;
            }
            if let Some(value) = value.filter(|value| modifiers.is_const && is_constant(value)) {
                self.bind(name, Meaning::Constant(self.make.boxed(value)));
            } else if modifiers.is_static {
                let Some(id) = self.add_entity(base, declarator, self.body.home, modifiers, false)
                else {
                    continue;
                };
                (self.entities[id].ty, self.entities[id].value) =
                    (Lazy::Done(ty), Lazy::Done(None));
                self.bind(name, Meaning::Entity(id));
                self.static_local(id, ty, value);
            } else {
                let local = self.declare_local(name, ty, LocalKind::Variable, modifiers.is_const);
                self.emit(
                    StmtKind::Declare {
                        local,
                        value: value.map(|value| self.make.boxed(value)),
                    },
                    declarator.span(),
                );
            }
            self.expect_use(name, ty);
        }
    }

    /// A record, enum or alias that is declared inside a function.
    pub(super) fn local_type(&mut self, node: Node<'a>) {
        let (aliases, entities) = (self.aliases.len(), self.entities.len());
        let Some(declared) = self.collect_type(node, self.body.home) else {
            return;
        };
        let symbol = self.symbol(declared.name);
        if let Some(earlier) = self.local_types.get_in_innermost(symbol) {
            self.duplicate(declared.name, earlier.name);
        }
        self.note(declared.name, Subject::Type(declared));
        self.local_types.declare(symbol, declared);
        for id in entities..self.entities.len() {
            if node.kind() == Kind::EnumDecl {
                self.bind(self.entities[id].name, Meaning::Entity(id));
            }
        }
        // All of it is worked out now, while the names that it may use are in scope.
        self.resolve_from(aliases, entities);
        if let TypeMeaning::Type(ty) = declared.meaning
            && self.is_record(ty)
        {
            self.traits(ty);
            self.keep_surroundings(ty);
            self.check_field_values(ty);
        }
    }

    /// What `name` means as a variable, if anything, without a word about it.
    pub(super) fn find_variable(&mut self, name: Node<'a>) -> Option<Meaning<'a>> {
        let symbol = self.symbol(name);
        if let Some(binding) = self.scopes.get(symbol) {
            return Some(binding.meaning);
        }
        let member = self
            .body
            .home
            .class
            .and_then(|class| self.find_field(class, symbol));
        member
            .or_else(|| {
                self.find_global(symbol)
                    .filter(|&id| self.is_declared_before(id, name.span()))
            })
            .map(Meaning::Entity)
    }

    fn find_global(&self, symbol: Symbol) -> Option<EntityId> {
        self.namespaces()
            .find_map(|space| space.variables.get(&symbol))
            .copied()
    }

    pub(super) fn is_declared_before(&self, id: EntityId, site: Span) -> bool {
        let entity = &self.entities[id];
        matches!(entity.storage, Storage::Enumerator(_))
            || (entity.home.rank, entity.node.span().end) <= (self.body.home.rank, site.start)
    }

    pub(super) fn variable(&mut self, name: Node<'a>) -> Operand<'a> {
        let span = name.span();
        let symbol = self.symbol(name);
        let Some(binding) = self.scopes.get_mut(symbol) else {
            return match self.find_variable(name) {
                Some(Meaning::Entity(id)) => self.entity(id, None, name, span),
                _ => self.other_name(name),
            };
        };
        binding.awaits_use = false;
        let (declared, meaning) = (binding.name, binding.meaning);
        self.note(name, Subject::Bound(declared, meaning));
        match meaning {
            Meaning::Entity(id) => self.entity(id, None, name, span),
            Meaning::Constant(value) => Operand {
                expr: Expr { span, ..*value },
                role: Role::Constant(declared.span()),
            },
            Meaning::Local { .. } if self.body.in_field_value => {
                self.local_in_field_value(name, declared);
                Operand::error(span)
            }
            Meaning::Local {
                id,
                ty,
                kind,
                is_const,
            } => {
                let place = if matches!(kind, LocalKind::Original | LocalKind::Caught) {
                    let pointer = self.pointer_to(ty);
                    self.make.deref(
                        self.make.place(PlaceKind::Local(id), pointer, span).read(),
                        ty,
                        span,
                    )
                } else {
                    self.make.place(PlaceKind::Local(id), ty, span)
                };
                let role = match kind {
                    LocalKind::ArrayParameter => {
                        Role::ArrayParameter(is_const.then(|| declared.span()))
                    }
                    _ if is_const => Role::Constant(declared.span()),
                    LocalKind::Caught => Role::Caught,
                    _ => Role::Variable,
                };
                Operand {
                    expr: place.read(),
                    role,
                }
            }
        }
    }

    /// A name that is no variable: `parent`, a constant of the library, or a mistake.
    fn other_name(&mut self, name: Node<'a>) -> Operand<'a> {
        if let Some(parent) = self.superclass_named(name) {
            return self.parent_pointer(parent, name.span());
        }
        let symbol = self.symbol(name);
        let later = self
            .find_global(symbol)
            .map(|id| self.entities[id].name.span());
        let constant = library::CONSTANTS
            .iter()
            .find(|(known, ..)| known.eq_ignore_ascii_case(name.text()));
        if let Some(&(known, module, ty, bits)) = constant.filter(|_| later.is_none()) {
            self.note(name, Subject::Fixed(known, ty));
            self.require_link(module, name);
            return Operand {
                expr: Expr::integer(bits as i64, ty, name.span()),
                role: Role::Constant(self.nowhere),
            };
        }
        self.unknown_variable(name, later);
        Operand::error(name.span())
    }

    pub(super) fn require_link(&mut self, module: Module, name: Node<'a>) {
        if module != Module::Io && !self.linked.contains(&module) {
            let line = format!("link {}", module.name());
            let ending = self.sources.file(name.span().file).line_ending();
            let top = Span::start_of(name.span().file);
            self.unknown(
                Code::MissingLink,
                name,
                format!("`{}` needs `{line}`", name.text()),
            )
            .fix("add it at the top of the file", top, line + ending);
        }
    }

    #[cold]
    fn unknown_variable(&mut self, name: Node<'a>, later: Option<Span>) {
        let (text, symbol) = (name.text(), self.symbol(name));
        if let Some(later) = later {
            self.unknown(
                Code::UnknownName,
                name,
                format!("`{text}` is used before it is declared"),
            )
            .related(later, "it is declared here")
            .help("move the declaration above its first use");
            return;
        }
        if self.diagnostics.is_full() {
            return;
        }
        let is_function = self.program.functions.contains_key(&symbol)
            || self
                .body
                .home
                .class
                .is_some_and(|class| !self.methods_named(class, symbol).is_empty());
        let is_type = self.find_type(name).is_some();
        let members = self
            .body
            .home
            .class
            .into_iter()
            .flat_map(|class| self.field_names(class));
        let globals = self
            .program
            .variables
            .values()
            .map(|&id| self.entities[id].name.text());
        let locals = self.scopes.values().map(|binding| binding.name.text());
        let meant = closest(
            text,
            locals.chain(members).chain(globals).chain([
                "TRUE", "FALSE", "NULL", "break", "continue", "return", "else",
            ]),
        );
        let is_library = super::builtins::library_function(text).is_some();
        let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        let means_this = self.body.has_this && is(&["self", "me"]);
        let mut earlier = self.body.locals.0.iter().rev();
        let ended = earlier
            .find(|it| it.name.eq_ignore_ascii_case(text))
            .map(|it| it.declared);
        let error = self.unknown(
            Code::UnknownName,
            name,
            format!("there is no variable named `{text}` here"),
        );
        if let Some(ended) = ended {
            error
                .related(ended, "this one lasts only to the end of its block")
                .help("declare it before that block starts");
            return;
        }
        match meant {
            _ if ["System", "Console"].contains(&text) => error.help("write with `println(value)`, and read with `readLine()`"),
            _ if text == "Math" => error.help("write `link math` at the top, and call its functions by name alone, like `sqrt(x)`"),
            _ if is_function || is_library && meant.is_none() => error.fix(format!("`{text}` is a function; to call it, add parentheses"), name.span().at_end(), "()"),
            _ if is_type => error.help(format!("`{text}` is a type; declare a variable of it, or reach a static member as `{text}::name`")),
            _ if text.eq_ignore_ascii_case("parent") => error.help("`parent` means the superclass only in a class that `extends` another"),
            _ if is(&["nullptr", "nil", "none"]) => error.replace_with("NULL"),
            _ if means_this => error.help("a method's own object is `this`, as in `this->name`"),
            _ if is(&["finally"]) => error.help("a `try` has no `finally`; clean up after `end try`, or in a destructor"),
            _ if is(&["repeat"]) => error.help("start the loop with `do`, and end it with `while condition`"),
            Some(meant) => error.did_you_mean(meant),
            None => error.help(format!("declare it first, like `int {text}`; a variable lasts only to the end of the block that declares it")),
        };
    }
}
