//! Runs one instruction of the file in safe code: the rare ones, and the rare cases of the rest.

use epsilon_bytecode::{
    Address, Base, Fault, Instruction, Native, Op, Operand, Register, arithmetic,
};

use super::{Frame, Machine};
use crate::memory::{self, Access, BlockFacts, Tag};
use crate::trap::{Stop, Trap, Trapped, counted};

/// The longest message that `raise` keeps.
const LONGEST_MESSAGE: usize = 1000;

/// The index or number in an operand of a verified instruction.
pub(super) fn number(operand: Operand) -> u32 {
    match operand {
        Operand::Label(number)
        | Operand::Function(number)
        | Operand::Import(number)
        | Operand::Type(number)
        | Operand::Class(number)
        | Operand::Local(number)
        | Operand::Number(number) => number,
        _ => unreachable!("the verifier checks the kinds of operands"),
    }
}

pub(super) fn address(operand: Operand) -> Address {
    match operand {
        Operand::Address(address) => address,
        _ => unreachable!("the verifier checks the kinds of operands"),
    }
}

impl Machine<'_> {
    pub(crate) fn register(&self, frame: Frame, register: Register) -> u64 {
        self.registers.words[frame.base + register.0 as usize]
    }

    pub(crate) fn value(&self, frame: Frame, operand: Operand) -> u64 {
        match operand {
            Operand::Register(register) => self.register(frame, register),
            Operand::Int(value) => value as u64,
            Operand::Constant(index) => self.runtime.memory.constants[index as usize],
            _ => unreachable!("the verifier checks the kinds of operands"),
        }
    }

    /// Where an addressable local of the frame's function is.
    pub(crate) fn local(&self, frame: Frame, local: u32) -> BlockFacts {
        let function = &self.module.functions[self.code.origin(frame.site).function as usize];
        let layout = function.locals[local as usize];
        let frame_address = self.register(
            frame,
            Register(self.code.routine_at(frame.site).frame_address_word()),
        );
        let start = frame_address as u32 + layout.offset;
        BlockFacts {
            kind: memory::Kind::Local,
            start,
            size: layout.size,
            made_at: frame.site,
            ended_at: None,
        }
    }

    pub(super) fn execute(&mut self, frame: Frame) -> Trapped<()> {
        let module = self.module;
        let Some(instruction) = self.code.origin(frame.site).instruction_in(module) else {
            unreachable!("the VM's own cells have their own slow paths")
        };
        let operands = &instruction.operands;
        let value = |at: usize| self.value(frame, operands[at]);
        let result = match instruction.op {
            Op::Exit => return Err(Trap::stop(Stop::Exit(value(0) as i32))),
            Op::Throw => return self.throw_value(value(0)),
            Op::Rethrow => return self.rethrow(),
            Op::Resume => return self.resume_unwinding(),
            Op::EndCatch => return self.end_catch(),
            Op::Delete => return self.delete(value(0)),
            Op::Raise => return Err(self.raised(operands[0], value(1))?),
            _ => self.compute(frame, instruction)?,
        };
        let site = self.code.after_instruction(frame.site);
        if let Some(register) = instruction.results.first() {
            self.registers.words[frame.base + register.0 as usize] = result;
            let last_form =
                super::catalogue::FORMS[usize::from(self.code.forms[site as usize - 1])];
            self.state.accumulate(last_form.bank(), result);
        }
        self.go_to(Frame { site, ..frame });
        Ok(())
    }

    /// The result of an instruction that leaves the frames alone, or 0 if it has none.
    fn compute(&mut self, frame: Frame, instruction: &Instruction) -> Trapped<u64> {
        let (op, operands) = (instruction.op, &instruction.operands);
        let value = |at: usize| self.value(frame, operands[at]);
        match op {
            Op::LoadU8 | Op::LoadI32 | Op::LoadI64 | Op::LoadF32 | Op::LoadF64 => {
                self.load(frame, op, operands[0])
            }
            Op::StoreU8 | Op::StoreI32 | Op::StoreI64 | Op::StoreF32 | Op::StoreF64 => {
                let bits = match op {
                    Op::StoreF32 => (f64::from_bits(value(1)) as f32).to_bits().into(),
                    _ => value(1),
                };
                let width = op.access_width().unwrap_or(8);
                let to = self.locate(frame, operands[0], width, Access::Write)?;
                self.runtime
                    .memory
                    .at_mut(to, width)
                    .copy_from_slice(&bits.to_le_bytes()[..width as usize]);
                Ok(0)
            }
            Op::Copy => {
                let size = number(operands[2]);
                let from = self.locate(frame, operands[1], size, Access::Read)?;
                let to = self.locate(frame, operands[0], size, Access::Write)?;
                self.runtime.memory.copy(to, from, size);
                self.runtime.meter.spend_on_bytes(size as usize);
                Ok(0)
            }
            Op::Zero => {
                let size = number(operands[1]);
                let to = self.locate(frame, operands[0], size, Access::Write)?;
                self.runtime.memory.at_mut(to, size).fill(0);
                self.runtime.meter.spend_on_bytes(size as usize);
                Ok(0)
            }
            Op::Lea => {
                let address = address(operands[0]);
                let offset = self.offset(frame, address)?;
                Ok(memory::moved(
                    self.base_pointer(frame, address.base)?,
                    offset,
                ))
            }
            Op::Length => {
                let bytes = self.runtime.memory.rest_of_block(value(0))?.len() as u64;
                Ok(bytes / u64::from(number(operands[1])))
            }
            Op::New | Op::NewManaged => {
                self.new_block(number(operands[0]), value(1) as i64, op == Op::NewManaged)
            }
            Op::Free => {
                let pointer = value(0);
                self.runtime.memory.free(pointer).map(|()| 0)
            }
            Op::Check | Op::CheckExact => Err(self.wrong_class(value(0), number(operands[1]))),
            Op::CallVirtual => Err(self.wrong_class(value(2), number(operands[0]))),
            Op::CallNative => {
                let native: Native = self.module.imports[number(operands[0]) as usize];
                let arguments: Vec<u64> = (1..operands.len()).map(value).collect();
                self.runtime.call(native, &arguments)
            }
            _ => arithmetic::binary(op, value(0), value(1)).ok_or_else(|| {
                let dividend = value(0) as i64;
                let sign = if matches!(op, Op::RemI32 | Op::RemI64) {
                    '%'
                } else {
                    '/'
                };
                Trap::fault(
                    Fault::DivideByZero,
                    format!("{dividend} {sign} 0 has no value"),
                )
            }),
        }
    }

    fn load(&mut self, frame: Frame, op: Op, from: Operand) -> Trapped<u64> {
        let width = op.access_width().unwrap_or(8);
        let from = self.locate(frame, from, width, Access::Read)?;
        let mut bytes = [0; 8];
        bytes[..width as usize].copy_from_slice(self.runtime.memory.at(from, width));
        let bits = u64::from_le_bytes(bytes);
        Ok(match op {
            Op::LoadI32 => bits as i32 as u64,
            Op::LoadF32 => f64::from(f32::from_bits(bits as u32)).to_bits(),
            _ => bits,
        })
    }

    /// How far an address is from its base, once its index is found to be within its limit.
    fn offset(&self, frame: Frame, address: Address) -> Trapped<i128> {
        let Some(index) = address.index else {
            return Ok(address.offset.into());
        };
        let value = self.register(frame, index.register) as i64;
        match index.limit.map(|limit| limit.get()) {
            Some(limit) if !(0..i64::from(limit)).contains(&value) => {
                let message = format!("index {value} is outside an array of length {limit}");
                let block = match address.base {
                    Base::Local(local) => Some(self.local(frame, local)),
                    base => self
                        .runtime
                        .memory
                        .blocks
                        .facts(Tag::of(self.tagged_base(frame, base))),
                };
                Err(Trap::about(Fault::OutOfBounds, message, block, None))
            }
            _ => Ok(i128::from(value) * i128::from(index.scale) + i128::from(address.offset)),
        }
    }

    /// The pointer that an address starts from, or 0 for a local that has no tag yet.
    fn tagged_base(&self, frame: Frame, base: Base) -> u64 {
        match base {
            Base::Register(register) => self.register(frame, register),
            Base::Global(global) => self.runtime.memory.globals[global as usize],
            Base::Constant(constant) => self.runtime.memory.constant_pointer(constant),
            Base::Local(local) => self.register(
                frame,
                Register(self.code.routine_at(frame.site).pointer_word(local)),
            ),
        }
    }

    fn base_pointer(&mut self, frame: Frame, base: Base) -> Trapped<u64> {
        let (Base::Local(local), 0) = (base, self.tagged_base(frame, base)) else {
            return Ok(self.tagged_base(frame, base));
        };
        if self.runtime.memory.garbage_is_due() {
            self.collect()?;
        }
        let BlockFacts { start, size, .. } = self.local(frame, local);
        let pointer = self.allocating(|machine| machine.runtime.memory.tag_local(start, size))?;
        self.registers.words
            [frame.base + self.code.routine_at(frame.site).pointer_word(local) as usize] = pointer;
        Ok(pointer)
    }

    pub(crate) fn locate(
        &self,
        frame: Frame,
        operand: Operand,
        width: u32,
        access: Access,
    ) -> Trapped<u32> {
        let address = address(operand);
        let offset = self.offset(frame, address)?;
        let Base::Local(local) = address.base else {
            let pointer = self.tagged_base(frame, address.base);
            return self
                .runtime
                .memory
                .check(pointer, offset, width.into(), access);
        };
        let local = self.local(frame, local);
        if offset < 0 || offset + i128::from(width) > local.size.into() {
            return Err(local.overrun(offset, width.into(), access));
        }
        Ok(local.start + offset as u32)
    }

    fn new_block(&mut self, ty: u32, count: i64, managed: bool) -> Trapped<u64> {
        let Ok(count) = u64::try_from(count) else {
            return Err(Trap::fault(
                Fault::OutOfBounds,
                format!("an array cannot have {}", counted(count, "element")),
            ));
        };
        if self.runtime.memory.collection_is_due() {
            self.collect()?;
        }
        let ty = &self.module.types[ty as usize];
        let size = count.saturating_mul(ty.size.into());
        self.allocating(|machine| {
            machine
                .runtime
                .allocate(size, managed, ty.destructor.is_some())
        })
    }

    /// The fault for an object that a handler has found not to be of the class `wanted`.
    fn wrong_class(&self, pointer: u64, wanted: u32) -> Box<Trap> {
        let memory = &self.runtime.memory;
        let has_id = self.module.classes[wanted as usize].has_id;
        let address = match memory.check(pointer, 0, if has_id { 4 } else { 1 }, Access::Read) {
            Ok(address) => address,
            Err(trap) => return trap,
        };
        let id = memory
            .at(address, 4)
            .try_into()
            .map_or(0, u32::from_le_bytes);
        let name =
            |class: u32| &self.module.types[self.module.classes[class as usize].ty as usize].name;
        let message = match self.code.classes.with_id(id) {
            None => format!(
                "this needs an object of class {}, but these bytes are no object",
                name(wanted)
            ),
            Some(_) if self.code.classes.extends(id - 1, wanted) => format!(
                "this object is of class {}, so it cannot be copied or indexed as one of class {}",
                name(id - 1),
                name(wanted)
            ),
            Some(_) => format!(
                "this needs an object of class {}, but it is of class {}",
                name(wanted),
                name(id - 1)
            ),
        };
        Trap::about(
            Fault::InvalidCast,
            message,
            memory.blocks.facts(Tag::of(pointer)),
            None,
        )
    }

    fn raised(&self, fault: Operand, message: u64) -> Trapped<Box<Trap>> {
        let Operand::Fault(fault) = fault else {
            unreachable!("the verifier checks the kinds of operands")
        };
        let text = self.runtime.memory.string(message)?;
        Ok(Trap::fault(
            fault,
            String::from_utf8_lossy(&text[..text.len().min(LONGEST_MESSAGE)]),
        ))
    }
}
