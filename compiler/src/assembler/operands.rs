//! An instruction and its operands, as its row of the opcode table asks for them.

use std::num::NonZeroU32;

use epsilon_bytecode::{
    Address, Base, Constant, Index, Instruction, Op, Operand, OperandKind, Place,
};

use super::cursor::{Cursor, Parsed, mistake, unknown};
use super::function::{Body, DIRECTIVES};
use super::{Assembler, tables};
use crate::diagnostics::Code;

fn opcode(line: &mut Cursor) -> Parsed<Op> {
    let (word, span) = line.word("an opcode")?;
    Op::from_name(word).ok_or_else(|| {
        let names = Op::ALL.iter().map(|op| op.name());
        let family: Vec<_> = names
            .clone()
            .filter(|name| name.split('.').next() == Some(word))
            .collect();
        let mut error = unknown("opcode", word, span, names.chain(DIRECTIVES));
        if !family.is_empty() {
            error.fix = None;
            error.help(format!("write one of {}", family.join(", ")));
        }
        error
    })
}

impl Assembler {
    pub(super) fn instruction(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed {
        let start = *line;
        let mut results = Vec::new();
        if line.is_at_register() {
            results = line.list(|line| body.register(line))?;
            line.expect('=')?;
        }
        let op = opcode(line)?;
        let operands = self.operands(body, op, line).map_err(|mut error| {
            if error.code == Code::Expected {
                error.help(format!(
                    "`epdis --explain {}` shows its operands",
                    op.name()
                ));
            }
            error
        })?;
        let span = line.since(&start);
        let index = body.function.code.len() as u32;
        self.spans.insert(
            Place::Instruction {
                function: body.number,
                index,
            },
            span,
        );
        body.function
            .code
            .push(Instruction::new(op, &results, &operands));
        body.info.positions.push(self.debug.position(span, line)?);
        Ok(())
    }

    fn operands(&mut self, body: &mut Body, op: Op, line: &mut Cursor) -> Parsed<Vec<Operand>> {
        let is_done = |line: &Cursor| line.is_at_end() || line.peek_word() == "at";
        let mut operands = Vec::new();
        for &kind in op.operands() {
            while !(kind.is_list() && is_done(line)) {
                if !operands.is_empty() {
                    line.expect(',')?;
                }
                operands.push(self.operand(body, kind, line)?);
                if !kind.is_list() {
                    break;
                }
            }
        }
        if is_done(line) {
            Ok(operands)
        } else {
            Err(line.expected("the end of the line"))
        }
    }

    fn operand(
        &mut self,
        body: &mut Body,
        kind: OperandKind,
        line: &mut Cursor,
    ) -> Parsed<Operand> {
        Ok(match kind {
            OperandKind::Value | OperandKind::Values => self.value(body, line)?,
            OperandKind::Address => Operand::Address(self.address(body, line)?),
            OperandKind::Label | OperandKind::Labels => Operand::Label(body.labels.resolve(line)?),
            OperandKind::Function => Operand::Function(self.functions.resolve(line)?),
            OperandKind::Import => Operand::Import(self.import_index(tables::native(line)?)),
            OperandKind::Type => Operand::Type(self.ty(line)?),
            OperandKind::Class => Operand::Class(self.classes.resolve(line)?),
            OperandKind::Local => Operand::Local(body.locals.resolve(line)?),
            OperandKind::Fault => Operand::Fault(tables::fault(line)?),
            _ => Operand::Number(line.number()?),
        })
    }

    fn value(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed<Operand> {
        if line.is_at_register() {
            return body.register(line).map(Operand::Register);
        }
        if line.eat('#') {
            return line.number().map(Operand::Constant);
        }
        let constant = line.literal("a register, a number or a string")?;
        Ok(match constant {
            Constant::Int(value) if let Ok(small) = value.try_into() => Operand::Int(small),
            _ => Operand::Constant(self.intern(constant)),
        })
    }

    fn base(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed<Base> {
        if line.is_at_register() {
            body.register(line).map(Base::Register)
        } else if line.starts_with(|c| c == '@') {
            self.globals.resolve(line).map(Base::Global)
        } else if line.starts_with(|c| c == '%') {
            body.locals.resolve(line).map(Base::Local)
        } else if line.starts_with(|c| c == '"') {
            Ok(Base::Constant(
                self.intern(Constant::String(line.string()?)),
            ))
        } else if line.eat('#') {
            line.number().map(Base::Constant)
        } else {
            Err(line.expected("a register, `@global`, `%local` or a string"))
        }
    }

    /// `[BASE + INDEX*SCALE + OFFSET limit LENGTH]`, in which only the base is needed.
    fn address(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed<Address> {
        line.expect('[')?;
        let mut address = Address::at(self.base(body, line)?, 0);
        let mut ahead = *line;
        if ahead.eat('+') && ahead.is_at_register() {
            *line = ahead;
            let register = body.register(line)?;
            let scale = if line.eat('*') { line.number()? } else { 1 };
            address.index = Some(Index {
                register,
                scale,
                limit: None,
            });
        }
        let start = *line;
        let is_negative = line.eat('-');
        if is_negative || line.eat('+') {
            let size = i64::from(line.number()?);
            let offset = if is_negative { -size } else { size };
            address.offset = offset.try_into().map_err(|_| line.out_of_range(&start))?;
        }
        let start = *line;
        if let Some(limit) = line.optional("limit", Cursor::number)? {
            let Some(index) = &mut address.index else {
                return Err(mistake(
                    Code::Misplaced,
                    line.since(&start),
                    "only an index has a limit",
                ));
            };
            index.limit = Some(NonZeroU32::new(limit).ok_or_else(|| line.out_of_range(&start))?);
        }
        line.expect(']')?;
        Ok(address)
    }
}
