//! The built-in functions. Those made of others are in `library/built_ins.dice`.

use epsilon_bytecode::Native;

use super::Dice;
use crate::checker::Name;
use crate::diagnostics::Code;
use crate::source::Span;
use crate::tree::{Callee, Expr, ExprKind, TypeId};

/// The names that a program's method cannot have.
pub(super) const RESERVED: [&str; 12] = [
    "print", "input", "getchar", "exit", "malloc", "open", "close", "read", "write", "lseek",
    "cast", "sizeof",
];

/// The built-in functions that a method of the same name hides.
pub(super) const HIDEABLE: [&str; 4] = ["fopen", "fread", "fwrite", "fclose"];

impl<'a> Dice<'a, '_> {
    pub(super) fn built_in(
        &mut self,
        name: Name<'a>,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Option<Expr<'a>> {
        let (make, int, text) = (self.make, TypeId::INT, self.array_of(TypeId::CHAR));
        let (parameters, native): (&[TypeId], _) = match name.text {
            "print" => return Some(self.print(arguments, span)),
            "input" if arguments.is_empty() => {
                return Some(self.chars_of(make.native(
                    Native::ReadLine,
                    &[],
                    TypeId::STRING,
                    span,
                )));
            }
            "cast" | "sizeof" => {
                let message = format!("`{}` is reserved, and cannot be called", name.text);
                self.error(Code::UnknownFunction, name.span, message);
                return None;
            }
            "exit" | "malloc" => (&[int], None),
            "getchar" => (&[], Some(Native::GetChar)),
            "open" => (&[text, int], Some(Native::DescriptorOpen)),
            "close" => (&[int], Some(Native::DescriptorClose)),
            "read" => (&[int, text, int], Some(Native::DescriptorRead)),
            "write" => (&[int, text, int], Some(Native::DescriptorWrite)),
            "lseek" => (&[int, int, int], Some(Native::DescriptorSeek)),
            _ => return self.written_in_dice(name, arguments, span),
        };
        self.check_arguments(name, arguments, parameters)?;
        Some(match native {
            Some(native @ (Native::DescriptorRead | Native::DescriptorWrite)) => {
                let mut steps = Vec::new();
                let mut values: Vec<_> = arguments
                    .iter()
                    .map(|&value| self.keep(value, &mut steps))
                    .collect();
                values.push(self.length(
                    Expr {
                        ty: text,
                        ..values[1]
                    },
                    span,
                ));
                make.sequence(&steps, make.native(native, &values, int, span))
            }
            Some(native) => make.native(native, arguments, int, span),
            None if name.text == "malloc" => self.new_array(TypeId::CHAR, arguments, span),
            None => Expr {
                kind: ExprKind::Exit(make.boxed(arguments[0])),
                ty: TypeId::VOID,
                span,
            },
        })
    }

    fn check_arguments(
        &mut self,
        name: Name,
        arguments: &[Expr],
        parameters: &[TypeId],
    ) -> Option<()> {
        let types: Vec<_> = arguments.iter().map(|argument| argument.ty).collect();
        let fits = |(&from, &to): (&TypeId, &TypeId)| self.steps_between(from, to).is_some();
        if types.len() == parameters.len() && types.iter().zip(parameters).all(fits) {
            return Some(());
        }
        let [call, wanted] =
            [&types[..], parameters].map(|types| self.show_call(name.text, types.iter().copied()));
        self.type_error(
            &types,
            Code::NoMatchingCall,
            name.span,
            format!("nothing fits the call {call}"),
        )
        .help(format!("there is {wanted}"));
        None
    }

    fn written_in_dice(
        &mut self,
        name: Name<'a>,
        arguments: &[Expr<'a>],
        span: Span,
    ) -> Option<Expr<'a>> {
        let function = self.choose(
            &self.methods(self.own.built_ins, name.text),
            name,
            arguments,
        )?;
        let all = [&[Expr::integer(0, self.null, span)], arguments].concat();
        Some(self.make.call(
            Callee::Direct(function),
            &all,
            self.routine(function).result,
            span,
        ))
    }

    /// One call of `printf`, so that nothing is written until every argument has its value.
    fn print(&mut self, arguments: &[Expr<'a>], span: Span) -> Expr<'a> {
        let (make, mut format, mut kinds, mut values) =
            (self.make, Vec::new(), Vec::new(), Vec::new());
        for &(mut value) in arguments {
            let (conversion, kind) = match value.ty {
                TypeId::INT => (b'd', b'i'),
                TypeId::DOUBLE => (b'f', b'd'),
                TypeId::CHAR => (b'c', b'c'),
                TypeId::BOOLEAN => {
                    value = make.truth_as_text(value, span);
                    (b's', b's')
                }
                ty if self.types.element_of(ty) == Some(TypeId::CHAR) => (b's', b't'),
                ty => {
                    let is_string = self.types.spell(ty) == "String";
                    let message = format!("`print` cannot write a value of type {}", self.show(ty));
                    self.type_error(&[ty], Code::TypeMismatch, value.span, message)
                        .help(match is_string {
                            true => "a `String` gives its text with `.string()`",
                            false => "it takes `int`, `float`, `bool`, `char` and `char[]`",
                        });
                    continue;
                }
            };
            format.extend([b'%', conversion]);
            kinds.push(kind);
            values.push(value);
        }
        if kinds == b"c" {
            return make.native(Native::PutChar, &values, TypeId::VOID, span);
        }
        values.splice(
            0..0,
            [format, kinds].map(|text| Expr::text(make.slice(&text), span)),
        );
        make.native(Native::Printf, &values, TypeId::VOID, span)
    }
}
