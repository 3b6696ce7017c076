//! Types and their layouts, for allocation, for `catch`, and for tools that show values.

/// A type. Two types are the same only if they have the same index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    /// As the source language spells it.
    pub name: String,
    pub size: u32,
    pub kind: TypeKind,
    /// The function that `delete` calls with a pointer to each element. It gives nothing.
    pub destructor: Option<u32>,
}

/// What a type's bytes mean. Elements and fields have types from earlier in the table; the
/// target of a pointer, reference, sequence or table may come later.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    Void,
    Boolean,
    /// A byte of text, or with size 4 a Unicode code point.
    Char,
    /// Signed, of size 4 or 8.
    Integer,
    /// Of size 4 or 8.
    Float,
    String,
    /// A 4-byte integer with named values.
    Enum(Vec<(String, i32)>),
    Pointer(u32),
    /// A pointer that the source language shows as the record or object itself.
    Reference(u32),
    /// A pointer to a whole block of elements, which the source language shows as an array.
    Sequence(u32),
    /// A hash table from strings to values of a type.
    Table(u32),
    Array {
        element: u32,
        length: u32,
    },
    /// A record or a class. A class lists only the fields that it adds to its parent's. A
    /// stripped file may list none.
    Record(Vec<Field>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub ty: u32,
    pub offset: u32,
}
