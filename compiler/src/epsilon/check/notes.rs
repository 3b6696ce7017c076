//! Notes for an editor on what each name means. They are put into words at the end, when every
//! size and value is known.

use rustc_hash::FxHashMap;

use super::functions::parameters;
use super::model::*;
use super::{Checker, Node};
use crate::epsilon::editor::{NameKind, NameUse, Named, Names};
use crate::epsilon::kind::Kind;
use crate::epsilon::library::Builtin;
use crate::source::Span;
use crate::tree::{FunctionId, TypeId};

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    /// A name, and what it is bound to in a function.
    Bound(Node<'a>, Meaning<'a>),
    Entity(EntityId),
    Function(FunctionId),
    Type(TypeName<'a>),
    Builtin(&'static Builtin),
    /// A constant that has no declaration.
    Fixed(&'static str, TypeId),
    Word(&'static str, NameKind),
}

#[derive(Default)]
pub(super) struct Notes<'a> {
    uses: Vec<(Span, Subject<'a>)>,
    /// From a method to the one that it overrides.
    pub overrides: FxHashMap<FunctionId, FunctionId>,
    /// Set once the cursor has been met.
    pub completions: Option<Vec<Subject<'a>>>,
}

impl<'a> Checker<'a> {
    #[inline]
    pub(super) fn note(&mut self, name: Node<'a>, subject: Subject<'a>) {
        if let Some(notes) = &mut self.notes {
            notes.uses.push((name.span(), subject));
        }
    }

    pub(super) fn finish_notes(&mut self) -> Names {
        let Some(notes) = &mut self.notes else {
            return Names::default();
        };
        let (mut uses, completions) = (std::mem::take(&mut notes.uses), notes.completions.take());
        uses.retain(|(span, _)| !self.sources.file(span.file).is_library());
        let completions = completions.unwrap_or_else(|| self.types_and_keywords());
        let name_use = |(span, subject)| NameUse {
            span,
            meaning: self.named(subject),
        };
        Names {
            uses: uses.into_iter().map(name_use).collect(),
            completions: completions.into_iter().map(|it| self.named(it)).collect(),
        }
    }

    fn named(&mut self, subject: Subject<'a>) -> Named {
        let built_in = |name: &str, kind, description| Named {
            name: name.to_owned(),
            kind,
            description,
            size: None,
            declared: self.nowhere,
            origin: self.nowhere,
        };
        match subject {
            Subject::Entity(id) | Subject::Bound(_, Meaning::Entity(id)) => self.named_entity(id),
            Subject::Bound(name, Meaning::Local { ty, is_const, .. }) => {
                self.named_variable(name, name.text(), ty, is_const, None)
            }
            Subject::Bound(name, Meaning::Constant(value)) => {
                self.named_variable(name, name.text(), value.ty, true, value.constant())
            }
            Subject::Function(id) => self.named_function(id),
            Subject::Type(declared) => self.named_type_name(declared),
            Subject::Word(word, kind) => built_in(word, kind, word.to_owned()),
            Subject::Fixed(name, ty) => built_in(
                name,
                NameKind::Constant,
                format!("const {}", self.declaration(ty, name)),
            ),
            Subject::Builtin(function) => {
                let named = built_in(function.name, NameKind::Function, String::new());
                let (form, result) = (self.builtin_form(function), self.slot_type(function.result));
                Named {
                    description: format!("function {form}{}", self.result_clause(result)),
                    ..named
                }
            }
        }
    }

    fn named_entity(&mut self, id: EntityId) -> Named {
        let Entity {
            name,
            home,
            is_const,
            ..
        } = self.entities[id];
        let (ty, value) = (self.entity_type(id), self.entity_value(id));
        let shown = self.qualified(home, name.text());
        let mut named = self.named_variable(
            name,
            shown,
            ty,
            is_const,
            value.and_then(|it| it.constant()),
        );
        if home.class.is_some() && !is_const {
            named.kind = NameKind::Field;
        }
        named
    }

    fn named_variable(
        &self,
        name: Node<'a>,
        shown: &str,
        ty: TypeId,
        is_const: bool,
        value: Option<i64>,
    ) -> Named {
        let (kind, word) = if is_const {
            (NameKind::Constant, "const ")
        } else {
            (NameKind::Variable, "")
        };
        let value = value.filter(|_| self.is_integer(ty));
        let value = value.map_or_else(String::new, |value| format!(" = {value}"));
        let description = format!("{word}{}{value}", self.declaration(ty, shown));
        written(name, kind, description, self.known_size(ty))
    }

    fn named_function(&mut self, id: FunctionId) -> Named {
        let &FunctionInfo {
            name: shown,
            home,
            kind,
            source,
            ..
        } = self.function(id);
        let FunctionSource::Written { node, name } = source else {
            return self.named(Subject::Word("function", NameKind::Keyword));
        };
        let signature = self.signature(id);
        let list: Vec<_> = parameters(node)
            .zip(signature.parameters)
            .map(|((.., declarator), &ty)| {
                self.declaration(ty, declarator.child(Kind::Name).map_or("", Node::text))
            })
            .collect();
        let (word, shown, origin) = match (kind, home.class) {
            (FunctionKind::Constructor, Some(class)) => {
                ("constructor", name.text(), self.records[&class].name.span())
            }
            (FunctionKind::Destructor, Some(class)) => {
                ("destructor", name.text(), self.records[&class].name.span())
            }
            _ => (
                "function",
                shown,
                self.function(self.first_version(id)).span(),
            ),
        };
        let description = format!(
            "{word} {shown}({}){}",
            list.join(", "),
            self.result_clause(signature.result)
        );
        let kind = if home.class.is_some() {
            NameKind::Method
        } else {
            NameKind::Function
        };
        Named {
            origin,
            ..written(name, kind, description, None)
        }
    }

    fn first_version(&self, method: FunctionId) -> FunctionId {
        let overridden = |id: &FunctionId| self.notes.as_ref()?.overrides.get(id).copied();
        std::iter::successors(Some(method), overridden)
            .last()
            .unwrap_or(method)
    }

    fn named_type_name(&mut self, TypeName { name, meaning }: TypeName<'a>) -> Named {
        let text = name.text();
        let (ty, kind, description) = match meaning {
            TypeMeaning::Alias(alias) => {
                let ty = self.alias_type(alias);
                (
                    ty,
                    NameKind::Alias,
                    format!("alias {}", self.declaration(ty, text)),
                )
            }
            TypeMeaning::Type(ty) if self.is_enum(ty) => {
                (ty, NameKind::Enum, format!("enum {text}"))
            }
            TypeMeaning::Type(ty) if self.is_class(ty) => {
                let parent = self
                    .types
                    .parent(ty)
                    .map(|it| format!(" extends {}", self.types.spell(it)));
                (
                    ty,
                    NameKind::Class,
                    format!("class {text}{}", parent.unwrap_or_default()),
                )
            }
            TypeMeaning::Type(ty) => (ty, NameKind::Record, format!("record {text}")),
        };
        written(name, kind, description, self.known_size(ty))
    }

    fn known_size(&self, ty: TypeId) -> Option<u32> {
        Some(self.types[ty].size).filter(|&size| size > 0 && ty != TypeId::ERROR)
    }

    /// Like `int #rows[3]`.
    fn declaration(&self, ty: TypeId, name: &str) -> String {
        let spelt = self.types.spell(ty);
        let (base, dimensions) = spelt.split_at(spelt.find('[').unwrap_or(spelt.len()));
        let space = if base.ends_with('#') { "" } else { " " };
        format!("{base}{space}{name}{dimensions}")
    }

    fn result_clause(&self, result: TypeId) -> String {
        match result {
            TypeId::VOID => String::new(),
            _ => format!(" as {}", self.types.spell(result)),
        }
    }
}

fn written(name: Node, kind: NameKind, description: String, size: Option<u32>) -> Named {
    Named {
        name: name.text().to_owned(),
        kind,
        description,
        size,
        declared: name.span(),
        origin: name.span(),
    }
}
