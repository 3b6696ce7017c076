//! Decides whether a `while` line directly inside a `do` closes it or opens a loop.
//!
//! Indentation decides, unless that leaves the function's blocks mismatched and
//! pairing each `end while` with a `while` does not. Both readings take one pass.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Epsilon;
use super::blocks::Boundary;
use crate::epsilon::kind::Kind::{self, *};

/// The reading of one function's `while` lines, by token position.
#[derive(Default)]
pub(super) struct Plan {
    /// Those that close a `do`, if not by indentation.
    closers: Option<FxHashSet<usize>>,
    /// What indentation said of each one directly inside a `do`: the `do`, and whether it closes it.
    by_indentation: FxHashMap<usize, (usize, bool)>,
}

impl Plan {
    /// The last `while` before `position` that indentation made the end of a `do`.
    pub fn closer_before(&self, position: usize) -> Option<usize> {
        self.by_indentation
            .iter()
            .filter(|&(&line, &(_, closes))| closes && line < position)
            .map(|(&line, _)| line)
            .max()
    }

    /// The `do` that the `while` at `position` would have closed, had it been indented less.
    pub fn do_around(&self, position: usize) -> Option<usize> {
        self.by_indentation.get(&position).map(|&(outer, _)| outer)
    }
}

#[derive(Clone, Copy)]
enum Event {
    Opens(Kind),
    Divides(Kind),
    Ends(Kind),
}

impl Epsilon<'_> {
    /// Whether the `while` that comes next closes the `do` at `opening`.
    pub(super) fn while_closes_do(&self, opening: usize) -> bool {
        let position = self.p.position();
        match self.do_plan.as_ref().and_then(|plan| plan.closers.as_ref()) {
            Some(closers) => closers.contains(&position),
            None => self.indent_at(position) <= self.indent_at(opening),
        }
    }

    pub(super) fn plan_do_loops(&self) -> Plan {
        let events = self.events();
        let mut plan = Plan::default();
        if !self.matches_by_indentation(&events, &mut plan) {
            plan.closers = match_by_endings(&events);
        }
        plan
    }

    /// The block structure of the function being parsed.
    fn events(&self) -> Vec<(usize, Event)> {
        let mut events = Vec::new();
        let (mut starts_statement, mut in_label) = (false, false);
        for position in self.function_start().. {
            let kind = self.p.kind_at(position);
            if kind == EndOfFile {
                break;
            }
            if starts_statement {
                in_label = matches!(kind, Case | Default);
                let event = match self.boundary_at(position) {
                    Some(
                        Boundary::Starts(_)
                        | Boundary::Ends(Function | Constructor | Destructor | Class),
                    ) => break,
                    Some(Boundary::Ends(Record | Enum)) => None,
                    Some(Boundary::Ends(keyword)) => Some(Event::Ends(keyword)),
                    Some(Boundary::Divides(keyword)) => Some(Event::Divides(keyword)),
                    None if self.basic_do_ending(position).is_some() => Some(Event::Ends(Do)),
                    None if matches!(kind, If | While | For | Do | Switch | Try) => {
                        Some(Event::Opens(kind))
                    }
                    None => (kind == Block && self.p.kind_at(position + 1).ends_line())
                        .then_some(Event::Opens(Block)),
                };
                events.extend(event.map(|event| (position, event)));
            }
            starts_statement = kind == Newline || in_label && kind == Colon;
        }
        events
    }

    fn matches_by_indentation(&self, events: &[(usize, Event)], plan: &mut Plan) -> bool {
        let mut open: Vec<(Kind, usize)> = Vec::new();
        for &(position, event) in events {
            match (event, open.last().copied()) {
                (Event::Opens(While), Some((Do, opening))) => {
                    let closes = self.indent_at(position) <= self.indent_at(opening);
                    plan.by_indentation.insert(position, (opening, closes));
                    if closes {
                        open.pop();
                    } else {
                        open.push((While, position));
                    }
                }
                (Event::Opens(keyword), _) => open.push((keyword, position)),
                (Event::Divides(keyword), Some((innermost, _))) if keyword == innermost => {}
                (Event::Ends(keyword), Some((innermost, _))) if keyword == innermost => {
                    open.pop();
                }
                _ => return false,
            }
        }
        open.is_empty()
    }
}

/// A block whose ending has been met, reading backwards.
struct Pending {
    keyword: Kind,
    /// The earliest finished `while` loop directly inside it.
    first_loop: Option<usize>,
}

struct Loop {
    position: usize,
    first_inner: Option<usize>,
    next: Option<usize>,
}

/// The `while` lines that close a `do`, if there is a reading in which all blocks match.
///
/// Reading backwards, a `while` opens a loop if an `end while` waits for it. When a `do` then
/// has no `while` left, it takes that of the loop after it, whose `end while` waits again.
fn match_by_endings(events: &[(usize, Event)]) -> Option<FxHashSet<usize>> {
    let mut closers = FxHashSet::default();
    let mut loops: Vec<Loop> = Vec::new();
    let mut pending = vec![Pending {
        keyword: Function,
        first_loop: None,
    }];
    for &(position, event) in events.iter().rev() {
        let innermost = pending.last_mut()?;
        match event {
            Event::Ends(keyword) => pending.push(Pending {
                keyword,
                first_loop: None,
            }),
            Event::Divides(keyword) if keyword == innermost.keyword => innermost.first_loop = None,
            Event::Opens(While) if innermost.keyword == While => {
                let first_inner = pending.pop()?.first_loop;
                let next = pending.last_mut()?.first_loop.replace(loops.len());
                loops.push(Loop {
                    position,
                    first_inner,
                    next,
                });
            }
            Event::Opens(While) => {
                closers.insert(position);
                pending.push(Pending {
                    keyword: Do,
                    first_loop: None,
                });
            }
            Event::Opens(keyword) if keyword == innermost.keyword => {
                pending.pop();
            }
            Event::Opens(Do) => {
                let taken = &loops[innermost.first_loop?];
                closers.insert(taken.position);
                innermost.first_loop = taken.next;
                pending.push(Pending {
                    keyword: While,
                    first_loop: taken.first_inner,
                });
            }
            _ => return None,
        }
    }
    (pending.len() == 1).then_some(closers)
}
