//! Replaces calls by the bodies of their callees. Call stacks still show those calls.

use super::survey::{Body, Survey};
use crate::backend::ir::{
    Block, BlockId, ENTRY, Edge, Function, Handler, Inlined, Inst, Kind, Reg, Region, RegionId,
    Register, Site, SiteId, Slot, SlotId, Value,
};
use crate::tree::FunctionId;

/// The heaviest callee that is inlined: anywhere; where it may run often; in a loop of the
/// caller's own; and where this is its only call.
const TINY: usize = 3;
const SMALL: usize = 16;
const IN_LOOP: usize = 40;
const ONLY_CALL: usize = 400;
/// The heaviest function that is inlined into itself.
const RECURSIVE: usize = 12;
/// The most bytes of slots that are taken into a frame: one that recursion repeats, and any other.
const STACKED_MEMORY: u64 = 64;
const MEMORY: u64 = 1 << 16;
/// A caller may gain its own weight and so much more.
const GROWTH: usize = 1_000;
/// A callee with more inlined calls or regions than this is left alone, which keeps a long chain
/// of calls from being copied over and over.
const TABLE_ENTRIES: usize = 48;

pub(super) struct Inliner<'s> {
    caller: FunctionId,
    survey: &'s Survey,
    budget: usize,
}

impl<'s> Inliner<'s> {
    pub fn new(function: &Function, caller: FunctionId, survey: &'s Survey) -> Self {
        let size: usize = function.blocks.iter().map(|block| block.insts.len()).sum();
        Inliner {
            caller,
            survey,
            budget: size + GROWTH,
        }
    }

    /// Says whether it inlined anything.
    pub fn run(
        &mut self,
        function: &mut Function,
        has_loops: bool,
        bodies: &[Option<Function>],
    ) -> bool {
        if !function
            .insts()
            .any(|inst| matches!(inst.kind, Kind::Call(_)))
        {
            return false;
        }
        let mut named = vec![false; function.registers.len()];
        for inst in function
            .insts()
            .filter(|inst| matches!(inst.kind, Kind::Lea(_)))
        {
            named[inst.results[0].index()] = inst.args[0].block_size().is_some();
        }
        replace_calls(function, |call, callee, site| {
            let summary = self.survey.of(callee);
            let (body, code) = (summary.body?, bodies[callee.0 as usize].as_ref()?);
            let passes_address = call.reads().any(|reg| named[reg.index()]);
            let hot = site.in_loop || self.survey.of(self.caller).hot;
            // Once a callee is inlined, a variable that it reached by pointer may need no memory.
            let most = if summary.callers == 1 && (hot || (passes_address && body.has_loops)) {
                ONLY_CALL
            } else if site.in_loop && !body.has_loops {
                IN_LOOP
            } else if hot || (passes_address && has_loops) {
                SMALL
            } else {
                TINY
            };
            let wanted = !summary.recursive && body.weight <= most && self.has_room(&body);
            (wanted && can_inline(code, &body, site)).then(|| {
                self.budget -= body.weight.saturating_sub(1);
                code
            })
        })
    }

    fn has_room(&self, body: &Body) -> bool {
        let fits = match self.survey.of(self.caller).stacked {
            true => body.memory <= STACKED_MEMORY && body.weight <= IN_LOOP,
            false => body.memory <= MEMORY,
        };
        fits && body.weight <= self.budget
    }
}

fn can_inline(code: &Function, body: &Body, site: &Site) -> bool {
    // A call stack needs the position of the call to show the callee's frame.
    (site.span.is_some() || !body.has_positions)
        && code.inlined.len().max(code.regions.len()) <= TABLE_ENTRIES
}

/// Inlines one level of a small function's calls to itself, which halves the number of its calls.
pub(super) fn into_itself(function: &mut Function, id: FunctionId, survey: &Survey) -> bool {
    let summary = survey.of(id);
    let small = |body: &Body| body.weight <= RECURSIVE && body.memory == 0 && !body.has_loops;
    let Some(body) = summary.body.filter(|body| summary.recursive && small(body)) else {
        return false;
    };
    let code = function.clone();
    replace_calls(function, |_, callee, site| {
        (callee == id && can_inline(&code, &body, site)).then_some(&code)
    })
}

fn replace_calls<'c>(
    function: &mut Function,
    mut choose: impl FnMut(&Inst, FunctionId, &Site) -> Option<&'c Function>,
) -> bool {
    let mut changed = false;
    for id in (0..function.blocks.len() as u32).map(BlockId) {
        let chosen = function[id]
            .insts
            .iter()
            .enumerate()
            .filter_map(|(number, inst)| {
                let Kind::Call(callee) = inst.kind else {
                    return None;
                };
                Some((
                    number,
                    callee,
                    choose(inst, callee, &function.sites[inst.site.index()])?,
                ))
            });
        // From the last call to the first, so that each instruction is moved once.
        for (number, callee, code) in chosen.collect::<Vec<_>>().into_iter().rev() {
            let block = &mut function[id];
            let (insts, region) = (block.insts.split_off(number + 1), block.region);
            let call = std::mem::take(&mut block.insts[number]);
            let rest = Block {
                params: call.results.to_vec(),
                insts,
                exits: std::mem::take(&mut block.exits),
                region,
            };
            let after = function.add_block(rest);
            let target = Copier::new(function, code, callee, call.site).copy(region, after);
            let block = &mut function[id];
            block.insts[number] = Inst::new(Kind::Jump, &[], &[], call.site);
            block.exits.push(Edge {
                target,
                args: call.args.to_vec(),
            });
            changed = true;
        }
    }
    changed
}

/// Copies a callee, taking from its tables only what its code still uses.
struct Copier<'c> {
    function: &'c mut Function,
    code: &'c Function,
    callee: FunctionId,
    call: SiteId,
    /// The caller's entry for this call, and for each that the callee had inlined.
    frame: Option<u32>,
    frames: Vec<Option<u32>>,
    registers: Vec<Option<Reg>>,
    sites: Vec<Option<SiteId>>,
    /// For each of the callee's slots, its copy, or that of the nearest one around it.
    scopes: Vec<Option<SlotId>>,
}

impl<'c> Copier<'c> {
    fn new(
        function: &'c mut Function,
        code: &'c Function,
        callee: FunctionId,
        call: SiteId,
    ) -> Self {
        Copier {
            function,
            code,
            callee,
            call,
            frame: None,
            frames: vec![None; code.inlined.len()],
            registers: vec![None; code.registers.len()],
            sites: vec![None; code.sites.len()],
            scopes: Vec::new(),
        }
    }

    fn scope(&self, slot: Option<SlotId>) -> Option<SlotId> {
        slot.map_or(self.function.sites[self.call.index()].scope, |slot| {
            self.scopes[slot.index()]
        })
    }

    fn slot(&self, slot: SlotId) -> SlotId {
        self.scopes[slot.index()].expect("a slot that code uses is copied")
    }

    fn reg(&mut self, reg: Reg) -> Reg {
        let cell = self.code.is_cell(reg);
        *self.registers[reg.index()].get_or_insert_with(|| {
            self.function.add_reg(Register {
                variable: None,
                cell,
            })
        })
    }

    fn frame(&mut self, inlined: Option<u32>) -> u32 {
        let known = inlined.map_or(self.frame, |number| self.frames[number as usize]);
        known.unwrap_or_else(|| {
            let entry = match inlined.map(|number| self.code.inlined[number as usize]) {
                Some(inner) => Inlined {
                    call: self.site(inner.call),
                    ..inner
                },
                None => Inlined {
                    callee: self.callee,
                    call: self.call,
                },
            };
            self.function.inlined.push(entry);
            let new = self.function.inlined.len() as u32 - 1;
            *inlined.map_or(&mut self.frame, |number| &mut self.frames[number as usize]) =
                Some(new);
            new
        })
    }

    fn site(&mut self, id: SiteId) -> SiteId {
        if let Some(known) = self.sites[id.index()] {
            return known;
        }
        let (inner, mut site) = (
            self.code.sites[id.index()],
            self.function.sites[self.call.index()],
        );
        site.scope = self.scope(inner.scope);
        site.in_loop |= inner.in_loop;
        // Code with no position of its own is placed at the call.
        if inner.span.is_some() {
            (site.span, site.inlined) = (inner.span, Some(self.frame(inner.inlined)));
        }
        self.function.sites.push(site);
        *self.sites[id.index()].insert(SiteId(self.function.sites.len() as u32 - 1))
    }

    fn copy_slots(&mut self) {
        for (slot, used) in self.code.slots.iter().zip(self.code.used_slots()) {
            let parent = self.scope(slot.parent);
            let copy = SlotId(self.function.slots.len() as u32);
            self.function
                .slots
                .extend(used.then_some(Slot { parent, ..*slot }));
            self.scopes.push(if used { Some(copy) } else { parent });
        }
    }

    /// Gives the copy of the callee's entry. Its returns go to `after`.
    fn copy(mut self, outer: Option<RegionId>, after: BlockId) -> BlockId {
        let code = self.code;
        self.copy_slots();
        // The landings that are gone share one empty block.
        let gone = (!code.regions.is_empty()).then(|| self.function.add_block(Block::default()));
        let mut copies = (self.function.blocks.len() as u32..).map(BlockId);
        let place = |block: &Block| {
            if block.insts.is_empty() {
                gone
            } else {
                copies.next()
            }
        };
        let blocks: Vec<_> = code
            .blocks
            .iter()
            .map(place)
            .map(Option::unwrap_or_default)
            .collect();
        let first_region = self.function.regions.len() as u32;
        let region =
            |inner: Option<RegionId>| inner.map(|id| RegionId(first_region + id.0)).or(outer);
        for inner in &code.regions {
            let handler = match inner.handler {
                Handler::Catch(ty, landing) => Handler::Catch(ty, blocks[landing.index()]),
                Handler::Cleanup(landing) => Handler::Cleanup(blocks[landing.index()]),
                Handler::Terminate => Handler::Terminate,
            };
            let (parent, scope) = (region(inner.parent), self.scope(inner.scope));
            self.function.regions.push(Region {
                parent,
                handler,
                scope,
            });
        }
        for original in code.blocks.iter().filter(|block| !block.insts.is_empty()) {
            let mut block = original.clone();
            block.region = region(block.region);
            block
                .params
                .iter_mut()
                .for_each(|reg| *reg = self.reg(*reg));
            block
                .exits
                .iter_mut()
                .for_each(|edge| edge.target = blocks[edge.target.index()]);
            block.for_each_value(|value| match value {
                Value::Reg(reg) => *reg = self.reg(*reg),
                Value::Slot(slot, _) => *slot = self.slot(*slot),
                _ => {}
            });
            for inst in &mut block.insts {
                inst.site = self.site(inst.site);
                inst.results
                    .iter_mut()
                    .for_each(|reg| *reg = self.reg(*reg));
                match &mut inst.kind {
                    Kind::Enter(slot) | Kind::Leave(slot) => *slot = self.slot(*slot),
                    Kind::Return => {
                        block.exits.push(Edge {
                            target: after,
                            args: inst.args.to_vec(),
                        });
                        inst.become_(Kind::Jump, &[]);
                    }
                    _ => {}
                }
            }
            self.function.add_block(block);
        }
        blocks[ENTRY.index()]
    }
}
