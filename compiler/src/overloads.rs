//! Choosing among functions of one name, once a language has ranked how their parameters fit.

use smallvec::SmallVec;

use crate::tree::FunctionId;

pub(crate) type Overloads = SmallVec<[FunctionId; 2]>;

/// For each argument, how well it fits its parameter. Lower is better.
pub(crate) type Ranks = SmallVec<[usize; 4]>;

pub(crate) enum Choice {
    One(FunctionId),
    None,
    Ambiguous(Overloads),
}

/// The function that is no worse than any other in every argument, and better in some.
pub(crate) fn best(viable: &[(FunctionId, Ranks)]) -> Choice {
    // Only the one with the least total can be no worse than all the others.
    let Some((best, ranks)) = viable
        .iter()
        .min_by_key(|(_, ranks)| ranks.iter().sum::<usize>())
    else {
        return Choice::None;
    };
    let beats = |others: &[usize]| {
        ranks.as_slice() != others && ranks.iter().zip(others).all(|(own, other)| own <= other)
    };
    let unbeaten: Overloads = viable
        .iter()
        .filter(|(_, others)| !beats(others))
        .map(|(candidate, _)| *candidate)
        .collect();
    if unbeaten.len() == 1 {
        Choice::One(*best)
    } else {
        Choice::Ambiguous(unbeaten)
    }
}
