//! The loader, the verifier, the VM and the lister.
//!
//! An input that starts like an `.epb` file is one, once its checksum is mended. Any other input
//! steers the making of a well-formed module with hostile code.
#![no_main]

use epdis::View;
use epsilon_bytecode::{MAGIC, Module};
use epsilon_fuzz::{ended_by_itself, hostile, limits, run, watch};
use epvm::Program;

fn decoded(input: &[u8]) -> Option<Module> {
    let mut file = input.to_vec();
    let (checksum, checked) = file[MAGIC.len()..].split_first_chunk_mut()?;
    *checksum = crc32fast::hash(checked).to_le_bytes();
    Module::decode(&file).ok()
}

fn generated(input: &[u8]) -> Option<Module> {
    let module = hostile::module(&mut arbitrary::Unstructured::new(input)).ok()?;
    assert_eq!(module.verify(), Ok(()));
    Some(module)
}

fn list(module: &Module, choice: usize) {
    let views = [
        View::Listing,
        View::Layout,
        View::Graph,
        View::Json,
        View::Assembly,
    ];
    let mut options = epdis::Options::default();
    if let Some(&view) = views.get(choice) {
        (options.view, options.bytes) = (view, true);
        let listed = epdis::write(module, &options, &mut std::io::sink());
        assert_eq!(listed.is_ok(), module.verify().is_ok());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let is_file = input.starts_with(&MAGIC);
    let Some(module) = (if is_file {
        decoded(input)
    } else {
        generated(input)
    }) else {
        return;
    };
    let choice = crc32fast::hash(input) as usize;
    list(&module, choice % 32);
    let Ok(program) = Program::from_module(module) else {
        return;
    };
    watch(&program, input);
    let collect_always = choice.is_multiple_of(7);
    let mut options = limits(if collect_always { 150 } else { 1_000 });
    options.collect_always = collect_always;
    let (counted, output) = run(&program, &options);
    // Code that counts no steps is translated differently, and must do the same.
    if ended_by_itself(&counted) {
        options.max_steps = None;
        let (free, same_output) = run(&program, &options);
        assert_eq!(
            (counted.status, counted.render(false)),
            (free.status, free.render(false))
        );
        assert_eq!(output, same_output);
    }
});
