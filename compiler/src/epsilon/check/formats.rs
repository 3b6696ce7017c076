//! `printf`, `format` and `scanf`: tells the VM what each value is, and checks a literal format.

use epsilon_bytecode::Native;
use epsilon_bytecode::format::{self, Count, Piece, Problem};

use super::Checker;
use super::calls::Call;
use super::operand::{Operand, Role};
use crate::diagnostics::Code;
use crate::tree::{Expr, ExprKind, TypeId};

/// For each value that a format takes, its conversion's letter, or `*`.
fn letters(format: &[u8], scans: bool) -> Vec<u8> {
    let mut letters = Vec::new();
    if scans {
        for piece in format::scanf_pieces(format) {
            letters.extend(if let Ok(Piece::Conversion(spec)) = piece {
                spec.assigns.then_some(spec.letter)
            } else {
                None
            });
        }
    } else {
        for piece in format::printf_pieces(format) {
            if let Ok(Piece::Conversion(spec)) = piece {
                letters.extend(
                    [spec.width, spec.precision]
                        .into_iter()
                        .filter(|count| *count == Count::Star)
                        .map(|_| b'*'),
                );
                letters.push(spec.letter);
            }
        }
    }
    letters
}

impl<'a> Checker<'a> {
    pub(super) fn formatted(
        &mut self,
        native: Native,
        call: Call<'_, 'a>,
        result: TypeId,
    ) -> Option<Expr<'a>> {
        let (&first, rest) = call.arguments.split_first()?;
        let scans = native == Native::Scanf;
        let text = self.convert(first, TypeId::STRING);
        let literal = if let (Role::Literal, ExprKind::Text(bytes)) = (first.role, text.kind) {
            Some(bytes)
        } else {
            None
        };
        let letters = literal
            .map(|bytes| letters(bytes, scans))
            .unwrap_or_default();
        let (mut values, mut kinds) = (vec![text, text], Vec::new());
        for (index, &argument) in rest.iter().enumerate() {
            if !self.lacks_value(&argument) {
                kinds.extend(if scans {
                    self.scanned(argument, &mut values)
                } else {
                    self.printed(argument, letters.get(index).copied(), &mut values)
                });
            }
        }
        if kinds.len() < rest.len() {
            return None;
        }
        if let Some(Err(error)) = literal.map(|bytes| {
            if scans {
                format::check_scanf(bytes, &kinds)
            } else {
                format::check_printf(bytes, &kinds)
            }
        }) {
            let culprit = error
                .value
                .and_then(|index| rest.get(index))
                .unwrap_or(&first);
            let letter = error
                .value
                .filter(|_| error.problem == Problem::WrongKind)
                .map(|index| match kinds[index] {
                    b'd' | b'f' => 'f',
                    b's' | b't' | b'a' => 's',
                    b'c' => 'c',
                    b'p' => 'p',
                    _ => 'd',
                });
            let diagnostic = self.error(Code::BadFormat, culprit.span(), error.to_string());
            match (letter, error.problem) {
                (Some(letter), _) => diagnostic.help(format!(
                    "use `%{letter}` for this argument, or give one of another type"
                )),
                (_, Problem::TooFewValues | Problem::TooManyValues) => diagnostic
                    .help("give exactly one argument for each conversion that starts with `%`"),
                _ => diagnostic,
            };
        }
        values[1] = Expr::text(self.make.slice(&kinds), call.span);
        Some(self.make.native(native, &values, result, call.span))
    }

    /// Adds a value to print, and gives its kind. The `letter` of its conversion may be unknown.
    fn printed(
        &mut self,
        argument: Operand<'a>,
        letter: Option<u8>,
        values: &mut Vec<Expr<'a>>,
    ) -> Option<u8> {
        let points_to_chars = self
            .pointer_type(&argument)
            .and_then(|pointer| self.types.target(pointer))
            == Some(TypeId::CHAR);
        let value = match letter {
            Some(b'p') => self.as_reading_pointer(argument),
            Some(b's') | None if points_to_chars => self.as_reading_pointer(argument),
            Some(b's') | None if self.array_of(argument.ty()).is_some() => {
                return self.printed(self.first_element(argument)?, letter, values);
            }
            _ => None,
        };
        let value = value.unwrap_or_else(|| self.plain(argument).expr);
        values.push(value);
        Some(match (value.ty, self.types.target(value.ty)) {
            (TypeId::FLOAT, _) => b'd',
            (_, Some(TypeId::CHAR)) => b't',
            (_, Some(_)) => b'p',
            (ty, None) => self.kind_of(ty).or_else(|| {
                self.error(
                    Code::BadFormat,
                    argument.span(),
                    format!("a value of type {} cannot be printed", self.show(ty)),
                )
                .help("print its parts one by one");
                None
            })?,
        })
    }

    fn kind_of(&self, ty: TypeId) -> Option<u8> {
        Some(match ty {
            TypeId::BOOLEAN => b'b',
            TypeId::CHAR => b'c',
            TypeId::LONG => b'l',
            TypeId::FLOAT => b'f',
            TypeId::DOUBLE => b'd',
            TypeId::STRING => b's',
            _ if self.is_integer(ty) => b'i',
            _ => return None,
        })
    }

    /// Adds a pointer to read into, and gives the kind of what it points to.
    fn scanned(&mut self, argument: Operand<'a>, values: &mut Vec<Expr<'a>>) -> Option<u8> {
        let span = argument.span();
        let Some(pointer) = self.as_pointer(argument) else {
            let found = self.show_operand(&argument);
            self.error(
                Code::BadFormat,
                span,
                format!("`scanf` needs a pointer to store through, but this is {found}"),
            )
            .fix("take the variable's address with `@`", span.at_start(), "@");
            return None;
        };
        values.push(pointer);
        if self.is_char_array(argument.ty()) {
            values.push(self.array_size(&argument));
            return Some(b'a');
        }
        self.kind_of(self.types.target(pointer.ty)?).or_else(|| {
            self.error(
                Code::BadFormat,
                span,
                format!("`scanf` cannot store through {}", self.show(pointer.ty)),
            )
            .help("give it the address of a number, a `char` or a `String`, or a `char` array");
            None
        })
    }
}
