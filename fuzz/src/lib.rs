//! What the fuzz targets share.

pub mod hostile;
pub mod mutate;

use std::io;

use epvm::{Ending, Host, Options, Outcome, Program};

const INPUT: &[u8] = b"3 -12 4.5e1 word\r\nsecond line\n\n0x1f 99999999999999999999 \xff";

/// A host with a fixed input, no files, and clocks that stand still.
struct Sealed {
    input: &'static [u8],
    output: Vec<u8>,
}

impl Host for Sealed {
    fn read_input(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::Read::read(&mut self.input, buffer)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(&mut self.output, bytes)
    }
}

/// A grader's limits, but tight enough that a run is quick.
pub fn limits(steps: u64) -> Options {
    let mut options = Options::default();
    options.max_steps = Some(steps);
    options.max_memory = 512 << 10;
    options.max_output = Some(10_000);
    options.allow_files = false;
    options.find_leaks = true;
    options
}

/// Runs a program, checks that it kept to its limits, and gives its outcome and its output.
pub fn run(program: &Program, options: &Options) -> (Outcome, Vec<u8>) {
    let (input, output) = (INPUT, Vec::new());
    let mut host = Sealed { input, output };
    let outcome = program.run(options, &mut host);
    assert!(outcome.peak_memory <= options.max_memory);
    assert!(host.output.len() as u64 <= options.max_output.unwrap_or(u64::MAX));
    let report = outcome.render(false);
    assert!(!report.contains('\x1b'), "a report commands the terminal");
    (outcome, host.output)
}

/// Runs one input in sixteen under the observers too, which trust a file's debug data no more
/// than the VM does. They are slow, and use the real standard streams.
pub fn watch(program: &Program, input: &[u8]) {
    let chosen = (crc32fast::hash(input) >> 28 == 0).then_some(program);
    #[cfg(fuzzing)]
    chosen.inspect(|program| epvm::watch(program, &limits(300)));
    #[cfg(not(fuzzing))]
    let _ = chosen;
}

/// Whether a run came to its own end, so that it would end alike with other limits.
pub fn ended_by_itself(outcome: &Outcome) -> bool {
    let exception = (outcome.report.as_ref()).and_then(|report| report.exception.as_deref());
    matches!(outcome.ending, Ending::Finished | Ending::UncaughtException)
        && !matches!(
            exception,
            Some("OutOfMemoryException" | "StackOverflowException")
        )
}
