//! The first pass: gives every declaration outside functions its name, and nothing more.

use std::collections::hash_map::Entry;

use super::model::*;
use super::notes::Subject;
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::tree::{Class, FunctionId, GlobalId, TypeId, Variable};

/// The modifiers before a declaration.
#[derive(Clone, Copy, Default)]
pub(super) struct Modifiers {
    pub private: bool,
    pub is_static: bool,
    pub is_const: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn collect_file(&mut self, root: Node<'a>, home: Home) {
        for node in root.children() {
            self.collect(node, home);
        }
    }

    /// Collects a declaration of a file, or if `home` has one, of a class or record.
    fn collect(&mut self, node: Node<'a>, home: Home) {
        match node.kind() {
            Kind::FunctionDecl => self.collect_function(node, home),
            Kind::VariableDecl => self.collect_variables(node, home),
            Kind::ClassDecl | Kind::RecordDecl | Kind::EnumDecl | Kind::AliasDecl => {
                let Some(declared) = self.collect_type(node, home) else {
                    return;
                };
                self.note(declared.name, Subject::Type(declared));
                let symbol = self.symbol(declared.name);
                match self.namespace_mut(home).types.entry(symbol) {
                    Entry::Vacant(entry) => drop(entry.insert(declared)),
                    Entry::Occupied(entry) => {
                        let earlier = entry.get().name;
                        self.duplicate(declared.name, earlier);
                    }
                }
                if node.kind() == Kind::EnumDecl {
                    for constant in self
                        .enums
                        .last()
                        .map(|it| it.constants.clone())
                        .unwrap_or_default()
                    {
                        self.name_entity(constant);
                    }
                }
            }
            _ => {}
        }
    }

    /// Reads the modifiers, and reports any that is not among `allowed` for `what`.
    pub(super) fn modifiers(&mut self, node: Node<'a>, allowed: &[Kind], what: &str) -> Modifiers {
        let mut seen: smallvec::SmallVec<[Kind; 4]> = smallvec::SmallVec::new();
        for word in node.children().take_while(|word| word.kind().is_modifier()) {
            let (kind, span) = (word.kind(), word.span());
            let is_access = |kind| matches!(kind, Kind::Public | Kind::Private);
            let message = if !allowed.contains(&kind) {
                format!("{what} cannot be `{}`", kind.spelling())
            } else if let Some(earlier) = seen
                .iter()
                .find(|&&earlier| earlier == kind || is_access(earlier) && is_access(kind))
            {
                format!("this is already `{}`", earlier.spelling())
            } else {
                seen.push(kind);
                continue;
            };
            self.error(Code::BadModifier, span, message)
                .fix("remove this word", span, "");
        }
        Modifiers {
            private: seen.contains(&Kind::Private),
            is_static: seen.contains(&Kind::Static),
            is_const: seen.contains(&Kind::Const),
        }
    }

    /// Collects a class, record, enum or alias, and leaves naming it to the caller.
    pub(super) fn collect_type(&mut self, node: Node<'a>, home: Home) -> Option<TypeName<'a>> {
        let allowed: &[Kind] = if home.class.is_some() {
            &[Kind::Public, Kind::Private]
        } else {
            &[Kind::Public]
        };
        let private = self.modifiers(node, allowed, "this type").private;
        if node.kind() == Kind::AliasDecl {
            let name = node.child(Kind::Declarator)?.child(Kind::Name)?;
            self.aliases.push(Alias {
                node,
                home,
                ty: Lazy::Waiting,
            });
            return Some(TypeName {
                name,
                meaning: TypeMeaning::Alias(self.aliases.len() - 1),
            });
        }
        let name = node.child(Kind::Name)?;
        let ty = if node.kind() == Kind::EnumDecl {
            self.collect_enum(node, name, home, private)
        } else {
            self.collect_record(node, name, home)
        };
        Some(TypeName {
            name,
            meaning: TypeMeaning::Type(ty),
        })
    }

    fn collect_enum(
        &mut self,
        node: Node<'a>,
        name: Node<'a>,
        home: Home,
        private: bool,
    ) -> TypeId {
        let ty = self.types.new_enum(name.text());
        let first = self.entities.len();
        let storage = Storage::Enumerator(self.enums.len());
        self.entities
            .extend(node.children_of(Kind::Enumerator).filter_map(|node| {
                let name = node.child(Kind::Name)?;
                Some(Entity {
                    name,
                    node,
                    base: node,
                    home,
                    storage,
                    is_const: true,
                    private,
                    ty: Lazy::Done(ty),
                    value: Lazy::Waiting,
                })
            }));
        let constants = (first..self.entities.len()).collect();
        self.enums.push(Enumeration {
            ty,
            constants,
            state: Lazy::Waiting,
        });
        ty
    }

    fn collect_record(&mut self, node: Node<'a>, name: Node<'a>, home: Home) -> TypeId {
        let ty = self.types.new_record(
            name.text(),
            (node.kind() == Kind::ClassDecl).then(Class::default),
        );
        let home = Home {
            class: Some(ty),
            ..home
        };
        let record = Record {
            node,
            name,
            home,
            members: Namespace::default(),
            fields: Vec::new(),
            methods: Vec::new(),
            constructors: Vec::new(),
            destructor: None,
            lacks_parent: false,
            is_extended: false,
            traits: Lazy::Waiting,
            has_vtable: false,
            generated: Default::default(),
            warned_of_copy: false,
            surroundings: Surroundings::default(),
        };
        self.records.insert(ty, record);
        for member in node.child(Kind::Body).into_iter().flat_map(Node::children) {
            self.collect(member, home);
        }
        ty
    }

    fn collect_variables(&mut self, node: Node<'a>, home: Home) {
        use Kind::{Const, Private, Public, Static};
        let modifiers = match home.class {
            Some(class) if self.is_class(class) => {
                self.modifiers(node, &[Public, Private, Static, Const], "a member")
            }
            Some(_) => self.modifiers(node, &[Const], "a record's field"),
            None => self.modifiers(node, &[Public, Static, Const], "a variable outside a class"),
        };
        let Some(base) = node.child(Kind::Type) else {
            return;
        };
        for declarator in node.children_of(Kind::Declarator) {
            let owner = home.class.filter(|_| !modifiers.is_static);
            let Some(id) = self.add_entity(base, declarator, home, modifiers, owner.is_some())
            else {
                continue;
            };
            match owner {
                Some(class) => self.record_mut(class).fields.push(id),
                None => self.start_up.variables.push(id),
            }
            self.name_entity(id);
        }
    }

    pub(super) fn add_entity(
        &mut self,
        base: Node<'a>,
        node: Node<'a>,
        home: Home,
        modifiers: Modifiers,
        is_field: bool,
    ) -> Option<EntityId> {
        let name = node.child(Kind::Name)?;
        let storage = if is_field {
            Storage::Field { offset: 0 }
        } else {
            let shown = if self.body.id.is_some() {
                name.text()
            } else {
                self.qualified(home, name.text())
            };
            Storage::Global(self.add_global(Variable {
                name: shown,
                ty: TypeId::ERROR,
                declared: name.span(),
                by_reference: false,
            }))
        };
        let Modifiers {
            private, is_const, ..
        } = modifiers;
        let value = if is_const {
            Lazy::Waiting
        } else {
            Lazy::Done(None)
        };
        self.entities.push(Entity {
            name,
            node,
            base,
            home,
            storage,
            is_const,
            private,
            ty: Lazy::Waiting,
            value,
        });
        Some(self.entities.len() - 1)
    }

    pub(super) fn add_global(&mut self, variable: Variable<'a>) -> GlobalId {
        self.globals.push(variable);
        GlobalId(self.globals.len() as u32 - 1)
    }

    /// The namespace that holds the variables and functions declared at `home`.
    fn members_mut(&mut self, home: Home) -> &mut Namespace<'a> {
        match home.class {
            Some(class) => &mut self.record_mut(class).members,
            None => self.namespace_mut(home),
        }
    }

    fn name_entity(&mut self, id: EntityId) {
        let Entity { name, home, .. } = self.entities[id];
        let symbol = self.symbol(name);
        let first = *self.members_mut(home).variables.entry(symbol).or_insert(id);
        if first != id {
            self.duplicate(name, self.entities[first].name);
        }
    }

    pub(super) fn qualified(&self, home: Home, name: &'a str) -> &'a str {
        home.class.map_or(name, |class| {
            self.make
                .string(&format!("{}::{name}", self.types[class].name))
        })
    }

    fn collect_function(&mut self, node: Node<'a>, home: Home) {
        use Kind::{Private, Public, Static};
        let Some(name) = node.child(Kind::Name) else {
            return;
        };
        let mut kind = self.function_kind(node, name, home);
        let modifiers = match (home.class, kind) {
            (None, _) => self.modifiers(node, &[Public, Private, Static], "a function"),
            (_, FunctionKind::Constructor) => self.modifiers(node, &[Public], "a constructor"),
            (_, FunctionKind::Destructor) => self.modifiers(node, &[Public], "a destructor"),
            _ => self.modifiers(node, &[Public, Private, Static], "a function"),
        };
        if modifiers.is_static {
            kind = FunctionKind::Static;
        }
        let shown = if kind == FunctionKind::Destructor {
            self.make.string(&format!("~{}", name.text()))
        } else {
            name.text()
        };
        let id = self.add_function(FunctionInfo {
            name: self.qualified(home, shown),
            home,
            kind,
            source: FunctionSource::Written { node, name },
            private: modifiers.private && home.class.is_some(),
            signature: Lazy::Waiting,
            slot: None,
        });
        match (home.class, kind) {
            (Some(class), FunctionKind::Constructor) => {
                self.record_mut(class).constructors.push(id)
            }
            (Some(class), FunctionKind::Destructor) => {
                let first = *self.record_mut(class).destructor.get_or_insert(id);
                if first != id {
                    let earlier = self.function(first).span();
                    self.error(
                        Code::Duplicate,
                        name.span(),
                        "a class has only one destructor",
                    )
                    .related(earlier, "the first is here");
                }
            }
            _ => {
                let symbol = self.symbol(name);
                self.members_mut(home)
                    .functions
                    .entry(symbol)
                    .or_default()
                    .push(id);
                if let Some(class) = home.class {
                    self.record_mut(class).methods.push(id);
                }
                if name.text().eq_ignore_ascii_case("main") {
                    self.start_up.mains.push(id);
                }
            }
        }
    }

    fn function_kind(&mut self, node: Node<'a>, name: Node<'a>, home: Home) -> FunctionKind {
        let Some(class) = home.class else {
            return FunctionKind::Static;
        };
        let class_name = self.records[&class].name.text();
        let named_as_class = name.text().eq_ignore_ascii_case(class_name);
        if let Some(keyword) = node
            .children()
            .find(|word| matches!(word.kind(), Kind::Constructor | Kind::Destructor))
        {
            let word = keyword.kind().spelling();
            if !named_as_class {
                self.error(
                    Code::BadConstructor,
                    name.span(),
                    format!("a {word} has the name of its class"),
                )
                .replace_with(class_name);
            }
            if let Some(result) = node.child(Kind::Type) {
                self.error(
                    Code::BadConstructor,
                    result.span(),
                    format!("a {word} returns nothing, not even `void`"),
                )
                .help("remove `as` and the type");
            }
            return if keyword.kind() == Kind::Constructor {
                FunctionKind::Constructor
            } else {
                FunctionKind::Destructor
            };
        }
        if !named_as_class || node.has(Kind::Type) || class_name.eq_ignore_ascii_case("main") {
            return FunctionKind::Method;
        }
        if name.text() != class_name {
            let message = format!(
                "`{}` is a constructor of `{class_name}`, since letter case makes no difference",
                name.text()
            );
            self.warning(Code::ConstructorCase, name.span(), message)
                .help(format!("write `constructor {class_name}` if you mean that; otherwise rename it, or add `as void`"));
        }
        FunctionKind::Constructor
    }

    pub(super) fn add_function(&mut self, function: FunctionInfo<'a>) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Works out everything that was collected, so that nothing is left to do inside a function.
    pub(super) fn resolve_declarations(&mut self) {
        let records: Vec<TypeId> = self
            .types
            .ids()
            .filter(|ty| self.records.contains_key(ty))
            .collect();
        self.link_parents(&records);
        if self.gave_up {
            return;
        }
        self.resolve_from(0, 0);
        for &record in &records {
            self.traits(record);
        }
        self.check_duplicate_signatures();
        for &record in &records {
            self.build_vtable(record);
            self.require_default_constructor(record);
        }
        // A class always has a constructor that checks them.
        for record in records {
            if !self.is_class(record) {
                self.check_field_values(record);
            }
        }
    }

    /// Works out the aliases and entities from these indices on.
    pub(super) fn resolve_from(&mut self, first_alias: usize, first_entity: EntityId) {
        for entity in first_entity..self.entities.len() {
            self.entity_type(entity);
            self.entity_value(entity);
        }
        for alias in first_alias..self.aliases.len() {
            self.alias_type(alias);
        }
    }
}
