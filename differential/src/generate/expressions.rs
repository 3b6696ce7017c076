//! Expressions. Epsilon evaluates from left to right, which the C++ spells out where it matters.

use super::places::Access;
use super::{Code, Generator, Scalar, Type, both};

#[derive(Clone)]
pub(super) struct Value {
    pub code: Code,
    pub of: Scalar,
    /// Whether evaluating it may change a variable or print.
    pub effects: bool,
}

const EDGES: [(Scalar, &str); 4] = [
    (
        Scalar::Int,
        "(-1) (-2) (-7) (-8) 10 16 31 32 33 63 64 127 128 255 256 1000 32767 32768 (-32769) 65536 \
         46341 16777217 1073741824 1000000007 2147483646 2147483647 (-2147483647) (-2147483647-1)",
    ),
    (
        Scalar::Long,
        "0L 1L 2L 3L 10L (-1L) (-4L) 64L 2147483647L 2147483648L (-2147483649L) 4294967295L \
         4294967296L 9007199254740993L 6364136223846793005L 9223372036854775807L \
         (-9223372036854775807L-1L)",
    ),
    (
        Scalar::Float,
        "0.0f (-0.0f) 1.0f 0.1f (-2.5f) 3.0f 16777216.0f 2147483648.0f 3.0e38f 1.0e-38f",
    ),
    (
        Scalar::Double,
        "0.0 (-0.0) 1.0 (-1.0) 2.0 0.1 0.5 3.0 (-7.75) 255.5 2147483647.5 (-2147483649.0) \
         9223372036854775808.0 1.0e308 1.0e-308",
    ),
];

impl Value {
    /// Converted as assignment does it.
    pub fn assigned(&self, to: Scalar) -> Code {
        let mut code = self.code.clone();
        let name = to.name().cpp;
        if self.of.is_float() && !to.is_float() && to != Scalar::Boolean {
            code.cpp = format!("to_{name}({})", code.cpp);
        } else if self.of != to {
            code.cpp = format!("(({name}) {})", code.cpp);
        }
        code
    }

    pub fn cast(self, to: Scalar) -> Value {
        let mut code = self.assigned(to);
        if self.of != to {
            code.epsilon = format!("(({}) {})", to.name().epsilon, code.epsilon);
        }
        Value {
            code,
            of: to,
            ..self
        }
    }

    pub fn pure(code: Code, of: Scalar) -> Value {
        let effects = false;
        Value { code, of, effects }
    }
}

/// The C++ for an operator, and the type that it gives.
fn operation(a: (&str, Scalar), operator: &str, b: (&str, Scalar)) -> (String, Scalar) {
    let (of, promoted) = (a.1.common(b.1), a.1.common(Scalar::Int));
    let (a, b, name) = (a.0, b.0, of.name().cpp);
    match operator {
        "/" if !of.is_float() => (format!("quotient(({name}) {a}, ({name}) {b})"), of),
        "+" | "-" if of.is_float() => (format!("(opaque({a}) {operator} {b})"), of),
        "%" => (format!("rest(({name}) {a}, ({name}) {b})"), of),
        "<<" => (format!("left(+{a}, {b})"), promoted),
        ">>" => (format!("right(+{a}, {b})"), promoted),
        "<" | "<=" | ">" | ">=" | "==" | "!=" => (format!("({a} {operator} {b})"), Scalar::Boolean),
        _ => (format!("({a} {operator} {b})"), of),
    }
}

impl Generator {
    pub(super) fn literal(&mut self, of: Scalar) -> Value {
        let text = match of {
            Scalar::Boolean => self.pick(&["true", "false"]).to_owned(),
            Scalar::Char => return self.literal(Scalar::Int).cast(of),
            Scalar::Int if self.chance(65) => self.random.i32(0..10).to_string(),
            _ => {
                let edges = EDGES.iter().filter(|(scalar, _)| *scalar == of);
                let edges: Vec<_> = edges.flat_map(|row| row.1.split(' ')).collect();
                self.pick(&edges).to_owned()
            }
        };
        Value::pure(both!("{text}"), of)
    }

    /// An expression of any scalar type, at most `depth` operators deep.
    pub(super) fn value(&mut self, depth: u32) -> Value {
        let Some(below) = depth.checked_sub(1) else {
            return self.leaf(0);
        };
        match self.random.u32(..100) {
            0..40 => self.arithmetic(below),
            40..45 => self.condition(depth),
            45..50 => self.unary(below),
            50..55 => {
                let to = self.scalar_type();
                self.value(below).cast(to)
            }
            55..60 => self.choice(below),
            60..64 => self.assignment(below),
            64..76 => (self.scalar_call(below)).unwrap_or_else(|| self.leaf(below)),
            _ => self.leaf(below),
        }
    }

    pub(super) fn integer(&mut self, depth: u32) -> Value {
        let value = self.value(depth);
        match value.of {
            Scalar::Float | Scalar::Boolean => value.cast(Scalar::Int),
            Scalar::Double => value.cast(Scalar::Long),
            _ => value,
        }
    }

    /// An `int` from 0 to `mask`.
    pub(super) fn masked(&mut self, depth: u32, mask: i64) -> Value {
        let mut value = self.value(depth).cast(Scalar::Int);
        value.code = both!("({} & {mask})", value.code);
        value
    }

    fn leaf(&mut self, depth: u32) -> Value {
        if self.chance(25) {
            let of = self.scalar_type();
            return self.literal(of);
        }
        let (place, of) = self.scalar_place(Access::Read, depth);
        let (code, effects) = (place.code, place.effects);
        Value { code, of, effects }
    }

    fn operator_and_right(&mut self, left: Scalar, depth: u32) -> (&'static str, Value) {
        if left.is_float() || self.chance(55) {
            let operators = ["+", "+", "-", "*", "/"];
            let operator = self.pick(&operators[..if left.is_float() { 5 } else { 4 }]);
            return (operator, self.value(depth));
        }
        let operator = self.pick(&["/", "%", "/", "%", "&", "|", "^", "<<", ">>"]);
        let mut right = if self.chance(50) {
            let of = self.pick(&[Scalar::Int, Scalar::Int, Scalar::Long]);
            self.literal(of)
        } else {
            self.integer(depth)
        };
        let zero = matches!(&*right.code.epsilon, "0" | "0L");
        let variable = right.code.epsilon.contains(char::is_lowercase);
        if matches!(operator, "/" | "%") && (zero || variable && self.chance(90)) {
            right.code = both!("({} | 1)", right.code);
            right.of = right.of.common(Scalar::Int);
        }
        (operator, right)
    }

    fn arithmetic(&mut self, depth: u32) -> Value {
        let left = self.value(depth);
        let (operator, right) = self.operator_and_right(left.of, depth);
        self.binary(left, operator, right)
    }

    fn binary(&mut self, left: Value, operator: &str, right: Value) -> Value {
        let epsilon = format!("({} {operator} {})", left.code.epsilon, right.code.epsilon);
        let effects = left.effects || right.effects;
        let (a, b) = (&*left.code.cpp, (&*right.code.cpp, right.of));
        let (cpp, of) = if effects {
            let first = self.name("t");
            let (cpp, of) = operation((&first, left.of), operator, b);
            (format!("({{ auto {first} = {a}; {cpp}; }})"), of)
        } else {
            operation((a, left.of), operator, b)
        };
        let code = Code { epsilon, cpp };
        Value { code, of, effects }
    }

    fn unary(&mut self, depth: u32) -> Value {
        let mut value = self.value(depth);
        let complement = !value.of.is_float() && self.chance(40);
        let operator = if complement { '~' } else { '-' };
        value.code = both!("({operator}{})", value.code);
        value.of = value.of.common(Scalar::Int);
        value
    }

    pub(super) fn condition(&mut self, depth: u32) -> Value {
        let below = depth.saturating_sub(1);
        if depth == 0 || self.chance(70) {
            let (left, right) = (self.value(below), self.value(below.min(1)));
            let operator = self.pick(&["<", "<=", ">", ">=", "==", "!="]);
            return self.binary(left, operator, right);
        }
        let mut value = self.condition(below);
        if self.chance(25) {
            value.code = both!("(NOT {})" | "(!{})", value.code);
            return value;
        }
        let right = self.condition(below);
        let operator = self.pick(&["and", "or"]);
        value.code = both!("({} {operator} {})", value.code, right.code);
        value.effects |= right.effects;
        value
    }

    fn choice(&mut self, depth: u32) -> Value {
        let (test, yes) = (self.condition(depth), self.value(depth));
        let no = self.value(depth).cast(yes.of);
        Value {
            code: both!("({} ? {} : {})", test.code, yes.code, no.code),
            of: yes.of,
            effects: test.effects || yes.effects || no.effects,
        }
    }

    /// `=`, `+=` and its kin, `++` or `--`, in parentheses.
    pub(super) fn assignment(&mut self, depth: u32) -> Value {
        let (place, of) = self.scalar_place(Access::Write, depth.min(1));
        let (target, old) = (self.name("t"), self.name("t"));
        let (place, bound) = (place.code.epsilon, place.code.cpp);
        let bound = format!("auto &{target} = {bound}");
        let code = if of == Scalar::Boolean || self.chance(45) {
            let new = self.value(depth).assigned(of);
            Code::new(
                format!("({place} = {})", new.epsilon),
                format!("({{ {bound}; {target} = {}; }})", new.cpp),
            )
        } else if self.chance(25) {
            let operator = self.pick(&["++", "--"]);
            let (before, after) = self.pick(&[(operator, ""), ("", operator)]);
            Code::new(
                format!("({before}{place}{after})"),
                format!("({{ {bound}; {before}{target}{after}; }})"),
            )
        } else {
            let (operator, right) = self.operator_and_right(of, depth);
            let (new, wide) = operation((&old, of), operator, (&right.code.cpp, right.of));
            let new = Value::pure(Code::new("", new), wide).assigned(of).cpp;
            Code::new(
                format!("({place} {operator}= {})", right.code.epsilon),
                format!("({{ {bound}; auto {old} = {target}; {target} = {new}; }})"),
            )
        };
        let effects = true;
        Value { code, of, effects }
    }

    /// A value for a new variable, or none for zero. With no depth it is made of literals.
    pub(super) fn initialiser(&mut self, of: &Type, depth: Option<u32>) -> Option<Code> {
        self.chance(80).then(|| self.filled(of, depth))
    }

    pub(super) fn filled(&mut self, of: &Type, depth: Option<u32>) -> Code {
        let parts: Vec<Type> = match (of, depth) {
            (Type::Scalar(of), Some(depth)) => return self.value(depth).assigned(*of),
            (Type::Scalar(of), None) => return self.literal(*of).code,
            (Type::Array(element, length), _) => vec![(**element).clone(); *length as usize],
            (Type::Record(id), _) => (self.records[*id].iter().map(|f| f.1.clone())).collect(),
            _ => unreachable!("only data has initialisers"),
        };
        let given = self.random.usize(1..=parts.len().min(5));
        let mut items = Vec::new();
        for part in &parts[..given] {
            let depth = depth.filter(|_| part.scalar().is_some()).map(|_| 0);
            items.push(self.filled(part, depth));
        }
        both!("{{{}}}", Code::list(&items))
    }
}
