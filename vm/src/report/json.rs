//! An outcome as JSON, for graders. Its fields are a promise: add, but never change or remove.

use serde_json::{Value, json};

use super::{Ending, Outcome, Place, Report, StackEntry};

/// `object` with the fields `file`, `line` and `column` added.
fn placed(mut object: Value, place: Option<&Place>) -> Value {
    object["file"] = json!(place.map(|place| &place.file));
    object["line"] = json!(place.map(|place| place.line));
    object["column"] = json!(place.map(|place| place.column));
    object
}

fn fault(report: &Report) -> Value {
    let stack = report.stack.iter().map(|entry| match entry {
        StackEntry::Call { function, place } => {
            placed(json!({ "function": function }), place.as_ref())
        }
        StackEntry::Repeat { calls, times } => json!({ "repeated_calls": calls, "times": times }),
        StackEntry::Omitted { calls } => json!({ "omitted_calls": calls }),
    });
    let stack: Vec<Value> = stack.collect();
    let fields = json!({ "exception": report.exception, "message": report.message, "notes": report.notes, "stack": stack });
    placed(fields, report.place.as_ref())
}

impl Outcome {
    /// The JSON that `--report` writes.
    pub fn to_json(&self) -> String {
        let outcome = match self.ending {
            Ending::Finished => "finished",
            Ending::UncaughtException => "uncaught-exception",
            Ending::StepLimit => "step-limit",
            Ending::TimeLimit => "time-limit",
            Ending::OutputLimit => "output-limit",
            Ending::OutputClosed => "output-closed",
            Ending::OutputFailed => "output-failed",
        };
        let leaks = self.leaks.as_ref().map(|leaks| {
            let listed = leaks.iter().map(|leak| {
                placed(json!({ "function": leak.function, "blocks": leak.blocks, "bytes": leak.bytes }), leak.place.as_ref())
            });
            listed.collect::<Vec<Value>>()
        });
        document(
            outcome,
            self.status,
            self.report.as_ref(),
            self.steps.unwrap_or(0),
            self.peak_memory,
            leaks,
        )
    }

    /// The same JSON for a program that never started.
    pub(crate) fn unstarted_json(
        outcome: &str,
        status: i32,
        message: String,
        place: Option<Place>,
    ) -> String {
        let report = Report {
            message,
            place,
            ..Report::default()
        };
        document(outcome, status, Some(&report), 0, 0, None)
    }
}

fn document(
    outcome: &str,
    status: i32,
    report: Option<&Report>,
    steps: u64,
    peak_memory: u64,
    leaks: Option<Vec<Value>>,
) -> String {
    let fault = report.map(fault);
    let fields = json!({ "outcome": outcome, "status": status, "fault": fault, "steps": steps, "peak_memory": peak_memory, "leaks": leaks });
    format!("{fields:#}\n")
}
