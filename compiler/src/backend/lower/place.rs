//! Places: finding them, reading them and writing them.

use epsilon_bytecode::Op;
use smallvec::SmallVec;

use super::Lowerer;
use crate::backend::ir::{Address, Kind, Mode, Reg, Storage, Value};
use crate::backend::unit::access_ops;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, LocalId, Place, PlaceKind, Scalar, TypeId, TypeKind};

/// A place in memory whose operands are evaluated, but of which nothing is checked yet.
pub(super) struct Path {
    base: Value,
    /// The class that the object at `base` must be of, and no subclass.
    exactly: Option<(TypeId, Span)>,
    indices: SmallVec<[Index; 2]>,
    offset: i32,
    span: Span,
}

struct Index {
    value: Value,
    scale: u32,
    limit: u32,
    span: Span,
}

impl<'a> Lowerer<'a, '_> {
    fn storage(&mut self, local: LocalId) -> Storage {
        let known = self.locals[local.0 as usize].storage;
        // Only a scalar that the checker made is used with no declaration.
        known.unwrap_or_else(|| {
            let storage = Storage::Register(self.function.new_reg());
            self.locals[local.0 as usize].storage = Some(storage);
            storage
        })
    }

    /// The register that the place is, if it is one.
    pub(super) fn register(&mut self, place: &Place) -> Option<(LocalId, Reg)> {
        let PlaceKind::Local(local) = place.kind else {
            return None;
        };
        match self.storage(local) {
            Storage::Register(reg) => Some((local, reg)),
            _ => None,
        }
    }

    pub(super) fn local_place(&self, local: LocalId) -> Place<'a> {
        Place {
            kind: PlaceKind::Local(local),
            ty: self.local_type(local),
            span: self.span,
        }
    }

    fn local_base(&mut self, local: LocalId) -> Value {
        match self.storage(local) {
            Storage::Slot(slot) => self.function.slot_base(slot),
            Storage::Indirect(pointer) => Value::Reg(pointer),
            Storage::Register(reg) => {
                let needs = &mut self.locals[local.0 as usize].needs;
                self.misjudged |= !std::mem::replace(&mut needs.memory, true);
                Value::Reg(reg)
            }
        }
    }

    pub(super) fn path(&mut self, place: &Place<'a>) -> Path {
        let base = match place.kind {
            PlaceKind::Local(local) => self.local_base(local),
            PlaceKind::Global(global) => self.unit.global_base(global),
            PlaceKind::Deref(&Expr {
                kind:
                    ExprKind::CheckClass {
                        pointer,
                        class,
                        exact: true,
                    },
                span,
                ..
            }) => {
                return Path {
                    exactly: Some((class, span)),
                    ..Path::at(self.scalar(pointer), place.span)
                };
            }
            PlaceKind::Deref(pointer) => self.scalar(pointer),
            PlaceKind::Temporary(value) => self.temporary(value).base,
            PlaceKind::Offset { pointer, index } => {
                let start = Path::at(self.scalar(pointer), place.span);
                return self.indexed(start, index, 0, place);
            }
            PlaceKind::Element { array, index } => {
                let limit = match self.types[array.ty].kind {
                    TypeKind::Array { length, .. } => length,
                    _ => 0,
                };
                let start = self.path(array);
                return self.indexed(start, index, limit, place);
            }
            PlaceKind::Field { record, offset } => {
                let mut path = self.path(record);
                path.offset += offset as i32;
                path.span = place.span;
                return path;
            }
        };
        Path::at(base, place.span)
    }

    fn indexed(&mut self, mut path: Path, index: &Expr<'a>, limit: u32, place: &Place) -> Path {
        path.span = place.span;
        path.indices.push(Index {
            value: self.scalar(index),
            scale: self.types[place.ty].size,
            limit,
            span: place.span,
        });
        path
    }

    /// Brings a path down to one address, checking every index but the last.
    pub(super) fn resolve(&mut self, path: &Path) -> Address {
        /// Leaves room in the offset for the fields of any type.
        const FOLDED_OFFSETS: std::ops::Range<i32> = -(1 << 30)..1 << 30;
        if let Some((class, span)) = path.exactly {
            self.span = span;
            self.emit(Kind::Check(Op::CheckExact, class), &[], &[path.base]);
        }
        let mut address = Address::at(path.base, path.offset);
        for index in &path.indices {
            let mut next = Address {
                base: address.base,
                index: index.value,
                mode: Mode {
                    scale: index.scale,
                    limit: index.limit,
                    ..Mode::default()
                },
            };
            let bytes = next.without_constant_index().map(|at| at.mode.offset);
            let folded = bytes.and_then(|bytes| address.shifted(bytes.into()));
            if let Some(folded) = folded.filter(|at| FOLDED_OFFSETS.contains(&at.mode.offset)) {
                address = folded;
                continue;
            }
            next.mode.offset = std::mem::take(&mut address.mode.offset);
            if address.is_indexed() {
                next.base = self.pointer_to(address);
            }
            self.span = index.span;
            address = next;
        }
        self.span = path.span;
        address
    }

    pub(super) fn address(&mut self, place: &Place<'a>) -> Address {
        let path = self.path(place);
        self.resolve(&path)
    }

    pub(super) fn address_of(&mut self, place: &Place<'a>, checked: bool) -> Value {
        let mut path = self.path(place);
        if !checked {
            path.indices.iter_mut().for_each(|index| index.limit = 0);
        }
        let address = self.resolve(&path);
        self.pointer_to(address)
    }

    pub(super) fn pointer_to(&mut self, at: Address) -> Value {
        if at.mode == Mode::default() && at.base.block_size().is_none() {
            return at.base;
        }
        self.define(Kind::Lea(at.mode), &[at.base, at.index])
    }

    /// The address of an element of the array at `first`.
    pub(super) fn element(&mut self, first: Address, index: Value, element: TypeId) -> Address {
        let mut at = first;
        if first.is_indexed() {
            at = Address::at(self.pointer_to(first), 0);
        }
        at.index = index;
        at.mode.scale = self.types[element].size;
        at
    }

    /// The address of the part of a value that starts so many bytes into it.
    pub(super) fn part(&mut self, whole: Address, offset: u32) -> Address {
        (whole.shifted(offset.into()))
            .unwrap_or_else(|| Address::at(self.pointer_to(whole), offset as i32))
    }

    pub(super) fn scalar_of(&self, ty: TypeId) -> Scalar {
        self.types.scalar(ty).unwrap_or(Scalar::I64)
    }

    pub(super) fn load(&mut self, at: Address, scalar: Scalar) -> Value {
        self.define(
            Kind::Load(access_ops(scalar).0, at.mode),
            &[at.base, at.index],
        )
    }

    pub(super) fn store(&mut self, at: Address, scalar: Scalar, value: Value) {
        let kind = Kind::Store(access_ops(scalar).1, at.mode);
        self.emit(kind, &[], &[at.base, at.index, value]);
    }

    pub(super) fn copy(&mut self, to: Address, from: Address, size: u32) {
        let args = [to.base, to.index, from.base, from.index];
        self.emit(Kind::Copy(to.mode, from.mode, size), &[], &args);
    }

    pub(super) fn zero(&mut self, at: Address, size: u32) {
        self.emit(Kind::Zero(at.mode, size), &[], &[at.base, at.index]);
    }

    /// Faults unless all of a value is there to be read.
    pub(super) fn probe(&mut self, at: Address, size: u32) {
        self.load(at, Scalar::U8);
        let last = self.part(at, size - 1);
        self.load(last, Scalar::U8);
    }

    pub(super) fn read(&mut self, place: &Place<'a>) -> Value {
        let Some((local, reg)) = self.register(place) else {
            let at = self.address(place);
            return self.load(at, self.scalar_of(place.ty));
        };
        let local = &mut self.locals[local.0 as usize];
        local.read_in = self.expression;
        if local.needs.copied_reads {
            self.span = place.span;
            return self.define(Kind::Move, &[Value::Reg(reg)]);
        }
        Value::Reg(reg)
    }

    /// Writes a scalar that nothing else will use.
    pub(super) fn write(&mut self, place: &Place<'a>, value: Value) {
        match self.register(place) {
            Some((local, reg)) => {
                self.locals[local.0 as usize].assignments += 1;
                self.set(reg, value);
            }
            None => {
                let at = self.address(place);
                self.store(at, self.scalar_of(place.ty), value);
            }
        }
    }

    /// Notes that an expression inside another is about to assign the place.
    fn note_inner_write(&mut self, place: &Place) {
        if let Some((local, _)) = self.register(place) {
            let local = &mut self.locals[local.0 as usize];
            if local.read_in == self.expression && !local.needs.copied_reads {
                local.needs.copied_reads = true;
                self.misjudged = true;
            }
        }
    }

    /// Assigns a scalar. If `outermost`, no other operand is waiting. The result holds only if `is_used`.
    pub(super) fn assign(
        &mut self,
        place: &Place<'a>,
        value: &Expr<'a>,
        outermost: bool,
        is_used: bool,
    ) -> Value {
        let span = self.span;
        if self.register(place).is_none() {
            let path = self.path(place);
            let value = self.scalar(value);
            let at = self.resolve(&path);
            self.store(at, self.scalar_of(place.ty), value);
            return value;
        }
        if !outermost {
            self.note_inner_write(place);
        }
        let value = self.scalar(value);
        self.span = span;
        self.fresh = self.fresh.filter(|_| !is_used);
        self.write(place, value);
        value
    }

    /// Gives the old value and the new one, of which the first holds only if `keeps_old`.
    pub(super) fn update(
        &mut self,
        place: &Place<'a>,
        value: &Expr<'a>,
        keeps_old: bool,
        outermost: bool,
    ) -> (Value, Value) {
        let (span, scalar) = (self.span, self.scalar_of(place.ty));
        let at = self.register(place).is_none().then(|| self.address(place));
        if !outermost {
            self.note_inner_write(place);
        }
        let mut old = match at {
            Some(at) => self.load(at, scalar),
            None => self.read(place),
        };
        if keeps_old {
            old = self.snapshot(old);
        }
        let outer = std::mem::replace(&mut self.current, old);
        self.fresh = None;
        let new = self.scalar(value);
        (self.current, self.span) = (outer, span);
        self.fresh = self.fresh.filter(|_| outermost || keeps_old);
        match at {
            Some(at) => self.store(at, scalar, new),
            None => self.write(place, new),
        }
        (old, new)
    }

    /// Applies the steps of a conversion.
    pub(super) fn convert(&mut self, mut value: Value, steps: &[(Op, Option<i32>)]) -> Value {
        for &(op, second) in steps {
            value = match second {
                Some(second) => self.compute(op, value, Value::Int(second.into())),
                None => self.define(Kind::Compute(op), &[value]),
            };
        }
        value
    }
}

impl Path {
    /// Whether resolving it can fault, before any access.
    pub(super) fn checks_early(&self) -> bool {
        self.exactly.is_some()
            || self
                .indices
                .iter()
                .rev()
                .skip(1)
                .any(|index| index.limit != 0)
    }

    fn at(base: Value, span: Span) -> Path {
        Path {
            base,
            exactly: None,
            indices: SmallVec::new(),
            offset: 0,
            span,
        }
    }
}
