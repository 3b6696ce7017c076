//! Sources nested far past the limit get a short error, not a crash.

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
