//! Everything but run speed: compile time, start-up, file size, memory and scaling.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use benches::{LANGUAGES, Workload, generated};
use clap::ValueEnum;

use crate::editor::Editor;
use crate::engines::{Bench, Peer};
use crate::measure::{Job, best_of};

#[derive(Clone, Copy, ValueEnum)]
pub enum Figure {
    /// Compile time against luac5.4
    Compile,
    /// Time and memory to compile ten times the lines
    CompileScaling,
    /// Time to print one line, against lua5.4
    StartUp,
    /// Size of stripped bytecode against luac5.4 -s
    Size,
    /// Peak memory of ten million short-lived strings
    StringMemory,
    /// Time for ten times the appends and hash insertions
    RunScaling,
    /// Instructions that a `try` adds to a loop
    TrySteps,
    /// Time for the language server to answer an edit, against epsc -O0
    Edit,
    /// Run time of two workloads in Dice, OExpL and Evo, against Epsilon
    Languages,
}

/// What was measured, and its value.
type Rows = Vec<(String, String)>;
type Generator = fn(&mut dyn Write, usize) -> io::Result<()>;

const LINES: usize = 100_000;
const LEVELS: [(&str, &[&str]); 2] = [("at -O0", &["-O0"]), ("optimised", &[])];

pub fn report(out: &mut dyn Write, bench: &Bench, figures: &[Figure]) -> Result<()> {
    writeln!(out, "| Figure | Measured |\n|:--|:--|")?;
    let has_lua = Peer::Lua.is_installed();
    for figure in figures {
        let rows = match figure {
            Figure::Compile | Figure::StartUp | Figure::Size if !has_lua => {
                eprintln!("skipped a figure: lua5.4 is not installed");
                continue;
            }
            Figure::Compile => compile(bench),
            Figure::CompileScaling => compile_scaling(bench),
            Figure::StartUp => start_up(bench),
            Figure::Size => size(bench),
            Figure::StringMemory => string_memory(bench),
            Figure::RunScaling => run_scaling(bench),
            Figure::TrySteps => try_steps(bench),
            Figure::Edit => edit(bench),
            Figure::Languages => languages(bench),
        }?;
        for (what, value) in rows {
            writeln!(out, "| {what} | {value} |")?;
        }
    }
    Ok(())
}

fn probe(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("probes")
        .join(name)
}

// A child's peak memory counts this process's own, so long programs go straight to disk.
fn generate(bench: &Bench, name: &str, generator: Generator, lines: usize) -> Result<PathBuf> {
    let path = bench.file(name);
    let mut file = BufWriter::new(File::create(&path)?);
    generator(&mut file, lines)?;
    file.flush()?;
    Ok(path)
}

fn time_ratio(seconds: f64, base: f64) -> String {
    format!(
        "{:.2} ({:.1} ms / {:.1} ms)",
        seconds / base,
        seconds * 1000.0,
        base * 1000.0
    )
}

fn compile(bench: &Bench) -> Result<Rows> {
    let ours = generate(bench, "long.eps", generated::many_functions, LINES)?;
    let theirs = generate(bench, "long.lua", generated::many_functions_in_lua, LINES)?;
    let mut jobs = vec![
        Job::new("luac5.4")
            .arg("-o")
            .arg(bench.file("long.luac"))
            .arg(theirs),
    ];
    jobs.extend(LEVELS.map(|(_, flags)| bench.tool("epsc").arg(&ours).args(flags)));
    let costs = best_of(bench.rounds, &jobs)?;
    let rows = LEVELS.iter().zip(&costs[1..]).map(|((level, _), cost)| {
        (
            format!("Compiling 100,000 lines {level}, over `luac5.4`"),
            time_ratio(cost.seconds, costs[0].seconds),
        )
    });
    Ok(rows.collect())
}

fn compile_scaling(bench: &Bench) -> Result<Rows> {
    let shapes: [(&str, Generator); 2] = [
        ("many functions", generated::many_functions),
        ("one function", generated::one_function),
    ];
    let mut rows = Rows::new();
    for (shape, generator) in shapes {
        let sources = [
            generate(bench, "short.eps", generator, LINES / 10)?,
            generate(bench, "long.eps", generator, LINES)?,
        ];
        for (level, flags) in LEVELS {
            let jobs = sources
                .each_ref()
                .map(|source| bench.tool("epsc").arg(source).args(flags));
            let costs = best_of(bench.rounds, &jobs)?;
            let time = time_ratio(costs[1].seconds, costs[0].seconds);
            let memory = costs[1].peak_bytes as f64 / costs[0].peak_bytes as f64;
            rows.push((
                format!("Compiling 100,000 lines over 10,000, in {shape}, {level}"),
                format!("time {time}, memory {memory:.1}"),
            ));
        }
    }
    Ok(rows)
}

/// The server's time on the clock is set against the compiler's CPU time, which favours the compiler.
fn edit(bench: &Bench) -> Result<Rows> {
    const LENGTH: usize = 5_000;
    let source = generate(bench, "edited.eps", generated::many_functions, LENGTH)?;
    let mut editor = Editor::open(
        &bench.tool("epsc").arg("lsp"),
        &fs::read_to_string(&source)?,
    )?;
    let compile = bench.tool("epsc").arg(&source).arg("-O0");
    let (mut answering, mut compiling) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..bench.rounds.saturating_mul(10) {
        answering = answering.min(editor.edit(LENGTH / 2)?);
        compiling = compiling.min(compile.run()?.seconds);
    }
    editor.close()?;
    Ok(vec![(
        "Diagnostics after an edit to 5,000 lines, over `epsc -O0`".into(),
        time_ratio(answering, compiling),
    )])
}

fn languages(bench: &Bench) -> Result<Rows> {
    let (mut rows, output) = (Rows::new(), bench.file("output.txt"));
    for workload in Workload::all()? {
        for (language, ending) in LANGUAGES {
            let Some(source) = workload.translation(ending) else {
                continue;
            };
            // Both would be compiled to one name.
            let original = bench.file("original.epb");
            fs::rename(bench.compile(&workload.path, &[])?, &original)?;
            let jobs = [bench.tool("epvm").arg(original), bench.prepare(&source)?];
            jobs[1].run_into(&output)?;
            ensure!(
                fs::read_to_string(&output)?.lines().last() == Some(&workload.result),
                "{} gives a wrong result",
                source.display()
            );
            let costs = best_of(bench.rounds, &jobs)?;
            rows.push((
                format!("`{}` in {language}, over Epsilon", workload.name),
                time_ratio(costs[1].seconds, costs[0].seconds),
            ));
        }
    }
    Ok(rows)
}

fn start_up(bench: &Bench) -> Result<Rows> {
    let hello = probe("hello.eps");
    let jobs = [
        Job::new("lua5.4").arg(probe("hello.lua")),
        bench.prepare(&hello)?,
        bench.tool("epsc").arg("run").arg(&hello),
    ];
    // Runs this short are noisy, and cheap to repeat.
    let costs = best_of(bench.rounds.saturating_mul(40), &jobs)?;
    let rows = ["epvm", "epsc run"]
        .iter()
        .zip(&costs[1..])
        .map(|(tool, cost)| {
            (
                format!("Printing one line with `{tool}`, over `lua5.4`"),
                time_ratio(cost.seconds, costs[0].seconds),
            )
        });
    Ok(rows.collect())
}

fn size(bench: &Bench) -> Result<Rows> {
    let (mut ours, mut theirs) = (0, 0);
    let chunk = bench.file("stripped.luac");
    for workload in Workload::all()? {
        let Some(lua) = workload.source("lua") else {
            continue;
        };
        ours += fs::metadata(bench.compile(&workload.path, &["--strip"])?)?.len();
        Job::new("luac5.4")
            .args(&["-s", "-o"])
            .arg(&chunk)
            .arg(lua)
            .run()?;
        theirs += fs::metadata(&chunk)?.len();
    }
    Ok(vec![(
        "Stripped bytecode of all workloads, over `luac5.4 -s`".into(),
        format!(
            "{:.2} ({ours} / {theirs} bytes)",
            ours as f64 / theirs as f64
        ),
    )])
}

fn string_memory(bench: &Bench) -> Result<Rows> {
    let cost = bench.prepare(&probe("short_lived_strings.eps"))?.run()?;
    Ok(vec![(
        "Peak memory with ten million short-lived strings".into(),
        format!("{:.1} MB", cost.peak_bytes as f64 / 1e6),
    )])
}

fn run_scaling(bench: &Bench) -> Result<Rows> {
    let probes = [
        ("`s += \"x\"`", "append.eps", 2_000_000),
        ("hash insertions", "insert.eps", 100_000),
    ];
    let mut rows = Rows::new();
    for (what, name, count) in probes {
        let job = bench.prepare(&probe(name))?;
        let costs = best_of(
            bench.rounds,
            &[count, count * 10].map(|n| job.clone().arg(n.to_string())),
        )?;
        rows.push((
            format!("{} {what} over {count}", count * 10),
            time_ratio(costs[1].seconds, costs[0].seconds),
        ));
    }
    Ok(rows)
}

fn try_steps(bench: &Bench) -> Result<Rows> {
    const PASSES: i64 = 100_000;
    let report = bench.file("report.json");
    // The difference of two runs leaves out all that is not the loop.
    let steps_a_pass = |name: &str| -> Result<f64> {
        let bytecode = bench.compile(&probe(name), &[])?;
        let steps = |passes: i64| -> Result<i64> {
            bench
                .tool("epvm")
                .arg("--report")
                .arg(&report)
                .arg(&bytecode)
                .arg(passes.to_string())
                .run()?;
            let json: serde_json::Value = serde_json::from_slice(&fs::read(&report)?)?;
            json["steps"].as_i64().context("the report has no `steps`")
        };
        Ok((steps(2 * PASSES)? - steps(PASSES)?) as f64 / PASSES as f64)
    };
    Ok(vec![(
        "Instructions in one pass of a loop, with and without a `try`".into(),
        format!(
            "{} and {}",
            steps_a_pass("loop_with_try.eps")?,
            steps_a_pass("loop_without_try.eps")?
        ),
    )])
}
