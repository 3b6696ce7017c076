//! One function of a listing. Its code need not be valid if it comes with no debug data.

use std::io;

use epsilon_bytecode::notation::{Line, Role, label, printable};
use epsilon_bytecode::{Action, Handler, Instruction, Operand, Place, Position, VerifyError};

use crate::page::Column::{Number, Text};
use crate::page::{FAINT, MISTAKE, Page, SOURCE, style_of, width};
use crate::program::{Program, counted, hex, labelled};

/// Longer encodings go on over further lines.
const BYTES_PER_LINE: usize = 8;

/// Wider results push their own line aside rather than the whole column.
const RESULTS_WIDTH: usize = 20;

pub(crate) fn write_function(
    program: &Program,
    number: u32,
    shows_bytes: bool,
    mistake: Option<&VerifyError>,
    page: &mut Page,
) -> io::Result<()> {
    let listing = Listing {
        program,
        number,
        mistake,
    };
    listing.heading(page)?;
    listing.locals(page)?;
    listing.code(shows_bytes, page)?;
    listing.handlers(page)
}

/// What a handler does, in a few words.
pub(crate) fn action_name(program: &Program, action: Action) -> String {
    match action {
        Action::Catch { ty: Some(ty), .. } => format!("catch {}", program.notation.ty(ty)),
        Action::Catch { .. } => "catch anything".to_owned(),
        Action::Cleanup { .. } => "clean up".to_owned(),
        _ => "terminate".to_owned(),
    }
}

fn parts_width(parts: &[(Role, String)]) -> usize {
    parts.iter().map(|(_, text)| width(text)).sum()
}

fn put_parts(page: &mut Page, parts: &[(Role, String)]) -> io::Result<()> {
    parts
        .iter()
        .try_for_each(|(role, text)| page.put(style_of(*role), text))
}

/// The widths of the columns of one function's code.
struct Columns {
    digits: usize,
    /// 0 if encodings are not shown.
    bytes: usize,
    results: usize,
    opcode: usize,
}

impl Columns {
    /// Where the index ends.
    fn margin(&self) -> usize {
        "  L: ".len() + 2 * self.digits
    }
}

struct Listing<'a> {
    program: &'a Program<'a>,
    number: u32,
    mistake: Option<&'a VerifyError>,
}

impl Listing<'_> {
    fn heading(&self, page: &mut Page) -> io::Result<()> {
        let Self {
            program, number, ..
        } = *self;
        let function = program.function(number);
        let mut remarks = vec![
            counted(function.parameters, "parameter"),
            counted(function.results, "result"),
            counted(function.registers, "register"),
        ];
        if !function.locals.is_empty() {
            remarks.push(format!(
                "frame of {}",
                counted(function.frame_size(), "byte")
            ));
        }
        remarks.extend(self.declared().map(|position| program.place(position)));
        let title = format_args!("function {}", program.notation.function(number));
        page.heading(title, remarks.join(", "))
    }

    fn declared(&self) -> Option<Position> {
        self.program.info(self.number)?.declared
    }

    fn locals(&self, page: &mut Page) -> io::Result<()> {
        let Self {
            program, number, ..
        } = *self;
        let rows = (0..)
            .zip(&program.function(number).locals)
            .map(|(index, local)| {
                let ty = program
                    .local_info(number, index)
                    .map(|info| program.type_name(info.ty));
                [
                    program.notation.local(number, index).to_owned(),
                    local.offset.to_string(),
                    local.size.to_string(),
                    ty.unwrap_or_default(),
                ]
            });
        let columns = [
            Text("local", Role::Symbol),
            Number("offset"),
            Number("size"),
            Text("type", Role::Punctuation),
        ];
        page.table(columns, &rows.collect::<Vec<_>>())
    }

    fn code(&self, shows_bytes: bool, page: &mut Page) -> io::Result<()> {
        let Self {
            program, number, ..
        } = *self;
        let function = program.function(number);
        let code = || (0..).zip(&function.code);
        let encoding = |index, instruction: &Instruction| {
            if shows_bytes {
                instruction.encode(index)
            } else {
                Vec::new()
            }
        };
        let mut columns = Columns {
            digits: function.code.len().to_string().len(),
            bytes: 0,
            results: 0,
            opcode: 0,
        };
        for (index, instruction) in code() {
            let results = parts_width(program.notation.instruction(number, index).results());
            let bytes = encoding(index, instruction).len().min(BYTES_PER_LINE);
            columns.results = columns.results.max(results.min(RESULTS_WIDTH));
            columns.bytes = columns.bytes.max(3 * bytes);
            columns.opcode = columns.opcode.max(instruction.op.name().len());
        }

        let labelled = labelled(function);
        let put_label = |page: &mut Page, index: u32| {
            let text = if labelled[index as usize] {
                label(index) + ":"
            } else {
                String::new()
            };
            page.space(2);
            page.pad(style_of(Role::Label), &text, columns.digits + "L: ".len())
        };
        let mut new_line = program.new_lines(number);
        for (index, instruction) in code() {
            if let Some(position) = new_line(index) {
                self.source(position, page)?;
            }
            let bytes = encoding(index, instruction);
            let mut byte_lines = bytes.chunks(BYTES_PER_LINE).map(|chunk| hex(chunk, " "));
            put_label(page, index)?;
            page.put(FAINT, format_args!("{index:>0$}", columns.digits))?;
            page.space(2);
            page.pad(FAINT, &byte_lines.next().unwrap_or_default(), columns.bytes)?;
            page.space(usize::from(shows_bytes));
            let line = program.notation.instruction(number, index);
            self.instruction(instruction, &line, &columns, page)?;
            self.mark(
                Place::Instruction {
                    function: number,
                    index,
                },
                page,
            )?;
            page.end_line()?;
            for more in byte_lines {
                page.space(columns.margin() + 2);
                page.put(FAINT, more)?;
                page.end_line()?;
            }
        }
        if labelled[function.code.len()] {
            put_label(page, function.code.len() as u32)?;
            page.end_line()?;
        }
        Ok(())
    }

    fn source(&self, position: Position, page: &mut Page) -> io::Result<()> {
        let program = self.program;
        let is_home = self.declared().map_or(0, |declared| declared.file) == position.file;
        let place = if is_home {
            program.line(position).0.to_string()
        } else {
            program.place(position)
        };
        page.space(2);
        page.put(
            SOURCE,
            format_args!("; {place}: {}", program.source_line(position)),
        )?;
        if let (Some(call), Some(info)) = (position.inlined, program.info(self.number)) {
            let callee = printable(info.inlined[call as usize].callee.as_bytes());
            page.space(2);
            page.put(FAINT, format_args!("(inlined from {callee})"))?;
        }
        page.end_line()
    }

    fn instruction(
        &self,
        instruction: &Instruction,
        line: &Line,
        columns: &Columns,
        page: &mut Page,
    ) -> io::Result<()> {
        page.space(columns.results.saturating_sub(parts_width(line.results())));
        put_parts(page, line.results())?;
        page.pad(
            style_of(Role::Opcode),
            instruction.op.name(),
            columns.opcode + 1,
        )?;
        put_parts(page, line.operands())?;
        if let [Operand::Class(class), Operand::Number(slot), ..] = *instruction.operands
            && let Some(class) = self.program.module.classes.get(class as usize)
            && let Some(&method) = class.vtable.get(slot as usize)
        {
            let method = self.program.notation.function(method);
            page.space(2);
            page.put(FAINT, format_args!("; {method} or an override"))?;
        }
        Ok(())
    }

    fn problem(&self, place: Place) -> Option<String> {
        let mistake = self.mistake.filter(|mistake| mistake.place() == place)?;
        Some(format!("<-- {}", mistake.problem()))
    }

    fn mark(&self, place: Place, page: &mut Page) -> io::Result<()> {
        page.space(2);
        page.put(MISTAKE, self.problem(place).unwrap_or_default())
    }

    fn handlers(&self, page: &mut Page) -> io::Result<()> {
        let Self {
            program, number, ..
        } = *self;
        let row = |(index, handler): (u32, &Handler)| {
            let register = match handler.action {
                Action::Catch {
                    register: Some(register),
                    ..
                } => format!("r{}", register.0),
                _ => String::new(),
            };
            let live = handler
                .live
                .iter()
                .map(|&local| program.notation.local(number, local));
            [
                index.to_string(),
                label(handler.start),
                label(handler.end),
                action_name(program, handler.action),
                register,
                handler.action.target().map(label).unwrap_or_default(),
                live.collect::<Vec<_>>().join(", "),
                self.problem(Place::Handler {
                    function: number,
                    index,
                })
                .unwrap_or_default(),
            ]
        };
        let columns = [
            Number("handler"),
            Text("from", Role::Label),
            Text("up to", Role::Label),
            Text("action", Role::Punctuation),
            Text("into", Role::Register),
            Text("target", Role::Label),
            Text("live", Role::Symbol),
            Text("", Role::Punctuation),
        ];
        let rows: Vec<_> = (0..)
            .zip(&program.function(number).handlers)
            .map(row)
            .collect();
        page.table(columns, &rows)
    }
}
