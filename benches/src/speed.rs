//! The table of run times.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Write};

use anyhow::{Result, ensure};
use benches::Workload;

use crate::engines::{Bench, Peer};
use crate::measure::{Job, best_of};

/// Our time over each peer's, where the peer has the workload.
type Ratios = Vec<Option<f64>>;

pub fn report(
    out: &mut dyn Write,
    bench: &Bench,
    workloads: &[Workload],
    peers: &[Peer],
) -> Result<()> {
    let titles: String = peers
        .iter()
        .map(|peer| format!(" {:>12} |", peer.title()))
        .collect();
    let rounds = bench.rounds;
    writeln!(
        out,
        "CPU time of epvm over that of each peer, best of {rounds}. Below 1, epvm is faster.\n"
    )?;
    writeln!(out, "| {:<18} | epvm, ms |{titles}", "Workload")?;
    writeln!(
        out,
        "|:{:-<19}|---------:|{}",
        "",
        "-------------:|".repeat(peers.len())
    )?;

    // Each group gets a mean of its own, so that a row compares like with like.
    let (held_out, tuned): (Vec<_>, Vec<_>) = workloads
        .iter()
        .partition(|workload| workload.is_held_out());
    let (general, lua_only) = tuned
        .into_iter()
        .partition(|workload| workload.source("c").is_some());
    for group in [general, lua_only, held_out] {
        let mut rows = Vec::new();
        for workload in group {
            let (seconds, ratios) = race(bench, workload, peers)?;
            write_row(
                out,
                &workload.name,
                &format!("{:.0}", seconds * 1000.0),
                &ratios,
            )?;
            rows.push(ratios);
        }
        if rows.len() > 1 {
            write_row(out, "**geometric mean**", "", &geometric_means(&rows))?;
        }
    }
    Ok(())
}

fn race(bench: &Bench, workload: &Workload, peers: &[Peer]) -> Result<(f64, Ratios)> {
    let ours = bench.prepare(&workload.path)?;
    let theirs = peers
        .iter()
        .map(|peer| peer.prepare(bench, workload))
        .collect::<Result<Vec<_>>>()?;
    let expected = checked_output(bench, &ours, workload)?;
    let mut jobs = vec![ours];
    for job in theirs.iter().flatten() {
        ensure!(
            checked_output(bench, job, workload)? == expected,
            "{job:?} and epvm print different text"
        );
        jobs.push(job.clone());
    }
    let costs = best_of(bench.rounds, &jobs)?;
    let seconds = costs[0].seconds;
    let mut ratios = costs[1..].iter().map(|cost| seconds / cost.seconds);
    Ok((
        seconds,
        theirs
            .iter()
            .map(|job| job.as_ref().and_then(|_| ratios.next()))
            .collect(),
    ))
}

/// Checks the job's last line, and gives a digest of all its lines.
fn checked_output(bench: &Bench, job: &Job, workload: &Workload) -> Result<u64> {
    let output = bench.file("output.txt");
    job.run_into(&output)?;
    let mut digest = DefaultHasher::new();
    let mut last = String::new();
    for line in BufReader::new(File::open(output)?).lines() {
        last = line?;
        last.hash(&mut digest);
    }
    ensure!(
        last == workload.result,
        "{job:?} printed {last:?}, not {:?}",
        workload.result
    );
    Ok(digest.finish())
}

fn geometric_means(rows: &[Ratios]) -> Ratios {
    let mean = |column: usize| {
        let sum: Option<f64> = rows.iter().map(|row| row[column].map(f64::ln)).sum();
        sum.map(|sum| (sum / rows.len() as f64).exp())
    };
    (0..rows[0].len()).map(mean).collect()
}

fn write_row(out: &mut dyn Write, name: &str, time: &str, ratios: &Ratios) -> Result<()> {
    write!(out, "| {name:<18} | {time:>8} |")?;
    for ratio in ratios {
        write!(
            out,
            " {:>12} |",
            ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"))
        )?;
    }
    Ok(writeln!(out)?)
}

#[test]
fn means_are_taken_by_column() {
    let means = geometric_means(&[vec![Some(0.5), None], vec![Some(8.0), None]]);
    assert!(means[0].is_some_and(|mean| (mean - 2.0).abs() < 1e-9));
    assert_eq!(means[1], None);
}
