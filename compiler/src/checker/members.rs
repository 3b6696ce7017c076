//! Records and classes: their names, parents, fields and methods.

use super::{Checker, Name, Routine};
use crate::diagnostics::{Code, Diagnostic};
use crate::limits;
use crate::overloads::Overloads;
use crate::source::Span;
use crate::tree::{BadParent, Class, Expr, FunctionId, Place, TypeId, TypeKind};

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub ty: TypeId,
    offset: u32,
    pub declared: Span,
    /// The class whose code, with that of its subclasses, alone may use it.
    private_to: Option<TypeId>,
}

impl<'a, Own> Checker<'a, '_, Own> {
    /// A second type of one name is reported, and is checked although nothing can name it.
    pub fn declare_record(&mut self, name: Name<'a>, class: Option<Class>) -> TypeId {
        let id = self.types.new_record(name.text, class);
        let (known, first) = *self.records.entry(name.text).or_insert((id, name.span));
        if known != id {
            self.duplicate(name, first);
        }
        id
    }

    /// The record or class of this name. `what` is the language's word for those.
    pub fn record_named(&mut self, name: Name<'a>, what: &str) -> Option<TypeId> {
        let found = self.records.get(name.text).map(|(record, _)| *record);
        if found.is_none() {
            self.unknown_record(name, what);
        }
        found
    }

    pub fn unknown_record(&mut self, name: Name<'a>, what: &str) -> &mut Diagnostic {
        let message = format!("there is no {what} `{}`", name.text);
        self.unknown(Code::UnknownType, name, message, |this| {
            this.records.keys().copied().collect()
        })
    }

    pub fn reference(&mut self, record: TypeId) -> TypeId {
        self.types.handle(TypeKind::Reference(record))
    }

    /// The record or class that values of this type refer to.
    pub fn referent(&self, ty: TypeId) -> Option<TypeId> {
        match self.types[ty].kind {
            TypeKind::Reference(record) if ty != self.null => Some(record),
            _ => None,
        }
    }

    /// Whether `parent`, which is named at `span`, could be made the parent of `class`.
    pub fn extend(&mut self, class: TypeId, parent: TypeId, span: Span) -> bool {
        let shown = self.show(class);
        let (code, message) = match self.types.extend(class, parent) {
            Ok(()) => return true,
            Err(BadParent::Circular) => {
                (Code::Circular, format!("{shown} would be its own ancestor"))
            }
            Err(BadParent::TooDeep) => (
                Code::LimitExceeded,
                format!(
                    "classes extend one another more than {} deep",
                    limits::NESTING
                ),
            ),
        };
        self.error(code, span, message);
        false
    }

    /// Lays out a record after its parent. Each field has a name, a type, and whether it is private.
    pub fn add_fields(&mut self, record: TypeId, fields: &[(Name<'a>, TypeId, bool)]) {
        let plain = fields
            .iter()
            .map(|(name, ty, _)| (name.text.to_owned(), *ty));
        // A field takes at most 8 bytes, so the limit on source keeps a record within its own.
        let _ = self.types.lay_out(record, plain.collect());
        for (number, &(name, ty, is_private)) in fields.iter().enumerate() {
            let field = Field {
                ty,
                offset: self.types[record].fields[number].offset,
                declared: name.span,
                private_to: is_private.then_some(record),
            };
            let first = self
                .fields
                .entry((record, name.text))
                .or_insert(field)
                .declared;
            if first != name.span {
                self.duplicate(name, first);
            }
        }
    }

    /// A field that the record has or inherits.
    pub fn field(&self, record: TypeId, name: &'a str) -> Option<Field> {
        self.types
            .ancestry(record)
            .find_map(|owner| self.fields.get(&(owner, name)).copied())
    }

    /// The field of what a reference refers to.
    pub fn field_place(
        &mut self,
        object: Expr<'a>,
        name: Name<'a>,
        span: Span,
    ) -> Option<&'a Place<'a>> {
        let record = self.owner_of_members(object, name)?;
        let Some(field) = self.field(record, name.text) else {
            let is_method = !self.methods(record, name.text).is_empty();
            let error = self.unknown_member(record, name, "field");
            if is_method {
                error.help("there is a method of this name; a call needs `(` and `)`");
            }
            return None;
        };
        self.check_access(field.private_to, name, field.declared);
        let whole = self.make.deref(object, record, span);
        Some(self.make.field(whole, field.offset, field.ty, span))
    }

    /// The record or class in which `member` of `object` is to be found.
    pub fn owner_of_members(&mut self, object: Expr<'a>, member: Name) -> Option<TypeId> {
        let record = self.referent(object.ty);
        if record.is_none() {
            let message = format!(
                "a value of type {} has no member `{}`",
                self.show(object.ty),
                member.text
            );
            self.type_error(&[object.ty], Code::UnknownMember, member.span, message);
        }
        record
    }

    /// `what` is "field" or "method".
    pub fn unknown_member(
        &mut self,
        record: TypeId,
        name: Name<'a>,
        what: &str,
    ) -> &mut Diagnostic {
        let message = format!("{} has no {what} `{}`", self.show(record), name.text);
        self.unknown(Code::UnknownMember, name, message, |this| {
            this.member_names(record)
        })
    }

    pub fn member_names(&self, record: TypeId) -> Vec<&'a str> {
        let owners: rustc_hash::FxHashSet<TypeId> = self.types.ancestry(record).collect();
        let members = self.fields.keys().chain(self.methods.keys());
        members
            .filter(|(owner, _)| owners.contains(owner))
            .map(|(_, name)| *name)
            .collect()
    }

    pub fn check_access(&mut self, private_to: Option<TypeId>, name: Name, declared: Span) {
        let Some(owner) = private_to else {
            return;
        };
        if self
            .current()
            .class
            .and_then(|class| self.types.distance(class, owner))
            .is_none()
        {
            let message = format!("`{}` is private to {}", name.text, self.show(owner));
            self.error(Code::Private, name.span, message)
                .related(declared, "it is declared here")
                .help("only the methods of that class and of its subclasses may use it");
        }
    }

    /// The methods of one name that a class has, or inherits and does not override. One that has
    /// no slot is not inherited.
    pub fn methods(&self, class: TypeId, name: &'a str) -> Overloads {
        let mut found = Overloads::new();
        for owner in self.types.ancestry(class) {
            let nearer = found.len();
            for &method in self.methods.get(&(owner, name)).into_iter().flatten() {
                let slot = self.routine(method).slot;
                let is_overridden = found[..nearer]
                    .iter()
                    .any(|&it| self.routine(it).slot == slot);
                if owner == class || (slot.is_some() && !is_overridden) {
                    found.push(method);
                }
            }
        }
        found
    }

    /// Adds a method that is not inherited, such as a constructor.
    pub fn add_direct_method(&mut self, class: TypeId, routine: Routine<'a>) -> FunctionId {
        let id = self.add_routine(routine);
        self.methods
            .entry((class, routine.name.text))
            .or_default()
            .push(id);
        id
    }

    /// Adds a method to a class whose vtable has been inherited.
    pub fn add_method(
        &mut self,
        class: TypeId,
        mut routine: Routine<'a>,
        overridden: Option<Routine>,
    ) -> FunctionId {
        // Code that may call a method may call what overrides it.
        routine.private_to = routine
            .private_to
            .map(|own| overridden.and_then(|it| it.private_to).unwrap_or(own));
        let id = self.add_direct_method(class, routine);
        let slot = self
            .types
            .place_method(class, id, overridden.and_then(|it| it.slot));
        self.routines[id.0 as usize].slot = Some(slot);
        id
    }
}
