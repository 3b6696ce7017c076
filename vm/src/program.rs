//! Loading a program and running it.

use std::time::Duration;

use epsilon_bytecode::{DecodeError, Module, VerifyError};

use crate::interpreter::{Instrumentation, Machine};
use crate::runtime::Runtime;
use crate::trap::Trapped;
use crate::{Host, Outcome};

/// A module that has passed the verifier, and so is safe to run.
#[derive(Clone, Debug)]
pub struct Program {
    module: Module,
}

/// Why bytes or a module are not a program.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes are not a module.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// The module breaks a rule of the format.
    #[error(transparent)]
    Verify(#[from] VerifyError),
}

/// What a run is given, and what it is held to. Start from [`Options::default`], which allows
/// files and limits only memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The program's name, then its arguments.
    pub arguments: Vec<String>,
    /// A step is one instruction. Work on many bytes costs one more step for each 64.
    pub max_steps: Option<u64>,
    /// Count steps even if they are not limited. Counting costs a little time.
    pub count_steps: bool,
    /// The real time after which the run is stopped.
    pub timeout: Option<Duration>,
    /// Bytes of all that the program makes the VM hold: variables, heap, stack and their records.
    pub max_memory: u64,
    /// Bytes written, to the output and to files together.
    pub max_output: Option<u64>,
    /// If false, opening a file fails whatever the host would do.
    pub allow_files: bool,
    /// List the heap blocks that no global reaches once the program has returned.
    pub find_leaks: bool,
    /// Run the collector before every allocation. Very slow; for testing.
    #[doc(hidden)]
    pub collect_always: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            arguments: vec!["program".to_owned()],
            max_steps: None,
            count_steps: false,
            timeout: None,
            // A gibibyte of data, and room for the VM's records of it.
            max_memory: (1 << 30) + (128 << 20),
            max_output: None,
            allow_files: true,
            find_leaks: false,
            collect_always: false,
        }
    }
}

impl Program {
    /// Decodes and verifies the contents of an `.epb` file.
    pub fn load(bytes: &[u8]) -> Result<Self, LoadError> {
        Self::from_module(Module::decode(bytes)?)
    }

    /// Verifies a module.
    pub fn from_module(module: Module) -> Result<Self, LoadError> {
        module.verify()?;
        Ok(Self { module })
    }

    /// The module, which can no longer be changed.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// Runs the program from its start to its end. All output has reached the host by then.
    pub fn run(&self, options: &Options, host: &mut dyn Host) -> Outcome {
        match self.start(options, host, false) {
            Ok(mut machine) => {
                machine.resume();
                Outcome::of(&mut machine, options)
            }
            Err(_) => Outcome::too_large_to_start(),
        }
    }

    /// A machine that is ready to run. If `observe`, it pauses before each instruction.
    pub(crate) fn start<'a>(
        &'a self,
        options: &'a Options,
        host: &'a mut dyn Host,
        observe: bool,
    ) -> Trapped<Machine<'a>> {
        let runtime = Runtime::new(&self.module, options, host)?;
        let instrumentation = Instrumentation {
            count_steps: runtime.meter.is_counting(),
            observe,
        };
        Machine::new(self, runtime, instrumentation)
    }
}
