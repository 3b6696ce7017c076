//! Statements that do not branch.

use super::places::Access;
use super::{Code, Generator, INT, Scalar, Type, both};

/// Blocks inside one another, the function's own included.
const DEEPEST: usize = 5;

impl Generator {
    /// From one to `most` statements.
    pub(super) fn statements(&mut self, most: usize) {
        for _ in 0..self.random.usize(1..=most) {
            self.statement();
        }
    }

    fn statement(&mut self) {
        self.cost += self.context.repeats;
        let room = DEEPEST.saturating_sub(self.context.depth) as u32;
        if self.chance(room * 10) {
            return self.compound_statement();
        }
        match self.random.u32(..100) {
            0..12 => self.local(),
            12..18 => self.pointer_variable(),
            18..23 => self.move_pointer(),
            23..29 => self.copy_record(),
            29..37 => self.call_statement(),
            37..44 => self.jump(),
            44..50 => {
                let value = self.value(2);
                self.print(&value.code, value.of);
            }
            50..60 => {
                let value = self.value(2).cast(Scalar::Long).code;
                self.add_to_sum(&value);
            }
            60..72 if !self.classes.is_empty() => self.object_statement(),
            _ => {
                let mut code = self.assignment(2).code;
                code.epsilon = code.epsilon[1..code.epsilon.len() - 1].to_owned();
                self.statement_line(code);
            }
        }
    }

    /// Makes a value count towards the output, with no call that would hold the optimiser back.
    pub(super) fn add_to_sum(&mut self, value: &Code) {
        self.statement_line(both!(
            "sum = sum * 31 + {}" | "{{ long old = sum; sum = old * 31 + {}; }}",
            value
        ));
    }

    pub(super) fn print(&mut self, value: &Code, of: Scalar) {
        self.statement_line(match of.is_float() {
            true => both!(
                r#"printf("%.17g\n", {})"# | r#"printf("%.17g\n", plain_nan({}))"#,
                value
            ),
            false => both!(
                r#"printf("%d\n", {})"# | r#"printf("%ld\n", (long) {})"#,
                value
            ),
        });
    }

    /// Lets the output depend on every part of a variable.
    pub(super) fn reveal(&mut self, place: &Code, of: &Type) {
        match of {
            Type::Scalar(of) if of.is_float() => self.print(place, *of),
            Type::Scalar(_) => self.add_to_sum(place),
            Type::Record(id) => {
                for (name, of) in self.records[*id].clone() {
                    self.reveal(&both!("{}.{name}", place), &of);
                }
            }
            Type::Array(element, length) => {
                let i = self.name("i");
                self.open(both!(
                    "for int {i} = 0 to {length} - 1"
                        | "for (int {i} = 0; {i} < {length}; {i}++) {{"
                ));
                self.reveal(&both!("{}[{i}]", place), element);
                self.close(Code::new("next", "}"));
            }
            _ => {}
        }
    }

    pub(super) fn local(&mut self) {
        let of = self.data_type(25);
        if of.scalar().is_some() && self.chance(5) {
            let (name, value) = (self.name("s"), self.filled(&of, None));
            self.statement_line(both!("static {} = {}", of.declare(&name), value));
            self.add_variable(&name, of);
            return;
        }
        let value = match of {
            Type::Record(_) if self.chance(50) => self.record_value(&of),
            _ => self.initialiser(&of, Some(2)),
        };
        self.define("v", of, value);
    }

    pub(super) fn pointer_type(&mut self) -> (Type, i64) {
        let element = if self.chance(50) {
            INT
        } else {
            self.data_type(0)
        };
        (element, self.pick(&[1, 1, 2, 4, 4, 8]))
    }

    pub(super) fn pointer_variable(&mut self) {
        let (element, length) = self.pointer_type();
        if let Some(target) = self.address(&element, length, self.context.depth) {
            self.define("p", Type::Pointer(Box::new(element), length), Some(target));
        }
    }

    fn move_pointer(&mut self) {
        let mut pointers = self.variables.clone();
        pointers.retain(|found| !found.fixed && matches!(found.of, Type::Pointer(..)));
        let Some(pointer) = self.random.choice(pointers) else {
            return self.pointer_variable();
        };
        let (name, Type::Pointer(element, length)) = (&pointer.name, &pointer.of) else {
            unreachable!("only pointers were kept");
        };
        let mut target = || self.address(element, *length, pointer.depth);
        let (Some(one), Some(other)) = (target(), target()) else {
            return;
        };
        let test = self.condition(1).code;
        let line = if self.slips(15) {
            both!("{name} = {} ? {} : NULL", test, one)
        } else if self.slips(15) {
            both!("{name}++")
        } else if self.chance(50) {
            both!("{name} = {} ? {} : {}", test, one, other)
        } else {
            both!("{name} = {}", one)
        };
        self.statement_line(line);
    }

    /// A heap block that lives for a few statements.
    pub(super) fn heap_block(&mut self) {
        let (element, length) = self.pointer_type();
        let made = both!(
            "new {}[{length}]" | "new {}[{length}]()",
            element.declare("")
        );
        let owner = self.define("h", Type::Pointer(Box::new(element), length), Some(made));
        owner.fixed = true;
        let name = owner.name.clone();
        self.statements(3);
        self.release(both!("delete {name}" | "delete[] {name}"));
    }

    /// Ends the life of a heap block, whose owner's scope is about to end.
    pub(super) fn release(&mut self, delete: Code) {
        self.statement_line(delete.clone());
        if self.slips(30) {
            self.statements(2);
        } else if self.slips(10) {
            self.statement_line(delete);
        }
    }

    /// A record that is read from a variable, or returned by a call.
    pub(super) fn record_value(&mut self, of: &Type) -> Option<Code> {
        let call = self
            .chance(60)
            .then(|| self.call(&|gives| gives == Some(of), 1));
        match call.flatten() {
            Some((code, _)) => Some(code),
            None => Some(self.place(&|found| found == of, Access::Read, 0)?.code),
        }
    }

    fn copy_record(&mut self) {
        let Some(target) = self.place(&|of| matches!(of, Type::Record(_)), Access::Write, 1) else {
            return;
        };
        if let Some(value) = self.record_value(&target.of) {
            self.statement_line(both!(
                "{} = {}" | "{{ auto &target = {}; target = {}; }}",
                target.code,
                value
            ));
        }
    }

    fn call_statement(&mut self) {
        if let Some((code, _)) = self.call(&|_| true, 1) {
            self.statement_line(code);
        }
    }
}
