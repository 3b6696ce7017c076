//! The grammar of statements and expressions.

use super::Closers;
use crate::diagnostics::Code;
use crate::oexpl::kind::Kind::{self, *};
use crate::syntax::pratt::{self, Grammar, Infix};
use crate::syntax::{Parser, Reader};

const COMPARISON: u8 = 3;

impl Reader<'_, Kind, Closers> {
    /// Statements, up to `closer` or to a word that ends something around them.
    pub(super) fn body(&mut self, closer: Kind) {
        self.state.push(closer);
        self.nested(Body, |this| {
            while !this.at_end_of_body(closer) {
                this.statement();
            }
        });
        self.state.pop();
    }

    fn at_end_of_body(&self, closer: Kind) -> bool {
        match self.p.peek() {
            Else => self.state.contains(&Else),
            EndIf => self.state.contains(&Else) || self.state.contains(&EndIf),
            EndWhile => self.state.contains(&EndWhile),
            Return => self.state[0] == Return && self.is_last_return(),
            End | CloseBrace => true,
            Name if self.p.nth(1) == Semicolon => {
                let closer = if closer == Else { EndIf } else { closer };
                self.misspelt_keyword() == Some(closer.spelling())
            }
            _ => self.at_section() || self.at_function(),
        }
    }

    fn is_last_return(&self) -> bool {
        let mut ahead = (1..).map(|ahead| self.p.nth(ahead));
        let end = ahead.find(|kind| matches!(kind, Semicolon | End | Return | EndOfFile));
        end != Some(Semicolon) || matches!(ahead.next(), Some(End | CloseBrace | EndOfFile))
    }

    pub(super) fn return_statement(&mut self) {
        self.simple(ReturnStmt, |this| {
            this.p.bump();
            this.expression();
        });
    }

    /// What ends in `;`. After an error, the rest of it is skipped.
    pub(super) fn simple(&mut self, kind: Kind, rule: impl FnOnce(&mut Self)) {
        self.node(kind, |this| {
            rule(this);
            this.semicolon();
        });
    }

    fn semicolon(&mut self) {
        if !self.expect(Semicolon) {
            self.skip_until(|this| {
                matches!(
                    this.p.peek(),
                    Semicolon | Else | EndIf | EndWhile | End | EndDecl | CloseBrace
                ) || this.starts_line()
            });
            self.p.eat(Semicolon);
        }
        self.resume_after(Semicolon);
    }

    /// Ends the silence after an error, if the token just taken is `closer`.
    pub(super) fn resume_after(&mut self, closer: Kind) {
        self.recovering &= self.p.kind_at(self.p.position().saturating_sub(1)) != closer;
    }

    fn statement(&mut self) {
        let first = self.p.peek();
        let is_call = matches!(first, Initialize | Free);
        let is_place = matches!(first, Name | SelfWord | Star) && !self.at_declaration();
        if is_call || is_place || matches!(first, If | While | Read | Write | Delete | Return) {
            self.recovering = false;
        }
        match first {
            If => self.node(IfStmt, |this| this.guarded(Then, Else, EndIf)),
            While => self.node(WhileStmt, |this| this.guarded(Do, EndWhile, EndWhile)),
            Break | Continue | Breakpoint => self.simple(WordStmt, |this| this.p.bump()),
            Read | Delete => self.simple(PlaceStmt, |this| this.applied(Self::place)),
            Write => self.simple(WriteStmt, |this| this.applied(Self::expression)),
            Return => {
                let advice = match self.state[0] {
                    Return => "keep the result in a variable, and return that at the end",
                    _ => {
                        "a program with no functions has none; to return, write `int main() { … }`"
                    }
                };
                self.error(
                    Code::BadReturn,
                    self.p.span(),
                    "a `return` can only be a function's last statement",
                )
                .help(advice);
                self.return_statement();
            }
            _ if is_call => self.simple(CallStmt, Self::operand),
            _ if is_place => self.assignment_or_call(),
            _ => {
                self.unexpected("a statement");
                self.skip();
                self.skip_until(|this| this.starts_line() || this.p.at(Semicolon));
                self.p.eat(Semicolon);
            }
        }
    }

    fn assignment_or_call(&mut self) {
        let start = self.p.open();
        let is_call = self.place_or_call();
        if !is_call && self.expect(Assign) {
            self.expression();
        }
        self.semicolon();
        self.p
            .close(start, if is_call { CallStmt } else { AssignStmt });
    }

    /// An `if` or a `while`, whose first body ends at `middle` or at `closer`.
    fn guarded(&mut self, opener: Kind, middle: Kind, closer: Kind) {
        let (span, word) = (self.p.span(), self.p.text());
        self.p.bump();
        self.expression();
        if !self.expect(opener) {
            self.skip_until(|this| this.p.at(opener) || this.starts_line());
            self.p.eat(opener);
        }
        self.body(middle);
        let mut is_chain = false;
        if middle == Else && self.p.eat(Else) {
            is_chain = self.p.at(If);
            self.body(closer);
        }
        if self.p.at(closer) || self.p.at(Name) && !self.at_function() {
            self.expect(closer);
            return self.semicolon();
        }
        let (next, message) = (
            self.p.span(),
            format!("this `{word}` has no `{};`", closer.spelling()),
        );
        let error = self
            .error(Code::UnclosedBlock, span, message)
            .related(next, "it is missing somewhere before this");
        if is_chain {
            error.help("`else if` opens a second `if`, and each needs its own `endif;`");
        }
    }

    /// A keyword, then something in parentheses.
    fn applied(&mut self, inside: impl FnOnce(&mut Self)) {
        self.p.bump();
        self.enclosed(OpenParen, CloseParen, inside);
    }

    fn place(&mut self) {
        let start = self.p.span();
        if self.place_or_call() {
            let span = start.to(self.p.previous_span());
            self.error(
                Code::NotAssignable,
                span,
                "a variable, a field or an element is needed here, not a call",
            );
        }
    }

    /// Gives whether it was a call.
    fn place_or_call(&mut self) -> bool {
        if self.p.at(Star) {
            self.nested(TargetExpr, |this| {
                this.p.bump();
                this.place();
            });
            return false;
        }
        let start = self.p.open();
        let mut is_callable = !self.p.eat(SelfWord) && self.name("a variable");
        loop {
            let kind = if self.p.eat(Dot) {
                self.name("a member's name");
                MemberExpr
            } else if self.p.at(OpenBracket) {
                self.enclosed(OpenBracket, CloseBracket, Self::expression);
                IndexExpr
            } else if is_callable && self.p.at(OpenParen) {
                self.node(Arguments, |this| {
                    this.bracketed_list(CloseParen, Self::expression)
                });
                self.p.close(start, CallExpr);
                return true;
            } else {
                return false;
            };
            self.p.close(start, kind);
            is_callable = kind == MemberExpr;
        }
    }

    fn expression(&mut self) {
        self.p.descend();
        pratt::expression(self, 0);
        self.p.ascend();
        if self.p.at(Assign) {
            let span = self.p.span();
            self.error(
                Code::Misplaced,
                span,
                "an assignment is a statement, and has no value",
            )
            .fix("to compare, write `==`", span, "==");
        }
    }
}

impl<'a> Grammar<'a> for Reader<'a, Kind, Closers> {
    type Kind = Kind;

    fn parser(&mut self) -> &mut Parser<'a, Kind> {
        &mut self.p
    }

    fn infix(&self) -> Option<Infix<Kind>> {
        let power = match self.p.peek() {
            Or | BarBar => 1,
            And | AmpersandAmpersand => 2,
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual => COMPARISON,
            Plus | Minus => 4,
            Star | Slash | Percent => 5,
            _ => return None,
        };
        Some(Infix {
            node: BinaryExpr,
            power,
            right_to_left: false,
        })
    }

    fn operator(&mut self) {
        match self.p.peek() {
            AmpersandAmpersand => self.foreign_operator(self.p.span(), "AND"),
            BarBar => self.foreign_operator(self.p.span(), "OR"),
            Bang => self.foreign_operator(self.p.span(), "NOT"),
            _ => {}
        }
        self.p.bump();
    }

    fn operand(&mut self) {
        match self.p.peek() {
            Integer | Text | Null => self.p.bump(),
            Name | SelfWord | Star => drop(self.place_or_call()),
            OpenParen => self.node(ParenExpr, |this| {
                this.enclosed(OpenParen, CloseParen, Self::expression)
            }),
            Minus => self.nested(PrefixExpr, |this| {
                this.p.bump();
                this.operand();
            }),
            Not | Bang => self.nested(PrefixExpr, |this| {
                this.operator();
                pratt::expression(this, COMPARISON);
            }),
            Ampersand => self.node(AddressExpr, |this| {
                this.p.bump();
                this.place();
            }),
            Initialize => self.node(InitializeExpr, |this| this.applied(|_| {})),
            Alloc => self.node(AllocExpr, |this| this.applied(|_| {})),
            Free => self.node(FreeExpr, |this| this.applied(Self::place)),
            New => self.node(NewExpr, |this| {
                this.applied(|this| {
                    this.name("a class");
                });
            }),
            _ => {
                self.expected("an expression");
                self.p.missing();
            }
        }
    }
}
