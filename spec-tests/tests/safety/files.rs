//! Files that are missing, damaged, oddly named or of the wrong kind, and streams that fail.

use std::fs;
use std::process::Command;

use crate::{EPVM, Submission};

#[test]
fn a_missing_or_damaged_file_never_starts() {
    let program = Submission::in_main("print(\"ran\")");
    let whole = fs::read(program.path("p.epb")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for bytes in [
        &flipped,
        &whole[..whole.len() - 1],
        &whole[..5],
        b"",
        b"hello",
    ] {
        let run = Submission::from_bytes(bytes).run("");
        assert_eq!(run.ended("invalid-file", 65).says(&["p.epb"]).stdout, "");
    }
    fs::remove_file(program.path("p.epb")).unwrap();
    program
        .run("")
        .ended("unreadable-file", 66)
        .says(&["p.epb"]);
}

#[test]
fn source_is_sent_to_the_compiler() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.eps");
    fs::write(&path, "function main()\nend function\n").unwrap();
    let output = Command::new(EPVM).arg(path).output().unwrap();
    assert_eq!(output.status.code(), Some(65));
    assert!(String::from_utf8_lossy(&output.stderr).contains("epsc run"));
}

#[test]
fn paths_may_have_spaces_and_accents() {
    let program = Submission::in_main("File f = new File(\"año 1/é.txt\", \"w\")\nf.write(\"sí\")");
    let [file, report] = ["año 1/mi niño.epb", "año 1/mi niño.json"];
    fs::create_dir(program.path("año 1")).unwrap();
    fs::rename(program.path("p.epb"), program.path(file)).unwrap();
    let mut command = Command::new(EPVM);
    command
        .current_dir(program.path(""))
        .args(["--report", report, file]);
    assert!(command.status().unwrap().success());
    assert_eq!(
        fs::read_to_string(program.path("año 1/é.txt")).unwrap(),
        "sí"
    );
    assert!(
        fs::read_to_string(program.path(report))
            .unwrap()
            .contains("finished")
    );
}

#[test]
fn input_with_crlf_reads_as_with_lf() {
    let program = Submission::in_main(
        "int n = readLine().toInt()\nString line = readLine(), word\ndouble x\n\
         scanf(\"%lf %s\", @x, @word)\nprint(n + line + x + word + readLine() + eof())",
    );
    for ending in ["\n", "\r\n"] {
        fs::write(program.path("in"), "7\n a \n1.5\nb\n".replace('\n', ending)).unwrap();
        let input = fs::File::open(program.path("in")).unwrap();
        let output = program.command("").stdin(input).output().unwrap();
        program.collect(output).printed("7 a 1.5btrue");
    }
}

#[test]
fn a_closed_pipe_is_quiet_but_recorded() {
    let program = Submission::in_main("while TRUE\nprintln(1)\nend while");
    let (_, closed) = std::io::pipe().unwrap();
    let run = program.collect(program.command("").stdout(closed).output().unwrap());
    assert_eq!(run.ended("output-closed", 0).stderr, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_never_passed_over() {
    use std::os::unix::fs::symlink;
    let full = || fs::File::options().write(true).open("/dev/full").unwrap();

    let prints = Submission::in_main("print(1)");
    let run = prints.collect(prints.command("").stdout(full()).output().unwrap());
    run.ended("output-failed", 74).says(&["No space left"]);

    let opens = "File f = new File(\"full\", \"w\")\nf.write(\"x\")";
    for (ending, outcome, status) in [
        ("f.close()", "uncaught-exception", 70),
        ("", "uncaught-exception", 70),
        ("exit(0)", "output-failed", 74),
    ] {
        let writes = Submission::in_main(&format!("{opens}\n{ending}"));
        symlink("/dev/full", writes.path("full")).unwrap();
        writes
            .run("")
            .ended(outcome, status)
            .says(&["No space left"]);
    }

    let mut command = Command::new(EPVM);
    command
        .args(["--report", "/dev/full"])
        .arg(prints.path("p.epb"));
    assert_eq!(command.output().unwrap().status.code(), Some(74));
}
