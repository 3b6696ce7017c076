//! Variables and their parts, and pointers to them.

use super::expressions::Value;
use super::{Code, Generator, Scalar, Type, Variable, both};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
    /// For a pointer that lasts as long as a variable of this depth.
    Address(usize),
}

pub(super) struct Place {
    pub code: Code,
    pub of: Type,
    pub effects: bool,
}

type Wanted<'a> = &'a dyn Fn(&Type) -> bool;

impl Generator {
    pub(super) fn scalar_place(&mut self, access: Access, depth: u32) -> (Place, Scalar) {
        let place = self.place(&|of| of.scalar().is_some(), access, depth);
        let place = place.expect("there is always a global int");
        let of = place.of.scalar().expect("a scalar was asked for");
        (place, of)
    }

    /// A variable of a wanted type, or such a part of one, or of what one points to.
    pub(super) fn place(&mut self, wanted: Wanted, access: Access, depth: u32) -> Option<Place> {
        let usable = |variable: &&Variable| {
            let permitted = match access {
                Access::Read => true,
                Access::Write => !(variable.fixed && wanted(&variable.of)),
                Access::Address(depth) => !variable.fixed && variable.depth <= depth,
            };
            permitted && self.leads_to(&variable.of, wanted)
        };
        let found: Vec<_> = self.variables.iter().filter(usable).cloned().collect();
        // The later of two draws, so that locals come up more than globals.
        let mut draw = || self.random.choice(0..found.len());
        let variable = &found[draw().max(draw())?];
        let mut place = Place {
            code: Code::new(&variable.name, &variable.name),
            of: variable.of.clone(),
            effects: false,
        };
        while !wanted(&place.of) {
            place = self.part(place, wanted, depth);
        }
        Some(place)
    }

    fn fields(&self, of: &Type) -> &[(String, Type)] {
        match of {
            Type::Record(id) => &self.records[*id],
            Type::Object(id) | Type::ObjectPointer(id) => &self.classes[*id].fields,
            _ => &[],
        }
    }

    fn leads_to(&self, of: &Type, wanted: Wanted) -> bool {
        wanted(of)
            || match of {
                Type::Array(part, _) | Type::Pointer(part, _) => self.leads_to(part, wanted),
                _ => (self.fields(of).iter()).any(|field| self.leads_to(&field.1, wanted)),
            }
    }

    fn part(&mut self, whole: Place, wanted: Wanted, depth: u32) -> Place {
        let (Type::Array(element, length) | Type::Pointer(element, length)) = &whole.of else {
            let mut fields = self.fields(&whole.of).to_vec();
            fields.retain(|field| self.leads_to(&field.1, wanted));
            let (name, of) = self.pick(&fields);
            let pointer = matches!(whole.of, Type::ObjectPointer(_));
            let dot = if pointer { "->" } else { "." };
            let code = both!("{}{dot}{name}", whole.code);
            return Place { code, of, ..whole };
        };
        let index = self.index(*length, depth);
        let mut code = both!("{}[{}]", whole.code, index.code);
        if index.effects || whole.effects {
            let (base, whole, index) = (self.name("t"), &whole.code.cpp, &index.code.cpp);
            code.cpp = format!("(*({{ auto {base} = {whole}; {base} + {index}; }}))");
        }
        if matches!(whole.of, Type::Pointer(..)) && self.chance(30) {
            code.epsilon = format!("(#({} + {}))", whole.code.epsilon, index.code.epsilon);
        }
        Place {
            code,
            of: (**element).clone(),
            effects: whole.effects || index.effects,
        }
    }

    /// An index below `length`, but for a slip.
    fn index(&mut self, length: i64, depth: u32) -> Value {
        let length = length + i64::from(self.slips(4));
        let mut counters = Vec::new();
        for Variable { name, range, .. } in &self.variables {
            let Some(range) = range else { continue };
            let (low, high) = (*range.start(), *range.end());
            for offset in [0, 0, 0, 1, -1, -low] {
                if low + offset >= 0 && high + offset < length {
                    counters.push(match offset {
                        0 => both!("{name}"),
                        _ => both!("({name} + ({offset}))"),
                    });
                }
            }
            if low >= 0 && high < length {
                counters.push(both!("({length} - 1 - {name})"));
            }
            if low >= 0 && high * 2 < length {
                counters.push(both!("({name} * 2)"));
            }
        }
        if !counters.is_empty() && self.chance(75) {
            return Value::pure(self.pick(&counters), Scalar::Int);
        }
        if depth == 0 || self.chance(40) {
            let (chosen, slipped) = (self.random.i64(0..length), self.slips(100));
            // The compiler would refuse a constant that is out of bounds.
            let code = match slipped && chosen == length - 1 {
                true => both!("((int) (sum & 0) + {chosen})"),
                false => both!("{chosen}"),
            };
            return Value::pure(code, Scalar::Int);
        }
        if self.slips(3) {
            return self.integer(depth - 1);
        }
        let mask = (length as u64).next_power_of_two() as i64 - 1;
        let mut index = self.masked(depth - 1, mask);
        if mask >= length {
            index.code = both!("({} % {length})", index.code);
        }
        index
    }

    /// A pointer to at least `length` elements, which stay for as long as a variable of `depth`.
    pub(super) fn address(&mut self, element: &Type, length: i64, depth: usize) -> Option<Code> {
        let depth = if self.slips(25) { usize::MAX } else { depth };
        let access = Access::Address(depth);
        if *element == Type::Scalar(Scalar::Char) && length <= 4 && self.chance(50) {
            let wide = |of: &Type| matches!(of, Type::Scalar(Scalar::Int | Scalar::Long));
            let bytes = self.place(&wide, access, 0)?.code;
            return Some(both!("((char #) @{})" | "((byte *) &{})", bytes));
        }
        if length == 1 && self.chance(60) {
            let place = self.place(&|of| of == element, access, 0)?;
            return Some(both!("(@{})" | "(&{})", place.code));
        }
        let spare = |of: &Type| match of {
            Type::Array(part, has) | Type::Pointer(part, has) if **part == *element => has - length,
            _ => -1,
        };
        let row = self.place(&|of| spare(of) >= 0, access, 0)?;
        let offset = self.index(spare(&row.of) + 1, 0).code;
        Some(both!("(@{}[{}])" | "(&{}[{}])", row.code, offset))
    }
}
