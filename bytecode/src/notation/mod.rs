//! Instructions as text: the one notation of listings, traces and assembly source.

mod spelling;

use std::collections::HashSet;
use std::fmt;

use crate::{
    Address, Base, Constant, Location, Module, Named, Operand, Register, Type, TypeKind, Variable,
};
pub use spelling::{bare_name_length, function_spellings, literal, name, printable, quoted};

/// The bits of the NaN that is written `nan`.
pub const PLAIN_NAN: u64 = 0x7ff8 << 48;

/// The most bytes of a string that an instruction shows to a reader.
const SHOWN_BYTES: usize = 48;

/// The most bytes of a string that assembly source repeats at each use.
const INLINE_BYTES: usize = 400;

/// What a part of a [`Line`] is, for colouring it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    Punctuation,
    Opcode,
    Register,
    /// The source variable that a register holds.
    Variable,
    Literal,
    Label,
    /// A function, type, class, global, local or fault.
    Symbol,
}

/// One instruction as text, such as `r1(sum) = add.i32 r1(sum), 5`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    parts: Vec<(Role, String)>,
    opcode: usize,
}

impl Line {
    /// The parts before the opcode, with their `=`.
    pub fn results(&self) -> &[(Role, String)] {
        &self.parts[..self.opcode]
    }

    /// The parts after the opcode and its space.
    pub fn operands(&self) -> &[(Role, String)] {
        self.parts.get(self.opcode + 2..).unwrap_or_default()
    }

    fn push(&mut self, role: Role, text: impl ToString) {
        self.parts.push((role, text.to_string()));
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(
            &self
                .parts
                .iter()
                .map(|(_, text)| text.as_str())
                .collect::<String>(),
        )
    }
}

/// The label of the instruction at `index`.
pub fn label(index: u32) -> String {
    format!("L{index}")
}

/// The symbols of a module, worked out once. An index that is out of range shows as `?`.
#[derive(Clone, Debug)]
pub struct Notation<'a> {
    module: &'a Module,
    constants: Vec<String>,
    globals: Vec<String>,
    types: Vec<String>,
    functions: Vec<String>,
    locals: Vec<Vec<String>>,
    /// For each function, the variables in registers, sorted by register and start.
    variables: Vec<Vec<(Register, &'a Variable)>>,
}

fn get(symbols: &[String], index: u32) -> &str {
    symbols.get(index as usize).map_or("?", String::as_str)
}

fn variable_symbols(sigil: &str, count: usize, named: Option<&[Named]>) -> Vec<String> {
    let name = |index| {
        named
            .and_then(|named| named.get(index))
            .map_or("", |n: &Named| &n.name)
    };
    spelling::symbols(sigil, (0..count).map(name))
}

/// A language may call a reference by its record's name. The record keeps the plain symbol.
fn type_symbols(types: &[Type]) -> Vec<String> {
    let mut order: Vec<usize> = (0..types.len()).collect();
    order.sort_by_key(|&index| matches!(types[index].kind, TypeKind::Reference(_)));
    let symbols = spelling::symbols("", order.iter().map(|&index| &*types[index].name));
    let mut placed: Vec<_> = order.into_iter().zip(symbols).collect();
    placed.sort_unstable();
    placed.into_iter().map(|(_, symbol)| symbol).collect()
}

impl<'a> Notation<'a> {
    /// The notation for readers: registers carry their variables, and long strings are cut.
    pub fn new(module: &'a Module) -> Self {
        let constants = module.constants.iter().map(|constant| match constant {
            Constant::String(bytes) if bytes.len() > SHOWN_BYTES => {
                let starts_character = |&at: &usize| bytes[at] & 0xc0 != 0x80;
                let end = (SHOWN_BYTES - 3..=SHOWN_BYTES).rfind(starts_character);
                quoted(&bytes[..end.unwrap_or(SHOWN_BYTES)]) + "..."
            }
            _ => literal(constant),
        });
        let mut notation = Self::with_constants(module, constants.collect());
        for info in module.debug.iter().flat_map(|debug| &debug.functions) {
            let held = info
                .variables
                .iter()
                .filter_map(|variable| match variable.location {
                    Location::Register(register) | Location::Indirect(register) => {
                        (variable.start < variable.end).then_some((register, variable))
                    }
                    Location::Local(_) => None,
                });
            let held = notation.variables.push_mut(held.collect());
            held.sort_by_key(|&(register, variable)| (register, variable.start, variable.end));
        }
        notation
    }

    /// The notation that the assembler reads back to the same instructions. A constant is written
    /// `#index` if it is long, or if its literal would stand for another operand.
    pub fn for_assembler(module: &'a Module) -> Self {
        let mut seen = HashSet::new();
        let constants = module
            .constants
            .iter()
            .enumerate()
            .map(|(index, constant)| {
                let has_literal = match constant {
                    Constant::Int(value) => i32::try_from(*value).is_err(),
                    Constant::Float(_) => true,
                    Constant::String(bytes) => bytes.len() <= INLINE_BYTES,
                };
                if has_literal && seen.insert(constant) {
                    literal(constant)
                } else {
                    format!("#{index}")
                }
            });
        Self::with_constants(module, constants.collect())
    }

    fn with_constants(module: &'a Module, constants: Vec<String>) -> Self {
        let debug = module.debug.as_ref();
        let locals = module
            .functions
            .iter()
            .enumerate()
            .map(|(index, function)| {
                let info = debug.and_then(|debug| debug.functions.get(index));
                variable_symbols("%", function.locals.len(), info.map(|info| &*info.locals))
            });
        Self {
            module,
            constants,
            globals: variable_symbols(
                "@",
                module.globals.len(),
                debug.map(|debug| &*debug.globals),
            ),
            types: type_symbols(&module.types),
            functions: spelling::symbols("", module.functions.iter().map(|f| &*f.name)),
            locals: locals.collect(),
            variables: Vec::new(),
        }
    }

    pub fn constant(&self, index: u32) -> &str {
        get(&self.constants, index)
    }

    pub fn global(&self, index: u32) -> &str {
        get(&self.globals, index)
    }

    pub fn ty(&self, index: u32) -> &str {
        get(&self.types, index)
    }

    pub fn class(&self, index: u32) -> &str {
        self.module
            .classes
            .get(index as usize)
            .map_or("?", |class| self.ty(class.ty))
    }

    pub fn function(&self, index: u32) -> &str {
        get(&self.functions, index)
    }

    pub fn local(&self, function: u32, index: u32) -> &str {
        self.locals
            .get(function as usize)
            .map_or("?", |locals| get(locals, index))
    }

    /// The text of an instruction.
    ///
    /// # Panics
    /// If the module has no such instruction.
    pub fn instruction(&self, function: u32, index: u32) -> Line {
        let instruction = &self.module.functions[function as usize].code[index as usize];
        let mut writer = LineWriter {
            notation: self,
            function,
            line: Line::default(),
        };
        for (position, &result) in instruction.results.iter().enumerate() {
            writer.register(result, index + 1);
            let is_last = position + 1 == instruction.results.len();
            writer.punctuation(if is_last { " = " } else { ", " });
        }
        writer.line.opcode = writer.line.parts.len();
        writer.line.push(Role::Opcode, instruction.op.name());
        for (position, &operand) in instruction.operands.iter().enumerate() {
            writer.punctuation(if position == 0 { " " } else { ", " });
            writer.operand(operand, index);
        }
        writer.line
    }

    /// The variable in `register` just before the instruction at `index`: of several, the newest.
    fn variable(&self, function: u32, register: Register, index: u32) -> Option<&Variable> {
        // Few variables share a register at one time, and a bound keeps odd files fast.
        const CANDIDATES: usize = 16;
        let held = self.variables.get(function as usize)?;
        let started =
            held.partition_point(|&(r, variable)| (r, variable.start) <= (register, index));
        let mut latest = held[..started].iter().rev().take(CANDIDATES);
        let found = latest.find(|&&(r, variable)| r == register && index < variable.end);
        found.map(|&(_, variable)| variable)
    }
}

struct LineWriter<'a> {
    notation: &'a Notation<'a>,
    function: u32,
    line: Line,
}

impl LineWriter<'_> {
    fn punctuation(&mut self, text: &str) {
        self.line.push(Role::Punctuation, text);
    }

    fn register(&mut self, register: Register, at: u32) {
        self.line
            .push(Role::Register, format_args!("r{}", register.0));
        if let Some(variable) = self.notation.variable(self.function, register, at) {
            let mark = if matches!(variable.location, Location::Indirect(_)) {
                "&"
            } else {
                ""
            };
            let name = printable(variable.name.as_bytes());
            self.line
                .push(Role::Variable, format_args!("({mark}{name})"));
        }
    }

    fn operand(&mut self, operand: Operand, at: u32) {
        let notation = self.notation;
        let symbol = match operand {
            Operand::Register(register) => return self.register(register, at),
            Operand::Address(address) => return self.address(address, at),
            Operand::Int(value) => return self.line.push(Role::Literal, value),
            Operand::Number(value) => return self.line.push(Role::Literal, value),
            Operand::Constant(index) => {
                return self.line.push(Role::Literal, notation.constant(index));
            }
            Operand::Label(target) => return self.line.push(Role::Label, label(target)),
            Operand::Function(index) => notation.function(index),
            Operand::Import(index) => notation
                .module
                .imports
                .get(index as usize)
                .map_or("?", |native| native.name()),
            Operand::Type(index) => notation.ty(index),
            Operand::Class(index) => notation.class(index),
            Operand::Local(index) => notation.local(self.function, index),
            Operand::Fault(fault) => fault.name(),
        };
        self.line.push(Role::Symbol, symbol);
    }

    fn address(&mut self, address: Address, at: u32) {
        self.punctuation("[");
        match address.base {
            Base::Register(register) => self.register(register, at),
            Base::Global(index) => self.line.push(Role::Symbol, self.notation.global(index)),
            Base::Local(index) => self.operand(Operand::Local(index), at),
            Base::Constant(index) => self.operand(Operand::Constant(index), at),
        }
        if let Some(index) = address.index {
            self.punctuation(" + ");
            self.register(index.register, at);
            if index.scale != 1 {
                self.punctuation("*");
                self.line.push(Role::Literal, index.scale);
            }
        }
        if address.offset != 0 {
            self.punctuation(if address.offset < 0 { " - " } else { " + " });
            self.line.push(Role::Literal, address.offset.unsigned_abs());
        }
        if let Some(limit) = address.index.and_then(|index| index.limit) {
            self.punctuation(" limit ");
            self.line.push(Role::Literal, limit);
        }
        self.punctuation("]");
    }
}
