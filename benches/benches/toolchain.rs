//! Criterion benchmarks of compiling, loading and running.

use benches::{Workload, generated};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use epvm::{CapturingHost, Program};

const LINES: usize = 10_000;

fn long_program() -> String {
    let mut text = Vec::new();
    generated::many_functions(&mut text, LINES).expect("writing to memory");
    String::from_utf8(text).expect("ASCII")
}

fn compile(source: &str, optimise: bool) -> Vec<u8> {
    let mut options = epsc::Options::default();
    options.optimise = optimise;
    epsc::compile_source("long.eps", source, &options)
        .module
        .expect("a valid program")
        .encode()
}

fn compiling(criterion: &mut Criterion) {
    let source = long_program();
    let mut group = criterion.benchmark_group("compile");
    group
        .sample_size(20)
        .throughput(Throughput::Elements(LINES as u64));
    group.bench_function("O0", |bencher| bencher.iter(|| compile(&source, false)));
    group.bench_function("optimised", |bencher| {
        bencher.iter(|| compile(&source, true))
    });
}

fn loading(criterion: &mut Criterion) {
    let bytes = compile(&long_program(), true);
    criterion.bench_function("load", |bencher| {
        bencher.iter(|| Program::load(&bytes).expect("valid bytecode"))
    });
}

fn running(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("run");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for workload in Workload::all().expect("readable workloads") {
        let compiled =
            epsc::compile_file(&workload.path, &epsc::Options::default()).expect("a readable file");
        let program = Program::from_module(compiled.module.expect("a valid program"))
            .expect("valid bytecode");
        let last_line = format!("{}\n", workload.result);
        group.bench_function(&workload.name, |bencher| {
            bencher.iter(|| {
                let mut host = CapturingHost::new("");
                program.run(&epvm::Options::default(), &mut host);
                assert!(host.output().ends_with(last_line.as_bytes()));
            });
        });
    }
}

criterion_group!(benchmarks, compiling, loading, running);
criterion_main!(benchmarks);
