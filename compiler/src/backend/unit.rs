//! What all stages know about the whole program.

use std::rc::Rc;

use epsilon_bytecode::Op;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Options;
use super::ir::{TextId, Value};
use crate::source::{SourceMap, Span};
use crate::tree::{Function, FunctionId, GlobalId, Program, Scalar, TypeId, TypeKind, Types};

pub(super) struct Unit<'a> {
    pub program: &'a Program<'a>,
    pub sources: &'a SourceMap,
    pub options: Options,
    pub texts: Texts,
    /// The first bytes of each global when the program starts.
    pub data: Vec<Vec<u8>>,
}

/// Every string literal and block of constant data, each once.
#[derive(Default)]
pub(super) struct Texts {
    all: Vec<Rc<[u8]>>,
    ids: FxHashMap<Rc<[u8]>, TextId>,
}

/// A scalar inside a record or array.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf {
    pub offset: u32,
    pub scalar: Scalar,
}

pub(super) type Leaves = SmallVec<[Leaf; 8]>;

impl Texts {
    pub fn intern(&mut self, bytes: &[u8]) -> TextId {
        if let Some(&id) = self.ids.get(bytes) {
            return id;
        }
        let id = TextId(self.all.len() as u32);
        let shared: Rc<[u8]> = bytes.into();
        self.all.push(Rc::clone(&shared));
        self.ids.insert(shared, id);
        id
    }

    /// The bytes and a NUL after them, as the base of an address.
    pub fn base(&mut self, bytes: &[u8]) -> Value {
        Value::Bytes(self.intern(bytes), bytes.len() as u32 + 1)
    }

    pub fn bytes(&self, id: TextId) -> &[u8] {
        &self.all[id.index()]
    }
}

impl<'a> Unit<'a> {
    pub fn new(program: &'a Program<'a>, sources: &'a SourceMap, options: Options) -> Self {
        Unit {
            program,
            sources,
            options,
            texts: Texts::default(),
            data: vec![Vec::new(); program.globals.len()],
        }
    }

    pub fn types(&self) -> &'a Types {
        &self.program.types
    }

    pub fn function(&self, id: FunctionId) -> &'a Function<'a> {
        &self.program.functions[id.0 as usize]
    }

    pub fn global_base(&self, id: GlobalId) -> Value {
        let ty = self.program.globals[id.0 as usize].ty;
        Value::Global(id, self.types()[ty].size)
    }

    /// The span, if it is in a user's file.
    pub fn shown(&self, span: Span) -> Option<Span> {
        (span != Span::default() && !self.sources.file(span.file).is_library()).then_some(span)
    }

    pub fn has_class_id(&self, ty: TypeId) -> bool {
        (self.types()[ty].class.as_ref()).is_some_and(|class| class.has_id)
    }

    pub fn vtable(&self, class: TypeId) -> &'a [FunctionId] {
        (self.types()[class].class.as_ref()).map_or(&[], |class| &class.vtable)
    }

    /// The scalars that make up a value, by rising offset, unless there are more than `most`.
    pub fn leaves(&self, ty: TypeId, most: usize) -> Option<Leaves> {
        let mut leaves = Leaves::new();
        if self.types()[ty].size as usize > 8 * most {
            return None;
        }
        self.add_leaves(ty, 0, &mut leaves);
        (leaves.len() <= most).then_some(leaves)
    }

    fn add_leaves(&self, ty: TypeId, offset: u32, leaves: &mut Leaves) {
        let types = self.types();
        if let Some(scalar) = types.scalar(ty) {
            leaves.push(Leaf { offset, scalar });
        } else if let TypeKind::Array { element, length } = types[ty].kind {
            for number in 0..length {
                self.add_leaves(element, offset + number * types[element].size, leaves);
            }
        } else {
            match types.parent(ty) {
                Some(parent) => self.add_leaves(parent, offset, leaves),
                None if self.has_class_id(ty) => self.add_leaves(TypeId::INT, offset, leaves),
                None => {}
            }
            for field in &types[ty].fields {
                self.add_leaves(field.ty, offset + field.offset, leaves);
            }
        }
    }
}

/// The opcodes that load and store the scalar.
pub(super) fn access_ops(scalar: Scalar) -> (Op, Op) {
    match scalar {
        Scalar::Boolean | Scalar::U8 => (Op::LoadU8, Op::StoreU8),
        Scalar::I32 => (Op::LoadI32, Op::StoreI32),
        Scalar::I64 | Scalar::Pointer => (Op::LoadI64, Op::StoreI64),
        Scalar::F32 => (Op::LoadF32, Op::StoreF32),
        Scalar::F64 => (Op::LoadF64, Op::StoreF64),
    }
}

/// Does to `data` what the store does to memory. Bytes past the end of `data` count as zero.
pub(super) fn store_bytes(data: &mut Vec<u8>, offset: usize, store: Op, bits: u64) {
    let stored = match store {
        Op::StoreF32 => u64::from((f64::from_bits(bits) as f32).to_bits()),
        _ => bits,
    };
    let width = store.access_width().unwrap_or(0) as usize;
    write_bytes(data, offset, &stored.to_le_bytes()[..width]);
}

pub(super) fn write_bytes(data: &mut Vec<u8>, offset: usize, bytes: &[u8]) {
    let end = offset + bytes.len();
    data.resize(end.max(data.len()), 0);
    data[offset..end].copy_from_slice(bytes);
}

/// What the load gives from memory that holds `data` and then zeros.
pub(super) fn load_bytes(data: &[u8], offset: usize, load: Op) -> Value {
    let byte = |at| data.get(offset + at).copied().unwrap_or(0);
    let bits = u64::from_le_bytes(std::array::from_fn(byte));
    match load {
        Op::LoadU8 => Value::Int(i64::from(bits as u8)),
        Op::LoadI32 => Value::Int(i64::from(bits as i32)),
        Op::LoadF32 => Value::from_bits(f64::from(f32::from_bits(bits as u32)).to_bits(), true),
        _ => Value::from_bits(bits, load == Op::LoadF64),
    }
}
