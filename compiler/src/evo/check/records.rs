//! Making records and reaching their fields. A record is a pointer to a managed block.

use rustc_hash::FxHashMap;

use super::lookup::Path;
use super::model::Field;
use super::{Checker, Node, items};
use crate::diagnostics::{Code, closest};
use crate::evo::kind::Kind;
use crate::source::Span;
use crate::tree::{Expr, Place, TypeId};

impl<'a> Checker<'a, '_> {
    /// `record.name`.
    pub(super) fn member(&mut self, node: Node<'a>) -> Expr<'a> {
        let [left, _, name] = node.parts();
        let record = self.value(left);
        match self.field(record.ty, name) {
            Some(field) => self.field_place(record, field, node.span()).read(),
            None => Expr::error(node.span()),
        }
    }

    fn field_place(&self, record: Expr<'a>, field: Field, span: Span) -> &'a Place<'a> {
        let layout = self.types.target(record.ty).unwrap_or(TypeId::ERROR);
        let whole = self.make.deref(record, layout, span);
        self.make.field(whole, field.offset, field.ty, span)
    }

    /// A field that this file may use, or `None` after an error.
    fn field(&mut self, ty: TypeId, name: Node<'a>) -> Option<Field> {
        let (text, span) = (name.text(), name.span());
        let found = self.records.get(&ty);
        let Some((module, field)) = found.and_then(|it| Some((it.module, *it.fields.get(text)?)))
        else {
            self.unknown_field(ty, name);
            return None;
        };
        if !self.is_inside(module) {
            if !field.exposed {
                let what = format!("the field `{text}` of {}", self.show(ty));
                self.hidden(span, &what, module, field.declared);
                return None;
            }
            if !self
                .searched(Path { module: None, name })
                .any(|it| it == module)
            {
                let owner = self.module_name(module);
                let message = format!("the fields of {} need the module `{owner}`", self.show(ty));
                self.error(Code::Private, span, message)
                    .help(format!("add `import {owner}` at the top of the file"));
                return None;
            }
        }
        Some(field)
    }

    fn unknown_field(&mut self, ty: TypeId, name: Node<'a>) {
        if ty == TypeId::ERROR || self.diagnostics.is_full() {
            return;
        }
        let message = format!("{} has no field `{}`", self.show(ty), name.text());
        let record = self.records.get(&ty);
        let is_inside = record.is_some_and(|record| self.is_inside(record.module));
        let fields = record.into_iter().flat_map(|record| &record.fields);
        let visible = fields.filter(|(_, field)| field.exposed || is_inside);
        let similar = closest(name.text(), visible.map(|(name, _)| *name));
        let declared = record.map(|record| record.name.span());
        let is_array = self.types.element_of(ty).is_some();
        let error = self.error(Code::UnknownMember, name.span(), message);
        match (similar, declared) {
            (Some(similar), _) => error.did_you_mean(similar),
            (None, Some(declared)) => error
                .related(declared, "the type is defined here")
                .help("use one of its fields, or add this one"),
            _ if is_array => error.help("`length(array)` gives the number of its elements"),
            _ => error.help("only a record has fields"),
        };
    }

    /// `Type(field = value, ...)`. The values are evaluated in the order in which they are written.
    pub(super) fn construct(&mut self, path: Path<'a>, call: Node<'a>) -> Expr<'a> {
        let ([_, arguments], span) = (call.parts(), call.span());
        let ty = self.constructible(path);
        let block = self.make.allocate(&self.types, ty, None, None, span);
        let mut steps = Vec::new();
        let record = self.keep(&mut steps, block);
        let mut given = FxHashMap::<&str, Span>::default();
        for argument in items(arguments) {
            if argument.kind() != Kind::NamedArgument {
                if ty != TypeId::ERROR {
                    let message = "a constructor's argument must name its field";
                    self.error(Code::FieldArgument, argument.span(), message)
                        .help("write it as `field = value`");
                }
                break;
            }
            let [name, _, value] = argument.parts();
            let first = *given.entry(name.text()).or_insert(name.span());
            if first != name.span() {
                let message = format!("the field `{}` is given twice", name.text());
                self.error(Code::FieldArgument, name.span(), message)
                    .related(first, "the first is here")
                    .help("remove one of them");
            }
            let field = self.field(ty, name);
            let value = self.value_of_type(value, field.map_or(TypeId::ERROR, |it| it.ty));
            // The new block holds zeros already.
            if let Some(field) = field.filter(|_| value.constant() != Some(0)) {
                let place = self.field_place(record, field, argument.span());
                steps.push(self.make.store(place, value));
            }
        }
        self.make.sequence(&steps, record)
    }

    fn constructible(&mut self, path: Path<'a>) -> TypeId {
        let (ty, span) = (self.named_type(path), path.name.span());
        match self.records.get(&ty) {
            Some(record) if record.constructible || self.is_inside(record.module) => return ty,
            Some(record) => {
                let (name, module) = (path.name.text(), self.module_name(record.module));
                let message = format!(
                    "the interface of `{module}` does not expose the constructor of `{name}`"
                );
                self.error(Code::Private, span, message).help(format!(
                    "call a function of `{module}` that makes one, or define the type in full in `{module}.evi`"
                ));
            }
            None if ty == TypeId::ERROR => {}
            None => {
                self.error(Code::NotCallable, span, "`String` has no constructor")
                    .help("write text in double quotes, or `char[n]` for `n` zero characters");
            }
        }
        TypeId::ERROR
    }
}
