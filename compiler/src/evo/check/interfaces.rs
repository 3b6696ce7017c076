//! Holds a module to its interface file, and exports what that declares.

use super::declarations::WrittenGlobal;
use super::model::{FirstValue, Function, Global};
use super::types::agree;
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::source::Span;
use crate::tree::{FunctionId, GlobalId, TypeId};

impl<'a> Checker<'a, '_> {
    pub(super) fn check_interface(&mut self) {
        let module = self.home.module.0;
        if self.modules[module].interface.is_none() {
            self.names[module].exported = self.names[module].own.clone();
            return;
        }
        self.home.in_interface = true;
        let records: Vec<_> = (self.declarations(Kind::TypeDecl))
            .filter_map(|node| Some((self.export_type(node)?, node)))
            .collect();
        for (ty, node) in records {
            self.expose_fields(ty, node);
        }
        for node in self.declarations(Kind::FunctionDecl) {
            let function = self.written_function(node);
            self.export_function(function);
        }
        let globals: Vec<_> = (self.written_globals().into_iter())
            .filter_map(|written| Some((self.export_global(written)?, written)))
            .collect();
        for (id, written) in globals {
            self.compare_global(id, written);
        }
        self.home.in_interface = false;
    }

    fn unimplemented(&mut self, name: Node, what: &str) {
        let module = self.module_name(self.home.module);
        let message = format!("`{module}.evo` does not define {what}");
        self.error(Code::InterfaceMismatch, name.span(), message)
            .help("a module must define all that its interface declares");
    }

    fn differs(&mut self, name: Node, message: String, defined: Span) {
        self.error(Code::InterfaceMismatch, name.span(), message)
            .related(defined, "the module defines it here")
            .help("make the interface and the module agree");
    }

    fn types_differ(&mut self, name: Node, declared: TypeId, defined: TypeId, at: Span) {
        if !agree(&[declared], &[defined]) {
            let (declared, defined) = (self.show(declared), self.show(defined));
            let text = name.text();
            let message = format!("`{text}` is {declared} here, but {defined} in the module");
            self.differs(name, message, at);
        }
    }

    /// Whether an earlier line of the interface declares the name, which is reported.
    fn is_repeated(&mut self, name: Node, is_exported: bool) -> bool {
        if is_exported {
            let message = format!("the interface declares `{}` twice", name.text());
            self.error(Code::Duplicate, name.span(), message)
                .help("remove one of them");
        }
        is_exported
    }

    fn export_type(&mut self, node: Node<'a>) -> Option<TypeId> {
        let [_, name] = node.parts();
        let names = &mut self.names[self.home.module.0];
        let defined = names.own.types.get(name.text()).copied();
        let ty = defined.unwrap_or(TypeId::ERROR);
        let is_exported = names.exported.types.insert(name.text(), ty).is_some();
        if self.is_repeated(name, is_exported) {
            return None;
        }
        if defined.is_none() {
            self.unimplemented(name, &format!("the type `{}`", name.text()));
        }
        defined
    }

    fn expose_fields(&mut self, ty: TypeId, node: Node<'a>) {
        let [_, type_name] = node.parts();
        let defined = self.records[&ty].name.span();
        for (name, declared) in self.written_fields(node) {
            let record = self.records.get_mut(&ty);
            let Some(field) = record.and_then(|it| it.fields.get_mut(name.text())) else {
                let (owner, field) = (type_name.text(), name.text());
                let message = format!("in the module, `{owner}` has no field `{field}`");
                self.differs(name, message, defined);
                continue;
            };
            field.exposed = true;
            let field = *field;
            self.types_differ(name, declared, field.ty, field.declared);
        }
        let Some(record) = self.records.get_mut(&ty).filter(|_| node.has(Kind::Assign)) else {
            return;
        };
        record.constructible = true;
        let hidden = record.fields.iter().filter(|(_, field)| !field.exposed);
        if let Some((name, &field)) = hidden.min_by_key(|(_, field)| field.offset) {
            let owner = type_name.text();
            let message = format!("this definition of `{owner}` leaves out the field `{name}`");
            self.error(Code::InterfaceMismatch, type_name.span(), message)
                .related(field.declared, "the module defines it here")
                .help("list every field, or write `:` for `=` to expose only some, and no constructor");
        }
    }

    fn export_function(&mut self, function: Function<'a>) {
        let (name, module) = (function.name, function.module.0);
        if let Some(body) = function.node.child(Kind::Block) {
            let file = self.module_name(function.module);
            let message = "a function in an interface file has no body";
            self.error(Code::Misplaced, body.span(), message)
                .help(format!("move the body to `{file}.evo`"));
        }
        let overloads = self.names[module].own.functions.get(name.text());
        // One whose parameters hold an error has been reported, and stands in for the twin.
        let agrees = |id: &_| agree(self.function(*id).parameters, function.parameters);
        let twin = self.twin(&function);
        let Some(id) = twin.or_else(|| overloads?.iter().copied().find(agrees)) else {
            let what = format!("`{}`", self.signature(function));
            match overloads.map(|all| self.function(all[0])) {
                Some(other) => {
                    let message =
                        format!("the module defines `{}`, not {what}", self.signature(other));
                    self.differs(name, message, other.name.span());
                }
                None => self.unimplemented(name, &what),
            }
            // So that its callers get no further errors.
            let stand_in = self.stand_in(function);
            let exported = &mut self.names[module].exported.functions;
            return exported.entry(name.text()).or_default().push(stand_in);
        };
        let defined = self.function(id);
        if !agree(defined.results, function.results) {
            let message = format!(
                "`{}` returns {} here, but {} in the module",
                name.text(),
                self.show_results(function.results),
                self.show_results(defined.results)
            );
            self.differs(name, message, defined.name.span());
        }
        let exported = self.names[module].exported.functions.entry(name.text());
        let exported = exported.or_default();
        if exported.contains(&id) {
            self.is_repeated(name, twin.is_some());
        } else {
            exported.push(id);
        }
    }

    fn stand_in(&mut self, function: Function<'a>) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    fn export_global(&mut self, written: WrittenGlobal<'a>) -> Option<GlobalId> {
        let (name, module) = (written.name, self.home.module);
        let names = &self.names[module.0];
        let defined = names.own.variables.get(name.text()).copied();
        if self.is_repeated(name, names.exported.variables.contains_key(name.text())) {
            return None;
        }
        let id = defined.unwrap_or_else(|| {
            self.unimplemented(name, &format!("the variable `{}`", name.text()));
            self.globals.push(Global {
                module,
                name,
                ty: TypeId::ERROR,
                is_constant: written.is_constant,
                value: FirstValue::Wrong,
            });
            GlobalId(self.globals.len() as u32 - 1)
        });
        self.names[module.0]
            .exported
            .variables
            .insert(name.text(), id);
        defined
    }

    fn compare_global(&mut self, id: GlobalId, written: WrittenGlobal<'a>) {
        let (global, name) = (self.globals[id.0 as usize], written.name);
        let (text, defined) = (name.text(), global.name.span());
        if global.ty != written.ty {
            return self.types_differ(name, written.ty, global.ty, defined);
        }
        if global.is_constant != written.is_constant {
            let message =
                format!("only one of the interface and the module makes `{text}` `const`");
            return self.differs(name, message, defined);
        }
        let promised = written
            .value
            .and_then(|node| self.constant(node, written.ty));
        if let (Some(promised), FirstValue::Known(actual)) = (promised, global.value)
            && promised != actual
        {
            let message = format!("`{text}` has another value in the module");
            self.differs(name, message, defined);
        }
    }
}
