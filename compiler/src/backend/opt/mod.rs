//! The optimiser. A fault still happens at the same point, after the same side effects.
//!
//! First every function that can run is simplified, callees before their callers, so that what is
//! inlined is already small. The passes over loops and the final ordering wait until a function
//! is known to go into the file.

mod addresses;
mod alias;
mod carry;
mod dead;
mod devirtualise;
mod fold;
mod hoist;
mod inline;
mod layout;
mod memory;
mod numbering;
mod peel;
mod ranges;
mod regroup;
mod schedule;
mod select;
mod split;
mod ssa;
mod strength;
mod survey;
mod threading;
mod tidy;
mod unroll;

use super::ir::{Cfg, Function, Kind, Loops};
use super::{Unit, check, lowered};
use crate::tree::FunctionId;
use survey::Survey;

/// Inlining a body can show more calls to inline, such as that of a parent's constructor.
const INLINING_ROUNDS: usize = 3;
/// Unrolling a loop can leave the one around it short enough too.
const UNROLLING_ROUNDS: usize = 3;
/// SSA form costs the square of this depth, so a function that passes it is left as it is.
const DEEPEST_REGION: usize = 300;

pub(super) struct Optimiser {
    bodies: Vec<Option<Function>>,
    survey: Survey,
}

/// One function on its way through the passes.
struct Pipeline<'p, 'a> {
    function: Function,
    /// Every pass leaves this up to date.
    cfg: Cfg,
    id: FunctionId,
    unit: &'p Unit<'a>,
    survey: &'p Survey,
}

impl Optimiser {
    pub fn new(unit: &mut Unit) -> Optimiser {
        let (mut survey, mut bodies, order) = survey::explore(unit);
        for id in order {
            let Some(function) = bodies[id.0 as usize].take_if(|body| !nests_too_deeply(body))
            else {
                continue;
            };
            let mut pipeline = Pipeline::new(function, id, unit, &survey);
            pipeline.simplify_and_inline(&bodies);
            let Pipeline { function, cfg, .. } = pipeline;
            survey.summarise(id, &function, &cfg);
            bodies[id.0 as usize] = Some(function);
        }
        Optimiser { bodies, survey }
    }

    /// The function, ready for registers.
    pub fn finish(&mut self, unit: &mut Unit, id: FunctionId) -> Function {
        // A vtable may list a method of a class that is never made.
        let Some(function) = self.bodies[id.0 as usize].take() else {
            return lowered(unit, id);
        };
        if !function.optimised {
            return function;
        }
        let mut pipeline = Pipeline::new(function, id, unit, &self.survey);
        pipeline.finish();
        pipeline.function
    }
}

impl<'p, 'a> Pipeline<'p, 'a> {
    fn new(function: Function, id: FunctionId, unit: &'p Unit<'a>, survey: &'p Survey) -> Self {
        Pipeline {
            cfg: Cfg::new(&function),
            function,
            id,
            unit,
            survey,
        }
    }

    fn check(&self, pass: &str) {
        check(&self.function, self.id, self.unit, pass);
    }

    /// Follows a pass that may have changed the graph, and passes on whether it did.
    fn reshaped(&mut self, pass: &str, changed: bool) -> bool {
        if changed {
            self.cfg = tidy::drop_unreachable(&mut self.function);
        }
        self.check(pass);
        changed
    }

    fn single_assignment(&mut self) {
        ssa::construct(&mut self.function, &self.cfg);
        self.check("SSA construction");
    }

    fn tidy(&mut self) {
        dead::remove(&mut self.function);
        self.check("dead code");
        if tidy::prune_regions(&mut self.function) {
            self.reshaped("pruning regions", true);
            dead::remove(&mut self.function);
        }
        let changed = tidy::join_blocks(&mut self.function, &self.cfg);
        self.reshaped("joining blocks", changed);
    }

    fn simplify(&mut self) {
        for _ in 0..3 {
            let outcome = numbering::run(
                &mut self.function,
                self.id,
                &self.cfg,
                self.unit,
                self.survey,
            );
            self.reshaped("numbering", outcome.reshaped);
            self.tidy();
            let threaded = threading::run(&mut self.function, &self.cfg);
            if self.reshaped("threading", threaded) {
                self.tidy();
            } else if !outcome.unsettled {
                break;
            }
        }
    }

    fn split_slots(&mut self) {
        // A pointer that was kept in one slot may be all that exposed another.
        for _ in 0..3 {
            if !split::run(&mut self.function, self.unit) {
                break;
            }
            self.single_assignment();
            self.simplify();
        }
    }

    fn simplify_and_inline(&mut self, bodies: &[Option<Function>]) {
        self.single_assignment();
        self.simplify();
        self.split_slots();
        let mut inliner = inline::Inliner::new(&self.function, self.id, self.survey);
        for _ in 0..INLINING_ROUNDS {
            let changed = inliner.run(&mut self.function, self.cfg.has_loops, bodies);
            if !self.reshaped("inlining", changed) {
                break;
            }
            self.simplify();
            self.split_slots();
        }
    }

    fn finish(&mut self) {
        let unrolled = inline::into_itself(&mut self.function, self.id, self.survey);
        if self.reshaped("inlining a recursive call", unrolled) {
            self.simplify();
        }
        self.unroll_loops();
        if self.cfg.has_loops {
            self.improve_loops();
        } else if self
            .function
            .insts()
            .any(|inst| inst.addresses().any(|at| at.is_indexed()))
        {
            self.use_ranges();
            self.tidy();
        }
        strength::mask_tested_remainders(&mut self.function);
        let selected = select::run(&mut self.function, &self.cfg);
        if self.reshaped("selects", selected) {
            self.tidy();
        }
        layout::run(&mut self.function, &self.cfg);
        schedule::run(&mut self.function);
        self.check("ordering");
    }

    fn use_ranges(&mut self) {
        let changed = ranges::run(&mut self.function, &self.cfg);
        self.reshaped("ranges", changed);
    }

    /// Follows a pass that has copied blocks.
    fn merge_copies(&mut self) {
        self.cfg = Cfg::new(&self.function);
        self.single_assignment();
        self.simplify();
    }

    fn unroll_loops(&mut self) {
        for _ in 0..UNROLLING_ROUNDS {
            let loops = Loops::new(&self.function, &self.cfg);
            if !unroll::run(&mut self.function, &self.cfg, &loops) {
                break;
            }
            self.merge_copies();
            // Constant indices may be all that a small array needs to live in registers.
            self.split_slots();
        }
    }

    fn improve_loops(&mut self) {
        let loops = Loops::new(&self.function, &self.cfg);
        regroup::run(&mut self.function, &self.cfg, &loops);
        self.check("regrouping");
        let mut may_peel = true;
        loop {
            self.use_ranges();
            dead::remove(&mut self.function);
            let added = hoist::add_preheaders(&mut self.function, &self.cfg);
            self.reshaped("preheaders", added);
            let loops = Loops::new(&self.function, &self.cfg);
            let held_back = hoist::run(&mut self.function, &self.cfg, &loops, self.survey);
            self.check("hoisting");
            if !(may_peel && peel::run(&mut self.function, &self.cfg, &loops, &held_back)) {
                strength::run(&mut self.function, &self.cfg, &loops);
                self.check("strength reduction");
                carry::run(&mut self.function, &self.cfg, self.survey);
                self.check("carrying");
                return self.simplify();
            }
            may_peel = false;
            self.merge_copies();
        }
    }
}

fn nests_too_deeply(function: &Function) -> bool {
    let mut depths: Vec<usize> = Vec::new();
    function.regions.iter().any(|region| {
        let depth = region.parent.map_or(1, |parent| depths[parent.index()] + 1);
        depths.push(depth);
        depth > DEEPEST_REGION
    })
}

/// Roughly how many instructions of the file the block takes.
fn weight(block: &super::ir::Block) -> usize {
    let counts = |kind| {
        !matches!(
            kind,
            Kind::Jump | Kind::Return | Kind::Landing | Kind::Leave(_)
        )
    };
    block.insts.iter().filter(|inst| counts(inst.kind)).count() + block.exits.len() / 4
}
