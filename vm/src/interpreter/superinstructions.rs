//! Handlers that run two or three cells with one dispatch.
//!
//! The cells stay as they are, each with a handler that starts at it. So a jump may land on any of
//! them, and a fault has its exact place.

use seq_macro::seq;

use super::catalogue::index_of;
use super::dispatch::{END, Handler, handler};
use super::families::RUNS;
use super::lookup::{Lookup, each};

/// The length of the list, whose unused end repeats its first entry.
const CAPACITY: usize = 3072;

/// The places in the catalogue of each run's forms.
const SEQUENCES: &[[u16; 3]; CAPACITY] = &LIST.0;

const LIST: ([[u16; 3]; CAPACITY], usize) = {
    let (mut list, mut length) = ([[0, END, END]; CAPACITY], 0);
    each!(families in RUNS => each!(first in families[0] => each!(second in families[1] => {
        let pair = [index_of(first).unwrap(), index_of(second).unwrap(), END];
        if families.len() == 2 {
            list[length] = pair;
            length += 1;
        } else {
            each!(third in families[2] => {
                list[length] = [pair[0], pair[1], index_of(third).unwrap()];
                length += 1;
            });
        }
    })));
    (list, length)
};

static HANDLERS: [Handler; CAPACITY] = seq!(N in 0..3072 { [#(handler::<{ SEQUENCES[N][0] }, { SEQUENCES[N][1] }, { SEQUENCES[N][2] }>,)*] });

static PLACES: Lookup<8192> = {
    let (mut places, mut index, length) = (Lookup::new(), 0, LIST.1);
    while index < length {
        places.insert(key(SEQUENCES[index]), index as u16);
        index += 1;
    }
    places
};

const fn key([first, second, third]: [u16; 3]) -> u32 {
    (first as u32) << 20 | (second as u32) << 10 | third as u32 & 0x3ff
}

/// The handler for just this run of two or three forms, if there is one.
#[inline]
pub(super) fn handler_for(forms: &[u16]) -> Option<Handler> {
    let sequence = [forms[0], forms[1], forms.get(2).copied().unwrap_or(END)];
    PLACES
        .get(key(sequence))
        .map(|place| HANDLERS[usize::from(place)])
}

#[cfg(test)]
pub(super) fn all() -> impl Iterator<Item = Vec<u16>> {
    SEQUENCES[..LIST.1]
        .iter()
        .map(|forms| forms.iter().copied().filter(|&form| form != END).collect())
}
