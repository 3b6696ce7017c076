//! The grammar. It always gives a tree that spells the whole file.

use super::kind::Kind::{self, *};
use crate::diagnostics::Code;
use crate::source::Span;
use crate::syntax::pratt::{self, Grammar, Infix};
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Parser, Reader, Tokens, Tree};

pub(super) fn parse<'a>(tokens: Tokens<'a, Kind>, errors: SyntaxErrors<'a>) -> Tree<Kind> {
    let mut reader = Reader::new(tokens, errors, ());
    reader.file();
    reader.finish(File)
}

impl Reader<'_, Kind> {
    fn file(&mut self) {
        let mut has_class = false;
        while !self.p.at(EndOfFile) {
            if self.p.at(Include) {
                self.recovering = false;
                if has_class {
                    self.error(
                        Code::LateDirective,
                        self.p.span(),
                        "`include` comes too late",
                    )
                    .help("move it above the first class");
                }
                self.node(IncludeDecl, Self::include);
            } else if self.at_class() || self.p.at(Class) && !self.recovering {
                (has_class, self.recovering) = (true, false);
                self.node(ClassDecl, Self::class);
            } else {
                self.expected("`class`")
                    .help("all code belongs to a class, which starts with `class NAME {`");
                self.skip();
                self.skip_until(|this| this.at_class());
            }
        }
    }

    fn at_class(&self) -> bool {
        self.p.at(Class) && matches!(self.p.nth(2), OpenBrace | Extends)
    }

    fn at_member(&self) -> bool {
        matches!(self.p.peek(), Public | Private | Constructor)
    }

    fn include(&mut self) {
        self.p.bump();
        self.enclosed(OpenParen, CloseParen, |this| {
            if !this.p.eat(Text) {
                this.name("a file's name in double quotes");
            }
        });
        self.p.eat(Semicolon);
    }

    fn class(&mut self) {
        self.p.bump();
        self.name("the class's name");
        if self.p.eat(Extends) {
            self.name("the parent's name");
        }
        let opening = self.p.span();
        self.expect(OpenBrace);
        while !self.p.at(EndOfFile) && !self.at_class() {
            if self.p.eat(CloseBrace) {
                return;
            } else if self.at_member() {
                self.recovering = false;
                self.member();
            } else {
                self.expected("`public`, `private` or `constructor`")
                    .help("each field and method starts with `public` or `private`");
                self.skip_until(|this| this.at_member() || this.at_class());
            }
        }
        self.unclosed(opening);
    }

    fn unclosed(&mut self, opening: Span) {
        let next = self.p.span();
        self.error(Code::UnclosedBlock, opening, "this `{` is never closed")
            .related(next, "a `}` is missing somewhere before this");
    }

    fn member(&mut self) {
        let start = self.p.open();
        let kind = if self.p.eat(Constructor) {
            ConstructorDecl
        } else {
            self.p.bump();
            self.written_type();
            self.name("the member's name");
            if self.p.at(OpenParen) {
                MethodDecl
            } else {
                FieldDecl
            }
        };
        if kind == FieldDecl {
            if self.p.at(Assign) {
                self.error(
                    Code::BadInitialiser,
                    self.p.span(),
                    "a field cannot have an initialiser",
                )
                .help("it starts as zero; assign it in a constructor");
            }
            self.expect(Semicolon);
        } else {
            self.parameters();
            if self.recovering {
                self.skip_until(|this| this.p.at(OpenBrace) || this.at_member());
            }
            self.block();
        }
        self.p.close(start, kind);
    }

    fn parameters(&mut self) {
        if !self.p.at(OpenParen) {
            self.expected("`(`");
            return;
        }
        self.node(Parameters, |this| {
            this.bracketed_list(CloseParen, |this| {
                this.node(Parameter, |this| {
                    this.written_type();
                    this.name("the parameter's name");
                });
            });
        });
    }

    fn base_type(&mut self) {
        if self.p.peek().is_primitive() {
            self.p.bump();
        } else {
            self.p.eat(Class);
            self.name("a type");
        }
    }

    fn written_type(&mut self) {
        self.node(Type, |this| {
            this.base_type();
            while this.p.eat(OpenBracket) {
                this.expect(CloseBracket);
            }
        });
    }

    fn block(&mut self) {
        self.nested(Block, |this| {
            let opening = this.p.span();
            if !this.expect(OpenBrace) {
                return;
            }
            while !this.at_end_of_code() {
                if this.p.eat(CloseBrace) {
                    return;
                }
                this.recovering = false;
                this.statement();
            }
            this.unclosed(opening);
        });
    }

    /// Whether what comes next cannot be inside a method.
    fn at_end_of_code(&self) -> bool {
        self.p.at(EndOfFile) || self.at_member() && self.starts_line() || self.at_class()
    }

    fn statement(&mut self) {
        match self.p.peek() {
            OpenBrace => self.block(),
            If => self.nested(IfStmt, Self::branches),
            While => self.nested(WhileStmt, Self::guarded_statement),
            For => self.nested(ForStmt, Self::for_loop),
            Break | Continue => self.simple(JumpStmt, |this| this.p.bump()),
            Return => self.simple(ReturnStmt, |this| {
                this.p.bump();
                this.expression_before(Semicolon);
            }),
            _ if self.at_declaration() => self.simple(LocalDecl, |this| {
                this.written_type();
                this.name("the variable's name");
                if this.p.eat(Assign) {
                    this.expression();
                }
            }),
            _ => self.simple(ExprStmt, |this| this.expression_before(Semicolon)),
        }
    }

    fn at_declaration(&self) -> bool {
        let after = 1 + usize::from(self.p.at(Class));
        let next = (self.p.nth(after), self.p.nth(after + 1));
        match self.p.peek() {
            Name => matches!(next, (Name, _) | (OpenBracket, CloseBracket)),
            first => {
                (first == Class || first.is_primitive())
                    && (next.0 != OpenBracket || next.1 == CloseBracket)
            }
        }
    }

    /// A statement that ends in `;`. After an error, the rest of it is skipped.
    fn simple(&mut self, kind: Kind, rule: impl FnOnce(&mut Self)) {
        self.node(kind, |this| {
            let start = this.p.position();
            rule(this);
            if this.expect(Semicolon) {
                return;
            }
            this.skip_until(|this| {
                let is_new_line = this.p.position() > start && this.starts_line();
                let ends = matches!(this.p.peek(), Semicolon | CloseBrace) || this.at_end_of_code();
                ends || is_new_line || this.p.at(OpenBrace)
            });
            this.p.eat(Semicolon);
        });
    }

    /// A chain of `else if` is flat, so that its length does not count as nesting.
    fn branches(&mut self) {
        loop {
            self.node(Branch, Self::guarded_statement);
            if !self.p.eat(Else) {
                return;
            }
            if !self.p.at(If) {
                return self.statement();
            }
        }
    }

    fn guarded_statement(&mut self) {
        self.p.bump();
        self.enclosed(OpenParen, CloseParen, Self::expression);
        self.body();
    }

    fn body(&mut self) {
        if self.recovering {
            self.skip_until(|this| this.p.at(OpenBrace) || this.starts_line());
        }
        self.statement();
    }

    fn for_loop(&mut self) {
        self.p.bump();
        self.enclosed(OpenParen, CloseParen, |this| {
            if this.at_declaration() {
                this.error(
                    Code::BadFor,
                    this.p.span(),
                    "a `for` cannot declare its variable",
                )
                .help("declare it on a line before the loop");
            }
            for end in [Semicolon, Semicolon, CloseParen] {
                this.node(Clause, |this| this.expression_before(end));
                if end == Semicolon {
                    this.expect(end);
                }
            }
        });
        self.body();
    }

    /// An expression, unless `end` comes at once.
    fn expression_before(&mut self, end: Kind) {
        if !self.p.at(end) {
            self.expression();
        }
    }

    fn expression(&mut self) {
        self.p.descend();
        pratt::expression(self, 0);
        self.p.ascend();
        if self.p.at(Bar) && self.p.nth(1) == Bar && starts_operand(self.p.nth(2)) {
            let span = self.p.span().to(self.p.span_at(self.p.position() + 1));
            self.foreign_operator(span, "or");
        }
    }

    fn primary(&mut self) {
        match self.p.peek() {
            Name if self.p.nth(1) == OpenParen => self.node(CallExpr, |this| {
                this.p.bump();
                this.arguments();
            }),
            Name | Integer | Real | Text | Character | True | False | Null | This => self.p.bump(),
            OpenParen => self.node(ParenExpr, |this| this.enclosed(OpenParen, CloseParen, Self::expression)),
            Bar => self.node(ArrayExpr, |this| {
                let opening = this.p.span();
                this.p.bump();
                this.expression();
                while this.p.eat(Comma) {
                    this.expression();
                }
                this.close_bracket(Bar, opening);
            }),
            New if self.p.nth(1) == Name && self.p.nth(2) != OpenBracket => self.node(NewExpr, |this| {
                this.p.bump();
                this.p.bump();
                this.arguments();
            }),
            first if matches!(first, New | Class) || first.is_primitive() => self.node(NewArrayExpr, |this| {
                this.p.eat(New);
                this.node(Type, Self::base_type);
                if !this.p.at(OpenBracket) {
                    this.expected("`[` and the array's size")
                        .help("an array is made as in `new int[8]`, and an object as in `new Tree()`; there are no casts");
                }
                while this.p.at(OpenBracket) {
                    this.node(Dimension, Self::index);
                }
            }),
            _ => {
                self.expected("an expression");
                self.p.missing();
            }
        }
    }

    fn arguments(&mut self) {
        if self.p.at(OpenParen) {
            self.node(Arguments, |this| {
                this.bracketed_list(CloseParen, Self::expression)
            });
        } else {
            self.expected("`(` and the arguments");
        }
    }

    fn index(&mut self) {
        self.enclosed(OpenBracket, CloseBracket, Self::expression);
    }
}

fn starts_operand(kind: Kind) -> bool {
    matches!(
        kind,
        Name | Integer | Real | Character | True | False | This | Not | Bang | OpenParen
    )
}

impl<'a> Grammar<'a> for Reader<'a, Kind> {
    type Kind = Kind;

    fn parser(&mut self) -> &mut Parser<'a, Kind> {
        &mut self.p
    }

    fn infix(&self) -> Option<Infix<Kind>> {
        let (node, power) = match self.p.peek() {
            Assign => (AssignExpr, 1),
            And | Or | AmpersandAmpersand => (BinaryExpr, 2),
            Equal | NotEqual => (BinaryExpr, 3),
            Less | LessEqual | Greater | GreaterEqual => (BinaryExpr, 4),
            Plus | Minus => (BinaryExpr, 5),
            Star | Slash | Percent => (BinaryExpr, 6),
            _ => return None,
        };
        Some(Infix {
            node,
            power,
            right_to_left: node == AssignExpr,
        })
    }

    fn operator(&mut self) {
        let (span, symbol) = (self.p.span(), self.p.text());
        if self.p.at(AmpersandAmpersand) {
            self.foreign_operator(span, "and");
        } else if self.p.nth(1) == Assign
            && matches!(self.p.peek(), Plus | Minus | Star | Slash | Percent)
        {
            self.error(
                Code::ForeignOperator,
                span,
                format!("Dice has no `{symbol}=`"),
            )
            .help(format!("write it out, as in `x = x {symbol} 2`"));
        }
        self.p.bump();
    }

    fn operand(&mut self) {
        if self.p.at(Bang) {
            self.foreign_operator(self.p.span(), "not");
        }
        if matches!(self.p.peek(), Minus | Not | Delete | Bang) {
            return self.nested(PrefixExpr, |this| {
                this.p.bump();
                this.operand();
            });
        }
        let start = self.p.open();
        self.primary();
        loop {
            if self.p.eat(Dot) {
                self.name("a member's name");
                self.p.close(start, MemberExpr);
                if self.p.at(OpenParen) {
                    self.arguments();
                    self.p.close(start, CallExpr);
                }
            } else if self.p.at(OpenBracket) {
                self.index();
                self.p.close(start, IndexExpr);
            } else if self.p.eat(PlusPlus) {
                self.p.close(start, IncrementExpr);
            } else {
                return;
            }
        }
    }
}
