//! The frames and heap blocks of one moment, as the page's data.

use std::collections::{BTreeSet, VecDeque};

use serde_json::{Value, json};

use crate::memory::{BlockFacts, Kind, Tag};
use crate::observe::lines::plain;
use crate::observe::shape::{
    Aim, Extent, Form, Group, GroupKind, Pointer, PointerKind, Shape, array_name,
};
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
    /// Those of them that are yet to be drawn, each with the pointer that led to it.
    waiting: VecDeque<(Tag, Option<Pointer>)>,
    pointers_drawn: usize,
    may_have_omitted_pointers: bool,
}

impl Picture {
    pub fn of(stepper: &Stepper<'_>) -> Self {
        let mut painter = Painter {
            stepper,
            reached: BTreeSet::new(),
            waiting: VecDeque::new(),
            pointers_drawn: 0,
            may_have_omitted_pointers: false,
        };
        let (frames, shows_all_calls) = painter.frames();
        let mut blocks = Vec::new();
        painter.draw_waiting(&mut blocks, "live");
        // What was left out may hold pointers, so only a whole picture can call a block lost.
        let is_whole = shows_all_calls
            && painter.waiting.is_empty()
            && !painter.may_have_omitted_pointers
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
            Form::Pointer(pointer) => self.pointer(pointer),
            Form::Group(group) => self.group(group),
        };
        part["label"] = label.into();
        if let Some(address) = shape.address {
            part["address"] = address.into();
        }
        part
    }

    fn group(&mut self, group: Group) -> Value {
        let earlier_pointers = self.pointers_drawn;
        let parts = group.parts.into_iter().map(|part| {
            let mut drawn = self.part(part.label, part.shape);
            if let Some(owner) = part.inherited_from {
                drawn["from"] = plain(&self.stepper.ty(owner).name).into();
            }
            drawn
        });
        let parts: Vec<Value> = parts.collect();
        // The elements that are drawn tell what the others are like.
        let holds_only_data = group.kind != GroupKind::Record
            && !parts.is_empty()
            && self.pointers_drawn == earlier_pointers;
        self.may_have_omitted_pointers |= group.omitted > 0 && !holds_only_data;
        json!({
            "parts": parts,
            "title": group.type_name,
            "isArray": group.kind == GroupKind::Array,
            "omitted": group.omitted,
        })
    }

    fn pointer(&mut self, pointer: Pointer) -> Value {
        self.pointers_drawn += 1;
        let (stepper, tag) = (self.stepper, Tag::of(pointer.word));
        let aim = match pointer.aim {
            Aim::Null => pointer.kind.null(),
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
            self.waiting.push_back((tag, Some(pointer)));
        }
        json!({ "pointer": {
            "aim": aim,
            "address": pointer.word as u32,
            "type": plain(&stepper.ty(pointer.target).name),
            "isSequence": pointer.kind == PointerKind::Sequence,
            "block": is_drawn.then(|| format!("block {}", tag.0)),
        }})
    }

    fn draw_waiting(&mut self, blocks: &mut Vec<Value>, state: &str) {
        while blocks.len() < MOST_BLOCKS
            && let Some((tag, via)) = self.waiting.pop_front()
        {
            blocks.extend(self.block(tag, via, state));
        }
    }

    fn block(&mut self, tag: Tag, via: Option<Pointer>, state: &str) -> Option<Value> {
        let facts = self.stepper.memory().blocks.facts(tag)?;
        let mut block = self.contents(tag.with(facts.start), facts, via);
        block["key"] = format!("block {}", tag.0).into();
        block["address"] = facts.start.into();
        block["state"] = facts.ended_at.map_or(state, |_| "deleted").into();
        Some(block)
    }

    /// The title and parts of the block that `start` points to.
    fn contents(&mut self, start: u64, facts: BlockFacts, via: Option<Pointer>) -> Value {
        let (stepper, mut shaper) = (self.stepper, self.stepper.shaper(EXTENT));
        let is_sequence = via.is_some_and(|via| via.kind == PointerKind::Sequence);
        let ty = stepper.machine.element_type(start);
        let typed = ty.or(via.map(|via| via.target)).and_then(|ty| {
            let count = facts.size.checked_div(stepper.ty(ty).size)?;
            (is_sequence || count > 0).then_some((ty, count))
        });
        let title = match typed {
            Some((ty, 1)) if !is_sequence => plain(&stepper.ty(ty).name),
            Some((ty, count)) => array_name(&stepper.ty(ty).name, count),
            None => counted(facts.size, "byte"),
        };
        if let Some(site) = facts.ended_at {
            let line = stepper.lines.of(stepper.machine.code.origin(site));
            let place = line.map_or_else(String::new, |line| format!(" at line {}", line.number));
            return json!({ "title": title, "parts": [], "note": format!("deleted{place}") });
        }
        if matches!(facts.kind, Kind::Text | Kind::Constant) && !is_sequence {
            let text = shaper.text(
                stepper
                    .memory()
                    .text_at(start, usize::MAX)
                    .unwrap_or_default(),
            );
            return json!({ "title": "read-only text", "parts": [{ "label": "", "text": text }] });
        }
        let Some((ty, count)) = typed else {
            return json!({ "title": title, "parts": [] });
        };
        let text = shaper.sequence_text(start, ty).filter(|_| is_sequence);
        let form = match (text, stepper.at_pointer(start, 0, ty)) {
            (Some(text), _) => Form::Text(text),
            (None, Ok(first)) if is_sequence || count > 1 => shaper.row(first, count),
            (None, Ok(only)) => shaper.of(Ok(only)).form,
            (None, Err(_)) => return json!({ "title": title, "parts": [] }),
        };
        match form {
            Form::Group(group) => self.group(group),
            form => {
                let only = self.part(
                    String::new(),
                    Shape {
                        address: None,
                        form,
                    },
                );
                json!({ "title": title, "parts": [only] })
            }
        }
    }
}
