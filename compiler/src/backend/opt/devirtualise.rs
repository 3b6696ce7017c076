//! Calls a method directly where no subclass overrides it.

use epsilon_bytecode::Op;
use rustc_hash::FxHashSet;

use crate::backend::Unit;
use crate::backend::ir::{Function, Inst, Kind};
use crate::tree::TypeId;

/// Each class and slot for which some subclass has another method.
pub(super) struct Overrides(FxHashSet<(TypeId, u32)>);

impl Overrides {
    pub fn new(unit: &Unit) -> Overrides {
        let (types, mut overridden) = (unit.types(), FxHashSet::default());
        for class in types.ids() {
            let inherited = types
                .parent(class)
                .map_or(&[][..], |parent| unit.vtable(parent));
            let methods = (0..).zip(unit.vtable(class).iter().zip(inherited));
            for (slot, _) in methods.filter(|(_, (own, inherited))| own != inherited) {
                for above in types.ancestry(class).skip(1) {
                    if !overridden.insert((above, slot)) {
                        break;
                    }
                }
            }
        }
        Overrides(overridden)
    }

    pub fn make_calls_direct(&self, function: &mut Function, unit: &Unit) {
        let is_virtual = |inst: &Inst| matches!(inst.kind, Kind::CallVirtual(..));
        for block in &mut function.blocks {
            if !block.insts.iter().any(is_virtual) {
                continue;
            }
            for mut inst in std::mem::take(&mut block.insts) {
                if let Kind::CallVirtual(class, slot) = inst.kind
                    && !self.0.contains(&(class, slot))
                {
                    let check = Kind::Check(Op::Check, class);
                    block
                        .insts
                        .push(Inst::new(check, &[], &inst.args[..1], inst.site));
                    inst.kind = Kind::Call(unit.vtable(class)[slot as usize]);
                }
                block.insts.push(inst);
            }
        }
    }
}
