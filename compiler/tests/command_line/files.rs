//! What is read and written, and the exit status.

use crate::{Folder, HELLO};

const WRONG: &str = "function main()\n    println(missing)\nend function\n";

#[test]
fn bytecode_goes_beside_the_source_or_where_asked() {
    let folder = Folder::with("año 1/my program.eps", HELLO);
    folder.epsc(&["año 1/my program.eps"]).assert_prints("");
    folder
        .epsc(&["año 1/my program.eps", "-o", "other.epb"])
        .assert_prints("");
    assert_eq!(
        folder.read("año 1/my program.epb"),
        folder.read("other.epb")
    );
}

#[test]
fn run_and_check_leave_no_file() {
    let folder = Folder::with("hello.eps", HELLO);
    folder.epsc(&["run", "hello.eps"]).assert_prints("hello\n");
    folder.epsc(&["check", "hello.eps"]).assert_prints("");
    assert_eq!(folder.names(), ["hello.eps"]);
}

#[test]
fn a_failed_compile_leaves_old_bytecode_alone() {
    let folder = Folder::with("p.eps", WRONG).and("p.epb", "earlier");
    folder.epsc(&["p.eps"]).assert_fails(1, "p.eps:2:13");
    assert_eq!(folder.read("p.epb"), b"earlier");
    assert_eq!(folder.names(), ["p.epb", "p.eps"]);
}

#[test]
fn a_file_error_gives_its_reason_and_no_number() {
    let folder = Folder::with("p.eps", HELLO);
    for (arguments, phrase) in [
        (&["missing.eps"][..], "cannot read `missing.eps`: "),
        (
            &["p.eps", "-o", "missing/p.epb"],
            "cannot write `missing/p.epb`: ",
        ),
    ] {
        let ended = folder.epsc(arguments);
        ended.assert_fails(1, phrase);
        assert!(!ended.stderr.contains("os error"), "{}", ended.stderr);
    }
}

#[test]
fn the_source_is_never_overwritten() {
    let folder = Folder::with("p.eps", HELLO);
    assert_ne!(folder.epsc(&["p.eps", "-o", "./p.eps"]).status, Some(0));
    assert_eq!(folder.read("p.eps"), HELLO.as_bytes());
}

#[test]
fn errors_show_the_line_and_have_no_colour_in_a_pipe() {
    let folder = Folder::with("p.eps", WRONG);
    for command in ["check", "run"] {
        let ended = folder.epsc(&[command, "p.eps"]);
        ended.assert_fails(1, "println(missing)");
        ended.assert_fails(1, "^^^^^^^");
        assert!(ended.stdout.is_empty() && !ended.stderr.contains('\x1b'));
    }
}

#[test]
fn unusable_files_and_flags_are_named() {
    let folder = Folder::with("p.eps", HELLO);
    folder.epsc(&["absent.eps"]).assert_fails(1, "absent.eps");
    folder
        .epsc(&["p.eps", "-o", "absent/p.epb"])
        .assert_fails(1, "p.epb");
    folder
        .epsc(&["p.eps", "--no-such-flag"])
        .assert_fails(2, "--no-such-flag");
    folder.epsc(&[]).assert_fails(2, "Usage");
}

#[test]
fn bytecode_given_as_source_points_to_the_vm() {
    let folder = Folder::with("p.eps", HELLO);
    folder.epsc(&["p.eps"]).assert_prints("");
    folder.epsc(&["p.epb"]).assert_fails(1, "epvm");
}

#[test]
fn bytecode_does_not_depend_on_where_it_was_built() {
    let build = || {
        let folder = Folder::with("p.eps", format!("link \"part\"\n{HELLO}"))
            .and("part.eps", "int n = getchar()");
        folder
            .epsc(&[folder.path("p.eps").to_str().unwrap()])
            .assert_prints("");
        folder.read("p.epb")
    };
    assert_eq!(build(), build());
}

#[test]
fn stripping_drops_the_source_text() {
    let folder = Folder::with("p.eps", HELLO);
    let has_source = |flags: &[&str]| {
        folder.epsc(flags).assert_prints("");
        String::from_utf8_lossy(&folder.read("p.epb")).contains("end function")
    };
    assert!(has_source(&["p.eps"]));
    assert!(!has_source(&["p.eps", "--strip"]));
}

#[test]
fn unused_library_code_and_zeroed_arrays_take_no_room() {
    let size = |source: String| {
        let folder = Folder::with("p.eps", source);
        folder.epsc(&["p.eps", "--strip"]).assert_prints("");
        folder.read("p.epb").len()
    };
    assert_eq!(
        size(format!("link math\nlink string\nlink stdlib\n{HELLO}")),
        size(HELLO.into())
    );
    assert!(
        size(
            "int big[10000000] = {1}\nfunction main()\nprintln(big[getchar()])\nend function"
                .into()
        ) < 2_000
    );
}

#[test]
fn links_are_searched_in_order() {
    let run = |link: &str| {
        let main = format!("link {link}\nfunction main()\nprintln(PI)\nend function");
        Folder::with("src/p.eps", main)
            .and("src/math.eps", "int PI = 1")
            .and("src/near.eps", "int PI = 2")
            .and("extra/near.eps", "int PI = 3")
            .and("extra/far.eps", "int PI = 4")
            .epsc(&["run", "-I", "extra", "src/p.eps"])
    };
    run("math").assert_prints("3.14159\n");
    run("<math>").assert_prints("3.14159\n");
    run("\"math\"").assert_prints("1\n");
    run("<near>").assert_prints("2\n");
    run("\"far\"").assert_prints("4\n");
}

#[test]
fn run_passes_arguments_and_the_status() {
    let source = "function main(int argc, String argv[]) as int\nprint(argv[1] + argv[2])\nreturn argc\nend function";
    let ended = Folder::with("p.eps", source).epsc(&["run", "p.eps", "two words", "--flag"]);
    assert_eq!((ended.status, &*ended.stdout), (Some(3), "two words--flag"));
}

#[test]
fn no_output_replaces_a_source_file() {
    let folder = Folder::with("a.eps", "link \"b\"").and("b.eps", HELLO);
    for (arguments, status, phrase) in [
        (&["a.eps", "-o", "b.eps"][..], 1, "is a source file"),
        (&["a.eps", "--emit=ir", "-ob.eps"], 1, "is a source file"),
        (&["run", "--report", "b.eps", "a.eps"], 2, "is no report"),
    ] {
        folder.epsc(arguments).assert_fails(status, phrase);
        assert_eq!(folder.read("b.eps"), HELLO.as_bytes());
    }
    for _ in 0..2 {
        let ended = folder.epsc(&["run", "--report", "result", "a.eps"]);
        assert_eq!(ended.status, Some(0));
    }
}

#[test]
fn a_word_too_many_is_not_called_a_subcommand() {
    let folder = Folder::with("a.eps", HELLO);
    for arguments in [&["-O0", "run", "a.eps"][..], &["rn", "a.eps"]] {
        folder.epsc(arguments).assert_fails(2, "one word too many");
    }
}
