//! The standard library.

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

pub(super) type Modules = Vec<Module>;
