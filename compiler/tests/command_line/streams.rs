//! Standard input and output of a running program.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::{Ended, Folder};

fn in_main(body: &str) -> Folder {
    Folder::with("p.eps", format!("function main()\n{body}\nend function\n"))
}

#[test]
fn a_prompt_shows_before_input_is_read() {
    for read in ["readLine()", "getchar()", "eof()", "scanf(\"%*s\")"] {
        let folder = in_main(&format!("print(\"Name? \")\n{read}"));
        let mut child = folder
            .command(&["run", "p.eps"])
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdout = child.stdout.take().unwrap();
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut prompt = [0; 6];
            sender.send(stdout.read_exact(&mut prompt).map(|()| prompt).ok())
        });
        let prompt = receiver.recv_timeout(Duration::from_secs(60));
        child.stdin.take().unwrap().write_all(b"Ana\n").unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(prompt, Ok(Some(*b"Name? ")), "before {read}");
    }
}

#[test]
fn input_may_have_crlf_and_no_last_line_ending() {
    let folder = in_main("while NOT eof()\nprint(\"[\" + readLine() + \"]\")\nend while")
        .and("input", "a\r\n\r\nb");
    let input = File::open(folder.path("input")).unwrap();
    Ended::from(
        folder
            .command(&["run", "p.eps"])
            .stdin(input)
            .output()
            .unwrap(),
    )
    .assert_prints("[a][][b]");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = in_main("while TRUE\ntry\nprintln(\"more\")\ncatch\nend try\nend while");
    let mut child = folder.command(&["run", "p.eps"]).spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 5])
        .unwrap();
    assert_eq!(Ended::from(child.wait_with_output().unwrap()).stderr, "");
}

#[test]
fn output_comes_before_the_report_of_a_fault() {
    let folder = in_main("print(\"so far\")\nthrow 1");
    let log = File::create(folder.path("log")).unwrap();
    let status = folder
        .command(&["run", "p.eps"])
        .stdout(log.try_clone().unwrap())
        .stderr(log)
        .status()
        .unwrap();
    assert_eq!(status.code(), Some(70));
    assert!(folder.read("log").starts_with(b"so far"));
}

#[test]
fn endless_recursion_gives_a_short_report() {
    let source = "function ping()\npong()\nend function\nfunction pong()\nping()\nend function\n\
                  function main()\nping()\nend function";
    let ended = Folder::with("p.eps", source).epsc(&["run", "p.eps"]);
    ended.assert_fails(70, "StackOverflowException");
    assert!(ended.stderr.lines().count() < 100);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let ended = Ended::from(
        in_main("println(1)")
            .command(&["run", "p.eps"])
            .stdout(full)
            .output()
            .unwrap(),
    );
    assert_ne!(ended.status, Some(0));
    assert!(ended.stderr.contains("No space left"), "{ended:?}");
}
