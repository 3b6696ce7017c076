//! Assembly written by hand: what it does, and what its mistakes are called.

use std::fs;

use epsilon_bytecode::Module;

use crate::{ODD, SHAPES, assemble, in_project};

/// The output, the report and the exit status.
fn run(module: Module) -> (String, String, i64) {
    let mut host = epvm::CapturingHost::new("");
    let program = epvm::Program::from_module(module).unwrap();
    let outcome = program.run(&epvm::Options::default(), &mut host);
    (
        String::from_utf8_lossy(host.output()).into_owned(),
        outcome.render(false),
        outcome.status.into(),
    )
}

#[test]
fn classes_and_handlers_run() {
    assert_eq!(
        run(assemble(SHAPES)),
        ("2.25 2\n".to_owned(), String::new(), 7)
    );
}

#[test]
fn a_fault_points_at_the_line_of_assembly() {
    let text =
        "function main\n  local %a size 8\n  enter %a\n  r0 = load.i64 [%a + 1]\n  return\nend";
    let (_, report, _) = run(assemble(text));
    assert!(report.contains("test.epa:4:3"), "{report}");
}

/// The contents of a page's code blocks in one language.
fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(in_project(page)).unwrap();
    let parts = text
        .split("```")
        .filter_map(|part| part.strip_prefix(language)?.strip_prefix('\n'));
    parts.map(str::to_owned).collect()
}

#[test]
fn the_examples_in_the_manual_print_what_it_says() {
    let (programs, outputs) = (
        blocks("docs/assembly.md", "epa"),
        blocks("docs/assembly.md", "output"),
    );
    assert!(!programs.is_empty() && programs.len() == outputs.len());
    for (program, output) in programs.iter().zip(outputs) {
        assert_eq!(run(assemble(program)), (output, String::new(), 0));
    }
}

#[test]
fn the_example_file_has_the_bytes_that_the_manual_gives() {
    let words = &blocks("docs/bytecode.md", "hex")[0];
    let byte = |word: &str| u8::from_str_radix(word, 16).ok();
    let bytes: Vec<_> = words
        .lines()
        .flat_map(|line| line.split_whitespace().map_while(byte))
        .collect();
    assert_eq!(
        assemble(&blocks("docs/bytecode.md", "epa")[0]).encode(),
        bytes
    );
}

fn mistakes(text: &str) -> Vec<epsc::Diagnostic> {
    let compiled = epsc::compile_source("test.epa", text, &epsc::Options::default());
    assert_eq!(compiled.module.is_some(), compiled.diagnostics.is_empty());
    compiled.diagnostics
}

#[track_caller]
fn one_mistake(text: &str, place: (u32, u32), words: &str) {
    let found = mistakes(text);
    let [mistake] = &found[..] else {
        panic!("{text}\ngives {found:?}");
    };
    assert!(
        (mistake.line(), mistake.column()) == place && mistake.to_string().contains(words),
        "{mistake}"
    );
}

#[test]
fn a_mistake_in_code_gets_one_message_at_its_place() {
    for (line, column, words) in [
        ("r0 = mvoe 1", 6, "did you mean `move`"),
        ("r0 = add 1, 2", 6, "add.i32, add.i64"),
        ("r0 = add.i32 1", 15, "expected `,`"),
        ("r0 = move 1, 2", 12, "expected the end of the line"),
        ("r0 move 1", 4, "expected `=`"),
        (
            "r0 = move x",
            11,
            "expected a register, a number or a string",
        ),
        ("r0 = move 9223372036854775808", 11, "fits in 64 bits"),
        ("r0 = move \"a", 11, "closing \" is missing"),
        ("r0 = move \"\\é\"", 12, "the escapes are"),
        ("r0 = move 'ab'", 11, "one byte"),
        ("r0 = move #5", 1, "there is no constant 5"),
        ("r4294967296 = move 1", 2, "out of range"),
        ("jump nowhere", 6, "there is no label `nowhere`"),
        ("a: a: return", 4, "declared twice"),
        ("call mian", 6, "did you mean `main`"),
        ("call main, 1", 1, "must be 0, not 1"),
        (
            "call.native printline, 0",
            13,
            "there is no native function",
        ),
        ("r0 = load.u8 [@g]", 15, "there is no global `@g`"),
        (
            "r0 = load.u8 [\"a\" limit 3]",
            19,
            "only an index has a limit",
        ),
        ("r0 = load.u8 [\"a\" + 2147483648]", 19, "out of range"),
        ("move 1", 1, "the number of results must be 1"),
        ("exit r3", 1, "r3 may be read before it is written"),
        ("return at 1", 11, "no `source` gives a file 0"),
        ("local %x", 9, "expected `type` or `size`"),
    ] {
        one_mistake(
            &format!("function main\r\n{line}\r\nreturn\r\nend"),
            (2, column),
            words,
        );
    }
}

#[test]
fn a_mistake_outside_code_gets_one_message_at_its_place() {
    for (lines, place, words) in [
        ("fucntion f\nreturn\nend", (1, 1), "did you mean `function`"),
        ("r0 = move 1\nreturn", (1, 1), "instructions stand between"),
        ("function f\nreturn", (1, 1), "has no `end`"),
        ("function f(a, b)\nreturn\nend", (1, 11), "takes 2 gives 1"),
        ("function main\nreturn\nend", (4, 10), "declared twice"),
        (
            "function f\nr0 = move 1\nend",
            (2, 1),
            "can run past its last instruction",
        ),
        (
            "function f\na: return\nb: cleanup from b to a goto a\nend",
            (3, 4),
            "the range 1..0",
        ),
        ("type t array of t length 2", (1, 17), "declared above"),
        ("type t integer size 3", (1, 6), "does not suit its kind"),
        ("global @g size 1 data i32 1", (1, 8), "do not fit"),
        ("global @g size 1 data u8 256", (1, 26), "out of range"),
        ("entry main\nentry main", (2, 7), "given twice"),
        (
            "global @g size 1 at 2\nsource \"a\"\n\"x\"\nend",
            (1, 21),
            "has no such place",
        ),
    ] {
        one_mistake(
            &format!("{lines}\nfunction main\nreturn\nend"),
            place,
            words,
        );
    }
    one_mistake("", (1, 1), "there is no function `main`");
}

#[test]
fn each_wrong_line_is_reported() {
    let found = mistakes("function main\njump a\nr0 = move\nreturn\nend\nglobal g");
    assert_eq!(
        found.iter().map(epsc::Diagnostic::line).collect::<Vec<_>>(),
        [2, 3, 6]
    );
}

#[test]
fn damaged_text_gets_messages_that_can_be_shown() {
    for text in [SHAPES, ODD] {
        let places = text.char_indices().step_by(7).map(|(at, _)| at);
        for (at, insert) in places.zip(
            ["é", "\n", "\"", "-", "9999999999", "\\", ":", "'"]
                .iter()
                .cycle(),
        ) {
            let damaged = format!("{}{insert}{}", &text[..at], &text[at..]);
            for mistake in mistakes(&damaged) {
                assert!(mistake.to_string().contains("test.epa:"));
            }
        }
    }
}
