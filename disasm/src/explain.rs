//! What an opcode or a native function does.

use epsilon_bytecode::{Native, Op, OperandKind, Results};

/// Explains the opcodes and native functions called `name`, or of its family: `add` stands for
/// `add.i32` and the rest. Gives `None` if there are none.
pub fn explain(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase();
    let is_meant = |full: &str| full == name || full.split('.').next() == Some(&name);
    let opcodes = Op::ALL
        .iter()
        .filter(|op| is_meant(op.name()))
        .map(|&op| opcode(op));
    let natives = Native::ALL
        .iter()
        .filter(|entry| is_meant(entry.name()))
        .map(|&entry| native(entry));
    let paragraphs: Vec<_> = opcodes.chain(natives).collect();
    (!paragraphs.is_empty()).then(|| paragraphs.join("\n"))
}

fn describe(kind: OperandKind) -> &'static str {
    match kind {
        OperandKind::Value => "a register, an integer or a constant",
        OperandKind::Values => "any number of registers, integers or constants",
        OperandKind::Address => "a place in memory, such as [r1 + r2*4 + 8], [@global] or [%local]",
        OperandKind::Label => "a label",
        OperandKind::Labels => "any number of labels",
        OperandKind::Function => "a function",
        OperandKind::Import => "a native function",
        OperandKind::Type => "a type",
        OperandKind::Class => "a class",
        OperandKind::Local => "an addressable local, such as %x",
        OperandKind::Fault => "a fault, such as Argument",
        _ => "a fixed number",
    }
}

fn opcode(op: Op) -> String {
    let (results, mut notes) = match op.results() {
        Results::None => ("", vec![]),
        Results::One => ("d = ", vec!["d: a register".to_owned()]),
        _ => (
            "d... = ",
            vec!["d...: a register for each result".to_owned()],
        ),
    };
    let mut operands = Vec::new();
    for (letter, &kind) in ('a'..).zip(op.operands()) {
        let operand = operands.push_mut(format!(
            "{letter}{}",
            if kind.is_list() { "..." } else { "" }
        ));
        notes.push(format!("{operand}: {}", describe(kind)));
    }
    notes.push(format!(
        "Opcode {:#04x}. It {} throw{}.",
        op as u8,
        if op.can_throw() { "can" } else { "cannot" },
        if op.falls_through() {
            ""
        } else {
            ", and does not run on to the next instruction"
        },
    ));
    let usage = format!("{results}{} {}", op.name(), operands.join(", "));
    format!(
        "{}\n    {}\n    {}\n",
        usage.trim_end(),
        op.effect(),
        notes.join("\n    ")
    )
}

fn native(native: Native) -> String {
    let mut operands = vec![native.name()];
    operands.extend(native.parameters());
    operands.extend(native.is_variadic().then_some("..."));
    let results = if native.results() == 0 { "" } else { "d = " };
    format!(
        "{results}call.native {}\n    {}\n",
        operands.join(", "),
        native.summary()
    )
}
