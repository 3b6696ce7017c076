//! Where blocks start and end, and what to say when they do not match.
//!
//! Indentation means nothing in a correct program, `do` aside. In a broken one it is
//! the best evidence of which `end` is missing.

use super::statements::makes_a_name;
use super::{Context, Epsilon};
use crate::diagnostics::{Code, closest};
use crate::epsilon::kind::Kind::{self, *};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Blocks {
    open: Vec<Open>,
    /// A block that took an `end` indented less than itself, and so may be the one that lacks its own.
    suspect: Option<Open>,
    /// Where the last misplaced statement ended, so that a run of them is one mistake.
    misplaced_run: Option<usize>,
}

#[derive(Clone, Copy)]
struct Open {
    keyword: Kind,
    /// The position of the header's first token.
    first: usize,
    /// Whether it was opened with `{`, as in C.
    braced: bool,
    /// Whether the blocks inside it did not match, so that it may have been misread.
    garbled: bool,
}

/// What the next line is to the innermost block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    Inside,
    /// `else`, `case`, `default`, `catch`, or the `while` of a `do`.
    Clause,
    /// Its ending, right or wrong.
    Ending,
    /// Something that can only follow it.
    Outside,
}

/// What a line's first words say about blocks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Boundary {
    /// Ends a block that this keyword opened. [`Error`] stands for an unknown one.
    Ends(Kind),
    Divides(Kind),
    /// Starts a function or a class.
    Starts(Kind),
}

const OPENERS: [Kind; 13] = [
    If,
    While,
    For,
    Do,
    Switch,
    Try,
    Block,
    Function,
    Constructor,
    Destructor,
    Class,
    Record,
    Enum,
];

fn ending_of(keyword: Kind) -> String {
    match keyword {
        For => "next".to_owned(),
        Do => "while condition".to_owned(),
        _ => format!("end {}", keyword.spelling()),
    }
}

fn is_function(keyword: Kind) -> bool {
    matches!(keyword, Function | Constructor | Destructor)
}

impl Epsilon<'_> {
    /// What the statement that starts at `position` says about blocks.
    pub(super) fn boundary_at(&self, position: usize) -> Option<Boundary> {
        let after = self.p.kind_at(position + 1);
        Some(match self.p.kind_at(position) {
            End if OPENERS.contains(&after) => Boundary::Ends(after),
            End if !makes_a_name(after) => Boundary::Ends(Error),
            EndIf => Boundary::Ends(If),
            Next if after.ends_line() || after.is_name() || after == Semicolon => {
                Boundary::Ends(For)
            }
            Else | ElseIf => Boundary::Divides(If),
            Case | Default => Boundary::Divides(Switch),
            Catch => Boundary::Divides(Try),
            Function | Constructor | Destructor => Boundary::Starts(Function),
            Class => Boundary::Starts(Class),
            Public | Private | Static
                if is_function(after)
                    || after == Static && is_function(self.p.kind_at(position + 2)) =>
            {
                Boundary::Starts(Function)
            }
            Name if after.ends_line() && is_foreign_ending(self.p.text_at(position)) => {
                Boundary::Ends(Error)
            }
            _ => return None,
        })
    }

    /// The width of the space before the line of the token at `position`. A tab reaches the next multiple of 4.
    pub(super) fn indent_at(&self, position: usize) -> u32 {
        let span = self.p.span_at(position);
        let file = self.errors.sources.file(span.file);
        let is_space = |letter: char| letter.is_whitespace() && !matches!(letter, '\r' | '\n');
        // Most tokens that are asked about start their line, which spares making the index of lines.
        let before = file.text()[..span.start as usize].trim_end_matches(is_space);
        let start = if before.ends_with(['\r', '\n']) || before.is_empty() {
            before.len()
        } else {
            file.line_around(span.start).0 as usize
        };
        let space = file.text()[start..]
            .chars()
            .take_while(|&letter| is_space(letter));
        space.fold(0, |width, letter| {
            if letter == '\t' {
                width / 4 * 4 + 4
            } else {
                width + 1
            }
        })
    }

    /// Whether lines follow that belong to the `if` at `first`, whose own line goes on after `then`.
    pub(super) fn if_goes_on(&self, first: usize) -> bool {
        let mut position = self.p.position();
        while !self.p.kind_at(position).ends_line() {
            position += 1;
        }
        while self.p.kind_at(position) == Newline {
            position += 1;
        }
        let belongs = matches!(
            self.boundary_at(position),
            Some(Boundary::Ends(If) | Boundary::Divides(If))
        );
        self.indent_at(position) + u32::from(belongs) > self.indent_at(first)
    }

    /// Ends the header that started at `first`, and enters its block.
    pub(super) fn open_block(&mut self, keyword: Kind, first: usize) {
        self.p.descend();
        self.blocks.open.push(Open {
            keyword,
            first,
            braced: false,
            garbled: false,
        });
        self.end_header();
    }

    /// Ends the line of a header or a clause, where other languages put `{`, `:` or a word.
    pub(super) fn end_header(&mut self) {
        let Some(&Open {
            keyword, braced, ..
        }) = self.blocks.open.last()
        else {
            return;
        };
        if self.p.at(Newline) && self.p.nth(1) != OpenBrace {
            return;
        }
        let mut ahead = 0;
        while !self.p.nth(ahead).ends_line() && self.p.nth(ahead) != OpenBrace {
            ahead += 1;
        }
        let brace = ahead + usize::from(self.p.nth(ahead) == Newline);
        if self.p.nth(brace) != OpenBrace {
            if matches!(self.p.peek(), Colon | Then | Do) {
                let (span, word) = (self.p.span(), self.p.text());
                self.error(
                    Code::ForeignSyntax,
                    span,
                    format!("this line takes no `{word}`"),
                )
                .fix("remove it", span, "");
            }
            return self.end_line();
        }
        if !braced {
            let then = if keyword == If {
                "end this line with `then`"
            } else {
                "remove the `{`"
            };
            self.error(
                Code::Braces,
                self.p.span_at(self.p.position() + brace),
                "a block has no braces in Epsilon",
            )
            .help(format!(
                "{then}, and write `{}` in place of the `}}`",
                ending_of(keyword)
            ));
        }
        if let Some(open) = self.blocks.open.last_mut() {
            open.braced = true;
        }
        let start = self.p.open();
        (0..=brace).for_each(|_| self.p.bump());
        // Stop at a `}` on this line, which ends the block.
        let mut depth = 0;
        while !self.p.peek().ends_line() && (depth > 0 || !self.p.at(CloseBrace)) {
            depth += i32::from(self.p.at(OpenBrace)) - i32::from(self.p.at(CloseBrace));
            self.p.bump();
        }
        self.p.close(start, Error);
    }

    /// Moves to the next line that means something, reporting stray endings on the way.
    pub(super) fn next_line(&mut self) -> Line {
        loop {
            while self.p.eat(Newline) {
                self.recovering = false;
            }
            if self.p.at(CloseBrace) && self.brace_precedes_clause() {
                self.skip();
                continue;
            }
            if let Some(line) = self.classify_line() {
                return line;
            }
            self.stray_boundary();
        }
    }

    fn brace_precedes_clause(&self) -> bool {
        let after = if self.p.nth(1) == Newline {
            self.p.nth(2)
        } else {
            self.p.nth(1)
        };
        self.blocks.open.last().is_some_and(|open| {
            open.braced
                && matches!(
                    (open.keyword, after),
                    (If, Else | ElseIf) | (Try, Catch) | (Do, While)
                )
        })
    }

    /// `None` for a line that ends or divides no open block.
    fn classify_line(&self) -> Option<Line> {
        let position = self.p.position();
        let innermost = self.blocks.open.last();
        match (self.p.peek(), innermost) {
            (EndOfFile, _) => return Some(Line::Outside),
            (CloseBrace, Some(open))
                if open.braced || self.indent_at(position) == self.indent_at(open.first) =>
            {
                return Some(Line::Ending);
            }
            (CloseBrace, _) => return None,
            (While, Some(open)) if open.keyword == Do && self.while_closes_do(open.first) => {
                return Some(Line::Clause);
            }
            _ => {}
        }
        let Some(boundary) = self.boundary_at(position) else {
            return Some(Line::Inside);
        };
        let Some(innermost) = innermost else {
            return matches!(boundary, Boundary::Starts(_)).then_some(Line::Inside);
        };
        let outer = |keyword| {
            self.blocks
                .open
                .iter()
                .rev()
                .find(|open| open.keyword == keyword)
        };
        let deeper = |open: &Open| self.indent_at(position).cmp(&self.indent_at(open.first));
        match boundary {
            Boundary::Starts(Function) if innermost.keyword == Class => Some(Line::Inside),
            Boundary::Starts(_) => {
                let holder = self.blocks.open.iter().rfind(|open| {
                    is_function(open.keyword) || matches!(open.keyword, Class | Record)
                });
                Some(if holder.is_some_and(|open| deeper(open).is_gt()) {
                    Line::Inside
                } else {
                    Line::Outside
                })
            }
            Boundary::Divides(keyword) if keyword == innermost.keyword => Some(Line::Clause),
            Boundary::Divides(keyword) => outer(keyword).map(|_| Line::Outside),
            Boundary::Ends(keyword) if keyword == innermost.keyword && keyword != Do => {
                Some(Line::Ending)
            }
            Boundary::Ends(keyword) => match outer(keyword).filter(|_| keyword != Do) {
                Some(open) if deeper(innermost).is_eq() && deeper(open).is_gt() => {
                    Some(Line::Ending)
                }
                Some(_) if deeper(innermost).is_gt() => None,
                Some(_) => Some(Line::Outside),
                None if deeper(innermost).is_gt() => None,
                None => Some(Line::Ending),
            },
        }
    }

    fn line_span(&self) -> Span {
        let mut last = self.p.position();
        while !self.p.kind_at(last + 1).ends_line() {
            last += 1;
        }
        self.p.span().to(self.p.span_at(last))
    }

    fn stray_boundary(&mut self) {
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
        self.garble();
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

    /// The position of the innermost function's header, or outside one the position reached.
    pub(super) fn function_start(&self) -> usize {
        self.blocks
            .open
            .iter()
            .rfind(|open| is_function(open.keyword))
            .map_or(self.p.position(), |open| open.first)
    }

    /// Notes that the function being read has blocks that do not match.
    fn garble(&mut self) {
        if let Some(function) = self
            .blocks
            .open
            .iter_mut()
            .rfind(|open| is_function(open.keyword))
        {
            function.garbled = true;
        }
    }

    pub(super) fn leave_block(&mut self) {
        self.p.ascend();
        let Some(open) = self.blocks.open.pop() else {
            return;
        };
        if open.garbled {
            self.errors
                .damage
                .add(self.p.span_at(open.first).to(self.p.previous_span()));
        }
        if is_function(open.keyword) {
            self.blocks.suspect = None;
        }
    }

    /// Takes the innermost block's ending, or reports that it has none.
    pub(super) fn close_block(&mut self) {
        let Some(&open) = self.blocks.open.last() else {
            return;
        };
        if self.next_line() == Line::Ending {
            self.ending(open);
        } else {
            self.unclosed(open);
        }
        self.leave_block();
    }

    fn ending(&mut self, open: Open) {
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

    fn unclosed(&mut self, open: Open) {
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
        let explained = keyword == Do && self.blocks.open.iter().any(|open| open.garbled);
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
        self.garble();
        if matches!(keyword, Class | Record | Enum) {
            // What follows has been read as members, so its names are all astray.
            self.errors.damage.unsound = true;
        }
    }

    pub(super) fn misplaced_statement(&mut self, context: Context) {
        let mut previous = self.p.position();
        while previous > 0 && self.p.kind_at(previous - 1) == Newline {
            previous -= 1;
        }
        let line = self.line_span();
        if self.blocks.misplaced_run != Some(previous) {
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
        self.errors.damage.unsound = true;
        let mut end = self.p.position();
        while !self.p.kind_at(end).ends_line() {
            end += 1;
        }
        self.blocks.misplaced_run = Some(end);
    }
}

fn is_foreign_ending(word: &str) -> bool {
    [
        "wend",
        "endwhile",
        "endfor",
        "endfunction",
        "endswitch",
        "endclass",
        "endrecord",
        "endtry",
        "loop",
        "fi",
        "done",
    ]
    .iter()
    .any(|ending| ending.eq_ignore_ascii_case(word))
}
