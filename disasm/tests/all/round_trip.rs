//! `--asm` prints text that assembles to the same bytes.

use std::fs;
use std::path::{Path, PathBuf};

use epdis::View;
use epsilon_bytecode::Module;

use crate::{ODD, SHAPES, VIEWS, assemble, in_project, show, stripped};

#[track_caller]
fn check(module: &Module) {
    let text = show(module, View::Assembly);
    assert!(
        assemble(&text).encode() == module.encode(),
        "other bytes come of:\n{text}"
    );
}

fn programs_in(folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            programs_in(&path, found);
        } else if path.extension().is_some_and(|ending| {
            ["eps", "epsilon", "dice", "expl", "evo"]
                .iter()
                .any(|known| ending == *known)
        }) {
            found.push(path);
        }
    }
}

#[test]
fn every_spec_program() {
    let mut paths = Vec::new();
    programs_in(&in_project("spec-tests/programs"), &mut paths);
    let mut checked = 0;
    for path in paths {
        println!("{}", path.display());
        for (optimise, debug_info) in [(true, true), (false, true), (true, false)] {
            let mut options = epsc::Options::default();
            (options.optimise, options.debug_info) = (optimise, debug_info);
            let Some(module) = epsc::compile_file(&path, &options)
                .ok()
                .and_then(|c| c.module)
            else {
                break;
            };
            check(&module);
            assert!(!show(&module, View::Listing).is_empty());
            checked += 1;
        }
    }
    assert!(checked > 300, "only {checked} modules were compiled");
}

#[test]
fn odd_names_and_constants() {
    let long = format!(
        "function main\ncall.native print, \"{}\"\nreturn\nend",
        "x".repeat(500)
    );
    for text in [
        SHAPES,
        ODD,
        &long,
        "debug given\nfunction main\nreturn\nend",
    ] {
        check(&assemble(text));
        check(&stripped(assemble(text)));
    }
}

/// Changing bytes gives modules that no compiler would make.
#[test]
fn any_file_that_decodes_can_be_shown() {
    let mut valid = 0;
    for text in [SHAPES, ODD] {
        let original = assemble(text).encode();
        for (at, flip) in (8..original.len()).flat_map(|at| [(at, 1), (at, 0x22)]) {
            let mut file = original.clone();
            file[at] ^= flip;
            let checksum = crc32fast::hash(&file[8..]);
            file[4..8].copy_from_slice(&checksum.to_le_bytes());
            let Ok(module) = Module::decode(&file) else {
                continue;
            };
            for view in VIEWS {
                let mut options = epdis::Options::default();
                options.view = view;
                let outcome = epdis::write(&module, &options, &mut std::io::sink());
                assert_eq!(outcome.is_ok(), module.verify().is_ok());
            }
            if module.verify().is_ok() {
                check(&module);
                valid += 1;
            }
        }
    }
    assert!(valid > 500, "only {valid} changed files were valid");
}
