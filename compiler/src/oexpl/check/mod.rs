//! Checks an OExpL program, and builds its typed tree. This file has the declarations.

mod expressions;
mod functions;
mod places;
mod statements;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::kind::Kind;
use crate::checker::{Checker, Name, Routine, variable};
use crate::diagnostics::{Code, Diagnostics};
use crate::limits;
use crate::source::Span;
use crate::syntax::{Element, wording};
use crate::tree::{
    Callee, Class, FunctionId, GlobalId, Program, TypeId, TypeKind, Types, Variable,
};

type Node<'a> = Element<'a, Kind>;
type Oexpl<'a, 'd> = Checker<'a, 'd, State<'a>>;

#[derive(Default)]
struct State<'a> {
    /// The one namespace of global variables and functions, with where each is declared.
    globals: FxHashMap<&'a str, (Global, Span)>,
    variables: Vec<Variable<'a>>,
}

#[derive(Clone, Copy)]
enum Global {
    Variable(GlobalId),
    Function(FunctionId),
}

fn spell(types: &Types, ty: TypeId) -> String {
    match types[ty].kind {
        TypeKind::Void => "void".to_owned(),
        TypeKind::Boolean => "truth value".to_owned(),
        TypeKind::Int => "int".to_owned(),
        TypeKind::String => "str".to_owned(),
        TypeKind::Reference(TypeId::VOID) => "null".to_owned(),
        TypeKind::Reference(record) => spell(types, record),
        TypeKind::Pointer(target) => spell(types, target) + "*",
        TypeKind::Array { element, length } => {
            let mut text = spell(types, element);
            text.insert_str(text.find('[').unwrap_or(text.len()), &format!("[{length}]"));
            text
        }
        TypeKind::Error => "?".to_owned(),
        _ => types[ty].name.clone(),
    }
}

/// The name that an item, a parameter or a function declares.
fn name_in(node: Node<'_>) -> Name<'_> {
    let names = node
        .children()
        .filter(|child| matches!(child.kind(), Kind::Name | Kind::Main));
    Name::of(names.last().unwrap_or(node))
}

/// The declarations of a record, a class, a function or the program.
fn declarations(owner: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let lists = owner.children_of(Kind::Declarations);
    std::iter::once(owner)
        .chain(lists)
        .flat_map(|list| list.children_of(Kind::Declaration))
}

pub(super) fn check<'a>(
    file: Node<'a>,
    nowhere: Span,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'a>> {
    let mut checker = Checker::new(State::default(), spell, arena, diagnostics);
    let records = checker.declare_types(file)?;
    let members: Vec<_> = records
        .iter()
        .map(|&(record, node)| checker.declare_members(record, node))
        .collect();
    let functions = checker.declare_globals(file);
    for (&(class, node), methods) in records.iter().zip(members) {
        checker.define_functions(node, Some(class), &methods);
    }
    let main = checker.define_functions(file, None, &functions);
    let Some(main) = main.or_else(|| Some(checker.script(file.child(Kind::Script)?))) else {
        checker
            .error(
                Code::BadMain,
                file.span().at_start(),
                "the program has no `main`",
            )
            .help("add `int main() { begin … return 0; end }`");
        return None;
    };
    let globals = std::mem::take(&mut checker.own.variables);
    checker.finish(globals, nowhere, |this| {
        this.make.call(
            Callee::Direct(main),
            &[],
            this.routine(main).result,
            nowhere,
        )
    })
}

impl<'a> Oexpl<'a, '_> {
    /// Gives nothing if a parent is wrong, since all that it passes on would be reported missing.
    fn declare_types(&mut self, file: Node<'a>) -> Option<Vec<(TypeId, Node<'a>)>> {
        let sections = file
            .children()
            .filter(|node| matches!(node.kind(), Kind::TypeSection | Kind::ClassSection));
        let declare = |node: Node<'a>| {
            let class = (node.kind() == Kind::ClassDecl).then(Class::default);
            (
                self.declare_record(Name::of(node.parts::<1>()[0]), class),
                node,
            )
        };
        let records: Vec<_> = sections
            .flat_map(Node::children)
            .filter(|node| !node.is_token())
            .map(declare)
            .collect();
        let mut is_sound = true;
        for &(class, node) in &records {
            if let Some(name) = node.after(Kind::Extends).map(Name::of) {
                is_sound &= self
                    .parent_named(name, class)
                    .is_some_and(|parent| self.extend(class, parent, name.span));
            }
        }
        is_sound.then_some(records)
    }

    fn parent_named(&mut self, name: Name<'a>, class: TypeId) -> Option<TypeId> {
        let parent = self.record_named(name, "class")?;
        let fault = match self.types[parent].class {
            None => "is a record, and only a class can be extended",
            Some(_) if parent >= class => "must be defined before a class that extends it",
            Some(_) => return Some(parent),
        };
        self.error(
            Code::BadParent,
            name.span,
            format!("`{}` {fault}", name.text),
        );
        None
    }

    /// Gives the methods.
    fn declare_members(&mut self, record: TypeId, node: Node<'a>) -> Vec<FunctionId> {
        let is_class = node.kind() == Kind::ClassDecl;
        let (mut fields, mut methods) = (Vec::new(), Vec::new());
        for declaration in declarations(node) {
            let written = declaration.parts::<1>()[0];
            let ty = self.named_type(written);
            for item in declaration.children_of(Kind::Item) {
                if item.has(Kind::Parameters) {
                    methods.push(self.header(item, ty, Some(record)));
                } else if is_class {
                    fields.push((name_in(item), ty, true));
                } else {
                    fields.push((
                        name_in(item),
                        self.refuse_class(ty, written.span(), "a record's field"),
                        false,
                    ));
                }
            }
        }
        for &(name, ..) in &fields {
            let method = self
                .methods(record, name.text)
                .first()
                .map(|&id| self.routine(id).name.span);
            if let Some(first) =
                method.or(self.field(record, name.text).map(|field| field.declared))
            {
                self.duplicate(name, first)
                    .help("a class inherits it, and declares only what it adds");
            }
        }
        self.add_fields(record, &fields);
        if is_class {
            self.types.inherit_vtable(record);
        }
        methods
            .into_iter()
            .filter_map(|method| self.declare_method(record, method))
            .collect()
    }

    fn declare_method(&mut self, class: TypeId, method: Routine<'a>) -> Option<FunctionId> {
        let name = method.name;
        let namesake = self
            .methods(class, name.text)
            .first()
            .map(|&id| self.routine(id));
        if let Some(own) = namesake.filter(|namesake| namesake.class == Some(class)) {
            self.duplicate(name, own.name.span)
                .help("there is no overloading");
            return None;
        }
        if let Some(field) = self.field(class, name.text) {
            self.duplicate(name, field.declared);
        } else if let Some(inherited) = namesake
            .filter(|other| other.result != method.result || !other.takes_the_same_as(&method))
        {
            let message = format!(
                "`{}` differs from the method that it would override",
                name.text
            );
            self.error(Code::BadOverride, name.span, message)
                .related(inherited.name.span, "that is declared here")
                .help("repeat its result and parameter types, or choose another name");
        }
        Some(self.add_method(class, method, namesake))
    }

    /// Gives the functions.
    fn declare_globals(&mut self, file: Node<'a>) -> Vec<FunctionId> {
        let mut functions = Vec::new();
        for declaration in declarations(file) {
            let base = self.named_type(declaration.parts::<1>()[0]);
            for item in declaration.children_of(Kind::Item) {
                let name = name_in(item);
                if let Some(&(_, first)) = self.own.globals.get(name.text) {
                    self.duplicate(name, first);
                    continue;
                }
                let global = if item.has(Kind::Parameters) {
                    let routine = self.header(item, base, None);
                    Global::Function(*functions.push_mut(self.add_routine(routine)))
                } else {
                    let ty = self.global_type(item, base);
                    self.own.variables.push(variable(name, ty));
                    Global::Variable(GlobalId(self.own.variables.len() as u32 - 1))
                };
                self.own.globals.insert(name.text, (global, name.span));
            }
        }
        functions
    }

    fn global_type(&mut self, item: Node<'a>, base: TypeId) -> TypeId {
        let sizes: Vec<_> = item
            .children_of(Kind::Dimension)
            .map(|it| it.parts::<2>()[1])
            .collect();
        if sizes.is_empty() {
            return self.with_star(item, base);
        }
        let mut ty = self.refuse_class(base, item.span(), "an array's element");
        if item.has(Kind::Star) {
            self.error(
                Code::BadType,
                item.span(),
                "an array's element cannot be a pointer",
            );
            return TypeId::ERROR;
        }
        if sizes.len() > limits::NESTING as usize {
            let message = wording::too_many_dimensions();
            self.error(Code::LimitExceeded, item.span(), message);
            return TypeId::ERROR;
        }
        for size in sizes.into_iter().rev() {
            let (code, message) = match size
                .text()
                .parse()
                .map(|length| (length, self.types.array(ty, length)))
            {
                _ if ty == TypeId::ERROR => break,
                Ok((0, _)) => (
                    Code::BadArraySize,
                    "an array's size must be a positive number".to_owned(),
                ),
                Ok((_, Some(array))) => {
                    ty = array;
                    continue;
                }
                _ => (
                    Code::LimitExceeded,
                    format!(
                        "this array would take more than {} MiB",
                        limits::DATA_BYTES >> 20
                    ),
                ),
            };
            self.error(code, size.span(), message);
            return TypeId::ERROR;
        }
        ty
    }

    fn named_type(&mut self, word: Node<'a>) -> TypeId {
        match word.text() {
            "int" => TypeId::INT,
            "str" => TypeId::STRING,
            "string" if !self.records.contains_key("string") => TypeId::STRING,
            _ => self
                .record_named(Name::of(word), "type")
                .map_or(TypeId::ERROR, |record| self.reference(record)),
        }
    }

    /// A pointer to `base` if the declaration has a `*`.
    fn with_star(&mut self, declaration: Node<'a>, base: TypeId) -> TypeId {
        let Some(star) = declaration.child(Kind::Star) else {
            return base;
        };
        self.pointer_to(base, star.span())
    }

    fn pointer_to(&mut self, target: TypeId, span: Span) -> TypeId {
        match self.refuse_class(target, span, "what a pointer points to") {
            TypeId::ERROR => TypeId::ERROR,
            target => self.types.pointer(target),
        }
    }

    /// The record that values of this type refer to, if it is a class or, without `is_class`, is none.
    fn referent_if(&self, ty: TypeId, is_class: bool) -> Option<TypeId> {
        self.referent(ty)
            .filter(|&record| self.types[record].class.is_some() == is_class)
    }

    fn refuse_class(&mut self, ty: TypeId, span: Span, what: &str) -> TypeId {
        if self.referent_if(ty, true).is_none() {
            return ty;
        }
        let message = format!("{what} cannot have the class type {}", self.show(ty));
        self.error(Code::BadType, span, message)
            .help("only global variables and the fields of classes can");
        TypeId::ERROR
    }
}
