//! Expressions. A name or a literal is a bare token, with no node around it.

use super::Epsilon;
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind::{self, *};
use crate::syntax::Parser;
use crate::syntax::pratt::{self, Grammar, Infix};

const COMMA: u8 = 1;
const ASSIGNMENT: u8 = 2;

pub(super) fn starts_operand(kind: Kind) -> bool {
    kind.is_name()
        || matches!(
            kind,
            Number
                | Text
                | Character
                | True
                | False
                | Null
                | This
                | New
                | Sizeof
                | OpenParen
                | Not
                | Bang
                | Tilde
                | Pound
                | At
                | Invalid
        )
}

impl<'a> Grammar<'a> for Epsilon<'a> {
    type Kind = Kind;

    fn parser(&mut self) -> &mut Parser<'a, Kind> {
        &mut self.p
    }

    fn infix(&self) -> Option<Infix<Kind>> {
        let (node, power) = match self.p.peek() {
            Newline => return None,
            Comma => (BinaryExpr, COMMA),
            // Both group from the right, so `a ? b : c = d` assigns to `c`, as in C++.
            Question => (ConditionalExpr, ASSIGNMENT),
            Or | BarBar => (BinaryExpr, 3),
            And | AmpersandAmpersand => (BinaryExpr, 4),
            Bar => (BinaryExpr, 5),
            Caret => (BinaryExpr, 6),
            Ampersand => (BinaryExpr, 7),
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual | LessGreater => {
                (BinaryExpr, 8)
            }
            ShiftLeft | ShiftRight => (BinaryExpr, 9),
            Plus | Minus => (BinaryExpr, 10),
            Star | Slash | Percent => (BinaryExpr, 11),
            kind if kind.is_assignment() => (AssignExpr, ASSIGNMENT),
            _ => return None,
        };
        Some(Infix {
            node,
            power,
            right_to_left: power == ASSIGNMENT,
        })
    }

    fn operator(&mut self) {
        match self.p.peek() {
            BarBar => self.respell(Or, "OR"),
            AmpersandAmpersand => self.respell(And, "AND"),
            LessGreater => self.respell(NotEqual, "!="),
            Question => {
                self.p.bump();
                self.expression();
                self.expect(Colon);
            }
            _ => self.p.bump(),
        }
    }

    /// operand = prefix operand | `(` type `)` operand | `sizeof` … | primary postfix*
    fn operand(&mut self) {
        let start = self.p.open();
        let node = match self.p.peek() {
            PlusPlus | MinusMinus | Plus | Minus | Not | Tilde | Pound | At => {
                self.p.bump();
                PrefixExpr
            }
            kind @ (Bang | Star | Ampersand)
                if starts_operand(self.p.nth(1)) || self.p.nth(1) == kind =>
            {
                match kind {
                    Bang => self.respell(Not, "NOT "),
                    Star => self.respell(Pound, "#"),
                    _ => self.respell(At, "@"),
                }
                PrefixExpr
            }
            Sizeof => {
                self.p.bump();
                if self.p.at(OpenParen) && self.at_certain_type(1) {
                    self.type_in_parentheses();
                    return self.p.close(start, SizeofExpr);
                }
                SizeofExpr
            }
            OpenParen if self.at_cast() => {
                self.type_in_parentheses();
                CastExpr
            }
            _ => {
                self.primary();
                while let Some(node) = self.postfix() {
                    self.p.close(start, node);
                }
                return;
            }
        };
        self.p.descend();
        self.operand();
        self.p.ascend();
        self.p.close(start, node);
    }
}

impl Epsilon<'_> {
    pub(super) fn expression(&mut self) {
        pratt::expression(self, COMMA);
    }

    /// An expression in a list, where a comma is no operator.
    pub(super) fn item(&mut self) {
        pratt::expression(self, ASSIGNMENT);
    }

    /// Takes another language's operator as the Epsilon one.
    fn respell(&mut self, meant: Kind, spelling: &str) {
        self.power_operator();
        let (span, written) = (self.p.span(), self.p.text());
        let place = if matches!(meant, Pound | At) {
            " before a value"
        } else {
            ""
        };
        let touches = self.p.previous_span().end == span.start && matches!(meant, And | Or);
        let text = if touches {
            format!(" {spelling} ")
        } else {
            spelling.to_owned()
        };
        let shown = spelling.trim_end();
        self.error(
            Code::ForeignOperator,
            span,
            format!("Epsilon writes `{written}`{place} as `{shown}`"),
        )
        .fix(format!("write `{shown}`"), span, text);
        self.p.bump_as(meant);
    }

    /// Whether what starts `ahead`, inside parentheses, can only be a type.
    fn at_certain_type(&self, ahead: usize) -> bool {
        let (first, second) = (self.p.nth(ahead), self.p.nth(ahead + 1));
        first.is_primitive()
            || matches!(first, Record | Enum)
            || first.is_name()
                && (second == Pound || second == Star && self.p.nth(ahead + 2) == CloseParen)
            || first == Hash && (second.is_primitive() || second.is_name())
    }

    fn at_cast(&self) -> bool {
        let after = self.p.nth(3);
        self.at_certain_type(1)
            || self.p.nth(1).is_name()
                && self.p.nth(2) == CloseParen
                && starts_operand(after)
                && !(self.in_for_header && matches!(after, To | Step | Reverse))
    }

    fn type_in_parentheses(&mut self) {
        let opening = self.p.span();
        self.p.bump();
        let start = self.p.open();
        self.type_words();
        self.pounds();
        self.dimensions();
        self.p.close(start, Type);
        self.close_bracket(CloseParen, opening);
    }

    fn primary(&mut self) {
        match self.p.peek() {
            Number | Text | Character | True | False | Null | This => self.p.bump(),
            kind if kind.is_name() && self.p.nth(1) == ColonColon => {
                let start = self.p.open();
                self.p.bump_as(Name);
                self.p.bump();
                self.name("the name of a static member");
                self.p.close(start, ScopeExpr);
            }
            kind if kind.is_name() => self.p.bump_as(Name),
            OpenParen => {
                let start = self.p.open();
                self.enclosed(CloseParen);
                self.p.close(start, ParenExpr);
            }
            New => self.new_expression(),
            _ => self.missing_value(),
        }
    }

    /// An expression from the opening bracket that comes next to `closer`.
    pub(super) fn enclosed(&mut self, closer: Kind) {
        let opening = self.p.span();
        let in_for_header = std::mem::take(&mut self.in_for_header);
        self.p.bump();
        self.p.descend();
        self.expression();
        self.p.ascend();
        self.close_bracket(closer, opening);
        self.in_for_header = in_for_header;
    }

    /// new = `new` type (arguments | `[` expression `]`)?
    fn new_expression(&mut self) {
        let start = self.p.open();
        self.p.bump();
        if self.p.peek().ends_line() {
            let place = self.p.previous_span().at_end();
            self.expected("a type after `new`").fix(
                "to go on in the next line, end this one with `_`",
                place,
                " _",
            );
            self.damage_next_line();
        }
        self.full_type();
        match self.p.peek() {
            OpenParen => self.arguments(),
            OpenBracket => {
                self.enclosed(CloseBracket);
                if self.p.at(OpenBracket) {
                    self.error(Code::Expected, self.p.span(), "`new` makes arrays of one dimension only")
                        .help("make an array of pointers, as in `new int #[rows]`, and then each row; or one block of `rows * columns`");
                }
            }
            _ => {}
        }
        self.p.close(start, NewExpr);
    }

    /// Says no more about the next line, which seems to be the rest of this one.
    pub(super) fn damage_next_line(&mut self) {
        let next = self.p.span_at(self.p.position() + 1).at_start();
        self.errors
            .damage
            .add(self.errors.sources.whole_lines(next));
    }

    fn arguments(&mut self) {
        let start = self.p.open();
        self.p.descend();
        self.bracketed_list(CloseParen, Self::item);
        self.p.ascend();
        self.p.close(start, Arguments);
    }

    /// Takes one postfix operator, and gives the node that it makes.
    fn postfix(&mut self) -> Option<Kind> {
        Some(match self.p.peek() {
            OpenParen => {
                self.arguments();
                CallExpr
            }
            OpenBracket => {
                self.enclosed(CloseBracket);
                IndexExpr
            }
            Dot | Arrow => {
                self.p.bump();
                self.name("the name of a member");
                MemberExpr
            }
            PlusPlus | MinusMinus => {
                self.p.bump();
                PostfixExpr
            }
            _ => return None,
        })
    }
}
