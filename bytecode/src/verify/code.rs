//! The rules for a function's header, and for each instruction and handler taken alone.

use super::{Checked, MAX_BYTES, MAX_REGISTERS, Place, Placed, at, check_range, each, entry};
use crate::{
    Action, Address, Base, Constant, Function, Handler, Instruction, Module, Op, Operand,
    OperandKind, Register, Results, brief,
};

pub(super) fn verify(module: &Module, number: u32, function: &Function) -> Placed {
    let scope = Scope { module, function };
    at(Place::Function(number), scope.header())?;
    let place = |index| Place::Instruction {
        function: number,
        index,
    };
    each(&function.code, place, |index, instruction| {
        scope.instruction(instruction)?;
        ensure!(
            index as usize + 1 < function.code.len() || !instruction.op.falls_through(),
            "the code can run past its last instruction"
        );
        Ok(())
    })?;
    let place = |index| Place::Handler {
        function: number,
        index,
    };
    each(&function.handlers, place, |_, handler| {
        scope.handler(handler)
    })
}

pub(super) fn check_register(function: &Function, Register(number): Register) -> Checked {
    let count = function.registers;
    ensure!(
        number < count,
        "r{number} is outside the function's {count} registers"
    );
    Ok(())
}

struct Scope<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Scope<'_> {
    fn header(&self) -> Checked {
        let function = self.function;
        ensure!(
            function.registers <= MAX_REGISTERS,
            "it has more than {MAX_REGISTERS} registers"
        );
        ensure!(
            function.results <= MAX_REGISTERS,
            "it has more than {MAX_REGISTERS} results"
        );
        ensure!(
            function.parameters <= function.registers,
            "it has more parameters than registers"
        );
        ensure!(
            function.frame_size() <= MAX_BYTES.into(),
            "its locals take more than {MAX_BYTES} bytes"
        );
        ensure!(!function.code.is_empty(), "it has no instructions");
        Ok(())
    }

    fn instruction(&self, instruction: &Instruction) -> Checked {
        let (op, operands) = (instruction.op, instruction.operands.as_slice());
        let kinds = op.operands();
        let has_list = kinds.last().is_some_and(|kind| kind.is_list());
        let fixed = kinds.len() - usize::from(has_list);
        ensure!(
            operands.len() == fixed || (has_list && operands.len() > fixed),
            "the number of operands must be {}{fixed}, not {}",
            if has_list { "at least " } else { "" },
            operands.len()
        );
        for (position, &operand) in operands.iter().enumerate() {
            self.operand(kinds[position.min(fixed)], operand, position)?;
        }
        for &result in &instruction.results {
            check_register(self.function, result)?;
        }

        let values = operands.len() - fixed;
        let results = match op.results() {
            Results::None => 0,
            Results::One => 1,
            Results::OfCallee => self.call(&operands[..fixed], values)?,
        };
        let written = instruction.results.len();
        ensure!(
            written == results as usize,
            "the number of results must be {results}, not {written}"
        );
        match op {
            Op::Return => {
                let results = self.function.results;
                ensure!(
                    values == results as usize,
                    "the number of values returned must be {results}, not {values}"
                );
            }
            Op::Distance | Op::Length | Op::Copy | Op::Zero => {
                ensure!(
                    operands[fixed - 1] != Operand::Number(0),
                    "the size must be at least 1"
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Checks the number of values that a call passes, and gives the number of its results.
    fn call(&self, callee: &[Operand], values: usize) -> Checked<u32> {
        ensure!(
            values <= MAX_REGISTERS as usize,
            "it passes more than {MAX_REGISTERS} values"
        );
        let function = |index: u32| {
            let function = &self.module.functions[index as usize];
            (
                function.name.as_str(),
                function.parameters as usize,
                false,
                function.results,
            )
        };
        let (name, parameters, is_variadic, results) = match *callee {
            [Operand::Function(index)] => function(index),
            [Operand::Class(class), Operand::Number(slot)] => {
                let class = &self.module.classes[class as usize];
                ensure!(class.has_id, "the class has no class id");
                ensure!(values >= 1, "it passes no object");
                function(*entry(&class.vtable, slot, "vtable slot")?)
            }
            [Operand::Import(import)] => {
                let native = self.module.imports[import as usize];
                (
                    native.name(),
                    native.parameters().len(),
                    native.is_variadic(),
                    native.results(),
                )
            }
            _ => return Err("it names no callee".to_owned()),
        };
        ensure!(
            values == parameters || (is_variadic && values > parameters),
            "the number of values for `{}` must be {}{parameters}, not {values}",
            brief(name),
            if is_variadic { "at least " } else { "" },
        );
        Ok(results)
    }

    #[inline]
    fn operand(&self, kind: OperandKind, operand: Operand, position: usize) -> Checked {
        use OperandKind as Kind;
        let module = self.module;
        match (kind, operand) {
            (Kind::Value | Kind::Values, Operand::Register(register)) => {
                check_register(self.function, register)
            }
            (Kind::Value | Kind::Values, Operand::Constant(index)) => {
                entry(&module.constants, index, "constant").map(drop)
            }
            (Kind::Value | Kind::Values, Operand::Int(_))
            | (Kind::Fault, Operand::Fault(_))
            | (Kind::Number, Operand::Number(_)) => Ok(()),
            (Kind::Address, Operand::Address(address)) => self.address(address),
            (Kind::Label | Kind::Labels, Operand::Label(target)) => self.target(target),
            (Kind::Function, Operand::Function(index)) => {
                entry(&module.functions, index, "function").map(drop)
            }
            (Kind::Import, Operand::Import(index)) => {
                entry(&module.imports, index, "import").map(drop)
            }
            (Kind::Type, Operand::Type(index)) => entry(&module.types, index, "type").map(drop),
            (Kind::Class, Operand::Class(index)) => {
                entry(&module.classes, index, "class").map(drop)
            }
            (Kind::Local, Operand::Local(index)) => self.local(index),
            _ => Err(format!(
                "operand {} must be of the kind {kind:?}",
                position + 1
            )),
        }
    }

    fn address(&self, address: Address) -> Checked {
        match address.base {
            Base::Register(register) => check_register(self.function, register)?,
            Base::Global(index) => entry(&self.module.globals, index, "global").map(drop)?,
            Base::Local(index) => self.local(index)?,
            Base::Constant(index) => {
                let constant = entry(&self.module.constants, index, "constant")?;
                ensure!(
                    matches!(constant, Constant::String(_)),
                    "constant {index} is not a string, so it has no address"
                );
            }
        }
        if let Some(index) = address.index {
            check_register(self.function, index.register)?;
            ensure!(index.scale >= 1, "the scale of an index must be at least 1");
        }
        Ok(())
    }

    fn target(&self, index: u32) -> Checked {
        entry(&self.function.code, index, "instruction").map(drop)
    }

    fn local(&self, index: u32) -> Checked {
        entry(&self.function.locals, index, "local").map(drop)
    }

    fn handler(&self, handler: &Handler) -> Checked {
        check_range(handler.start, handler.end, self.function.code.len())?;
        if let Some(target) = handler.action.target() {
            self.target(target)?;
        }
        if let Action::Catch { ty, register, .. } = handler.action {
            if let Some(ty) = ty {
                entry(&self.module.types, ty, "type")?;
            }
            if let Some(register) = register {
                check_register(self.function, register)?;
            }
        }
        handler.live.iter().try_for_each(|&local| self.local(local))
    }
}
