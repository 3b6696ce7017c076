//! Each option for graders, on both sides of its limit.

use std::process::Stdio;

use crate::Submission;

const SPIN: &str = "while TRUE\ntry\nwhile TRUE\nend while\ncatch\nend try\nend while";
const SPAM: &str = "while TRUE\ntry\nprint(\"spam \")\ncatch\nend try\nend while";

#[test]
fn a_step_is_one_instruction_and_the_limit_is_exact() {
    // One move, ten times two instructions, and the return.
    let program = Submission::assembled(
        "function main\nr0 = move 0\nagain: r0 = add.i32 r0, 1\njlt r0, 10, again\nreturn\nend",
    );
    assert_eq!(program.run("").printed("").count("steps"), 22);
    program.run("--max-steps 22").printed("");
    let stopped = program.run("--max-steps 21");
    stopped
        .ended("step-limit", 124)
        .says(&["limit of 21 steps"]);
    assert_eq!(stopped.count("steps"), 21);
}

#[test]
fn steps_and_memory_are_the_same_on_every_run() {
    let program = Submission::in_main(
        "hash int seen\nfor int i = 1 to 20000\nseen[\"key\" + i % 7000] += 1\nnext\n\
         for String key in seen\nseen.remove(key)\nnext",
    );
    let first = program.run("").report;
    assert_eq!(program.run("--timeout 1000").report, first);
    assert_eq!(program.run("--max-steps 99999999").report, first);
}

#[test]
fn no_handler_or_destructor_runs_at_a_limit() {
    let guarded = |body| {
        Submission::of(&format!(
            "class Guard\ndestructor Guard()\nexit(0)\nend destructor\nend class\n\
             function main()\nGuard guard\n{body}\nend function"
        ))
    };
    guarded(SPIN)
        .run("--max-steps 10000")
        .ended("step-limit", 124);
    let late = guarded(SPIN).run("--timeout 0.05");
    late.ended("time-limit", 124).says(&["0.05 s", "p.eps:"]);
    guarded(SPAM)
        .run("--max-output 1K")
        .ended("output-limit", 124);
}

#[test]
fn output_is_cut_at_the_very_byte() {
    let program =
        Submission::in_main("print(\"abc\")\nprintf(\"%d\", 123)\nputchar('!')\nprintln()");
    program.run("--max-output 8").printed("abc123!\n");
    for limit in 0..8 {
        let run = program.run(&format!("--max-output {limit}"));
        assert_eq!(run.ended("output-limit", 124).stdout, "abc123!\n"[..limit]);
    }
}

#[test]
fn files_count_as_output() {
    let program = Submission::in_main(
        "print(\"12\")\nFile f = new File(\"out\", \"w\")\nwhile TRUE\nf.write(\"abc\")\nend while",
    );
    program.run("--max-output 6").ended("output-limit", 124);
    assert_eq!(std::fs::read(program.path("out")).unwrap(), b"abca");
}

#[test]
fn no_files_refuses_every_mode() {
    for mode in ["r", "w", "a"] {
        let program = Submission::in_main(&format!("File f = new File(\"kept\", \"{mode}\")"));
        std::fs::write(program.path("kept"), "safe").unwrap();
        let refused = program.run("--no-files");
        refused.threw("IOException").says(&["may not use files"]);
        assert_eq!(std::fs::read(program.path("kept")).unwrap(), b"safe");
        program.run("").printed("");
    }
}

#[test]
fn time_runs_out_while_waiting_for_input() {
    for read in ["readLine()", "getchar()", "eof()", "scanf(\"%*d\")"] {
        let program = Submission::in_main(&format!("print(\"?\")\ntry\n{read}\ncatch\nend try"));
        let mut command = program.command("--timeout 0.3");
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let _kept_open = child.stdin.take();
        let run = program.collect(child.wait_with_output().unwrap());
        run.ended("time-limit", 124);
    }
}

#[test]
fn time_runs_out_on_a_full_pipe_that_also_takes_the_report() {
    let program = Submission::in_main(SPAM);
    let (_never_read, pipe) = std::io::pipe().unwrap();
    let mut command = program.command("--timeout 0.5");
    command.stdout(pipe.try_clone().unwrap()).stderr(pipe);
    let run = program.collect(command.output().unwrap());
    run.ended("time-limit", 124);
}

#[cfg(target_os = "linux")]
#[test]
fn json_for_a_full_pipe_is_given_up_at_the_time_limit() {
    let program = Submission::in_main(SPAM);
    std::os::unix::fs::symlink("/dev/stdout", program.path("report.json")).unwrap();
    let (_never_read, pipe) = std::io::pipe().unwrap();
    // The program alone could leave just enough room for the report.
    let mut filler = pipe.try_clone().unwrap();
    std::thread::spawn(move || std::io::copy(&mut std::io::repeat(b'x'), &mut filler));
    let mut command = program.command("--timeout 1");
    command.stdout(pipe.try_clone().unwrap()).stderr(pipe);
    assert_eq!(command.status().unwrap().code(), Some(74));
}

#[cfg(unix)]
#[test]
fn endless_input_meets_a_limit() {
    for (read, options, outcome, status) in [
        ("scanf(\"%*s\")", "--max-steps 5000", "step-limit", 124),
        ("scanf(\"%*s\")", "--timeout 0.1", "time-limit", 124),
        ("readLine()", "--max-memory 1M", "uncaught-exception", 70),
        (
            "String s\nscanf(\"%s\", @s)",
            "--max-memory 1M",
            "uncaught-exception",
            70,
        ),
    ] {
        let program = Submission::in_main(read);
        let zeros = std::fs::File::open("/dev/zero").unwrap();
        let output = program.command(options).stdin(zeros).output().unwrap();
        program.collect(output).ended(outcome, status);
    }
}

#[test]
fn every_way_to_hold_memory_is_charged() {
    for hoard in [
        "int #p = new int[1000]",
        "int #p = new int[0]",
        "text += \"0123456789012345678901234567890123456789\"",
        "table[\"k\" + n++] = 1",
        "text = format(\"%2000000d\", n)",
        "printf(\"%2000000d\", n)",
        "text = (text + \"aa\").replace(\"a\", \"aaaaaaaaaaaaaaaaaaaaaaaa\")",
    ] {
        let program = Submission::in_main(&format!(
            "String text\nhash int table\nint n\nwhile TRUE\n{hoard}\nend while"
        ));
        let run = program.run("--max-memory 1M");
        run.threw("OutOfMemoryException")
            .says(&["limit is 1.0 MiB"]);
        assert!(run.count("peak_memory") <= 1 << 20);
    }
}

#[test]
fn the_stack_globals_exceptions_and_code_are_charged() {
    let recursion = Submission::of("function main()\nmain()\nprintln(1)\nend function");
    let run = recursion.run("--max-memory 1M");
    assert!(run.threw("StackOverflowException").count("peak_memory") <= 1 << 20);

    let global = "int a[1000000]\nfunction main()\nprint(a[getchar() + 1])\nend function";
    let never_ended = "function main\nagain: r0 = div.i32 1, 0\nlast: return\n\
                       catch from again to last goto again\nend";
    let long = format!(
        "function main\n{}return\nend",
        "r0 = move 1\n".repeat(10_000)
    );
    Submission::of(global).run("--max-memory 5M").printed("0");
    Submission::assembled(&long)
        .run("--max-memory 5M")
        .printed("");
    for program in [Submission::of(global), Submission::assembled(&long)] {
        program.run("--max-memory 1M").threw("OutOfMemoryException");
    }
    let run = Submission::assembled(never_ended).run("--max-memory 1M");
    run.ended("uncaught-exception", 70)
        .says(&["no memory was left"]);
}

#[test]
fn running_out_can_be_caught_and_the_memory_used_again() {
    let program = Submission::in_main(
        "char #blocks[100]\nfor int round = 1 to 3\nint n\ntry\nwhile TRUE\n\
         blocks[n] = new char[100000]\nn++\nend while\ncatch OutOfMemoryException\n\
         print(n > 30 AND n < 42)\nend try\nwhile n > 0\ndelete blocks[--n]\nend while\nnext",
    );
    program.run("--max-memory 4M").printed("truetruetrue");
}

#[test]
fn limits_that_make_no_sense_are_usage_errors() {
    let program = Submission::in_main("print(1)");
    for option in [
        "--max-steps=-1",
        "--timeout=0",
        "--max-memory=lots",
        "--max-output=1.5K",
    ] {
        let run = program.run(option);
        assert_eq!((run.status, &*run.stdout), (Some(2), ""), "{option}");
    }
}
