//! The forms of messages, `explain` and `--emit`.

use serde_json::{Value, json};

use crate::{Folder, HELLO};

const MISSPELT: &str = "function main()\n    int total\n    println(\"é\" + totl)\nend function\n";

#[test]
fn the_short_form_is_one_line() {
    let ended = Folder::with("a.eps", MISSPELT).epsc(&["check", "--message-format=short", "a.eps"]);
    assert_eq!(
        ended.stderr,
        "a.eps:3:19: error[E0201]: there is no variable named `totl` here\n"
    );
}

#[test]
fn json_has_the_documented_fields() {
    let folder = Folder::with("a.eps", "link b\n").and("b.eps", MISSPELT);
    let parsed = |file| -> Value {
        let ended = folder.epsc(&["check", "--message-format=json", file]);
        let mut message: Value = serde_json::from_str(&ended.stderr).unwrap();
        assert!(
            message["rendered"]
                .take()
                .as_str()
                .unwrap()
                .starts_with("error")
        );
        message
    };
    assert_eq!(
        parsed("a.eps"),
        json!({
            "severity": "error", "code": "E0201", "message": "there is no variable named `totl` here",
            "file": "b.eps", "line": 3, "column": 19, "end_line": 3, "end_column": 23,
            "related": [{
                "message": "the file is linked here",
                "file": "a.eps", "line": 1, "column": 6, "end_line": 1, "end_column": 7,
            }],
            "help": [],
            "fix": {
                "title": "did you mean `total`?",
                "edits": [{ "text": "total", "file": "b.eps", "line": 3, "column": 19, "end_line": 3, "end_column": 23 }],
            },
            "rendered": null,
        })
    );
    let unreadable = parsed("missing.eps");
    assert_eq!(
        (&unreadable["severity"], &unreadable["code"]),
        (&json!("error"), &Value::Null)
    );
}

#[test]
fn a_denied_warning_leaves_no_bytecode() {
    let folder = Folder::with("a.eps", "function main()\n    int idle\nend function\n");
    folder
        .epsc(&["--deny-warnings", "a.eps"])
        .assert_fails(1, "W0010");
    assert_eq!(folder.names(), ["a.eps"]);
    assert_eq!(folder.epsc(&["a.eps"]).status, Some(0));
}

#[test]
fn a_code_is_explained_in_any_letter_case() {
    let folder = Folder::with("a.eps", "");
    let page = folder.epsc(&["explain", "w0001"]).stdout;
    let (wrong, right) = page.split_once("Right:").unwrap();
    assert!(
        wrong.starts_with("W0001: ")
            && wrong.contains("println(010)")
            && right.contains("println(10)")
    );
    assert!(folder.epsc(&["explain"]).stdout.starts_with("E0001  "));
    folder
        .epsc(&["explain", "E9999"])
        .assert_fails(1, "no code `E9999`");
}

#[test]
fn each_stage_is_printed_and_the_first_two_despite_errors() {
    let folder = Folder::with("good.eps", HELLO).and("bad.eps", HELLO.replace("\")", "\");"));
    for (stage, phrase, survives) in [
        ("tokens", "Name           println", true),
        ("syntax", "CallExpr at 2:5", true),
        ("typed", "Text \"hello\" : String", false),
        ("ir", "call.native println", false),
    ] {
        let [good, bad] = ["good.eps", "bad.eps"].map(|file| folder.epsc(&["--emit", stage, file]));
        assert!(
            good.status == Some(0) && good.stdout.contains(phrase),
            "{good:?}"
        );
        assert_eq!(
            (bad.status, bad.stdout.contains(phrase)),
            (Some(1), survives)
        );
    }
    assert_eq!(folder.names(), ["bad.eps", "good.eps"]);
}

#[test]
fn it_describes_itself() {
    let folder = Folder::with("a.eps", "");
    assert!(folder.epsc(&["--help"]).stdout.contains("\nExamples:\n"));
    assert!(folder.epsc(&["--man"]).stdout.contains(".SH \"EPSC FMT\""));
    assert!(
        folder
            .epsc(&["--completions", "bash"])
            .stdout
            .contains("complete -F _epsc")
    );
}
