//! Values taken apart for showing, as text or as a picture.

use std::fmt;

use epsilon_bytecode::TypeKind;
use epsilon_bytecode::notation::{printable, quoted};

use super::lines::plain;
use super::stepper::Stepper;
use super::values::{Datum, Found, Storage, explain};
use crate::memory::{Kind, Tag};

/// How deep values may lie in each other, and how many references are followed in a row.
const DEEPEST: usize = 16;
const MOST_FOLLOWED: usize = 3;

/// How much of one value is shown.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub parts: usize,
    pub elements: usize,
    pub text_bytes: usize,
    /// Whether references and sequences show as what they lead to, and `char` pointers with it.
    pub follows_references: bool,
}

impl Extent {
    pub const BRIEF: Extent = Extent {
        parts: 12,
        elements: 6,
        text_bytes: 40,
        follows_references: true,
    };
    pub const FULL: Extent = Extent {
        parts: 1000,
        elements: 100,
        text_bytes: 1000,
        follows_references: true,
    };
}

pub(super) struct Shape {
    pub address: Option<u32>,
    pub form: Form,
}

pub(super) enum Form {
    Text(String),
    Pointer(Pointer),
    Group(Group),
}

#[derive(Clone, Copy)]
pub(super) struct Pointer {
    pub word: u64,
    pub target: u32,
    pub aim: Aim,
    pub kind: PointerKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PointerKind {
    Plain,
    Reference,
    Sequence,
}

impl PointerKind {
    /// As the languages that have this kind of pointer spell it.
    pub fn null(self) -> &'static str {
        match self {
            Self::Plain => "NULL",
            Self::Reference | Self::Sequence => "null",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Null,
    Valid,
    Dangling,
    OutOfBounds,
    Invalid,
}

pub(super) struct Group {
    pub kind: GroupKind,
    pub type_name: String,
    pub parts: Vec<Part>,
    pub omitted: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GroupKind {
    Record,
    Array,
    Table,
}

pub(super) struct Part {
    /// A field's name, an index or a key.
    pub label: String,
    /// The ancestor that a field comes from.
    pub inherited_from: Option<u32>,
    pub shape: Shape,
}

/// Takes one value apart, within an extent.
pub(super) struct Shaper<'s, 'a> {
    stepper: &'s Stepper<'a>,
    /// `parts` counts down.
    extent: Extent,
    depth: usize,
    followed: usize,
}

pub(super) fn address_text(address: u32) -> String {
    format!("{address:#010x}")
}

/// The outer length comes first: two rows of `int[3]` are an `int[2][3]`.
pub(super) fn array_name(element: &str, count: u32) -> String {
    let inner = element.find('[').filter(|_| element.ends_with(']'));
    let (base, lengths) = element.split_at(inner.unwrap_or(element.len()));
    plain(&format!("{base}[{count}]{lengths}"))
}

fn float_text(word: u64, size: u32) -> String {
    match size {
        4 => format!("{:?}", f64::from_bits(word) as f32),
        _ => format!("{:?}", f64::from_bits(word)),
    }
}

pub(super) fn char_text(code: u64, size: u32) -> String {
    match char::from_u32(code as u32).filter(|_| size > 1) {
        _ if code == 0 => r"'\0'".to_owned(),
        Some(character) => format!("'{}'", plain(&character.to_string())),
        None if size == 1 => format!("'{}'", printable(&[code as u8])),
        None => code.to_string(),
    }
}

impl<'a> Stepper<'a> {
    pub fn shaper(&self, extent: Extent) -> Shaper<'_, 'a> {
        Shaper {
            stepper: self,
            extent,
            depth: 0,
            followed: 0,
        }
    }

    pub fn aim(&self, pointer: u64) -> Aim {
        match self.memory().blocks.facts(Tag::of(pointer)) {
            _ if pointer == 0 => Aim::Null,
            None => Aim::Invalid,
            Some(block) if block.ended_at.is_some() => Aim::Dangling,
            Some(_) if self.memory().bytes_after(pointer).is_none() => Aim::OutOfBounds,
            Some(_) => Aim::Valid,
        }
    }

    /// A word whose type is not known, as what it most likely is.
    pub fn guess(&self, word: u64) -> String {
        let memory = self.memory();
        let block = memory.blocks.facts(Tag::of(word));
        match (block.map(|block| block.kind), memory.string(word)) {
            (Some(Kind::Table), _) => "(a hash)".to_owned(),
            (Some(_), Ok(text)) => self.shaper(Extent::BRIEF).text(text),
            (Some(_), _) => pointer_text(word, self.aim(word)),
            _ if (1e-30..1e30).contains(&f64::from_bits(word).abs()) => float_text(word, 8),
            _ => (word as i64).to_string(),
        }
    }
}

impl Shaper<'_, '_> {
    pub fn of(&mut self, value: Found) -> Shape {
        let address = value.as_ref().ok().and_then(|datum| datum.address());
        self.extent.parts = self.extent.parts.saturating_sub(1);
        self.depth += 1;
        let form = value.and_then(|datum| self.form(datum));
        self.depth -= 1;
        Shape {
            address,
            form: form.unwrap_or_else(|reason| Form::Text(format!("<{reason}>"))),
        }
    }

    /// The `count` values that lie in a row from `first` on.
    pub fn row(&mut self, first: Datum, count: u32) -> Form {
        let (stepper, ty) = (self.stepper, self.stepper.ty(first.ty));
        let element = |index: u32| {
            let value = stepper.part(first, u64::from(index) * u64::from(ty.size), first.ty);
            (index.to_string(), None, value)
        };
        let name = array_name(&ty.name, count);
        self.group(
            GroupKind::Array,
            name,
            count as usize,
            (0..count).map(element),
        )
    }

    pub fn text(&self, bytes: &[u8]) -> String {
        match bytes.get(..self.extent.text_bytes) {
            Some(head) if head.len() < bytes.len() => {
                format!("{}... ({} bytes)", quoted(head), bytes.len())
            }
            _ => quoted(bytes),
        }
    }

    /// A sequence of characters as a string.
    pub fn sequence_text(&self, sequence: u64, element: u32) -> Option<String> {
        let (stepper, most) = (self.stepper, self.extent.text_bytes);
        let text = quoted(&stepper.characters(sequence, element, most)?);
        Some(match stepper.elements_after(sequence, element) as usize {
            count if count > most => format!("{text}... ({count} characters)"),
            _ => text,
        })
    }

    fn form(&mut self, datum: Datum) -> Found<Form> {
        let (stepper, ty) = (self.stepper, self.stepper.ty(datum.ty));
        let word = || stepper.word(datum);
        Ok(Form::Text(match &ty.kind {
            TypeKind::Boolean => (word()? != 0).to_string(),
            TypeKind::Char => char_text(word()?, ty.size),
            TypeKind::Integer => (word()? as i64).to_string(),
            TypeKind::Float => float_text(word()?, ty.size),
            TypeKind::String => self.text(stepper.memory().string(word()?).map_err(explain)?),
            TypeKind::Enum(names) => {
                let value = word()? as i32;
                let name = names.iter().find(|&&(_, named)| named == value);
                name.map_or_else(|| value.to_string(), |(name, _)| plain(name))
            }
            &TypeKind::Pointer(to) => return self.pointer(word()?, PointerKind::Plain, to),
            &TypeKind::Reference(to) => return self.pointer(word()?, PointerKind::Reference, to),
            &TypeKind::Sequence(of) => return self.pointer(word()?, PointerKind::Sequence, of),
            &TypeKind::Table(value) => return self.table(word()?, datum.ty, value),
            &TypeKind::Array { element, length } => match self.text_in(datum, element) {
                Some(text) => text,
                None => return Ok(self.row(stepper.part(datum, 0, element)?, length)),
            },
            TypeKind::Record(_) => return Ok(self.record(stepper.with_real_class(datum))),
            _ => "?".to_owned(),
        }))
    }

    fn is_byte_of_text(&self, ty: u32) -> bool {
        let ty = self.stepper.ty(ty);
        self.extent.follows_references && ty.kind == TypeKind::Char && ty.size == 1
    }

    /// An array of `char` as a string, without the zeros that fill it up.
    fn text_in(&self, array: Datum, element: u32) -> Option<String> {
        let bytes = self
            .stepper
            .bytes(array)
            .filter(|_| self.is_byte_of_text(element))?;
        let length = bytes.iter().rposition(|&byte| byte != 0);
        Some(self.text(&bytes[..length.map_or(0, |last| last + 1)]))
    }

    fn record(&mut self, record: Datum) -> Form {
        let fields = self.stepper.fields(record);
        let (name, count) = (plain(&self.stepper.ty(record.ty).name), fields.len());
        let parts = fields.into_iter().map(|(name, owner, value)| {
            (plain(name), (owner != record.ty).then_some(owner), value)
        });
        self.group(GroupKind::Record, name, count, parts)
    }

    fn table(&mut self, handle: u64, ty: u32, value_type: u32) -> Found<Form> {
        let memory = self.stepper.memory();
        let count = memory.table_length(handle).map_err(explain)?;
        let keys = self.stepper.shaper(self.extent);
        let entries = memory.table_entries(handle, 0).map_err(explain)?;
        let parts = entries.map(|(_, key, value)| {
            let value = Datum {
                ty: value_type,
                storage: Storage::Word(value),
            };
            (
                keys.text(memory.string(key).unwrap_or_default()),
                None,
                Ok(value),
            )
        });
        Ok(self.group(
            GroupKind::Table,
            plain(&self.stepper.ty(ty).name),
            count,
            parts,
        ))
    }

    fn pointer(&mut self, word: u64, kind: PointerKind, target: u32) -> Found<Form> {
        let (stepper, aim) = (self.stepper, self.stepper.aim(word));
        let follows = aim == Aim::Valid && self.extent.follows_references;
        if follows
            && kind == PointerKind::Sequence
            && let Some(text) = self.sequence_text(word, target)
        {
            return Ok(Form::Text(text));
        }
        if kind == PointerKind::Plain || !follows || self.followed == MOST_FOLLOWED {
            let text = self
                .is_byte_of_text(target)
                .then(|| stepper.memory().text_at(word, usize::MAX));
            return Ok(match text {
                Some(Ok(text)) => {
                    Form::Text(format!("{} {}", pointer_text(word, aim), self.text(text)))
                }
                _ => Form::Pointer(Pointer {
                    word,
                    target,
                    aim,
                    kind,
                }),
            });
        }
        self.followed += 1;
        let first = stepper.at_pointer(word, 0, target);
        let form = match (kind, stepper.elements_after(word, target)) {
            (PointerKind::Sequence, 0) => Ok(Form::Text("{}".to_owned())),
            (PointerKind::Sequence, count) => first.map(|first| self.row(first, count)),
            _ => first.and_then(|first| self.form(first)),
        };
        self.followed -= 1;
        form
    }

    fn group(
        &mut self,
        kind: GroupKind,
        type_name: String,
        count: usize,
        values: impl Iterator<Item = (String, Option<u32>, Found)>,
    ) -> Form {
        let mut parts = Vec::new();
        for (label, inherited_from, value) in values {
            let is_full = kind != GroupKind::Record && parts.len() == self.extent.elements;
            if is_full || self.extent.parts == 0 || self.depth >= DEEPEST {
                break;
            }
            let shape = self.of(value);
            parts.push(Part {
                label,
                inherited_from,
                shape,
            });
        }
        Form::Group(Group {
            kind,
            type_name,
            omitted: count - parts.len(),
            parts,
        })
    }
}

pub(super) fn pointer_text(word: u64, aim: Aim) -> String {
    let remark = match aim {
        Aim::Null => return "NULL".to_owned(),
        Aim::Valid => "",
        Aim::Dangling => " (dangling)",
        Aim::OutOfBounds => " (out of bounds)",
        Aim::Invalid => " (invalid)",
    };
    address_text(word as u32) + remark
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let group = match self {
            Form::Text(text) => return f.write_str(text),
            Form::Pointer(Pointer { word: 0, kind, .. }) => return f.write_str(kind.null()),
            Form::Pointer(pointer) => return f.write_str(&pointer_text(pointer.word, pointer.aim)),
            Form::Group(group) => group,
        };
        let parts = group
            .parts
            .iter()
            .map(|Part { label, shape, .. }| match group.kind {
                GroupKind::Record => format!("{label} = {}", shape.form),
                GroupKind::Table => format!("{label}: {}", shape.form),
                GroupKind::Array => shape.form.to_string(),
            });
        let more = (group.omitted > 0).then(|| format!("... {} more", group.omitted));
        if group.kind == GroupKind::Record {
            write!(f, "{} ", group.type_name)?;
        }
        write!(
            f,
            "{{{}}}",
            parts.chain(more).collect::<Vec<_>>().join(", ")
        )
    }
}
