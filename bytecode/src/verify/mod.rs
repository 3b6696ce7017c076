//! The proof that a module is safe to translate, run and list.
//!
//! The VM's interpreter indexes registers, code and tables unchecked on the strength of it.

/// Ends the check with a message unless the condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}

mod code;
mod debug;
mod flow;
mod tables;
mod written;

use std::fmt;

use crate::{Module, brief};

/// The greatest size of a type, of a frame, and of all globals together.
pub const MAX_BYTES: u32 = 1 << 30;

/// The most registers or results of a function, and the most values of a call.
pub const MAX_REGISTERS: u32 = 1 << 20;

/// The part of a module that breaks a rule. The numbers index its tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// An entry of [`Module::imports`].
    Import(u32),
    /// An entry of [`Module::globals`].
    Global(u32),
    /// An entry of [`Module::types`].
    Type(u32),
    /// An entry of [`Module::classes`].
    Class(u32),
    /// An entry of [`Module::faults`].
    Fault(u32),
    /// [`Module::message`].
    Message,
    /// [`Module::entry`].
    Entry,
    /// A function as a whole.
    Function(u32),
    /// One instruction.
    Instruction {
        /// An index into the module's functions.
        function: u32,
        /// An index into that function's code.
        index: u32,
    },
    /// One exception handler.
    Handler {
        /// An index into the module's functions.
        function: u32,
        /// An index into that function's handlers.
        index: u32,
    },
    /// The debug data as a whole, or that of the globals.
    Debug,
    /// The debug data of a function.
    FunctionDebug(u32),
}

/// The first rule that a module was found to break.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError {
    place: Place,
    /// The place in words, with the names that the module gives.
    heading: String,
    problem: String,
}

impl VerifyError {
    /// Where the rule is broken.
    pub fn place(&self) -> Place {
        self.place
    }

    /// What is wrong, without the place.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    #[cold]
    fn new(module: &Module, place: Place, problem: String) -> Self {
        let function = |index: u32| {
            let name = brief(&module.functions[index as usize].name);
            format!("function `{name}`")
        };
        let heading = match place {
            Place::Import(index) => format!("import {index}"),
            Place::Global(index) => format!("global {index}"),
            Place::Type(index) => format!("type `{}`", brief(&module.types[index as usize].name)),
            Place::Class(index) => format!("class {index}"),
            Place::Fault(index) => format!("entry {index} of the fault table"),
            Place::Message => "the message field".to_owned(),
            Place::Entry => "the entry point".to_owned(),
            Place::Function(index) => function(index),
            Place::Instruction { function: f, index } => {
                let op = module.functions[f as usize].code[index as usize].op;
                format!("{}, instruction {index} (`{}`)", function(f), op.name())
            }
            Place::Handler { function: f, index } => format!("{}, handler {index}", function(f)),
            Place::Debug => "the debug data".to_owned(),
            Place::FunctionDebug(index) => format!("the debug data of {}", function(index)),
        };
        Self {
            place,
            heading,
            problem,
        }
    }
}

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.heading, self.problem)
    }
}

impl std::error::Error for VerifyError {}

/// The outcome of checking one item, whose caller knows the place.
type Checked<T = ()> = Result<T, String>;

/// The outcome of checking many items.
type Placed = Result<(), (Place, String)>;

fn at(place: Place, outcome: Checked) -> Placed {
    outcome.map_err(|problem| (place, problem))
}

fn each<T>(
    items: &[T],
    place: impl Fn(u32) -> Place,
    mut check: impl FnMut(u32, &T) -> Checked,
) -> Placed {
    let mut numbered = (0..).zip(items);
    numbered.try_for_each(|(index, item)| at(place(index), check(index, item)))
}

/// The entry of a table that `index` names.
#[inline]
fn entry<'a, T>(table: &'a [T], index: u32, what: &str) -> Checked<&'a T> {
    let found = table.get(index as usize);
    found.ok_or_else(|| format!("there is no {what} {index}"))
}

/// Checks that `start..end` is a range of instructions.
fn check_range(start: u32, end: u32, length: usize) -> Checked {
    ensure!(
        start <= end && end as usize <= length,
        "the range {start}..{end} does not lie in the {length} instructions"
    );
    Ok(())
}

impl Module {
    /// Checks every rule of the format that does not depend on the values at run time.
    pub fn verify(&self) -> Result<(), VerifyError> {
        verify(self).map_err(|(place, problem)| VerifyError::new(self, place, problem))
    }
}

/// Each step relies on what the steps before it have proved.
fn verify(module: &Module) -> Placed {
    tables::verify(module)?;
    let mut written = written::Analysis::new(written::WORK_LIMIT);
    for (index, function) in (0..).zip(&module.functions) {
        code::verify(module, index, function)?;
        written.verify(index, function)?;
    }
    debug::verify(module)
}
