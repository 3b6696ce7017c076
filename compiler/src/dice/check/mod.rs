//! Checks a Dice program, and builds its typed tree. This file declares the classes.

mod arrays;
mod built_ins;
mod calls;
mod expressions;
mod statements;

use bumpalo::Bump;
use epsilon_bytecode::Native;

use super::Parsed;
use super::kind::Kind;
use crate::checker::{Checker, Name, Routine, variable};
use crate::diagnostics::{Code, Diagnostics};
use crate::limits;
use crate::source::Span;
use crate::syntax::{Element, Tree, wording};
use crate::tree::{Class, Expr, FunctionId, Program, TypeId, TypeKind, Types};

type Node<'a> = Element<'a, Kind>;
type Dice<'a, 'd> = Checker<'a, 'd, State<'a>>;

/// The name under which a class's constructors are its methods. It is a keyword, so no call has it.
const CONSTRUCTOR: &str = "constructor";

struct State<'a> {
    /// The class, which programs cannot name, of the built-in functions that are written in Dice.
    built_ins: TypeId,
    /// Each method and constructor, with its block.
    bodies: Vec<(FunctionId, Node<'a>)>,
    mains: Vec<FunctionId>,
    /// Something else that is called `main`.
    other_main: Option<Span>,
}

fn spell(types: &Types, ty: TypeId) -> String {
    match types[ty].kind {
        TypeKind::Void => "void".to_owned(),
        TypeKind::Boolean => "bool".to_owned(),
        TypeKind::Char => "char".to_owned(),
        TypeKind::Int => "int".to_owned(),
        TypeKind::Long => "long".to_owned(),
        TypeKind::Double => "float".to_owned(),
        TypeKind::String => "text".to_owned(),
        TypeKind::Reference(TypeId::VOID) => "null".to_owned(),
        TypeKind::Reference(class) => spell(types, class),
        TypeKind::Sequence(element) => spell(types, element) + "[]",
        TypeKind::Error => "?".to_owned(),
        _ => types[ty].name.clone(),
    }
}

fn classes(tree: &Tree<Kind>) -> impl Iterator<Item = Node<'_>> {
    tree.root().children_of(Kind::ClassDecl)
}

pub(super) fn check<'a>(
    parsed: &'a Parsed,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
) -> Option<Program<'a>> {
    let state = State {
        built_ins: TypeId::ERROR,
        bodies: Vec::new(),
        mains: Vec::new(),
        other_main: None,
    };
    let mut checker = Checker::new(state, spell, arena, diagnostics);
    checker.declare_classes(parsed)?;
    for (function, block) in std::mem::take(&mut checker.own.bodies) {
        checker.method_body(function, block);
    }
    let main = checker.the_main(parsed.files[0].root().span().at_start())?;
    let nowhere = parsed.built_ins.root().span().at_start();
    checker.finish(Vec::new(), nowhere, |this| this.start(main, nowhere))
}

impl<'a> Dice<'a, '_> {
    /// Gives nothing if a parent is wrong, since all that it passes on would be reported missing.
    fn declare_classes(&mut self, parsed: &'a Parsed) -> Option<()> {
        self.own.built_ins = self.types.new_record("Dice", Some(Class::default()));
        let mut declared: Vec<_> = classes(&parsed.built_ins)
            .map(|node| (self.own.built_ins, node, true))
            .collect();
        let library = parsed
            .stdlib
            .iter()
            .flat_map(classes)
            .map(|node| (node, true));
        for (node, is_library) in library.chain(
            parsed
                .files
                .iter()
                .flat_map(classes)
                .map(|node| (node, false)),
        ) {
            let class = self.declare_record(Name::of(node.parts::<2>()[1]), Some(Class::default()));
            declared.push((class, node, is_library));
        }
        let mut is_sound = true;
        for &(class, node, _) in &declared {
            if let Some(name) = node.after(Kind::Extends).map(Name::of) {
                is_sound &= self
                    .class_named(name)
                    .is_some_and(|parent| self.extend(class, parent, name.span));
            }
        }
        declared.sort_by_cached_key(|&(class, ..)| self.types.ancestry(class).count());
        for (class, node, is_library) in declared {
            self.declare_members(class, node, is_library);
        }
        is_sound.then_some(())
    }

    fn class_named(&mut self, name: Name<'a>) -> Option<TypeId> {
        let found = self.records.get(name.text).map(|(class, _)| *class);
        if found.is_none() {
            let error = self.unknown_record(name, "class");
            match name.text {
                "String" | "Integer" | "File" => {
                    error.help("it is in the library: start the file with `include(\"stdlib\");`")
                }
                "string" => error.help("text is a `char[]`"),
                "double" => error.help("`float` has double precision"),
                "boolean" => error.help("the type of `true` and `false` is `bool`"),
                _ => error,
            };
        }
        found
    }

    fn declare_members(&mut self, class: TypeId, node: Node<'a>, is_library: bool) {
        let field = |node: Node<'a>| {
            let [access, ty, name] = node.parts();
            (
                Name::of(name),
                self.value_type(ty),
                access.kind() == Kind::Private,
            )
        };
        let fields: Vec<_> = node.children_of(Kind::FieldDecl).map(field).collect();
        self.add_fields(class, &fields);
        self.types.inherit_vtable(class);
        for member in node.children() {
            let [first, second, name] = member.parts();
            let (name, result) = match member.kind() {
                Kind::ConstructorDecl => (Name::of(first), TypeId::VOID),
                Kind::MethodDecl => (Name::of(name), self.written_type(second)),
                _ => continue,
            };
            let parameter = |node: Node<'a>| {
                let [ty, name] = node.parts();
                variable(Name::of(name), self.value_type(ty))
            };
            let parameters = member
                .children_of(Kind::Parameters)
                .flat_map(|list| list.children_of(Kind::Parameter));
            let parameters: Vec<_> = parameters.map(parameter).collect();
            let routine = Routine {
                private_to: (first.kind() == Kind::Private).then_some(class),
                ..Routine::new(name, Some(class), self.make.slice(&parameters), result)
            };
            if !is_library && built_ins::RESERVED.contains(&name.text) {
                let message = format!(
                    "`{}` is built in, so a method cannot have that name",
                    name.text
                );
                self.error(Code::ReservedWord, name.span, message)
                    .help("choose another name");
            }
            let function = self.declare_method(class, routine);
            self.own
                .bodies
                .extend(member.child(Kind::Block).map(|block| (function, block)));
        }
    }

    fn declare_method(&mut self, class: TypeId, routine: Routine<'a>) -> FunctionId {
        let (name, is_known) = (
            routine.name,
            routine.parameters.iter().all(|it| it.ty != TypeId::ERROR),
        );
        let namesakes = self.methods(class, name.text);
        if namesakes.len() >= limits::OVERLOADS {
            let message = format!("more than {} methods share this name", limits::OVERLOADS);
            self.error(Code::LimitExceeded, name.span, message);
            return self.add_routine(routine);
        }
        let mut namesakes = namesakes.into_iter().map(|id| self.routine(id));
        let twin = namesakes.find(|other| is_known && other.takes_the_same_as(&routine));
        match twin {
            Some(twin) if twin.class == Some(class) => {
                let message = format!("{} is declared twice", self.show_routine(routine));
                self.error(Code::Duplicate, name.span, message)
                    .related(twin.name.span, "it is first declared here");
                return self.add_routine(routine);
            }
            Some(twin) if twin.result != routine.result => {
                let message = format!(
                    "this gives {}, but the method that it overrides gives {}",
                    self.show(routine.result),
                    self.show(twin.result)
                );
                self.type_error(
                    &[routine.result, twin.result],
                    Code::BadOverride,
                    name.span,
                    message,
                )
                .related(twin.name.span, "it overrides this");
            }
            _ => {}
        }
        if self.is_main(routine) {
            let main = self.add_direct_method(class, routine);
            self.own.mains.push(main);
            return main;
        }
        if name.text == "main" {
            self.own.other_main = Some(name.span);
        }
        if name.text == CONSTRUCTOR {
            return self.add_direct_method(class, routine);
        }
        self.add_method(class, routine, twin)
    }

    fn is_main(&mut self, routine: Routine) -> bool {
        let text = self.array_of(TypeId::CHAR);
        let arguments = self.array_of(text);
        routine.name.text == "main"
            && routine.private_to.is_none()
            && routine.result == TypeId::VOID
            && matches!(routine.parameters, [only] if only.ty == arguments)
    }

    fn the_main(&mut self, start_of_file: Span) -> Option<FunctionId> {
        let mut mains = std::mem::take(&mut self.own.mains);
        mains.sort_by_key(|&main| self.routine(main).name.span);
        let Some((&main, others)) = mains.split_first() else {
            let (span, message) = match self.own.other_main {
                Some(span) => (span, "the program cannot start at this `main`"),
                None => (start_of_file, "the program has no `main`"),
            };
            self.error(Code::BadMain, span, message)
                .help("one class needs `public void main(char[][] args)`");
            return None;
        };
        for &other in others {
            let [first, second] = [main, other].map(|id| self.routine(id).name.span);
            self.error(Code::BadMain, second, "only one class may have `main`")
                .related(first, "here is another");
        }
        Some(main)
    }

    fn start(&mut self, main: FunctionId, span: Span) -> Expr<'a> {
        let (make, routine) = (self.make, self.routine(main));
        let class = routine.class.unwrap_or(TypeId::ERROR);
        let counter = self.locals.temporary(make, TypeId::INT, span);
        let (start, next) = make.counter(&self.types, counter);
        let argument = make.native(Native::Argument, &[next], TypeId::STRING, span);
        let count = make.native(Native::ArgumentCount, &[], TypeId::INT, span);
        let each = self.chars_of(argument);
        let arguments = self.make.allocate(
            &self.types,
            routine.parameters[0].ty,
            Some(count),
            Some(each),
            span,
        );
        let object = self.new_object(class, None, span);
        make.sequence(
            &[start],
            self.call_method(class, main, object, &[arguments], span),
        )
    }

    /// It may be `void`.
    fn written_type(&mut self, node: Node<'a>) -> TypeId {
        let [first, second] = node.parts();
        let base = match first.kind() {
            Kind::Int => TypeId::INT,
            Kind::Float => TypeId::DOUBLE,
            Kind::Char => TypeId::CHAR,
            Kind::Bool => TypeId::BOOLEAN,
            Kind::Void => TypeId::VOID,
            kind => {
                let class =
                    self.class_named(Name::of(if kind == Kind::Class { second } else { first }));
                class.map_or(TypeId::ERROR, |class| self.reference(class))
            }
        };
        self.with_dimensions(
            base,
            node.children_of(Kind::OpenBracket).count(),
            node.span(),
        )
    }

    fn with_dimensions(&mut self, base: TypeId, dimensions: usize, span: Span) -> TypeId {
        if dimensions > limits::NESTING as usize {
            let message = wording::too_many_dimensions();
            self.error(Code::LimitExceeded, span, message);
            return TypeId::ERROR;
        }
        (0..dimensions).fold(base, |element, _| {
            let element = self.refuse_void(element, span);
            self.array_of(element)
        })
    }

    fn value_type(&mut self, node: Node<'a>) -> TypeId {
        let ty = self.written_type(node);
        self.refuse_void(ty, node.span())
    }

    fn refuse_void(&mut self, ty: TypeId, span: Span) -> TypeId {
        if ty != TypeId::VOID {
            return ty;
        }
        self.error(Code::BadType, span, "only a method's result can be `void`");
        TypeId::ERROR
    }
}
