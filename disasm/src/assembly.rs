//! A module as source for the assembler, which gives back the same bytes.

use std::fmt::Display;
use std::io::{self, Write};

use epsilon_bytecode::notation::{label, literal, name, quoted};
use epsilon_bytecode::{
    Action, Address, Base, Function, Handler, Location, Module, Named, Operand, Position, Type,
    TypeKind,
};

use crate::program::{Program, kind_of, labelled};

/// The column at which an instruction's position starts.
const POSITION_COLUMN: usize = 44;

pub(crate) fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = Writer { program, out };
    writer.preamble()?;
    writer.types()?;
    writer.classes()?;
    writer.globals()?;
    for (number, function) in (0..).zip(&program.module.functions) {
        writer.function(number, function)?;
    }
    writer.sources()
}

/// ` keyword value`, or nothing.
fn clause(keyword: &str, value: Option<impl Display>) -> String {
    value
        .map(|value| format!(" {keyword} {value}"))
        .unwrap_or_default()
}

/// Whether the assembler, which adds entries as the code first names them, would arrive at a table
/// of `length` entries in this order by itself.
fn is_in_order_of_use(
    module: &Module,
    length: usize,
    index: impl Fn(Operand) -> Option<u32>,
) -> bool {
    let code = module.functions.iter().flat_map(|function| &function.code);
    let mut used = code
        .flat_map(|instruction| &instruction.operands)
        .filter_map(|&operand| index(operand));
    let count = used.try_fold(0, |count, index| {
        (index <= count).then(|| count.max(index + 1))
    });
    count == Some(length as u32)
}

struct Writer<'a> {
    program: &'a Program<'a>,
    out: &'a mut dyn Write,
}

impl Writer<'_> {
    fn preamble(&mut self) -> io::Result<()> {
        let Program {
            module,
            notation,
            files,
            ..
        } = self.program;
        writeln!(self.out, "entry {}", notation.function(module.entry))?;
        if files.is_empty() {
            writeln!(
                self.out,
                "debug {}",
                if module.debug.is_some() {
                    "given"
                } else {
                    "none"
                }
            )?;
        }

        let constants_are_implied =
            is_in_order_of_use(module, module.constants.len(), |operand| match operand {
                Operand::Constant(index)
                | Operand::Address(Address {
                    base: Base::Constant(index),
                    ..
                }) => Some(index),
                _ => None,
            });
        let by_index = |index| notation.constant(index as u32).starts_with('#');
        if !constants_are_implied || (0..module.constants.len()).any(by_index) {
            for constant in &module.constants {
                writeln!(self.out, "const {}", literal(constant))?;
            }
        }
        let imports_are_implied =
            is_in_order_of_use(module, module.imports.len(), |operand| match operand {
                Operand::Import(index) => Some(index),
                _ => None,
            });
        for native in module.imports.iter().filter(|_| !imports_are_implied) {
            writeln!(self.out, "import {}", native.name())?;
        }
        Ok(())
    }

    fn gap_before<T>(&mut self, entries: &[T]) -> io::Result<()> {
        if entries.is_empty() {
            Ok(())
        } else {
            writeln!(self.out)
        }
    }

    fn types(&mut self) -> io::Result<()> {
        let types = &self.program.module.types;
        self.gap_before(types)?;
        (0..)
            .zip(types)
            .try_for_each(|(index, ty)| self.ty(index, ty))
    }

    fn ty(&mut self, index: u32, ty: &Type) -> io::Result<()> {
        let notation = &self.program.notation;
        let symbol = notation.ty(index);
        let (kind, of) = kind_of(ty);
        let of = clause("of", of.map(|of| notation.ty(of)));
        let destructor = ty.destructor.map(|function| notation.function(function));
        let tail = format!("size {}{}", ty.size, clause("destructor", destructor));
        match &ty.kind {
            TypeKind::Record(fields) => {
                writeln!(self.out, "record {symbol} {tail}")?;
                for field in fields {
                    let (name, ty) = (name(&field.name), notation.ty(field.ty));
                    writeln!(
                        self.out,
                        "    field {name} type {ty} offset {}",
                        field.offset
                    )?;
                }
                writeln!(self.out, "end")
            }
            TypeKind::Enum(values) => {
                writeln!(self.out, "enum {symbol} {tail}")?;
                for (text, value) in values {
                    writeln!(self.out, "    value {} = {value}", name(text))?;
                }
                writeln!(self.out, "end")
            }
            TypeKind::Array { length, .. } => {
                writeln!(self.out, "type {symbol} {kind}{of} length {length} {tail}")
            }
            _ => writeln!(self.out, "type {symbol} {kind}{of} {tail}"),
        }
    }

    fn classes(&mut self) -> io::Result<()> {
        let Program {
            module, notation, ..
        } = self.program;
        self.gap_before(&module.classes)?;
        for class in &module.classes {
            let parent = clause("extends", class.parent.map(|parent| notation.class(parent)));
            let plain = if class.has_id { "" } else { " plain" };
            writeln!(self.out, "class {}{parent}{plain}", notation.ty(class.ty))?;
            for &method in &class.vtable {
                writeln!(self.out, "    method {}", notation.function(method))?;
            }
            writeln!(self.out, "end")?;
        }
        if let Some(message) = module.message {
            let class = notation.class(message.class);
            writeln!(self.out, "message {class} offset {}", message.offset)?;
        }
        for binding in &module.faults {
            let name = clause(
                "name",
                binding.name.as_ref().map(|name| quoted(name.as_bytes())),
            );
            let class = clause("class", binding.class.map(|class| notation.class(class)));
            writeln!(self.out, "fault {}{name}{class}", binding.fault.name())?;
        }
        Ok(())
    }

    fn globals(&mut self) -> io::Result<()> {
        let program = self.program;
        self.gap_before(&program.module.globals)?;
        for (index, global) in (0..).zip(&program.module.globals) {
            let symbol = program.notation.global(index);
            let (ty, at) = self.named(program.global_info(index));
            let data = clause(
                "data",
                (!global.data.is_empty()).then(|| quoted(&global.data)),
            );
            writeln!(
                self.out,
                "global {symbol}{ty} size {}{data}{at}",
                global.size
            )?;
        }
        Ok(())
    }

    /// The clauses for a variable's type and position.
    fn named(&self, info: Option<&Named>) -> (String, String) {
        let ty = info.map(|info| self.program.notation.ty(info.ty));
        (
            clause("type", ty),
            self.at(info.and_then(|info| info.declared)),
        )
    }

    fn at(&self, position: Option<Position>) -> String {
        let text = position.map(|position| {
            let (line, line_start) = self.program.line(position);
            let Position {
                file,
                start,
                end,
                inlined,
            } = position;
            let file = clause("file", (file != 0).then_some(file));
            let inlined = clause("inlined", inlined);
            format!(
                "{line}:{}+{}{file}{inlined}",
                start - line_start + 1,
                end - start
            )
        });
        clause("at", text)
    }

    fn function(&mut self, number: u32, function: &Function) -> io::Result<()> {
        let program = self.program;
        let info = program.info(number);
        writeln!(
            self.out,
            "\nfunction {}{}{} registers {}{}{}",
            program.notation.function(number),
            clause(
                "takes",
                Some(function.parameters).filter(|&count| count > 0)
            ),
            clause("gives", Some(function.results).filter(|&count| count > 0)),
            function.registers,
            if info.is_some_and(|info| info.optimised) {
                " optimised"
            } else {
                ""
            },
            self.at(info.and_then(|info| info.declared)),
        )?;
        for (index, local) in (0..).zip(&function.locals) {
            let symbol = program.notation.local(number, index);
            let (ty, at) = self.named(program.local_info(number, index));
            writeln!(
                self.out,
                "    local {symbol}{ty} size {} offset {}{at}",
                local.size, local.offset
            )?;
        }
        self.code(number, function)?;
        for handler in &function.handlers {
            self.handler(number, handler)?;
        }
        for inlined in info.iter().flat_map(|info| &info.inlined) {
            writeln!(
                self.out,
                "    inlined {}{}",
                name(&inlined.callee),
                self.at(Some(inlined.call))
            )?;
        }
        for variable in info.iter().flat_map(|info| &info.variables) {
            let location = match variable.location {
                Location::Register(register) => format!("r{}", register.0),
                Location::Indirect(register) => format!("[r{}]", register.0),
                Location::Local(local) => program.notation.local(number, local).to_owned(),
                _ => "?".to_owned(),
            };
            let (name, ty) = (name(&variable.name), program.notation.ty(variable.ty));
            let (start, end) = (label(variable.start), label(variable.end));
            writeln!(
                self.out,
                "    variable {name} type {ty} from {start} to {end} in {location}"
            )?;
        }
        writeln!(self.out, "end")
    }

    fn code(&mut self, number: u32, function: &Function) -> io::Result<()> {
        let program = self.program;
        let mut labelled = labelled(function);
        for variable in program.info(number).iter().flat_map(|info| &info.variables) {
            labelled[variable.start as usize] = true;
            labelled[variable.end as usize] = true;
        }
        let mut new_line = program.new_lines(number);
        for (index, is_labelled) in (0..).zip(labelled) {
            if is_labelled {
                writeln!(self.out, "{}:", label(index))?;
            }
            if index as usize == function.code.len() {
                break;
            }
            if let Some(position) = new_line(index) {
                writeln!(self.out, "    ; {}", program.source_line(position))?;
            }
            let line = program.notation.instruction(number, index);
            let at = self.at(program.position(number, index));
            let column = if at.is_empty() { 0 } else { POSITION_COLUMN };
            writeln!(self.out, "    {line:column$}{at}")?;
        }
        Ok(())
    }

    fn handler(&mut self, number: u32, handler: &Handler) -> io::Result<()> {
        let notation = &self.program.notation;
        let action = match handler.action {
            Action::Catch { ty, register, .. } => format!(
                "catch{}{}",
                clause("type", ty.map(|ty| notation.ty(ty))),
                clause("into", register.map(|register| format!("r{}", register.0))),
            ),
            Action::Cleanup { .. } => "cleanup".to_owned(),
            _ => "terminate".to_owned(),
        };
        let live: Vec<_> = handler
            .live
            .iter()
            .map(|&local| notation.local(number, local))
            .collect();
        writeln!(
            self.out,
            "    {action} from {} to {}{}{}",
            label(handler.start),
            label(handler.end),
            clause("goto", handler.action.target().map(label)),
            clause("live", (!live.is_empty()).then(|| live.join(", "))),
        )
    }

    fn sources(&mut self) -> io::Result<()> {
        for file in self.program.files {
            writeln!(self.out, "\nsource {}", quoted(file.name.as_bytes()))?;
            for line in file.text.split_inclusive('\n') {
                writeln!(self.out, "    {}", quoted(line.as_bytes()))?;
            }
            writeln!(self.out, "end")?;
        }
        Ok(())
    }
}
