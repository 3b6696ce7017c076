//! Programs whose comments are wrong, to show that the runner notices each kind of difference.

use libtest_mimic::Trial;

use crate::cases::Case;
use crate::check::check;

/// A name, the body of `main`, and what the runner must say.
const PROGRAMS: [(&str, &str, &str); 13] = [
    ("other_output", "println(1) // out: 2", "wanted: 2"),
    ("extra_output", "println(1)", "found: 1"),
    ("missing_output", "// out: 1", "wanted: 1"),
    ("other_status", "exit(2) // status: 3", "status is 2"),
    ("unexpected_fault", "throw 1", "status is 70"),
    ("fault_elsewhere", "throw 1\n// fault: 1", "on line 3"),
    ("other_fault", "throw 1 // fault: IOException", "lacks"),
    ("quoted_fault", "throw 2 + 3 // fault: 2 + 3", "lacks"),
    ("unexpected_error", "x = 1", "unexpected error"),
    ("unexpected_warning", "int x = 010", "unexpected warning"),
    ("error_elsewhere", "x = 1\n// error", "missing on line 3"),
    ("only_a_warning", "int x = 010 // error", "missing"),
    ("quoted_phrase", "x = 12345 // error: 12345", "missing"),
];

pub fn trials() -> impl Iterator<Item = Trial> {
    PROGRAMS.into_iter().map(|(name, body, complaint)| {
        let case = Case::in_memory(
            format!("runner/{name}"),
            format!("function main()\n{body}\nend function\n"),
        );
        Trial::test(case.name.clone(), move || match check(&case) {
            Err(problem) if problem.contains(complaint) => Ok(()),
            other => Err(format!("wanted {complaint:?}, got {other:?}").into()),
        })
    })
}
