//! The encoding of functions and their instructions, driven by the opcode table.

use std::num::NonZeroU32;

use smallvec::{Array, SmallVec};

use super::DecodeError;
use super::wire::{Decoded, Reader, Wire, Writer, unzigzag, zigzag};
use crate::{
    Address, Base, Function, Index, Instruction, Op, Operand, OperandKind, Register, Results,
};

/// The scales that an index names in two bits. The fourth pattern says that the scale follows.
const SHORT_SCALES: [u32; 3] = [1, 4, 8];

impl Wire for Function {
    fn write(&self, out: &mut Writer) {
        out.put(&self.name);
        out.put(&self.parameters);
        out.put(&self.results);
        out.put(&self.registers);
        out.put(&self.locals);
        out.count(self.code.len());
        for (index, instruction) in (0..).zip(&self.code) {
            write_instruction(out, instruction, index);
        }
        out.put(&self.handlers);
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        Ok(Self {
            name: input.get()?,
            parameters: input.get()?,
            results: input.get()?,
            registers: input.get()?,
            locals: input.get()?,
            code: read_code(input)?,
            handlers: input.get()?,
        })
    }
}

pub(super) fn write_instruction(out: &mut Writer, instruction: &Instruction, index: u32) {
    out.byte(instruction.op as u8);
    if instruction.op.results() == Results::OfCallee {
        out.count(instruction.results.len());
    }
    for result in &instruction.results {
        out.put(&result.0);
    }
    let mut operands = instruction.operands.iter();
    for kind in instruction.op.operands() {
        let mut count = 1;
        if kind.is_list() {
            count = operands.len();
            out.count(count);
        }
        for operand in operands.by_ref().take(count) {
            write_operand(out, *operand, index);
        }
    }
}

fn write_operand(out: &mut Writer, operand: Operand, index: u32) {
    match operand {
        Operand::Register(register) => out.number(u64::from(register.0) << 1),
        Operand::Int(value) => out.number(zigzag(value) << 2 | 1),
        Operand::Constant(constant) => out.number(u64::from(constant) << 2 | 3),
        Operand::Address(address) => out.put(&address),
        Operand::Label(target) => out.put(&(target.wrapping_sub(index) as i32)),
        Operand::Fault(fault) => out.put(&fault),
        Operand::Function(number)
        | Operand::Import(number)
        | Operand::Type(number)
        | Operand::Class(number)
        | Operand::Local(number)
        | Operand::Number(number) => out.put(&number),
    }
}

fn read_code(input: &mut Reader) -> Decoded<Vec<Instruction>> {
    let count = input.count()?;
    let mut code = input.allocate(count)?;
    for index in 0..count {
        let byte = input.byte()?;
        let unknown = || DecodeError::Unsupported(format!("opcode {byte:#04x}"));
        // An instruction is large, so it is filled where it will stay.
        let instruction = code.push_mut(Instruction {
            op: Op::from_byte(byte).ok_or_else(unknown)?,
            results: SmallVec::new(),
            operands: SmallVec::new(),
        });
        read_results_and_operands(input, instruction, index as u32)?;
    }
    Ok(code)
}

fn read_results_and_operands(
    input: &mut Reader,
    instruction: &mut Instruction,
    index: u32,
) -> Decoded<()> {
    let results = match instruction.op.results() {
        Results::None => 0,
        Results::One => 1,
        Results::OfCallee => read_count(input, &mut instruction.results)?,
    };
    for _ in 0..results {
        instruction.results.push(Register(input.get()?));
    }
    for &kind in instruction.op.operands() {
        let mut count = 1;
        if kind.is_list() {
            count = read_count(input, &mut instruction.operands)?;
        }
        for _ in 0..count {
            instruction.operands.push(read_operand(input, kind, index)?);
        }
    }
    Ok(())
}

/// Reads how many items follow, and makes room for them.
fn read_count<A: Array>(input: &mut Reader, items: &mut SmallVec<A>) -> Decoded<usize> {
    let count = input.count()?;
    input.charge::<A::Item>(count)?;
    let reserved = items.try_reserve_exact(count);
    reserved.map_err(|_| DecodeError::TooLarge)?;
    Ok(count)
}

#[inline]
fn read_operand(input: &mut Reader, kind: OperandKind, index: u32) -> Decoded<Operand> {
    Ok(match kind {
        OperandKind::Value | OperandKind::Values => match input.number()? {
            value if value & 1 == 0 => Operand::Register(Register(input.narrow(value >> 1)?)),
            value if value & 2 == 0 => Operand::Int(input.narrow(unzigzag(value >> 2))?),
            value => Operand::Constant(input.narrow(value >> 2)?),
        },
        OperandKind::Address => Operand::Address(input.get()?),
        OperandKind::Label | OperandKind::Labels => {
            Operand::Label(index.wrapping_add_signed(input.get()?))
        }
        OperandKind::Function => Operand::Function(input.get()?),
        OperandKind::Import => Operand::Import(input.get()?),
        OperandKind::Type => Operand::Type(input.get()?),
        OperandKind::Class => Operand::Class(input.get()?),
        OperandKind::Local => Operand::Local(input.get()?),
        OperandKind::Fault => Operand::Fault(input.get()?),
        OperandKind::Number => Operand::Number(input.get()?),
    })
}

impl Wire for Address {
    fn write(&self, out: &mut Writer) {
        let (kind, number) = match self.base {
            Base::Register(register) => (0, register.0),
            Base::Global(global) => (1, global),
            Base::Local(local) => (2, local),
            Base::Constant(constant) => (3, constant),
        };
        out.number(u64::from(number) << 2 | kind);
        out.number(zigzag(self.offset) << 1 | u64::from(self.index.is_some()));
        if let Some(index) = &self.index {
            out.put(index);
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let base = input.number()?;
        let number = input.narrow(base >> 2)?;
        let offset = input.number()?;
        Ok(Self {
            base: match base & 3 {
                0 => Base::Register(Register(number)),
                1 => Base::Global(number),
                2 => Base::Local(number),
                _ => Base::Constant(number),
            },
            offset: input.narrow(unzigzag(offset >> 1))?,
            index: (offset & 1 == 1).then(|| input.get()).transpose()?,
        })
    }
}

impl Wire for Index {
    fn write(&self, out: &mut Writer) {
        let short = SHORT_SCALES.iter().position(|&scale| scale == self.scale);
        let scale = short.unwrap_or(SHORT_SCALES.len()) as u64;
        out.number(u64::from(self.register.0) << 3 | scale << 1 | u64::from(self.limit.is_some()));
        if short.is_none() {
            out.put(&self.scale);
        }
        if let Some(limit) = self.limit {
            out.put(&limit.get());
        }
    }

    fn read(input: &mut Reader) -> Decoded<Self> {
        let head = input.number()?;
        let register = Register(input.narrow(head >> 3)?);
        let scale = match SHORT_SCALES.get((head >> 1 & 3) as usize) {
            Some(&scale) => scale,
            None => {
                let scale = input.get()?;
                input.require_shortest(!SHORT_SCALES.contains(&scale))?;
                scale
            }
        };
        let mut limit = None;
        if head & 1 == 1 {
            limit = NonZeroU32::new(input.get()?);
            input.require(limit.is_some(), "the limit of an index is 0")?;
        }
        Ok(Self {
            register,
            scale,
            limit,
        })
    }
}
