//! `--profile`: how many instructions each function and line ran.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use epsilon_bytecode::Module;

use super::lines::{Line, Lines, plain};
use super::stepper::{Arrival, Stepper};
use crate::interpreter::Origin;
use crate::trap::counted;

/// The most functions, and the most lines, that are listed.
const MOST_ROWS: usize = 25;

pub(super) struct Profile {
    /// For each function, how often each instruction ran.
    runs: Vec<Vec<u64>>,
    calls: Vec<u64>,
}

impl Profile {
    pub fn new(module: &Module) -> Self {
        let functions = module.functions.iter();
        Self {
            runs: functions
                .map(|function| vec![0; function.code.len()])
                .collect(),
            calls: vec![0; module.functions.len()],
        }
    }

    /// Counts the instruction that runs next.
    pub fn count(&mut self, stepper: &Stepper<'_>) {
        if let Some(call) = stepper.current() {
            let function = call.origin.function as usize;
            self.runs[function][call.origin.instruction as usize] += 1;
            self.calls[function] += u64::from(stepper.arrival == Arrival::Called);
        }
    }

    pub fn write(&self, lines: &Lines<'_>, log: &mut dyn Write) -> io::Result<()> {
        let total: u64 = self.runs.iter().flatten().sum();
        writeln!(log, "profile: {}", counted(total, "instruction"))?;
        let functions = lines
            .module
            .functions
            .iter()
            .zip(&self.runs)
            .zip(&self.calls);
        let by_function = functions.map(|((function, runs), calls)| {
            (
                runs.iter().sum(),
                format!("{calls:>10}  {}", plain(&function.name)),
            )
        });
        table(log, total, "     calls  function", by_function.collect())?;

        let by_line = self.by_line(lines).into_iter().map(|(line, count)| {
            let text = lines.text(line).unwrap_or_default();
            (count, format!("{}: {}", lines.name(line), text.trim()))
        });
        if !lines.are_missing() {
            table(log, total, "line", by_line.collect())?;
        }
        if lines.is_optimised() {
            writeln!(
                log,
                "\nnote: an inlined function counts as part of its caller; -O0 keeps every call"
            )?;
        }
        Ok(())
    }

    fn by_line(&self, lines: &Lines<'_>) -> BTreeMap<Line, u64> {
        let mut counts = BTreeMap::new();
        for (function, runs) in (0..).zip(&self.runs) {
            for (instruction, count) in (0..).zip(runs) {
                if let Some(line) = lines.of(Origin {
                    function,
                    instruction,
                }) {
                    *counts.entry(line).or_default() += count;
                }
            }
        }
        counts
    }
}

fn table(
    log: &mut dyn Write,
    total: u64,
    heading: &str,
    mut rows: Vec<(u64, String)>,
) -> io::Result<()> {
    rows.retain(|&(count, _)| count > 0);
    rows.sort_by_key(|&(count, _)| Reverse(count));
    if rows.len() > MOST_ROWS + 1 {
        let rest = rows.split_off(MOST_ROWS);
        rows.push((
            rest.iter().map(|(count, _)| count).sum(),
            format!("({} others)", rest.len()),
        ));
    }
    writeln!(log, "\ninstructions   share  {heading}")?;
    for (count, text) in rows {
        writeln!(
            log,
            "{count:>12}  {:>5.1}%  {text}",
            100.0 * count as f64 / total as f64
        )?;
    }
    Ok(())
}
