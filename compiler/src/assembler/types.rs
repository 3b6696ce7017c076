//! The directives `type`, `record` and `enum`, and the types that need none.

use epsilon_bytecode::{Field, Type, TypeKind};

use super::Assembler;
use super::cursor::{Cursor, Parsed, mistake, unknown};
use super::outline::Item;
use crate::diagnostics::Code;

const HANDLE_SIZE: u32 = 8;

static BUILT_IN: [(&str, u32, TypeKind); 8] = [
    ("void", 1, TypeKind::Void),
    ("boolean", 1, TypeKind::Boolean),
    ("char", 1, TypeKind::Char),
    ("int", 4, TypeKind::Integer),
    ("long", 8, TypeKind::Integer),
    ("float", 4, TypeKind::Float),
    ("double", 8, TypeKind::Float),
    ("String", HANDLE_SIZE, TypeKind::String),
];

const KINDS: [&str; 11] = [
    "void",
    "boolean",
    "char",
    "integer",
    "float",
    "string",
    "pointer",
    "reference",
    "sequence",
    "table",
    "array",
];

pub(super) fn plain_type(name: &str, size: u32, kind: TypeKind) -> Type {
    Type {
        name: name.to_owned(),
        size,
        kind,
        destructor: None,
    }
}

impl Assembler {
    pub(super) fn add_built_in_types(&mut self, used: &[&str]) {
        for (name, size, kind) in BUILT_IN.iter().filter(|(name, ..)| used.contains(name)) {
            self.types.predeclare(name, self.module.types.len());
            self.module
                .types
                .push(plain_type(name, *size, kind.clone()));
        }
    }

    /// Reads the name of a type.
    pub(super) fn ty(&mut self, line: &mut Cursor) -> Parsed<u32> {
        let symbol = self.types.read(line)?;
        if let Some(&(name, ..)) = BUILT_IN.iter().find(|(name, ..)| *name == symbol.name)
            && self.types.get(name).is_none()
        {
            // The file will be read again with this type in place.
            if !self.missing_types.contains(&name) {
                self.missing_types.push(name);
            }
            return Ok(0);
        }
        self.types.find(&symbol)
    }

    /// The size of a type that has been read.
    pub(super) fn size_of(&self, ty: u32) -> Option<u32> {
        self.module.types.get(ty as usize).map(|ty| ty.size)
    }

    /// Reads the type of an element or a field, and gives its size too.
    fn part(&mut self, line: &mut Cursor) -> Parsed<(u32, u32)> {
        let start = *line;
        let ty = self.ty(line)?;
        match self.size_of(ty) {
            None if self.missing_types.is_empty() => {
                let message = "a type must be declared above the types that contain it";
                Err(mistake(Code::BadType, line.since(&start), message))
            }
            size => Ok((ty, size.unwrap_or(0))),
        }
    }

    pub(super) fn type_item(&mut self, item: &Item) {
        let header = self.line(item.header, |this, line| {
            this.type_header(item.directive, line)
        });
        let mut ty = header.unwrap_or_else(|| plain_type("", 1, TypeKind::Void));
        for &line in &item.body {
            match &mut ty.kind {
                TypeKind::Record(fields) => fields.extend(self.line(line, Self::field)),
                TypeKind::Enum(values) => values.extend(self.line(line, |_, line| {
                    let name = line.required("value", Cursor::name)?;
                    line.expect('=')?;
                    Ok((name, line.integer()?))
                })),
                _ => {}
            }
        }
        self.module.types.push(ty);
    }

    fn type_header(&mut self, directive: &str, line: &mut Cursor) -> Parsed<Type> {
        let name = self.types.read(line)?.name;
        let (kind, usual_size) = match directive {
            "record" => (TypeKind::Record(Vec::new()), None),
            "enum" => (TypeKind::Enum(Vec::new()), Some(4)),
            _ => self.kind(line)?,
        };
        let size = match usual_size {
            Some(usual) => line.optional("size", Cursor::number)?.unwrap_or(usual),
            None => line.required("size", Cursor::number)?,
        };
        let destructor = line.optional("destructor", |line| self.functions.resolve(line))?;
        Ok(Type {
            name,
            size,
            kind,
            destructor,
        })
    }

    /// Reads a kind of type, and gives its size too if it has a usual one.
    fn kind(&mut self, line: &mut Cursor) -> Parsed<(TypeKind, Option<u32>)> {
        let (word, span) = line.word("a kind of type, such as `pointer`")?;
        let mut handle = |kind: fn(u32) -> TypeKind| {
            Ok((
                kind(line.required("of", |line| self.ty(line))?),
                Some(HANDLE_SIZE),
            ))
        };
        match word {
            "void" => Ok((TypeKind::Void, Some(1))),
            "boolean" => Ok((TypeKind::Boolean, Some(1))),
            "char" => Ok((TypeKind::Char, Some(1))),
            "integer" => Ok((TypeKind::Integer, None)),
            "float" => Ok((TypeKind::Float, None)),
            "string" => Ok((TypeKind::String, Some(HANDLE_SIZE))),
            "pointer" => handle(TypeKind::Pointer),
            "reference" => handle(TypeKind::Reference),
            "sequence" => handle(TypeKind::Sequence),
            "table" => handle(TypeKind::Table),
            "array" => {
                let (element, size) = line.required("of", |line| self.part(line))?;
                let length = line.required("length", Cursor::number)?;
                Ok((
                    TypeKind::Array { element, length },
                    Some(size.saturating_mul(length)),
                ))
            }
            _ => Err(unknown("kind of type", word, span, KINDS)),
        }
    }

    fn field(&mut self, line: &mut Cursor) -> Parsed<Field> {
        Ok(Field {
            name: line.required("field", Cursor::name)?,
            ty: line.required("type", |line| self.part(line))?.0,
            offset: line.required("offset", Cursor::number)?,
        })
    }
}
