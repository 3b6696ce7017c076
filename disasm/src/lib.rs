//! Shows Epsilon bytecode: as a listing, layouts, a flow graph, JSON or assembly source.
//!
//! ```no_run
//! let module = epsilon_bytecode::Module::decode(&std::fs::read("hello.epb")?)?;
//! let mut options = epdis::Options::default();
//! options.function = Some("main".to_owned());
//! epdis::write(&module, &options, &mut std::io::stdout())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod assembly;
mod explain;
mod graph;
mod json;
mod layout;
mod listing;
mod overview;
mod page;
mod program;

use std::io::{self, Write};

use epsilon_bytecode::notation::{Notation, function_spellings, printable};
use epsilon_bytecode::{Module, Place, VerifyError};

pub use explain::explain;
use page::Page;
use program::Program;

/// A way to show a module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// The tables, and each function's code among its source lines.
    #[default]
    Listing,
    /// The offsets, sizes and padding of each record and class.
    Layout,
    /// Each function's flow graph, in Graphviz's language.
    Graph,
    /// The whole module, for other programs to read.
    Json,
    /// Text that assembles to the same bytes.
    Assembly,
}

/// What [`write()`] shows. Start from [`Options::default`], which is a plain listing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The way to show the module.
    pub view: View,
    /// Limits a listing, a graph or JSON to the functions of this name.
    pub function: Option<String>,
    /// Adds each instruction's encoding to a listing.
    pub bytes: bool,
    /// Colours a listing or layouts with ANSI escapes.
    pub colour: bool,
}

/// Why [`write()`] did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The module does not pass the verifier.
    #[error("the bytecode is not valid: {0}")]
    Invalid(#[from] VerifyError),
    /// [`Options::function`] names no function.
    #[error("there is no function `{wanted}`; the functions are {known}")]
    #[non_exhaustive]
    NoSuchFunction {
        /// The name that was asked for.
        wanted: String,
        /// Some of the names that there are, as text for a person.
        known: String,
    },
    /// The writer failed.
    #[error("cannot write the output: {}", epsilon_usage::describe(.0))]
    Output(#[from] io::Error),
}

/// Verifies `module` and writes one view of it.
///
/// If the mistake in an invalid module lies in a function's code, a listing still shows that
/// function, with the mistake marked, before the error is returned.
pub fn write(module: &Module, options: &Options, out: &mut dyn Write) -> Result<(), Error> {
    let page = &mut Page::new(out, options.colour);
    if let Err(error) = module.verify() {
        if let Place::Instruction { function, .. } | Place::Handler { function, .. } = error.place()
            && options.view == View::Listing
        {
            // The verifier has not reached the debug data, so nothing can rely on it.
            let mut stripped = module.clone();
            stripped.debug = None;
            let program = Program::new(&stripped, Notation::new(&stripped));
            listing::write_function(&program, function, options.bytes, Some(&error), page)?;
        }
        return Err(error.into());
    }
    let notation = match options.view {
        View::Assembly => Notation::for_assembler(module),
        _ => Notation::new(module),
    };
    let program = &Program::new(module, notation);
    let functions = match &options.function {
        Some(wanted) => select(program, wanted)?,
        None => (0..module.functions.len() as u32).collect(),
    };
    match options.view {
        View::Listing => {
            if options.function.is_none() {
                overview::write(program, page)?;
            }
            for function in functions {
                listing::write_function(program, function, options.bytes, None, page)?;
            }
        }
        View::Layout => layout::write(program, page)?,
        View::Graph => graph::write(program, &functions, out)?,
        View::Json => json::write(program, &functions, out)?,
        View::Assembly => assembly::write(program, out)?,
    }
    Ok(())
}

/// The functions called `wanted`, with or without their class and their parameter list.
fn select(program: &Program, wanted: &str) -> Result<Vec<u32>, Error> {
    const NAMES_SHOWN: usize = 40;
    let all = 0..program.module.functions.len() as u32;
    let matching = all.clone().filter(|&index| {
        function_spellings(&program.function(index).name).contains(&wanted)
            || program.notation.function(index) == wanted
    });
    let found: Vec<_> = matching.collect();
    if found.is_empty() {
        let more = (all.len() > NAMES_SHOWN).then_some("...");
        let names = all
            .take(NAMES_SHOWN)
            .map(|index| program.notation.function(index));
        return Err(Error::NoSuchFunction {
            wanted: printable(wanted.as_bytes()),
            known: names.chain(more).collect::<Vec<_>>().join(", "),
        });
    }
    Ok(found)
}
