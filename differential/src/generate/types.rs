//! The types of generated programs, and how each language spells them.

use super::{Code, both};

/// In the order of C's arithmetic conversions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scalar {
    Boolean,
    Char,
    Int,
    Long,
    Float,
    Double,
}

impl Scalar {
    pub fn is_float(self) -> bool {
        self >= Scalar::Float
    }

    /// The type in which arithmetic on the two is done.
    pub fn common(self, other: Scalar) -> Scalar {
        self.max(other).max(Scalar::Int)
    }

    pub fn name(self) -> Code {
        match self {
            Scalar::Boolean => Code::new("boolean", "bool"),
            Scalar::Char => Code::new("char", "byte"),
            Scalar::Int => both!("int"),
            Scalar::Long => both!("long"),
            Scalar::Float => both!("float"),
            Scalar::Double => both!("double"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Scalar(Scalar),
    Record(usize),
    Array(Box<Type>, i64),
    /// Always points to the first of at least so many elements.
    Pointer(Box<Type>, i64),
    Object(usize),
    ObjectPointer(usize),
}

pub(super) const INT: Type = Type::Scalar(Scalar::Int);

impl Type {
    pub fn declare(&self, name: &str) -> Code {
        let pointer = |to: Code| Code::new(to.epsilon.replace('?', "#"), to.cpp.replace('?', "*"));
        match self {
            Type::Scalar(scalar) => both!("{} {name}", scalar.name()),
            Type::Record(id) => both!("R{id} {name}"),
            Type::Object(id) => both!("C{id} {name}"),
            Type::Array(element, length) => element.declare(&format!("{name}[{length}]")),
            Type::Pointer(target, _) => pointer(target.declare(&format!("?{name}"))),
            Type::ObjectPointer(id) => pointer(both!("C{id} ?{name}")),
        }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Type::Scalar(scalar) => Some(*scalar),
            _ => None,
        }
    }
}
