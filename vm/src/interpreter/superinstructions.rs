//! Chooses each cell's handler.

use seq_macro::seq;

use super::catalogue::CAPACITY;
use super::dispatch::{END, Handler, handler};

static SINGLES: [Handler; CAPACITY] = seq!(F in 0..704 { [#(handler::<F, END, END>,)*] });

/// The handler for the first of a run of cells with these forms.
pub(super) fn handler_for(forms: &[u16]) -> Handler {
    SINGLES[usize::from(forms[0])]
}
