//! Compiles and runs one program in every mode, and compares what happens with what must.

use epsc::Diagnostic;
use epvm::{CapturingHost, Outcome, Program};

use crate::cases::Case;
use crate::expectations::{Expectations, ExpectedMessage, Severity};

type Verdict<T = ()> = Result<T, String>;

const MAX_OUTPUT: u64 = 1 << 20;

pub fn check(case: &Case) -> Verdict {
    let (expected, source) = Expectations::extract(&case.text);
    let test = Test {
        case,
        expected,
        source,
    };
    let literal = test.compile(false).map_err(during("compiling at -O0"))?;
    let optimised = test.compile(true).map_err(during("compiling optimised"))?;
    if let Some((literal, optimised)) = literal.zip(optimised) {
        test.run(&literal, false)
            .map_err(during("running at -O0"))?;
        test.run(&optimised, false)
            .map_err(during("running optimised"))?;
        test.run(&optimised, true)
            .map_err(during("collecting at every allocation"))?;
    }
    Ok(())
}

fn during(stage: &str) -> impl Fn(String) -> String {
    move |problem| format!("{stage}: {problem}")
}

fn verdict(problems: Vec<String>) -> Verdict {
    if problems.is_empty() {
        Ok(())
    } else {
        Err(problems.join("\n"))
    }
}

struct Test<'a> {
    case: &'a Case,
    expected: Expectations,
    source: String,
}

impl Test<'_> {
    /// Gives no program if it was rightly refused.
    fn compile(&self, optimise: bool) -> Verdict<Option<Program>> {
        let mut options = epsc::Options::default();
        options.optimise = optimise;
        let compiled = epsc::compile_source(&self.case.path, &self.source, &options);
        self.compare_messages(&compiled.diagnostics)?;
        match (compiled.module, self.expected.must_compile()) {
            // Through the bytes, as a file would go.
            (Some(module), true) => Program::load(&module.encode())
                .map(Some)
                .map_err(|error| error.to_string()),
            (None, false) => Ok(None),
            (Some(_), false) => Err("there is bytecode despite the errors".into()),
            (None, true) => Err("there is neither bytecode nor an error".into()),
        }
    }

    fn compare_messages(&self, reported: &[Diagnostic]) -> Verdict {
        let mut missing: Vec<_> = self.expected.messages.iter().collect();
        let mut problems = Vec::new();
        for diagnostic in reported {
            match missing
                .iter()
                .position(|expected| self.matches(expected, diagnostic))
            {
                Some(index) => drop(missing.remove(index)),
                None => problems.push(format!("unexpected {diagnostic}")),
            }
        }
        problems.extend(missing.iter().map(
            |ExpectedMessage {
                 severity,
                 line,
                 phrase,
                 ..
             }| { format!("missing on line {line}: {severity:?} {phrase}") },
        ));
        verdict(problems)
    }

    fn matches(&self, expected: &ExpectedMessage, diagnostic: &Diagnostic) -> bool {
        diagnostic.is_error() == (expected.severity == Severity::Error)
            && self.case.path.ends_with(diagnostic.file())
            && expected.line.abs_diff(diagnostic.line() as usize) <= expected.slack
            && self
                .own_words(&diagnostic.to_string())
                .to_lowercase()
                .contains(&expected.phrase)
    }

    /// A message without the path and the source lines that it quotes.
    fn own_words(&self, message: &str) -> String {
        let is_quoted = |line: &str| {
            let quoted = line
                .trim_start()
                .trim_start_matches(|c: char| c.is_ascii_digit())
                .trim_start();
            let quoted = quoted.strip_prefix(['|', '-']).map(str::trim);
            self.source
                .lines()
                .any(|written| Some(written.trim()) == quoted)
        };
        let lines: Vec<_> = message.lines().filter(|line| !is_quoted(line)).collect();
        lines.join("\n").replace(
            &*self
                .case
                .path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy(),
            "",
        )
    }

    fn run(&self, program: &Program, collect_always: bool) -> Verdict {
        let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
        let mut host = CapturingHost::new(&*self.expected.input).in_folder(folder.path());
        let mut options = epvm::Options::default();
        options
            .arguments
            .extend_from_slice(&self.expected.arguments);
        options.max_output = Some(MAX_OUTPUT);
        options.collect_always = collect_always;
        options.max_memory = self.expected.max_memory.unwrap_or(options.max_memory);
        let outcome = program.run(&options, &mut host);

        let mut problems = self.compare_ending(&outcome);
        if !problems.is_empty() {
            problems.push(outcome.render(false));
        }
        problems.extend(self.compare_output(&String::from_utf8_lossy(host.output())));
        verdict(problems)
    }

    fn compare_ending(&self, outcome: &Outcome) -> Vec<String> {
        let mut problems = Vec::new();
        if outcome.status != self.expected.status {
            problems.push(format!(
                "the status is {}, not {}",
                outcome.status, self.expected.status
            ));
        }
        let place = outcome
            .report
            .as_ref()
            .and_then(|report| report.place.as_ref());
        if let Some(line) = self.expected.fault_line
            && place.is_none_or(|place| {
                place.line as usize != line || !self.case.path.ends_with(&place.file)
            })
        {
            problems.push(format!("no fault is reported on line {line}"));
        }
        let report = self.own_words(&outcome.render(false));
        let absent = self
            .expected
            .stderr
            .iter()
            .filter(|text| !report.contains(*text));
        problems.extend(absent.map(|text| format!("the report lacks {text:?}")));
        problems
    }

    fn compare_output(&self, output: &str) -> Vec<String> {
        let printed: Vec<_> = output
            .split_terminator('\n')
            .map(|line| line.trim_end_matches(' '))
            .collect();
        let expected = &self.expected.output;
        let differences = (0..printed.len().max(expected.len())).filter_map(|index| {
            let (found, wanted) = (
                printed.get(index).copied(),
                expected.get(index).map(String::as_str),
            );
            let [found_text, wanted_text] = [found, wanted].map(|line| line.unwrap_or("(no line)"));
            (found != wanted).then(|| {
                format!(
                    "output line {}\n   found: {found_text}\n  wanted: {wanted_text}",
                    index + 1
                )
            })
        });
        differences.take(10).collect()
    }
}
