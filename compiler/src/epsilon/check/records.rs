//! Records and classes: their parents, layouts and vtables.

use super::Checker;
use super::model::*;
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::limits;
use crate::source::Span;
use crate::tree::{BadParent, FunctionId, TypeId, TypeKind};

impl<'a> Checker<'a> {
    pub(super) fn record_mut(&mut self, ty: TypeId) -> &mut Record<'a> {
        self.records
            .get_mut(&ty)
            .expect("every record type is collected")
    }

    /// Whether a pointer to it may point to an object of another class.
    pub(super) fn is_extended(&self, ty: TypeId) -> bool {
        self.types.has_id(ty) && self.records[&ty].is_extended
    }

    /// Whether it would have inherited members from a class that has an error.
    pub(super) fn lacks_ancestor(&self, class: TypeId) -> bool {
        self.types
            .ancestry(class)
            .any(|it| self.records[&it].lacks_parent)
    }

    pub(super) fn link_parents(&mut self, records: &[TypeId]) {
        for &class in records {
            let (node, home) = (self.records[&class].node, self.records[&class].home);
            let Some(written) = node.child(Kind::Type) else {
                continue;
            };
            let span = written.span();
            let parent = self
                .at_home(home, span, |checker| checker.written_type(written))
                .unwrap_or(TypeId::ERROR);
            if parent == TypeId::ERROR {
            } else if !self.is_class(parent) {
                self.error(
                    Code::BadParent,
                    span,
                    format!(
                        "{} is not a class, so it cannot be extended",
                        self.show(parent)
                    ),
                );
            } else {
                match self.types.extend(class, parent) {
                    Ok(()) => {
                        self.record_mut(parent).is_extended = true;
                        continue;
                    }
                    Err(BadParent::Circular) => {
                        let message = format!("{} would be its own superclass", self.show(class));
                        self.error(Code::Circular, span, message);
                    }
                    Err(BadParent::TooDeep) => self.too_deep(span),
                }
            }
            self.record_mut(class).lacks_parent = true;
        }
    }

    /// Makes sure that the size of `ty`, which is needed at `span`, is known.
    pub(super) fn lay_out(&mut self, ty: TypeId, span: Span) -> bool {
        if !self.is_record(ty) {
            return true;
        }
        if matches!(self.records[&ty].traits, Lazy::Working) {
            let name = self.types.spell(ty);
            self.error(
                Code::Circular,
                span,
                format!("the size of `{name}` would depend on itself"),
            )
            .help(format!(
                "a `{name}` cannot hold another; hold a pointer to it, like `{name} #next`"
            ));
            return false;
        }
        self.traits(ty);
        true
    }

    /// The traits of a record, or of an array's elements.
    pub(super) fn traits(&mut self, ty: TypeId) -> Traits {
        let ty = self.types.innermost(ty);
        match self.types[ty].kind {
            TypeKind::Record => {}
            kind => {
                return Traits {
                    needs_construction: matches!(kind, TypeKind::Table(_)),
                    ..Traits::default()
                };
            }
        }
        let record = self.record_mut(ty);
        match record.traits {
            Lazy::Done(traits) => return traits,
            Lazy::Working => return Traits::default(),
            Lazy::Waiting => record.traits = Lazy::Working,
        }
        let (home, span) = (record.home, record.name.span());
        let traits = self
            .at_home(home, span, |checker| checker.complete(ty, span))
            .unwrap_or_default();
        self.record_mut(ty).traits = Lazy::Done(traits);
        traits
    }

    fn complete(&mut self, ty: TypeId, span: Span) -> Traits {
        let parent = self
            .types
            .parent(ty)
            .filter(|&parent| self.lay_out(parent, span));
        let fields = self.records[&ty].fields.clone();
        let mut stored = Vec::with_capacity(fields.len());
        for &field in &fields {
            let (mut field_type, name) = (self.entity_type(field), self.entities[field].name);
            if !self.lay_out(field_type, name.span()) {
                field_type = TypeId::ERROR;
            } else if self.traits(field_type).depth == limits::NESTING {
                self.too_deep(name.span());
                field_type = TypeId::ERROR;
            }
            self.entities[field].ty = Lazy::Done(field_type);
            stored.push((name.text().to_owned(), field_type));
        }
        if self.types.lay_out(ty, stored).is_none() {
            self.too_large(span, &self.show(ty));
        }
        for (&field, placed) in fields.iter().zip(&self.types[ty].fields) {
            self.entities[field].storage = Storage::Field {
                offset: placed.offset,
            };
        }

        let written = self.records[&ty].destructor;
        let inherited = parent.and_then(|parent| self.types[parent].destructor);
        let destroys_members = self.types[ty]
            .fields
            .iter()
            .any(|field| self.types.has_destructor(field.ty));
        self.types[ty].destructor = match written {
            None if destroys_members => Some(self.generated(ty, Generated::Destructor, span)),
            _ => written.or(inherited),
        };
        self.derive_traits(ty, parent, &fields)
    }

    fn derive_traits(&mut self, ty: TypeId, parent: Option<TypeId>, fields: &[EntityId]) -> Traits {
        let mut traits = parent.map(|parent| self.traits(parent)).unwrap_or_default();
        // What the parent's copy constructor looks after is no danger here.
        if traits.copy_constructor.is_some() {
            traits.pointer_member = None;
        }
        for &field in fields {
            let field_type = self.entity_type(field);
            let part = self.traits(field_type);
            traits.needs_construction |=
                part.needs_construction || self.entities[field].node.has(Kind::Assign);
            traits.needs_copying |= part.needs_copying;
            traits.uncopyable |= part.uncopyable;
            traits.shallow = traits.shallow.or(part.shallow);
            traits.depth = traits.depth.max(part.depth + 1);
            if self.is_pointer(self.types.innermost(field_type)) {
                traits.pointer_member = traits.pointer_member.or(Some(field));
            }
        }
        let record = &self.records[&ty];
        traits.needs_construction |= self.types.has_id(ty) || !record.constructors.is_empty();
        traits.has_written_destructor |= record.destructor.is_some();
        traits.uncopyable |= record.home.library && record.name.text() == "File";
        if traits.has_written_destructor {
            traits.shallow = traits
                .shallow
                .or(traits.pointer_member.map(|member| (ty, member)));
        }
        traits.copy_constructor = record
            .constructors
            .clone()
            .into_iter()
            .find(|&id| self.is_copy_constructor(id));
        if traits.copy_constructor.is_some() {
            (traits.needs_copying, traits.uncopyable, traits.shallow) = (true, false, None);
        }
        traits
    }

    pub(super) fn is_copy_constructor(&mut self, id: FunctionId) -> bool {
        let &FunctionInfo {
            kind: FunctionKind::Constructor,
            source: FunctionSource::Written { node, .. },
            home,
            ..
        } = self.function(id)
        else {
            return false;
        };
        // Other signatures may need the layout that is being worked out, so they are left alone.
        let mut declarators =
            super::functions::parameters(node).map(|(_, _, declarator)| declarator);
        declarators
            .next()
            .is_some_and(|only| !only.has(Kind::Dimension))
            && declarators.next().is_none()
            && self.signature(id).parameters.first().copied() == home.class
    }

    pub(super) fn build_vtable(&mut self, class: TypeId) {
        if !self.is_class(class) || std::mem::replace(&mut self.record_mut(class).has_vtable, true)
        {
            return;
        }
        let parent = self.types.parent(class);
        if let Some(parent) = parent {
            self.build_vtable(parent);
        }
        self.types.inherit_vtable(class);
        for method in self.records[&class].methods.clone() {
            let overridden = parent.and_then(|parent| self.overridden(method, parent));
            if let Some(overridden) = overridden {
                self.check_override(method, overridden);
                if let Some(notes) = &mut self.notes {
                    notes.overrides.insert(method, overridden);
                }
            }
            let slot = overridden.and_then(|it| self.function(it).slot);
            let info = self.function(method);
            if self.types.has_id(class)
                && info.kind == FunctionKind::Method
                && (!info.private || slot.is_some())
            {
                self.functions[method.0 as usize].slot =
                    Some(self.types.place_method(class, method, slot));
            }
        }
    }

    /// The nearest public method, from `parent` up, that has the name and parameters of `method`.
    fn overridden(&mut self, method: FunctionId, parent: TypeId) -> Option<FunctionId> {
        let FunctionSource::Written { name, .. } = self.function(method).source else {
            return None;
        };
        let symbol = self.symbol(name);
        let parameters = self.signature(method).parameters;
        let named = self
            .types
            .ancestry(parent)
            .filter_map(|class| self.records[&class].members.functions.get(&symbol));
        named.flatten().copied().find(|&other| {
            let other = self.function(other);
            !other.private && matches!(other.signature, Lazy::Done(signature) if signature.parameters == parameters)
        })
    }

    fn check_override(&mut self, method: FunctionId, overridden: FunctionId) {
        let (new, old) = (self.function(method), self.function(overridden));
        let (span, earlier, name) = (new.span(), old.span(), old.name);
        match (new.kind, old.kind) {
            (FunctionKind::Static, FunctionKind::Method) => {
                self.error(
                    Code::BadOverride,
                    span,
                    format!("a `static` function cannot override `{name}`"),
                )
                .related(earlier, "this one is not static")
                .help("remove `static`, or choose another name");
            }
            (FunctionKind::Method, FunctionKind::Method) => {
                let (result, expected) = (
                    self.signature(method).result,
                    self.signature(overridden).result,
                );
                let narrows = self
                    .types
                    .target(result)
                    .zip(self.types.target(expected))
                    .is_some_and(|(sub, base)| self.types.distance(sub, base).is_some());
                if result != expected
                    && !narrows
                    && result != TypeId::ERROR
                    && expected != TypeId::ERROR
                {
                    let (result, expected) = (self.show(result), self.show(expected));
                    self.error(
                        Code::BadOverride,
                        span,
                        format!(
                            "this overrides `{name}`, so it must return {expected}, not {result}"
                        ),
                    )
                    .related(earlier, "the function that it overrides");
                }
            }
            _ => {}
        }
    }
}
