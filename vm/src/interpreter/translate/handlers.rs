//! Gives each cell the handler that leads through its code in the fewest dispatches.

use seq_macro::seq;

use crate::interpreter::catalogue::{CAPACITY, FORMS};
use crate::interpreter::code::{Cell, Fields};
use crate::interpreter::dispatch::{END, Handler, handler};
use crate::interpreter::form::Kind;
use crate::trap::{Trap, Trapped};

static SINGLES: [Handler; CAPACITY] = seq!(F in 0..704 { [#(handler::<F, END, END>,)*] });

/// The handler for just this run of forms, if there is one.
pub(in crate::interpreter) fn handler_for(forms: &[u16]) -> Option<Handler> {
    match forms {
        [only] => Some(SINGLES[usize::from(*only)]),
        #[cfg(superinstructions)]
        [_, _, ..] => crate::interpreter::superinstructions::handler_for(forms),
        _ => None,
    }
}

pub(super) fn thread(forms: &[u16], fields: Vec<Fields>) -> Trapped<Vec<Cell>> {
    let mut cells = Vec::new();
    cells
        .try_reserve_exact(fields.len())
        .map_err(|_| Trap::out_of_memory())?;
    cells.extend(forms.iter().zip(fields).map(|(&form, fields)| Cell {
        handler: SINGLES[usize::from(form)],
        fields,
    }));
    // The dispatches from each of the next three cells to the end of the straight code.
    let (mut costs, mut end) = ([0u32; 3], cells.len());
    for (site, cell) in cells.iter_mut().enumerate().rev() {
        // What follows a loop runs far less often than the loop, so it must not sway the choice.
        if FORMS[usize::from(forms[site])].kind == Kind::Branch && (cell.fields.a as i32) <= 0 {
            (costs, end) = ([0; 3], site + 1);
        }
        let mut best = costs[0];
        for length in 2..=(end - site).min(3) {
            if costs[length - 1] <= best
                && let Some(handler) = handler_for(&forms[site..site + length])
            {
                (cell.handler, best) = (handler, costs[length - 1]);
            }
        }
        costs = [best + 1, costs[0], costs[1]];
    }
    Ok(cells)
}
