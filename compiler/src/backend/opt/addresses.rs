//! Folds pointer arithmetic into the addresses that use it.

use epsilon_bytecode::Op;

use super::numbering::Numbering;
use crate::backend::ir::{Address, Inst, Kind, SiteId, Value};

/// A pointer that went below address 0 stays invalid, so a long step back is never folded.
const LONGEST_STEP_BACK: i32 = -256;
/// Offsets within which an index that wraps and one that does not are both outside any block.
const SMALL_OFFSETS: std::ops::Range<i32> = -(1 << 20)..1 << 20;

impl Numbering<'_, '_> {
    pub fn fold_addresses(&self, inst: &mut Inst) {
        for number in 0..2 {
            let Some(mut address) = inst.address(number) else {
                return;
            };
            address = address.without_constant_index().unwrap_or(address);
            address = self.through_sum(address).unwrap_or(address);
            while let Some(folded) = self.through_pointer(address, inst.site) {
                address = folded;
            }
            inst.set_address(number, address);
        }
    }

    /// The address that a pointer points to, as an access through it would have it.
    pub fn pointee(&self, pointer: Value, site: SiteId) -> Address {
        let direct = Address::at(pointer, 0);
        self.through_pointer(direct, site).unwrap_or(direct)
    }

    /// `[base + (i + c) * scale]` as `[base + i * scale + c * scale]`.
    fn through_sum(&self, address: Address) -> Option<Address> {
        let sum = self
            .definition(address.index)
            .filter(|_| address.mode.limit == 0)?;
        let wraps_harmlessly = sum.kind == Kind::Compute(Op::AddI32) && address.mode.scale > 1;
        if !wraps_harmlessly || self.is_carried(address.index) {
            return None;
        }
        let bytes = sum.args[1].int()?.checked_mul(address.mode.scale.into())?;
        let folded = Address {
            index: sum.args[0],
            ..address.shifted(bytes)?
        };
        let is_small = |at: Address| SMALL_OFFSETS.contains(&at.mode.offset);
        (is_small(address) && is_small(folded)).then_some(folded)
    }

    fn through_pointer(&self, outer: Address, site: SiteId) -> Option<Address> {
        let lea = self
            .definition(outer.base)
            .filter(|inst| matches!(inst.kind, Kind::Lea(_)))?;
        let (pointer, mut inner) = (lea.results[0], lea.address(0)?);
        if let Value::Slot(slot, _) = inner.base {
            // The `lea` dominates the access, so if the slot is alive, it is in the same life.
            let scope = self.function.sites[site.index()].scope?;
            self.slots
                .contains(slot.index(), scope.index())
                .then_some(())?;
        }
        let named = inner.base.block_size().is_some();
        if inner.mode.offset < LONGEST_STEP_BACK || (!named && self.is_carried(outer.base)) {
            return None;
        }
        if !inner.is_indexed() {
            let shifted = outer.shifted(inner.mode.offset.into())?;
            return Some(Address {
                base: inner.base,
                ..shifted
            });
        }
        let goes_away = inner.mode.limit == 0
            && self.infos[pointer.index()].uses == 1
            && self.is_defined_here(pointer);
        if outer.is_indexed() || !(named || goes_away) {
            return None;
        }
        // The `lea` has checked the limit, and stays to do so.
        (inner.mode.limit, inner.mode.safe) = (0, false);
        inner.shifted(outer.mode.offset.into())
    }
}
