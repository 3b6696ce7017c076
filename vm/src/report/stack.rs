//! The call stack, short enough to read however deep it is.

use std::collections::VecDeque;

use epsilon_bytecode::Position;

use super::{Report, Sources, StackEntry};
use crate::interpreter::Machine;

/// The longest cycle of calls that is folded.
const LONGEST_CYCLE: usize = 12;

/// More than a compiled program can nest, but a hostile file could claim billions of inlined ones.
const MOST_CALLS: usize = 1 << 24;

/// How many entries are kept at the inner end, and at the outer.
const INNER: usize = 32;
const OUTER: usize = 8;

/// A function's name and where in it the call is, as a file and an offset.
type Call<'a> = (&'a str, Option<Position>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Folded<T> {
    One(T),
    Repeat { calls: usize, times: usize },
    Omitted(usize),
}

/// A report with the machine's place and call stack, and nothing else.
pub(super) fn here(machine: &Machine<'_>, sources: &Sources<'_>) -> Report {
    let calls = machine
        .frames()
        .flat_map(|frame| sources.calls(machine.code.origin(frame.site)))
        .take(MOST_CALLS);
    // Copies of one inlined call are the same place to a reader.
    let plain = calls.map(|(name, at): Call<'_>| {
        (
            name,
            at.map(|at| Position {
                inlined: None,
                ..at
            }),
        )
    });
    let entry = |folded: Folded<Call<'_>>| match folded {
        Folded::One((name, at)) => StackEntry::Call {
            function: name.to_owned(),
            place: at.and_then(|at| sources.place(at)),
        },
        Folded::Repeat { calls, times } => StackEntry::Repeat { calls, times },
        Folded::Omitted(calls) => StackEntry::Omitted { calls },
    };
    let stack: Vec<StackEntry> = fold(plain).into_iter().map(entry).collect();
    let place = stack.iter().find_map(|entry| match entry {
        StackEntry::Call { place, .. } => place.clone(),
        _ => None,
    });
    let hint = "the file has no debug data; compile it without `--strip` to see lines and names";
    let is_stripped = machine.module.debug.is_none();
    Report {
        place,
        stack,
        notes: is_stripped.then(|| hint.to_owned()).into_iter().collect(),
        ..Report::default()
    }
}

/// Folds each cycle that comes three times or more, and cuts out the middle of what is left. It
/// keeps only a few items at a time, since the run may have ended for lack of memory.
fn fold<T: Copy + PartialEq>(items: impl Iterator<Item = T>) -> Vec<Folded<T>> {
    let mut items = items.fuse();
    let (mut ahead, mut folded, mut omitted) = (VecDeque::new(), Vec::new(), 0);
    loop {
        ahead.extend(items.by_ref().take(3 * LONGEST_CYCLE - ahead.len()));
        let comes_thrice = |&length: &usize| {
            (length..3 * length).all(|at| ahead.get(at) == ahead.get(at - length))
        };
        match (1..=ahead.len() / 3).find(comes_thrice) {
            Some(calls) => {
                let cycle: Vec<T> = ahead.drain(..calls).collect();
                let mut times = 0;
                while ahead.iter().take(calls).eq(&cycle) {
                    ahead.drain(..calls);
                    ahead.extend(items.by_ref().take(calls));
                    times += 1;
                }
                folded.extend(cycle.into_iter().map(Folded::One));
                folded.push(Folded::Repeat { calls, times });
            }
            None => match ahead.pop_front() {
                Some(item) => folded.push(Folded::One(item)),
                None => break,
            },
        }
        while folded.len() > INNER + OUTER
            || (omitted > 0 && matches!(folded.get(INNER), Some(Folded::Repeat { .. })))
        {
            omitted += match folded.remove(INNER) {
                Folded::Repeat { calls, times } => calls * times,
                _ => 1,
            };
        }
    }
    if omitted > 0 {
        folded.insert(INNER, Folded::Omitted(omitted));
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::Folded::{Omitted, One, Repeat};
    use super::*;

    #[test]
    fn mutual_recursion_folds_into_one_cycle() {
        let calls = std::iter::once('x')
            .chain("ab".chars().cycle().take(2001))
            .chain(['m']);
        let expected = [
            One('x'),
            One('a'),
            One('b'),
            Repeat {
                calls: 2,
                times: 999,
            },
            One('a'),
            One('m'),
        ];
        assert_eq!(fold(calls), expected);
    }

    #[test]
    fn two_equal_calls_stay_apart() {
        assert_eq!(fold("aam".chars()), [One('a'), One('a'), One('m')]);
    }

    #[test]
    fn a_stack_with_no_cycle_keeps_both_ends() {
        let folded = fold(0..1000);
        assert_eq!(folded.len(), INNER + 1 + OUTER);
        assert_eq!(
            (folded[0], folded[INNER], folded[INNER + OUTER]),
            (One(0), Omitted(960), One(999))
        );
    }
}
