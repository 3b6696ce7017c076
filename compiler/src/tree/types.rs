//! The types of a program, with the layouts and vtables that all languages share.

use rustc_hash::FxHashMap;

use super::{FunctionId, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TypeId(pub u32);

impl TypeId {
    pub const VOID: TypeId = TypeId(0);
    pub const BOOLEAN: TypeId = TypeId(1);
    pub const CHAR: TypeId = TypeId(2);
    pub const INT: TypeId = TypeId(3);
    pub const LONG: TypeId = TypeId(4);
    pub const FLOAT: TypeId = TypeId(5);
    pub const DOUBLE: TypeId = TypeId(6);
    pub const STRING: TypeId = TypeId(7);
    pub const CODE_POINT: TypeId = TypeId(8);
    /// The type of what already has an error. It never reaches the back end.
    pub const ERROR: TypeId = TypeId(9);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TypeKind {
    Void,
    Boolean,
    Char,
    Int,
    Long,
    Float,
    Double,
    String,
    /// A Unicode character in 4 bytes.
    CodePoint,
    Error,
    Pointer(TypeId),
    /// A pointer that the language shows as the record or object itself.
    Reference(TypeId),
    /// A pointer to a whole block of elements, which the language shows as an array.
    Sequence(TypeId),
    Table(TypeId),
    Array {
        element: TypeId,
        length: u32,
    },
    Enum,
    /// A record or a class.
    Record,
}

#[derive(Clone, Debug)]
pub(crate) struct Type {
    pub kind: TypeKind,
    pub size: u32,
    pub align: u32,
    /// The name of an enum, record or class.
    pub name: String,
    pub enumerators: Vec<(String, i32)>,
    /// The fields that a record has, or that a class adds to its parent's.
    pub fields: Vec<Field>,
    pub class: Option<Class>,
    /// Destroys a record, members and parent included, given a pointer to it.
    pub destructor: Option<FunctionId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: String,
    pub ty: TypeId,
    pub offset: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Class {
    pub parent: Option<TypeId>,
    /// Whether its first 4 bytes are a class id, which constructors store as an `ExprKind::ClassId`.
    pub has_id: bool,
    pub vtable: Vec<FunctionId>,
}

/// Why a class cannot extend another.
pub(crate) enum BadParent {
    Circular,
    TooDeep,
}

/// How a language writes a type.
pub(crate) type Spelling = fn(&Types, TypeId) -> String;

pub(crate) struct Types {
    all: Vec<Type>,
    derived: FxHashMap<TypeKind, TypeId>,
    /// For a class that is extended, how many generations there are below it.
    heights: FxHashMap<TypeId, usize>,
    inherited_methods: usize,
    /// The method whose inheritance passed the limit. From then on vtables are incomplete, and
    /// the back end refuses the program.
    pub excess_method: Option<FunctionId>,
    spelling: Spelling,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.all[id.0 as usize]
    }
}

impl std::ops::IndexMut<TypeId> for Types {
    fn index_mut(&mut self, id: TypeId) -> &mut Type {
        &mut self.all[id.0 as usize]
    }
}

impl Types {
    pub fn new(spelling: Spelling) -> Self {
        let mut types = Types {
            all: Vec::new(),
            derived: FxHashMap::default(),
            heights: FxHashMap::default(),
            inherited_methods: 0,
            excess_method: None,
            spelling,
        };
        // In the order of the constants of `TypeId`.
        for (kind, size) in [
            (TypeKind::Void, 1),
            (TypeKind::Boolean, 1),
            (TypeKind::Char, 1),
            (TypeKind::Int, 4),
            (TypeKind::Long, 8),
            (TypeKind::Float, 4),
            (TypeKind::Double, 8),
            (TypeKind::String, 8),
            (TypeKind::CodePoint, 4),
            (TypeKind::Error, 1),
        ] {
            types.add(kind, size, size, "");
        }
        types
    }

    fn add(&mut self, kind: TypeKind, size: u32, align: u32, name: &str) -> TypeId {
        self.all.push(Type {
            kind,
            size,
            align,
            name: name.to_owned(),
            enumerators: Vec::new(),
            fields: Vec::new(),
            class: None,
            destructor: None,
        });
        TypeId(self.all.len() as u32 - 1)
    }

    fn derive(&mut self, kind: TypeKind, size: u32, align: u32) -> TypeId {
        if let Some(&known) = self.derived.get(&kind) {
            return known;
        }
        let id = self.add(kind, size, align, "");
        self.derived.insert(kind, id);
        id
    }

    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.all.len() as u32).map(TypeId)
    }

    /// The type as its language writes it.
    pub fn spell(&self, id: TypeId) -> String {
        (self.spelling)(self, id)
    }

    /// The one type of a `Pointer`, `Reference`, `Sequence` or `Table` kind.
    pub fn handle(&mut self, kind: TypeKind) -> TypeId {
        self.derive(kind, 8, 8)
    }

    pub fn pointer(&mut self, target: TypeId) -> TypeId {
        self.handle(TypeKind::Pointer(target))
    }

    /// `None` if it would be too large. The element type must be laid out.
    pub fn array(&mut self, element: TypeId, length: u32) -> Option<TypeId> {
        let size = fitting(u64::from(self[element].size) * u64::from(length))?;
        Some(self.derive(
            TypeKind::Array { element, length },
            size,
            self[element].align,
        ))
    }

    pub fn new_enum(&mut self, name: &str) -> TypeId {
        self.add(TypeKind::Enum, 4, 4, name)
    }

    /// A record or class that can be pointed to at once, and stored after [`Types::lay_out`].
    pub fn new_record(&mut self, name: &str, class: Option<Class>) -> TypeId {
        let id = self.add(TypeKind::Record, 1, 1, name);
        self[id].class = class;
        id
    }

    /// Places the fields as a C compiler does, after the parent or the class id. The parent and
    /// the fields' types must be laid out. `None` if the record would be too large.
    pub fn lay_out(&mut self, record: TypeId, fields: Vec<(String, TypeId)>) -> Option<()> {
        let (mut end, mut align) = match &self[record].class {
            Some(Class {
                parent: Some(parent),
                ..
            }) => (self[*parent].size, self[*parent].align),
            Some(Class { has_id: true, .. }) => (4, 4),
            _ => (0, 1),
        };
        let mut too_large = false;
        for (name, ty) in fields {
            let offset = end.next_multiple_of(self[ty].align);
            let field_end = fitting(u64::from(offset) + u64::from(self[ty].size));
            too_large |= field_end.is_none();
            end = field_end.unwrap_or(offset);
            align = align.max(self[ty].align);
            self[record].fields.push(Field { name, ty, offset });
        }
        self[record].size = end.max(1).next_multiple_of(align);
        self[record].align = align;
        (!too_large).then_some(())
    }

    /// Starts a class's vtable as a copy of its parent's, which must be complete.
    pub fn inherit_vtable(&mut self, class: TypeId) {
        let parent = self
            .parent(class)
            .and_then(|parent| self[parent].class.as_ref());
        let methods = parent.map_or(&[][..], |parent| &parent.vtable);
        let room = crate::limits::INHERITED_METHODS - self.inherited_methods;
        let inherited = methods[..methods.len().min(room)].to_vec();
        self.excess_method = self.excess_method.or(methods.get(room).copied());
        self.inherited_methods += inherited.len();
        self[class].class.get_or_insert_default().vtable = inherited;
    }

    /// Puts a method in the slot that it overrides, or else in a new one, and gives the slot.
    pub fn place_method(
        &mut self,
        class: TypeId,
        method: FunctionId,
        overrides: Option<u32>,
    ) -> u32 {
        let is_incomplete = self.excess_method.is_some();
        let vtable = &mut self[class].class.get_or_insert_default().vtable;
        match overrides {
            Some(_) if is_incomplete => {}
            Some(slot) => vtable[slot as usize] = method,
            None => vtable.push(method),
        }
        overrides.unwrap_or_else(|| vtable.len() as u32 - 1)
    }

    pub fn parent(&self, class: TypeId) -> Option<TypeId> {
        self[class].class.as_ref()?.parent
    }

    /// Whether its objects start with a class id.
    pub fn has_id(&self, id: TypeId) -> bool {
        self[id].class.as_ref().is_some_and(|class| class.has_id)
    }

    /// The class itself, then its parent, and so on.
    pub fn ancestry(&self, class: TypeId) -> impl Iterator<Item = TypeId> + '_ {
        std::iter::successors(Some(class), |&class| self.parent(class))
    }

    /// How many steps up from `class` its `ancestor` is.
    pub fn distance(&self, class: TypeId, ancestor: TypeId) -> Option<usize> {
        self.ancestry(class).position(|it| it == ancestor)
    }

    /// Gives a class its parent, and both a class id. Neither may be laid out yet.
    pub fn extend(&mut self, class: TypeId, parent: TypeId) -> Result<(), BadParent> {
        let ancestors: Vec<TypeId> = self.ancestry(parent).collect();
        let height = self.heights.get(&class).copied().unwrap_or(0);
        if ancestors.contains(&class) {
            return Err(BadParent::Circular);
        }
        if height + ancestors.len() >= crate::limits::NESTING as usize {
            return Err(BadParent::TooDeep);
        }
        for (ancestor, steps) in ancestors.into_iter().zip(1..) {
            let known = self.heights.entry(ancestor).or_insert(0);
            *known = (height + steps).max(*known);
        }
        self[parent].class.get_or_insert_default().has_id = true;
        let info = self[class].class.get_or_insert_default();
        (info.parent, info.has_id) = (Some(parent), true);
        Ok(())
    }

    /// What a pointer, reference or sequence points to.
    pub fn target(&self, id: TypeId) -> Option<TypeId> {
        match self[id].kind {
            TypeKind::Pointer(target)
            | TypeKind::Reference(target)
            | TypeKind::Sequence(target) => Some(target),
            _ => None,
        }
    }

    /// The element type of a sequence.
    pub fn element_of(&self, id: TypeId) -> Option<TypeId> {
        match self[id].kind {
            TypeKind::Sequence(element) => Some(element),
            _ => None,
        }
    }

    /// The innermost element type of an array, or the type itself.
    pub fn innermost(&self, mut id: TypeId) -> TypeId {
        while let TypeKind::Array { element, .. } = self[id].kind {
            id = element;
        }
        id
    }

    /// Whether values must be destroyed. An array's elements are, last first.
    pub fn has_destructor(&self, id: TypeId) -> bool {
        self[self.innermost(id)].destructor.is_some()
    }

    /// `None` for `void`, records and arrays.
    pub fn scalar(&self, id: TypeId) -> Option<Scalar> {
        Some(match self[id].kind {
            TypeKind::Boolean => Scalar::Boolean,
            TypeKind::Char => Scalar::U8,
            TypeKind::Int | TypeKind::CodePoint | TypeKind::Enum => Scalar::I32,
            TypeKind::Long => Scalar::I64,
            TypeKind::Float => Scalar::F32,
            TypeKind::Double => Scalar::F64,
            TypeKind::String
            | TypeKind::Pointer(_)
            | TypeKind::Reference(_)
            | TypeKind::Sequence(_)
            | TypeKind::Table(_) => Scalar::Pointer,
            TypeKind::Void | TypeKind::Error | TypeKind::Array { .. } | TypeKind::Record => {
                return None;
            }
        })
    }
}

fn fitting(size: u64) -> Option<u32> {
    (size <= crate::limits::DATA_BYTES).then_some(size as u32)
}
