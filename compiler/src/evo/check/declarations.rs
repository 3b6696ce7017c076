//! A module's types, functions and globals, which may come in any order.

use rustc_hash::FxHashMap;

use super::lookup::Sort;
use super::model::{Field, FirstValue, Function, Global, Home, Names, Record};
use super::types::agree;
use super::{Checker, Node, items};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::evo::loader::ModuleId;
use crate::limits;
use crate::source::Span;
use crate::tree::{FunctionId, GlobalId, TypeId, TypeKind};

/// One of the names that a top-level `name: Type = value` declares.
#[derive(Clone, Copy)]
pub(super) struct WrittenGlobal<'a> {
    pub name: Node<'a>,
    pub ty: TypeId,
    pub is_constant: bool,
    pub value: Option<Node<'a>>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_module(&mut self, module: ModuleId) {
        self.home = Home {
            module,
            in_interface: false,
        };
        self.names.push(Names::default());
        let records: Vec<_> = (self.declarations(Kind::TypeDecl))
            .filter_map(|node| Some((self.declare_record(node)?, node)))
            .collect();
        for (ty, node) in records {
            self.lay_out(ty, node);
        }
        for node in self.declarations(Kind::FunctionDecl) {
            self.declare_function(node);
        }
        let first = self.globals.len();
        for written in self.written_globals() {
            self.declare_global(written);
        }
        for id in first..self.globals.len() {
            let span = self.globals[id].name.span();
            self.first_value(GlobalId(id as u32), span);
        }
    }

    fn declare_record(&mut self, node: Node<'a>) -> Option<TypeId> {
        let [_, name] = node.parts();
        let module = self.home.module;
        if name.text() == "String" {
            self.error(Code::Duplicate, name.span(), "`String` is already a type")
                .help("it means `char[]`; choose another name");
            return None;
        }
        if let Some(first) = self.view(module).types.get(name.text()) {
            self.duplicate(name, self.records[first].name.span());
            return None;
        }
        if !node.has(Kind::Assign) {
            let message = "only an interface file may hide a type's fields";
            self.error(Code::Misplaced, name.span(), message)
                .help(format!(
                    "define it in full here: `type {} = {{ ... }}`",
                    name.text()
                ));
        }
        let record = self.types.new_record(name.text(), None);
        let ty = self.types.handle(TypeKind::Reference(record));
        // Types that share a name are told apart by their modules' names.
        let namesakes = (self.names[1.min(module.0)..module.0].iter())
            .filter_map(|names| names.own.types.get(name.text()));
        let namesakes: Vec<_> = namesakes.map(|ty| (*ty, self.records[ty].module)).collect();
        let own = (!namesakes.is_empty()).then_some((ty, module));
        for (ty, module) in namesakes.into_iter().chain(own) {
            if let Some(record) = self.types.target(ty) {
                self.types[record].name = format!("{}.{}", self.module_name(module), name.text());
            }
        }
        self.names[module.0].own.types.insert(name.text(), ty);
        let record = Record {
            module,
            name,
            fields: FxHashMap::default(),
            constructible: self.modules[module.0].interface.is_none(),
        };
        self.records.insert(ty, record);
        Some(ty)
    }

    /// The fields that a `type` declaration lists, each once.
    pub(super) fn written_fields(&mut self, node: Node<'a>) -> Vec<(Node<'a>, TypeId)> {
        let mut seen = FxHashMap::<&str, Span>::default();
        let mut fields = Vec::new();
        for typed in node.child(Kind::Fields).into_iter().flat_map(items) {
            let [name] = typed.parts();
            let first = *seen.entry(name.text()).or_insert(name.span());
            if first == name.span() {
                fields.push((name, self.declared_type(typed)));
            } else {
                self.duplicate(name, first);
            }
        }
        fields
    }

    fn lay_out(&mut self, ty: TypeId, node: Node<'a>) {
        let written = self.written_fields(node);
        let (Some(layout), Some(record)) = (self.types.target(ty), self.records.get_mut(&ty))
        else {
            return;
        };
        let named = written
            .iter()
            .map(|(name, ty)| (name.text().to_owned(), *ty));
        // No field is larger than 8 bytes, so the limit on source keeps the record small enough.
        self.types.lay_out(layout, named.collect());
        for ((name, ty), placed) in written.into_iter().zip(&self.types[layout].fields) {
            let field = Field {
                ty,
                offset: placed.offset,
                declared: name.span(),
                exposed: record.constructible,
            };
            record.fields.insert(name.text(), field);
        }
    }

    pub(super) fn written_function(&mut self, node: Node<'a>) -> Function<'a> {
        let list = |kind| node.child(kind).into_iter().flat_map(items);
        let parameters: Vec<_> =
            (list(Kind::Parameters).map(|it| self.declared_type(it))).collect();
        let results: Vec<_> = (list(Kind::Results).map(|it| self.written_type(it))).collect();
        Function {
            module: self.home.module,
            name: node.child(Kind::Name).unwrap_or(node),
            node,
            parameters: self.make.slice(&parameters),
            results: self.make.slice(&results),
        }
    }

    pub(super) fn function(&self, id: FunctionId) -> Function<'a> {
        self.functions[id.0 as usize]
    }

    /// The function among a module's that has the same name and parameters.
    pub(super) fn twin(&self, function: &Function) -> Option<FunctionId> {
        let own = &self.names[function.module.0].own;
        let mut overloads = own.functions.get(function.name.text())?.iter().copied();
        overloads.find(|&id| self.function(id).parameters == function.parameters)
    }

    fn declare_function(&mut self, node: Node<'a>) {
        let function = self.written_function(node);
        let (name, module) = (function.name, self.home.module);
        let id = FunctionId(self.functions.len() as u32);
        self.functions.push(function);
        let own = self.view(module);
        if own.has(Sort::Type, name.text()) {
            let constructor = self.records[&own.types[name.text()]].name.span();
            let message = format!("`{}` is already the constructor of a type", name.text());
            self.error(Code::Duplicate, name.span(), message)
                .related(constructor, "the type is declared here")
                .help("rename the function");
            return;
        }
        if own
            .functions
            .get(name.text())
            .is_some_and(|all| all.len() == limits::OVERLOADS)
        {
            let message = format!("more than {} functions share this name", limits::OVERLOADS);
            self.error(Code::LimitExceeded, name.span(), message)
                .help("rename some of them");
            return;
        }
        let is_sound = !function.parameters.contains(&TypeId::ERROR);
        if let Some(twin) = self.twin(&function).filter(|_| is_sound) {
            return self.duplicate(name, self.function(twin).name.span());
        }
        let first = own
            .functions
            .get(name.text())
            .map(|all| self.function(all[0]));
        if let Some(first) = first.filter(|first| !agree(first.results, function.results)) {
            let message = format!(
                "this `{}` returns {}, but an overload of it returns {}",
                name.text(),
                self.show_results(function.results),
                self.show_results(first.results)
            );
            self.error(Code::OverloadResults, name.span(), message)
                .related(first.name.span(), "the other is here")
                .help("give both the same results, or give them different names");
        }
        let functions = &mut self.names[module.0].own.functions;
        functions.entry(name.text()).or_default().push(id);
    }

    pub(super) fn written_globals(&mut self) -> Vec<WrittenGlobal<'a>> {
        let mut globals = Vec::new();
        for node in self.declarations(Kind::Assignment) {
            let targets: Vec<_> = node
                .child(Kind::Targets)
                .into_iter()
                .flat_map(items)
                .collect();
            let mut value = node.after(Kind::Assign);
            if let Some(value) = value.take_if(|_| targets.len() > 1) {
                let message = "globals that are declared together cannot have a value";
                self.error(Code::NotConstant, value.span(), message)
                    .help("give each a line and a constant of its own");
            }
            for typed in targets {
                let [name] = typed.parts();
                globals.push(WrittenGlobal {
                    name,
                    ty: self.declared_type(typed),
                    is_constant: node.has(Kind::Const),
                    value,
                });
            }
        }
        globals
    }

    fn declare_global(&mut self, written: WrittenGlobal<'a>) {
        let (name, module) = (written.name, self.home.module);
        if let Some(first) = self.view(module).variables.get(name.text()) {
            return self.duplicate(name, self.globals[first.0 as usize].name.span());
        }
        if written.is_constant && written.value.is_none() {
            self.constant_without_value(name);
        }
        let id = GlobalId(self.globals.len() as u32);
        self.names[module.0].own.variables.insert(name.text(), id);
        self.globals.push(Global {
            module,
            name,
            ty: written.ty,
            is_constant: written.is_constant,
            value: (written.value).map_or(FirstValue::Known(0), FirstValue::Written),
        });
    }

    pub(super) fn constant_without_value(&mut self, name: Node) {
        let message = format!("the constant `{}` has no value", name.text());
        self.error(Code::BadInitialiser, name.span(), message)
            .help("add `=` and its value");
    }

    /// The bits that a global starts with, or `None` after an error.
    pub(super) fn first_value(&mut self, id: GlobalId, used_at: Span) -> Option<i64> {
        const WEIGHT: u32 = limits::TREE_HEIGHT / limits::NESTING;
        let Global {
            name, ty, value, ..
        } = self.globals[id.0 as usize];
        let bits = match value {
            FirstValue::Known(bits) => return Some(bits),
            FirstValue::Wrong => return None,
            FirstValue::BeingWorkedOut => {
                let message = format!("the value of `{}` depends on itself", name.text());
                self.error(Code::Circular, used_at, message)
                    .help("give one of these constants a value of its own");
                return None;
            }
            FirstValue::Written(_) if self.depth > limits::TREE_HEIGHT => {
                let message = "too many constants wait for the value of a later one";
                self.error(Code::LimitExceeded, used_at, message)
                    .help("declare each constant before those that use it");
                None
            }
            FirstValue::Written(node) => {
                self.globals[id.0 as usize].value = FirstValue::BeingWorkedOut;
                self.depth += WEIGHT;
                let bits = self.constant(node, ty);
                self.depth -= WEIGHT;
                bits
            }
        };
        self.globals[id.0 as usize].value = bits.map_or(FirstValue::Wrong, FirstValue::Known);
        bits
    }

    pub(super) fn constant(&mut self, node: Node<'a>, ty: TypeId) -> Option<i64> {
        let errors = self.diagnostics.error_count();
        let value = self.value_of_type(node, ty);
        if value.ty == TypeId::ERROR || errors < self.diagnostics.error_count() {
            return None;
        }
        if value.constant().is_none() {
            let (message, help) = if self.is_object(ty) {
                (
                    "a global array, string or record can only start as `null`",
                    "assign it in a function, such as a getter that makes it when first asked",
                )
            } else {
                (
                    "the first value of a global must be a constant",
                    "use only literals, constants and operators that cannot fault, or assign it in `main`",
                )
            };
            self.error(Code::NotConstant, node.span(), message)
                .help(help);
        }
        value.constant()
    }
}
