//! A module together with what every view looks up in it.

use epsilon_bytecode::notation::{Notation, printable};
use epsilon_bytecode::{
    Class, Function, FunctionDebug, Module, Named, Position, SourceFile, Type, TypeKind,
};

/// The most bytes of a source line that are shown.
const SOURCE_WIDTH: usize = 160;

pub(crate) struct Program<'a> {
    pub module: &'a Module,
    pub notation: Notation<'a>,
    pub files: &'a [SourceFile],
    line_starts: Vec<Vec<u32>>,
}

/// Where a class got the function in a slot of its vtable.
pub(crate) enum Origin {
    New,
    Inherited,
    Overrides(u32),
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, notation: Notation<'a>) -> Self {
        let files = module.debug.as_ref().map_or(&[][..], |debug| &debug.files);
        let line_starts = files.iter().map(SourceFile::line_starts).collect();
        Self {
            module,
            notation,
            files,
            line_starts,
        }
    }

    pub fn function(&self, index: u32) -> &'a Function {
        &self.module.functions[index as usize]
    }

    pub fn ty(&self, index: u32) -> &'a Type {
        &self.module.types[index as usize]
    }

    pub fn parent(&self, class: &Class) -> Option<&'a Class> {
        class
            .parent
            .map(|parent| &self.module.classes[parent as usize])
    }

    pub fn info(&self, function: u32) -> Option<&'a FunctionDebug> {
        Some(&self.module.debug.as_ref()?.functions[function as usize])
    }

    pub fn global_info(&self, global: u32) -> Option<&'a Named> {
        Some(&self.module.debug.as_ref()?.globals[global as usize])
    }

    pub fn local_info(&self, function: u32, local: u32) -> Option<&'a Named> {
        Some(&self.info(function)?.locals[local as usize])
    }

    pub fn position(&self, function: u32, index: u32) -> Option<Position> {
        self.info(function)?.positions[index as usize]
    }

    /// A type's name as the source spells it.
    pub fn type_name(&self, index: u32) -> String {
        printable(self.ty(index).name.as_bytes())
    }

    pub fn file_name(&self, file: u32) -> String {
        printable(self.files[file as usize].name.as_bytes())
    }

    /// The line of a position, counted from 1, and the offset at which it starts.
    pub fn line(&self, position: Position) -> (usize, u32) {
        let starts = &self.line_starts[position.file as usize];
        let line = starts.partition_point(|&start| start <= position.start);
        (line, starts[line - 1])
    }

    /// `file:line`.
    pub fn place(&self, position: Position) -> String {
        format!(
            "{}:{}",
            self.file_name(position.file),
            self.line(position).0
        )
    }

    /// The text of a position's line, fit to show.
    pub fn source_line(&self, position: Position) -> String {
        let text = &self.files[position.file as usize].text[self.line(position).1 as usize..];
        let (shown, rest) = text.split_at(text.floor_char_boundary(SOURCE_WIDTH));
        let (line, is_cut) = match shown.split_once(['\r', '\n']) {
            Some((line, _)) => (line, false),
            None => (shown, !rest.is_empty() && !rest.starts_with(['\r', '\n'])),
        };
        printable(line.trim().replace('\t', " ").as_bytes()) + if is_cut { "..." } else { "" }
    }

    /// Gives the position of an instruction if its line differs from the last, and is not blank.
    pub fn new_lines(&self, function: u32) -> impl FnMut(u32) -> Option<Position> {
        let mut last = None;
        move |index| {
            let position = self.position(function, index)?;
            let line = Some((position.file, self.line(position).0, position.inlined));
            let is_new = std::mem::replace(&mut last, line) != line;
            (is_new && !self.source_line(position).is_empty()).then_some(position)
        }
    }

    /// Whether a type is that of a class which only gives a fault its name, adding nothing to its
    /// parent. Any program that catches has a dozen, so views keep them to one line.
    pub fn only_names_a_fault(&self, ty: u32) -> bool {
        let bound = self
            .module
            .faults
            .iter()
            .filter_map(|binding| binding.class);
        let mut classes = bound.map(|class| &self.module.classes[class as usize]);
        let Some(class) = classes.find(|class| class.ty == ty) else {
            return false;
        };
        self.parent(class).is_some_and(|parent| {
            let (own, inherited) = (self.ty(ty), self.ty(parent.ty));
            (own.size, own.destructor) == (inherited.size, inherited.destructor)
                && own.kind == TypeKind::Record(Vec::new())
                && class.vtable == parent.vtable
        })
    }

    pub fn origin(&self, class: &Class, slot: usize) -> Origin {
        match self
            .parent(class)
            .and_then(|parent| parent.vtable.get(slot))
        {
            None => Origin::New,
            Some(&inherited) if inherited == class.vtable[slot] => Origin::Inherited,
            Some(&replaced) => Origin::Overrides(replaced),
        }
    }
}

/// For each instruction, and for the end, whether a jump or a handler names it.
pub(crate) fn labelled(function: &Function) -> Vec<bool> {
    let jumps = function
        .code
        .iter()
        .flat_map(|instruction| instruction.labels());
    let handlers = function.handlers.iter();
    let bounds = handlers.flat_map(|h| [h.start, h.end].into_iter().chain(h.action.target()));
    let mut labelled = vec![false; function.code.len() + 1];
    for index in jumps.chain(bounds) {
        if let Some(mark) = labelled.get_mut(index as usize) {
            *mark = true;
        }
    }
    labelled
}

/// The word for a kind of type, and the type that it is built on.
pub(crate) fn kind_of(ty: &Type) -> (&'static str, Option<u32>) {
    match ty.kind {
        TypeKind::Void => ("void", None),
        TypeKind::Boolean => ("boolean", None),
        TypeKind::Char => ("char", None),
        TypeKind::Integer => ("integer", None),
        TypeKind::Float => ("float", None),
        TypeKind::String => ("string", None),
        TypeKind::Enum(_) => ("enum", None),
        TypeKind::Record(_) => ("record", None),
        TypeKind::Pointer(target) => ("pointer", Some(target)),
        TypeKind::Reference(target) => ("reference", Some(target)),
        TypeKind::Sequence(element) => ("sequence", Some(element)),
        TypeKind::Table(value) => ("table", Some(value)),
        TypeKind::Array { element, .. } => ("array", Some(element)),
        _ => ("unknown", None),
    }
}

pub(crate) fn hex(bytes: &[u8], separator: &str) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    pairs.join(separator)
}

/// `1 byte`, `2 bytes`.
pub(crate) fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
