//! Reporting and recovery for a grammar whose statements may span lines.
//!
//! After an error the reader is silent, until the grammar finds a place to go on from.

use super::report::SyntaxErrors;
use super::{Parser, Tokens, Tree, Vocabulary, wording};
use crate::diagnostics::{Code, Diagnostic, closest_or_other_case};
use crate::limits;
use crate::source::Span;

/// A language writes its rules as methods of this, for its own `K`.
pub(crate) struct Reader<'a, K, State = ()> {
    pub p: Parser<'a, K>,
    pub errors: SyntaxErrors<'a>,
    /// Whether this statement has had its error.
    pub recovering: bool,
    pub state: State,
}

impl<'a, K: Vocabulary, State> Reader<'a, K, State> {
    pub fn new(tokens: Tokens<'a, K>, errors: SyntaxErrors<'a>, state: State) -> Self {
        Reader {
            p: Parser::new(tokens),
            errors,
            recovering: false,
            state,
        }
    }

    pub fn finish(mut self, root: K) -> Tree<K> {
        if let Some(span) = self.p.too_deep() {
            self.errors
                .fatal(Code::LimitExceeded, span, wording::TOO_DEEP)
                .help(wording::depth_advice());
        }
        self.p.finish(root)
    }

    /// Makes a node of what `rule` takes. It counts against the limit on nesting.
    pub fn nested(&mut self, kind: K, rule: impl FnOnce(&mut Self)) {
        self.p.descend();
        self.node(kind, rule);
        self.p.ascend();
    }

    /// Makes a node of what `rule` takes.
    pub fn node(&mut self, kind: K, rule: impl FnOnce(&mut Self)) {
        let start = self.p.open();
        rule(self);
        self.p.close(start, kind);
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        let is_reported = std::mem::replace(&mut self.recovering, true) || self.p.at(K::INVALID);
        if is_reported || self.p.too_deep().is_some() {
            return self.errors.diagnostics.discard(code);
        }
        self.errors.error(code, span, message)
    }

    /// Whether the next token is the first on its line.
    pub fn starts_line(&self) -> bool {
        let line = self.errors.sources.whole_lines(self.p.span().at_start());
        self.p.position() == 0 || self.p.previous_span().end <= line.start
    }

    pub fn expected(&mut self, what: &str) -> &mut Diagnostic {
        if self.p.at(K::END) {
            let span = self.p.previous_span().at_end();
            let message = format!("expected {what} before the end of the file");
            return self.error(Code::Expected, span, message);
        }
        let found: String = self.p.text().chars().take(limits::NAME_LENGTH).collect();
        let message = format!("expected {what}, but found `{found}`");
        self.error(Code::Expected, self.p.span(), message)
    }

    /// The keyword that the next token is a slip for.
    pub fn misspelt_keyword(&self) -> Option<&'static str> {
        self.p
            .at(K::NAME)
            .then(|| closest_or_other_case(self.p.text(), K::KEYWORDS))?
    }

    /// Takes a symbol or keyword, or reports it missing.
    pub fn expect(&mut self, kind: K) -> bool {
        if self.p.eat(kind) {
            return true;
        }
        let (word, place) = (kind.spelling(), self.p.previous_span().at_end());
        if self.misspelt_keyword() == Some(word) {
            self.expected(&format!("`{word}`")).did_you_mean(word);
            self.p.bump_as(kind);
            return true;
        }
        let space = if kind.is_reserved() || kind.is_name() {
            " "
        } else {
            ""
        };
        let error = if self.p.position() > 0 && self.starts_line() {
            self.error(
                Code::Expected,
                place,
                format!("expected `{word}` after this"),
            )
        } else {
            self.expected(&format!("`{word}`"))
        };
        error.fix(format!("add `{word}`"), place, format!("{space}{word}"));
        false
    }

    /// Takes the bracket that closes the one at `opening`.
    pub fn close_bracket(&mut self, closer: K, opening: Span) {
        if !self.p.eat(closer) {
            self.expected(&format!("`{}`", closer.spelling()))
                .related(opening, "to close this");
        }
    }

    pub fn enclosed(&mut self, opener: K, closer: K, inside: impl FnOnce(&mut Self)) {
        let opening = self.p.span();
        self.expect(opener);
        inside(self);
        self.close_bracket(closer, opening);
    }

    /// Reports another language's symbol for the operator `word`.
    pub fn foreign_operator(&mut self, span: Span, word: &str) {
        let message = format!(
            "`{}` is not an operator here",
            self.errors.sources.text(span)
        );
        self.error(Code::ForeignOperator, span, message).fix(
            format!("write `{word}`"),
            span,
            format!(" {word} "),
        );
    }

    /// Items with commas between them, from the opening bracket that comes next to `closer`.
    pub fn bracketed_list(&mut self, closer: K, mut item: impl FnMut(&mut Self)) {
        let opening = self.p.span();
        self.p.bump();
        if !self.p.at(closer) {
            item(self);
            while self.p.eat(K::COMMA) {
                item(self);
            }
        }
        self.close_bracket(closer, opening);
    }

    /// Takes the next token as a name, when what follows it shows that it was meant as one.
    pub fn certain_name(&mut self) {
        if self.p.peek().is_name() {
            return self.p.bump_as(K::NAME);
        }
        let message = wording::reserved(self.p.text());
        self.error(Code::ReservedWord, self.p.span(), message)
            .help("choose another name");
        self.skip();
    }

    /// Takes a name, or leaves an error node in its place.
    pub fn name(&mut self, what: &str) -> bool {
        let kind = self.p.peek();
        if kind.is_name() || kind.is_reserved() && !self.recovering && !self.starts_line() {
            self.certain_name();
        } else {
            self.expected(what);
            self.p.missing();
        }
        kind.is_name()
    }

    /// Puts the next token in an error node.
    pub fn skip(&mut self) {
        self.node(K::ERROR, |this| this.p.bump());
    }

    /// Puts tokens in an error node until `stops` holds, or the file ends.
    pub fn skip_until(&mut self, stops: impl Fn(&Self) -> bool) {
        let stops = |this: &Self| this.p.at(K::END) || stops(this);
        if !stops(self) {
            self.node(K::ERROR, |this| {
                while !stops(this) {
                    this.p.bump();
                }
            });
        }
    }
}
