//! What a beginner reads. Each file of `programs/` has a typical mistake, and a snapshot of
//! itself and its messages. Accept a changed message only if it still says what to do.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

fn programs() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/beginners/programs");
    let entries = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let programs: Vec<_> = entries.filter(|path| path.is_file()).collect();
    assert!(programs.len() >= 60);
    programs
}

fn check(program: &Path, format: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_epsc"))
        .args(["check", "--message-format", format])
        .arg(program.file_name().unwrap())
        .current_dir(program.parent().unwrap())
        .env_remove("CLICOLOR_FORCE")
        .output();
    String::from_utf8(output.unwrap().stderr).unwrap()
}

fn messages(program: &Path) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap();
    check(program, "json").lines().map(parse).collect()
}

#[test]
fn the_messages_are_as_reviewed() {
    for program in programs() {
        let name = program.file_stem().unwrap().to_str().unwrap();
        let source = fs::read_to_string(&program).unwrap();
        let text = format!("{source}\n----\n\n{}", check(&program, "full"));
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, text.replace("linked\\", "linked/"));
        });
    }
}

#[test]
fn every_message_says_what_to_do() {
    for program in programs() {
        let messages = messages(&program);
        assert!(!messages.is_empty(), "{program:?}");
        for message in messages {
            assert!(
                message["fix"].is_object() || message["help"][0].is_string(),
                "{message}"
            );
        }
    }
}

#[test]
fn the_fix_of_a_lone_mistake_gives_a_correct_program() {
    let (folder, mut fixed) = (tempfile::tempdir().unwrap(), 0);
    for program in programs() {
        let name = program.file_name().unwrap().to_str().unwrap();
        let [message] = &messages(&program)[..] else {
            continue;
        };
        // The braces of a function written as in C are a second step.
        if message["fix"].is_null() || message["file"] != name || name == "c_main.eps" {
            continue;
        }
        let mut text = fs::read_to_string(&program).unwrap();
        for edit in message["fix"]["edits"].as_array().unwrap().iter().rev() {
            let start = offset(&text, &edit["line"], &edit["column"]);
            let end = offset(&text, &edit["end_line"], &edit["end_column"]);
            text.replace_range(start..end, edit["text"].as_str().unwrap());
        }
        let mended = folder.path().join(name);
        fs::write(&mended, text).unwrap();
        let mut left = messages(&mended);
        left.retain(|it| it["severity"] == "error" || it["code"] == message["code"]);
        assert!(left.is_empty(), "{name}: {left:?}");
        fixed += 1;
    }
    assert!(fixed >= 40, "{fixed}");
}

fn offset(text: &str, line: &Value, column: &Value) -> usize {
    let before = |count: &Value| count.as_u64().unwrap() as usize - 1;
    let start: usize = text
        .split_inclusive('\n')
        .take(before(line))
        .map(str::len)
        .sum();
    start
        + text[start..]
            .chars()
            .take(before(column))
            .map(char::len_utf8)
            .sum::<usize>()
}
