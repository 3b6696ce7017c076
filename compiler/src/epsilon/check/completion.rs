//! What could stand at an editor's cursor.

use epsilon_bytecode::Fault;

use super::model::*;
use super::notes::Subject;
use super::operand::Operand;
use super::{Checker, Node};
use crate::epsilon::editor::{CURSOR, NameKind};
use crate::epsilon::kind::Kind;
use crate::epsilon::library::{self, Module, STRING_METHODS, TABLE_METHODS};
use crate::tree::{TypeId, TypeKind};

impl<'a> Checker<'a> {
    #[inline]
    pub(super) fn is_cursor(&self, name: Node<'a>) -> bool {
        self.notes.is_some() && name.text() == CURSOR
    }

    fn offer(&mut self, subjects: Vec<Subject<'a>>) {
        if let Some(notes) = &mut self.notes {
            notes.completions.get_or_insert(subjects);
        }
    }

    /// Offers every name that is visible at `cursor`.
    #[cold]
    pub(super) fn offer_visible(&mut self, cursor: Node<'a>) {
        let locals = self
            .scopes
            .values()
            .map(|it| Subject::Bound(it.name, it.meaning));
        let mut found: Vec<_> = locals.collect();
        found.reverse();
        found.extend(
            self.body
                .home
                .class
                .into_iter()
                .flat_map(|class| self.members(class, false)),
        );
        let mut globals: Vec<_> = self.program.variables.values().copied().collect();
        globals.retain(|&id| self.is_declared_before(id, cursor.span()));
        globals.sort_unstable();
        found.extend(globals.into_iter().map(Subject::Entity));
        let mut functions: Vec<_> = self.program.functions.values().flatten().copied().collect();
        functions.sort_unstable_by_key(|id| id.0);
        found.extend(functions.into_iter().map(Subject::Function));

        let is_linked = |module| module == Module::Io || self.linked.contains(&module);
        let tables = library::FUNCTIONS
            .iter()
            .filter(|(module, _)| is_linked(*module));
        found.extend(tables.flat_map(|(_, table)| *table).map(Subject::Builtin));
        let constants = library::CONSTANTS.iter().filter(|it| is_linked(it.1));
        found.extend(constants.map(|&(name, _, ty, _)| Subject::Fixed(name, ty)));
        found.extend(self.types_and_keywords());
        self.offer(found);
    }

    pub(super) fn types_and_keywords(&self) -> Vec<Subject<'a>> {
        let mut own: Vec<_> = self
            .local_types
            .values()
            .chain(self.program.types.values())
            .copied()
            .collect();
        own.sort_unstable_by_key(|it| it.name.span());
        let faults = Fault::ALL.iter().map(|fault| fault.default_name());
        let classes = ["String", "File", "Exception"].into_iter().chain(faults);
        let keywords = Kind::KEYWORDS.iter().filter_map(|word| Kind::keyword(word));
        own.into_iter()
            .map(Subject::Type)
            .chain(classes.map(|name| Subject::Word(name, NameKind::Class)))
            .chain(keywords.map(|it| Subject::Word(it.usual_spelling(), NameKind::Keyword)))
            .collect()
    }

    /// Offers what can follow `.` or `->`, whichever of the two was typed.
    #[cold]
    pub(super) fn offer_members(&mut self, object: Operand<'a>, operator: Kind) {
        let ty = self.types.target(object.ty()).unwrap_or(object.ty());
        let found = match self.types[ty].kind {
            TypeKind::Array { .. } if operator == Kind::Dot => {
                vec![Subject::Fixed("length", TypeId::INT)]
            }
            TypeKind::Array { .. } => return self.offer_members(self.plain(object), Kind::Dot),
            TypeKind::Record => self.members(ty, false),
            TypeKind::String => STRING_METHODS.iter().map(Subject::Builtin).collect(),
            TypeKind::Table(_) => TABLE_METHODS.iter().map(Subject::Builtin).collect(),
            _ => Vec::new(),
        };
        self.offer(found);
    }

    /// Offers what can follow `::`.
    #[cold]
    pub(super) fn offer_static_members(&mut self, ty: TypeId) {
        let found = self.is_record(ty).then(|| self.members(ty, true));
        self.offer(found.unwrap_or_default());
    }

    /// Those that the code being checked may use, the class's own before its ancestors'.
    fn members(&self, class: TypeId, only_static: bool) -> Vec<Subject<'a>> {
        let mut found = Vec::new();
        for class in self.types.ancestry(class) {
            let record = &self.records[&class];
            let is_open = |private: bool, is_static: bool| {
                (!private || self.body.home.class == Some(class)) && (is_static || !only_static)
            };
            let mut variables: Vec<_> = record.members.variables.values().copied().collect();
            variables.sort_unstable();
            variables.retain(|&id| {
                let Entity {
                    private, storage, ..
                } = self.entities[id];
                is_open(private, !matches!(storage, Storage::Field { .. }))
            });
            found.extend(variables.into_iter().map(Subject::Entity));
            let methods = record.methods.iter().copied().filter(|&id| {
                is_open(
                    self.function(id).private,
                    self.function(id).kind == FunctionKind::Static,
                )
            });
            found.extend(methods.map(Subject::Function));
        }
        found
    }
}
