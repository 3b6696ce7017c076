//! Every limit of the compiler. Each is far above real use, and passing one gives an error.

/// Bytes in all the source files of a program together.
pub(crate) const SOURCE_BYTES: u64 = 16 << 20;

/// Characters in a name.
pub(crate) const NAME_LENGTH: usize = 31;

/// Blocks, brackets and prefix operators inside one another; also declarations that need one
/// another, classes that extend one another, and the `#` and `[]` of one type.
pub(crate) const NESTING: u32 = 1_000;

/// Levels of a syntax tree. A chain such as `a + b + c` takes one for each operator.
pub(crate) const TREE_HEIGHT: u32 = 12_000;

/// Tokens that all uses of `define` in a program may give together.
pub(crate) const EXPANDED_TOKENS: usize = 2_000_000;

/// Files that link one another in a chain.
pub(crate) const LINK_DEPTH: usize = 200;

/// Bytes in one type, in one function's variables, and in all globals.
pub(crate) const DATA_BYTES: u64 = 1 << 30;

/// Locals that the handlers of one function list together. `n` objects in one scope take n²/2.
pub(crate) const LIVE_LOCALS: usize = 1 << 23;

/// Functions that share a name, in one class or outside all. A call is tried against each.
pub(crate) const OVERLOADS: usize = 1_000;

/// Methods that all classes inherit together. Each class has its own copy of its parent's vtable.
pub(crate) const INHERITED_METHODS: usize = 4_000_000;

/// Errors and warnings kept from one compilation, of each kind.
pub(crate) const DIAGNOSTICS: usize = 100;

/// The native stack that compilation runs on, which [`NESTING`] and [`TREE_HEIGHT`] keep it within.
/// Unoptimised builds of the compiler have much larger frames.
pub(crate) const STACK_BYTES: usize = if cfg!(debug_assertions) {
    128 << 20
} else {
    48 << 20
};
