//! `switch`: jump tables where the cases are dense, and a binary search between them.

use epsilon_bytecode::Op;

use super::{Lowerer, Target};
use crate::backend::ir::{BlockId, Kind, Value};
use crate::tree::{Case, Expr};

/// Fewer cases than this are tested one by one.
const TABLE_CASES: usize = 4;
/// A table has at most so many entries for each case in it.
const ENTRIES_PER_CASE: usize = 8;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn switch(&mut self, value: &Expr<'a>, cases: &[Case<'a>], default: Option<u32>) {
        let value = self.full_expression(|this| this.scalar(value));
        let after = self.new_block();
        let bodies: Vec<_> = cases.iter().map(|_| self.new_block()).collect();
        let mut labels = Vec::new();
        for (case, &body) in cases.iter().zip(&bodies) {
            labels.extend(case.values.iter().map(|&value| (value, body)));
        }
        labels.sort_unstable();
        let otherwise = default.map_or(after, |number| bodies[number as usize]);
        self.dispatch(value, &labels, otherwise);

        self.targets.push(Target {
            after,
            next: None,
            cleanups: self.cleanups.len(),
        });
        for (case, body) in cases.iter().zip(bodies) {
            self.start(body);
            self.scope(&case.body);
        }
        self.targets.pop();
        self.start(after);
    }

    /// The labels are sorted by value.
    fn dispatch(&mut self, value: Value, labels: &[(i64, BlockId)], otherwise: BlockId) {
        if labels.len() < TABLE_CASES {
            for &(label, body) in labels {
                self.require(Op::Ne, value, Value::Int(label), body);
            }
            return self.jump(otherwise);
        }
        let (lowest, highest) = (labels[0].0, labels[labels.len() - 1].0);
        let most = (labels.len() * ENTRIES_PER_CASE) as u64;
        if highest.abs_diff(lowest) >= most {
            let (below, rest) = labels.split_at(labels.len() / 2);
            let upper = self.new_block();
            self.require(Op::Lt, value, Value::Int(rest[0].0), upper);
            self.dispatch(value, below, otherwise);
            self.start(upper);
            return self.dispatch(value, rest, otherwise);
        }
        // A few more entries cost less than a subtraction.
        let (first, index) = if lowest >= 0 && (highest as u64) < most {
            (0, value)
        } else {
            (lowest, self.compute(Op::SubI64, value, Value::Int(lowest)))
        };
        let mut exits = vec![otherwise; highest.abs_diff(first) as usize + 2];
        for &(label, body) in labels {
            exits[label.abs_diff(first) as usize + 1] = body;
        }
        self.terminate(Kind::Switch, &[index], &exits);
    }
}
