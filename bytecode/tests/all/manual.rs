//! `docs/bytecode.md` holds the opcode, native and fault tables as the code defines them.

use epsilon_bytecode::{FORMAT_VERSION, Fault, Native, Op, Results};

const MANUAL: &str = include_str!("../../../docs/bytecode.md");

/// Compares the rows of the table under `header`, and shows the right ones if they differ.
#[track_caller]
fn check_table(header: &str, rows: impl Iterator<Item = String>) {
    let rows: Vec<_> = rows.collect();
    let lines = MANUAL.lines().skip_while(|&line| line != header).skip(2);
    let written: Vec<_> = lines.take_while(|line| line.starts_with('|')).collect();
    assert!(
        written == rows,
        "the rows under {header} should be:\n{}\n",
        rows.join("\n")
    );
}

#[test]
fn the_version_is_current() {
    assert!(MANUAL.contains(&format!("format version {FORMAT_VERSION} ")));
}

#[test]
fn the_opcodes_are_current() {
    let row = |&op: &Op| {
        let results = match op.results() {
            Results::None => "",
            Results::One => "d = ",
            _ => "d… = ",
        };
        let kinds: Vec<_> = op
            .operands()
            .iter()
            .map(|kind| format!("{kind:?}").to_lowercase())
            .collect();
        let form = format!("{results}{} {}", op.name(), kinds.join(", "));
        let flow = match (op.falls_through(), op.can_throw()) {
            (true, false) => "",
            (true, true) => "T",
            (false, false) => "S",
            (false, true) => "S T",
        };
        format!(
            "| {:02x} | `{}` | {flow} | {} |",
            op as u8,
            form.trim_end(),
            op.effect()
        )
    };
    check_table("| Byte | Form | Flow | Effect |", Op::ALL.iter().map(row));
}

#[test]
fn the_native_functions_are_current() {
    let row = |&native: &Native| {
        let more = if native.is_variadic() { ", …" } else { "" };
        let (name, parameters) = (native.name(), native.parameters().join(", "));
        format!(
            "| `{name}` | {parameters}{more} | {} | {} |",
            native.results(),
            native.summary()
        )
    };
    check_table(
        "| Name | Values | Results | Effect |",
        Native::ALL.iter().map(row),
    );
}

#[test]
fn the_faults_are_current() {
    let row = |&fault: &Fault| {
        let (name, default) = (fault.name(), fault.default_name());
        format!(
            "| {} | `{name}` | `{default}` | {} |",
            fault as u8,
            fault.cause()
        )
    };
    check_table(
        "| Number | Fault | Default name | Cause |",
        Fault::ALL.iter().map(row),
    );
}
