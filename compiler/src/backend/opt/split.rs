//! Keeps a small slot that no pointer reaches in registers, one for each of its scalars.

use epsilon_bytecode::Op;

use crate::backend::Unit;
use crate::backend::ir::{
    Address, Function, Inst, Kind, Reg, Register, SlotId, Storage, Value, VariableId,
};
use crate::backend::unit::{Leaf, Leaves, access_ops};
use crate::tree::Scalar;

const MOST_LEAVES: usize = 16;

/// For each slot, its scalars if it is to be split.
type Plans = Vec<Option<Leaves>>;

fn width(leaf: &Leaf) -> u32 {
    access_ops(leaf.scalar).0.access_width().unwrap_or(0)
}

fn slot_at(address: Address) -> Option<SlotId> {
    match address.base {
        Value::Slot(slot, _) => Some(slot),
        _ => None,
    }
}

/// The numbers of the leaves that make up what the instruction accesses, if whole leaves do.
fn covered(leaves: &[Leaf], address: Address, kind: Kind) -> Option<std::ops::Range<usize>> {
    if address.is_indexed() || !address.is_readable(kind.width()) {
        return None;
    }
    let (start, size) = (address.mode.offset as u32, kind.width());
    let first = leaves.partition_point(|leaf| leaf.offset + width(leaf) <= start);
    let end = leaves.partition_point(|leaf| leaf.offset < start + size);
    let (low, high) = (leaves.get(first..end)?.first()?, &leaves[end - 1]);
    let fits = match kind {
        // A register holds a `float` in another form than memory does.
        Kind::Load(op, _) | Kind::Store(op, _) => {
            (low.offset, width(low)) == (start, size)
                && (low.scalar == Scalar::F32) == matches!(op, Op::LoadF32 | Op::StoreF32)
        }
        Kind::Copy(..) | Kind::Zero(..) => {
            low.offset >= start && high.offset + width(high) <= start + size
        }
        _ => false,
    };
    fits.then_some(first..end)
}

fn plan(function: &Function, unit: &Unit) -> Plans {
    let mut plans: Plans = vec![None; function.slots.len()];
    for inst in function.insts() {
        if let Kind::Enter(slot) = inst.kind {
            plans[slot.index()] = unit.leaves(function.slots[slot.index()].ty, MOST_LEAVES);
        }
    }
    // The instructions that splitting saves. A copy to or from memory becomes one for each leaf.
    let mut gains = vec![1i64; plans.len()];
    for inst in function.insts() {
        let within_frame = inst.slots().count() == 2;
        for address in inst.addresses() {
            let Some(slot) = slot_at(address) else {
                continue;
            };
            let leaves = plans[slot.index()].as_ref();
            let reaches = |other: Address| other.shifted(inst.kind.width().into()).is_some();
            match leaves.and_then(|leaves| covered(leaves, address, inst.kind)) {
                Some(_) if !inst.addresses().all(reaches) => plans[slot.index()] = None,
                Some(range) if matches!(inst.kind, Kind::Copy(..)) && !within_frame => {
                    gains[slot.index()] += 3 - range.len() as i64;
                }
                Some(_) => gains[slot.index()] += 1,
                None => plans[slot.index()] = None,
            }
        }
    }
    for (plan, gain) in plans.iter_mut().zip(gains) {
        plan.take_if(|_| gain < 0);
    }
    plans
}

/// Leaves the new registers to be put into SSA form, and says whether there are any.
pub(super) fn run(function: &mut Function, unit: &Unit) -> bool {
    if function.slots.is_empty() {
        return false;
    }
    let mut plans = plan(function, unit);
    if plans.iter().all(Option::is_none) {
        return false;
    }
    // The two ends of a copy may divide its bytes differently, which a second look shows.
    if rewrite(function, |function, inst, out| {
        expand_copy(function, inst, &plans, out)
    }) {
        let again = plan(function, unit);
        for (plan, again) in plans.iter_mut().zip(again) {
            plan.take_if(|_| again.is_none());
        }
    }
    let mut first_regs = vec![0; plans.len()];
    for (first, plan) in first_regs.iter_mut().zip(&plans) {
        *first = function.registers.len();
        let leaves = plan.as_ref().map_or(0, Leaves::len);
        function
            .registers
            .resize(*first + leaves, Register::default());
    }
    for (id, variable) in (0..).zip(&function.variables) {
        if let Storage::Slot(slot) = variable.storage
            && plans[slot.index()].is_some()
            && unit
                .types()
                .scalar(function.slots[slot.index()].ty)
                .is_some()
        {
            function.registers[first_regs[slot.index()]].variable = Some(VariableId(id));
        }
    }
    rewrite(function, |_, inst, out| {
        let slot = match inst.kind {
            Kind::Enter(slot) | Kind::Leave(slot) => slot,
            _ => slot_at(inst.address(0)?)?,
        };
        let leaves = plans[slot.index()].as_ref()?;
        let range = inst
            .address(0)
            .map_or(Some(0..leaves.len()), |at| covered(leaves, at, inst.kind))?;
        let regs = range.map(|number| Reg((first_regs[slot.index()] + number) as u32));
        out.extend(regs.filter_map(|reg| match inst.kind {
            Kind::Load(..) => Some(Inst::copy(inst.results[0], Value::Reg(reg), inst.site)),
            Kind::Store(..) => Some(Inst::copy(reg, inst.args[2], inst.site)),
            Kind::Leave(_) => None,
            _ => Some(Inst::copy(reg, Value::ZERO, inst.site)),
        }));
        Some(())
    });
    true
}

/// Keeps each instruction for which `replace` gives nothing. Says whether any was replaced.
fn rewrite(
    function: &mut Function,
    mut replace: impl FnMut(&mut Function, &Inst, &mut Vec<Inst>) -> Option<()>,
) -> bool {
    let mut changed = false;
    for number in 0..function.blocks.len() {
        let insts = std::mem::take(&mut function.blocks[number].insts);
        let mut out = Vec::with_capacity(insts.len());
        for inst in insts {
            match replace(function, &inst, &mut out) {
                Some(()) => changed = true,
                None => out.push(inst),
            }
        }
        function.blocks[number].insts = out;
    }
    changed
}

/// Turns a copy to or from a slot that is to be split into loads and stores.
fn expand_copy(
    function: &mut Function,
    inst: &Inst,
    plans: &Plans,
    out: &mut Vec<Inst>,
) -> Option<()> {
    let (to, from) = (inst.address(0)?, inst.address(1)?);
    let (start, leaves) = [to, from].into_iter().find_map(|address| {
        let leaves = plans[slot_at(address)?.index()].as_ref()?;
        Some((
            address.mode.offset,
            &leaves[covered(leaves, address, inst.kind)?],
        ))
    })?;
    let part = |mut whole: Address, leaf: &Leaf| {
        whole.mode.offset += leaf.offset as i32 - start;
        whole
    };
    let mut stores = Vec::new();
    for leaf in leaves {
        let ((load, store), reg) = (access_ops(leaf.scalar), function.new_reg());
        out.push(Inst::load(load, reg, part(from, leaf), inst.site));
        stores.push(Inst::store(
            store,
            part(to, leaf),
            Value::Reg(reg),
            inst.site,
        ));
    }
    // The last goes first, so a target that is too short faults before anything is written.
    stores.rotate_right(1);
    out.append(&mut stores);
    Some(())
}
