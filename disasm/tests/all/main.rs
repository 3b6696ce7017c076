//! Tests of `epdis`, and of the assembler that reads its text back.

mod assembler;
mod command;
mod round_trip;
mod views;

use std::path::{Path, PathBuf};

use epdis::{Options, View};
use epsilon_bytecode::Module;

const SHAPES: &str = include_str!("../programs/shapes.epa");
const ODD: &str = include_str!("../programs/odd.epa");

const VIEWS: [View; 5] = [
    View::Listing,
    View::Layout,
    View::Graph,
    View::Json,
    View::Assembly,
];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[track_caller]
fn assemble(text: &str) -> Module {
    let compiled = epsc::compile_source("test.epa", text, &epsc::Options::default());
    compiled
        .module
        .unwrap_or_else(|| panic!("{}", compiled.diagnostics[0]))
}

fn stripped(mut module: Module) -> Module {
    module.debug = None;
    module
}

fn show_with(module: &Module, change: impl FnOnce(&mut Options)) -> String {
    let (mut options, mut out) = (Options::default(), Vec::new());
    change(&mut options);
    epdis::write(module, &options, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

fn show(module: &Module, view: View) -> String {
    show_with(module, |options| options.view = view)
}
