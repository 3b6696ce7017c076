//! Types, variables, functions, classes, records, enums and aliases.

use super::blocks::Line;
use super::{Context, Epsilon};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind::{self, *};
use crate::limits;
use crate::syntax::Marker;

impl Epsilon<'_> {
    /// Whether the statement that starts here declares something.
    pub(super) fn at_declaration(&self) -> bool {
        let (first, second) = (self.p.peek(), self.p.nth(1));
        match first {
            Class | Record | Enum | Alias | Function | Constructor | Destructor => true,
            Delete => false,
            _ if first.is_name() => {
                second.is_name()
                    || second == Pound
                    || self.at_hash_type()
                    || second == OpenBracket && self.p.nth(2) == CloseBracket
                    || second == Star && self.p.nth(2).is_name() && self.p.nth(3) == Assign
            }
            _ => first.is_primitive() || first.is_modifier(),
        }
    }

    pub(super) fn declaration(&mut self, context: Context) {
        let start = self.p.open();
        let first = self.p.position();
        while self.p.peek().is_modifier() {
            self.p.bump();
        }
        let defines_type =
            matches!(self.p.nth(2), Newline | EndOfFile | OpenBrace) || self.p.nth(1).ends_line();
        match self.p.peek() {
            Function | Constructor | Destructor => {
                self.function(start, first, self.p.peek(), context)
            }
            Class => self.class(start, first, context),
            Record if defines_type => self.record(start, first),
            Enum if defines_type => self.enumeration(start, first),
            Alias => {
                self.p.bump();
                self.base_type();
                self.declarator(false);
                self.p.close(start, AliasDecl);
            }
            _ => match self.foreign_declaration(context) {
                Some(Record) => self.record(start, first),
                Some(keyword) => self.function(start, first, keyword, context),
                None => self.variables(start),
            },
        }
    }

    fn at_hash_type(&self) -> bool {
        let (second, third) = (self.p.nth(1), self.p.nth(2));
        self.p.at(Hash)
            && (second.is_primitive()
                || matches!(second, Record | Enum)
                || second.is_name() && (third.is_name() || third == Pound))
    }

    /// type words = `hash`? (primitive | `long` `int` | (`record` | `enum`)? name)
    pub(super) fn type_words(&mut self) {
        if self.at_hash_type() {
            self.p.bump();
        }
        match self.p.peek() {
            Long => {
                self.p.bump();
                self.p.eat(Int);
            }
            kind if kind.is_primitive() => self.p.bump(),
            Record | Enum => {
                self.p.bump();
                self.name("the name of a type");
            }
            kind if kind.is_name() => self.p.bump_as(Name),
            _ => {
                self.expected("a type");
            }
        }
    }

    /// A type whose `#` belong to the declarators that follow.
    pub(super) fn base_type(&mut self) {
        let start = self.p.open();
        self.type_words();
        self.p.close(start, Type);
        self.brackets_after_type();
    }

    pub(super) fn full_type(&mut self) {
        let start = self.p.open();
        self.type_words();
        self.pounds();
        self.p.close(start, Type);
    }

    /// A return type, where `hash T` needs no name after it to be a table.
    fn closing_type(&mut self) {
        let start = self.p.open();
        if self.p.at(Hash) && self.p.nth(1).is_name() {
            self.p.bump();
        }
        self.type_words();
        self.pounds();
        self.p.close(start, Type);
        if self.p.at(OpenBracket) {
            self.error(
                Code::BadType,
                self.p.span(),
                "a function cannot return an array",
            )
            .help("return a pointer, as in `as int #`, to a block made with `new`");
        }
    }

    pub(super) fn pounds(&mut self) {
        let mut count = 0;
        while matches!(self.p.peek(), Pound | Star | Ampersand) {
            let span = self.p.span();
            if self.p.at(Star) {
                self.error(
                    Code::ForeignOperator,
                    span,
                    "a pointer is declared with `#`, not `*`",
                )
                .replace_with("#");
            } else if self.p.at(Ampersand) {
                self.error(Code::ForeignOperator, span, "Epsilon has no references")
                    .help("declare a pointer with `#`, and pass an address with `@`");
            }
            self.p.bump_as(Pound);
            self.count_type_level(&mut count);
        }
    }

    pub(super) fn dimensions(&mut self) {
        let mut count = 0;
        while self.p.at(OpenBracket) {
            let start = self.p.open();
            if self.p.nth(1) == CloseBracket {
                self.p.bump();
                self.p.bump();
            } else {
                self.enclosed(CloseBracket);
            }
            self.p.close(start, Dimension);
            self.count_type_level(&mut count);
        }
    }

    fn count_type_level(&mut self, count: &mut u32) {
        *count += 1;
        if *count == limits::NESTING {
            let message = format!(
                "a type may have fewer than {} levels of `#` or `[]`",
                limits::NESTING
            );
            self.errors
                .fatal(Code::LimitExceeded, self.p.previous_span(), message);
        }
    }

    fn variables(&mut self, start: Marker) {
        self.base_type();
        loop {
            self.declarator(true);
            if !self.p.eat(Comma) {
                break;
            }
            if self.p.at(OpenBrace) {
                self.error(Code::Expected, self.p.span(), "this list belongs to no variable")
                    .help("if it is part of the list before it, put one more pair of braces around them all");
            }
        }
        if self.p.at(OpenParen) {
            self.error(Code::ForeignSyntax, self.p.span(), "a declaration takes no arguments")
                .help("construct an object with `T name = new T(arguments)`; a function starts with `function`");
        }
        self.p.close(start, VariableDecl);
    }

    /// declarator = `#`* name dimension* (`=` initialiser)?
    fn declarator(&mut self, may_initialise: bool) {
        let start = self.p.open();
        self.pounds();
        self.name("a name");
        self.dimensions();
        if may_initialise && self.p.eat(Assign) {
            self.initialiser();
        }
        self.p.close(start, Declarator);
    }

    fn initialiser(&mut self) {
        if !self.p.at(OpenBrace) {
            return self.item();
        }
        let start = self.p.open();
        self.p.descend();
        self.bracketed_list(CloseBrace, Self::initialiser);
        self.p.ascend();
        self.p.close(start, List);
    }

    /// `keyword` has not been taken, and is absent from a function written as in C.
    fn function(&mut self, start: Marker, first: usize, keyword: Kind, context: Context) {
        if keyword != Function && context != Context::Class {
            self.error(
                Code::Misplaced,
                self.p.span(),
                format!("a {} belongs inside its class", keyword.spelling()),
            );
        } else if context == Context::Record {
            self.error(
                Code::Misplaced,
                self.p.span(),
                "a record holds only variables",
            )
            .help("make it a `class` to give it functions");
        } else if context == Context::Code {
            self.error(
                Code::Misplaced,
                self.p.span(),
                "a function cannot be inside another",
            )
            .help("move it after `end function`");
        }
        self.p.eat(keyword);
        let second = self.p.nth(1);
        let typed = keyword == Function
            && second != OpenParen
            && (second.is_name()
                || second.is_primitive()
                || matches!(second, Pound | Star | Record | Enum));
        if typed {
            self.full_type();
        }
        self.name(if keyword == Function {
            "the function's name"
        } else {
            "the name of the class"
        });
        self.parameters();
        if matches!(self.p.peek(), Colon | Arrow) && keyword == Function {
            self.error(
                Code::ForeignSyntax,
                self.p.span(),
                "a return type comes after `as`",
            )
            .replace_with(" as");
            self.p.bump_as(As);
            self.closing_type();
        } else if self.p.at(As) {
            if typed {
                self.error(
                    Code::Expected,
                    self.p.span(),
                    "the return type is given twice",
                )
                .help("keep the one before the name, or the one after `as`");
            }
            self.p.bump();
            self.closing_type();
        } else if self.p.peek().is_primitive() {
            self.expect(As);
            self.closing_type();
        }
        let outer_plan = self.do_plan.take();
        self.block(keyword, first, Context::Code);
        self.do_plan = outer_plan;
        self.p.close(start, FunctionDecl);
    }

    fn parameters(&mut self) {
        let start = self.p.open();
        if !self.p.at(OpenParen) {
            let place = self.p.previous_span().at_end();
            self.expected("`(`").fix(
                "a function with no parameters still needs `()`",
                place,
                "()",
            );
        } else if self.p.nth(1) == Void && self.p.nth(2) == CloseParen {
            let void = self.p.span_at(self.p.position() + 1);
            self.error(
                Code::ForeignSyntax,
                void,
                "an empty parameter list is just `()`",
            )
            .fix("remove `void`", void, "");
            self.bracketed_list(CloseParen, Self::skip);
        } else {
            self.bracketed_list(CloseParen, Self::parameter);
        }
        self.p.close(start, Parameters);
    }

    fn parameter(&mut self) {
        let start = self.p.open();
        self.p.eat(Const);
        if self.p.peek().is_name() && matches!(self.p.nth(1), Comma | CloseParen | As | Colon) {
            let name = self.p.text();
            self.error(
                Code::Expected,
                self.p.span(),
                "a parameter needs a type and then a name",
            )
            .help(format!("write it like `int {name}`"));
        }
        self.base_type();
        self.declarator(false);
        if self.p.at(Assign) {
            self.error(
                Code::ForeignSyntax,
                self.p.span(),
                "a parameter cannot have a default value",
            )
            .help("write a second function of the same name without this parameter");
        }
        self.p.close(start, Parameter);
    }

    fn class(&mut self, start: Marker, first: usize, context: Context) {
        if context != Context::File {
            self.error(
                Code::Misplaced,
                self.p.span(),
                "a class cannot be inside something else",
            )
            .help("move it to the outermost level of the file");
        }
        self.p.bump();
        self.name("the name of the class");
        if self.p.at(Colon) && !self.p.nth(1).ends_line() {
            self.error(
                Code::ForeignSyntax,
                self.p.span(),
                "a superclass comes after `extends`",
            )
            .replace_with("extends");
            self.p.bump_as(Extends);
            self.p.eat(Public);
            self.base_type();
        } else if self.p.eat(Extends) {
            self.base_type();
            if self.p.at(Comma) {
                self.error(
                    Code::BadParent,
                    self.p.span(),
                    "a class can extend only one class",
                )
                .help("hold an object of the other class as a member");
            }
        }
        self.block(Class, first, Context::Class);
        self.p.close(start, ClassDecl);
    }

    fn record(&mut self, start: Marker, first: usize) {
        self.p.bump_as(Record);
        self.name("the name of the record");
        self.block(Record, first, Context::Record);
        self.p.close(start, RecordDecl);
    }

    /// enum = `enum` name (enumerator (`,` | newline))* `end` `enum`
    fn enumeration(&mut self, start: Marker, first: usize) {
        self.p.bump();
        self.name("the name of the enum");
        self.open_block(Enum, first);
        while self.next_line() == Line::Inside {
            loop {
                let enumerator = self.p.open();
                self.name("the name of a constant");
                if self.p.eat(Assign) {
                    self.item();
                }
                self.p.close(enumerator, Enumerator);
                if !self.p.eat(Comma) || self.p.peek().ends_line() {
                    break;
                }
            }
            self.end_line();
        }
        self.close_block();
        self.p.close(start, EnumDecl);
    }
}
