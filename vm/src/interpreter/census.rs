//! Counts how often each pair of forms runs in a row, which is how superinstructions are chosen.
//!
//! A VM built with `EPVM_CENSUS=1` in the environment prints the counts to stderr after each run.

use std::collections::BTreeMap;

use super::Code;
use super::catalogue::FORMS;
use crate::memory::Site;

pub(super) struct Census {
    forms: Vec<u16>,
    /// For each cell, how often it ran, and how often the next cell ran right after it.
    counts: Vec<(u64, u64)>,
    latest: usize,
}

impl Census {
    pub fn new(code: &Code) -> Self {
        Self {
            forms: code.forms.clone(),
            counts: vec![(0, 0); code.forms.len()],
            latest: 0,
        }
    }

    pub fn count(&mut self, site: Site) {
        let site = site as usize;
        self.counts[site].0 += 1;
        self.counts[self.latest].1 += u64::from(site == self.latest + 1);
        self.latest = site;
    }
}

impl Drop for Census {
    fn drop(&mut self) {
        let total: u64 = self.counts.iter().map(|counts| counts.0).sum();
        let mut pairs = BTreeMap::<_, u64>::new();
        for (pair, counts) in self.forms.windows(2).zip(&self.counts) {
            *pairs.entry((pair[0], pair[1])).or_default() += counts.1;
        }
        let name = |index: u16| {
            let form = FORMS[usize::from(index)];
            format!(
                "{:?} {:?} {:?} {:?} {:?} {:?} {}",
                form.kind, form.op, form.place, form.x, form.y, form.z, form.arguments
            )
        };
        for ((first, second), count) in pairs {
            let share = 100.0 * count as f64 / total as f64;
            eprintln!("{share:.3}%\t{}\t{}", name(first), name(second));
        }
    }
}
