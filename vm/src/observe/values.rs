//! Finds a program's variables, and the parts of their values. Debug data is not trusted: every
//! read stays within the block that it started in.

use epsilon_bytecode::{Class, Location, Register, Type, TypeKind, Variable};

use super::lines::plain;
use super::stepper::{Call, Stepper};
use crate::memory::{Access, Memory, Tag};
use crate::trap::Trap;

pub(super) const OUTSIDE: &str = "this lies outside the variable or block that it came from";

/// A value of one of the module's types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Datum {
    pub ty: u32,
    pub storage: Storage,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Storage {
    /// As a register holds it.
    Word(u64),
    /// In the live block `start..end`.
    Memory { address: u32, start: u32, end: u32 },
}

/// A value, or why it cannot be had.
pub(super) type Found<T = Datum> = Result<T, String>;

impl Datum {
    pub fn address(self) -> Option<u32> {
        match self.storage {
            Storage::Word(_) => None,
            Storage::Memory { address, .. } => Some(address),
        }
    }
}

impl<'a> Stepper<'a> {
    pub fn memory(&self) -> &Memory {
        &self.machine.runtime.memory
    }

    pub fn ty(&self, ty: u32) -> &'a Type {
        &self.machine.module.types[ty as usize]
    }

    /// All variables of a call's function, in scope or not.
    pub fn declared_variables(&self, call: Call) -> &'a [Variable] {
        let function = self.lines.sources.function(call.origin);
        function.map_or(&[], |function| &function.variables)
    }

    /// Those in scope, oldest first.
    pub fn variables(&self, call: Call) -> impl Iterator<Item = (&'a Variable, Found)> {
        let in_scope = move |variable: &&Variable| {
            (variable.start..variable.end).contains(&call.origin.instruction)
                && !variable.name.is_empty()
        };
        let variables = self.declared_variables(call).iter().filter(in_scope);
        variables.map(move |variable| (variable, self.variable(call, variable)))
    }

    /// The variable that a register holds: of several, the newest.
    pub fn variable_in(&self, call: Call, register: Register) -> Option<(&'a Variable, Found)> {
        let is_held = |variable: &Variable| variable.location == Location::Register(register);
        self.variables(call)
            .filter(|(variable, _)| is_held(variable))
            .last()
    }

    /// Every tag that a block may have.
    pub fn tags(&self) -> impl Iterator<Item = Tag> {
        (0..)
            .map(Tag)
            .take_while(|&tag| self.memory().blocks.bounds(tag).is_some())
    }

    fn variable(&self, call: Call, variable: &Variable) -> Found {
        let (ty, unset) = (variable.ty, || "not set yet".to_owned());
        let storage = match variable.location {
            Location::Register(register) => {
                Storage::Word(self.register(call, register).ok_or_else(unset)?)
            }
            Location::Indirect(register) => {
                return self.at_pointer(self.register(call, register).ok_or_else(unset)?, 0, ty);
            }
            Location::Local(local) => {
                let local = self.machine.local(call.frame, local);
                Storage::Memory {
                    address: local.start,
                    start: local.start,
                    end: local.start + local.size,
                }
            }
            _ => return Err(unset()),
        };
        Ok(Datum { ty, storage })
    }

    /// The globals that the program's source declares.
    pub fn globals(&self) -> impl Iterator<Item = (&'a str, Found)> {
        let debug = self.machine.module.debug.iter();
        let named = debug.flat_map(|debug| &debug.globals);
        named
            .zip(&self.memory().globals)
            .filter(|(global, _)| global.declared.is_some() && !global.name.is_empty())
            .map(|(global, &pointer)| {
                (global.name.as_str(), self.at_pointer(pointer, 0, global.ty))
            })
    }

    /// `pointer[index]`, checked as the program's own read would be.
    pub fn at_pointer(&self, pointer: u64, index: i64, ty: u32) -> Found {
        let (memory, size) = (self.memory(), self.ty(ty).size);
        let offset = i128::from(index) * i128::from(size);
        let address = memory
            .check(pointer, offset, size.into(), Access::Read)
            .map_err(explain)?;
        let bounds = memory.blocks.bounds(Tag::of(pointer));
        let (start, end) =
            bounds.map_or((address, address), |bounds| (bounds.start, bounds.read_end));
        Ok(Datum {
            ty,
            storage: Storage::Memory {
                address,
                start,
                end,
            },
        })
    }

    /// The value of type `ty` that lies `offset` bytes into another.
    pub fn part(&self, whole: Datum, offset: u64, ty: u32) -> Found {
        match whole.storage {
            Storage::Memory {
                address,
                start,
                end,
            } if u64::from(address) + offset + u64::from(self.ty(ty).size) <= end.into() => {
                let address = address + offset as u32;
                Ok(Datum {
                    ty,
                    storage: Storage::Memory {
                        address,
                        start,
                        end,
                    },
                })
            }
            _ => Err("not in memory".to_owned()),
        }
    }

    /// The place `count` values of the same type further on. It may be just past the block's end.
    pub fn neighbour(&self, datum: Datum, count: i128) -> Found {
        let Storage::Memory {
            address,
            start,
            end,
        } = datum.storage
        else {
            return Err("not in memory".to_owned());
        };
        let moved = i128::from(address) + count * i128::from(self.ty(datum.ty).size);
        let address = u32::try_from(moved)
            .ok()
            .filter(|address| (start..=end).contains(address));
        let address = address.ok_or(OUTSIDE)?;
        let storage = Storage::Memory {
            address,
            start,
            end,
        };
        Ok(Datum { storage, ..datum })
    }

    pub fn bytes(&self, datum: Datum) -> Option<&[u8]> {
        let address = self.part(datum, 0, datum.ty).ok()?.address()?;
        Some(self.memory().at(address, self.ty(datum.ty).size))
    }

    /// A scalar as a register would hold it.
    pub fn word(&self, datum: Datum) -> Found<u64> {
        if let Storage::Word(word) = datum.storage {
            return Ok(word);
        }
        let ty = self.ty(datum.ty);
        let bytes = self.bytes(datum).filter(|bytes| bytes.len() <= 8);
        let bytes = bytes.ok_or_else(|| format!("a {} is no single value", plain(&ty.name)))?;
        let mut word = [0; 8];
        word[..bytes.len()].copy_from_slice(bytes);
        let word = u64::from_le_bytes(word);
        Ok(match (&ty.kind, ty.size) {
            (TypeKind::Float, 4) => f64::from(f32::from_bits(word as u32)).to_bits(),
            (_, 4) => word as i32 as u64,
            _ => word,
        })
    }

    /// The class of a type, then its ancestors.
    fn lineage(&self, ty: u32) -> impl Iterator<Item = &'a Class> + use<'a> {
        let classes = &self.machine.module.classes;
        let own = classes.iter().find(|class| class.ty == ty);
        std::iter::successors(own, |class| classes.get(class.parent? as usize))
    }

    /// An object as one of the class that it really has.
    pub fn with_real_class(&self, object: Datum) -> Datum {
        let real = || {
            self.lineage(object.ty)
                .next()
                .filter(|class| class.has_id)?;
            let id = u32::from_le_bytes(*self.bytes(object)?.first_chunk()?);
            let class = self
                .machine
                .module
                .classes
                .get(id.checked_sub(1)? as usize)?;
            self.lineage(class.ty).find(|class| class.ty == object.ty)?;
            self.part(object, 0, class.ty).ok()
        };
        real().unwrap_or(object)
    }

    /// A record's fields, the inherited ones first, each with the type that declares it.
    pub fn fields(&self, record: Datum) -> Vec<(&'a str, u32, Found)> {
        let ancestors = self.lineage(record.ty).skip(1).map(|class| class.ty);
        let owners: Vec<u32> = std::iter::once(record.ty).chain(ancestors).collect();
        let mut found = Vec::new();
        for &owner in owners.iter().rev() {
            if let TypeKind::Record(fields) = &self.ty(owner).kind {
                found.extend(fields.iter().map(|field| {
                    let value = self.part(record, field.offset.into(), field.ty);
                    (field.name.as_str(), owner, value)
                }));
            }
        }
        found
    }

    /// The length of a sequence. One of bytes of text ends in a zero that does not count.
    pub fn elements_after(&self, pointer: u64, ty: u32) -> u32 {
        let (ty, bytes) = (self.ty(ty), self.memory().bytes_after(pointer).unwrap_or(0));
        let terminator = u32::from(ty.kind == TypeKind::Char && ty.size == 1);
        bytes
            .checked_div(ty.size)
            .unwrap_or(0)
            .saturating_sub(terminator)
    }

    /// The first `most` elements of a sequence of characters, as UTF-8.
    pub fn characters(&self, sequence: u64, element: u32, most: usize) -> Option<Vec<u8>> {
        let element = Some(self.ty(element)).filter(|ty| ty.kind == TypeKind::Char)?;
        let bytes = self.memory().rest_of_block(sequence).ok()?;
        if element.size == 1 {
            let length = bytes
                .iter()
                .rposition(|&byte| byte != 0)
                .map_or(0, |last| last + 1);
            return Some(bytes[..length.min(most)].to_vec());
        }
        let codes = bytes.as_chunks().0.iter().take(most);
        let text: String = codes
            .map(|&code| char::from_u32(u32::from_le_bytes(code)))
            .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect();
        Some(text.into_bytes())
    }
}

/// The VM's own words for a read that it refuses.
pub(super) fn explain(trap: impl AsRef<Trap>) -> String {
    match trap.as_ref() {
        Trap::Fault(mistake) => mistake.message.clone(),
        Trap::Stop(_) => "unreadable".to_owned(),
    }
}
