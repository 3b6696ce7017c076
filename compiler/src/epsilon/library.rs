//! The standard library: a table of the functions that the VM or a few instructions carry out,
//! and the Epsilon source of its classes.

use epsilon_bytecode::Native;

use crate::tree::TypeId;

/// A part of the library that `link` can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Module {
    Io,
    Math,
    String,
    Stdlib,
}

impl Module {
    pub const ALL: [Module; 4] = [Module::Io, Module::Math, Module::String, Module::Stdlib];

    pub fn name(self) -> &'static str {
        match self {
            Module::Io => "io",
            Module::Math => "math",
            Module::String => "string",
            Module::Stdlib => "stdlib",
        }
    }

    pub fn named(name: &str) -> Option<Module> {
        Module::ALL
            .into_iter()
            .find(|module| module.name().eq_ignore_ascii_case(name))
    }
}

/// A file of the library. It is parsed only for a program that spells one of its classes.
pub(super) struct Source {
    pub name: &'static str,
    pub text: &'static str,
    /// How the names of its classes end.
    suffix: &'static str,
}

impl Source {
    pub fn may_declare(&self, name: &[u8]) -> bool {
        name.len()
            .checked_sub(self.suffix.len())
            .is_some_and(|start| name[start..].eq_ignore_ascii_case(self.suffix.as_bytes()))
    }
}

pub(super) const SOURCES: [Source; 2] = [
    Source {
        name: "library/exception.eps",
        text: include_str!("../../library/exception.eps"),
        suffix: "exception",
    },
    Source {
        name: "library/file.eps",
        text: include_str!("../../library/file.eps"),
        suffix: "file",
    },
];

/// The type of a parameter or a result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Value(TypeId),
    /// A `char #`.
    Chars,
    /// A `char #` that is written through. The function also gets the size of an array given for it.
    Buffer,
    /// A `void #`.
    Memory,
    /// A `void #` that is only read through.
    Bytes,
}

/// How a call is carried out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Native(Native),
    /// Takes a format, and values for it.
    Formatted(Native),
    /// Takes any value that joins a `String`.
    Print(Native),
    Exit,
    Assert,
    Malloc,
    Free,
    Abs,
    Min,
    Max,
    /// Whether a character lies in one of these ranges.
    Within(&'static [(u8, u8)]),
    /// Moves a letter of the case that starts at the first byte to that of the second.
    ChangeCase(u8, u8),
    IsEmpty,
    SubstringToEnd,
    /// Takes a `char` or a `String`.
    IndexOf,
    Contains,
}

pub(super) struct Builtin {
    pub name: &'static str,
    pub parameters: &'static [Slot],
    pub result: Slot,
    pub action: Action,
}

const fn special(
    name: &'static str,
    parameters: &'static [Slot],
    result: Slot,
    action: Action,
) -> Builtin {
    Builtin {
        name,
        parameters,
        result,
        action,
    }
}

const fn native(
    name: &'static str,
    parameters: &'static [Slot],
    result: Slot,
    native: Native,
) -> Builtin {
    special(name, parameters, result, Action::Native(native))
}

const fn real(name: &'static str, function: Native) -> Builtin {
    native(name, &[DOUBLE], DOUBLE, function)
}

const fn test(name: &'static str, ranges: &'static [(u8, u8)]) -> Builtin {
    special(name, &[INT], BOOLEAN, Action::Within(ranges))
}

use Slot::{Buffer, Bytes, Chars, Memory};
const VOID: Slot = Slot::Value(TypeId::VOID);
const BOOLEAN: Slot = Slot::Value(TypeId::BOOLEAN);
const CHAR: Slot = Slot::Value(TypeId::CHAR);
const INT: Slot = Slot::Value(TypeId::INT);
const LONG: Slot = Slot::Value(TypeId::LONG);
const DOUBLE: Slot = Slot::Value(TypeId::DOUBLE);
const STRING: Slot = Slot::Value(TypeId::STRING);

const IO: &[Builtin] = &[
    special("printf", &[STRING], INT, Action::Formatted(Native::Printf)),
    special(
        "format",
        &[STRING],
        STRING,
        Action::Formatted(Native::Format),
    ),
    special("scanf", &[STRING], INT, Action::Formatted(Native::Scanf)),
    special("print", &[STRING], VOID, Action::Print(Native::Print)),
    special("println", &[STRING], VOID, Action::Print(Native::PrintLine)),
    special("println", &[], VOID, Action::Print(Native::PrintLine)),
    native("putchar", &[INT], INT, Native::PutChar),
    native("getchar", &[], INT, Native::GetChar),
    native("readLine", &[], STRING, Native::ReadLine),
    native("eof", &[], BOOLEAN, Native::Eof),
    special("exit", &[INT], VOID, Action::Exit),
];

const MATH: &[Builtin] = &[
    real("sqrt", Native::Sqrt),
    real("exp", Native::Exp),
    real("log", Native::Log),
    real("log10", Native::Log10),
    real("sin", Native::Sin),
    real("cos", Native::Cos),
    real("tan", Native::Tan),
    real("asin", Native::Asin),
    real("acos", Native::Acos),
    real("atan", Native::Atan),
    real("floor", Native::Floor),
    real("ceil", Native::Ceil),
    real("round", Native::Round),
    real("fabs", Native::Fabs),
    native("pow", &[DOUBLE, DOUBLE], DOUBLE, Native::Pow),
    native("atan2", &[DOUBLE, DOUBLE], DOUBLE, Native::Atan2),
    native("fmod", &[DOUBLE, DOUBLE], DOUBLE, Native::Fmod),
    special("abs", &[DOUBLE], DOUBLE, Action::Abs),
    special("min", &[DOUBLE, DOUBLE], DOUBLE, Action::Min),
    special("max", &[DOUBLE, DOUBLE], DOUBLE, Action::Max),
];

const C_STRINGS: &[Builtin] = &[
    native("strlen", &[Chars], INT, Native::Strlen),
    native("strcmp", &[Chars, Chars], INT, Native::Strcmp),
    native("strncmp", &[Chars, Chars, INT], INT, Native::Strncmp),
    native("strcpy", &[Buffer, Chars], Chars, Native::Strcpy),
    native("strncpy", &[Buffer, Chars, INT], Chars, Native::Strncpy),
    native("strcat", &[Buffer, Chars], Chars, Native::Strcat),
    native("strchr", &[Chars, INT], Chars, Native::Strchr),
    native("strstr", &[Chars, Chars], Chars, Native::Strstr),
    native("memcpy", &[Memory, Bytes, INT], Memory, Native::Memmove),
    native("memmove", &[Memory, Bytes, INT], Memory, Native::Memmove),
    native("memset", &[Memory, INT, INT], Memory, Native::Memset),
    native("memcmp", &[Bytes, Bytes, INT], INT, Native::Memcmp),
    test("isalpha", &[(b'a', b'z'), (b'A', b'Z')]),
    test("isdigit", &[(b'0', b'9')]),
    test("isalnum", &[(b'a', b'z'), (b'A', b'Z'), (b'0', b'9')]),
    test("isspace", &[(b' ', b' '), (b'\t', b'\r')]),
    test("isupper", &[(b'A', b'Z')]),
    test("islower", &[(b'a', b'z')]),
    special("toupper", &[INT], INT, Action::ChangeCase(b'a', b'A')),
    special("tolower", &[INT], INT, Action::ChangeCase(b'A', b'a')),
];

const STDLIB: &[Builtin] = &[
    special("malloc", &[INT], Memory, Action::Malloc),
    native("calloc", &[INT, INT], Memory, Native::Calloc),
    native("realloc", &[Memory, INT], Memory, Native::Realloc),
    special("free", &[Memory], VOID, Action::Free),
    native("atoi", &[Chars], INT, Native::Atoi),
    native("atof", &[Chars], DOUBLE, Native::Atof),
    native("rand", &[], INT, Native::Rand),
    native("srand", &[INT], VOID, Native::Srand),
    native("clock", &[], DOUBLE, Native::Clock),
    native("time", &[], LONG, Native::Time),
    special("assert", &[BOOLEAN], VOID, Action::Assert),
];

/// Seen only by the library's own source.
pub(super) const INTERNAL: &[Builtin] = &[
    native("fileOpen", &[STRING, STRING], INT, Native::FileOpen),
    native("fileReadLine", &[INT], STRING, Native::FileReadLine),
    native("fileRead", &[INT, INT], STRING, Native::FileRead),
    native("fileWrite", &[INT, STRING], VOID, Native::FileWrite),
    native("fileEof", &[INT], BOOLEAN, Native::FileEof),
    native("fileClose", &[INT], VOID, Native::FileClose),
];

/// Each module's functions.
pub(super) const FUNCTIONS: [(Module, &[Builtin]); 4] = [
    (Module::Io, IO),
    (Module::Math, MATH),
    (Module::String, C_STRINGS),
    (Module::Stdlib, STDLIB),
];

/// Each constant's name, module, type and bits.
pub(super) const CONSTANTS: [(&str, Module, TypeId, u64); 2] = [
    (
        "PI",
        Module::Math,
        TypeId::DOUBLE,
        std::f64::consts::PI.to_bits(),
    ),
    ("RAND_MAX", Module::Stdlib, TypeId::INT, i32::MAX as u64),
];

/// A method's native takes the string before the parameters.
pub(super) const STRING_METHODS: &[Builtin] = &[
    native("length", &[], INT, Native::StringLength),
    special("isEmpty", &[], BOOLEAN, Action::IsEmpty),
    native("charAt", &[INT], CHAR, Native::StringAt),
    special("substring", &[INT], STRING, Action::SubstringToEnd),
    native("substring", &[INT, INT], STRING, Native::Substring),
    special("indexOf", &[STRING], INT, Action::IndexOf),
    special("contains", &[STRING], BOOLEAN, Action::Contains),
    native("startsWith", &[STRING], BOOLEAN, Native::StartsWith),
    native("endsWith", &[STRING], BOOLEAN, Native::EndsWith),
    native("replace", &[STRING, STRING], STRING, Native::Replace),
    native("toUpper", &[], STRING, Native::ToUpper),
    native("toLower", &[], STRING, Native::ToLower),
    native("trim", &[], STRING, Native::Trim),
    native("toInt", &[], INT, Native::ToInt),
    native("toLong", &[], LONG, Native::ToLong),
    native("toDouble", &[], DOUBLE, Native::ToDouble),
    native("toCharArray", &[], Chars, Native::StringToChars),
];

pub(super) const TABLE_METHODS: &[Builtin] = &[
    native("length", &[], INT, Native::TableLength),
    native("contains", &[STRING], BOOLEAN, Native::TableContains),
    native("remove", &[STRING], VOID, Native::TableRemove),
];
