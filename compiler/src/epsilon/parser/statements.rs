//! Statements.

use super::blocks::{Boundary, Line};
use super::{Context, Epsilon};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind::{self, *};

/// Whether a word like `next` or `delete` at the start of a statement is a name, given what follows it.
pub(super) fn makes_a_name(after: Kind) -> bool {
    after.is_assignment()
        || matches!(
            after,
            PlusPlus | MinusMinus | Dot | Arrow | OpenBracket | OpenParen | ColonColon
        )
}

impl Epsilon<'_> {
    /// Parses lines up to one that divides or ends the innermost block.
    pub(super) fn lines(&mut self, context: Context) {
        // Where the lines since the last function or type start, and whether one is a statement.
        let (mut loose_lines, mut has_stray) = (self.p.position(), false);
        while self.next_line() == Line::Inside {
            let (start, written) = (self.p.position(), self.p.peek());
            if self.foreign_statement(context) {
                self.skip_line();
                continue;
            }
            // A misspelt `end` or `else`, now put right, is for the block around it.
            if self.p.peek() != written
                && matches!(
                    self.boundary_at(start),
                    Some(Boundary::Ends(_) | Boundary::Divides(_))
                )
            {
                continue;
            }
            let declares =
                self.at_declaration() || context != Context::Code && self.at_bare_header();
            let is_stray = context != Context::Code && !declares;
            if is_stray {
                self.misplaced_statement(context, !has_stray);
            }
            let blocks_before = self.blocks.closed;
            if declares {
                self.declaration(context);
            } else {
                self.statement();
            }
            has_stray |= is_stray;
            if context != Context::Code && !is_stray && self.blocks.closed > blocks_before {
                if std::mem::take(&mut has_stray) {
                    self.damage_stray_lines(loose_lines, start);
                }
                loose_lines = self.p.position() - 1;
            }
            // A block that lacks its end has stopped at the start of a line, which is not its own.
            let end = self.p.position();
            if end == start || self.p.kind_at(end - 1) != Newline {
                self.end_line();
            }
        }
        if has_stray {
            self.damage_stray_lines(loose_lines, self.p.position());
        }
    }

    pub(super) fn body(&mut self, context: Context) {
        let start = self.p.open();
        self.lines(context);
        self.p.close(start, Body);
    }

    /// The rest of a header's line, the body and the ending of a block that has no clauses.
    pub(super) fn block(&mut self, keyword: Kind, first: usize, context: Context) {
        self.open_block(keyword, first);
        self.body(context);
        self.close_block();
    }

    fn statement(&mut self) {
        let (start, first) = (self.p.open(), self.p.position());
        let node = match self.p.peek() {
            If => self.if_statement(),
            Switch => self.switch_statement(),
            While => {
                self.p.bump();
                self.condition();
                self.block(While, first, Context::Code);
                WhileStmt
            }
            Do => self.do_statement(),
            For => {
                self.for_header();
                self.block(For, first, Context::Code);
                ForStmt
            }
            Try => self.try_statement(),
            Block if self.p.nth(1).ends_line() => {
                self.p.bump();
                self.block(Block, first, Context::Code);
                BlockStmt
            }
            keyword @ (Break | Continue) => {
                self.p.bump();
                if keyword == Break {
                    BreakStmt
                } else {
                    ContinueStmt
                }
            }
            keyword @ (Return | Throw) => {
                self.p.bump();
                if !self.p.peek().ends_line() && !self.p.at(Semicolon) {
                    self.expression();
                }
                if keyword == Return {
                    ReturnStmt
                } else {
                    ThrowStmt
                }
            }
            Delete if self.at_delete() => {
                self.p.bump();
                if self.p.eat(OpenBracket) {
                    self.p.bump();
                }
                self.item();
                DeleteStmt
            }
            _ => return self.expression(),
        };
        self.p.close(start, node);
    }

    fn at_delete(&self) -> bool {
        let after = self.p.nth(1);
        after == OpenParen
            || after == OpenBracket && self.p.nth(2) == CloseBracket
            || !makes_a_name(after)
    }

    fn condition(&mut self) {
        let start = self.p.open();
        self.expression();
        self.p.close(start, Condition);
    }

    /// if = branch+ (`else` body)? `end` `if`
    fn if_statement(&mut self) -> Kind {
        let first = self.p.position();
        let mut branch = self.p.open();
        self.branch_header();
        if !self.p.peek().ends_line() && !self.p.at(OpenBrace) && !self.if_goes_on(first) {
            self.one_line_if();
            self.p.close(branch, Branch);
            return IfStmt;
        }
        self.open_block(If, first);
        self.body(Context::Code);
        self.p.close(branch, Branch);
        let mut last = None;
        while self.next_line() == Line::Clause {
            if let Some(last) = last {
                self.error(
                    Code::Misplaced,
                    self.p.span(),
                    "nothing can follow the `else` part of an `if`",
                )
                .related(last, "this `else` takes every case that is left")
                .help("move this part above it, or close an inner `if` with `end if`");
            }
            let lacks_if =
                self.p.at(Else) && self.p.nth(1) != If && self.line_ends_with_condition();
            if lacks_if {
                let word = self.p.span();
                self.error(Code::Expected, word, "`else` takes no condition")
                    .fix(
                        "to test another condition, write `else if`",
                        word.at_end(),
                        " if",
                    );
                self.p.reinterpret(ElseIf);
            }
            if self.p.at(Else) && self.p.nth(1) != If {
                last = Some(self.p.span());
                self.p.bump();
                self.end_header();
                self.body(Context::Code);
            } else {
                branch = self.p.open();
                self.p.eat(Else);
                self.branch_header();
                self.end_header();
                self.body(Context::Code);
                self.p.close(branch, Branch);
            }
        }
        self.close_block();
        IfStmt
    }

    fn line_ends_with_condition(&self) -> bool {
        let mut ahead = (2..)
            .map(|ahead| self.p.nth(ahead))
            .take_while(|kind| !kind.ends_line());
        !self.p.nth(1).ends_line() && ahead.any(|kind| kind == Then)
    }

    fn branch_header(&mut self) {
        self.p.bump();
        self.condition();
        if self.p.at(Colon) {
            let colon = self.p.span();
            self.error(
                Code::ForeignSyntax,
                colon,
                "this line ends with `then`, not `:`",
            )
            .fix("write `then`", colon, " then");
            self.p.bump_as(Then);
        } else if !self.p.at(OpenBrace) && !self.foreign_operator() {
            self.expect(Then);
        }
        if !self.p.peek().ends_line() && !self.p.at(OpenBrace) {
            self.error(
                Code::OneLineIf,
                self.p.span(),
                "nothing may follow `then` on its line",
            )
            .help("put the statement on the next line, and `end if` on the line after it");
        }
    }

    fn one_line_if(&mut self) {
        // An unread `return` or declaration must not cause errors elsewhere.
        self.skip_line();
        let start = self.p.open();
        self.p.close(start, Body);
    }

    /// switch = `switch` expression ((`case` expressions | `default`) `:` body)* `end` `switch`
    fn switch_statement(&mut self) -> Kind {
        let first = self.p.position();
        self.p.bump();
        self.condition();
        self.open_block(Switch, first);
        if self.next_line() == Line::Inside {
            self.error(
                Code::Misplaced,
                self.p.span(),
                "a statement in a `switch` must come after a `case`",
            )
            .help("add a line like `case 1:` above it");
            self.body(Context::Code);
        }
        while self.next_line() == Line::Clause {
            let clause = self.p.open();
            if !self.p.eat(Default) {
                self.p.bump();
                let labels = self.p.open();
                self.item();
                while self.p.eat(Comma) {
                    self.item();
                }
                self.p.close(labels, Arguments);
            }
            if !self.expect(Colon) {
                self.skip_line();
            }
            self.body(Context::Code);
            self.p.close(clause, CaseClause);
        }
        self.close_block();
        SwitchStmt
    }

    /// do = `do` body `while` expression
    fn do_statement(&mut self) -> Kind {
        let first = self.p.position();
        if self.do_plan.is_none() {
            self.do_plan = Some(self.plan_do_loops());
        }
        self.p.bump();
        self.open_block(Do, first);
        self.body(Context::Code);
        if self.next_line() == Line::Clause {
            self.leave_block();
            self.p.bump();
            self.condition();
        } else {
            self.close_block();
        }
        DoStmt
    }

    /// for = `for` type? name (`=` expression `to` expression (`step` expression)? `reverse`? | `in` expression)
    fn for_header(&mut self) {
        self.p.bump();
        if self.p.at(OpenParen) {
            self.error(
                Code::ForeignSyntax,
                self.p.span(),
                "a `for` loop has no parentheses, and names its first and last value",
            )
            .help("write it like `for int i = 0 to n - 1`, and end the loop with `next`");
            return;
        }
        let (first, second) = (self.p.peek(), self.p.nth(1));
        if first.is_primitive()
            || first.is_name() && second.is_name() && matches!(self.p.nth(2), Assign | In)
        {
            self.base_type();
        }
        self.name("the name of the loop's variable");
        if self.p.eat(In) {
            return self.item();
        }
        self.in_for_header = true;
        if self.p.eat(Assign) {
            self.item();
        } else {
            self.expected("`=`")
                .help("write it like `for int i = 1 to 10`");
        }
        if self.p.eat(To) {
            self.item();
        } else {
            self.expected("`to`").help("write it like `for int i = 1 to 10`, or `for int i = 10 to 1 reverse` to count down");
        }
        if self.p.eat(Step) {
            self.item();
        }
        if self.p.eat(Reverse) && self.p.at(Step) {
            self.error(
                Code::Expected,
                self.p.span(),
                "`step` comes before `reverse`",
            )
            .help("write it like `for int i = 10 to 0 step 2 reverse`");
        }
        self.in_for_header = false;
    }

    /// try = `try` body (`catch` (type name?)? body)* `end` `try`
    fn try_statement(&mut self) -> Kind {
        let first = self.p.position();
        self.p.bump();
        self.open_block(Try, first);
        self.body(Context::Code);
        while self.next_line() == Line::Clause {
            let clause = self.p.open();
            self.p.bump();
            let parenthesised = self.p.at(OpenParen);
            if parenthesised {
                self.error(
                    Code::ForeignSyntax,
                    self.p.span(),
                    "`catch` takes no parentheses",
                )
                .help("write it like `catch Exception e`");
                self.skip();
            }
            if !self.p.peek().ends_line() && !self.p.at(OpenBrace) {
                self.full_type();
                if self.p.peek().is_name() {
                    self.p.bump_as(Name);
                }
            }
            self.end_header();
            self.body(Context::Code);
            self.p.close(clause, CatchClause);
        }
        self.close_block();
        TryStmt
    }
}
