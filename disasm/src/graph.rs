//! Flow graphs in Graphviz's language: a cluster for each function, a box for each basic block.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use epsilon_bytecode::notation::label;
use epsilon_bytecode::{Function, Instruction, Op};

use crate::listing::action_name;
use crate::program::{Program, labelled};

/// The most characters in a line of a label. Graphviz cannot lay out very wide boxes.
const LINE_WIDTH: usize = 100;

pub(crate) fn write(program: &Program, functions: &[u32], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph bytecode {{")?;
    writeln!(
        out,
        "  graph [fontname=\"Helvetica\", labeljust=l, color=gray70];"
    )?;
    writeln!(
        out,
        "  node [shape=box, fontname=\"Courier\", fontsize=11, margin=\"0.2,0.08\"];"
    )?;
    writeln!(out, "  edge [fontname=\"Helvetica\", fontsize=10];")?;
    for &function in functions {
        write_function(program, function, out)?;
    }
    writeln!(out, "}}")
}

/// Printable text as the inside of a quoted label that shows just that text.
fn escape(text: &str) -> String {
    let mut shown: String = text.chars().take(LINE_WIDTH).collect();
    if shown.len() < text.len() {
        shown += "...";
    }
    shown
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

fn blocks(function: &Function) -> Vec<Range<u32>> {
    let labelled = labelled(function);
    let mut blocks = Vec::new();
    let mut start = 0;
    for (end, instruction) in (1..).zip(&function.code) {
        let branches = instruction.labels().next().is_some() || !instruction.op.falls_through();
        if branches || labelled[end as usize] {
            blocks.push(start..end);
            start = end;
        }
    }
    blocks
}

/// Where a block's last instruction leads, and when.
fn successors(last: &Instruction, next: u32) -> BTreeMap<u32, Vec<String>> {
    let mut successors = BTreeMap::<_, Vec<_>>::new();
    for (position, target) in last.labels().enumerate() {
        successors
            .entry(target)
            .or_default()
            .extend(match (last.op, position) {
                (Op::Jump, _) => None,
                (Op::Switch, 0) => Some("default".to_owned()),
                (Op::Switch, _) => Some((position - 1).to_string()),
                _ => Some("yes".to_owned()),
            });
    }
    if last.op.falls_through() {
        let otherwise = (!successors.is_empty()).then(|| "no".to_owned());
        successors.entry(next).or_default().extend(otherwise);
    }
    successors
}

fn write_function(program: &Program, number: u32, out: &mut dyn Write) -> io::Result<()> {
    let function = program.function(number);
    writeln!(out, "  subgraph cluster_{number} {{")?;
    writeln!(
        out,
        "    label=\"{}\";",
        escape(program.notation.function(number))
    )?;
    let mut terminates = false;
    for block in blocks(function) {
        let node = format!("f{number}_{}", block.start);
        // One string for each line, since Graphviz limits the length of a string.
        write!(out, "    {node} [label=\"{}:\\l\"", label(block.start))?;
        let mut new_line = program.new_lines(number);
        for index in block.clone() {
            let source = new_line(index).map(|at| format!("; {}", program.source_line(at)));
            let instruction = format!("  {}", program.notation.instruction(number, index));
            for line in source.into_iter().chain([instruction]) {
                write!(out, "\n      + \"{}\\l\"", escape(&line))?;
            }
        }
        writeln!(out, "];")?;

        let code = &function.code[block.start as usize..block.end as usize];
        for (target, reasons) in successors(&code[code.len() - 1], block.end) {
            let reasons = escape(&reasons.join(", "));
            writeln!(
                out,
                "    {node} -> f{number}_{target} [label=\"{reasons}\"];"
            )?;
        }
        if !code.iter().any(|instruction| instruction.op.can_throw()) {
            continue;
        }
        for handler in function
            .handlers
            .iter()
            .filter(|h| (h.start..h.end).contains(&block.start))
        {
            let target = handler.action.target();
            terminates |= target.is_none();
            writeln!(
                out,
                "    {node} -> f{number}_{} [label=\"{}\", style=dashed, color=red, fontcolor=red];",
                target.map_or("terminate".to_owned(), |target| target.to_string()),
                escape(&action_name(program, handler.action)),
            )?;
            if handler.action.takes_everything() {
                break;
            }
        }
    }
    if terminates {
        writeln!(
            out,
            "    f{number}_terminate [label=\"end of program\", shape=octagon, color=red];"
        )?;
    }
    writeln!(out, "  }}")
}
