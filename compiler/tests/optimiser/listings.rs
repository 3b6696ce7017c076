//! Each program in `passes/` shows one pass at work, and has its listing beside it.
//!
//! After a change to the optimiser, read each new listing before accepting it (`cargo insta review`).

use std::path::Path;

fn compile(path: &Path) -> epsc::Compilation {
    let mut options = epsc::Options::default();
    options.debug_info = false;
    let compilation = epsc::compile_file(path, &options).unwrap();
    assert!(
        compilation.module.is_some(),
        "{:?}",
        compilation.diagnostics
    );
    compilation
}

fn assert_snapshot(path: &Path, suffix: &str, text: &str) {
    let name = format!("{}{suffix}", path.file_stem().unwrap().display());
    insta::with_settings!({snapshot_path => "passes", prepend_module_to_snapshot => false, omit_expression => true}, {
        insta::assert_snapshot!(name, text);
    });
}

fn programs() -> Vec<std::path::PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/optimiser/passes");
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == "eps"))
        .collect()
}

#[test]
fn each_pass_gives_its_listing() {
    assert!(!programs().is_empty());
    for path in programs() {
        let mut listing = Vec::new();
        let module = compile(&path).module.unwrap();
        epdis::write(&module, &epdis::Options::default(), &mut listing).unwrap();
        let listing = String::from_utf8(listing).unwrap();
        assert_snapshot(
            &path,
            "",
            &listing[listing.find("\nfunction ").unwrap() + 1..],
        );
    }
}

#[test]
fn the_ir_shows_variables_blocks_and_handlers() {
    let path = programs()
        .into_iter()
        .find(|path| path.ends_with("handlers.eps"))
        .unwrap();
    let ir = |level| {
        let mut epsc = std::process::Command::new(env!("CARGO_BIN_EXE_epsc"));
        let output = epsc
            .args(["--emit", "ir", "--strip", level])
            .arg(&path)
            .output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_snapshot(&path, "_ir", &ir("-O1"));
    assert_snapshot(&path, "_ir_unoptimised", &ir("-O0"));
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    for path in programs() {
        let bytes = || compile(&path).module.unwrap().encode();
        assert_eq!(bytes(), bytes());
    }
}
