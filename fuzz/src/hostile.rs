//! Modules that pass the verifier, and whose code does anything at all.
//!
//! Each function first fills its registers, with real pointers, strings and tables among the
//! values. Random instructions then misuse them, mostly under a handler, so that a fault is not the
//! end of the run.

use std::num::NonZeroU32;

use arbitrary::{Result, Unstructured};
use epsilon_bytecode::{
    Action, Address, Base, Class, Constant, Fault, FaultBinding, Function, Global, Handler, Index,
    Instruction, Local, MessageField, Module, Native, Op, Operand, OperandKind, Register, Results,
    Type, TypeKind,
};

const REGISTERS: u32 = 8;

/// Parameters and results of each function: the entry, two destructors, two methods, and others.
const ARITIES: [(u32, u32); 7] = [(0, 1), (1, 0), (1, 0), (2, 1), (2, 1), (5, 3), (0, 0)];

const NUMBERS: [i32; 20] = [
    0,
    1,
    2,
    3,
    4,
    7,
    8,
    15,
    16,
    17,
    24,
    64,
    600,
    5_000,
    -1,
    -8,
    1 << 28,
    i32::MAX,
    i32::MIN,
    1 << 30,
];

/// The upper half of the first pointer, from which the others count up.
const FIRST_TAG: i64 = 0xf500_0000;

const TEXTS: [&str; 12] = [
    "",
    "a",
    "key",
    "a rather longer key",
    " 12 ",
    "%d",
    "%*.*s",
    "%s %c",
    "i",
    "s",
    "iit",
    "ac",
];

/// The operations that reach memory or the VM's own state, which come up more than arithmetic.
const RISKY: std::ops::RangeFrom<u8> = Op::LoadU8 as u8..;

pub fn module(choices: &mut Unstructured) -> Result<Module> {
    let mut module = Module::default();
    module.imports = Native::ALL.to_vec();
    module.constants = constants(choices)?;
    for _ in 0..3 {
        let (size, data) = (size(choices)?, Vec::new());
        module.globals.push(Global { size, data });
    }
    add_types(&mut module);
    for (index, (parameters, results)) in ARITIES.into_iter().enumerate() {
        let mut function = Function::default();
        function.name = format!("f{index}");
        (function.parameters, function.results) = (parameters, results);
        function.registers = REGISTERS;
        for _ in 0..choices.int_in_range(0..=2)? {
            let (offset, size) = (size(choices)?, size(choices)?);
            function.locals.push(Local { offset, size });
        }
        let writer = Writer {
            module: &module,
            function,
            choices,
            length: 0,
        };
        let function = writer.write()?;
        module.functions.push(function);
    }
    Ok(module)
}

fn size(choices: &mut Unstructured) -> Result<u32> {
    choices.choose(&[8, 0, 1, 3, 4, 16, 24, 64, 5_000]).copied()
}

fn constants(choices: &mut Unstructured) -> Result<Vec<Constant>> {
    let mut constants = Vec::from(TEXTS.map(|text| Constant::String(text.into())));
    let length = choices.int_in_range(0..=8)?.min(choices.len());
    constants.push(Constant::String(choices.bytes(length)?.into()));
    for _ in 0..2 {
        let tag = FIRST_TAG + choices.int_in_range(0..=40)?;
        let address = choices.choose(&[0, 1 << 28])? + i64::from(choices.arbitrary::<u8>()?);
        constants.push(Constant::Int(tag << 32 | address));
    }
    constants.extend([i64::MAX, i64::MIN, 1 << 32].map(Constant::Int));
    constants.extend([f64::NAN, -1e300, 0.5].map(|value| Constant::Float(value.to_bits())));
    Ok(constants)
}

fn add_types(module: &mut Module) {
    let record = || TypeKind::Record(Vec::new());
    let types = [
        (16, record(), Some(1)),
        (24, record(), Some(2)),
        (16, record(), None),
        (1, record(), Some(1)),
        (1, TypeKind::Char, None),
        (4, TypeKind::Integer, None),
        (8, TypeKind::String, None),
        (8, TypeKind::Pointer(0), None),
        (8, TypeKind::Pointer(1), Some(2)),
    ];
    for (index, (size, kind, destructor)) in types.into_iter().enumerate() {
        let name = format!("T{index}");
        module.types.push(Type {
            name,
            size,
            kind,
            destructor,
        });
    }
    let classes = [
        (None, vec![3]),
        (Some(0), vec![4, 3]),
        (Some(0), vec![3]),
        (None, vec![]),
    ];
    for (ty, (parent, vtable)) in (0..).zip(classes) {
        let has_id = !vtable.is_empty();
        module.classes.push(Class {
            ty,
            parent,
            has_id,
            vtable,
        });
    }
    module.message = Some(MessageField {
        class: 0,
        offset: 8,
    });
    // Some faults have no class, and so no object.
    for (&fault, class) in Fault::ALL
        .iter()
        .zip([Some(2), Some(1), None].into_iter().cycle())
    {
        module.faults.push(FaultBinding {
            fault,
            name: None,
            class,
        });
    }
}

struct Writer<'a, 'b> {
    module: &'a Module,
    function: Function,
    choices: &'a mut Unstructured<'b>,
    /// How many instructions follow those that fill the registers.
    length: u32,
}

impl Writer<'_, '_> {
    fn write(mut self) -> Result<Function> {
        for register in 0..REGISTERS {
            let instruction = self.fill(Register(register))?;
            self.function.code.push(instruction);
        }
        self.length = self.choices.int_in_range(1..=24)?;
        for _ in 1..self.length {
            let risky = Op::ALL.iter().filter(|&&op| RISKY.contains(&(op as u8)));
            let op = match self.choices.int_in_range(0..=3)? {
                0 => *self.choices.choose(Op::ALL)?,
                1 => Op::CallNative,
                _ => *self.choices.choose(&risky.copied().collect::<Vec<_>>())?,
            };
            let instruction = self.instruction(op)?;
            self.function.code.push(instruction);
        }
        let last = self.instruction(Op::Return)?;
        self.function.code.push(last);
        for _ in 0..self.choices.int_in_range(0..=3)? {
            let handler = self.handler()?;
            self.function.handlers.push(handler);
        }
        if self.choices.ratio(3, 4)? {
            self.step_over_faults();
        }
        Ok(self.function)
    }

    /// Has each instruction's exception caught, and the next one run.
    fn step_over_faults(&mut self) {
        let live: Vec<u32> = (0..self.function.locals.len() as u32).collect();
        for start in REGISTERS..REGISTERS + self.length - 1 {
            let (end, live) = (start + 1, live.clone());
            let action = Action::Catch {
                ty: None,
                register: None,
                target: end,
            };
            self.function.handlers.push(Handler {
                start,
                end,
                action,
                live,
            });
        }
    }

    fn fill(&mut self, register: Register) -> Result<Instruction> {
        let (op, operands) = match self.choices.int_in_range(0..=5)? {
            _ if register.0 < self.function.parameters => {
                (Op::Move, vec![Operand::Register(register)])
            }
            0 | 1 => {
                let op = *self.choices.choose(&[Op::New, Op::NewManaged])?;
                let count = Operand::Int(*self.choices.choose(&[1, 0, 3, 100])?);
                (op, vec![self.operand(OperandKind::Type)?, count])
            }
            2 => (
                Op::Lea,
                vec![Operand::Address(Address::at(self.fixed_base()?, 0))],
            ),
            3 => (
                Op::CallNative,
                vec![Operand::Import(Native::TableNew as u32)],
            ),
            4 => (
                Op::Move,
                vec![Operand::Constant(self.below(self.module.constants.len())?)],
            ),
            _ => (Op::Move, vec![Operand::Int(self.number()?)]),
        };
        Ok(Instruction::new(op, &[register], &operands))
    }

    fn instruction(&mut self, op: Op) -> Result<Instruction> {
        let mut operands = Vec::new();
        let mut results = u32::from(op.results() == Results::One);
        let mut values = 0;
        match op {
            Op::Call => {
                let callee = self.below(ARITIES.len())?;
                operands.push(Operand::Function(callee));
                (values, results) = ARITIES[callee as usize];
            }
            Op::CallVirtual => {
                let class = self.below(3)?;
                let slot = self.below(self.module.classes[class as usize].vtable.len())?;
                operands.extend([Operand::Class(class), Operand::Number(slot)]);
                (values, results) = ARITIES[3];
            }
            Op::CallNative => {
                let import = self.below(Native::ALL.len())?;
                let native = Native::ALL[import as usize];
                operands.push(Operand::Import(import));
                let extra = if native.is_variadic() {
                    self.below(4)?
                } else {
                    0
                };
                (values, results) = (native.parameters().len() as u32 + extra, native.results());
            }
            Op::Return => values = self.function.results,
            Op::Enter | Op::Leave if self.function.locals.is_empty() => {
                return self.instruction(Op::StoreI64);
            }
            _ => {
                for &kind in op.operands() {
                    for _ in 0..if kind.is_list() { self.below(4)? } else { 1 } {
                        operands.push(self.operand(kind)?);
                    }
                }
            }
        }
        for _ in 0..values {
            operands.push(self.operand(OperandKind::Value)?);
        }
        let results: Result<Vec<_>> = (0..results).map(|_| self.register()).collect();
        Ok(Instruction::new(op, &results?, &operands))
    }

    fn operand(&mut self, kind: OperandKind) -> Result<Operand> {
        Ok(match kind {
            OperandKind::Address => Operand::Address(self.address()?),
            OperandKind::Label | OperandKind::Labels => Operand::Label(self.label()?),
            OperandKind::Type => Operand::Type(self.below(self.module.types.len())?),
            OperandKind::Class => Operand::Class(self.below(self.module.classes.len())?),
            OperandKind::Local => Operand::Local(self.below(self.function.locals.len())?),
            OperandKind::Fault => Operand::Fault(*self.choices.choose(Fault::ALL)?),
            OperandKind::Number => Operand::Number((self.number()? as u32).max(1)),
            _ => match self.choices.int_in_range(0..=3)? {
                0 | 1 => Operand::Register(self.register()?),
                2 => Operand::Int(self.number()?),
                _ => Operand::Constant(self.below(self.module.constants.len())?),
            },
        })
    }

    fn address(&mut self) -> Result<Address> {
        let base = match self.choices.arbitrary()? {
            false => Base::Register(self.register()?),
            true => self.fixed_base()?,
        };
        let mut address = Address::at(base, self.number()?);
        if self.choices.arbitrary()? {
            address.index = Some(Index {
                register: self.register()?,
                scale: (self.number()? as u32).max(1),
                limit: NonZeroU32::new(self.number()? as u32),
            });
        }
        Ok(address)
    }

    fn fixed_base(&mut self) -> Result<Base> {
        Ok(match (self.below(4)?, self.function.locals.len()) {
            (0 | 1, locals @ 1..) => Base::Local(self.below(locals)?),
            (3, _) => Base::Constant(self.below(TEXTS.len())?),
            _ => Base::Global(self.below(self.module.globals.len())?),
        })
    }

    fn handler(&mut self) -> Result<Handler> {
        let (one, other, target) = (self.label()?, self.label()?, self.label()?);
        let action = match self.below(6)? {
            0 | 1 => Action::Cleanup { target },
            2 => Action::Terminate,
            way => {
                let ty = Some(self.below(self.module.types.len())?).filter(|_| way > 3);
                let register = Some(self.register()?);
                Action::Catch {
                    ty,
                    register,
                    target,
                }
            }
        };
        let live = (0..self.below(self.function.locals.len() + 1)?).collect();
        let (start, end) = (one.min(other), one.max(other) + 1);
        Ok(Handler {
            start,
            end,
            action,
            live,
        })
    }

    fn label(&mut self) -> Result<u32> {
        Ok(REGISTERS + self.below(self.length as usize)?)
    }

    fn register(&mut self) -> Result<Register> {
        self.below(REGISTERS as usize).map(Register)
    }

    fn number(&mut self) -> Result<i32> {
        self.choices.choose(&NUMBERS).copied()
    }

    fn below(&mut self, count: usize) -> Result<u32> {
        self.choices.int_in_range(0..=count as u32 - 1)
    }
}
