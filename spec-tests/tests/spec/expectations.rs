//! Reads what a program's comments say must happen. The README lists the forms.

/// How far from its comment an `error nearby` may be reported.
const NEARBY_LINES: usize = 5;
const UNCAUGHT_STATUS: i32 = 70;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Debug)]
pub struct ExpectedMessage {
    pub severity: Severity,
    pub line: usize,
    pub slack: usize,
    pub phrase: String,
}

#[derive(Default)]
pub struct Expectations {
    pub output: Vec<String>,
    pub input: String,
    pub arguments: Vec<String>,
    pub status: i32,
    pub max_memory: Option<u64>,
    pub fault_line: Option<usize>,
    pub stderr: Vec<String>,
    pub messages: Vec<ExpectedMessage>,
}

impl Expectations {
    /// Gives the expectations, and the program without them.
    pub fn extract(text: &str) -> (Self, String) {
        let mut expectations = Self::default();
        let mut program = String::with_capacity(text.len());
        for (index, mut line) in text.lines().enumerate() {
            while let Some((before, comment)) = last_comment(line) {
                if !expectations.add(comment, index + 1) {
                    break;
                }
                line = before;
            }
            program.push_str(line);
            program.push('\n');
        }
        (expectations, program)
    }

    pub fn must_compile(&self) -> bool {
        self.messages
            .iter()
            .all(|message| message.severity != Severity::Error)
    }

    /// Gives false for an ordinary comment.
    fn add(&mut self, comment: &str, line: usize) -> bool {
        let (key, text) = comment.split_once(':').unwrap_or((comment, ""));
        let text = text.strip_prefix(' ').unwrap_or(text);
        let message = |severity, slack| ExpectedMessage {
            severity,
            line,
            slack,
            phrase: text.to_lowercase(),
        };
        match key {
            "out" => self.output.push(text.into()),
            "in" => self.input.extend([text, "\n"]),
            "args" => self
                .arguments
                .extend(text.split_whitespace().map(String::from)),
            "status" => self.status = text.parse().expect("a status is a number"),
            "stderr" => self.stderr.push(text.into()),
            "memory" => self.max_memory = Some(text.parse().expect("a limit is a number")),
            "fault" => {
                self.status = UNCAUGHT_STATUS;
                self.fault_line = Some(line);
                self.stderr.push(text.into());
            }
            "error" => self.messages.push(message(Severity::Error, 0)),
            "error nearby" => self.messages.push(message(Severity::Error, NEARBY_LINES)),
            "warning" => self.messages.push(message(Severity::Warning, 0)),
            _ => return false,
        }
        true
    }
}

/// Splits off the comment that ends a line, in any language's spelling.
fn last_comment(line: &str) -> Option<(&str, &str)> {
    let line = line.trim_end();
    let bracketed = line
        .strip_suffix("*)")
        .and_then(|open| open.rsplit_once("(* "));
    let (before, comment) = bracketed.or_else(|| line.rsplit_once("// "))?;
    Some((before, comment.trim_end()))
}
