//! The contents of an `.epb` file.

use crate::{DebugInfo, FaultBinding, Instruction, Native, Register, Type};

/// A whole program. Tables refer to each other by index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Module {
    /// The strings, floats and large integers that instructions name.
    pub constants: Vec<Constant>,
    /// The variables that live as long as the program.
    pub globals: Vec<Global>,
    /// The types that code allocates or catches, and those of the debug data.
    pub types: Vec<Type>,
    /// Parents come before their subclasses.
    pub classes: Vec<Class>,
    /// The VM's functions that the program calls. The file holds their names.
    pub imports: Vec<Native>,
    /// All of the program's code.
    pub functions: Vec<Function>,
    /// The function that runs first. It takes nothing, and gives the exit status or nothing.
    pub entry: u32,
    /// A fault that is not listed has its default name, and only a catch-all takes it.
    pub faults: Vec<FaultBinding>,
    /// Without one, the object of a fault gets no message.
    pub message: Option<MessageField>,
    /// `None` in a stripped file.
    pub debug: Option<DebugInfo>,
}

/// A value too large to stand in an instruction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// A 64-bit integer.
    Int(i64),
    /// The bits of a double, so that `0.0` and `-0.0` stay apart.
    Float(u64),
    /// As a value it is a string; as the base of an address, its bytes.
    String(Vec<u8>),
}

/// A variable that lives as long as the program. It is aligned to 8 bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Global {
    /// In bytes.
    pub size: u32,
    /// Its first bytes; the rest are zero.
    pub data: Vec<u8>,
}

/// A class, whose parent comes before it in the table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Class {
    /// The type that gives its name, layout and destructor. No two classes share one.
    pub ty: u32,
    /// The class that it extends.
    pub parent: Option<u32>,
    /// Whether its objects start with a 4-byte class id: the index of their class plus 1.
    /// Parents, subclasses and classes named by `call.virtual` must have one. For a class
    /// without, `check` only makes sure that the object's first byte can be read.
    pub has_id: bool,
    /// Functions, starting with one for each slot of the parent.
    pub vtable: Vec<u32>,
}

/// Where the objects of a class and its subclasses keep the string that explains them.
///
/// The VM stores a fault's message there, and prints it for an uncaught exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MessageField {
    /// An index into the module's classes.
    pub class: u32,
    /// In bytes from the start of the object.
    pub offset: u32,
}

/// A function's frame, code and exception handlers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Function {
    /// As call stacks show it. Several functions may have the same.
    pub name: String,
    /// The arguments arrive in the first registers.
    pub parameters: u32,
    /// How many values each `return` gives.
    pub results: u32,
    /// How many registers it has, those of the parameters included.
    pub registers: u32,
    /// Its addressable variables.
    pub locals: Vec<Local>,
    /// A call starts at the first instruction. The last must not fall through.
    pub code: Vec<Instruction>,
    /// Tried in order, so inner ranges come first.
    pub handlers: Vec<Handler>,
}

/// A variable in the stack's memory, which pointers can reach.
///
/// Locals whose lives never overlap may share bytes. A frame is aligned to 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    /// In bytes from the start of the frame.
    pub offset: u32,
    /// In bytes.
    pub size: u32,
}

/// What to do when an instruction in `start..end` throws.
///
/// The VM first looks through the whole call stack for an entry that catches or terminates. Only
/// then does it unwind: in each frame it jumps to the first entry that cleans up or catches. A
/// clean-up ends in `resume`, which must itself lie in the ranges of the entries further out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handler {
    /// The first instruction of the range.
    pub start: u32,
    /// The instruction just past the range.
    pub end: u32,
    /// What happens to the exception.
    pub action: Action,
    /// The locals that live on at the target. The lives of all others end.
    pub live: Vec<u32>,
}

/// What a [`Handler`] does with an exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Takes a value of type `ty` or of a subclass (also behind a pointer), or with no type
    /// anything. `register` gets a pointer to the value. Each way out must pass an `endcatch`.
    Catch {
        /// An index into the module's types.
        ty: Option<u32>,
        /// `None` if the handler does not need the value.
        register: Option<Register>,
        /// The instruction at which the handler starts.
        target: u32,
    },
    /// Runs code while any exception passes.
    Cleanup {
        /// The instruction at which that code starts.
        target: u32,
    },
    /// The exception ends the program, as an uncaught one does.
    Terminate,
}

impl Action {
    /// The instruction at which the handler's code starts.
    pub fn target(self) -> Option<u32> {
        match self {
            Action::Catch { target, .. } | Action::Cleanup { target } => Some(target),
            Action::Terminate => None,
        }
    }

    /// Whether every exception stops here, so that none reaches a later entry directly.
    pub fn takes_everything(self) -> bool {
        !matches!(self, Action::Catch { ty: Some(_), .. })
    }
}

impl Function {
    /// The bytes of stack memory that a call needs.
    pub fn frame_size(&self) -> u64 {
        let end = |local: &Local| u64::from(local.offset) + u64::from(local.size);
        let size = self.locals.iter().map(end).max().unwrap_or(0);
        size.next_multiple_of(8)
    }
}
