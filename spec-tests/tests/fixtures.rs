//! Files that a release wrote, which every later VM must run. None is ever rebuilt or changed.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use epsilon_bytecode::{Native, Op};
use epvm::{CapturingHost, Ending, Options, Program};

fn fixtures() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    let paths = fs::read_dir(folder).unwrap();
    paths
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "epb"))
        .collect()
}

fn load(path: &Path) -> Program {
    Program::load(&fs::read(path).unwrap())
        .unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The tags of a file's sections, read as the manual describes them.
fn section_tags(file: &[u8]) -> Vec<u8> {
    fn number(bytes: &mut &[u8]) -> usize {
        let length = bytes.iter().position(|byte| byte & 0x80 == 0).unwrap() + 1;
        let digits = bytes.split_off(..length).unwrap().iter().rev();
        digits.fold(0, |value, byte| value << 7 | usize::from(byte & 0x7f))
    }
    let mut rest = &file[8..];
    number(&mut rest);
    let mut tags = Vec::new();
    while let Some(&tag) = rest.split_off_first() {
        tags.push(tag);
        let length = number(&mut rest);
        rest = &rest[length..];
    }
    tags
}

#[test]
fn each_gives_its_output() {
    for path in fixtures() {
        let folder = tempfile::tempdir().unwrap();
        let input = fs::read(path.with_extension("in")).unwrap_or_default();
        let mut host = CapturingHost::new(input).in_folder(folder.path());
        let outcome = load(&path).run(&Options::default(), &mut host);
        let name = path.display();
        assert_eq!(
            String::from_utf8_lossy(host.output()),
            fs::read_to_string(path.with_extension("out")).unwrap(),
            "{name}"
        );
        assert_eq!(
            (outcome.ending, outcome.status),
            (Ending::Finished, 0),
            "{name}"
        );
    }
}

#[test]
fn together_they_use_every_opcode_native_and_section() {
    let mut opcodes: BTreeSet<_> = Op::ALL.iter().map(|op| op.name()).collect();
    let mut natives: BTreeSet<_> = Native::ALL.iter().map(|native| native.name()).collect();
    let mut sections: BTreeSet<u8> = (1..=9).chain([128]).collect();
    for path in fixtures() {
        let program = load(&path);
        let module = program.module();
        for instruction in module.functions.iter().flat_map(|function| &function.code) {
            opcodes.remove(instruction.op.name());
        }
        for native in &module.imports {
            natives.remove(native.name());
        }
        for tag in section_tags(&fs::read(&path).unwrap()) {
            sections.remove(&tag);
        }
    }
    assert!(
        opcodes.is_empty() && natives.is_empty() && sections.is_empty(),
        "add a fixture that uses {opcodes:?} {natives:?} {sections:?}"
    );
}
