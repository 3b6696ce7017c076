//! `epsc` on a stranger's source: the options for graders, the limits, and the grading script.

use crate::{Ended, Folder, HELLO};

fn in_main(body: &str) -> String {
    format!("function main()\nint x = getchar()\n{body}\nend function\n")
}

fn report(folder: &Folder) -> String {
    String::from_utf8(folder.read("r.json")).unwrap()
}

#[test]
fn run_takes_every_option_for_graders() {
    let spin = "while TRUE\nend while";
    for (option, body, status, outcome) in [
        ("--max-steps=100", spin, 124, "step-limit"),
        ("--timeout=0.05", spin, 124, "time-limit"),
        ("--max-output=2", "print(\"abc\")", 124, "output-limit"),
        (
            "--max-memory=1M",
            "int #p = new int[999999]",
            70,
            "OutOfMemory",
        ),
        (
            "--no-files",
            "File f = new File(\"p.eps\", \"r\")",
            70,
            "IOException",
        ),
        ("--leaks", "int #p = new int[3]", 0, "\"bytes\": 12"),
        ("--leaks", "x = y", 1, "compile-error"),
    ] {
        let folder = Folder::with("p.eps", in_main(body));
        let ended = folder.epsc(&["run", option, "--report", "r.json", "p.eps"]);
        assert_eq!(ended.status, Some(status), "{option}: {ended:?}");
        assert!(report(&folder).contains(outcome), "{}", report(&folder));
    }
}

#[test]
fn the_report_of_a_compile_error_has_its_place() {
    let folder = Folder::with("p.eps", in_main("x = missing"));
    folder.epsc(&["run", "--report", "r.json", "p.eps"]);
    let report: serde_json::Value = serde_json::from_str(&report(&folder)).unwrap();
    let fault = &report["fault"];
    assert_eq!(fault["file"], "p.eps");
    assert_eq!([&fault["line"], &fault["column"]], [3, 5]);
    assert!(fault["message"].as_str().unwrap().contains("`missing`"));
}

#[test]
fn confined_links_cannot_reach_the_model_answer() {
    let folder = Folder::with("answer.eps", HELLO)
        .and("ana/parts/own.eps", HELLO)
        .and("ana/honest.eps", "link \"parts/../parts/own\"")
        .and("given/shared.eps", HELLO)
        .and("ana/uses_given.eps", "link shared");
    let run = |file| folder.epsc(&["run", "--no-files", "-I", "given", file]);
    run("ana/honest.eps").assert_prints("hello\n");
    run("ana/uses_given.eps").assert_prints("hello\n");

    let answer = folder.path("answer.eps");
    let mut ways = vec!["../answer", answer.to_str().unwrap()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&answer, folder.path("ana/alias.eps")).unwrap();
        ways.push("alias");
    }
    for way in ways {
        std::fs::write(folder.path("ana/sly.eps"), format!("link \"{way}\"")).unwrap();
        folder
            .epsc(&["run", "ana/sly.eps"])
            .assert_prints("hello\n");
        run("ana/sly.eps").assert_fails(1, "confined");
        let built = folder.epsc(&["--confine-links", "ana/sly.eps"]);
        built.assert_fails(1, "confined");
    }
}

/// With the optimiser on, and close to each side of the figures in `docs/safety.md`.
#[test]
fn each_limit_is_where_it_is_stated() {
    let sum = |terms: usize| in_main(&format!("print(x{})", " + x".repeat(terms)));
    let branches = |depth| in_main(&("if x then\nx++\n".repeat(depth) + &"end if\n".repeat(depth)));
    let name = |length| in_main(&format!("int {}", "n".repeat(length)));
    let globals = |bytes: usize| {
        format!("char a[1000000000], b[{}]\n", bytes - 1_000_000_000) + &in_main("a[x] = b[x]")
    };
    let padded = |bytes: usize| format!("{HELLO}//{}", "-".repeat(bytes - HELLO.len() - 2));
    // Each use of the name gives 1,000 tokens.
    let expansions = |thousands: usize| {
        let list = "ROW ".repeat(thousands);
        format!(
            "define ROW {}\nint a[] = {{{list}}}\n{HELLO}",
            "0, ".repeat(500)
        )
    };
    for (within, past, phrase) in [
        (sum(11_990), sum(12_001), "12,000"),
        (branches(995), branches(1_001), "1,000"),
        (name(31), name(32), "31"),
        (globals(1 << 30), globals((1 << 30) + 1), "1024 MiB"),
        (padded(16 << 20), padded((16 << 20) + 1), "16 MiB"),
        (expansions(200), expansions(2_001), "2,000,000"),
    ] {
        let accepted = Folder::with("p.eps", within).epsc(&["p.eps"]);
        assert_eq!(accepted.status, Some(0), "{phrase}: {}", accepted.stderr);
        let refused = Folder::with("p.eps", past).epsc(&["p.eps"]);
        let plain = Ended {
            stderr: refused.stderr.replace(',', ""),
            ..refused
        };
        plain.assert_fails(1, &phrase.replace(',', ""));
        assert!(plain.stderr.len() < 5_000);
    }
}

#[cfg(target_os = "linux")]
mod on_linux {
    use std::process::Command;

    use super::*;

    const EPSC: &str = env!("CARGO_BIN_EXE_epsc");

    fn squeezed(folder: &Folder, arguments: &[&str]) -> Ended {
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -v 262144 && exec \"$0\" \"$@\"", EPSC]);
        shell.args(arguments).current_dir(folder.path(""));
        shell.output().unwrap().into()
    }

    #[test]
    fn memory_that_the_host_refuses_is_an_error_or_an_exception() {
        let greedy = "try\nchar #p = new char[500000000]\n#p = x\ncatch OutOfMemoryException\nprint(1)\nend try";
        let folder = Folder::with("greedy.eps", in_main(greedy))
            .and("huge.eps", in_main(&"x=x*3+1\n".repeat(2_000_000)));
        squeezed(&folder, &["run", "greedy.eps"]).assert_prints("1");
        for command in [
            &["huge.eps"][..],
            &["check", "huge.eps"],
            &["run", "--report=r.json", "huge.eps"],
        ] {
            squeezed(&folder, command).assert_fails(1, "not enough memory");
        }
        assert!(report(&folder).contains("compile-error"));
        assert_eq!(folder.names(), ["greedy.eps", "huge.eps", "r.json"]);
    }

    #[test]
    fn a_full_disk_fails_the_build() {
        let ended = Folder::with("p.eps", HELLO).epsc(&["p.eps", "-o", "/dev/full"]);
        ended.assert_fails(1, "No space left");
    }

    #[test]
    fn the_script_grades_a_class() {
        if let Some(tool) = ["parallel", "jq"]
            .into_iter()
            .find(|tool| Command::new(tool).arg("--version").output().is_err())
        {
            return eprintln!("skipped: {tool} is not installed");
        }
        let folder = Folder::with("tests/one.in", "7\r\n")
            .and("tests/one.out", "55\r\n")
            .and("class/a $(Peña) \"x\"/main.eps", in_main("println(x)"))
            .and("class/b/main.eps", in_main("println(x + 1)"))
            .and("class/c/main.eps", in_main("println(1 / (x - 55))"))
            .and("class/d/main.eps", in_main("printf(\"%2000000d\", x)"))
            .and("class/e/main.eps", "link \"../b/main\"")
            .and("class/f/other.eps", HELLO);
        let tools = std::path::Path::new(EPSC).parent().unwrap().display();
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/grade.sh"));
        script.env(
            "PATH",
            format!("{tools}:{}", std::env::var("PATH").unwrap()),
        );
        script
            .args(["class", "tests", "the results"])
            .current_dir(folder.path(""));
        let rows = r#""student","test","verdict"
"a $(Peña) ""x""","one","right"
"b","one","wrong"
"c","one","uncaught-exception"
"d","one","output-limit"
"e","one","compile-error"
"f","one","missing"
"#;
        let ended = Ended::from(script.output().unwrap());
        assert_eq!(
            (ended.status, &*ended.stdout),
            (Some(0), rows),
            "{}",
            ended.stderr
        );

        std::fs::remove_file(folder.path("tests/one.out")).unwrap();
        Ended::from(script.output().unwrap()).assert_fails(2, "has no answer tests/one.out");
    }
}
