//! The rules for expressions.

use super::Evo;
use crate::evo::kind::Kind;
use crate::evo::lexer;
use crate::syntax::Parser;
use crate::syntax::pratt::{self, Grammar, Infix};

impl<'a> Grammar<'a> for Evo<'a> {
    type Kind = Kind;

    fn parser(&mut self) -> &mut Parser<'a, Kind> {
        &mut self.p
    }

    /// (`!` | `~` | `-` | `(` primitive `)`)* primary (Arguments | `[` expression? `]` | `.` Name)*
    fn operand(&mut self) {
        let is_cast = self.p.nth(1).is_primitive() && self.p.nth(2) == Kind::CloseParen;
        match self.p.peek() {
            Kind::Bang | Kind::Tilde | Kind::Minus => self.prefixed(Kind::PrefixExpr, 1),
            Kind::OpenParen if is_cast => self.prefixed(Kind::CastExpr, 3),
            _ => self.postfixed(),
        }
    }

    fn infix(&self) -> Option<Infix<Kind>> {
        use Kind::*;
        let power = match self.p.peek() {
            And | Or => 1,
            Ampersand | Bar => 2,
            Equal | NotEqual => 3,
            Less | LessOrEqual | Greater | GreaterOrEqual => 4,
            Plus | Minus => 5,
            Star | Slash | Percent => 6,
            _ => return None,
        };
        Some(Infix {
            node: BinaryExpr,
            power,
            right_to_left: false,
        })
    }

    fn operator(&mut self) {
        let after = self.p.nth(2);
        if (self.p.peek(), self.p.nth(1)) == (Kind::Minus, Kind::Minus)
            && (after.ends_statement() || after == Kind::CloseParen)
        {
            let span = self.p.span().to(self.p.span_at(self.p.position() + 1));
            lexer::report_foreign("--", span, &mut self.errors);
        }
        self.p.bump();
    }
}

impl Evo<'_> {
    pub(super) fn expression(&mut self) {
        pratt::expression(self, 0);
    }

    fn prefixed(&mut self, kind: Kind, tokens: usize) {
        self.nested(kind, |this| {
            (0..tokens).for_each(|_| this.p.bump());
            this.operand();
        });
    }

    fn postfixed(&mut self) {
        let start = self.p.open();
        if !self.primary() {
            return;
        }
        loop {
            let (kind, opening) = (self.p.peek(), self.p.span());
            let node = match kind {
                Kind::OpenParen => {
                    self.nested(Kind::Arguments, |this| {
                        this.list(Kind::CloseParen, Self::argument)
                    });
                    Kind::CallExpr
                }
                Kind::OpenBracket => {
                    self.p.descend();
                    self.p.bump();
                    if !self.p.at(Kind::CloseBracket) {
                        self.expression();
                    }
                    self.close(Kind::CloseBracket, opening);
                    self.p.ascend();
                    Kind::IndexExpr
                }
                Kind::Dot => {
                    self.p.bump();
                    self.require_name("a name after the `.`");
                    Kind::MemberExpr
                }
                _ => return,
            };
            self.p.close(start, node);
        }
    }

    /// (Name `=`)? expression
    fn argument(&mut self) {
        if (self.p.peek(), self.p.nth(1)) != (Kind::Name, Kind::Assign) {
            return self.expression();
        }
        self.node(Kind::NamedArgument, |this| {
            this.p.bump();
            this.p.bump();
            this.expression();
        });
    }

    fn primary(&mut self) -> bool {
        use Kind::*;
        match self.p.peek() {
            Name | Number | Text | Character | True | False | Null | Underscore => self.p.bump(),
            Int | Bool | Char => self.p.bump(),
            OpenParen => self.parenthesised(),
            OpenBrace => self.nested(ArrayExpr, |this| this.list(CloseBrace, Self::expression)),
            kind => {
                let error = self.wanted("a value");
                if kind == Newline {
                    error.help("to go on in the next line, put the whole expression in `( )`");
                }
                self.p.missing();
                return false;
            }
        }
        true
    }

    pub(super) fn parenthesised(&mut self) {
        self.nested(Kind::ParenExpr, |this| {
            let opening = this.p.span();
            this.p.bump();
            this.expression();
            this.close(Kind::CloseParen, opening);
        });
    }
}
