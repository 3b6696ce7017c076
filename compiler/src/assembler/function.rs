//! A function: its header, locals, labels, instructions, handlers and variables.

use epsilon_bytecode::{
    Action, Function, FunctionDebug, Handler, InlinedCall, Local, Location, Place, Register,
    Variable,
};

use super::Assembler;
use super::cursor::{Cursor, Parsed};
use super::outline::Item;
use super::symbols::Symbols;

/// The words that start a line of a function that is not an instruction.
pub(super) const DIRECTIVES: [&str; 6] = [
    "local",
    "catch",
    "cleanup",
    "terminate",
    "variable",
    "inlined",
];

/// The function that is being read.
pub(super) struct Body {
    pub number: u32,
    pub function: Function,
    pub info: FunctionDebug,
    pub labels: Symbols,
    pub locals: Symbols,
    /// One more than the highest register named so far.
    registers: u32,
    /// Where the locals so far end.
    frame_end: u32,
}

impl Body {
    pub fn register(&mut self, line: &mut Cursor) -> Parsed<Register> {
        let register = line.register()?;
        self.registers = self.registers.max(register.0.saturating_add(1));
        Ok(register)
    }

    fn range(&self, line: &mut Cursor) -> Parsed<(u32, u32)> {
        let label = |line: &mut Cursor| self.labels.resolve(line);
        Ok((line.required("from", label)?, line.required("to", label)?))
    }

    fn target(&self, line: &mut Cursor) -> Parsed<u32> {
        line.required("goto", |line| self.labels.resolve(line))
    }
}

impl Assembler {
    pub(super) fn function(&mut self, item: &Item) {
        let mut body = Body {
            number: self.module.functions.len() as u32,
            function: Function::default(),
            info: FunctionDebug::default(),
            labels: Symbols::new("label", None),
            locals: Symbols::new("local", Some('%')),
            registers: 0,
            frame_end: 0,
        };
        let registers = self.line(item.header, |this, line| this.header(&mut body, line));
        for line in self.declare_labels_and_locals(&mut body, &item.body) {
            self.line(line, |this, line| this.body_line(&mut body, line));
        }
        let needed = body.registers.max(body.function.parameters);
        body.function.registers = registers.flatten().unwrap_or(needed);
        self.module.functions.push(body.function);
        self.debug.info.functions.push(body.info);
    }

    /// Gives the number of registers, if it is stated.
    fn header(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed<Option<u32>> {
        let symbol = self.functions.read(line)?;
        body.function.name = symbol.name;
        body.function.parameters = line.optional("takes", Cursor::number)?.unwrap_or(0);
        body.function.results = line.optional("gives", Cursor::number)?.unwrap_or(0);
        let registers = line.optional("registers", Cursor::number)?;
        body.info.optimised = line.keyword("optimised");
        body.info.declared = self.debug.position(symbol.span, line)?;
        if !line.is_at_end() {
            let mut error = line.expected("the end of the line");
            error.help("a header has the form `function NAME takes 2 gives 1`");
            return Err(error);
        }
        Ok(registers)
    }

    /// Gives the lines without their labels.
    fn declare_labels_and_locals<'a>(
        &mut self,
        body: &mut Body,
        lines: &[Cursor<'a>],
    ) -> Vec<Cursor<'a>> {
        let (mut instructions, mut locals) = (0, 0);
        let mut declare = |symbols: &mut Symbols, symbol, index| {
            self.errors
                .extend(symbols.declare(&symbol, index).err().map(|error| *error));
        };
        let mut rest = Vec::with_capacity(lines.len());
        for &(mut line) in lines {
            let mut ahead = line;
            while let Ok(symbol) = body.labels.read(&mut ahead)
                && ahead.eat(':')
            {
                declare(&mut body.labels, symbol, instructions);
                line = ahead;
            }
            if line.is_at_end() {
                continue;
            }
            rest.push(line);
            if line.keyword("local") {
                if let Ok(symbol) = body.locals.read(&mut line) {
                    declare(&mut body.locals, symbol, locals);
                }
                locals += 1;
            } else if !DIRECTIVES.contains(&line.peek_word()) {
                instructions += 1;
            }
        }
        rest
    }

    fn body_line(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed {
        let (start, word) = (*line, line.peek_word());
        if !DIRECTIVES.contains(&word) {
            return self.instruction(body, line);
        }
        line.keyword(word);
        match word {
            "local" => self.local(body, line)?,
            "variable" => self.variable(body, line)?,
            "inlined" => body.info.inlined.push(InlinedCall {
                callee: line.name()?,
                call: line.required("at", |line| self.debug.given_position(line))?,
            }),
            _ => {
                let handler = self.handler(body, word, line)?;
                let index = body.function.handlers.len() as u32;
                self.spans.insert(
                    Place::Handler {
                        function: body.number,
                        index,
                    },
                    line.since(&start),
                );
                body.function.handlers.push(handler);
            }
        }
        Ok(())
    }

    fn local(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed {
        let symbol = body.locals.read(line)?;
        let (ty, size) = self.type_and_size(line)?;
        let next = body
            .frame_end
            .checked_next_multiple_of(8)
            .unwrap_or(u32::MAX);
        let offset = line.optional("offset", Cursor::number)?.unwrap_or(next);
        body.frame_end = body.frame_end.max(offset.saturating_add(size));
        body.function.locals.push(Local { offset, size });
        body.info.locals.push(self.named(symbol, ty, size, line)?);
        Ok(())
    }

    fn handler(&mut self, body: &mut Body, word: &str, line: &mut Cursor) -> Parsed<Handler> {
        let (mut ty, mut register) = (None, None);
        if word == "catch" {
            ty = line.optional("type", |line| self.ty(line))?;
            register = line.optional("into", |line| body.register(line))?;
        }
        let (start, end) = body.range(line)?;
        let action = match word {
            "catch" => Action::Catch {
                ty,
                register,
                target: body.target(line)?,
            },
            "cleanup" => Action::Cleanup {
                target: body.target(line)?,
            },
            _ => Action::Terminate,
        };
        let live = line.optional("live", |line| line.list(|line| body.locals.resolve(line)))?;
        Ok(Handler {
            start,
            end,
            action,
            live: live.unwrap_or_default(),
        })
    }

    fn variable(&mut self, body: &mut Body, line: &mut Cursor) -> Parsed {
        let name = line.name()?;
        let ty = line.required("type", |line| self.ty(line))?;
        let (start, end) = body.range(line)?;
        let location = line.required("in", |line| {
            if line.starts_with(|c| c == '%') {
                body.locals.resolve(line).map(Location::Local)
            } else if line.eat('[') {
                let register = body.register(line)?;
                line.expect(']').map(|()| Location::Indirect(register))
            } else {
                body.register(line).map(Location::Register)
            }
        })?;
        body.info.variables.push(Variable {
            name,
            ty,
            start,
            end,
            location,
        });
        Ok(())
    }
}
