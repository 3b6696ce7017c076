//! `--visualize`: one self-contained web page that steps through a run.
//!
//! This side records what there is to see before each line. `page/page.js` lays it out, and
//! `page/data.d.ts` describes the data.

mod picture;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use epsilon_bytecode::notation::{Notation, printable};
use serde_json::{Value, json};

use super::journal::{Input, Journal, Pass};
use super::lines::{Line, Lines, plain};
use super::stepper::Stepper;
use crate::interpreter::Origin;
use crate::trap::Stop;
use crate::{Options, Outcome, Program};
use picture::Picture;

/// A run is cut at this many steps, or once its pictures take this many bytes.
const MOST_STEPS: usize = 2000;
const MOST_BYTES: usize = 24 << 20;

/// The most output that the page keeps of one step.
const MOST_PRINTED: usize = 16 << 10;

struct Recording<'a> {
    lines: &'a Lines<'a>,
    journal: &'a RefCell<Journal>,
    steps: Vec<Value>,
    /// The JSON of each frame and block that any step shows, with its number. Most last for long.
    boxes: HashMap<String, usize>,
    /// The instructions that steps start at.
    starts: Vec<Origin>,
    bytes: usize,
}

/// Runs a program, and gives its page unless it could not start.
pub(crate) fn run(program: &Program, options: &Options) -> (Outcome, Option<String>) {
    let lines = Lines::new(program.module());
    let journal = RefCell::new(Journal::new(Input::Standard));
    journal.borrow_mut().copy_of_output = Some(Vec::new());
    let mut host = Pass::new(&journal);
    let Some(mut stepper) = Stepper::start(program, options, &mut host, &lines) else {
        return (Outcome::too_large_to_start(), None);
    };
    let mut recording = Recording {
        lines: &lines,
        journal: &journal,
        steps: Vec::new(),
        boxes: HashMap::new(),
        starts: Vec::new(),
        bytes: 0,
    };
    let mut is_cut = false;
    while !stepper.has_ended() && !is_cut {
        is_cut = stepper.starts_line
            && (recording.steps.len() + 1 == MOST_STEPS || recording.bytes > MOST_BYTES);
        if stepper.starts_line && !is_cut {
            recording.add_step(&mut stepper);
        }
        if !is_cut {
            stepper.advance();
        }
    }
    recording.add_step(&mut stepper);

    let mut options = options.clone();
    if is_cut {
        options.max_steps = Some(stepper.machine.runtime.meter.steps());
        stepper.stop(Stop::StepLimit);
    }
    let mut outcome = Outcome::of(&mut stepper.machine, &options);
    if let Some(report) = outcome.report.as_mut().filter(|_| is_cut) {
        let steps = recording.steps.len();
        report.message =
            format!("the run was cut after {steps} steps, which is all that a page holds");
    }
    let page = recording.page(&outcome, is_cut, &options);
    (outcome, Some(page))
}

/// Text that keeps its lines and tabs, and shows other control bytes as escapes.
fn visible(bytes: &[u8]) -> String {
    let line = |line: &[u8]| {
        let cells = line
            .strip_suffix(b"\r")
            .unwrap_or(line)
            .split(|&byte| byte == b'\t');
        cells.map(printable).collect::<Vec<_>>().join("\t")
    };
    bytes
        .split(|&byte| byte == b'\n')
        .map(line)
        .collect::<Vec<_>>()
        .join("\n")
}

impl Recording<'_> {
    fn number(&mut self, content: Value) -> usize {
        let (content, next) = (content.to_string(), self.boxes.len());
        let is_new = !self.boxes.contains_key(&content);
        self.bytes += if is_new { content.len() } else { 8 };
        *self.boxes.entry(content).or_insert(next)
    }

    /// What the program has written since the last step. A character's first bytes wait for the rest.
    fn printed(&mut self, has_ended: bool) -> String {
        let mut journal = self.journal.borrow_mut();
        let pending = journal.copy_of_output.get_or_insert_default();
        let unfinished = pending
            .utf8_chunks()
            .last()
            .map_or(0, |chunk| chunk.invalid().len());
        let rest = pending.split_off(pending.len() - if has_ended { 0 } else { unfinished });
        let new = std::mem::replace(pending, rest);
        let mut text = visible(&new[..new.len().min(MOST_PRINTED)]);
        if new.len() > MOST_PRINTED {
            text += &format!("[{} more bytes]\n", new.len() - MOST_PRINTED);
        }
        self.bytes += text.len();
        text
    }

    fn add_step(&mut self, stepper: &mut Stepper<'_>) {
        stepper.flush();
        let picture = Picture::of(stepper);
        let at = stepper.activations().next();
        self.starts.extend(at.map(|at| at.call.origin));
        let place = at.map(|at| {
            json!({
                "function": at.call.origin.function,
                "instruction": at.call.origin.instruction,
                "file": at.line.map(|line| line.file),
                "line": at.line.map(|line| line.number),
            })
        });
        let mut numbers = |boxes: Vec<Value>| -> Vec<usize> {
            boxes
                .into_iter()
                .map(|content| self.number(content))
                .collect()
        };
        let (frames, blocks) = (numbers(picture.frames), numbers(picture.blocks));
        let step = json!({
            "place": place,
            "frames": frames,
            "blocks": blocks,
            "hiddenBlocks": picture.hidden_blocks,
            "printed": self.printed(stepper.has_ended()),
        });
        self.steps.push(step);
    }

    /// For each function that a step is in, the text and line of each instruction.
    fn code(&self) -> BTreeMap<String, Value> {
        let (module, mut code) = (self.lines.module, BTreeMap::new());
        let notation = Notation::new(module);
        for &Origin { function, .. } in &self.starts {
            let row = |instruction| {
                let line = self.lines.of(Origin {
                    function,
                    instruction,
                });
                let text = notation.instruction(function, instruction).to_string();
                json!({ "text": text, "line": line.map(|line| line.number) })
            };
            let count = module.functions[function as usize].code.len() as u32;
            code.entry(function.to_string())
                .or_insert_with(|| (0..count).map(row).collect());
        }
        code
    }

    fn page(self, outcome: &Outcome, is_cut: bool, options: &Options) -> String {
        let lines = self.lines;
        let files = lines.files().map(|file| {
            let texts = (1..).map_while(|number| lines.text(Line { file, number }));
            json!({ "name": lines.file_name(file), "lines": texts.collect::<Vec<_>>() })
        });
        let (kind, text) = match &outcome.report {
            None => (
                "finished",
                format!("The program ended with status {}.", outcome.status),
            ),
            Some(report) => {
                let name = report.exception.as_ref().map(|name| format!("{name}: "));
                let text = name.unwrap_or_default() + &report.message;
                (if is_cut { "cut" } else { "fault" }, plain(&text))
            }
        };
        let program = std::path::Path::new(options.arguments.first().map_or("", String::as_str));
        let run = json!({
            "title": plain(&program.file_name().unwrap_or_default().to_string_lossy()),
            "files": files.collect::<Vec<_>>(),
            "code": self.code(),
            "isOptimised": lines.is_optimised(),
            "ending": { "kind": kind, "text": text },
            "steps": self.steps,
        });
        let mut boxes: Vec<(String, usize)> = self.boxes.into_iter().collect();
        boxes.sort_unstable_by_key(|&(_, number)| number);
        let boxes: Vec<String> = boxes.into_iter().map(|(content, _)| content).collect();
        // With no `<` in it, nothing in the data can end its element.
        let data =
            format!(r#"{{"run":{run},"boxes":[{}]}}"#, boxes.join(",")).replace('<', r"\u003c");
        format!(
            "{}<style>\n{}</style>\n<script id=\"data\" type=\"application/json\">{data}</script>\n<script type=\"module\">\n{}</script>\n",
            include_str!("../../../page/page.html"),
            include_str!("../../../page/page.css"),
            include_str!("../../../page/page.js"),
        )
    }
}
