//! What to say when a block's ending is wrong, missing or stray, or a statement is out of place.

use super::blocks::{Boundary, Open, ending_of, is_function};
use super::expressions::starts_operand;
use super::habits::may_follow_declared_name;
use super::{Context, Epsilon};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind::{self, *};
use crate::source::Span;

impl Epsilon<'_> {
    fn line_span(&self) -> Span {
        let mut last = self.p.position();
        while !self.p.kind_at(last + 1).ends_line() {
            last += 1;
        }
        self.p.span().to(self.p.span_at(last))
    }

    pub(super) fn stray_boundary(&mut self) {
        let span = self.line_span();
        let boundary = self.boundary_at(self.p.position());
        // One header that was not understood leaves several lines stray.
        let position = self.p.position();
        if !self.follows_damaged_header(position) {
            match boundary {
                Some(Boundary::Divides(keyword)) => {
                    let message = format!(
                        "`{}` belongs inside `{}`, but none is open here",
                        self.p.text(),
                        keyword.spelling()
                    );
                    self.error(Code::Misplaced, self.p.span(), message)
                        .help(format!(
                            "look above for an `{}` that comes too early",
                            ending_of(keyword)
                        ));
                }
                _ => {
                    let note = self
                        .do_plan
                        .as_ref()
                        .filter(|_| boundary == Some(Boundary::Ends(While)))
                        .and_then(|plan| plan.closer_before(position));
                    let note = note.map(|closer| self.p.span_at(closer));
                    let error = self.error(
                        Code::WrongEnd,
                        span,
                        "there is no open block for this line to end",
                    );
                    match note {
                        Some(closer) => error
                            .related(closer, "this `while` was read as the end of a `do`")
                            .help("to start a loop inside a `do`, indent its `while` deeper than the `do`"),
                        None => error.help("remove it, or add the line that should start the block"),
                    };
                }
            }
        }
        if let Some(function) = self.innermost_function() {
            function.garbled = true;
        }
        self.skip_line();
    }

    /// Whether the nearest earlier line that is indented no deeper than this one has an error.
    fn follows_damaged_header(&self, position: usize) -> bool {
        const REACH: usize = 2_000;
        if self.errors.diagnostics.is_full() {
            return true;
        }
        let indent = self.indent_at(position);
        (position.saturating_sub(REACH)..position)
            .rev()
            .filter(|&earlier| {
                self.p.kind_at(earlier) != Newline
                    && (earlier == 0 || self.p.kind_at(earlier - 1) == Newline)
            })
            .find(|&earlier| self.indent_at(earlier) <= indent)
            .is_some_and(|header| {
                self.errors
                    .damage
                    .touches(self.errors.sources.whole_lines(self.p.span_at(header)))
            })
    }

    fn innermost_function(&mut self) -> Option<&mut Open> {
        self.blocks
            .open
            .iter_mut()
            .rfind(|open| is_function(open.keyword))
    }

    pub(super) fn ending(&mut self, open: Open) {
        let (start, position) = (self.p.open(), self.p.position());
        if self.boundary_at(position) == Some(Boundary::Ends(open.keyword))
            && !matches!((self.p.peek(), open.keyword), (End, For | Do))
        {
            if self.blocks.suspect.is_none()
                && self.indent_at(position) < self.indent_at(open.first)
            {
                self.blocks.suspect = Some(open);
            }
            let keyword = self.p.peek();
            self.p.bump();
            match keyword {
                End => self.p.bump(),
                Next if self.p.peek().is_name() => self.p.bump_as(Name),
                _ => {}
            }
        } else if let Some(word) = self
            .basic_do_ending(position)
            .filter(|_| open.keyword == Do)
        {
            self.report_basic_do_ending(word);
            self.skip_line();
        } else {
            if !(open.braced && self.p.at(CloseBrace)) {
                let (span, right, header) = (
                    self.line_span(),
                    ending_of(open.keyword),
                    self.p.span_at(open.first),
                );
                self.error(
                    Code::WrongEnd,
                    span,
                    format!("this `{}` must end with `{right}`", open.keyword.spelling()),
                )
                .related(header, "it starts here")
                .replace_with(&right);
            }
            self.skip_line();
        }
        self.p.close(start, Ending);
    }

    /// The position of the word before the condition, if the line at `position` can only be
    /// BASIC's `loop while`, `loop until` or `until`. Neither word is reserved.
    pub(super) fn basic_do_ending(&self, position: usize) -> Option<usize> {
        let is = |at: usize, word: &str| {
            self.p.kind_at(at) == Name && self.p.text_at(at).eq_ignore_ascii_case(word)
        };
        let (second, third) = (self.p.kind_at(position + 1), self.p.kind_at(position + 2));
        if is(position, "loop") {
            let has_condition =
                second == While || is(position + 1, "until") && starts_operand(third);
            return has_condition.then_some(position + 1);
        }
        let has_condition = second == Not || second.is_name() && !may_follow_declared_name(third);
        (has_condition && is(position, "until")).then_some(position)
    }

    fn report_basic_do_ending(&mut self, word: usize) {
        let (words, end) = (
            self.p.span().to(self.p.span_at(word)),
            self.line_span().at_end(),
        );
        let (is_while, next) = (self.p.kind_at(word) == While, self.p.span_at(word + 1));
        let message = format!("Epsilon has no `{}`", self.errors.sources.text(words));
        let error = self.error(Code::ForeignSyntax, words, message);
        if is_while {
            error.replace_with("while");
        } else {
            let advice = "end a `do` loop with `while`, whose condition says when to go on";
            error
                .fix(advice, words.to(next.at_start()), "while NOT (")
                .and_edit(end, ")");
        }
    }

    pub(super) fn unclosed(&mut self, open: Open) {
        let suspect = self
            .blocks
            .suspect
            .take()
            .filter(|suspect| suspect.keyword == open.keyword && suspect.first > open.first);
        let Open { keyword, first, .. } = suspect.unwrap_or(open);
        let (word, right) = (keyword.spelling(), ending_of(keyword));
        let (header, here) = (self.p.span_at(first), self.p.span());
        let inner_loop = self
            .do_plan
            .as_ref()
            .filter(|_| keyword == While)
            .and_then(|plan| plan.do_around(first));
        let inner_loop = inner_loop.map(|position| self.p.span_at(position));
        let at_end = self.p.at(EndOfFile);
        // A `while` that was meant to close its `do` leaves both open, and is one mistake.
        let explained = keyword == Do
            && self
                .blocks
                .open
                .iter()
                .any(|open| open.garbled || open.has_unclosed);
        if !explained {
            let error = self.line_error(
                Code::UnclosedBlock,
                header,
                format!("this `{word}` has no `{right}`"),
            );
            if !at_end && suspect.is_none() {
                error.related(here, "it must end before this line");
            }
            match inner_loop {
                Some(outer) => error
                    .related(
                        outer,
                        "it is indented deeper than this `do`, so it was read as a new loop",
                    )
                    .help(
                        "to end the `do`, line the `while` up with it; otherwise add `end while`",
                    ),
                None => error.help(format!("add `{right}` after its last line")),
            };
        }
        if let Some(function) = self.innermost_function() {
            function.has_unclosed = true;
        }
        if matches!(keyword, Class | Record | Enum) && !open.ends_by_indentation {
            // What follows has been read as members, so its names are all astray.
            self.errors.damage.unsound = true;
        }
    }

    /// The variables around a stray statement may be the locals of a function that lost its
    /// header, or that ended too early.
    pub(super) fn damage_stray_lines(&mut self, first: usize, end: usize) {
        let last = (first..end).rfind(|&position| self.p.kind_at(position) != Newline);
        let span = self
            .p
            .span_at(first)
            .to(self.p.span_at(last.unwrap_or(first)));
        self.errors.damage.add(span);
    }

    /// A run of them is one mistake, so only the first is reported.
    pub(super) fn misplaced_statement(&mut self, context: Context, is_first: bool) {
        let line = self.line_span();
        if is_first {
            let meant = (self.p.at(Name))
                .then(|| closest(self.p.text(), Kind::KEYWORDS.iter().copied()))
                .flatten();
            let span = self.p.span();
            let error = self.error(
                Code::Misplaced,
                span,
                "a statement must be inside a function",
            );
            match (meant, context) {
                (Some(keyword), _) => error.did_you_mean(keyword),
                (None, Context::File) => error.help("only declarations can stand here; put it between `function main()` and `end function`"),
                (None, _) => error.help("only members can be declared here; move it into a function, such as `main` or a constructor"),
            };
        }
        self.recovering = true;
        self.errors.damage.add(line);
        self.errors.damage.has_stray_statement = true;
    }
}
