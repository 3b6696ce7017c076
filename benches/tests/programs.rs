//! Keeps the benchmarks' programs working. Needs no peer and asserts no time.

use std::fs;
use std::path::Path;

use benches::generated;
use epvm::Program;

fn compile(path: &Path, text: Vec<u8>) -> Program {
    let compiled = epsc::compile_source(
        path,
        String::from_utf8(text).unwrap(),
        &epsc::Options::default(),
    );
    assert!(
        compiled.diagnostics.is_empty(),
        "{:?}",
        compiled.diagnostics
    );
    Program::from_module(compiled.module.unwrap()).unwrap()
}

#[test]
fn every_program_compiles() {
    for folder in ["probes", "workloads", "fresh", "languages"] {
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
            let path = entry.unwrap().path();
            if folder == "languages" || path.extension().is_some_and(|ending| ending == "eps") {
                compile(&path, fs::read(&path).unwrap());
            }
        }
    }
    for generator in [generated::many_functions, generated::one_function] {
        let mut text = Vec::new();
        generator(&mut text, 100).unwrap();
        compile(Path::new("long.eps"), text);
    }
}

// An unoptimised VM would need minutes.
#[cfg(not(debug_assertions))]
#[test]
fn workloads_give_their_results() {
    for workload in benches::Workload::all().unwrap() {
        let mut host = epvm::CapturingHost::new("");
        compile(&workload.path, fs::read(&workload.path).unwrap())
            .run(&epvm::Options::default(), &mut host);
        let output = String::from_utf8_lossy(host.output());
        assert_eq!(
            output.lines().last(),
            Some(&*workload.result),
            "{}",
            workload.name
        );
    }
}
