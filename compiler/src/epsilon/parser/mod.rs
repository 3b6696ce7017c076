//! The recovering parser. It always gives a tree that spells the whole file.
//!
//! After an error it skips to the end of the line. Where it knows what was meant, as with
//! `&&`, it builds the tree as if that had been written.

mod blocks;
mod declarations;
mod do_while;
mod endings;
mod expressions;
mod habits;
mod statements;
#[cfg(test)]
mod tests;

use super::kind::Kind;
use crate::diagnostics::{Code, Diagnostic};
use crate::limits;
use crate::source::Span;
use crate::syntax::report::SyntaxErrors;
use crate::syntax::{Parser, Tokens, Tree, wording};

pub(super) fn parse<'a>(tokens: Tokens<'a, Kind>, errors: SyntaxErrors<'a>) -> Tree<Kind> {
    let mut grammar = Epsilon {
        p: Parser::new(tokens),
        errors,
        blocks: blocks::Blocks::default(),
        do_plan: None,
        in_for_header: false,
        recovering: false,
    };
    grammar.lines(Context::File);
    if let Some(span) = grammar.p.too_deep() {
        grammar
            .errors
            .fatal(Code::LimitExceeded, span, wording::TOO_DEEP)
            .help(wording::depth_advice());
    }
    grammar.p.finish(Kind::File)
}

pub(super) fn report_semicolon(errors: &mut SyntaxErrors, span: Span) {
    errors
        .error(
            Code::Semicolon,
            span,
            "a statement ends with its line, not with `;`",
        )
        .fix("remove the `;`", span, "");
}

pub(super) fn report_reserved(errors: &mut SyntaxErrors, span: Span, keyword: Kind) {
    let message = wording::reserved(keyword.spelling());
    errors
        .error(Code::ReservedWord, span, message)
        .help("choose another name; letter case makes no difference");
}

/// What a run of lines holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    File,
    Class,
    Record,
    Code,
}

struct Epsilon<'a> {
    p: Parser<'a, Kind>,
    errors: SyntaxErrors<'a>,
    blocks: blocks::Blocks,
    /// Made at the first `do` of a function.
    do_plan: Option<do_while::Plan>,
    /// Whether `to`, `step` and `reverse` are keywords here.
    in_for_header: bool,
    /// Whether this statement has had its error.
    recovering: bool,
}

/// Advice looks at no more of a line's tokens, so that a huge line stays cheap.
const ADVICE_LOOKAHEAD: usize = 50;

impl Epsilon<'_> {
    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        if std::mem::replace(&mut self.recovering, true) {
            return self.errors.diagnostics.discard(code);
        }
        self.line_error(code, span, message)
    }

    /// An error about some other line than the one being parsed.
    fn line_error(
        &mut self,
        code: Code,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        if self.p.too_deep().is_some() {
            return self.errors.diagnostics.discard(code);
        }
        self.errors.error(code, span, message)
    }

    fn expected(&mut self, what: &str) -> &mut Diagnostic {
        if self.p.at(Kind::Invalid) {
            // The lexer has reported it, though perhaps on the line of a `define`.
            self.errors
                .damage
                .add(self.errors.sources.whole_lines(self.p.span()));
        }
        if self.p.peek().ends_line() {
            let span = self.p.previous_span().at_end();
            return self.error(
                Code::Expected,
                span,
                format!("expected {what} before the end of the line"),
            );
        }
        let found: String = self.p.text().chars().take(limits::NAME_LENGTH).collect();
        self.error(
            Code::Expected,
            self.p.span(),
            format!("expected {what}, but found `{found}`"),
        )
    }

    /// Takes a symbol or keyword, or reports it missing.
    fn expect(&mut self, kind: Kind) -> bool {
        let found = self.p.eat(kind);
        if !found {
            let (word, place) = (kind.spelling(), self.p.previous_span().at_end());
            let space = if kind.is_reserved() || kind.is_name() {
                " "
            } else {
                ""
            };
            let rest = (0..ADVICE_LOOKAHEAD).map(|ahead| self.p.nth(ahead));
            let comes_later = rest
                .take_while(|next| !next.ends_line())
                .any(|next| next == kind);
            let error = self.expected(&format!("`{word}`"));
            if comes_later {
                error.help(match kind {
                    Kind::Then => "a condition compares with `==`, `!=`, `<`, `<=`, `>` or `>=`, and joins with `AND` or `OR`".to_owned(),
                    _ => format!("only one value can stand before `{word}`"),
                });
            } else {
                error.fix(format!("add `{word}`"), place, format!("{space}{word}"));
            }
        }
        found
    }

    /// Takes the bracket that closes the one at `opening`.
    fn close_bracket(&mut self, closer: Kind, opening: Span) {
        if self.p.eat(closer) {
            return;
        }
        let word = closer.spelling();
        if self.p.peek().ends_line()
            || matches!(self.p.peek(), Kind::Then | Kind::Semicolon | Kind::As)
        {
            let place = self.p.previous_span().at_end();
            self.error(
                Code::UnclosedBracket,
                opening,
                "this bracket is never closed",
            )
            .fix(format!("add `{word}`"), place, word);
        } else if !self.foreign_operator() {
            self.expected(&format!("`{word}`"))
                .related(opening, "to close this");
        }
    }

    /// Items with commas between them, from the opening bracket that comes next to `closer`.
    fn bracketed_list(&mut self, closer: Kind, mut item: impl FnMut(&mut Self)) {
        let opening = self.p.span();
        let in_for_header = std::mem::take(&mut self.in_for_header);
        self.p.bump();
        while !self.p.at(closer) && !self.p.peek().ends_line() {
            item(self);
            if self.p.eat(Kind::Comma) {
                if self.p.at(closer) && closer != Kind::CloseBrace {
                    let comma = self.p.previous_span();
                    self.error(Code::Expected, comma, "nothing follows this comma")
                        .fix("remove it", comma, "");
                }
            } else {
                if expressions::starts_operand(self.p.peek()) && !self.foreign_operator() {
                    self.missing_separator(closer);
                }
                break;
            }
        }
        self.close_bracket(closer, opening);
        self.in_for_header = in_for_header;
    }

    fn name(&mut self, what: &str) -> bool {
        let kind = self.p.peek();
        if !kind.is_name() && self.is_replacement(self.p.position()) {
            self.replaced_name();
        } else if kind.is_reserved()
            && !self.recovering
            && !matches!(kind, Kind::As | Kind::Extends)
        {
            self.recovering = true;
            report_reserved(&mut self.errors, self.p.span(), kind);
            self.skip();
        } else if kind.is_name() {
            self.p.bump_as(Kind::Name);
        } else {
            let near = |back| self.p.kind_at(self.p.position().wrapping_sub(back));
            let help = match [2, 1, 0].map(near) {
                [Kind::Number, Kind::Comma, Kind::Number] => {
                    "a number has no commas: write `1000`, or `2.5` for a fraction"
                }
                _ => "a name starts with a letter, and goes on with letters, digits or `_`",
            };
            self.expected(what).help(help);
        }
        kind.is_name()
    }

    /// Puts the next token in an error node.
    fn skip(&mut self) {
        let start = self.p.open();
        self.p.bump();
        self.p.close(start, Kind::Error);
    }

    /// Skips what is left of the line, and marks it as damaged.
    fn skip_line(&mut self) {
        if self.p.peek().ends_line() {
            return;
        }
        let (start, first) = (self.p.open(), self.p.span());
        while !self.p.peek().ends_line() {
            self.p.bump();
        }
        self.errors.damage.add(first.to(self.p.previous_span()));
        self.p.close(start, Kind::Error);
    }

    /// Checks that the line ends here, and leaves its ending to be taken.
    fn end_line(&mut self) {
        if self.p.at(Kind::Semicolon) {
            let span = self.p.span();
            if self.p.nth(1).ends_line() {
                report_semicolon(&mut self.errors, span);
            } else {
                self.error(Code::Semicolon, span, "`;` does not separate statements")
                    .help("put each statement on a line of its own");
            }
        } else if !self.p.peek().ends_line() && !self.foreign_operator() {
            self.extra_words();
        }
        self.skip_line();
    }
}
