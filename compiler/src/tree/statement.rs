//! Statements and the scopes that they open.

use super::{Expr, LocalId, Place, TypeId};
use crate::source::Span;

/// A scope. However it is left, its locals and deferred actions end in reverse order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block<'a> {
    pub statements: &'a [Stmt<'a>],
    /// Where the source closes it, which is the position of its clean-ups.
    pub end: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum StmtKind<'a> {
    Evaluate(&'a Expr<'a>),
    /// Starts the life of a local, as the value or as zero bytes.
    Declare {
        local: LocalId,
        value: Option<&'a Expr<'a>>,
    },
    /// Makes a call with several results, and assigns each to a declared or nameless local.
    Receive {
        call: &'a Expr<'a>,
        targets: &'a [LocalId],
    },
    /// From here on, evaluates `action` when an exception leaves the enclosing block, and if
    /// `always`, also when it is left in any other way.
    Defer {
        action: &'a Expr<'a>,
        always: bool,
    },
    Block(Block<'a>),
    /// Runs the block of the first true condition, or else `otherwise`.
    If {
        arms: &'a [(Expr<'a>, Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
    },
    /// Repeats the body, then `update`, while the condition holds. `continue` goes to `update`.
    Loop {
        condition: &'a Expr<'a>,
        tests_first: bool,
        body: &'a Block<'a>,
        update: Option<&'a Expr<'a>>,
    },
    Count(&'a CountedLoop<'a>),
    /// Goes to the case that lists an integer, or else to the case numbered `default`, or else
    /// past all of them. Each case falls into the next.
    Switch {
        value: &'a Expr<'a>,
        cases: &'a [Case<'a>],
        default: Option<u32>,
    },
    /// Leaves the innermost loop or switch.
    Break,
    Continue,
    Return(&'a [Expr<'a>]),
    /// Returns a declared local by moving it, so it is not destroyed here.
    ReturnLocal(LocalId),
    Try {
        body: &'a Block<'a>,
        catches: &'a [Catch<'a>],
    },
    /// Throws a fresh value, as the type of the expression.
    Throw(&'a Expr<'a>),
    /// Throws again the exception that a catch's pointer points to, or else the latest handled.
    Rethrow(Option<&'a Expr<'a>>),
}

/// A loop over an integer range that includes both ends.
///
/// `from`, `to` and `step` are evaluated once, in this order, and then the variable is set. The
/// body may assign it. The loop ends when the next value would pass `to`, and the variable then
/// holds that value, wrapped.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CountedLoop<'a> {
    /// An `int`, `long` or `char` place that can be evaluated again and again with no effect.
    pub variable: Place<'a>,
    /// These two have the variable's type.
    pub from: Expr<'a>,
    pub to: Expr<'a>,
    /// An integer that is at least 1, or has thrown.
    pub step: Expr<'a>,
    pub downward: bool,
    pub body: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Case<'a> {
    /// No value occurs twice in one switch.
    pub values: &'a [i64],
    pub body: Block<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Catch<'a> {
    /// With none, it takes everything.
    pub ty: Option<TypeId>,
    /// Gets a pointer to the thrown value, and needs no `Declare`.
    pub pointer: Option<LocalId>,
    pub body: Block<'a>,
    pub span: Span,
}
