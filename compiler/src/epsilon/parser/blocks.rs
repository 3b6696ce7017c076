//! Where blocks start and end.
//!
//! Indentation means nothing in a correct program, `do` aside. In a broken one it is
//! the best evidence of which `end` is missing.

use super::Epsilon;
use super::statements::makes_a_name;
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind::{self, *};

#[derive(Default)]
pub(super) struct Blocks {
    pub open: Vec<Open>,
    /// A block that took an `end` indented less than itself, and so may be the one that lacks its own.
    pub suspect: Option<Open>,
    /// How many have ended so far.
    pub closed: usize,
    /// For each of [`TYPES`], the headers in this file that no ending matches. Made at the first type.
    unmatched_types: Option<[Vec<usize>; TYPES.len()]>,
}

const TYPES: [Kind; 3] = [Class, Record, Enum];

#[derive(Clone, Copy)]
pub(super) struct Open {
    pub keyword: Kind,
    /// The position of the header's first token.
    pub first: usize,
    /// Whether it was opened with `{`, as in C.
    pub braced: bool,
    /// Whether a line inside it ends or divides no block, so that it may have been misread.
    pub garbled: bool,
    /// Whether it, or a block inside it, lacks its ending.
    pub has_unclosed: bool,
    /// Whether it is a type that lacks its ending, and so ends where its indented lines do.
    pub ends_by_indentation: bool,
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

pub(super) fn ending_of(keyword: Kind) -> String {
    match keyword {
        For => "next".to_owned(),
        Do => "while condition".to_owned(),
        _ => format!("end {}", keyword.spelling()),
    }
}

pub(super) fn is_function(keyword: Kind) -> bool {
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

    pub(super) fn next_line_start(&self) -> usize {
        let mut position = self.p.position();
        while !self.p.kind_at(position).ends_line() {
            position += 1;
        }
        while self.p.kind_at(position) == Newline {
            position += 1;
        }
        position
    }

    /// Whether the block at `first` is a type that no ending matches, and whose lines are indented.
    fn ends_by_indentation(&mut self, keyword: Kind, first: usize) -> bool {
        if !TYPES.contains(&keyword) {
            return false;
        }
        if self.blocks.unmatched_types.is_none() {
            self.blocks.unmatched_types = Some(self.unmatched_types());
        }
        let mut unmatched = self.blocks.unmatched_types.iter().flatten();
        unmatched.any(|headers| headers.binary_search(&first).is_ok())
            && self.indent_at(self.next_line_start()) > self.indent_at(first)
    }

    fn unmatched_types(&self) -> [Vec<usize>; TYPES.len()] {
        let mut open = TYPES.map(|_| Vec::new());
        let (mut line, mut position) = (0, 0);
        while self.p.kind_at(position) != EndOfFile {
            let kind = self.p.kind_at(position);
            if kind == Newline {
                line = position + 1;
            } else if let Some(index) = TYPES.iter().position(|&it| it == kind) {
                let before = self.p.kind_at(position.wrapping_sub(1));
                let defines = kind == Class || self.p.kind_at(position + 2).ends_line();
                if before == End {
                    open[index].pop();
                } else if defines && (position == line || before.is_modifier()) {
                    open[index].push(line);
                }
            }
            position += 1;
        }
        open
    }

    /// Whether lines follow that belong to the `if` at `first`, whose own line goes on after `then`.
    pub(super) fn if_goes_on(&self, first: usize) -> bool {
        let position = self.next_line_start();
        let belongs = matches!(
            self.boundary_at(position),
            Some(Boundary::Ends(If) | Boundary::Divides(If))
        );
        self.indent_at(position) + u32::from(belongs) > self.indent_at(first)
    }

    /// Ends the header that started at `first`, and enters its block.
    pub(super) fn open_block(&mut self, keyword: Kind, first: usize) {
        self.p.descend();
        let ends_by_indentation = self.ends_by_indentation(keyword, first);
        self.blocks.open.push(Open {
            keyword,
            first,
            braced: false,
            garbled: false,
            has_unclosed: false,
            ends_by_indentation,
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
            (Name, Some(open))
                if open.keyword == Do && self.basic_do_ending(position).is_some() =>
            {
                return Some(Line::Ending);
            }
            _ => {}
        }
        let boundary = self.boundary_at(position);
        if let Some(open) = innermost.filter(|open| open.ends_by_indentation && !open.braced)
            && !matches!(boundary, Some(Boundary::Ends(_)))
            && self.indent_at(position) <= self.indent_at(open.first)
        {
            return Some(Line::Outside);
        }
        let Some(boundary) = boundary else {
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

    /// The position of the innermost function's header, or outside one the position reached.
    pub(super) fn function_start(&self) -> usize {
        self.blocks
            .open
            .iter()
            .rfind(|open| is_function(open.keyword))
            .map_or(self.p.position(), |open| open.first)
    }

    pub(super) fn leave_block(&mut self) {
        self.p.ascend();
        self.blocks.closed += 1;
        let Some(open) = self.blocks.open.pop() else {
            return;
        };
        if open.garbled || open.has_unclosed {
            let (whole, damage) = (
                self.p.span_at(open.first).to(self.p.previous_span()),
                &mut self.errors.damage,
            );
            if open.garbled {
                damage.add(whole)
            } else {
                damage.unclosed.add(whole)
            }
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
