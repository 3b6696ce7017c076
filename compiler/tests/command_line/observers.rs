//! `--trace`, `--profile` and `--visualize`. What the page shows is tested in `vm/page`.

use super::debugger::{ENDLESS, FACTORIAL};
use super::{Folder, HELLO};

const COUNTDOWN: &str = "\
global @cell size 8
function half takes 1 gives 1
    r0 = div.f64 r0, 2.0
    return r0
end
function main
        r0 = move 2
again:  r1 = call half, 5.0
        store.i32 [@cell], r0
        r0 = sub.i32 r0, 1
        jlt 0, r0, again
        r0 = div.i32 1, r0
        return
end
";

#[test]
fn the_trace_has_each_instruction_with_what_it_changed() {
    let ended = Folder::with("a.epa", COUNTDOWN).epsc(&["run", "--trace", "a.epa"]);
    let trace = ended.stderr.split("error:").next().unwrap();
    let instructions = trace.lines().filter(|line| line.starts_with("  "));
    // The address of the global is the VM's own choice.
    let changes = instructions.map(|line| {
        line.split_once(" ; ")
            .map_or("", |(_, changes)| changes.rsplit(']').next().unwrap())
    });
    let turn = |cell, left| {
        [
            "r0 = 5.0 in half",
            "r0 = 2.5",
            "r1 = 2.5 in main",
            cell,
            left,
            "",
        ]
    };
    let expected = [
        &["r0 = 2"][..],
        &turn(" = 2", "r0 = 1"),
        &turn(" = 1", "r0 = 0"),
        &["throws"],
    ];
    assert_eq!(changes.collect::<Vec<_>>(), expected.concat());
    assert_eq!(ended.status, Some(70));
}

#[test]
fn the_profile_counts_by_function_and_line() {
    let ended = Folder::with("a.epa", COUNTDOWN).epsc(&["run", "--profile", "a.epa"]);
    let text = ended
        .stderr
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for phrase in [
        "14 instructions",
        "10 71.4% 1 main",
        "4 28.6% 2 half",
        "2 14.3% a.epa:9:",
        "1 7.1% a.epa:12:",
    ] {
        assert!(text.contains(phrase), "no {phrase:?} in {text}");
    }
}

const OBSERVERS: [&str; 3] = ["--trace", "--profile", "--visualize=a.html"];

#[test]
fn observers_leave_output_and_status_alone() {
    let folder = Folder::with("a.eps", FACTORIAL);
    for observer in OBSERVERS {
        let ended = folder.epsc(&["run", observer, "a.eps"]);
        assert_eq!((ended.status, &*ended.stdout), (Some(3), "6\n"));
    }
}

#[test]
fn limits_hold_under_observers() {
    let folder = Folder::with("a.eps", ENDLESS).and("b.eps", HELLO);
    for observer in OBSERVERS {
        folder
            .epsc(&["run", observer, "--max-steps=50", "a.eps"])
            .assert_fails(124, "limit of 50 steps");
        folder
            .epsc(&["run", observer, "--timeout=0.000001", "a.eps"])
            .assert_fails(124, "time limit");
        folder
            .epsc(&["run", observer, "--max-output=2", "b.eps"])
            .assert_fails(124, "output limit");
    }
}

#[test]
fn a_trace_that_nobody_reads_ends_the_run() {
    let folder = Folder::with("a.eps", ENDLESS);
    let mut closed = folder
        .command(&["run", "--trace", "a.eps"])
        .spawn()
        .unwrap();
    drop(closed.stderr.take());
    assert_eq!(closed.wait().unwrap().code(), Some(0));
    let mut full = folder
        .command(&["run", "--trace", "--timeout=0.3", "a.eps"])
        .spawn()
        .unwrap();
    assert_eq!(full.wait().unwrap().code(), Some(124));
}

#[test]
fn a_page_never_replaces_another_kind_of_file() {
    let folder = Folder::with("a.eps", HELLO);
    folder
        .epsc(&["run", "--visualize", "a.eps", "a.eps"])
        .assert_fails(74, "is no web page");
    assert_eq!(folder.read("a.eps"), HELLO.as_bytes());
    folder
        .epsc(&["run", "--visualize", "missing/a.html", "a.eps"])
        .assert_fails(74, "cannot write the page");
}
