//! Writes a random program in both languages at once.
//!
//! Every program ends: loops are counted, a function calls only those before it, and a running
//! estimate of the cost keeps calls out of loops that would make them too dear.

mod classes;
mod control;
mod expressions;
mod functions;
mod places;
mod statements;
mod types;

use std::ops::RangeInclusive;

use fastrand::Rng;

use types::{INT, Scalar, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// No memory errors, so the C++ means the same.
    Valid,
    /// Some accesses go astray and are caught. The C++ is of no use.
    Faulty,
}

/// The same piece of program in the two languages.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub epsilon: String,
    pub cpp: String,
}

impl Code {
    fn new(epsilon: impl Into<String>, cpp: impl Into<String>) -> Self {
        let (epsilon, cpp) = (epsilon.into(), cpp.into());
        Code { epsilon, cpp }
    }

    fn list(items: &[Code]) -> Code {
        let join = |side: fn(&Code) -> &str| items.iter().map(side).collect::<Vec<_>>().join(", ");
        Code::new(join(|item| &item.epsilon), join(|item| &item.cpp))
    }
}

/// Formats for both languages, with one pattern or with one each. The arguments are [`Code`], and
/// are evaluated twice.
macro_rules! both {
    ($epsilon:literal | $cpp:literal $(, $part:expr)*) => {
        $crate::generate::Code::new(
            format!($epsilon $(, $part.epsilon)*),
            format!($cpp $(, $part.cpp)*),
        )
    };
    ($same:literal $(, $part:expr)*) => { both!($same | $same $(, $part)*) };
}
use both;

/// The program for a seed. Its C++ needs `prelude.hpp`, and starts at `run()`.
pub fn program(seed: u64, mode: Mode) -> Code {
    let mut generator = Generator::new(seed, mode);
    generator.program();
    generator.text
}

#[derive(Clone)]
struct Variable {
    name: String,
    of: Type,
    /// How many blocks enclose it. A pointer takes only addresses that last as long as it does.
    depth: usize,
    /// Whether statements must leave it alone, as a loop's counter or the owner of a heap block.
    fixed: bool,
    /// The values that it can have, where they make it an index that needs no mask.
    range: Option<RangeInclusive<i64>>,
}

/// What the statement being written is inside of.
#[derive(Clone, Default)]
struct Context {
    depth: usize,
    /// How often it may run in one call.
    repeats: u64,
    in_loop: bool,
    in_try: bool,
    in_handler: bool,
    result: Option<Type>,
    /// In a method or constructor, how many of the object's methods it may call.
    own_methods: Option<usize>,
}

struct Generator {
    random: Rng,
    mode: Mode,
    text: Code,
    names: usize,
    records: Vec<Vec<(String, Type)>>,
    classes: Vec<classes::Class>,
    /// The class that the functions `make` and `take` handle, once they are written.
    by_value: Option<usize>,
    functions: Vec<functions::Function>,
    variables: Vec<Variable>,
    context: Context,
    /// Statements that the current function may run, so far and at most.
    cost: u64,
    budget: u64,
}

impl Generator {
    fn new(seed: u64, mode: Mode) -> Self {
        Generator {
            random: Rng::with_seed(seed),
            mode,
            text: Code::default(),
            names: 0,
            records: Vec::new(),
            classes: Vec::new(),
            by_value: None,
            functions: Vec::new(),
            variables: Vec::new(),
            context: Context::default(),
            cost: 0,
            budget: 0,
        }
    }

    fn program(&mut self) {
        for _ in 0..self.random.usize(1..=2) {
            self.record();
        }
        self.statement_line(both!("long sum = 0"));
        self.globals();
        for _ in 0..self.random.usize(1..=3) {
            self.function();
        }
        if self.chance(50) {
            self.class_family();
        }
        if self.chance(60) {
            self.function();
        }
        self.main();
    }

    fn record(&mut self) {
        let id = self.records.len();
        self.open(both!("record R{id}" | "struct R{id} {{"));
        let mut fields = Vec::new();
        for _ in 0..self.random.usize(1..=4) {
            let (name, of) = (self.name("x"), self.data_type(25));
            self.statement_line(of.declare(&name));
            fields.push((name, of));
        }
        self.close(Code::new("end record", "};"));
        self.records.push(fields);
    }

    fn globals(&mut self) {
        // Any pointer to `int` has this to point at.
        let mut types = vec![INT, Type::Array(Box::new(INT), 8)];
        for _ in 0..self.random.usize(2..=4) {
            types.push(self.data_type(50));
        }
        for of in types {
            let value = self.initialiser(&of, None);
            self.define("g", of, value);
        }
        if self.chance(50) {
            self.pointer_variable();
        }
    }

    fn scalar_type(&mut self) -> Scalar {
        use Scalar::*;
        self.pick(&[
            Int, Int, Int, Int, Int, Int, Long, Long, Char, Double, Double, Float, Boolean,
        ])
    }

    /// A scalar or a record, or with the given chance an array of them.
    fn data_type(&mut self, array_percent: u32) -> Type {
        let mut of = match self.records.len() {
            count @ 1.. if self.chance(20) => Type::Record(self.random.usize(..count)),
            _ => Type::Scalar(self.scalar_type()),
        };
        if self.chance(array_percent) {
            if of.scalar().is_some() && self.chance(30) {
                of = Type::Array(Box::new(of), self.random.i64(2..=4));
            }
            of = Type::Array(Box::new(of), self.pick(&[1, 2, 3, 4, 4, 5, 8, 8]));
        }
        of
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    /// Whether to make a mistake here.
    fn slips(&mut self, percent: u32) -> bool {
        self.mode == Mode::Faulty && self.chance(percent)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Takes the cost of something that runs here out of the budget, if it fits.
    fn afford(&mut self, cost: u64) -> bool {
        let total = self.cost + cost * self.context.repeats;
        let fits = total <= self.budget;
        if fits {
            self.cost = total;
        }
        fits
    }

    fn add_variable(&mut self, name: &str, of: Type) -> &mut Variable {
        self.variables.push_mut(Variable {
            name: name.to_owned(),
            of,
            depth: self.context.depth,
            fixed: false,
            range: None,
        })
    }

    /// Declares a new variable, which is zero unless it is given a value.
    fn define(&mut self, prefix: &str, of: Type, value: Option<Code>) -> &mut Variable {
        let name = self.name(prefix);
        let declared = of.declare(&name);
        self.statement_line(match value {
            Some(value) => both!("{} = {}", declared, value),
            None => both!("{}" | "{}{{}}", declared),
        });
        self.add_variable(&name, of)
    }

    fn line(&mut self, code: Code) {
        let indent = "    ".repeat(self.context.depth);
        for (text, line) in [
            (&mut self.text.epsilon, code.epsilon),
            (&mut self.text.cpp, code.cpp),
        ] {
            if !line.is_empty() {
                text.extend([&indent, &line, "\n"]);
            }
        }
    }

    fn statement_line(&mut self, code: Code) {
        self.line(both!("{}" | "{};", code));
    }

    fn open(&mut self, head: Code) {
        self.line(head);
        self.context.depth += 1;
    }

    fn close(&mut self, tail: Code) {
        self.context.depth -= 1;
        let depth = self.context.depth;
        self.variables.retain(|variable| variable.depth <= depth);
        self.line(tail);
    }

    /// Ends one arm of a statement and starts the next.
    fn reopen(&mut self, between: Code) {
        self.close(between);
        self.context.depth += 1;
    }
}
