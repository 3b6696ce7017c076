//! Branches, loops and exceptions.

use super::{Code, Generator, INT, Mode, Scalar, Type, both};

/// No loop goes round more often.
const ROUNDS: u64 = 9;

impl Generator {
    pub(super) fn compound_statement(&mut self) {
        let may_loop = self.context.repeats * ROUNDS * 4 + self.cost <= self.budget;
        match self.random.u32(..100) {
            0..35 if may_loop => self.for_loop(),
            35..42 if may_loop => self.while_loop(),
            42..47 if may_loop => self.pointer_loop(),
            47..56 => self.switch(),
            56..70 => self.try_statement(),
            70..80 => {
                self.open(Code::new("block", "{"));
                if !self.classes.is_empty() && self.chance(60) {
                    self.heap_object();
                } else {
                    self.heap_block();
                }
                self.close(Code::new("end block", "}"));
            }
            _ => self.if_statement(),
        }
    }

    fn open_if(&mut self) {
        let test = self.condition(2).code;
        self.open(both!("if {} then" | "if ({}) {{", test));
    }

    fn if_statement(&mut self) {
        self.open_if();
        self.statements(2);
        if self.chance(40) {
            self.reopen(Code::new("else", "} else {"));
            self.statements(2);
        }
        self.close(Code::new("end if", "}"));
    }

    fn loop_body(&mut self) {
        let outer = self.context.clone();
        self.context.repeats *= ROUNDS;
        self.context.in_loop = true;
        self.statements(3);
        self.context = outer;
    }

    /// The two ends of a loop, and the values between them if they are small.
    fn bounds(&mut self, of: Scalar, reverse: bool) -> (Code, Code, Option<(i64, i64)>) {
        if self.chance(20) {
            let (least, most) = match of {
                Scalar::Char => ("0", "255"),
                Scalar::Int => ("(-2147483647 - 1)", "2147483647"),
                _ => ("(-9223372036854775807L - 1)", "9223372036854775807L"),
            };
            let span = self.masked(0, 7).code;
            return match self.chance(50) {
                true => (both!("{most} - {}", span), both!("{most}"), None),
                false => (both!("{least}"), both!("{least} + {}", span), None),
            };
        }
        // Constant bounds that never run are an error with `reverse`.
        let low = i64::from(!reverse && self.chance(25));
        let high = self.pick(&[1, 3, 3, 3, 7, 7]);
        let first = match !reverse && self.chance(20) {
            true => {
                let extra = self.masked(0, 3).code;
                both!("{low} + {}", extra)
            }
            false => both!("{low}"),
        };
        let last = match self.chance(40) {
            true => self.masked(0, high).code,
            false => both!("{high}"),
        };
        (first, last, Some((low, high)))
    }

    fn for_loop(&mut self) {
        use Scalar::{Char, Int, Long};
        let of = self.pick(&[Int, Int, Int, Int, Int, Long, Char]);
        let reverse = self.chance(25);
        let (low, high, range) = self.bounds(of, reverse);
        let (from, to) = if reverse { (high, low) } else { (low, high) };
        let step = match self.random.u32(..10) {
            0 => {
                let extra = self.masked(0, 3).code;
                both!("1 + {}", extra)
            }
            1 | 2 => {
                let stride = self.random.u32(2..=5);
                both!("{stride}")
            }
            _ => Code::new("", "1"),
        };
        let (i, name) = (self.name("i"), of.name());
        let outlives = self.chance(20);
        if outlives {
            self.statement_line(both!("{} {i}", name));
        }
        let declared = if outlives {
            both!("{i}")
        } else {
            both!("{} {i}", name)
        };
        let stepping = if step.epsilon.is_empty() {
            ""
        } else {
            " step "
        };
        let (word, reaches, sign) = match reverse {
            true => (" reverse", "reaches_down", '-'),
            false => ("", "reaches", '+'),
        };
        self.open(Code::new(
            format!(
                "for {} = {} to {}{stepping}{}{word}",
                declared.epsilon, from.epsilon, to.epsilon, step.epsilon
            ),
            format!(
                "{{ {} {i}a = {}, {i}b = {}; long {i}s = {}; {} = {i}a; \
                 for (bool go = {reaches}({i}, 0, {i}b); go; \
                 go = {reaches}({i}, {i}s, {i}b), {i} {sign}= {i}s) {{",
                name.cpp, from.cpp, to.cpp, step.cpp, declared.cpp
            ),
        ));
        let counter = self.add_variable(&i, Type::Scalar(of));
        counter.fixed = true;
        counter.range = range.map(|(low, high)| low..=high);
        self.loop_body();
        if range.is_some() && !reverse && self.chance(10) {
            let skip = self.masked(0, 1).code;
            self.statement_line(both!("{i} += {}", skip));
        }
        self.close(Code::new("next", "} }"));
        if outlives {
            self.add_to_sum(&both!("{i}"));
        }
    }

    fn while_loop(&mut self) {
        let rounds = self.pick(&[2, 4, 8]);
        let counter = self.define("n", INT, Some(both!("-1")));
        counter.fixed = true;
        let n = counter.name.clone();
        let test = self.condition(1).code;
        let test = match self.chance(50) {
            true => both!("++{n} < {rounds}"),
            false => both!("++{n} < {rounds} and {}", test),
        };
        if self.chance(35) {
            self.open(Code::new("do", "do {"));
            self.loop_body();
            return self.close(both!("while {}" | "}} while ({});", test));
        }
        self.open(both!("while {}" | "while ({}) {{", test));
        let inside = self.add_variable(&n, INT);
        (inside.fixed, inside.range) = (true, Some(0..=rounds - 1));
        self.loop_body();
        self.close(Code::new("end while", "}"));
    }

    /// A pointer that walks down an array.
    fn pointer_loop(&mut self) {
        let (element, length) = self.pointer_type();
        let Some(start) = self.address(&element, length, self.context.depth) else {
            return;
        };
        let (p, of) = (self.name("p"), Type::Pointer(Box::new(element), 1));
        let length = length + i64::from(self.slips(30));
        self.statement_line(both!("{} = {}", of.declare(&format!("{p}a")), start));
        self.statement_line(both!("{} = {p}a + {length}", of.declare(&p)));
        self.open(both!("while {p} > {p}a" | "while ({p} > {p}a) {{"));
        self.statement_line(both!("{p}--"));
        self.add_variable(&p, of).fixed = true;
        self.loop_body();
        self.add_to_sum(&both!("({p} - {p}a)"));
        self.close(Code::new("end while", "}"));
    }

    fn switch(&mut self) {
        let (subject, mut labels) = match self.chance(70) {
            true => (self.masked(1, 7), vec![0, 1, 2, 3, 4, 5, 6, 7]),
            false => (
                self.value(1).cast(Scalar::Int),
                vec![0, 1, -1, 2, 3, 255, 1000, i32::MAX, -i32::MAX],
            ),
        };
        self.random.shuffle(&mut labels);
        self.line(both!("switch {}" | "switch ({}) {{", subject.code));
        let arms = self.random.usize(1..=4);
        let default = self.random.usize(..=arms);
        for (arm, pair) in labels.chunks_exact(2).take(arms).enumerate() {
            let (a, b) = (pair[0], pair[1]);
            let label = match self.chance(40) {
                _ if arm == default => Code::new("default:", "default: {"),
                true => both!("case {a}, {b}:" | "case {a}: case {b}: {{"),
                false => both!("case {a}:" | "case {a}: {{"),
            };
            self.open(label);
            self.statements(1);
            if self.chance(70) {
                self.statement_line(both!("break"));
            }
            self.close(Code::new("", "}"));
        }
        self.line(Code::new("end switch", "}"));
    }

    /// A way out of the block, taken on some condition.
    pub(super) fn jump(&mut self) {
        let context = self.context.clone();
        self.open_if();
        let way = self.random.u32(..10);
        let jump = match &context.result {
            _ if context.in_loop && way < 3 => both!("break"),
            _ if context.in_loop && way < 6 => both!("continue"),
            _ if context.in_handler && way == 6 => both!("throw"),
            Some(of @ Type::Scalar(_)) if way < 8 => {
                let value = self.filled(of, Some(1));
                both!("return {}", value)
            }
            _ if context.in_try || way == 9 => self.throw(),
            _ => both!("sum++"),
        };
        self.statement_line(jump);
        self.close(Code::new("end if", "}"));
    }

    fn throw(&mut self) -> Code {
        if self.chance(30)
            && let Some((_, object)) = self.fresh_object(None)
        {
            return both!("throw new {}" | "throw {}", object);
        }
        let of = self.pick(&[Scalar::Int, Scalar::Int, Scalar::Long]);
        let value = self.value(1).cast(of).code;
        both!("throw {}", value)
    }

    fn handler(&mut self, head: Code, caught: Option<(&str, Type)>) {
        self.reopen(head);
        let mark = self.random.u32(100..1000);
        self.print(&both!("sum + {mark}"), Scalar::Long);
        if let Some((name, of)) = caught {
            self.add_variable(name, of);
        }
        let outer = std::mem::replace(&mut self.context.in_handler, true);
        self.statements(1);
        self.context.in_handler = outer;
    }

    fn try_statement(&mut self) {
        self.open(Code::new("try", "try {"));
        let outer = std::mem::replace(&mut self.context.in_try, true);
        self.statements(3);
        self.context.in_try = outer;
        let (e, before) = (self.name("e"), self.text.epsilon.len());
        if self.chance(50) {
            self.handler(
                both!("catch int {e}" | "}} catch (int {e}) {{"),
                Some((&e, INT)),
            );
        }
        if !self.classes.is_empty() && self.chance(30) {
            let id = self.random.usize(..self.classes.len());
            let head = both!("catch C{id} {e}" | "}} catch (C{id} &{e}) {{");
            self.handler(head, None);
            self.add_to_sum(&both!("{e}.m0(1)"));
        }
        if self.chance(15) {
            let head = both!("catch DivideByZeroException" | "}} catch (DivideByZeroException) {{");
            self.handler(head, None);
        }
        if self.mode == Mode::Faulty {
            for fault in ["OutofBoundArray", "DanglingPointer", ""] {
                if self.chance(50) {
                    self.handler(both!("catch {fault}Exception"), None);
                }
            }
        }
        if self.text.epsilon.len() == before || self.chance(30) {
            self.handler(Code::new("catch", "} catch (...) {"), None);
        }
        self.close(Code::new("end try", "}"));
    }
}
