//! Defines a language's `Kind` from its lists of tokens and nodes.

use super::SyntaxKind;

/// What the shared lexing and recovery know of a language's words.
pub(crate) trait Vocabulary: SyntaxKind {
    const NAME: Self;
    /// A token that has been reported as wrong.
    const INVALID: Self;
    const COMMA: Self;
    const KEYWORDS: &[&str];

    fn keyword(word: &str) -> Option<Self>;
    fn spelling(self) -> &'static str;
    fn is_reserved(self) -> bool;
    fn is_name(self) -> bool;
}

/// The lists must hold `Space`, `Name`, `Invalid`, `EndOfFile`, `Comma` and `Error`.
macro_rules! kinds {
    (
        ignores_case: $ignores_case:literal, replaced: $replaced:expr,
        trivia { $($(#[$trivia_meta:meta])* $trivia:ident)* }
        tokens { $($(#[$token_meta:meta])* $token:ident)* }
        symbols { $($symbol:ident $symbol_text:literal)* }
        reserved { $($reserved:ident $reserved_text:literal)* }
        contextual { $($contextual:ident $contextual_text:literal)* }
        nodes { $($(#[$node_meta:meta])* $node:ident)* }
    ) => {
        #[derive(logos::Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Kind {
            $($(#[$trivia_meta])* $trivia,)*
            $($(#[$token_meta])* $token,)*
            $(#[token($symbol_text)] $symbol,)*
            $($reserved,)*
            $($contextual,)*
            $($(#[$node_meta])* $node,)*
        }

        impl Kind {
            const ALL: &[Kind] = &[
                $(Kind::$trivia,)* $(Kind::$token,)* $(Kind::$symbol,)*
                $(Kind::$reserved,)* $(Kind::$contextual,)* $(Kind::$node,)*
            ];

            pub const KEYWORDS: &[&str] = &[$($reserved_text,)* $($contextual_text,)*];

            pub fn keyword(word: &str) -> Option<Kind> {
                use $crate::syntax::pack;
                if !(2..=16).contains(&word.len()) {
                    return None;
                }
                match pack(word, $ignores_case) {
                    $(word if word == const { pack($reserved_text, $ignores_case) } => Some(Kind::$reserved),)*
                    $(word if word == const { pack($contextual_text, $ignores_case) } => Some(Kind::$contextual),)*
                    _ => None,
                }
            }

            /// How a symbol or a keyword is written.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$symbol => $symbol_text,)*
                    $(Kind::$reserved => $reserved_text,)*
                    $(Kind::$contextual => $contextual_text,)*
                    _ => "",
                }
            }

            pub fn is_reserved(self) -> bool {
                matches!(self, $(Kind::$reserved)|*)
            }

            /// Whether it can be a name. The parser turns a keyword used as one into [`Kind::Name`].
            pub fn is_name(self) -> bool {
                matches!(self, Kind::Name $(| Kind::$contextual)*)
            }
        }

        impl $crate::syntax::Vocabulary for Kind {
            const NAME: Kind = Kind::Name;
            const INVALID: Kind = Kind::Invalid;
            const COMMA: Kind = Kind::Comma;
            const KEYWORDS: &[&str] = Kind::KEYWORDS;

            fn keyword(word: &str) -> Option<Kind> {
                Kind::keyword(word)
            }

            fn spelling(self) -> &'static str {
                self.spelling()
            }

            fn is_reserved(self) -> bool {
                self.is_reserved()
            }

            fn is_name(self) -> bool {
                self.is_name()
            }
        }

        impl $crate::syntax::SyntaxKind for Kind {
            const END: Kind = Kind::EndOfFile;
            const ERROR: Kind = Kind::Error;
            const SPACE: Kind = Kind::Space;
            const REPLACED: Option<Kind> = $replaced;

            fn from_raw(raw: u16) -> Kind {
                Kind::ALL[raw as usize]
            }

            fn to_raw(self) -> u16 {
                self as u16
            }

            fn is_trivia(self) -> bool {
                matches!(self, $(Kind::$trivia)|*)
            }
        }
    };
}

pub(crate) use kinds;

/// A word of at most 16 bytes as one number.
#[inline]
pub(crate) const fn pack(word: &str, ignores_case: bool) -> u128 {
    let (word, lower) = (word.as_bytes(), if ignores_case { 0x20 } else { 0 });
    let (mut packed, mut index) = (0, 0);
    while index < word.len() {
        packed = packed << 8 | (word[index] | lower) as u128;
        index += 1;
    }
    packed
}
