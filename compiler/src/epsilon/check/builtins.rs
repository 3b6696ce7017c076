//! Calls of the library's table of functions, and of the methods of strings and tables.

use epsilon_bytecode::{Fault, Native};
use smallvec::SmallVec;

use super::calls::Call;
use super::conversions::common_number;
use super::notes::Subject;
use super::operand::{Operand, Role};
use super::{Checker, items};
use crate::diagnostics::Code;
use crate::epsilon::format;
use crate::epsilon::library::{self, Action, Builtin, Module, Slot};
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, ExprKind, Relation, TypeId};

/// The module that has a function of this name, and its table.
pub(super) fn library_function(name: &str) -> Option<(Module, &'static [Builtin])> {
    library::FUNCTIONS.into_iter().find(|(_, table)| {
        table
            .iter()
            .any(|function| function.name.eq_ignore_ascii_case(name))
    })
}

fn find(table: &'static [Builtin], call: Call) -> Option<&'static Builtin> {
    let (name, count) = (call.name.text(), call.arguments.len());
    table.iter().find(|function| {
        let takes_more =
            matches!(function.action, Action::Formatted(_)) && count > function.parameters.len();
        function.name.eq_ignore_ascii_case(name)
            && (count == function.parameters.len() || takes_more)
    })
}

impl<'a> Checker<'a> {
    /// Whether a call that fits none of the program's functions is meant for the library's.
    pub(super) fn library_takes(
        &self,
        module: Module,
        table: &'static [Builtin],
        call: Call<'_, 'a>,
    ) -> bool {
        (module == Module::Io || self.linked.contains(&module)) && find(table, call).is_some()
    }

    pub(super) fn slot_type(&mut self, slot: Slot) -> TypeId {
        match slot {
            Slot::Value(ty) => ty,
            Slot::Chars | Slot::Buffer => self.pointer_to(TypeId::CHAR),
            Slot::Memory | Slot::Bytes => self.pointer_to(TypeId::VOID),
        }
    }

    pub(super) fn call_builtin(
        &mut self,
        table: &'static [Builtin],
        receiver: Option<Expr<'a>>,
        call: Call<'_, 'a>,
    ) -> Option<Expr<'a>> {
        let Some(function) = find(table, call) else {
            self.wrong_count(table, call);
            return None;
        };
        self.note(call.name, Subject::Builtin(function));
        let (make, span, result) = (self.make, call.span, self.slot_type(function.result));
        // These take arguments of more than one type.
        match function.action {
            Action::Formatted(native) => return self.formatted(native, call, result),
            Action::Print(native) => return self.print(native, call),
            Action::Abs | Action::Min | Action::Max => {
                return self.pick_number(function.action, call);
            }
            Action::IndexOf | Action::Contains => {
                let position = self.index_of(receiver?, call.arguments[0], span);
                let found =
                    || make.compare_with_zero(&self.types, Relation::GreaterOrEqual, position);
                return Some(if function.action == Action::Contains {
                    found()
                } else {
                    position
                });
            }
            _ => {}
        }
        let values = self.builtin_arguments(function, receiver, call);
        let number = |value| Expr::integer(value, TypeId::INT, span);
        let of_kind = |kind| Expr {
            kind,
            ty: result,
            span,
        };
        Some(match (function.action, &values[..]) {
            (Action::Native(native), _) => make.native(native, &values, result, span),
            (Action::Exit, &[status]) => of_kind(ExprKind::Exit(make.boxed(status))),
            (Action::Malloc, &[size]) => {
                make.native(Native::Calloc, &[number(1), size], result, span)
            }
            (Action::Free, &[pointer]) => of_kind(ExprKind::Delete {
                pointer: make.boxed(pointer),
                destroys: false,
            }),
            (Action::Assert, &[holds]) => {
                // Laid out afresh, so that formatting a file does not change its bytecode.
                let condition = format::one_line(items(call.list).next()?, self.sources);
                let message = make.string(&format!("assertion failed: {condition}"));
                let raise = make.raise(
                    Fault::Assertion,
                    Expr::text(message.as_bytes(), span),
                    result,
                );
                make.when(make.not(holds, span), raise)
            }
            (Action::Within(ranges), &[letter]) => {
                let (save, letter) = self.save(letter);
                let tests = ranges
                    .iter()
                    .map(|&(first, last)| self.within(letter, first, last));
                make.sequence(
                    &[save],
                    tests.reduce(|earlier, test| make.or(earlier, test, span))?,
                )
            }
            (Action::ChangeCase(from, to), &[letter]) => {
                let (save, letter) = self.save(letter);
                let moved = make.binary(
                    &self.types,
                    BinaryOp::Add,
                    letter,
                    number(i64::from(to) - i64::from(from)),
                    span,
                );
                let changed = make.sequence(
                    &[save],
                    make.conditional(self.within(letter, from, from + 25), moved, letter, span),
                );
                let is_char = self.plain(call.arguments[0]).ty() == TypeId::CHAR;
                make.convert(
                    &self.types,
                    changed,
                    if is_char { TypeId::CHAR } else { TypeId::INT },
                )
            }
            (Action::IsEmpty, &[text]) => make.compare_with_zero(
                &self.types,
                Relation::Equal,
                make.native(Native::StringLength, &[text], TypeId::INT, span),
            ),
            (Action::SubstringToEnd, &[text, from]) => {
                let (save, text) = self.save(text);
                let end = make.native(Native::StringLength, &[text], TypeId::INT, span);
                make.sequence(
                    &[save],
                    make.native(Native::Substring, &[text, from, end], result, span),
                )
            }
            _ => return None,
        })
    }

    fn builtin_arguments(
        &mut self,
        function: &Builtin,
        receiver: Option<Expr<'a>>,
        call: Call<'_, 'a>,
    ) -> SmallVec<[Expr<'a>; 4]> {
        let mut values: SmallVec<_> = receiver.into_iter().collect();
        let mut size = None;
        for (&slot, mut argument) in function
            .parameters
            .iter()
            .zip(call.arguments.iter().copied())
        {
            match (slot, argument.role) {
                (Slot::Chars | Slot::Bytes, Role::Constant(_)) => argument.role = Role::Temporary,
                (Slot::Buffer, _) => {
                    size = Some(if self.is_char_array(argument.ty()) {
                        self.array_size(&argument)
                    } else {
                        Expr::integer(-1, TypeId::INT, call.span)
                    })
                }
                _ => {}
            }
            let ty = self.slot_type(slot);
            values.push(self.convert(argument, ty));
        }
        values.extend(size);
        values
    }

    fn within(&self, letter: Expr<'a>, first: u8, last: u8) -> Expr<'a> {
        let span = letter.span;
        let compare = |relation, bound: u8| {
            self.make.compare(
                &self.types,
                relation,
                letter,
                Expr::integer(bound.into(), TypeId::INT, span),
                span,
            )
        };
        if first == last {
            return compare(Relation::Equal, first);
        }
        self.make.and(
            compare(Relation::GreaterOrEqual, first),
            compare(Relation::LessOrEqual, last),
            span,
        )
    }

    fn index_of(&mut self, text: Expr<'a>, sought: Operand<'a>, span: Span) -> Expr<'a> {
        let sought = self.plain_or_text(sought);
        let is_char = self.is_integer(sought.ty());
        let (native, ty) = if is_char {
            (Native::IndexOfChar, TypeId::CHAR)
        } else {
            (Native::IndexOf, TypeId::STRING)
        };
        let sought = self.convert(sought, ty);
        self.make.native(native, &[text, sought], TypeId::INT, span)
    }

    fn print(&mut self, native: Native, call: Call<'_, 'a>) -> Option<Expr<'a>> {
        let text = match call.arguments.first() {
            None => Expr::integer(0, TypeId::STRING, call.span),
            Some(value) if self.lacks_value(value) => return None,
            Some(&value) => self.as_text(value).or_else(|| {
                let help = if self.is_pointer(value.ty()) {
                    "print what it points to with `#`, or its address with `printf(\"%p\", p)`"
                } else {
                    "print its parts one by one"
                };
                self.error(
                    Code::TypeMismatch,
                    value.span(),
                    format!(
                        "a value of type {} cannot be printed",
                        self.show_operand(&value)
                    ),
                )
                .help(help);
                None
            })?,
        };
        Some(self.make.native(native, &[text], TypeId::VOID, call.span))
    }

    /// `abs`, `min` and `max`, in the type that arithmetic on their arguments would have.
    fn pick_number(&mut self, action: Action, call: Call<'_, 'a>) -> Option<Expr<'a>> {
        let (make, span) = (self.make, call.span);
        let ty = call.arguments.iter().fold(TypeId::INT, |ty, &argument| {
            common_number(ty, self.plain(argument).ty())
        });
        let values: SmallVec<[_; 2]> = call
            .arguments
            .iter()
            .map(|&argument| self.convert(argument, ty))
            .collect();
        if values.iter().any(|value| value.ty == TypeId::ERROR) {
            return None;
        }
        if action == Action::Abs && !self.is_integer(ty) {
            return Some(make.native(Native::Fabs, &values, ty, span));
        }
        let (save_first, first) = self.save(values[0]);
        if action == Action::Abs {
            let is_negative = make.compare_with_zero(&self.types, Relation::Less, first);
            return Some(make.sequence(
                &[save_first],
                make.conditional(
                    is_negative,
                    make.negate(&self.types, first, span),
                    first,
                    span,
                ),
            ));
        }
        let (save_second, second) = self.save(values[1]);
        let beats = if action == Action::Min {
            Relation::Less
        } else {
            Relation::Greater
        };
        Some(make.sequence(
            &[save_first, save_second],
            make.conditional(
                make.compare(&self.types, beats, second, first, span),
                second,
                first,
                span,
            ),
        ))
    }

    /// Like `pow(double, double)`.
    pub(super) fn builtin_form(&mut self, function: &Builtin) -> String {
        let mut types = Vec::new();
        for &slot in function.parameters {
            let ty = self.slot_type(slot);
            types.push(self.types.spell(ty));
        }
        match function.action {
            Action::Formatted(_) => types.push("...".to_owned()),
            Action::Print(_) => types.fill("value".to_owned()),
            _ => {}
        }
        format!("{}({})", function.name, types.join(", "))
    }

    #[cold]
    fn wrong_count(&mut self, table: &[Builtin], call: Call<'_, 'a>) {
        let name = call.name.text();
        let (mut forms, mut prints) = (Vec::new(), false);
        for function in table
            .iter()
            .filter(|function| function.name.eq_ignore_ascii_case(name))
        {
            prints |= matches!(function.action, Action::Print(_));
            forms.push(format!("`{}`", self.builtin_form(function)));
        }
        let count = call.arguments.len();
        let plural = if count == 1 { "" } else { "s" };
        let error = self.error(
            Code::NoMatchingCall,
            call.name.span(),
            format!("`{name}` cannot be called with {count} argument{plural}"),
        );
        error.help(format!("call it as {}", forms.join(" or ")));
        if prints && count > 1 {
            error.help(
                "join several values with `+`, like `println(\"total: \" + n)`, or use `printf`",
            );
        }
    }
}
