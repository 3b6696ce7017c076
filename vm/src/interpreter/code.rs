//! A module in the form that the interpreter runs.

use epsilon_bytecode::{Function, Instruction, Module};

use super::catalogue::FORMS;
use super::classes::Classes;
use super::dispatch::Handler;
use super::form::Kind;
use crate::memory::Site;

/// One operation of the threaded code. Its form says what the fields mean.
///
/// Registers are given as byte offsets into the frame, and jumps as byte distances.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub(super) struct Cell {
    /// Runs this cell, and perhaps some that follow it.
    pub handler: Handler,
    pub fields: Fields,
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Fields {
    pub a: u32,
    pub b: u32,
    pub c: u32,
    pub d: u32,
    pub e: u32,
    pub f: u32,
}

impl Fields {
    /// A 64-bit immediate takes the last two fields.
    #[inline(always)]
    pub fn immediate(&self) -> u64 {
        u64::from(self.e) | u64::from(self.f) << 32
    }

    pub fn set_immediate(&mut self, value: u64) {
        (self.e, self.f) = (value as u32, (value >> 32) as u32);
    }
}

/// The instruction of the file that a cell came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    /// A function of the module, or after those, one of the VM's own routines.
    pub function: u32,
    /// [`Origin::PROLOGUE`] for a cell that comes from no instruction.
    pub instruction: u32,
}

impl Origin {
    pub const PROLOGUE: u32 = u32::MAX;

    pub fn function_in(self, module: &Module) -> Option<&Function> {
        module.functions.get(self.function as usize)
    }

    pub fn instruction_in(self, module: &Module) -> Option<&Instruction> {
        self.function_in(module)?
            .code
            .get(self.instruction as usize)
    }
}

/// The two words below each frame: the caller's frame, and the cell that called.
pub(super) const HEADER: u32 = 2;

/// How a function's frame is laid out, in words. It holds:
///
/// - the function's registers;
/// - if it has addressable locals, their frame's address, and for each its pointer or 0;
/// - the header of the next frame, and its arguments. Between calls, these serve as scratch.
#[derive(Clone, Debug, Default)]
pub(super) struct Routine {
    pub first_cell: u32,
    pub registers: u32,
    pub locals: u32,
    /// The words that any cell of the routine may touch.
    pub extent: u32,
    /// The cell that each entry of the handler table goes to.
    pub handler_cells: Vec<u32>,
}

impl Routine {
    pub fn frame_address_word(&self) -> u32 {
        self.registers
    }

    pub fn pointer_word(&self, local: u32) -> u32 {
        self.registers + 1 + local
    }

    pub fn scratch_word(&self) -> u32 {
        if self.locals == 0 {
            self.registers
        } else {
            self.pointer_word(self.locals)
        }
    }

    /// Where the frame of a callee starts.
    pub fn advance(&self) -> u32 {
        self.scratch_word() + HEADER
    }
}

#[derive(Debug)]
pub(crate) struct Code {
    pub(super) cells: Vec<Cell>,
    /// For each cell, its form's place in the catalogue.
    pub(super) forms: Vec<u16>,
    pub(super) origins: Vec<Origin>,
    /// One for each function, then the routine that deletes, then the one that starts the program.
    pub(super) routines: Vec<Routine>,
    pub(super) classes: Classes,
}

impl Code {
    pub fn origin(&self, site: Site) -> Origin {
        self.origins[site as usize]
    }

    pub(super) fn kind(&self, site: Site) -> Kind {
        FORMS[usize::from(self.forms[site as usize])].kind
    }

    pub(super) fn routine_at(&self, site: Site) -> &Routine {
        &self.routines[self.origin(site).function as usize]
    }

    /// Takes a block, the count and size of its elements, and their destructor.
    ///
    /// It is two loops of a `DestroyNext` and a jump. If a destructor throws in the first, the
    /// second goes on with the rest as a clean-up.
    pub(super) fn delete_routine(&self) -> &Routine {
        &self.routines[self.routines.len() - 2]
    }

    pub(super) fn start_routine(&self) -> &Routine {
        &self.routines[self.routines.len() - 1]
    }

    /// The first cell after those that came from the same instruction as `site`.
    pub(super) fn after_instruction(&self, site: Site) -> Site {
        let same = self.origins[site as usize..]
            .iter()
            .take_while(|&&origin| origin == self.origin(site));
        site + same.count() as u32
    }
}
