//! Compiles and runs C and C++.

use std::io;
use std::process::Command;

const PRELUDE: &str = include_str!("prelude.hpp");
const SEPARATOR: &str = "====";

pub fn is_installed(compiler: &str) -> bool {
    Command::new(compiler).arg("--version").output().is_ok()
}

fn output_of(command: &mut Command) -> io::Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        let (status, errors) = (output.status, String::from_utf8_lossy(&output.stderr));
        return Err(io::Error::other(format!("{command:?}: {status}\n{errors}")));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// What a program prints. The ending of `name` says what language it is in.
pub fn run(compiler: &str, name: &str, source: &str) -> io::Result<String> {
    let folder = tempfile::tempdir()?;
    let (file, program) = (folder.path().join(name), folder.path().join("program"));
    std::fs::write(&file, source)?;
    let flags = "-O0 -w -pipe -fwrapv -fno-strict-aliasing -ffp-contract=off -fno-builtin \
                 -fmax-errors=3 -o";
    output_of(
        Command::new(compiler)
            .args(flags.split(' '))
            .args([&program, &file]),
    )?;
    output_of(&mut Command::new(program))
}

/// One C++ file that runs the generated programs in turn.
pub fn batch(programs: &[&str]) -> String {
    let (mut source, mut calls) = (PRELUDE.to_owned(), String::new());
    for (index, program) in programs.iter().enumerate() {
        source += &format!("namespace program{index} {{\n{program}}}\n");
        calls += &format!("program{index}::run(); printf(\"{SEPARATOR}\");\n");
    }
    source + &format!("int main() {{\n{calls}}}\n")
}

/// What each generated program prints when `g++` compiles it.
pub fn run_batch(programs: &[&str]) -> io::Result<Vec<String>> {
    let output = run("g++", "batch.cpp", &batch(programs))?;
    Ok(output
        .split_terminator(SEPARATOR)
        .map(str::to_owned)
        .collect())
}
