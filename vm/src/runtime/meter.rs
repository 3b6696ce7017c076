//! Counts steps, and watches the clock.

use std::time::Instant;

use epsilon_bytecode::{Function, Module};

use crate::Options;
use crate::trap::{Stop, Trap, Trapped};

/// How many steps run between two looks at the clock, unless a step can be unusually slow.
const SLICE: u64 = 4096;

/// Work on this many bytes counts as one step.
const BYTES_A_STEP: usize = 64;

#[derive(Debug)]
pub(crate) struct Meter {
    /// What is left of the steps granted so far. Work on bytes can take it below zero.
    fuel: i64,
    granted: u64,
    limit: u64,
    slice: u64,
    pub deadline: Option<Instant>,
    is_counting: bool,
}

/// The most values or locals that one call or return handles.
fn widest_step(module: &Module) -> usize {
    let widest = |function: &Function| {
        let calls = function
            .code
            .iter()
            .map(|call| call.operands.len() + call.results.len());
        calls.fold(function.locals.len(), usize::max)
    };
    module.functions.iter().map(widest).max().unwrap_or(0)
}

impl Meter {
    pub fn new(module: &Module, options: &Options) -> Self {
        let widest = options.timeout.map_or(0, |_| widest_step(module));
        Self {
            fuel: 0,
            granted: 0,
            limit: options.max_steps.unwrap_or(u64::MAX),
            slice: (SLICE / (1 + widest / 64) as u64).max(1),
            deadline: options
                .timeout
                .and_then(|timeout| Instant::now().checked_add(timeout)),
            is_counting: options.count_steps
                || options.max_steps.is_some()
                || options.timeout.is_some(),
        }
    }

    pub fn is_counting(&self) -> bool {
        self.is_counting
    }

    pub fn steps(&self) -> u64 {
        self.granted.wrapping_sub(self.fuel as u64)
    }

    #[inline(always)]
    pub fn try_spend(&mut self, steps: u32) -> bool {
        let left = self.fuel - i64::from(steps);
        if left >= 0 {
            self.fuel = left;
        }
        left >= 0
    }

    #[inline(always)]
    pub fn spend_on_bytes(&mut self, bytes: usize) {
        self.fuel -= (bytes / BYTES_A_STEP) as i64;
    }

    pub fn refund(&mut self, steps: u32) {
        self.fuel += i64::from(steps);
    }

    /// Grants at least `needed` more steps, unless a limit is reached.
    pub fn refuel(&mut self, needed: u32) -> Trapped<()> {
        let spent = self.steps();
        let Some(left) = self
            .limit
            .checked_sub(spent)
            .filter(|&left| left >= needed.into())
        else {
            return Err(Trap::stop(Stop::StepLimit));
        };
        self.check_clock()?;
        let slice = left.min(self.slice.max(needed.into()));
        (self.granted, self.fuel) = (spent + slice, slice as i64);
        Ok(())
    }

    /// Has the limits looked at before the next step.
    pub fn end_slice(&mut self) {
        (self.granted, self.fuel) = (self.steps(), 0);
    }

    pub fn check_clock(&self) -> Trapped<()> {
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Trap::stop(Stop::TimeLimit)),
            _ => Ok(()),
        }
    }
}
