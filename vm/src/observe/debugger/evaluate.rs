//! Works out an expression in one call of a paused program.

use epsilon_bytecode::TypeKind;

use super::expression::Expression;
use crate::observe::lines::plain;
use crate::observe::shape::{Aim, Extent, address_text, char_text};
use crate::observe::stepper::{Call, Stepper};
use crate::observe::values::{Datum, Found, OUTSIDE, Storage, explain};

pub(super) enum Value {
    Datum(Datum),
    AddressOf(Datum),
    Boolean(bool),
    /// An element of a string.
    Byte(u8),
    Int(i64),
    Float(f64),
    Text(Vec<u8>),
}

/// The variables of a call, if there is one, and the globals.
#[derive(Clone, Copy)]
pub(super) struct Scope<'s, 'a> {
    pub stepper: &'s Stepper<'a>,
    pub call: Option<Call>,
}

/// The last entry with exactly this name, or else the last with it in any letter case.
pub(super) fn named<'n, T>(
    name: &str,
    entries: impl IntoIterator<Item = (&'n str, T)>,
) -> Option<T> {
    let alike = entries
        .into_iter()
        .filter(|(own, _)| own.eq_ignore_ascii_case(name));
    alike
        .max_by_key(|&(own, _)| own == name)
        .map(|(_, entry)| entry)
}

impl<'a> Scope<'_, 'a> {
    pub fn evaluate(self, expression: &Expression) -> Found<Value> {
        Ok(match expression {
            Expression::Name(name) => self.variable(name)?,
            Expression::Int(value) => Value::Int(*value),
            Expression::Float(value) => Value::Float(*value),
            Expression::Text(text) => Value::Text(text.clone().into_bytes()),
            Expression::Member(whole, name) => self.member(self.evaluate(whole)?, name)?,
            Expression::Index(whole, index) => {
                let whole = self.evaluate(whole)?;
                self.element(whole, self.simplified(self.evaluate(index)?)?)?
            }
            Expression::Target(pointer) => Value::Datum(self.target(&self.decayed(pointer)?)?),
            Expression::Address(place) => match self.evaluate(place)? {
                Value::Datum(datum) if datum.address().is_some() => Value::AddressOf(datum),
                _ => return Err("this has no address, since it is not in memory".to_owned()),
            },
            Expression::Binary("&&" | "AND", a, b) => {
                Value::Boolean(self.holds(a)? && self.holds(b)?)
            }
            Expression::Binary("||" | "OR", a, b) => {
                Value::Boolean(self.holds(a)? || self.holds(b)?)
            }
            Expression::Binary(operator, a, b) => {
                self.binary(operator, self.decayed(a)?, self.decayed(b)?)?
            }
        })
    }

    /// As `evaluate`, but an array stands for the address of its first element.
    fn decayed(self, expression: &Expression) -> Found<Value> {
        let value = self.evaluate(expression)?;
        match value {
            Value::Datum(datum) if datum.address().is_some() => {
                match self.stepper.ty(datum.ty).kind {
                    TypeKind::Array { element, .. } => {
                        self.stepper.part(datum, 0, element).map(Value::AddressOf)
                    }
                    _ => Ok(value),
                }
            }
            _ => Ok(value),
        }
    }

    pub fn holds(self, condition: &Expression) -> Found<bool> {
        match self.simplified(self.evaluate(condition)?)? {
            Value::Int(value) => Ok(value != 0),
            _ => Err("this is no condition".to_owned()),
        }
    }

    pub fn show(self, value: &Value, extent: Extent) -> String {
        let mut shaper = self.stepper.shaper(extent);
        match value {
            Value::Datum(datum) => shaper.of(Ok(*datum)).form.to_string(),
            Value::AddressOf(datum) => address_text(datum.address().unwrap_or(0)),
            Value::Boolean(value) => value.to_string(),
            Value::Byte(byte) => char_text((*byte).into(), 1),
            Value::Int(value) => value.to_string(),
            Value::Float(value) => format!("{value:?}"),
            Value::Text(text) => shaper.text(text),
        }
    }

    /// Whether the call's function has a variable of this name anywhere, or its object a field.
    pub fn is_local(self, name: &str) -> bool {
        let declared = self
            .call
            .iter()
            .flat_map(|&call| self.stepper.declared_variables(call));
        let declared = declared.map(|variable| (variable.name.as_str(), ()));
        named(
            name,
            declared.chain(self.own_fields().into_iter().map(|(name, _)| (name, ()))),
        )
        .is_some()
    }

    fn locals(self) -> impl Iterator<Item = (&'a str, Found)> {
        let variables = self
            .call
            .into_iter()
            .flat_map(move |call| self.stepper.variables(call));
        variables.map(|(variable, value)| (variable.name.as_str(), value))
    }

    /// In a method, the fields of its object.
    fn own_fields(self) -> Vec<(&'a str, Found)> {
        let object = self
            .locals()
            .find(|(name, _)| matches!(*name, "this" | "self"));
        let object = object.and_then(|(_, value)| value.ok());
        object
            .and_then(|object| self.fields(&Value::Datum(object)).ok())
            .unwrap_or_default()
    }

    fn variable(self, name: &str) -> Found<Value> {
        let visible = self
            .stepper
            .globals()
            .chain(self.own_fields())
            .chain(self.locals());
        if let Some(value) = named(name, visible) {
            return value.map(Value::Datum);
        }
        let register = name
            .strip_prefix('r')
            .and_then(|number| number.parse().ok());
        let module = self.stepper.machine.module;
        if let Some((call, number)) = self.call.zip(register)
            && number < module.functions[call.origin.function as usize].registers
        {
            let word = self
                .stepper
                .register(call, epsilon_bytecode::Register(number));
            return Ok(Value::Int(word.ok_or("not set yet")? as i64));
        }
        let enumerators = module.types.iter().flat_map(|ty| match &ty.kind {
            TypeKind::Enum(names) => &names[..],
            _ => &[],
        });
        let constants = enumerators.map(|(name, value)| (name.as_str(), *value));
        let constant = named(
            name,
            constants.chain([("NULL", 0), ("false", 0), ("true", 1)]),
        );
        constant
            .map(|value| Value::Int(value.into()))
            .ok_or_else(|| {
                let lines = self.stepper.lines;
                if lines.are_missing() {
                    "this program has no debug data; compile it without --strip".to_owned()
                } else if lines.is_optimised() {
                    format!(
                        "`{name}` is not available here; if it was optimised away, compile with -O0"
                    )
                } else {
                    format!("there is no variable `{name}` here")
                }
            })
    }

    /// The word of a pointer of any kind, and the type that it points to.
    pub fn pointer(self, value: &Value) -> Option<(u64, u32)> {
        let &Value::Datum(datum) = value else {
            return None;
        };
        match self.stepper.ty(datum.ty).kind {
            TypeKind::Pointer(target)
            | TypeKind::Reference(target)
            | TypeKind::Sequence(target) => Some((self.stepper.word(datum).ok()?, target)),
            _ => None,
        }
    }

    pub fn target(self, value: &Value) -> Found {
        match (value, self.pointer(value)) {
            (&Value::AddressOf(datum), _) => {
                let whole = self.stepper.part(datum, 0, datum.ty);
                whole.map_err(|_| OUTSIDE.to_owned())
            }
            (_, Some((pointer, ty))) => self.stepper.at_pointer(pointer, 0, ty),
            _ => Err(format!("{} is no pointer", self.show(value, Extent::BRIEF))),
        }
    }

    fn fields(self, value: &Value) -> Found<Vec<(&'a str, Found)>> {
        let record = match value {
            &Value::Datum(datum) if self.pointer(value).is_none() => datum,
            _ => self.target(value)?,
        };
        let fields = self.stepper.fields(self.stepper.with_real_class(record));
        Ok(fields
            .into_iter()
            .map(|(name, _, value)| (name, value))
            .collect())
    }

    fn member(self, whole: Value, name: &str) -> Found<Value> {
        if let Some(length) = self
            .length(&whole)
            .filter(|_| name.eq_ignore_ascii_case("length"))
        {
            return Ok(Value::Int(length as i64));
        }
        let fields = self.fields(&whole)?;
        let names: Vec<String> = fields.iter().map(|(name, _)| plain(name)).collect();
        let field = named(name, fields).ok_or_else(|| match names.is_empty() {
            true => format!("{} has no fields", self.show(&whole, Extent::BRIEF)),
            false => format!("there is no field `{name}`, only {}", names.join(", ")),
        });
        field?.map(Value::Datum)
    }

    fn length(self, value: &Value) -> Option<usize> {
        let (stepper, &Value::Datum(datum)) = (self.stepper, value) else {
            return None;
        };
        let word = || stepper.word(datum).ok();
        match stepper.ty(datum.ty).kind {
            TypeKind::Array { length, .. } => Some(length as usize),
            TypeKind::Sequence(element) => {
                let sequence = word().filter(|&word| stepper.aim(word) == Aim::Valid)?;
                Some(stepper.elements_after(sequence, element) as usize)
            }
            TypeKind::String => Some(stepper.memory().string(word()?).ok()?.len()),
            TypeKind::Table(_) => stepper.memory().table_length(word()?).ok(),
            _ => None,
        }
    }

    fn element(self, whole: Value, index: Value) -> Found<Value> {
        let (stepper, memory) = (self.stepper, self.stepper.memory());
        let mismatch = || format!("{} has no such element", self.show(&whole, Extent::BRIEF));
        if let (&Value::AddressOf(first), &Value::Int(index)) = (&whole, &index) {
            let place = Value::AddressOf(stepper.neighbour(first, index.into())?);
            return self.target(&place).map(Value::Datum);
        }
        let Value::Datum(datum) = whole else {
            return Err(mismatch());
        };
        if let (&Value::Int(index), Some(length)) = (&index, self.length(&whole))
            && !(0..length as i64).contains(&index)
        {
            return Err(format!("index {index} is outside a length of {length}"));
        }
        let element = match (&stepper.ty(datum.ty).kind, index) {
            (&TypeKind::Array { element, .. }, Value::Int(index)) => stepper.part(
                datum,
                index as u64 * u64::from(stepper.ty(element).size),
                element,
            ),
            (&(TypeKind::Pointer(element) | TypeKind::Sequence(element)), Value::Int(index)) => {
                stepper.at_pointer(stepper.word(datum)?, index, element)
            }
            (TypeKind::String, Value::Int(index)) => {
                let text = memory.string(stepper.word(datum)?).map_err(explain)?;
                return Ok(Value::Byte(text[index as usize]));
            }
            (&TypeKind::Table(ty), Value::Text(key)) => {
                let mut entries = memory
                    .table_entries(stepper.word(datum)?, 0)
                    .map_err(explain)?;
                let entry =
                    entries.find(|entry| memory.string(entry.1).is_ok_and(|own| own == key));
                let storage = Storage::Word(entry.ok_or("the hash has no such key")?.2);
                Ok(Datum { ty, storage })
            }
            _ => Err(mismatch()),
        };
        element.map(Value::Datum)
    }

    /// A value as an integer, a float or text. A pointer gives its address.
    pub fn simplified(self, value: Value) -> Found<Value> {
        let stepper = self.stepper;
        Ok(match value {
            Value::Boolean(value) => Value::Int(value.into()),
            Value::Byte(byte) => Value::Int(byte.into()),
            Value::AddressOf(datum) => Value::Int(datum.address().unwrap_or(0).into()),
            Value::Datum(datum) => match stepper.ty(datum.ty).kind {
                TypeKind::Record(_) | TypeKind::Array { .. } | TypeKind::Table(_) => {
                    return Err(format!("{} is no number", self.show(&value, Extent::BRIEF)));
                }
                TypeKind::Float => Value::Float(f64::from_bits(stepper.word(datum)?)),
                TypeKind::String => {
                    let text = stepper.memory().string(stepper.word(datum)?);
                    Value::Text(text.map_err(explain)?.to_vec())
                }
                _ if self.pointer(&value).is_some() => {
                    Value::Int((stepper.word(datum)? as u32).into())
                }
                _ => Value::Int(stepper.word(datum)? as i64),
            },
            simple => simple,
        })
    }
}
