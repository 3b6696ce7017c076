//! The module's tables. Asking for an entry's number is what puts it in the file.

use epsilon_bytecode::{
    self as bytecode, Constant, Fault, FaultBinding, Global, MessageField, Module, Native,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::{Excess, Options, TooLarge, Unit};
use crate::limits::DATA_BYTES;
use crate::tree::{FunctionId, GlobalId, Program, TypeId, TypeKind};

/// Numbers things in the order in which they are first asked for.
pub(super) struct Numbering<T> {
    pub items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Numbering {
            items: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }
}

impl<T: Clone + Eq + std::hash::Hash> Numbering<T> {
    pub fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }

    pub fn get(&self, item: &T) -> Option<u32> {
        self.numbers.get(item).copied()
    }
}

pub(super) struct Tables<'a> {
    program: &'a Program<'a>,
    options: Options,
    pub module: Module,
    functions: Numbering<FunctionId>,
    pub globals: Numbering<GlobalId>,
    constants: Numbering<Constant>,
    imports: Numbering<Native>,
    types: Numbering<TypeId>,
    classes: Numbering<TypeId>,
    /// The roots of the hierarchies in which a virtual call is made.
    dispatched: FxHashSet<TypeId>,
    /// The classes that a catch names.
    caught: FxHashSet<TypeId>,
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program<'a>, options: Options) -> Self {
        Tables {
            program,
            options,
            module: Module::default(),
            functions: Numbering::default(),
            globals: Numbering::default(),
            constants: Numbering::default(),
            imports: Numbering::default(),
            types: Numbering::default(),
            classes: Numbering::default(),
            dispatched: FxHashSet::default(),
            caught: FxHashSet::default(),
        }
    }

    pub fn function(&mut self, id: FunctionId) -> u32 {
        self.functions.number(id)
    }

    pub fn constant(&mut self, constant: Constant) -> u32 {
        self.constants.number(constant)
    }

    pub fn import(&mut self, native: Native) -> u32 {
        self.imports.number(native)
    }

    /// The next function that is asked for but not in the module yet.
    pub fn next_function(&mut self) -> Option<FunctionId> {
        if self.module.functions.len() == self.functions.items.len() {
            self.bind_faults();
            self.fill_vtables();
        }
        self.functions
            .items
            .get(self.module.functions.len())
            .copied()
    }

    /// What a pointer points to is filled in at the end, so that chains of them need no recursion.
    pub fn ty(&mut self, id: TypeId) -> u32 {
        if let Some(number) = self.types.get(&id) {
            return number;
        }
        let ty = &self.program.types[id];
        let kind = match ty.kind {
            TypeKind::Boolean => bytecode::TypeKind::Boolean,
            TypeKind::Char | TypeKind::CodePoint => bytecode::TypeKind::Char,
            TypeKind::Int | TypeKind::Long => bytecode::TypeKind::Integer,
            TypeKind::Float | TypeKind::Double => bytecode::TypeKind::Float,
            TypeKind::String => bytecode::TypeKind::String,
            TypeKind::Enum if self.options.debug => {
                bytecode::TypeKind::Enum(ty.enumerators.clone())
            }
            TypeKind::Enum => bytecode::TypeKind::Enum(Vec::new()),
            TypeKind::Array { element, length } => {
                let element = self.ty(element);
                bytecode::TypeKind::Array { element, length }
            }
            TypeKind::Record => {
                let listed = if self.options.debug {
                    &ty.fields[..]
                } else {
                    &[]
                };
                let fields = listed.iter().map(|field| bytecode::Field {
                    name: field.name.clone(),
                    ty: self.ty(field.ty),
                    offset: field.offset,
                });
                bytecode::TypeKind::Record(fields.collect())
            }
            _ => bytecode::TypeKind::Void,
        };
        self.module.types.push(bytecode::Type {
            name: self.program.types.spell(id),
            size: ty.size,
            kind,
            destructor: None,
        });
        self.types.number(id)
    }

    /// A type that the VM matches against others, for which it must know the class behind it.
    fn matched_type(&mut self, id: TypeId) -> u32 {
        let types = &self.program.types;
        let object = types.target(id).unwrap_or(id);
        if types[object].class.is_some() {
            self.class(object);
        }
        self.ty(id)
    }

    /// The type of a heap block's elements, or of an exception.
    pub fn allocated_type(&mut self, id: TypeId) -> u32 {
        let number = self.matched_type(id);
        let destructor = self.program.types[id].destructor;
        self.module.types[number as usize].destructor = destructor.map(|id| self.function(id));
        number
    }

    pub fn caught_type(&mut self, id: TypeId) -> u32 {
        self.caught.insert(id);
        self.matched_type(id)
    }

    pub fn class(&mut self, id: TypeId) -> u32 {
        if let Some(number) = self.classes.get(&id) {
            return number;
        }
        let types = &self.program.types;
        let class = bytecode::Class {
            parent: types.parent(id).map(|parent| self.class(parent)),
            ty: self.ty(id),
            has_id: types[id].class.as_ref().is_some_and(|class| class.has_id),
            vtable: Vec::new(),
        };
        self.module.classes.push(class);
        self.classes.number(id)
    }

    /// The class that a virtual call names.
    pub fn dispatching_class(&mut self, id: TypeId) -> u32 {
        self.dispatched
            .extend(self.program.types.ancestry(id).last());
        self.class(id)
    }

    /// Optimised code keeps the vtables of a hierarchy only if a call goes through one.
    fn fill_vtables(&mut self) {
        let types = &self.program.types;
        for number in 0..self.classes.items.len() {
            let id = self.classes.items[number];
            let Some(class) = types[id].class.as_ref().filter(|class| class.has_id) else {
                continue;
            };
            let called = || {
                types
                    .ancestry(id)
                    .any(|above| self.dispatched.contains(&above))
            };
            if self.module.classes[number].vtable.is_empty() && (!self.options.optimise || called())
            {
                let methods = class.vtable.iter().map(|&method| self.function(method));
                self.module.classes[number].vtable = methods.collect();
            }
        }
    }

    /// A fault needs its class only if some catch would take that.
    fn bind_faults(&mut self) {
        let program = self.program;
        self.module.faults.clear();
        for &fault in Fault::ALL {
            let name = program.fault_names.iter().find(|named| named.0 == fault);
            let class = program.fault_classes.iter().find(|bound| bound.0 == fault);
            let is_caught = |&class: &TypeId| {
                (program.types.ancestry(class)).any(|above| self.caught.contains(&above))
            };
            let class = class.map(|bound| bound.1).filter(is_caught).map(|class| {
                self.allocated_type(class);
                self.class(class)
            });
            if name.is_some() || class.is_some() {
                let name = name.map(|named| named.1.to_owned());
                self.module.faults.push(FaultBinding { fault, name, class });
            }
        }
    }

    pub fn finish(mut self, unit: &mut Unit) -> Result<Module, TooLarge> {
        let mut number = 0;
        while let Some(&id) = self.types.items.get(number) {
            let kind = match self.program.types[id].kind {
                TypeKind::Pointer(to) => Some(bytecode::TypeKind::Pointer(self.ty(to))),
                TypeKind::Reference(to) => Some(bytecode::TypeKind::Reference(self.ty(to))),
                TypeKind::Sequence(of) => Some(bytecode::TypeKind::Sequence(self.ty(of))),
                TypeKind::Table(of) => Some(bytecode::TypeKind::Table(self.ty(of))),
                _ => None,
            };
            if let Some(kind) = kind {
                self.module.types[number].kind = kind;
            }
            number += 1;
        }
        let mut bytes = 0;
        for id in self.globals.items {
            let variable = &self.program.globals[id.0 as usize];
            let size = self.program.types[variable.ty].size;
            bytes += u64::from(size).next_multiple_of(8);
            if bytes > DATA_BYTES {
                let span = variable.declared;
                return Err(TooLarge {
                    span,
                    what: Excess::Globals,
                });
            }
            let mut data = std::mem::take(&mut unit.data[id.0 as usize]);
            data.truncate(
                data.iter()
                    .rposition(|&byte| byte != 0)
                    .map_or(0, |last| last + 1),
            );
            self.module.globals.push(Global { size, data });
        }
        self.module.message = self.program.message_field.and_then(|(root, offset)| {
            let class = self.classes.get(&root)?;
            Some(MessageField { class, offset })
        });
        self.module.constants = self.constants.items;
        self.module.imports = self.imports.items;
        Ok(self.module)
    }
}
