//! Optional data that ties a module to its source.

use crate::Register;

/// What ties a module to its source. A stripped file has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DebugInfo {
    /// The files that positions point into.
    pub files: Vec<SourceFile>,
    /// One for each of the module's globals.
    pub globals: Vec<Named>,
    /// One for each of the module's functions.
    pub functions: Vec<FunctionDebug>,
}

/// A source file, with all of its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    /// As messages show it.
    pub name: String,
    /// Lines end in LF, CRLF or CR.
    pub text: String,
}

/// The variable that a global or an addressable local is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named {
    /// Empty for one that the compiler made.
    pub name: String,
    /// An index into the module's types.
    pub ty: u32,
    /// Where the source declares it, unless that is in library code.
    pub declared: Option<Position>,
}

/// What ties one function to its source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionDebug {
    /// The function's name in the source. Library code and the compiler's own have none.
    pub declared: Option<Position>,
    /// Whether the code may have been reordered, and variables dropped.
    pub optimised: bool,
    /// One for each instruction.
    pub positions: Vec<Option<Position>>,
    /// The calls that [`Position::inlined`] refers to.
    pub inlined: Vec<InlinedCall>,
    /// One for each of the function's addressable locals.
    pub locals: Vec<Named>,
    /// In order of declaration. A variable may have several entries.
    pub variables: Vec<Variable>,
}

/// The bytes `start..end` of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// An index into [`DebugInfo::files`].
    pub file: u32,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
    /// The inlined call whose body this is in, as an index into its function's list.
    pub inlined: Option<u32>,
}

/// A call whose body was copied into the caller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InlinedCall {
    /// The name of the function that was called.
    pub callee: String,
    /// If the call is itself in an inlined body, that one comes earlier in the list.
    pub call: Position,
}

/// Where a variable's value is just before each of the instructions `start..end` runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// As the source spells it.
    pub name: String,
    /// An index into the module's types.
    pub ty: u32,
    /// The first instruction of the range.
    pub start: u32,
    /// The instruction just past the range.
    pub end: u32,
    /// Where the value is.
    pub location: Location,
}

/// Where a [`Variable`] is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// In the register itself.
    Register(Register),
    /// In the memory that the register points to.
    Indirect(Register),
    /// In an addressable local of the function.
    Local(u32),
}

impl SourceFile {
    /// The offset at which each line starts.
    pub fn line_starts(&self) -> Vec<u32> {
        let bytes = self.text.as_bytes();
        let ends_line = |at: usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let later = (0..bytes.len()).filter(|&at| ends_line(at));
        std::iter::once(0)
            .chain(later.map(|at| at as u32 + 1))
            .collect()
    }
}
