//! Which accesses may touch the same bytes.
//!
//! A pointer never leaves the block that it came from, and only a block whose address is taken
//! can be reached by one. Types prove nothing, since any bytes may be read as any type.

use epsilon_bytecode::{Effect, Op};
use smallvec::SmallVec;

use super::survey::Survey;
use crate::backend::ir::{Address, BlockId, Cfg, Function, Inst, Kind, Loops, Value};
use crate::tree::TypeId;

/// A set of blocks. Each kind of block has some bits, and a block is hashed to one of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Area(u64);

impl Area {
    pub const NOTHING: Area = Area(0);
    const EXPOSED_GLOBALS: Area = Area(0x3ff);
    const EXPOSED_SLOTS: Area = Area(0x3ff << 10);
    const HEAP: Area = Area(0x7ff << 20);
    /// Stands for which blocks are alive.
    const LIVES: Area = Area(1 << 31);
    const PRIVATE_GLOBALS: Area = Area(0x3f_ffff << 32);
    const PRIVATE_SLOTS: Area = Area(0x3ff << 54);

    const POINTED_TO: Area = Area(Self::EXPOSED_GLOBALS.0 | Self::EXPOSED_SLOTS.0 | Self::HEAP.0);
    const FREED: Area = Area(Self::HEAP.0 | Self::LIVES.0);
    const SHARED: Area = Area(!Self::PRIVATE_SLOTS.0);

    fn member(self, number: u32) -> Area {
        Area(1 << (self.0.trailing_zeros() + number % self.0.count_ones()))
    }

    pub fn meets(self, other: Area) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOrAssign for Area {
    fn bitor_assign(&mut self, other: Area) {
        self.0 |= other.0;
    }
}

/// Some bytes of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Access {
    pub address: Address,
    pub width: u32,
    pub area: Area,
}

impl Access {
    /// Stands for whether the pointer's block is alive.
    pub fn life_of(pointer: Value) -> Access {
        Access {
            address: Address::at(pointer, 0),
            width: 1,
            area: Area::LIVES,
        }
    }

    /// A register that both addresses name must hold one value for both, unless it is an index
    /// that only one of them names.
    pub fn may_overlap(&self, other: &Access) -> bool {
        let (a, b) = (self.address, other.address);
        if !self.area.meets(other.area) {
            return false;
        }
        if a.base != b.base {
            return a.base.block_size().is_none() || b.base.block_size().is_none();
        }
        let distance = i64::from(b.mode.offset) - i64::from(a.mode.offset);
        let (mine, theirs) = (i64::from(self.width), i64::from(other.width));
        if (a.index, a.mode.scale) == (b.index, b.mode.scale) {
            return distance < mine && -distance < theirs;
        }
        // Different fields of an array's elements stay apart, whatever the indices are.
        let stride = i64::from(a.mode.scale.max(b.mode.scale));
        let same_stride = a.mode.scale == b.mode.scale || !a.is_indexed() || !b.is_indexed();
        !same_stride
            || distance.rem_euclid(stride) < mine
            || (-distance).rem_euclid(stride) < theirs
    }
}

/// The area of each base in one function.
pub(super) struct Areas<'s> {
    survey: &'s Survey,
    exposed: Vec<bool>,
    pointers: Vec<Area>,
}

impl<'s> Areas<'s> {
    /// Traces the pointers that are made in `blocks`, where each comes after its dominators.
    pub fn new(function: &Function, blocks: &[BlockId], survey: &'s Survey) -> Self {
        let mut areas = Areas {
            survey,
            exposed: function.exposed_slots(),
            pointers: Vec::new(),
        };
        let mut allocations = 0;
        for inst in blocks.iter().flat_map(|&id| &function[id].insts) {
            let area = match inst.kind {
                Kind::Lea(_) => areas.of(inst.args[0]),
                Kind::Move if !function.touches_cell(inst) => areas.of(inst.args[0]),
                Kind::New(..) => {
                    allocations += 1;
                    Area::HEAP.member(allocations)
                }
                _ => continue,
            };
            if area != Area::POINTED_TO {
                areas
                    .pointers
                    .resize(function.registers.len(), Area::POINTED_TO);
                areas.pointers[inst.results[0].index()] = area;
            }
        }
        areas
    }

    fn of(&self, base: Value) -> Area {
        match base {
            Value::Reg(reg) => self
                .pointers
                .get(reg.index())
                .copied()
                .unwrap_or(Area::POINTED_TO),
            Value::Global(id, _) if self.survey.global(id).exposed => {
                Area::EXPOSED_GLOBALS.member(id.0)
            }
            Value::Global(id, _) => Area::PRIVATE_GLOBALS.member(id.0),
            Value::Slot(id, _) if self.exposed[id.index()] => Area::EXPOSED_SLOTS.member(id.0),
            Value::Slot(id, _) => Area::PRIVATE_SLOTS.member(id.0),
            Value::Bytes(..) => Area::NOTHING,
            _ => Area::POINTED_TO,
        }
    }

    pub fn access(&self, mut address: Address, width: u32) -> Access {
        address.mode.safe = false;
        let area = self.of(address.base);
        Access {
            address,
            width,
            area,
        }
    }

    /// What a check looks at: the class id, or with none, only whether the block is alive.
    pub fn checked(&self, object: Address, class: TypeId) -> Access {
        let mut access = self.access(object, 4);
        if !self.survey.has_class_id(class) {
            access.area = Area::LIVES;
        }
        access
    }

    /// The bytes that the instruction stores to.
    pub fn stored(&self, inst: &Inst) -> Option<Access> {
        Some(self.access(inst.target()?, inst.kind.width()))
    }

    /// What the instruction may change in any other way.
    pub fn disturbed(&self, inst: &Inst) -> Area {
        match inst.kind {
            Kind::Enter(slot) | Kind::Leave(slot) => {
                let area = self.of(Value::Slot(slot, 0));
                Area(
                    area.0
                        | if self.exposed[slot.index()] {
                            Area::LIVES.0
                        } else {
                            0
                        },
                )
            }
            Kind::Release(Op::Free) => Area::FREED,
            Kind::Release(_) | Kind::CallVirtual(..) => Area::SHARED,
            Kind::Call(callee) => self
                .survey
                .of(callee)
                .body
                .map_or(Area::SHARED, |body| body.writes),
            Kind::Native(native) if native.effect() == Effect::Writes => {
                Area(Area::POINTED_TO.0 | Area::LIVES.0)
            }
            _ => Area::NOTHING,
        }
    }

    /// What the instruction may change of the blocks that existed before the function was called.
    pub fn written_for_caller(&self, inst: &Inst) -> Area {
        let globals = Area(Area::EXPOSED_GLOBALS.0 | Area::PRIVATE_GLOBALS.0);
        match (inst.kind, self.stored(inst)) {
            (Kind::Enter(_) | Kind::Leave(_), _) => Area::NOTHING,
            (_, Some(stored)) if stored.area.meets(globals) => stored.area,
            _ => self.disturbed(inst),
        }
    }

    /// What each loop may change.
    pub fn written_by_loops(&self, function: &Function, cfg: &Cfg, loops: &Loops) -> Vec<Writes> {
        let mut all = vec![Writes::default(); loops.all.len()];
        for &block in cfg.order.iter().filter(|_| cfg.has_loops) {
            let Some(id) = loops.around(block) else {
                continue;
            };
            for inst in &function[block].insts {
                all[id].area |= self.disturbed(inst);
                self.stored(inst)
                    .into_iter()
                    .for_each(|access| all[id].add(access));
            }
        }
        for id in (0..all.len()).rev() {
            if let Some(parent) = loops.all[id].parent {
                let inner = all[id].clone();
                all[parent].area |= inner.area;
                inner
                    .stores
                    .into_iter()
                    .for_each(|access| all[parent].add(access));
            }
        }
        all
    }
}

/// Some stores exactly, and the area of everything else.
#[derive(Clone, Default)]
pub(super) struct Writes {
    area: Area,
    stores: SmallVec<[Access; 2]>,
}

impl Writes {
    const MOST_STORES: usize = 16;

    fn add(&mut self, access: Access) {
        if self.stores.len() == Self::MOST_STORES {
            self.area |= access.area;
        } else if !self.stores.contains(&access) {
            self.stores.push(access);
        }
    }

    /// The registers of the access must be set outside the loop.
    pub fn may_change(&self, access: &Access) -> bool {
        self.area.meets(access.area) || self.stores.iter().any(|store| store.may_overlap(access))
    }
}
