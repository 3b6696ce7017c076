//! Infix expressions by binding power.

use super::{Parser, SyntaxKind};

/// How an infix operator binds. A higher power binds more tightly.
#[derive(Clone, Copy)]
pub(crate) struct Infix<K> {
    pub node: K,
    pub power: u8,
    pub right_to_left: bool,
}

pub(crate) trait Grammar<'a> {
    type Kind: SyntaxKind;

    fn parser(&mut self) -> &mut Parser<'a, Self::Kind>;
    /// Parses an operand with its prefix and postfix operators, as exactly one element.
    fn operand(&mut self);
    /// The infix operator that comes next, if one does.
    fn infix(&self) -> Option<Infix<Self::Kind>>;
    /// Takes that operator, with whatever stands inside it, like the middle of `?:`.
    fn operator(&mut self);
}

/// Parses an expression whose operators have at least the power `weakest`, as one element.
pub(crate) fn expression<'a>(grammar: &mut impl Grammar<'a>, weakest: u8) {
    let start = grammar.parser().open();
    grammar.operand();
    while let Some(infix) = grammar.infix().filter(|infix| infix.power >= weakest) {
        grammar.parser().descend();
        grammar.operator();
        expression(grammar, infix.power + u8::from(!infix.right_to_left));
        grammar.parser().ascend();
        grammar.parser().close(start, infix.node);
    }
}
