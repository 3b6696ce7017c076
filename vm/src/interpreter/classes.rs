//! Classes, numbered so that "is a subclass of" takes one comparison.

use epsilon_bytecode::{Module, TypeKind};

/// What the interpreter needs of an object's real class.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ClassEntry {
    /// Its subclasses have the numbers that follow its own.
    pub number: u32,
    pub descendants: u32,
    /// Where its vtable starts in [`Classes::methods`].
    pub first_method: usize,
}

#[derive(Debug, Default)]
pub(super) struct Classes {
    /// In the module's order, so the entry of class id `n` is at `n - 1`.
    pub entries: Vec<ClassEntry>,
    /// All vtables, as the host addresses of the methods' first cells.
    pub methods: Vec<u64>,
    class_of_type: Vec<Option<u32>>,
}

impl Classes {
    /// Numbers the classes of a verified module. The methods are left to be filled in.
    pub fn new(module: &Module) -> Self {
        let mut entries = vec![ClassEntry::default(); module.classes.len()];
        for (index, class) in module.classes.iter().enumerate().rev() {
            if let Some(parent) = class.parent {
                entries[parent as usize].descendants += entries[index].descendants + 1;
            }
        }
        let mut class_of_type = vec![None; module.types.len()];
        let mut next_below = vec![0; entries.len()];
        let (mut next_root, mut methods) = (0, 0);
        for (index, class) in module.classes.iter().enumerate() {
            let next = class
                .parent
                .map_or(&mut next_root, |parent| &mut next_below[parent as usize]);
            let entry = &mut entries[index];
            entry.number = *next;
            *next += entry.descendants + 1;
            next_below[index] = entry.number + 1;
            entry.first_method = methods;
            methods += class.vtable.len();
            class_of_type[class.ty as usize] = Some(index as u32);
        }
        Self {
            entries,
            methods: Vec::new(),
            class_of_type,
        }
    }

    #[inline(always)]
    pub fn with_id(&self, id: u32) -> Option<&ClassEntry> {
        self.entries.get(id.wrapping_sub(1) as usize)
    }

    pub fn extends(&self, class: u32, ancestor: u32) -> bool {
        let (class, ancestor) = (
            self.entries[class as usize],
            self.entries[ancestor as usize],
        );
        class.number.wrapping_sub(ancestor.number) <= ancestor.descendants
    }

    pub fn of_type(&self, ty: u32) -> Option<u32> {
        self.class_of_type[ty as usize]
    }

    /// Whether a handler for the type `caught` takes a value of the type `thrown`.
    pub fn catches(&self, module: &Module, caught: u32, thrown: u32) -> bool {
        let kind = |ty: u32| &module.types[ty as usize].kind;
        let (caught, thrown) = match (kind(caught), kind(thrown)) {
            (TypeKind::Pointer(caught), TypeKind::Pointer(thrown)) => (*caught, *thrown),
            _ => (caught, thrown),
        };
        let classes = self.of_type(thrown).zip(self.of_type(caught));
        caught == thrown || classes.is_some_and(|(thrown, caught)| self.extends(thrown, caught))
    }
}
