//! Runs a command and reads what it cost from the operating system.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// A program and its arguments.
#[derive(Clone, Debug)]
pub struct Job(Vec<OsString>);

#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system CPU time.
    pub seconds: f64,
    pub peak_bytes: u64,
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self(vec![program.as_ref().into()])
    }

    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.0.push(argument.as_ref().into());
        self
    }

    pub fn args(self, arguments: &[&str]) -> Self {
        arguments.iter().fold(self, Self::arg)
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]).stdin(Stdio::null());
        command
    }

    /// Whether the job can be started and succeeds. Shows nothing.
    pub fn works(&self) -> bool {
        self.command()
            .output()
            .is_ok_and(|output| output.status.success())
    }

    pub fn run(&self) -> Result<Cost> {
        self.run_with(Stdio::null())
    }

    pub fn run_into(&self, output: &Path) -> Result<Cost> {
        self.run_with(File::create(output)?.into())
    }

    fn run_with(&self, stdout: Stdio) -> Result<Cost> {
        let mut command = self.command();
        let started = command.stdout(stdout).spawn();
        let ended = started
            .with_context(|| format!("cannot start {command:?}"))?
            .wait4()?;
        ensure!(
            ended.status.success(),
            "{command:?} failed ({})",
            ended.status
        );
        Ok(Cost {
            seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            peak_bytes: ended.rusage.maxrss,
        })
    }
}

/// The least cost of each job. The jobs take turns, so that a busy spell slows all alike.
pub fn best_of(rounds: u32, jobs: &[Job]) -> Result<Vec<Cost>> {
    let mut best = jobs.iter().map(Job::run).collect::<Result<Vec<_>>>()?;
    for _ in 1..rounds {
        for (job, best) in jobs.iter().zip(&mut best) {
            let cost = job.run()?;
            best.seconds = best.seconds.min(cost.seconds);
            best.peak_bytes = best.peak_bytes.min(cost.peak_bytes);
        }
    }
    Ok(best)
}
