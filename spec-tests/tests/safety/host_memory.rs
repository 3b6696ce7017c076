//! Under `ulimit -v 262144`, memory that the host refuses is an exception or an error.
#![cfg(target_os = "linux")]

use std::process::Command;

use epsilon_bytecode::{Action, Function, Handler, Instruction, Module, Op};

use crate::{EPVM, Run, Submission, compile};

fn squeezed(program: &Submission, options: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 262144 && exec \"$0\" \"$@\"", EPVM]);
    program.collect(program.prepare(shell, options).output().unwrap())
}

#[test]
fn each_kind_of_allocation_can_be_caught() {
    for greed in [
        "char #p = new char[500000000]",
        "while TRUE\nchar #p = new char[3000000]\nend while",
        "String s = \"x\"\nwhile TRUE\ns += s\nend while",
        "printf(\"%400000000d\", 1)",
        "print(format(\"%.400000000f\", 1.0))",
        "String s = format(\"%20000d\", 1)\nprint(s.replace(\" \", s))",
    ] {
        let program = Submission::in_main(&format!(
            "try\n{greed}\ncatch OutOfMemoryException\nprint(\"refused\")\nend try"
        ));
        // With a time limit there is a second thread, which needs address space too.
        for options in ["", "--timeout 1000"] {
            squeezed(&program, options).printed("refused");
        }
    }
}

/// With a time limit, the host copies what it is given for another thread.
#[test]
fn a_large_read_or_write_needs_no_second_buffer() {
    let source = r#"class Test {
        public void main(char[][] args) {
            char[] buffer = new char[130000000];
            int fd = open("notes", 2 + 64);
            print(write(fd, buffer, 5000000), " ", lseek(fd, 0, 0), " ");
            print(read(fd, buffer, 130000000), " ");
            print(write(open("/dev/null", 1), buffer, 130000000));
        }
    }"#;
    let program = Submission::from_bytes(&compile("p.dice", source, &epsc::Options::default()));
    squeezed(&program, "--timeout 1000").printed("5000000 0 5000000 130000000");
}

/// Freeing every other block makes the allocator keep the most records.
#[test]
fn a_full_heap_can_be_freed() {
    // Millions of tiny blocks take too long in a debug build.
    let sizes: &[u32] = if cfg!(debug_assertions) {
        &[520]
    } else {
        &[8, 520]
    };
    for size in sizes {
        let program = Submission::of(&format!(
            "record Node\nNode #next\nchar filler[{size}]\nend record\nfunction main()\nNode #head\n\
             try\nwhile TRUE\nNode #node = new Node\nnode->next = head\nhead = node\nend while\n\
             catch OutOfMemoryException\nend try\n\
             while head != NULL AND head->next != NULL\nNode #after = head->next->next\n\
             delete head->next\nhead = after\nend while\nprint(\"freed\")\nend function"
        ));
        squeezed(&program, "").printed("freed");
    }
}

#[test]
fn large_variables_and_deep_calls_are_reported() {
    let global = "int a[200000000]\nfunction main()\nprint(a[getchar()])\nend function";
    squeezed(&Submission::of(global), "").threw("OutOfMemoryException");
    let deep = "function main()\nint a[5000]\na[getchar() + 1]++\nmain()\nprint(a[getchar()])\nend function";
    squeezed(&Submission::of(deep), "").threw("StackOverflowException");
}

/// A program of `length` one-byte instructions, and handlers that each cover one of them.
fn rethrows(length: u32, handlers: u32) -> Submission {
    let (mut module, mut function) = (Module::default(), Function::default());
    function.code = vec![Instruction::new(Op::Rethrow, &[], &[]); length as usize];
    function.handlers.extend((0..handlers).map(|start| Handler {
        start,
        end: start + 1,
        action: Action::Terminate,
        live: Vec::new(),
    }));
    module.functions.push(function);
    Submission::from_bytes(&module.encode())
}

#[test]
fn small_files_that_grow_large_in_memory_are_refused() {
    for (length, handlers) in [(3_000_000, 0), (1_500_000, 0), (260_000, 260_000)] {
        let run = squeezed(&rethrows(length, handlers), "");
        run.ended("invalid-file", 65).says(&["memory"]);
    }
}

#[test]
fn loading_is_held_to_the_memory_limit() {
    let run = rethrows(200_000, 0).run("--max-memory 8M");
    run.ended("invalid-file", 65).says(&["too large"]);
}

#[test]
fn an_endless_file_is_not_read_to_its_end() {
    let program = Submission::from_bytes(b"");
    std::fs::remove_file(program.path("p.epb")).unwrap();
    std::os::unix::fs::symlink("/dev/zero", program.path("p.epb")).unwrap();
    squeezed(&program, "")
        .ended("invalid-file", 65)
        .says(&["not an Epsilon"]);
}
