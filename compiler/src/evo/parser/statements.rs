//! The rules for blocks and statements.

use super::Evo;
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::source::Span;
use crate::syntax::wording;

impl Evo<'_> {
    /// `{` statement* `}`
    pub(super) fn block(&mut self) {
        self.nested(Kind::Block, |this| {
            if !this.reaches(Kind::OpenBrace) {
                this.wanted("`{`")
                    .help("a body stands in `{ }`, even if it is one statement");
                this.skip_until(|this| {
                    this.p.at(Kind::OpenBrace) || this.p.peek().ends_statement()
                });
            }
            let opening = this.p.span();
            if !this.p.eat(Kind::OpenBrace) {
                return;
            }
            while this.start_statement()
                && !this.p.at(Kind::CloseBrace)
                && !this.at_next_declaration()
            {
                this.statement();
                this.end_statement();
            }
            this.close_block(opening);
        });
    }

    /// How far the line around `span` is indented.
    pub(super) fn indent(&self, span: Span) -> usize {
        const DEEPEST: usize = 200;
        let line = self
            .errors
            .sources
            .text(self.errors.sources.whole_lines(span));
        line.bytes()
            .take(DEEPEST)
            .take_while(u8::is_ascii_whitespace)
            .count()
    }

    fn at_next_declaration(&self) -> bool {
        (self.at_heading() || self.p.at(Kind::TypeWord) && self.p.nth(1) == Kind::Name)
            && self.starts_line()
            && self.indent(self.p.span()) == 0
    }

    fn close_block(&mut self, opening: Span) {
        if self.p.at(Kind::CloseBrace) {
            if self.state.misaligned.is_none() && self.indent(self.p.span()) < self.indent(opening)
            {
                self.state.misaligned = Some(opening);
            }
            self.p.bump();
        } else if self.p.too_deep().is_none() {
            let culprit = self.state.misaligned.unwrap_or(opening);
            // An earlier error may have taken the `}` with it.
            if self.errors.damage.is_empty() {
                self.errors
                    .fatal(Code::UnclosedBlock, culprit, "this `{` is never closed")
                    .help("add a `}` where its block ends");
            }
        }
    }

    fn statement(&mut self) {
        match self.p.peek() {
            kind if kind.is_reserved() && self.p.nth(1) == Kind::Colon => {
                let message = wording::reserved(self.p.text());
                self.error(Code::ReservedWord, self.p.span(), message)
                    .help("choose another name");
                self.skip_line();
            }
            Kind::OpenBrace => self.block(),
            Kind::If => self.choice(),
            Kind::While => self.node(Kind::WhileStmt, Self::guarded_block),
            Kind::For => self.for_loop(),
            Kind::Break | Kind::Continue => self.p.bump(),
            Kind::Return => self.node(Kind::ReturnStmt, |this| {
                this.p.bump();
                if !this.p.peek().ends_statement() {
                    this.expression();
                    while this.p.eat(Kind::Comma) {
                        this.expression();
                    }
                }
            }),
            Kind::Else => {
                self.error(
                    Code::Misplaced,
                    self.p.span(),
                    "this `else` follows no `if`",
                )
                .help("check the braces before it");
                self.skip_line();
            }
            kind if self.at_heading() || matches!(kind, Kind::Import | Kind::TypeWord) => {
                self.error(
                    Code::Misplaced,
                    self.p.span(),
                    "this cannot stand inside a function",
                )
                .help("imports, types and functions belong at the top level of a file");
                self.skip_line();
            }
            _ => self.simple_statement(),
        }
    }

    /// `const`? Targets (`=` expression)? | expression
    fn simple_statement(&mut self) {
        if self.at_foreign_declaration() {
            return self.foreign_declaration();
        }
        let start = self.p.open();
        if self.p.eat(Kind::Const) {
            self.node(Kind::Targets, Self::typed_names);
        } else {
            let targets = self.p.open();
            let mut all_typed = self.target();
            if !all_typed && !matches!(self.p.peek(), Kind::Comma | Kind::Assign) {
                return;
            }
            while self.p.eat(Kind::Comma) {
                all_typed &= self.target();
            }
            self.p.close(targets, Kind::Targets);
            if !all_typed && !self.p.at(Kind::Assign) {
                self.require(Kind::Assign);
            }
        }
        self.right_side();
        self.p.close(start, Kind::Assignment);
    }

    /// Says whether it declares a name.
    fn target(&mut self) -> bool {
        let declares = self.p.nth(1) == Kind::Colon;
        if declares {
            self.typed();
        } else {
            self.expression();
        }
        declares
    }

    /// (`=` expression)?
    pub(super) fn right_side(&mut self) {
        if self.p.eat(Kind::Assign) {
            self.expression();
            if self.p.at(Kind::Comma) {
                self.wanted("the end of the statement")
                    .help("only a call gives several values; assign the others one by one");
            }
        }
    }

    /// keyword ParenExpr Block
    fn guarded_block(&mut self) {
        self.p.bump();
        if self.p.at(Kind::OpenParen) {
            self.parenthesised();
        } else {
            self.wanted("`(`").help("a condition stands in `( )`");
        }
        self.block();
    }

    /// Branch (`else` Branch)* (`else` Block)?
    fn choice(&mut self) {
        self.node(Kind::IfStmt, |this| {
            this.node(Kind::Branch, Self::guarded_block);
            while this.reaches(Kind::Else) {
                this.p.bump();
                if !this.reaches(Kind::If) {
                    return this.block();
                }
                this.node(Kind::Branch, Self::guarded_block);
            }
        });
    }

    /// `for` `(` ForPart `;` ForPart `;` ForPart `)` Block
    fn for_loop(&mut self) {
        self.node(Kind::ForStmt, |this| {
            this.p.bump();
            let opening = this.p.span();
            if this.require(Kind::OpenParen) {
                this.for_part(Kind::Semicolon, Self::simple_statement);
                this.require(Kind::Semicolon);
                this.for_part(Kind::Semicolon, Self::expression);
                this.require(Kind::Semicolon);
                this.for_part(Kind::CloseParen, Self::simple_statement);
                this.close(Kind::CloseParen, opening);
            }
            if this.recovering {
                this.skip_until(|this| {
                    matches!(
                        this.p.peek(),
                        Kind::OpenBrace | Kind::CloseBrace | Kind::Newline
                    )
                });
            }
            this.block();
        });
    }

    fn for_part(&mut self, end: Kind, rule: fn(&mut Self)) {
        self.node(Kind::ForPart, |this| {
            if !this.p.at(end) && !this.recovering {
                rule(this);
            }
        });
    }
}
