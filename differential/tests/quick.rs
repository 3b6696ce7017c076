//! A short run of each comparison. A debug build has the loop driver, and a release build the other.

use differential::compare::{self, Peers, Problem};
use differential::generate::Mode;
use differential::{layouts, native, reduce};

const PROGRAMS: u64 = if cfg!(debug_assertions) { 60 } else { 300 };

fn can_compare_with(compiler: &str) -> bool {
    let installed = native::is_installed(compiler);
    if !installed {
        // Not `eprintln!`, which the test runner would hide.
        let note = format!("skipping the comparison with {compiler}, which is not installed\n");
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
    }
    installed
}

fn assert_agreement(mode: Mode, gxx: bool) {
    let findings = compare::check(0..PROGRAMS, mode, &Peers { gxx, epvm: None }).unwrap();
    let findings: Vec<_> = findings.iter().map(ToString::to_string).collect();
    assert!(findings.is_empty(), "{}", findings.join("\n"));
}

#[test]
fn valid_programs_agree_with_each_other_and_with_gxx() {
    assert_agreement(Mode::Valid, can_compare_with("g++"));
}

#[test]
fn faults_come_at_the_same_point_optimised() {
    assert_agreement(Mode::Faulty, false);
}

#[test]
fn records_are_laid_out_as_gcc_does() {
    let (epsilon, c) = layouts::programs(1, 500).unwrap();
    let ours = compare::agreed_output(&epsilon, &Peers::default()).unwrap();
    if can_compare_with("gcc") {
        assert_eq!(ours, native::run("gcc", "layouts.c", &c).unwrap());
    }
}

#[test]
fn a_program_that_faults_is_not_taken_for_agreement() {
    let source = "function main()\nint #p\n#p = 1\nend function\n";
    let problem = compare::agreed_output(source, &Peers::default());
    assert!(
        matches!(problem, Err(Problem::Unfinished(_))),
        "{problem:?}"
    );
}

#[test]
fn reducing_keeps_only_what_is_needed() {
    let source = "a\nif\n    b\n    needle\nend\nloop\n    c\nend\n";
    let reduced = reduce::remove_lines(source, |text| text.contains("needle"));
    assert_eq!(reduced.trim(), "needle");
}

/// Its C++ has `0 - (float) n`, which `g++` gets wrong unless it is kept from folding.
#[test]
fn gxx_is_kept_from_making_a_negative_zero() {
    let (gxx, epvm) = (can_compare_with("g++"), None);
    let findings = compare::check(841..842, Mode::Valid, &Peers { gxx, epvm }).unwrap();
    assert_eq!(findings.first().map(ToString::to_string), None);
}
