//! The recovering parser, and the rules for declarations. It always gives a tree that spells the
//! whole file. After an error it skips to the end of the line.

mod expressions;
mod statements;

use super::kind::Kind;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Reader, Tokens, Tree};

#[derive(Default)]
struct State {
    /// The first `{` of this function whose `}` is indented less than it, and so may be another's.
    misaligned: Option<Span>,
    /// Whether the last top-level line was skipped as the rest of a damaged function.
    in_loose_body: bool,
}

type Evo<'a> = Reader<'a, Kind, State>;

pub(super) fn parse<'a>(tokens: Tokens<'a, Kind>, errors: SyntaxErrors<'a>) -> Tree<Kind> {
    let mut grammar = Evo::new(tokens, errors, State::default());
    let mut has_definitions = false;
    while grammar.start_statement() {
        if grammar.skips_loose_line() {
            continue;
        }
        has_definitions |= !grammar.p.at(Kind::Import);
        grammar.declaration(has_definitions);
        grammar.end_statement();
    }
    grammar.finish(Kind::File)
}

impl Evo<'_> {
    /// Passes over empty statements, and says whether any token is left.
    fn start_statement(&mut self) -> bool {
        while self.p.eat(Kind::Newline) || self.p.eat(Kind::Semicolon) {}
        self.recovering = false;
        !self.p.at(Kind::EndOfFile)
    }

    fn end_statement(&mut self) {
        if !self.p.peek().ends_statement() {
            self.wanted("the end of the statement");
            self.skip_line();
        }
    }

    /// Skips to the end of the line, or to a `}` that closes something earlier.
    fn skip_line(&mut self) {
        self.node(Kind::Error, |this| {
            let mut depth = 0;
            loop {
                match this.p.peek() {
                    Kind::EndOfFile => break,
                    Kind::Newline | Kind::CloseBrace if depth == 0 => break,
                    Kind::OpenBrace => depth += 1,
                    Kind::CloseBrace => depth -= 1,
                    _ => {}
                }
                this.p.bump();
            }
        });
    }

    /// As `expected`, for a language in which the end of a line is a token.
    fn wanted(&mut self, what: &str) -> &mut Diagnostic {
        if !self.p.at(Kind::Newline) {
            return self.expected(what);
        }
        let (span, message) = (
            self.p.previous_span(),
            format!("expected {what} before the end of the line"),
        );
        self.error(Code::Expected, span.at_end(), message)
    }

    fn require(&mut self, kind: Kind) -> bool {
        if self.p.at(Kind::Newline) {
            self.wanted(&format!("`{}`", kind.spelling()));
        }
        self.expect(kind)
    }

    fn require_name(&mut self, what: &str) {
        if self.p.at(Kind::Newline) {
            self.wanted(what);
        }
        self.name(what);
    }

    fn close(&mut self, closer: Kind, opening: Span) {
        if self.p.peek().ends_statement() && !self.p.at(closer) {
            let (word, place) = (closer.spelling(), self.p.previous_span().at_end());
            self.error(
                Code::UnclosedBracket,
                opening,
                "this bracket is never closed",
            )
            .fix(format!("add `{word}`"), place, word);
        } else if self.p.at(Kind::Assign) {
            self.expected(&format!("`{}`", closer.spelling()))
                .help("an assignment is a statement of its own; to compare, write `==`");
        }
        self.close_bracket(closer, opening);
    }

    /// Items with commas between them, from the opening bracket that comes next to `closer`.
    /// In braces, a comma may follow the last.
    fn list(&mut self, closer: Kind, mut item: impl FnMut(&mut Self)) {
        let (opening, is_braced) = (self.p.span(), closer == Kind::CloseBrace);
        self.p.bump();
        let mut goes_on = !self.p.at(closer);
        while goes_on {
            item(self);
            goes_on = self.p.eat(Kind::Comma) && !(is_braced && self.p.at(closer));
        }
        if !self.p.at(closer)
            && (self.p.at(Kind::Name) || !self.p.peek().ends_statement() && is_braced)
        {
            let place = self.p.previous_span().at_end();
            self.expected(&format!("`,` or `{}`", closer.spelling()))
                .fix("if a comma is missing, add it", place, ",");
        }
        if is_braced && !self.p.at(closer) {
            self.close(closer, opening);
            self.skip_line();
        }
        self.close(closer, opening);
    }

    /// Takes any line endings that stand before `kind`, if that is what follows them.
    fn reaches(&mut self, kind: Kind) -> bool {
        let endings = (0..)
            .take_while(|&ahead| self.p.nth(ahead) == Kind::Newline)
            .count();
        let found = self.p.nth(endings) == kind;
        while found && self.p.eat(Kind::Newline) {}
        found
    }

    /// After an error, an indented line outside any function is most likely the rest of one that
    /// lost a brace, so it is skipped without a word, and so is the `}` that follows it.
    fn skips_loose_line(&mut self) -> bool {
        let closes = self.p.at(Kind::CloseBrace);
        self.state.in_loose_body = !self.errors.damage.is_empty()
            && (self.indent(self.p.span()) > 0 || closes && self.state.in_loose_body);
        if self.state.in_loose_body {
            self.skip_until(|this| this.p.at(Kind::Newline));
        }
        self.state.in_loose_body
    }

    fn declaration(&mut self, has_definitions: bool) {
        self.state.misaligned = None;
        match (self.p.peek(), self.p.nth(1)) {
            (Kind::Import, _) => self.import(has_definitions),
            (Kind::TypeWord, _) => self.type_declaration(),
            _ if self.at_function() => self.function(),
            (Kind::Const, _) | (Kind::Name, Kind::Colon) => self.node(Kind::Assignment, |this| {
                this.p.eat(Kind::Const);
                this.node(Kind::Targets, Self::typed_names);
                this.right_side();
            }),
            _ if self.at_foreign_declaration() => self.foreign_declaration(),
            (Kind::CloseBrace, _) => {
                self.error(Code::WrongEnd, self.p.span(), "this `}` closes nothing")
                    .help("remove it, or add the `{` that is missing above");
                self.skip();
            }
            _ => {
                self.error(
                    Code::Misplaced,
                    self.p.span(),
                    "only declarations can stand outside a function",
                )
                .help("move a statement into `main`; a global is declared as `name: Type`");
                self.skip_line();
            }
        }
    }

    /// `import` Name
    fn import(&mut self, is_late: bool) {
        if is_late {
            self.error(
                Code::LateDirective,
                self.p.span(),
                "imports must come before all definitions",
            )
            .help("move this line to the top of the file");
        }
        self.node(Kind::ImportDecl, |this| {
            this.p.bump();
            this.require_name("the name of a module");
        });
    }

    /// `type` Name ((`=` | `:`) Fields)?
    fn type_declaration(&mut self) {
        self.node(Kind::TypeDecl, |this| {
            this.p.bump();
            this.require_name("the type's name");
            if this.p.at(Kind::OpenBrace) {
                this.expect(Kind::Assign);
            } else if this.p.eat(Kind::Assign) || this.p.eat(Kind::Colon) {
                if this.reaches(Kind::OpenBrace) {
                    this.node(Kind::Fields, |this| {
                        this.list(Kind::CloseBrace, Self::typed)
                    });
                } else {
                    this.wanted("the type's fields in `{ }`");
                }
            }
        });
    }

    /// Whether a function's heading comes next. In a block, `name()` alone is a call.
    fn at_heading(&self) -> bool {
        use Kind::*;
        matches!(
            [0, 1, 2, 3].map(|ahead| self.p.nth(ahead)),
            [Void, Name, ..]
                | [Name, OpenParen, Name, Colon]
                | [Name, OpenParen, CloseParen, OpenBrace | Colon]
        )
    }

    fn at_function(&self) -> bool {
        let ahead = std::array::from_fn(|ahead| self.p.nth(ahead));
        let takes_values = matches!(ahead, [_, _, Kind::Text | Kind::Number]);
        self.p.at(Kind::Void) || matches!(ahead, [Kind::Name, Kind::OpenParen, _]) && !takes_values
    }

    /// `void`? Name Parameters (`:` Results)? Block?
    fn function(&mut self) {
        self.nested(Kind::FunctionDecl, |this| {
            let void = Some(this.p.span()).filter(|_| this.p.eat(Kind::Void));
            this.require_name("the function's name");
            if this.p.at(Kind::OpenParen) {
                this.node(Kind::Parameters, |this| {
                    this.list(Kind::CloseParen, Self::typed)
                });
            } else {
                this.require(Kind::OpenParen);
            }
            if this.p.eat(Kind::Colon) {
                if let Some(void) = void {
                    this.error(
                        Code::BadModifier,
                        void,
                        "a function with results cannot be `void`",
                    )
                    .fix("remove `void`", void, "");
                }
                this.node(Kind::Results, |this| match (this.p.peek(), this.p.nth(1)) {
                    (Kind::OpenParen, next) if next != Kind::CloseParen => {
                        this.list(Kind::CloseParen, Self::written_type);
                    }
                    _ => this.written_type(),
                });
            }
            if this.reaches(Kind::OpenBrace) || !this.p.peek().ends_statement() {
                this.block();
            }
        });
    }

    fn typed_names(&mut self) {
        self.typed();
        while self.p.eat(Kind::Comma) {
            self.typed();
        }
    }

    /// Name `:` Type
    fn typed(&mut self) {
        if self.at_foreign_declaration() && self.p.nth(1) != Kind::Name
            || self.p.peek().is_primitive() && self.p.nth(1) == Kind::Name
        {
            self.report_foreign_declaration();
        }
        self.node(Kind::Typed, |this| {
            this.require_name("a name");
            if this.require(Kind::Colon) {
                this.written_type();
            }
        });
    }

    /// Whether a type comes next with a name after it, as in C.
    fn at_foreign_declaration(&self) -> bool {
        let is_pair = |ahead: &usize| {
            (self.p.nth(*ahead), self.p.nth(ahead + 1)) == (Kind::OpenBracket, Kind::CloseBracket)
        };
        let after = 1 + 2 * (1..).step_by(2).take_while(is_pair).count();
        (self.p.peek().is_primitive() || self.p.at(Kind::Name)) && self.p.nth(after) == Kind::Name
    }

    fn report_foreign_declaration(&mut self) {
        let is_slip = self
            .misspelt_keyword()
            .filter(|it| matches!(*it, "import" | "return" | "const" | "type" | "void"));
        if let Some(keyword) = is_slip {
            self.expected(&format!("`{keyword}`")).did_you_mean(keyword);
            return;
        }
        let message = "in Evo a declaration starts with the name, and the type follows a `:`";
        self.error(Code::ForeignSyntax, self.p.span(), message)
            .help("a variable is `count: int = 0`, and a function `twice(n: int): int { ... }`");
    }

    fn foreign_declaration(&mut self) {
        self.report_foreign_declaration();
        self.skip_line();
    }

    /// (primitive | Name (`.` Name)?) (`[` `]`)*
    fn written_type(&mut self) {
        self.node(Kind::Type, |this| {
            if this.p.eat(Kind::Name) {
                if this.p.eat(Kind::Dot) {
                    this.require_name("a type");
                }
            } else if this.p.peek().is_primitive() {
                this.p.bump();
            } else if this.p.at(Kind::Void) {
                this.error(Code::BadType, this.p.span(), "`void` is not a type")
                    .help("a procedure has no `:`, and may have `void` before its name");
                this.skip();
            } else {
                this.wanted("a type");
            }
            while this.p.eat(Kind::OpenBracket) {
                if !this.p.eat(Kind::CloseBracket) {
                    this.wanted("`]`")
                        .help("the size belongs to the value, as in `a: int[] = int[10]`");
                }
            }
        });
    }
}
