//! The debugger's arithmetic and comparisons, on numbers, text and pointers.

use std::cmp::Ordering;

use epsilon_bytecode::TypeKind;

use super::evaluate::{Scope, Value};
use crate::memory::moved;
use crate::observe::values::{Datum, Found, Storage};

const MISFIT: &str = "the operator does not fit these values";

impl Scope<'_, '_> {
    /// A string literal, or a sequence of characters, which is a language's string.
    fn text(self, value: &Value) -> Option<Vec<u8>> {
        match *value {
            Value::Text(ref text) => Some(text.clone()),
            Value::Datum(datum) => match self.stepper.ty(datum.ty).kind {
                TypeKind::Sequence(element) => {
                    let sequence = self.stepper.word(datum).ok()?;
                    self.stepper.characters(sequence, element, usize::MAX)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The type that a pointer or an address leads to.
    fn pointee(self, value: &Value) -> Option<u32> {
        match value {
            Value::AddressOf(datum) => Some(datum.ty),
            _ => self.pointer(value).map(|(_, ty)| ty),
        }
    }

    /// A pointer or an address, `count` elements further on.
    fn advanced(self, value: Value, count: i128) -> Found<Value> {
        match (self.pointer(&value), value) {
            (_, Value::AddressOf(datum)) => {
                self.stepper.neighbour(datum, count).map(Value::AddressOf)
            }
            (Some((pointer, ty)), Value::Datum(datum)) => {
                let bytes = count * i128::from(self.stepper.ty(ty).size);
                let storage = Storage::Word(moved(pointer, bytes));
                Ok(Value::Datum(Datum { storage, ..datum }))
            }
            _ => Err(MISFIT.to_owned()),
        }
    }

    pub fn binary(self, operator: &str, left: Value, right: Value) -> Found<Value> {
        if let (Value::Text(_), _) | (_, Value::Text(_)) = (&left, &right)
            && let Some((a, b)) = self.text(&left).zip(self.text(&right))
        {
            return compared(operator, Some(a.cmp(&b)));
        }
        match (operator, self.pointee(&left), self.pointee(&right)) {
            ("+", Some(_), Some(_)) => Err("pointers cannot be added".to_owned()),
            ("-", Some(ty), Some(_)) => {
                let size = Value::Int(self.stepper.ty(ty).size.into());
                self.plain_binary("/", self.plain_binary("-", left, right)?, size)
            }
            ("+", None, Some(_)) => self.binary(operator, right, left),
            ("+" | "-", Some(_), None) => match (operator, self.simplified(right)?) {
                ("+", Value::Int(count)) => self.advanced(left, count.into()),
                (_, Value::Int(count)) => self.advanced(left, -i128::from(count)),
                _ => Err(MISFIT.to_owned()),
            },
            _ => self.plain_binary(operator, left, right),
        }
    }

    /// Takes a pointer as its address.
    fn plain_binary(self, operator: &str, left: Value, right: Value) -> Found<Value> {
        match (self.simplified(left)?, self.simplified(right)?) {
            (Value::Int(a), Value::Int(b)) => integers(operator, a, b),
            (Value::Int(a), Value::Float(b)) => floats(operator, a as f64, b),
            (Value::Float(a), Value::Int(b)) => floats(operator, a, b as f64),
            (Value::Float(a), Value::Float(b)) => floats(operator, a, b),
            (Value::Text(a), Value::Text(b)) => compared(operator, Some(a.cmp(&b))),
            _ => Err(MISFIT.to_owned()),
        }
    }
}

fn integers(operator: &str, a: i64, b: i64) -> Found<Value> {
    Ok(Value::Int(match operator {
        "/" | "%" if b == 0 => return Err(format!("{a} {operator} 0 has no value")),
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a.wrapping_div(b),
        "%" => a.wrapping_rem(b),
        _ => return compared(operator, Some(a.cmp(&b))),
    }))
}

fn floats(operator: &str, a: f64, b: f64) -> Found<Value> {
    Ok(Value::Float(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        _ => return compared(operator, a.partial_cmp(&b)),
    }))
}

fn compared(operator: &str, order: Option<Ordering>) -> Found<Value> {
    Ok(Value::Boolean(match operator {
        "==" => order.is_some_and(Ordering::is_eq),
        "!=" => order.is_none_or(Ordering::is_ne),
        "<" => order.is_some_and(Ordering::is_lt),
        "<=" => order.is_some_and(Ordering::is_le),
        ">" => order.is_some_and(Ordering::is_gt),
        ">=" => order.is_some_and(Ordering::is_ge),
        _ => return Err(MISFIT.to_owned()),
    }))
}
