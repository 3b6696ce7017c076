//! Long runs, and a close look at one seed.

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use differential::compare::{self, Peers};
use differential::generate::{self, Mode};
use differential::{native, reduce};

/// Programs in one C++ file.
const BATCH: u64 = 100;

/// Checks that random programs behave alike optimised, at -O0, on both drivers and as C++
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    action: Action,
    /// Make programs with memory errors, which are not compared with C++
    #[arg(long, global = true)]
    faulty: bool,
    /// Also run each program with this build of epvm
    #[arg(long, global = true, value_name = "PATH")]
    epvm: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Action {
    /// Check many programs
    Run {
        count: u64,
        /// The first seed
        #[arg(long, default_value_t = 0)]
        from: u64,
        /// Leave g++ out, which takes most of the time
        #[arg(long)]
        no_gxx: bool,
    },
    /// Print a seed's program
    Show {
        seed: u64,
        #[arg(long)]
        cpp: bool,
    },
    /// Print as little of a seed's program as still shows its problem
    Reduce { seed: u64 },
}

fn main() -> io::Result<ExitCode> {
    let Arguments {
        action,
        faulty,
        epvm,
    } = Arguments::parse();
    let mode = if faulty { Mode::Faulty } else { Mode::Valid };
    let mut peers = Peers { gxx: false, epvm };
    match action {
        Action::Run {
            count,
            from,
            no_gxx,
        } => {
            peers.gxx = !no_gxx;
            let (end, mut problems) = (from + count, 0);
            for first in (from..end).step_by(BATCH as usize) {
                let seeds = first..end.min(first + BATCH);
                for finding in compare::check(seeds.clone(), mode, &peers)? {
                    println!("{finding}");
                    problems += 1;
                }
                eprintln!("{} programs, {problems} with a problem", seeds.end - from);
            }
            return Ok(ExitCode::from(u8::from(problems > 0)));
        }
        Action::Show { seed, cpp: true } => {
            print!("{}", native::batch(&[&generate::program(seed, mode).cpp]));
        }
        Action::Show { seed, .. } => print!("{}", generate::program(seed, mode).epsilon),
        Action::Reduce { seed } => {
            std::panic::set_hook(Box::new(|_| {}));
            let reduced = reduce::reduce(&generate::program(seed, mode).epsilon, &peers);
            print!(
                "{}",
                reduced
                    .as_deref()
                    .unwrap_or("// All of Epsilon's ways agree.\n")
            );
        }
    }
    Ok(ExitCode::SUCCESS)
}
