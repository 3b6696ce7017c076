//! Uses of calls that give no value.
//!
//! A forgotten return type is one mistake, reported at its `return`. Bodies are checked in any
//! order, so the uses wait until it is known which functions those are.

use rustc_hash::FxHashSet;

use super::Checker;
use super::operand::Operand;
use crate::diagnostics::Code;
use crate::source::Span;
use crate::tree::{Callee, Expr, ExprKind, FunctionId, TypeId};

#[derive(Default)]
pub(super) struct MissingValues {
    uses: Vec<(Span, Option<FunctionId>)>,
    /// The functions that have been reported for returning a value without a return type.
    pub untyped: FxHashSet<FunctionId>,
}

impl<'a> Checker<'a> {
    /// Whether the operand has an error, or is a call that gives nothing, which is one too.
    pub(super) fn lacks_value(&mut self, operand: &Operand<'a>) -> bool {
        if operand.ty() == TypeId::VOID {
            let called = self.called_function(&operand.expr);
            self.missing_values.uses.push((operand.span(), called));
        }
        matches!(operand.ty(), TypeId::VOID | TypeId::ERROR)
    }

    fn called_function(&self, call: &Expr<'a>) -> Option<FunctionId> {
        let ExprKind::Call { callee, .. } = call.kind else {
            return None;
        };
        match callee {
            Callee::Direct(function) | Callee::Method { function, .. } => Some(function),
            Callee::Virtual { class, slot } => {
                let vtable = &self.types[class].class.as_ref()?.vtable;
                vtable.get(slot as usize).copied()
            }
            Callee::Native(_) => None,
        }
    }

    pub(super) fn report_missing_values(&mut self) {
        let MissingValues { uses, untyped } = std::mem::take(&mut self.missing_values);
        for (span, called) in uses {
            if !called.is_some_and(|function| untyped.contains(&function)) {
                self.error(Code::NoValue, span, "this gives no value to use")
                    .help("a function gives a value only if it has a return type, like `as int`");
            }
        }
    }
}
