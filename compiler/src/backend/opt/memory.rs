//! Redundant loads and checks: what is known about memory at one point of a function.

use epsilon_bytecode::Op;

use super::alias::{Access, Area, Areas, Writes};
use crate::backend::Unit;
use crate::backend::ir::{Address, Inst, Kind, Value};
use crate::tree::TypeId;

/// Older facts are forgotten, which keeps the time linear.
const MOST_FACTS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    /// This load gives this value.
    Holds(Op, Value),
    /// This check passes.
    Passes(Op, TypeId),
    /// A heap block of so many bytes starts here.
    Spans(u32),
}

#[derive(Clone, Default)]
pub(super) struct Known {
    facts: Vec<(Access, Claim)>,
}

pub(super) fn matching_load(store: Op) -> Op {
    match store {
        Op::StoreU8 => Op::LoadU8,
        Op::StoreI32 => Op::LoadI32,
        Op::StoreF32 => Op::LoadF32,
        Op::StoreF64 => Op::LoadF64,
        _ => Op::LoadI64,
    }
}

impl Known {
    fn add(&mut self, access: Access, claim: Claim) {
        if self.facts.len() == MOST_FACTS {
            self.facts.remove(0);
        }
        self.facts.push((access, claim));
    }

    fn claims(&self, address: Address) -> impl Iterator<Item = Claim> + '_ {
        let place = |at: Address| (at.base, at.index, at.mode.scale, at.mode.offset);
        let covers = move |known: Address| {
            place(known) == place(address) && [0, known.mode.limit].contains(&address.mode.limit)
        };
        (self.facts.iter().filter(move |fact| covers(fact.0.address))).map(|fact| fact.1)
    }

    /// What the load would give, if it is sure to succeed.
    pub fn loaded(&self, load: Op, address: Address) -> Option<Value> {
        self.claims(address).find_map(|claim| match claim {
            Claim::Holds(op, value) if op == load => Some(value),
            _ => None,
        })
    }

    /// The real class of the object.
    pub fn class_at(&self, object: Address) -> Option<TypeId> {
        match self.loaded(Op::LoadI32, object)? {
            Value::ClassId(class) => Some(class),
            _ => None,
        }
    }

    pub fn passes(&self, check: Op, class: TypeId, object: Address, unit: &Unit) -> bool {
        if !unit.has_class_id(class) {
            return object.is_readable(1) || self.claims(object).next().is_some();
        }
        let implied_by = |op: Op, known: TypeId| match check {
            Op::CheckExact => op == check && known == class,
            _ => unit.types().ancestry(known).any(|above| above == class),
        };
        self.claims(object).any(|claim| match claim {
            Claim::Passes(op, known) => implied_by(op, known),
            Claim::Holds(_, Value::ClassId(known)) => implied_by(Op::CheckExact, known),
            Claim::Holds(..) | Claim::Spans(_) => false,
        })
    }

    pub fn note_check(&mut self, access: Access, check: Op, class: TypeId) {
        self.add(access, Claim::Passes(check, class));
    }

    pub fn note_block(&mut self, pointer: Value, size: u32) {
        self.add(Access::life_of(pointer), Claim::Spans(size));
    }

    /// Whether the bytes lie in a heap block that is known to be alive.
    pub fn is_allocated(&self, address: Address, width: u32) -> bool {
        let end = u32::try_from(address.mode.offset)
            .ok()
            .filter(|_| !address.is_indexed());
        let fits = |claim| matches!((claim, end), (Claim::Spans(size), Some(start)) if start + width <= size);
        self.claims(Address::at(address.base, 0)).any(fits)
    }

    /// Takes in what the instruction changes and shows.
    pub fn step(&mut self, inst: &Inst, areas: &Areas) {
        if let Some(stored) = areas.stored(inst) {
            self.facts.retain(|fact| !fact.0.may_overlap(&stored));
            if let Kind::Store(op, _) = inst.kind {
                self.add(stored, Claim::Holds(matching_load(op), inst.args[2]));
            }
        } else if let (Kind::Load(op, _), Some(address)) = (inst.kind, inst.address(0)) {
            let claim = Claim::Holds(op, Value::Reg(inst.results[0]));
            self.add(areas.access(address, inst.kind.width()), claim);
        } else if !self.facts.is_empty() {
            let area = areas.disturbed(inst);
            if area != Area::NOTHING {
                self.facts.retain(|fact| !fact.0.area.meets(area));
            }
        }
    }

    /// Keeps what also holds on another path.
    pub fn meet(&mut self, other: &Known) {
        self.facts.retain(|fact| other.facts.contains(fact));
    }

    /// Keeps what holds on every turn of a loop.
    pub fn enter_loop(&mut self, writes: &Writes) {
        self.facts.retain(|fact| !writes.may_change(&fact.0));
    }
}
