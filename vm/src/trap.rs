//! Why an instruction did not finish.

use std::io;

use epsilon_bytecode::Fault;

use crate::memory::BlockFacts;

pub(crate) const INDEX_ADVICE: &str =
    "indexes count from 0, so the last one is one less than the length";

pub(crate) const TEXT_ADVICE: &str =
    "text needs room for its characters and for the '\\0' that ends it";

/// Boxed, so that a result fits in two machine registers.
pub(crate) type Trapped<T> = Result<T, Box<Trap>>;

#[derive(Debug)]
pub(crate) enum Trap {
    /// The program may catch it.
    Fault(Mistake),
    /// The program ends, whatever it does.
    Stop(Stop),
}

/// A fault, with what its report needs.
#[derive(Clone, Debug)]
pub(crate) struct Mistake {
    pub fault: Fault,
    /// The program can read this, so it holds no names: stripping a file must change nothing.
    pub message: String,
    /// The variable or heap block concerned.
    pub block: Option<BlockFacts>,
    /// How far from that block's start the access was.
    pub offset: Option<i128>,
    /// What to do about it, where the kind of fault alone does not tell.
    pub advice: Option<&'static str>,
}

#[derive(Debug)]
pub(crate) enum Stop {
    Exit(i32),
    StepLimit,
    TimeLimit,
    OutputLimit,
    OutputFailed(io::Error),
}

impl Trap {
    #[cold]
    pub fn fault(fault: Fault, message: impl Into<String>) -> Box<Trap> {
        Trap::about(fault, message, None, None)
    }

    #[cold]
    pub fn about(
        fault: Fault,
        message: impl Into<String>,
        block: Option<BlockFacts>,
        offset: Option<i128>,
    ) -> Box<Trap> {
        let message = message.into();
        Box::new(Trap::Fault(Mistake {
            fault,
            message,
            block,
            offset,
            advice: None,
        }))
    }

    #[cold]
    pub fn advise(mut self: Box<Self>, advice: &'static str) -> Box<Trap> {
        if let Trap::Fault(mistake) = &mut *self {
            mistake.advice = Some(advice);
        }
        self
    }

    #[cold]
    pub fn stop(stop: Stop) -> Box<Trap> {
        Box::new(Trap::Stop(stop))
    }

    #[cold]
    pub fn out_of_memory() -> Box<Trap> {
        Trap::fault(
            Fault::OutOfMemory,
            "the program needs more memory than it may use",
        )
    }

    #[cold]
    pub fn stack_overflow() -> Box<Trap> {
        Trap::fault(Fault::StackOverflow, "calls are nested too deeply")
    }

    pub fn is_out_of_memory(&self) -> bool {
        matches!(self, Trap::Fault(mistake) if mistake.fault == Fault::OutOfMemory)
    }
}

/// `count` and `noun`, in the plural where English wants it.
pub(crate) fn counted(count: impl Into<i128>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
