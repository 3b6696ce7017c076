//! Runs random programs optimised and at `-O0`. Their output, faults and call stacks must agree.
//!
//! `EPSC_SEEDS=FIRST..END` chooses other programs.

use epvm::{CapturingHost, Ending, Program};

use crate::generator;

/// All that a user can see of a run, but for the wording of a fault. `None` if it takes too long.
fn behaviour(source: &str, optimise: bool) -> Option<String> {
    let mut options = epsc::Options::default();
    options.optimise = optimise;
    let compilation = epsc::compile_source("random.eps", source, &options);
    let errors = compilation
        .diagnostics
        .iter()
        .filter(|found| found.is_error());
    let errors: String = errors.map(|error| error.render(false)).collect();
    let module = compilation.module.unwrap_or_else(|| panic!("{errors}"));
    let program = Program::load(&module.encode()).unwrap_or_else(|error| panic!("{error}"));

    let (mut options, mut host) = (epvm::Options::default(), CapturingHost::new(""));
    options.max_steps = Some(if optimise { 600_000 } else { 300_000 });
    let outcome = program.run(&options, &mut host);
    let fault = (outcome.report).map(|report| (report.exception, report.place, report.stack));
    let output = String::from_utf8_lossy(host.output());
    (outcome.ending != Ending::StepLimit).then(|| format!("{output}\n{fault:#?}"))
}

#[test]
fn random_programs_behave_alike_both_ways() {
    let chosen = std::env::var("EPSC_SEEDS").unwrap_or_else(|_| "0..80".to_owned());
    let (first, end) = chosen.split_once("..").expect("EPSC_SEEDS is FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let mut compared = 0;
    for seed in seeds.clone() {
        let source = generator::program(seed);
        let both = std::panic::catch_unwind(|| {
            let literal = behaviour(&source, false)?;
            let optimised = behaviour(&source, true).expect("the optimised program ends too");
            assert!(
                literal == optimised,
                "at -O0:\n{literal}\noptimised:\n{optimised}"
            );
            Some(())
        });
        let Ok(finished) = both else {
            let path = format!("{}/seed_{seed}.eps", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&path, source).unwrap();
            panic!("the program is in {path}");
        };
        compared += usize::from(finished.is_some());
    }
    assert!(
        compared >= seeds.count() * 3 / 4,
        "only {compared} programs ended"
    );
}
