//! The first values of fields. They run in a constructor or a list elsewhere, but their names
//! mean what they do where the record is declared.

use super::model::*;
use super::variables::is_constant;
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::names::Scopes;
use crate::source::Span;
use crate::tree::{Expr, TypeId};

impl<'a> Checker<'a> {
    /// Each field of `record` that has a first value, with that value.
    fn written_values(&self, record: TypeId) -> Vec<(EntityId, Node<'a>)> {
        let fields = self.records[&record].fields.iter();
        fields
            .filter_map(|&field| Some((field, self.entities[field].node.after(Kind::Assign)?)))
            .collect()
    }

    /// For a record that is declared in a function, keeps what the names in its values mean there.
    pub(super) fn keep_surroundings(&mut self, record: TypeId) {
        let mut kept = Surroundings::default();
        let values = self.written_values(record);
        let mut waiting: Vec<_> = values.into_iter().map(|(_, value)| value).collect();
        while let Some(node) = waiting.pop() {
            waiting.extend(node.children());
            if node.kind() != Kind::Name {
                continue;
            }
            let symbol = self.symbol(node);
            let is_field = self.find_field(record, symbol).is_some();
            if let Some(binding) = self.scopes.get_mut(symbol).filter(|_| !is_field) {
                binding.awaits_use = false;
                kept.variables.push((symbol, *binding));
            }
            kept.types
                .extend(self.local_types.get(symbol).map(|&ty| (symbol, ty)));
        }
        self.record_mut(record).surroundings = kept;
    }

    /// Checks `value`, which is that of `field`, out of sight of the function that runs it.
    pub(super) fn field_value(&mut self, field: EntityId, value: Node<'a>) -> Expr<'a> {
        let ty = self.entity_type(field);
        let (mut variables, mut types) = (Scopes::default(), Scopes::default());
        if let Some(record) = self.entities[field].home.class {
            let kept = &self.records[&record].surroundings;
            for &(symbol, binding) in &kept.variables {
                variables.declare(symbol, binding);
            }
            for &(symbol, name) in &kept.types {
                types.declare(symbol, name);
            }
        }
        let outer = (
            std::mem::replace(&mut self.scopes, variables),
            std::mem::replace(&mut self.local_types, types),
            std::mem::replace(&mut self.body.in_field_value, true),
        );
        let value = self.initial_value(ty, value);
        (self.scopes, self.local_types, self.body.in_field_value) = outer;
        value
    }

    /// `value`, which is that of `field`, if it is a constant. It is checked only once, since its
    /// own lists may leave out fields too, and the work would double at each level.
    pub(super) fn field_constant(
        &mut self,
        field: EntityId,
        value: Node<'a>,
        needed_at: Span,
    ) -> Option<Expr<'a>> {
        if let Some(&known) = self.field_constants.get(&field) {
            return known;
        }
        // A value that needs itself is no constant.
        self.field_constants.insert(field, None);
        let home = self.entities[field].home;
        let constant = self
            .at_home(home, needed_at, |checker| checker.field_value(field, value))
            .filter(is_constant);
        self.field_constants.insert(field, constant);
        constant
    }

    /// Finds the mistakes in a record's values, which a program may never make it run.
    pub(super) fn check_field_values(&mut self, record: TypeId) {
        let (home, statements) = (self.records[&record].home, self.pending.len());
        for (field, value) in self.written_values(record) {
            self.at_home(home, value.span(), |checker| {
                checker.field_value(field, value)
            });
        }
        self.pending.truncate(statements);
    }

    #[cold]
    pub(super) fn local_in_field_value(&mut self, name: Node<'a>, declared: Node<'a>) {
        let message = format!(
            "`{}` belongs to the function, so a field's first value cannot use it",
            name.text()
        );
        self.error(Code::BadInitialiser, name.span(), message)
            .related(declared.span(), "it is declared here")
            .help("use a constant, or assign the field once the record is made");
    }
}
