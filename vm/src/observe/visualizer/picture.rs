//! The frames and heap blocks of one moment, as the page's data.

use std::collections::{BTreeSet, VecDeque};

use serde_json::{Value, json};

use crate::memory::{BlockFacts, Kind, Tag};
use crate::observe::lines::plain;
use crate::observe::shape::{Aim, Extent, Form, Group, GroupKind, Pointer, Shape};
use crate::observe::stepper::{Activation, Stepper};
use crate::observe::values::Found;
use crate::trap::counted;

const EXTENT: Extent = Extent {
    parts: 200,
    elements: 40,
    text_bytes: 60,
    follows_references: false,
};

/// How many calls are drawn at the inner end of the stack, and at the outer.
const INNER_CALLS: usize = 16;
const OUTER_CALLS: usize = 4;

const MOST_BLOCKS: usize = 100;

pub(super) struct Picture {
    /// The globals, then the calls from the outermost on.
    pub frames: Vec<Value>,
    pub blocks: Vec<Value>,
    pub hidden_blocks: usize,
}

struct Painter<'s, 'a> {
    stepper: &'s Stepper<'a>,
    /// The blocks that something drawn points to.
    reached: BTreeSet<Tag>,
    /// Those of them that are yet to be drawn, each with the type that its pointer expects.
    waiting: VecDeque<(Tag, Option<u32>)>,
}

impl Picture {
    pub fn of(stepper: &Stepper<'_>) -> Self {
        let mut painter = Painter {
            stepper,
            reached: BTreeSet::new(),
            waiting: VecDeque::new(),
        };
        let (frames, shows_all_calls) = painter.frames();
        let mut blocks = Vec::new();
        painter.draw_waiting(&mut blocks, "live");
        // What was left out may hold pointers, so only a whole picture can call a block lost.
        let is_whole = shows_all_calls
            && painter.waiting.is_empty()
            && !stepper.lines.is_optimised()
            && !stepper.lines.are_missing();
        for tag in stepper.tags() {
            let block = stepper.memory().blocks.facts(tag);
            if block.is_some_and(|block| painter.is_owed(block)) && painter.reached.insert(tag) {
                painter.waiting.push_back((tag, None));
            }
        }
        painter.draw_waiting(&mut blocks, if is_whole { "unreached" } else { "live" });
        Picture {
            frames,
            blocks,
            hidden_blocks: painter.waiting.len(),
        }
    }
}

impl<'a> Painter<'_, 'a> {
    /// Whether the program itself made a block, and has yet to free it.
    fn is_owed(&self, block: BlockFacts) -> bool {
        let (lines, code) = (self.stepper.lines, &self.stepper.machine.code);
        block.kind == Kind::Heap
            && block.ended_at.is_none()
            && (lines.are_missing() || lines.of(code.origin(block.made_at)).is_some())
    }

    /// Also says whether every call is among them.
    fn frames(&mut self) -> (Vec<Value>, bool) {
        let stepper = self.stepper;
        let globals = self.variables(stepper.globals());
        let mut frames = Vec::new();
        if !globals.is_empty() {
            frames.push(json!({ "key": "globals", "title": "globals", "state": "globals", "parts": globals }));
        }
        let calls: Vec<Activation<'_>> = stepper.activations().collect();
        let left_out = INNER_CALLS..calls.len().saturating_sub(OUTER_CALLS);
        for (depth, &at) in calls.iter().enumerate().rev() {
            if !left_out.contains(&depth) {
                frames.push(self.frame(at, depth == 0));
            } else if depth == left_out.start {
                let title = counted(left_out.len() as u64, "more call");
                frames.push(json!({ "key": "gap", "title": title, "state": "gap", "parts": [] }));
            }
        }
        (frames, left_out.is_empty())
    }

    fn frame(&mut self, at: Activation<'_>, is_innermost: bool) -> Value {
        let stepper = self.stepper;
        let variables = stepper.variables(at.call).filter(|_| !at.is_inlined);
        let mut parts =
            self.variables(variables.map(|(variable, value)| (variable.name.as_str(), value)));
        if stepper.lines.are_missing() {
            let function = &stepper.machine.module.functions[at.call.origin.function as usize];
            parts.extend(
                (0..function.registers)
                    .take(EXTENT.parts)
                    .filter_map(|number| {
                        let word = stepper.register(at.call, epsilon_bytecode::Register(number))?;
                        Some(json!({ "label": format!("r{number}"), "text": stepper.guess(word) }))
                    }),
            );
        }
        json!({
            "key": format!("call {} {}", at.call.id, at.is_inlined),
            "title": plain(at.function),
            "note": at.line.filter(|_| !is_innermost).map(|line| format!("line {}", line.number)),
            "state": if is_innermost { "current" } else { "caller" },
            "parts": parts,
        })
    }

    fn variables(&mut self, variables: impl Iterator<Item = (&'a str, Found)>) -> Vec<Value> {
        let part = |(name, value): (&str, Found)| {
            let type_name = value
                .as_ref()
                .ok()
                .map(|datum| plain(&self.stepper.ty(datum.ty).name));
            let mut part = self.part(plain(name), self.stepper.shaper(EXTENT).of(value));
            part["type"] = type_name.into();
            part
        };
        variables.take(EXTENT.parts).map(part).collect()
    }

    fn part(&mut self, label: String, shape: Shape) -> Value {
        let mut part = match shape.form {
            Form::Text(text) => json!({ "text": text }),
            Form::Pointer(pointer) => self.pointer(&pointer),
            Form::Group(group) => self.group(group),
        };
        part["label"] = label.into();
        if let Some(address) = shape.address {
            part["address"] = address.into();
        }
        part
    }

    fn group(&mut self, group: Group) -> Value {
        let parts = group.parts.into_iter().map(|part| {
            let mut drawn = self.part(part.label, part.shape);
            if let Some(owner) = part.inherited_from {
                drawn["from"] = plain(&self.stepper.ty(owner).name).into();
            }
            drawn
        });
        json!({
            "parts": parts.collect::<Vec<_>>(),
            "title": group.type_name,
            "isArray": group.kind == GroupKind::Array,
            "omitted": group.omitted,
        })
    }

    fn pointer(&mut self, pointer: &Pointer) -> Value {
        let (stepper, tag) = (self.stepper, Tag::of(pointer.word));
        let aim = match pointer.aim {
            Aim::Null => "NULL",
            Aim::Valid => "valid",
            Aim::Dangling => "dangling",
            Aim::OutOfBounds => "out of bounds",
            Aim::Invalid => "invalid",
        };
        let kind = stepper.memory().blocks.facts(tag).map(|block| block.kind);
        let is_drawn = matches!(
            kind,
            Some(Kind::Heap | Kind::Managed | Kind::Text | Kind::Constant)
        );
        if is_drawn && self.reached.insert(tag) {
            self.waiting.push_back((tag, Some(pointer.target)));
        }
        json!({ "pointer": {
            "aim": aim,
            "address": pointer.word as u32,
            "type": plain(&stepper.ty(pointer.target).name),
            "block": is_drawn.then(|| format!("block {}", tag.0)),
        }})
    }

    fn draw_waiting(&mut self, blocks: &mut Vec<Value>, state: &str) {
        while blocks.len() < MOST_BLOCKS
            && let Some((tag, expected)) = self.waiting.pop_front()
        {
            blocks.extend(self.block(tag, expected, state));
        }
    }

    fn block(&mut self, tag: Tag, expected: Option<u32>, state: &str) -> Option<Value> {
        let (stepper, memory) = (self.stepper, self.stepper.memory());
        let facts = memory.blocks.facts(tag)?;
        let pointer = tag.with(facts.start);
        let ty = stepper.machine.element_type(pointer).or(expected);
        let ty = ty.filter(|&ty| (1..=facts.size).contains(&stepper.ty(ty).size));
        let title = match ty.map(|ty| stepper.ty(ty)) {
            Some(ty) if facts.size / ty.size > 1 => {
                format!("{}[{}]", plain(&ty.name), facts.size / ty.size)
            }
            Some(ty) => plain(&ty.name),
            None => counted(facts.size, "byte"),
        };
        let mut block = json!({ "title": title, "parts": [] });
        let mut shaper = stepper.shaper(EXTENT);
        if let Some(site) = facts.ended_at {
            let line = stepper.lines.of(stepper.machine.code.origin(site));
            block["note"] = line
                .map_or("deleted".to_owned(), |line| {
                    format!("deleted at line {}", line.number)
                })
                .into();
        } else if matches!(facts.kind, Kind::Text | Kind::Constant) {
            let text = shaper.text(memory.text_at(pointer, usize::MAX).unwrap_or_default());
            block = json!({ "title": "read-only text", "parts": [{ "label": "", "text": text }] });
        } else if let Some(first) = ty.and_then(|ty| stepper.at_pointer(pointer, 0, ty).ok()) {
            let form = match stepper.elements_after(pointer, first.ty) {
                1 => shaper.of(Ok(first)).form,
                count => shaper.row(first, count),
            };
            match form {
                Form::Group(group) => block = self.group(group),
                form => {
                    block["parts"] = json!([self.part(
                        String::new(),
                        Shape {
                            address: None,
                            form
                        }
                    )])
                }
            }
        }
        block["key"] = format!("block {}", tag.0).into();
        block["address"] = facts.start.into();
        block["state"] = if facts.ended_at.is_some() {
            "deleted"
        } else {
            state
        }
        .into();
        Some(block)
    }
}
