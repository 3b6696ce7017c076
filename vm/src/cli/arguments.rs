//! The options that `epvm` and `epsc run` share.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};

use super::outputs::REPORT;
use crate::Options;

#[derive(Clone, Debug, Default, clap::Args)]
#[non_exhaustive]
pub struct RunArgs {
    /// After main returns, list the heap blocks that were never freed and that no global reaches
    #[arg(long)]
    pub leaks: bool,

    /// Stop after N steps, with status 124; the count is the same on every run
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,

    /// Stop after this much real time, with status 124
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,

    /// Throw OutOfMemoryException past this much memory, such as 64M [default: 1152M]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<u64>,

    /// Stop with status 124 past this much output, files included, such as 100K
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_output: Option<u64>,

    /// Make every attempt to open a file fail
    #[arg(long, help_heading = "Limits")]
    pub no_files: bool,

    /// Write the outcome, status, fault, steps and peak memory to FILE as JSON
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(report_path))]
    pub report: Option<PathBuf>,

    /// Print each instruction as it runs, with the values that it changed, to stderr
    #[arg(long, help_heading = "Watching a run")]
    pub trace: bool,

    /// Print how many instructions each function and line ran, to stderr
    #[arg(long, help_heading = "Watching a run")]
    pub profile: bool,

    /// Step through the program, forwards and back; `help` lists the commands
    #[arg(long, conflicts_with_all = ["trace", "profile", "visualize", "report"], help_heading = "Watching a run")]
    pub debug: bool,

    /// With --debug, give the program this file as its input, apart from the commands
    #[arg(
        long,
        value_name = "FILE",
        requires = "debug",
        help_heading = "Watching a run"
    )]
    pub input: Option<PathBuf>,

    /// Write a web page that steps through the run, with pictures of the stack and the heap
    #[arg(long, value_name = "OUT.html", conflicts_with_all = ["trace", "profile"], help_heading = "Watching a run")]
    pub visualize: Option<PathBuf>,
}

impl RunArgs {
    /// Whether the run shows variables and lines, which optimising would drop and reorder.
    pub fn shows_variables(&self) -> bool {
        self.debug || self.visualize.is_some()
    }

    pub(super) fn options(&self, arguments: Vec<String>) -> Options {
        let defaults = Options::default();
        Options {
            arguments,
            max_steps: self.max_steps,
            count_steps: self.report.is_some(),
            timeout: self.timeout,
            max_memory: self.max_memory.unwrap_or(defaults.max_memory),
            max_output: self.max_output,
            allow_files: !self.no_files,
            find_leaks: self.leaks,
            ..defaults
        }
    }
}

fn report_path(path: PathBuf) -> std::io::Result<PathBuf> {
    REPORT.check_replaceable(&path).map(|()| path)
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .strip_suffix('s')
        .unwrap_or(text)
        .parse()
        .ok()
        .filter(|&seconds: &f64| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "give a number of seconds above 0, such as 2 or 0.5".to_owned())
}

fn size(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let scale = match unit.trim().to_ascii_uppercase().as_str() {
        "" | "B" => Some(1),
        "K" | "KB" | "KIB" => Some(1 << 10),
        "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let bytes = digits
        .parse::<u64>()
        .ok()
        .zip(scale)
        .and_then(|(count, scale)| count.checked_mul(scale));
    bytes.ok_or_else(|| {
        "give a whole number of bytes, or one with K, M or G, such as 64M".to_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(
            ["10", "2k", "64M", "1 GiB"].map(size),
            [Ok(10), Ok(2048), Ok(64 << 20), Ok(1 << 30)]
        );
        assert!(
            ["", "M", "-1", "1.5G", "3T", "99999999999999G"]
                .iter()
                .all(|text| size(text).is_err())
        );
    }

    #[test]
    fn a_timeout_is_a_positive_number() {
        assert_eq!(
            ["2", "0.5s"].map(seconds),
            [Ok(Duration::from_secs(2)), Ok(Duration::from_millis(500))]
        );
        assert!(
            ["0", "-1", "nan", "inf", "soon"]
                .iter()
                .all(|text| seconds(text).is_err())
        );
    }
}
