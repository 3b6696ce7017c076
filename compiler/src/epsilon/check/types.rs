//! Types as they are written, and as messages show them.

use super::model::{Lazy, TypeMeaning};
use super::notes::Subject;
use super::{Checker, Node};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind;
use crate::limits;
use crate::source::Span;
use crate::tree::{TypeId, TypeKind, Types};

pub(super) fn spell(types: &Types, mut ty: TypeId) -> String {
    let (mut prefix, mut pounds, mut dimensions) = (String::new(), String::new(), String::new());
    let name = loop {
        match types[ty].kind {
            TypeKind::Array { element, length } => {
                dimensions += &format!("[{length}]");
                ty = element;
            }
            TypeKind::Pointer(target)
            | TypeKind::Reference(target)
            | TypeKind::Sequence(target) => {
                if matches!(types[target].kind, TypeKind::Array { .. }) {
                    dimensions += "[]";
                } else {
                    pounds.push('#');
                }
                ty = target;
            }
            TypeKind::Table(value) => {
                prefix += "hash ";
                ty = value;
            }
            TypeKind::Void => break "void",
            TypeKind::Boolean => break "boolean",
            TypeKind::Char | TypeKind::CodePoint => break "char",
            TypeKind::Int => break "int",
            TypeKind::Long => break "long",
            TypeKind::Float => break "float",
            TypeKind::Double => break "double",
            TypeKind::String => break "String",
            TypeKind::Error => break "?",
            TypeKind::Enum | TypeKind::Record => break &types[ty].name,
        }
    };
    let space = if pounds.is_empty() { "" } else { " " };
    format!("{prefix}{name}{space}{pounds}{dimensions}")
}

/// Words that are types or start declarations elsewhere, and the Epsilon type to use.
const FOREIGN_TYPES: &[(&str, &str)] = &[
    ("bool", "boolean"),
    ("integer", "int"),
    ("short", "int"),
    ("unsigned", "int"),
    ("size_t", "int"),
    ("byte", "char"),
    ("real", "double"),
    ("single", "float"),
    ("str", "String"),
    ("struct", "record"),
];

impl<'a> Checker<'a> {
    pub(super) fn is_class(&self, ty: TypeId) -> bool {
        self.types[ty].class.is_some()
    }

    pub(super) fn is_record(&self, ty: TypeId) -> bool {
        self.types[ty].kind == TypeKind::Record
    }

    pub(super) fn is_integer(&self, ty: TypeId) -> bool {
        use TypeKind::{Boolean, Char, Enum, Int, Long};
        matches!(self.types[ty].kind, Boolean | Char | Int | Long | Enum)
    }

    pub(super) fn is_number(&self, ty: TypeId) -> bool {
        self.is_integer(ty) || matches!(ty, TypeId::FLOAT | TypeId::DOUBLE)
    }

    pub(super) fn is_enum(&self, ty: TypeId) -> bool {
        self.types[ty].kind == TypeKind::Enum
    }

    pub(super) fn is_pointer(&self, ty: TypeId) -> bool {
        self.types.target(ty).is_some()
    }

    /// The element type and length of an array.
    pub(super) fn array_of(&self, ty: TypeId) -> Option<(TypeId, u32)> {
        match self.types[ty].kind {
            TypeKind::Array { element, length } => Some((element, length)),
            _ => None,
        }
    }

    pub(super) fn is_char_array(&self, ty: TypeId) -> bool {
        matches!(self.array_of(ty), Some((TypeId::CHAR, _)))
    }

    pub(super) fn pointer_to(&mut self, ty: TypeId) -> TypeId {
        if ty == TypeId::ERROR {
            ty
        } else {
            self.types.pointer(ty)
        }
    }

    pub(super) fn find_type(&mut self, name: Node<'a>) -> Option<TypeId> {
        let symbol = self.symbol(name);
        let found = self
            .local_types
            .get(symbol)
            .or_else(|| self.namespaces().find_map(|space| space.types.get(&symbol)));
        let Some(&declared) = found else {
            return name
                .text()
                .eq_ignore_ascii_case("string")
                .then_some(TypeId::STRING);
        };
        let ty = match declared.meaning {
            TypeMeaning::Type(ty) => ty,
            TypeMeaning::Alias(alias) => self.alias_type(alias),
        };
        self.note(name, Subject::Type(declared));
        Some(ty)
    }

    pub(super) fn named_type(&mut self, name: Node<'a>) -> TypeId {
        self.find_type(name).unwrap_or_else(|| {
            self.unknown_type(name);
            TypeId::ERROR
        })
    }

    #[cold]
    fn unknown_type(&mut self, name: Node<'a>) {
        let text = name.text();
        let is = |word: &str| text.eq_ignore_ascii_case(word);
        if is("link") {
            self.unknown(
                Code::LateDirective,
                name,
                "`link` must come before everything else in its file",
            )
            .help("move this line to the top");
            return;
        }
        let declared = self
            .program
            .types
            .values()
            .chain(self.local_types.values())
            .map(|it| it.name.text());
        let built_in = ["String", "File", "Exception"].into_iter().chain(
            epsilon_bytecode::Fault::ALL
                .iter()
                .map(|fault| fault.default_name()),
        );
        let keywords = [
            "int", "long", "char", "float", "double", "boolean", "return", "throw", "delete",
            "class", "record", "while", "switch",
        ];
        let foreign = FOREIGN_TYPES
            .iter()
            .find(|(foreign, _)| is(foreign))
            .map(|(_, meant)| *meant);
        let meant = foreign.or_else(|| closest(text, declared.chain(built_in).chain(keywords)));
        let error = self.unknown(
            Code::UnknownType,
            name,
            format!("there is no type named `{text}`"),
        );
        match meant {
            Some(meant) => error.did_you_mean(meant),
            None if ["dim", "var", "let", "auto"].into_iter().any(is) => error.help("declare a variable with its type first, like `int count = 0`"),
            None if is("print") || is("println") => error.help(format!("a call needs parentheses, like `{text}(value)`")),
            None => error.help("two names in a row declare a variable, and the first must be a class, record, enum or alias"),
        };
    }

    pub(super) fn alias_type(&mut self, alias: usize) -> TypeId {
        let (node, home) = (self.aliases[alias].node, self.aliases[alias].home);
        let (Some(base), Some(declarator)) = (node.child(Kind::Type), node.child(Kind::Declarator))
        else {
            return TypeId::ERROR;
        };
        match self.aliases[alias].ty {
            Lazy::Done(ty) => return ty,
            Lazy::Working => {
                self.circular(declarator.child(Kind::Name).unwrap_or(declarator));
                return TypeId::ERROR;
            }
            Lazy::Waiting => self.aliases[alias].ty = Lazy::Working,
        }
        let mut ty = self
            .at_home(home, node.span(), |checker| {
                checker.declared_type(base, declarator)
            })
            .unwrap_or(TypeId::ERROR);
        let inner = |ty: &TypeId| match self.types[*ty].kind {
            TypeKind::Pointer(inner)
            | TypeKind::Table(inner)
            | TypeKind::Array { element: inner, .. } => Some(inner),
            _ => None,
        };
        if std::iter::successors(Some(ty), inner)
            .nth(limits::NESTING as usize)
            .is_some()
        {
            self.too_deep(node.span());
            ty = TypeId::ERROR;
        }
        self.aliases[alias].ty = Lazy::Done(ty);
        ty
    }

    /// The type that `Name` or `Name[2][3]` is, if `Name` is a type and no variable.
    pub(super) fn expression_as_type(&mut self, mut node: Node<'a>) -> Option<TypeId> {
        let mut sizes = Vec::new();
        while node.kind() == Kind::IndexExpr {
            let [whole, _, size] = node.parts();
            sizes.push(size);
            node = whole;
        }
        if node.kind() != Kind::Name || self.find_variable(node).is_some() {
            return None;
        }
        let element = self.find_type(node)?;
        Some(sizes.into_iter().fold(element, |element, size| {
            let length = self.array_length(size);
            self.array_type(element, length, size.span())
        }))
    }

    fn array_type(&mut self, element: TypeId, length: Option<u32>, span: Span) -> TypeId {
        match length {
            Some(length)
                if self.not_void(element, span) != TypeId::ERROR && self.lay_out(element, span) =>
            {
                self.types
                    .array(element, length)
                    .unwrap_or_else(|| self.too_large(span, "this array"))
            }
            _ => TypeId::ERROR,
        }
    }

    /// A type that stands alone, as in a cast.
    pub(super) fn written_type(&mut self, node: Node<'a>) -> TypeId {
        self.declared_type(node, node)
    }

    /// The type that `base` and the `#` and dimensions of `declarator` give together.
    pub(super) fn declared_type(&mut self, base: Node<'a>, declarator: Node<'a>) -> TypeId {
        let element = self.element_type(base, declarator);
        self.with_dimensions(element, declarator, 0)
    }

    /// As [`Self::declared_type`], for something that holds a value.
    pub(super) fn variable_type(&mut self, base: Node<'a>, declarator: Node<'a>) -> TypeId {
        let ty = self.declared_type(base, declarator);
        self.not_void(ty, base.span())
    }

    pub(super) fn not_void(&mut self, ty: TypeId, span: Span) -> TypeId {
        if ty != TypeId::VOID {
            return ty;
        }
        self.error(Code::BadType, span, "there are no values of type `void`")
            .help("use another type, or `void #` for a pointer to anything");
        TypeId::ERROR
    }

    /// A parameter's type, and whether it was written as an array.
    pub(super) fn parameter_type(
        &mut self,
        base: Node<'a>,
        declarator: Node<'a>,
    ) -> (TypeId, bool) {
        let element = self.element_type(base, declarator);
        let element = self.not_void(element, base.span());
        let Some(first) = declarator.child(Kind::Dimension) else {
            return self
                .array_of(element)
                .map_or((element, false), |(element, _)| {
                    (self.pointer_to(element), true)
                });
        };
        if let Some(size) = dimension_size(first) {
            self.array_length(size);
        }
        let row = self.with_dimensions(element, declarator, 1);
        (self.pointer_to(row), true)
    }

    fn element_type(&mut self, base: Node<'a>, declarator: Node<'a>) -> TypeId {
        let (mut ty, mut is_table, mut tag) = (TypeId::ERROR, false, None);
        for word in base.children() {
            match word.kind() {
                Kind::Hash => is_table = true,
                Kind::Record | Kind::Enum => tag = Some(word),
                Kind::Name => ty = self.named_type(word),
                Kind::Void => ty = TypeId::VOID,
                Kind::Boolean => ty = TypeId::BOOLEAN,
                Kind::Char => ty = TypeId::CHAR,
                Kind::Int if ty != TypeId::LONG => ty = TypeId::INT,
                Kind::Long => ty = TypeId::LONG,
                Kind::Float => ty = TypeId::FLOAT,
                Kind::Double => ty = TypeId::DOUBLE,
                _ => {}
            }
        }
        if let Some(tag) = tag.filter(|_| ty != TypeId::ERROR) {
            let (fits, what) = if tag.kind() == Kind::Enum {
                (self.is_enum(ty), "an enum")
            } else {
                (self.is_record(ty) && !self.is_class(ty), "a record")
            };
            if !fits {
                self.error(
                    Code::BadType,
                    base.span(),
                    format!("{} is not {what}", self.show(ty)),
                )
                .fix(format!("remove `{}`", tag.text()), tag.span(), "");
            }
        }
        for _ in declarator.children_of(Kind::Pound) {
            ty = self.pointer_to(ty);
        }
        if is_table {
            self.table_of(ty, base.span())
        } else {
            ty
        }
    }

    fn table_of(&mut self, value: TypeId, span: Span) -> TypeId {
        if self.is_number(value) || self.is_pointer(value) || value == TypeId::STRING {
            return self.types.handle(TypeKind::Table(value));
        }
        if value != TypeId::ERROR {
            self.error(Code::BadType, span, format!("a `hash` cannot hold values of type {}", self.show(value)))
                .help("it holds numbers, enums, strings or pointers; put `#` before the name to hold pointers");
        }
        TypeId::ERROR
    }

    /// Wraps `ty` in the declarator's dimensions, but for the first `skipped`.
    fn with_dimensions(&mut self, mut ty: TypeId, declarator: Node<'a>, skipped: usize) -> TypeId {
        let dimensions: smallvec::SmallVec<[_; 2]> = declarator
            .children_of(Kind::Dimension)
            .enumerate()
            .skip(skipped)
            .collect();
        for &(index, dimension) in dimensions.iter().rev() {
            let length = match dimension_size(dimension) {
                Some(size) => self.array_length(size),
                None => self.implied_length(
                    dimension,
                    declarator.after(Kind::Assign).filter(|_| index == 0),
                    ty,
                ),
            };
            ty = self.array_type(ty, length, declarator.span());
        }
        ty
    }

    #[cold]
    pub(super) fn too_large(&mut self, span: Span, what: &str) -> TypeId {
        self.error(
            Code::LimitExceeded,
            span,
            format!(
                "{what} would take more than {} MiB",
                limits::DATA_BYTES >> 20
            ),
        )
        .help("make it smaller");
        TypeId::ERROR
    }

    fn array_length(&mut self, size: Node<'a>) -> Option<u32> {
        let value = self.expression(size);
        let value = self.integer(value, "an array's size");
        match value.constant() {
            _ if value.ty == TypeId::ERROR => {}
            Some(length @ 1..) => return Some(u32::try_from(length).unwrap_or(u32::MAX)),
            Some(length) => {
                self.error(
                    Code::BadArraySize,
                    size.span(),
                    format!("an array's size must be at least 1, but this is {length}"),
                );
            }
            None => {
                let text = self.quote(size.span());
                self.error(Code::BadArraySize, size.span(), "an array's size must be a constant")
                    .help(format!("for a size known only while running, use a pointer and `new`, like `int #a = new int[{text}]`"));
            }
        }
        None
    }

    fn implied_length(
        &mut self,
        dimension: Node<'a>,
        initialiser: Option<Node<'a>>,
        element: TypeId,
    ) -> Option<u32> {
        let length = match initialiser {
            Some(list) if list.kind() == Kind::List => super::items(list).count(),
            Some(text) if text.kind() == Kind::Text && element == TypeId::CHAR => {
                self.text_of(text).len() + 1
            }
            _ => 0,
        };
        if length == 0 {
            self.error(Code::BadArraySize, dimension.span(), "this array needs a size")
                .help("write one between the brackets; only the first may be left out, and only before a list of values like `= {1, 2, 3}`");
        }
        (length > 0).then_some(length as u32)
    }
}

fn dimension_size(dimension: Node) -> Option<Node> {
    dimension
        .children()
        .nth(1)
        .filter(|size| size.kind() != Kind::CloseBracket)
}
