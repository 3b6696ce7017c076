//! A family of classes, and the objects made from them.

use super::places::Access;
use super::{Code, Generator, INT, Scalar, Type, both};

/// Every class has the methods `m0` and `m1`, from `int` to `int`. A method calls only earlier ones.
const METHODS: usize = 2;
/// The budget of one method or constructor, and the most that a call costs, with those it makes.
const BODY_BUDGET: u64 = 25;
const CALL_COST: u64 = 60;

#[derive(Clone)]
pub(super) struct Class {
    parent: Option<usize>,
    /// Inherited ones too.
    pub fields: Vec<(String, Type)>,
}

impl Generator {
    pub(super) fn class_family(&mut self) {
        for id in 0..self.random.usize(1..=3) {
            let parent = self.random.choice(0..id);
            self.class(id, parent);
        }
        let id = self.random.usize(..self.classes.len());
        self.object_functions(id);
    }

    fn class(&mut self, id: usize, parent: Option<usize>) {
        self.open(match parent {
            Some(parent) => both!("class C{id} extends C{parent}" | "struct C{id} : C{parent} {{"),
            None => both!("class C{id}" | "struct C{id} {{"),
        });
        let mut fields = parent.map_or(Vec::new(), |parent| self.classes[parent].fields.clone());
        for (name, of) in &fields {
            self.add_variable(name, of.clone());
        }
        for of in [INT, self.data_type(25)] {
            let value = self.initialiser(&of, None);
            let field = self.define("y", of, value);
            fields.push((field.name.clone(), field.of.clone()));
        }
        let own = fields[fields.len() - 2].0.clone();
        let member = self.random.choice(0..id).filter(|_| self.chance(30));
        if let Some(member) = member {
            self.statement_line(both!("C{member} part{id}"));
        }

        let mut head = both!("constructor C{id}(int a)" | "C{id}(int a)");
        let parts = [
            parent.map(|parent| both!("parent(a + 1)" | "C{parent}(a + 1)")),
            member.map(|member| both!("part{id} = new C{member}(a * 2)" | "part{id}(a * 2)")),
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        let colon = if parts.is_empty() { "" } else { " : " };
        head.cpp += &format!("{colon}{} {{", Code::list(&parts).cpp);
        self.begin_method(head, None, METHODS);
        for part in parts {
            self.line(Code::new(part.epsilon, ""));
        }
        self.statement_line(both!("{own} = a"));
        self.statements(1);
        self.close(Code::new("end constructor", "}"));

        if parent.is_none() && self.chance(50) {
            self.open(both!(
                "constructor C{id}(C{id} other)" | "C{id}(const C{id} &other) {{"
            ));
            self.statement_line(both!("{own} = other.{own} + 100"));
            self.close(Code::new("end constructor", "}"));
        }
        self.open(both!("destructor C{id}()" | "virtual ~C{id}() {{"));
        self.add_to_sum(&both!("({own} ^ {id})"));
        self.close(Code::new("end destructor", "}"));
        for method in 0..METHODS {
            if parent.is_none() || self.chance(65) {
                self.method(parent, method);
            }
        }
        self.close(Code::new("end class", "};"));
        self.classes.push(Class { parent, fields });
    }

    fn begin_method(&mut self, head: Code, result: Option<Type>, may_call: usize) {
        self.begin_body(head, result, BODY_BUDGET);
        self.context.own_methods = Some(may_call);
        self.add_variable("a", INT);
    }

    fn method(&mut self, parent: Option<usize>, method: usize) {
        let head = both!("function m{method}(int a) as int" | "virtual int m{method}(int a) {{");
        self.begin_method(head, Some(INT), method);
        if let Some(parent) = parent.filter(|_| self.chance(40)) {
            self.statement_line(both!(
                "a = parent->m{method}(a)" | "a = C{parent}::m{method}(a)"
            ));
        }
        if self.chance(50) {
            self.statements(2);
        }
        self.end_function(Some(&INT));
    }

    /// `make` returns an object of the class, and `take` takes one, both by value.
    fn object_functions(&mut self, id: usize) {
        let head = both!("function make(int a) as C{id}" | "C{id} make(int a) {{");
        self.begin_body(head, None, BODY_BUDGET);
        self.add_variable("a", INT);
        self.statement_line(both!("C{id} made = new C{id}(a)" | "C{id} made(a)"));
        self.add_variable("made", Type::Object(id));
        self.statements(1);
        self.statement_line(both!("return made"));
        self.end_function(None);

        let head = both!("function take(C{id} taken) as int" | "int take(C{id} taken) {{");
        self.begin_body(head, Some(INT), CALL_COST);
        self.add_variable("taken", Type::Object(id));
        self.statements(2);
        self.end_function(Some(&INT));
        self.by_value = Some(id);
    }

    fn descends_from(&self, id: usize, ancestor: usize) -> bool {
        std::iter::successors(Some(id), |&id| self.classes[id].parent).any(|id| id == ancestor)
    }

    /// A class, which descends from `base` if one is given, and a call of its constructor.
    pub(super) fn fresh_object(&mut self, base: Option<usize>) -> Option<(usize, Code)> {
        let mut ids: Vec<_> = (0..self.classes.len()).collect();
        ids.retain(|&id| base.is_none_or(|base| self.descends_from(id, base)));
        let id = self.random.choice(ids).filter(|_| self.afford(CALL_COST))?;
        let argument = self.value(1).cast(Scalar::Int).code;
        Some((id, both!("C{id}({})", argument)))
    }

    pub(super) fn object_statement(&mut self) {
        let way = self.random.u32(..10);
        if let Some(id) = self
            .by_value
            .filter(|_| way < 4 && self.afford(2 * CALL_COST))
        {
            let argument = self.value(0).cast(Scalar::Int).code;
            let made = both!("make({})", argument);
            let object = self.place(&|of| *of == Type::Object(id), Access::Read, 0);
            let object = object.map_or(made.clone(), |place| place.code);
            let (of, value) = match way {
                0 => (Type::Object(id), made),
                1 => (Type::Object(id), object),
                2 => (INT, both!("take({})", object)),
                _ => (INT, both!("{}.m1(2)", made)),
            };
            self.define("o", of, Some(value));
        } else if let Some((id, object)) = self.fresh_object(None) {
            let value = both!("new {}" | "{}", object);
            let name = self.define("o", Type::Object(id), Some(value)).name.clone();
            if let Some(base) = self.classes[id].parent.filter(|_| self.chance(60)) {
                self.define(
                    "b",
                    Type::ObjectPointer(base),
                    Some(both!("@{name}" | "&{name}")),
                );
            }
        }
    }

    /// An object on the heap, whose class is known only when the program runs.
    pub(super) fn heap_object(&mut self) {
        let base = self.random.usize(..self.classes.len());
        let (Some((_, one)), Some((_, other))) =
            (self.fresh_object(Some(base)), self.fresh_object(Some(base)))
        else {
            return;
        };
        let test = self.condition(1).code;
        let value = both!(
            "{} ? (C{base} #) new {} : (C{base} #) new {}"
                | "{} ? (C{base} *) new {} : (C{base} *) new {}",
            test,
            one,
            other
        );
        let owner = self.define("h", Type::ObjectPointer(base), Some(value));
        owner.fixed = true;
        let name = owner.name.clone();
        self.statements(2);
        self.add_to_sum(&both!("{name}->m1(3)"));
        self.release(both!("delete {name}"));
    }

    pub(super) fn method_call(&mut self, depth: u32) -> Option<Code> {
        let is_object = |of: &Type| matches!(of, Type::Object(_) | Type::ObjectPointer(_));
        let (receiver, method) = match self.context.own_methods {
            // A method that called another object's could find its way back to itself.
            Some(earlier) => (Code::default(), self.random.choice(0..earlier)?),
            None => {
                let object = self.place(&is_object, Access::Read, 0)?;
                let dot = if matches!(object.of, Type::Object(_)) {
                    "."
                } else {
                    "->"
                };
                (both!("{}{dot}", object.code), self.random.usize(..METHODS))
            }
        };
        let cost = if receiver.cpp.is_empty() {
            BODY_BUDGET / 2
        } else {
            CALL_COST
        };
        let argument = self
            .afford(cost)
            .then(|| self.value(depth))?
            .cast(Scalar::Int);
        Some(both!("{}m{method}({})", receiver, argument.code))
    }
}
