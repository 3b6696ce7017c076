//! Types and their layouts, for allocation, for `catch`, and for tools that show values.

/// A type. Two types are the same only if they have the same index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    /// As the source language spells it.
    pub name: String,
    /// In bytes, from 1 to [`crate::MAX_BYTES`].
    pub size: u32,
    /// What those bytes mean.
    pub kind: TypeKind,
    /// The function that `delete` calls with a pointer to each element. It gives nothing.
    pub destructor: Option<u32>,
}

/// What a type's bytes mean. Elements and fields have types from earlier in the table; the
/// target of a pointer, reference, sequence or table may come later.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    /// No value. Its size is 1.
    Void,
    /// A byte that is 0 or 1.
    Boolean,
    /// A byte of text, or with size 4 a Unicode code point.
    Char,
    /// Signed, of size 4 or 8.
    Integer,
    /// Of size 4 or 8.
    Float,
    /// The 8-byte handle of an immutable string.
    String,
    /// A 4-byte integer with named values.
    Enum(Vec<(String, i32)>),
    /// An 8-byte pointer to a value of a type.
    Pointer(u32),
    /// A pointer that the source language shows as the record or object itself.
    Reference(u32),
    /// A pointer to a whole block of elements, which the source language shows as an array.
    Sequence(u32),
    /// A hash table from strings to values of a type.
    Table(u32),
    /// Elements that lie in a row, with no gaps.
    Array {
        /// Their type.
        element: u32,
        /// How many there are.
        length: u32,
    },
    /// A record or a class. A class lists only the fields that it adds to its parent's. A
    /// stripped file may list none.
    Record(Vec<Field>),
}

/// A member of a record or class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// As the source spells it.
    pub name: String,
    /// An index into the module's types.
    pub ty: u32,
    /// In bytes from the start of the record.
    pub offset: u32,
}
