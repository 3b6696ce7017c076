//! Compares the toolchain with whichever peers are installed, and prints Markdown tables.

mod editor;
mod engines;
mod figures;
mod measure;
mod speed;

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use benches::Workload;
use clap::{Parser, ValueEnum};

use engines::{Bench, Peer};
use figures::Figure;
use measure::Job;

/// Compares epsc and epvm with whichever peers are installed.
///
/// With no NAME and no --figure, it measures everything.
#[derive(Parser)]
struct Arguments {
    /// Run the workloads whose names contain one of these
    #[arg(value_name = "NAME")]
    filters: Vec<String>,
    /// Measure these figures
    #[arg(long, value_delimiter = ',')]
    figure: Vec<Figure>,
    /// Race only these peers
    #[arg(long, value_delimiter = ',')]
    peer: Vec<Peer>,
    /// Keep the best of this many runs
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Take epsc and epvm from this folder instead of building them
    #[arg(long, value_name = "DIR")]
    tools: Option<PathBuf>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let everything = arguments.filters.is_empty() && arguments.figure.is_empty();
    let mut workloads = Workload::all()?;
    for filter in &arguments.filters {
        ensure!(
            workloads.iter().any(|w| w.name.contains(filter)),
            "no workload is named like `{filter}`"
        );
    }
    workloads.retain(|w| {
        everything
            || arguments
                .filters
                .iter()
                .any(|filter| w.name.contains(filter))
    });

    let bench = Bench {
        tools: arguments.tools.map_or_else(build_tools, Ok)?,
        scratch: tempfile::tempdir()?,
        rounds: arguments.rounds,
    };
    let out = &mut io::stdout();
    if !workloads.is_empty() {
        let wanted = if arguments.peer.is_empty() {
            Peer::value_variants()
        } else {
            &arguments.peer
        };
        let (peers, missing): (Vec<Peer>, Vec<Peer>) =
            wanted.iter().partition(|peer| peer.is_installed());
        for peer in missing {
            eprintln!("skipped {}: it is not installed", peer.title());
        }
        speed::report(out, &bench, &workloads, &peers)?;
        writeln!(out)?;
    }
    let figures = if everything {
        Figure::value_variants()
    } else {
        &arguments.figure
    };
    if !figures.is_empty() {
        figures::report(out, &bench, figures)?;
    }
    Ok(())
}

/// Builds the tools in release mode and gives their folder.
fn build_tools() -> Result<PathBuf> {
    Job::new(env!("CARGO"))
        .args(&[
            "build",
            "--release",
            "-p",
            "epsc",
            "-p",
            "epvm",
            "--manifest-path",
        ])
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"))
        .run()?;
    let this = env::current_exe()?;
    let target = this
        .ancestors()
        .nth(2)
        .context("cannot find the target folder; pass --tools")?;
    Ok(target.join("release"))
}
