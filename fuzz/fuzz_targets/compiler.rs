//! The compiler. The input's first byte chooses the language, and the rest is the source.
#![no_main]

use epsilon_bytecode::Module;
use epsilon_fuzz::{limits, mutate, run, watch};
use epvm::Program;

/// In the order of the digits that `run` puts before the seeds.
const ENDINGS: [&str; 5] = ["eps", "epa", "dice", "expl", "evo"];

fn compile(ending: &str, text: &str, optimise: bool) -> Option<Program> {
    let mut options = epsc::Options::default();
    (options.optimise, options.confine_links) = (optimise, true);
    let compiled = epsc::compile_source(format!("no such folder/fuzzed.{ending}"), text, &options);
    for diagnostic in &compiled.diagnostics {
        let shown = diagnostic.render(false);
        assert!(!shown.contains('\x1b'), "a message commands the terminal");
    }
    let has_error = compiled.diagnostics.iter().any(epsc::Diagnostic::is_error);
    assert_eq!(compiled.module.is_none(), has_error);
    let module = compiled.module?;
    assert_eq!(Module::decode(&module.encode()).as_ref(), Ok(&module));
    Some(Program::from_module(module).expect("the compiler writes valid bytecode"))
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&language, text)) = input.split_first() else {
        return;
    };
    let ending = ENDINGS[usize::from(language.wrapping_sub(b'0')) % ENDINGS.len()];
    let text = String::from_utf8_lossy(text);
    // The optimiser may change addresses and the depth at which the stack ends, so the two
    // outputs can rightly differ. The `differential` crate compares programs that avoid those.
    for optimise in [false, true] {
        let Some(program) = compile(ending, &text, optimise) else {
            return;
        };
        run(&program, &limits(3_000));
        watch(&program, input);
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    if size < 2 || most < 2 || random.u8(..4) == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    }
    let text = mutate::source(&data[1..size], &mut random);
    let length = text.len().min(most - 1);
    data[1..=length].copy_from_slice(&text[..length]);
    length + 1
});
