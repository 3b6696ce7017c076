//! Sources past the compiler's limits get a short error, not a crash.

use crate::Folder;

const DEPTH: usize = 100_000;

#[track_caller]
fn assert_refused(source: String) {
    let ended = Folder::with("p.eps", source).epsc(&["p.eps"]);
    ended.assert_fails(1, "p.eps:");
    assert!(ended.stderr.lines().count() < 40, "{}", ended.stderr);
    assert!(ended.stderr.len() < 10_000);
}

fn nested(open: &str, middle: &str, close: &str) -> String {
    format!(
        "function main()\nint x\n{}{middle}{}\nend function\n",
        open.repeat(DEPTH),
        close.repeat(DEPTH)
    )
}

#[test]
fn deep_expressions() {
    for (open, close) in [
        ("(", ")"),
        ("- ", ""),
        ("x = ", ""),
        ("x ? x : ", ""),
        ("x + ", ""),
        ("(int) ", ""),
        ("(", ""),
    ] {
        assert_refused(nested(open, "x", close));
    }
}

#[test]
fn deep_blocks() {
    for (open, close) in [
        ("block\n", "end block\n"),
        ("if x then\n", "end if\n"),
        ("do\n", "while x\n"),
    ] {
        assert_refused(nested(open, "x++\n", close));
    }
}

#[test]
fn defines_that_double_at_each_level() {
    let defines: String = (1..60)
        .map(|n| format!("define D{n} (D{0} + D{0})\n", n - 1))
        .collect();
    assert_refused(format!(
        "define D0 1\n{defines}function main()\nprintln(D59)\nend function\n"
    ));
}

#[test]
fn variables_larger_than_memory() {
    let huge = "long huge[2000000000][2000000000][2000000000]";
    assert_refused(format!("{huge}\nfunction main()\nend function\n"));
    assert_refused(format!("function main()\n{huge}\nend function\n"));
}
