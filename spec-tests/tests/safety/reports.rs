//! What a fault's report, the list of leaks and the JSON say.

use serde_json::json;

use crate::{Submission, compile};

/// The program at `-O0` and optimised must both throw, and say the phrases in order.
#[track_caller]
fn assert_reports(source: &str, exception: &str, phrases: &[&str]) {
    for optimise in [false, true] {
        let mut options = epsc::Options::default();
        options.optimise = optimise;
        let program = Submission::from_bytes(&compile("p.eps", source, &options));
        program.run("").threw(exception).says(phrases);
    }
}

#[test]
fn an_overrun_of_a_block_gives_the_index_the_length_and_the_new() {
    assert_reports(
        "function main()\nint #p = new int[4]\np[4] = 1\nend function",
        "OutofBoundArrayException",
        &[
            "writes just past the end",
            "p.eps:3:1",
            "p[4] = 1\n  | ^^^^\n",
            "4 elements of type `int` (16 bytes)",
            "index 4, but the length is 4",
            "count from 0",
            "made here",
            "p.eps:2:10",
        ],
    );
}

#[test]
fn an_overrun_of_a_variable_names_it() {
    assert_reports(
        "long marks[5]\nfunction get(long row[], int i) as long\nreturn row[i]\nend function\n\
         function main()\nprint(get(marks, 900))\nend function",
        "OutofBoundArrayException",
        &[
            "p.eps:3:8",
            "`marks`, of type `long[5]` (40 bytes)",
            "index 900, but the length is 5",
            "declared here",
            "p.eps:1:6",
            "get at p.eps:3:8",
            "main at p.eps:6:7",
        ],
    );
    assert_reports(
        "record R\nint a[3], b\nend record\nfunction main()\nR r\nint i = 3\nr.a[i] = 1\nend function",
        "OutofBoundArrayException",
        &[
            "index 3 is outside an array of length 3",
            "p.eps:7:1",
            "`r`",
        ],
    );
}

#[test]
fn a_deleted_block_is_remembered_after_many_others() {
    assert_reports(
        "function main()\nint #old = new int\ndelete old\nfor int i = 1 to 30000\n\
         int #p = new int\ndelete p\nnext\nprint(#old)\nend function",
        "DanglingPointerException",
        &[
            "p.eps:8:7",
            "one `int`",
            "made here",
            "p.eps:2:12",
            "freed here",
            "p.eps:3:1",
        ],
    );
    assert_reports(
        "function main()\nint #p = new int\ndelete p\ndelete p\nend function",
        "InvalidDeleteException",
        &[
            "already been deleted",
            "p.eps:4:1",
            "p.eps:2:10",
            "freed here",
            "p.eps:3:1",
        ],
    );
}

#[test]
fn a_dead_local_is_named_with_where_it_ended() {
    assert_reports(
        "function lend() as int #\nint coin = 1\nreturn @coin\nend function\n\
         function main()\nprint(#lend())\nend function",
        "DanglingPointerException",
        &["p.eps:6:7", "`coin`", "p.eps:2:5", "ended here"],
    );
    assert_reports(
        "function main()\nint #p\nblock\nint coin\np = @coin\n  end block\n#p = 1\nend function",
        "DanglingPointerException",
        &[
            "p.eps:7:1",
            "`coin`",
            "p.eps:4:5",
            "ended here",
            "p.eps:6:3",
        ],
    );
}

#[test]
fn repeated_calls_are_folded() {
    assert_reports(
        "function down(int n) as int\nif n == 0 then\nreturn 7 / n\nend if\n\
         return down(n - 1) + 1\nend function\nfunction main()\nprint(down(500))\nend function",
        "DivideByZeroException",
        &[
            "7 / 0",
            "down at p.eps:3:",
            "down at p.eps:5:8\n    ... and that call 499 more times\n    main at p.eps:8:7\n",
        ],
    );
}

#[test]
fn a_stripped_file_says_how_to_get_lines() {
    let mut options = epsc::Options::default();
    options.debug_info = false;
    let file = compile(
        "p.eps",
        "function main()\nint #p\n#p = 1\nend function",
        &options,
    );
    let run = Submission::from_bytes(&file).run("");
    run.threw("UninitializedPointerException")
        .says(&["NULL", "--strip"]);
    assert!(run.report["fault"]["line"].is_null());
}

#[test]
fn a_programs_text_cannot_command_the_terminal_or_flood_it() {
    let run = Submission::in_main("throw format(\"\\x1b[2J\\\"%900000d\", 1) // \x1b[31m").run("");
    run.threw("String");
    assert!(!run.stderr.contains('\x1b') && run.stderr.len() < 5000);
    let message = run.report["fault"]["message"].as_str().unwrap();
    assert!(message.starts_with("\x1b[2J\" "));

    let name = "f".repeat(100_000);
    let source = format!("entry {name}\nfunction {name}\ncall {name}\nreturn\nend");
    let run = Submission::assembled(&source).run("--max-memory 1M");
    assert!(run.threw("StackOverflowException").stderr.len() < 5000);
}

#[test]
fn the_json_has_each_promised_field() {
    let program = Submission::assembled("function main\n  r0 = div.i32 6, 0\n  return\nend");
    let mut report = program.run("").report;
    assert!(report["peak_memory"].take().as_u64().unwrap() > 0);
    let fault = json!({
        "exception": "DivideByZeroException",
        "message": "6 / 0 has no value",
        "file": "p.epa", "line": 2, "column": 3,
        "notes": [],
        "stack": [{ "function": "main", "file": "p.epa", "line": 2, "column": 3 }],
    });
    let expected = json!({
        "outcome": "uncaught-exception", "status": 70, "fault": fault,
        "steps": 1, "peak_memory": null, "leaks": null,
    });
    assert_eq!(report, expected);
}

#[test]
fn a_program_cannot_pass_its_own_status_off_as_a_limit() {
    let returns = Submission::of("function main() as int\nreturn 124\nend function");
    assert!(returns.run("").ended("finished", 124).report["fault"].is_null());
    let exits = Submission::of("function main()\nexit(70)\nend function");
    assert_eq!(exits.run("").ended("finished", 70).stderr, "");
}

#[test]
fn leaks_are_what_no_global_reaches_grouped_by_line() {
    let program = Submission::of(
        "record Node\nNode #next\nend record\nNode #kept\nfunction main()\n\
         kept = new Node\nkept->next = new Node\n\
         Node #ring = new Node, #other = new Node\nring->next = other\nother->next = ring\n\
         for int i = 1 to 3\nint #p = new int[10]\nnext\n\
         int #freed = new int\ndelete freed\nString text = \"a\" + getchar()\nend function",
    );
    assert_eq!(program.run("").printed("").stderr, "");
    let run = program.run("--leaks");
    run.printed("").says(&[
        "3 blocks (120 bytes) made in main",
        "p.eps:12:10",
        "2 blocks (16 bytes) made in main",
        "p.eps:8:",
        "5 blocks (136 bytes) leaked in all",
    ]);
    let leaks = run.report["leaks"].as_array().unwrap().iter();
    let rows = leaks.map(|leak| json!([leak["line"], leak["blocks"], leak["bytes"]]));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [json!([12, 3, 120]), json!([8, 2, 16])]
    );
}

#[test]
fn no_leaks_and_very_many_are_both_said_briefly() {
    let tidy = Submission::in_main("int #p = new int\ndelete p").run("--leaks");
    assert_eq!(tidy.says(&["no leaks"]).report["leaks"], json!([]));
    let messy = Submission::in_main(&format!("int #p\n{}", "p = new int\n".repeat(30)));
    let run = messy.run("--leaks");
    run.says(&["10 other lines", "30 blocks (120 bytes) leaked in all"]);
    assert_eq!(run.report["leaks"].as_array().unwrap().len(), 30);
}
