//! Finding a top-level name: in the module itself, then in those that the file imports.

use super::model::{Local, Namespaces};
use super::{Checker, Node};
use crate::diagnostics::{Code, closest, closest_or_other_case};
use crate::evo::kind::Kind;
use crate::evo::loader::ModuleId;
use crate::source::Span;
use crate::tree::{GlobalId, TypeId};

/// `name` or `module.name`.
#[derive(Clone, Copy)]
pub(super) struct Path<'a> {
    pub module: Option<ModuleId>,
    pub name: Node<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Type,
    Variable,
    Function,
}

impl Sort {
    fn noun(self) -> &'static str {
        match self {
            Sort::Type => "type",
            Sort::Variable => "variable",
            Sort::Function => "function",
        }
    }
}

impl<'a> Namespaces<'a> {
    pub fn has(&self, sort: Sort, name: &str) -> bool {
        match sort {
            Sort::Type => self.types.contains_key(name),
            Sort::Variable => self.variables.contains_key(name),
            Sort::Function => self.functions.contains_key(name),
        }
    }

    fn names(&self, sort: Sort) -> Vec<&'a str> {
        match sort {
            Sort::Type => self.types.keys().copied().collect(),
            Sort::Variable => self.variables.keys().copied().collect(),
            Sort::Function => self.functions.keys().copied().collect(),
        }
    }
}

impl<'a> Checker<'a, '_> {
    /// What the file that is being checked sees of a module.
    pub(super) fn view(&self, module: ModuleId) -> &Namespaces<'a> {
        let names = &self.names[module.0];
        if self.is_inside(module) {
            &names.own
        } else {
            &names.exported
        }
    }

    pub(super) fn is_inside(&self, module: ModuleId) -> bool {
        module == self.home.module && !self.home.in_interface
    }

    /// Where to look first, and where to look if the name is not there.
    pub(super) fn search_order(&self, path: Path) -> (ModuleId, &'a [ModuleId]) {
        match path.module {
            Some(module) => (module, &[]),
            None => (self.home.module, &self.unit().imports),
        }
    }

    pub(super) fn searched(&self, path: Path) -> impl Iterator<Item = ModuleId> + use<'a> {
        let (first, others) = self.search_order(path);
        std::iter::once(first).chain(others.iter().copied())
    }

    pub(super) fn exists(&self, sort: Sort, path: Path) -> bool {
        (self.searched(path)).any(|module| self.view(module).has(sort, path.name.text()))
    }

    pub(super) fn local(&mut self, name: Node<'a>) -> Option<Local> {
        let symbol = self.symbols.intern_exact(name.text());
        self.body.scopes.get(symbol).copied()
    }

    fn module_called(&self, name: &str) -> Option<ModuleId> {
        let imports = self.unit().imports.iter().copied();
        (imports.chain([self.home.module])).find(|&module| self.module_name(module) == name)
    }

    /// The path `module.name`, or `None` after an error.
    pub(super) fn qualified(&mut self, module: Node<'a>, name: Node<'a>) -> Option<Path<'a>> {
        let written = module.text();
        let Some(found) = self.module_called(written) else {
            let is_variable = self.is_variable(module);
            let imports = self.unit().imports.iter();
            let similar = closest(written, imports.map(|&it| self.module_name(it)));
            let message = format!("this file imports no module `{written}`");
            let error = self.error(Code::UnknownName, module.span(), message);
            match similar {
                _ if is_variable => error.help(format!(
                    "Evo has no methods: pass `{written}` as an argument"
                )),
                Some(similar) => error.did_you_mean(similar),
                None => error.help(format!("add `import {written}` at the top of the file")),
            };
            return None;
        };
        Some(Path {
            module: Some(found),
            name,
        })
    }

    /// Whether a name is a variable of this function or module.
    fn is_variable(&mut self, name: Node<'a>) -> bool {
        self.local(name).is_some() || (self.view(self.home.module)).has(Sort::Variable, name.text())
    }

    /// The top-level name that an expression spells, unless a variable hides it.
    pub(super) fn path(&mut self, node: Node<'a>) -> Option<Path<'a>> {
        match node.kind() {
            Kind::Name if self.local(node).is_none() => Some(Path {
                module: None,
                name: node,
            }),
            Kind::MemberExpr => {
                let [left, _, name] = node.parts();
                if left.kind() != Kind::Name || self.is_variable(left) {
                    return None;
                }
                let module = Some(self.module_called(left.text())?);
                Some(Path { module, name })
            }
            _ => None,
        }
    }

    pub(super) fn find_type(&mut self, path: Path<'a>) -> Option<TypeId> {
        let module = self.owner(Sort::Type, path)?;
        self.view(module).types.get(path.name.text()).copied()
    }

    pub(super) fn find_global(&mut self, path: Path<'a>) -> Option<GlobalId> {
        let module = self.owner(Sort::Variable, path)?;
        self.view(module).variables.get(path.name.text()).copied()
    }

    /// The one module that gives the name, or `None` after an error.
    fn owner(&mut self, sort: Sort, path: Path<'a>) -> Option<ModuleId> {
        let has = |module: &ModuleId| self.view(*module).has(sort, path.name.text());
        let (first, others) = self.search_order(path);
        if has(&first) {
            return Some(first);
        }
        let owners: Vec<ModuleId> = others.iter().copied().filter(has).collect();
        match owners[..] {
            [only] => return Some(only),
            [] => self.unknown(sort, path),
            _ => self.ambiguous(Code::AmbiguousName, path.name, &owners),
        }
        None
    }

    pub(super) fn ambiguous(&mut self, code: Code, name: Node, owners: &[ModuleId]) {
        let text = name.text();
        let [first, second] = [0, 1].map(|index| self.module_name(owners[index]));
        let message = format!("`{text}` is ambiguous: both `{first}` and `{second}` define it");
        self.error(code, name.span(), message).help(format!(
            "say which you mean: `{first}.{text}` or `{second}.{text}`"
        ));
    }

    /// Reports that a module's interface keeps something from its importers.
    pub(super) fn hidden(&mut self, span: Span, what: &str, module: ModuleId, declared: Span) {
        let module = self.module_name(module);
        let message = format!("the interface of `{module}` does not expose {what}");
        self.error(Code::Private, span, message)
            .related(declared, "it is declared here")
            .help(format!("to use it here, declare it in `{module}.evi`"));
    }

    pub(super) fn unknown(&mut self, sort: Sort, path: Path<'a>) {
        let (name, span, noun) = (path.name.text(), path.name.span(), sort.noun());
        let keeps = |module: &ModuleId| self.names[module.0].own.has(sort, name);
        if let Some(module) = self.searched(path).find(keeps) {
            let own = &self.names[module.0].own;
            let declared = match sort {
                Sort::Type => self.records[&own.types[name]].name,
                Sort::Variable => self.globals[own.variables[name].0 as usize].name,
                Sort::Function => self.functions[own.functions[name][0].0 as usize].name,
            };
            return self.hidden(
                span,
                &format!("the {noun} `{name}`"),
                module,
                declared.span(),
            );
        }
        let message = match path.module {
            Some(module) => format!("`{}` has no {noun} `{name}`", self.module_name(module)),
            None => format!("the {noun} `{name}` is not defined"),
        };
        let code = match sort {
            Sort::Type => Code::UnknownType,
            Sort::Variable => Code::UnknownName,
            Sort::Function => Code::UnknownFunction,
        };
        if self.diagnostics.is_full() {
            return;
        }
        let similar = closest_or_other_case(name, &self.known_names(sort, path));
        let advice = self.advice(sort, path);
        let error = self.error(code, span, message);
        match (advice, similar) {
            (Some(advice), _) => error.help(advice),
            (None, Some(similar)) => error.did_you_mean(similar),
            (None, None) if sort == Sort::Variable => {
                error.help(format!("declare it first, as in `{name}: int`"))
            }
            (None, None) => error.help("define it, or import the module that does"),
        };
    }

    fn known_names(&self, sort: Sort, path: Path) -> Vec<&'a str> {
        let modules = self.searched(path);
        let mut known: Vec<_> = modules.flat_map(|it| self.view(it).names(sort)).collect();
        match sort {
            _ if path.module.is_some() => {}
            Sort::Type => known.extend(["int", "bool", "char", "String"]),
            Sort::Function => known.extend(self.view(ModuleId::BUILT_IN).names(sort)),
            Sort::Variable => {
                let locals = self.body.scopes.values();
                known.extend(locals.map(|local| self.body.locals.0[local.id.0 as usize].name));
            }
        }
        known
    }

    /// What to do about a name that stands for something, but not for what is wanted here.
    fn advice(&self, sort: Sort, path: Path) -> Option<String> {
        let name = path.name.text();
        if sort == Sort::Variable {
            if self.exists(Sort::Function, path) {
                return Some(format!(
                    "`{name}` is a function; call it with `{name}(...)`"
                ));
            }
            if self.exists(Sort::Type, path) {
                return Some(format!(
                    "`{name}` is a type; `{name}()` makes a value of it"
                ));
            }
            if path.module.is_none() && self.module_called(name).is_some() {
                return Some(format!(
                    "`{name}` is a module; name what you want from it after a `.`"
                ));
            }
        }
        let imported = (1..self.home.module.0).map(ModuleId);
        let elsewhere = imported
            .filter(|_| path.module.is_none())
            .find(|module| self.view(*module).has(sort, name))?;
        let module = self.module_name(elsewhere);
        Some(format!(
            "`{module}` defines it; add `import {module}` at the top of the file"
        ))
    }
}
