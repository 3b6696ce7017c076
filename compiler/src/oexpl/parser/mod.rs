//! The grammar of a program's sections and declarations. It always gives a tree that spells the file.

mod code;

use super::kind::Kind::{self, *};
use crate::diagnostics::Code;
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Reader, Tokens, Tree};

/// The words that would close each block around the statement, outermost first.
type Closers = Vec<Kind>;

pub(super) fn parse<'a>(tokens: Tokens<'a, Kind>, errors: SyntaxErrors<'a>) -> Tree<Kind> {
    let mut reader = Reader::new(tokens, errors, Closers::new());
    reader.file();
    reader.finish(File)
}

/// What a declaration stands in.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Program,
    Fields,
    Members,
    Body,
}

impl Reader<'_, Kind, Closers> {
    fn file(&mut self) {
        let (mut latest, mut has_function) = (None, false);
        while !self.p.at(EndOfFile) {
            let section = [TypeWord, Class, Decl]
                .iter()
                .position(|&word| self.p.at(word));
            if section.is_some() {
                self.recovering = false;
                if has_function || section <= latest {
                    let message = format!("this `{}` is out of place", self.p.text());
                    self.error(Code::Misplaced, self.p.span(), message)
                        .help("a program has its types, its classes, its declarations and its functions in that order, each section once");
                }
                latest = latest.max(section);
            }
            match self.p.peek() {
                TypeWord => self.section(TypeSection, EndType, |this| {
                    this.node(RecordDecl, Self::record)
                }),
                Class => self.section(ClassSection, EndClass, |this| {
                    this.node(ClassDecl, Self::class)
                }),
                Decl => self.declarations(Home::Program),
                _ if self.at_function() => {
                    has_function = true;
                    self.node(Function, Self::function);
                }
                _ if !has_function
                    && !self.recovering
                    && !self.p.at(Semicolon)
                    && !self.at_declaration() =>
                {
                    self.script()
                }
                _ => {
                    self.unexpected("a function");
                    self.skip();
                }
            }
        }
    }

    fn unexpected(&mut self, what: &str) {
        let span = self.p.span();
        if self.p.at(Semicolon) {
            self.error(Code::Semicolon, span, "no `;` belongs here")
                .fix("remove it", span, "");
        } else if self.at_declaration() && !self.at_function() {
            self.error(Code::Misplaced, span, "a declaration cannot stand here")
                .help("variables are declared between `decl` and `enddecl`");
        } else {
            self.expected(what);
        }
    }

    /// How far ahead the name is, if a type and a name come next.
    fn declared_name(&self) -> Option<usize> {
        let ahead = 1 + usize::from(self.p.nth(1) == Star);
        (matches!(self.p.peek(), Int | Str | Name) && matches!(self.p.nth(ahead), Name | Main))
            .then_some(ahead)
    }

    fn at_declaration(&self) -> bool {
        matches!(self.p.peek(), Int | Str) || self.declared_name().is_some()
    }

    /// Whether a function's header comes next. It may have a keyword for a name.
    fn at_function(&self) -> bool {
        let ahead = self
            .declared_name()
            .or(matches!(self.p.peek(), Int | Str).then_some(1));
        ahead.is_some_and(|ahead| self.p.nth(ahead + 1) == OpenParen)
    }

    fn at_section(&self) -> bool {
        matches!(
            self.p.peek(),
            TypeWord | Class | EndType | EndClass | EndOfFile
        )
    }

    fn at_record(&self) -> bool {
        matches!(self.p.nth(1), OpenBrace | Extends)
            && (self.p.at(Name) || self.p.peek().is_reserved())
    }

    fn section(&mut self, kind: Kind, closer: Kind, item: impl Fn(&mut Self)) {
        self.node(kind, |this| {
            this.p.bump();
            loop {
                if this.at_record() {
                    this.recovering = false;
                    item(this);
                } else if this.p.at(Class) && closer == EndClass {
                    let span = this.p.span();
                    this.error(
                        Code::Misplaced,
                        span,
                        "`class` is written once, before all the classes",
                    )
                    .fix("remove this one", span, "");
                    this.skip();
                } else if this.p.at(Semicolon)
                    || this.recovering && !this.at_section() && !this.p.at(Decl)
                {
                    this.unexpected("a name");
                    this.skip();
                } else {
                    break;
                }
            }
            if !this.expect(closer) {
                this.skip_until(|this| this.at_section() || this.at_function());
                this.p.eat(closer);
            }
            this.resume_after(closer);
        });
    }

    fn record(&mut self) {
        self.certain_name();
        let opening = self.p.span();
        self.expect(OpenBrace);
        if self.p.at(CloseBrace) {
            self.expected("a field").help("a record has at least one");
        }
        self.declaration_list(Home::Fields);
        self.close_bracket(CloseBrace, opening);
    }

    fn class(&mut self) {
        self.certain_name();
        if self.p.eat(Extends) {
            self.name("the parent's name");
        }
        let opening = self.p.span();
        self.expect(OpenBrace);
        self.declaration_list(Home::Fields);
        self.declarations(Home::Members);
        while !self.p.at(CloseBrace) && !self.at_section() && !self.at_record() {
            if self.at_function() {
                self.node(Function, Self::function);
            } else {
                self.unexpected("a method or `}`");
                self.skip();
            }
        }
        self.close_bracket(CloseBrace, opening);
    }

    fn declarations(&mut self, home: Home) {
        self.node(Declarations, |this| {
            this.expect(Decl);
            this.declaration_list(home);
            this.expect(EndDecl);
        });
    }

    fn declaration_list(&mut self, home: Home) {
        while matches!(self.p.peek(), Int | Str | Name)
            && self.misspelt_keyword() != Some("enddecl")
            || self.declared_name().is_some() && self.p.nth(2) != OpenParen
        {
            self.recovering = false;
            self.simple(Declaration, |this| {
                this.p.bump();
                this.node(Item, |this| this.item(home));
                while this.p.eat(Comma) {
                    this.node(Item, |this| this.item(home));
                }
            });
        }
    }

    fn item(&mut self, home: Home) {
        let start = self.p.span();
        let is_pointer = self.p.eat(Star);
        self.name("a name");
        let (is_array, is_function) = (self.p.at(OpenBracket), self.p.at(OpenParen));
        let refusal = match home {
            Home::Fields | Home::Members if is_pointer => Some("a member cannot be a pointer"),
            _ if is_array && home != Home::Program => {
                Some("an array can be declared only among the globals")
            }
            Home::Body if is_function => Some("a function can be declared only among the globals"),
            Home::Fields if is_function => {
                Some("a method is declared between the `decl` and `enddecl` of a class")
            }
            _ => None,
        };
        if let Some(message) = refusal {
            self.error(Code::Misplaced, start, message);
        }
        if is_function {
            return self.parameters();
        }
        while self.p.at(OpenBracket) {
            self.node(Dimension, |this| {
                this.p.bump();
                if !this.p.eat(Integer) {
                    this.error(
                        Code::BadArraySize,
                        this.p.span(),
                        "an array's size must be a positive number",
                    );
                }
                this.expect(CloseBracket);
            });
        }
        if self.p.at(Assign) {
            self.error(
                Code::BadInitialiser,
                self.p.span(),
                "a declaration cannot give a value",
            )
            .help("everything starts as 0, \"\" or null; assign it in a statement");
        }
    }

    fn parameters(&mut self) {
        self.node(Parameters, |this| {
            this.bracketed_list(CloseParen, |this| {
                this.node(Parameter, |this| {
                    if !this.p.eat(Int) && !this.p.eat(Str) {
                        this.name("a type");
                    }
                    this.p.eat(Star);
                    this.name("the parameter's name");
                });
            });
        });
    }

    fn function(&mut self) {
        self.recovering = false;
        self.p.bump();
        self.p.eat(Star);
        if !self.p.eat(Main) {
            self.name("the function's name");
        }
        self.parameters();
        let opening = self.p.span();
        if !self.expect(OpenBrace) {
            self.skip_until(|this| {
                matches!(this.p.peek(), Decl | Begin) || this.at_function() || this.at_section()
            });
        }
        if self.p.at(Decl) {
            self.declarations(Home::Body);
        }
        if self.p.at(Semicolon) || self.at_declaration() {
            self.unexpected("`begin`");
            self.skip_until(|this| this.p.at(Begin) || this.p.at(CloseBrace));
        }
        self.expect(Begin);
        self.body(Return);
        if self.p.at(Return) {
            self.return_statement();
        } else {
            self.error(
                Code::MissingReturn,
                self.p.span(),
                "a function's last statement must be its `return`",
            )
            .help("add one before `end`, such as `return 0;`");
        }
        self.expect(End);
        self.p.eat(Semicolon);
        self.close_bracket(CloseBrace, opening);
    }

    fn script(&mut self) {
        self.node(Script, |this| {
            if this.p.eat(Begin) {
                this.body(End);
                this.expect(End);
                this.p.eat(Semicolon);
            } else {
                this.body(EndOfFile);
            }
            if !this.p.at(EndOfFile) {
                this.unexpected("the end of the program");
                this.skip_until(|_| false);
            }
        });
    }
}
