//! The command line: messages and exit statuses.

use std::fs;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use crate::{SHAPES, assemble};

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let good = assemble(SHAPES).encode();
    let mut invalid = assemble(SHAPES);
    invalid.entry = 99;
    let long = format!(
        "function main\n{}return\nend",
        "r0 = move 1\n".repeat(10_000)
    );
    for (name, bytes) in [
        ("año 1.epb", &good[..]),
        ("cut.epb", &good[..100]),
        ("invalid.epb", &invalid.encode()),
        ("long.epb", &assemble(&long).encode()),
        ("a.eps", b"function main()"),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

fn epdis(folder: &TempDir, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_epdis"));
    command
        .args(arguments)
        .current_dir(folder)
        .env_remove("CLICOLOR_FORCE");
    command
}

#[test]
fn each_outcome_has_its_status_and_its_stream() {
    let (folder, good) = (folder(), "año 1.epb");
    for (arguments, status, words) in [
        (
            &[good][..],
            0,
            "Epsilon bytecode, version 1  from shapes.eps",
        ),
        (&[good, "--color", "always"], 0, "\x1b[1mconstants"),
        (&[good, "--bytes", "--function", "pair"], 0, "93 02"),
        (&[good, "--layout"], 0, "(padding)"),
        (&[good, "--cfg"], 0, "digraph"),
        (&[good, "--json"], 0, "\"functions\":["),
        (&[good, "--asm"], 0, "entry main"),
        (&["--explain", "ADD"], 0, "d = add.f64 a, b"),
        (
            &["--explain", "goto"],
            1,
            "there is no opcode `goto`; try one of: add addr and",
        ),
        (
            &[good, "--function", "mian"],
            1,
            "there is no function `mian`; the functions are Shape.area,",
        ),
        (&[], 2, "Usage: epdis"),
        (&[good, "--json", "--cfg"], 2, "cannot be used with"),
        (&["a.eps"], 65, "run `epsc a.eps`, then `epdis a.epb`"),
        (&["cut.epb"], 65, "damaged or cut short"),
        (&["invalid.epb"], 65, "there is no function 99"),
        (&["missing.epb"], 66, "cannot read missing.epb"),
    ] {
        let output = epdis(&folder, arguments).output().unwrap();
        assert!(!String::from_utf8_lossy(&output.stderr).contains("os error"));
        let (used, unused) = if status == 0 {
            (output.stdout, output.stderr)
        } else {
            (output.stderr, output.stdout)
        };
        let text = String::from_utf8(used).unwrap();
        assert!(
            text.contains(words) && unused.is_empty(),
            "{arguments:?}: {text}"
        );
        assert_eq!(output.status.code(), Some(status), "{arguments:?}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = folder();
    let mut command = epdis(&folder, &["long.epb"]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_large_file_is_listed_or_refused_when_memory_is_short() {
    let folder = tempfile::tempdir().unwrap();
    let mut module = assemble("debug none\nfunction main\nrethrow\nend");
    let instruction = module.functions[0].code[0].clone();
    for (length, status) in [(20_000, 0), (1_500_000, 65)] {
        module.functions[0].code = vec![instruction.clone(); length];
        fs::write(folder.path().join("p.epb"), module.encode()).unwrap();
        for view in ["--bytes", "--json", "--cfg", "--asm"] {
            let mut shell = Command::new("sh");
            shell.args(["-c", "ulimit -v 262144 && exec \"$0\" \"$@\""]);
            shell.args([env!("CARGO_BIN_EXE_epdis"), view, "p.epb"]);
            let ended = shell.current_dir(&folder).output().unwrap();
            assert_eq!(ended.status.code(), Some(status), "{view}");
        }
    }
}
