//! A module as JSON. Tables refer to each other by index, as they do in the file.

use std::io::{self, Write};

use epsilon_bytecode::notation::literal;
use epsilon_bytecode::{
    Action, Address, Base, Class, Constant, FORMAT_VERSION, Handler, Instruction, Location, Named,
    Operand, Position, Type, TypeKind, Variable,
};
use serde_json::{Value, json};

use crate::program::{Origin, Program, hex, kind_of};

pub(crate) fn write(program: &Program, functions: &[u32], out: &mut dyn Write) -> io::Result<()> {
    let module = program.module;
    let tables = json!({
        "version": FORMAT_VERSION,
        "stripped": module.debug.is_none(),
        "entry": module.entry,
        "constants": list(&module.constants, |_, entry| constant(entry)),
        "globals": list(&module.globals, |index, global| {
            let entry = json!({"size": global.size, "data": hex(&global.data, "")});
            named(program, entry, program.global_info(index))
        }),
        "types": list(&module.types, |_, entry| ty(entry)),
        "classes": list(&module.classes, |_, entry| class(program, entry)),
        "imports": list(&module.imports, |_, native| native.name().into()),
        "faults": list(&module.faults, |_, binding| {
            json!({"fault": binding.fault.name(), "name": binding.name, "class": binding.class})
        }),
        "message": module.message.map(|field| json!({"class": field.class, "offset": field.offset})),
        "files": list(program.files, |_, file| json!({"name": file.name, "text": file.text})),
    });
    // Code is written an instruction at a time, since a tree of it all could be very large.
    write_open(out, &tables, "functions")?;
    for (position, &number) in functions.iter().enumerate() {
        writeln!(out, "{}", if position == 0 { "" } else { "," })?;
        write_open(out, &function(program, number), "code")?;
        for (index, entry) in (0..).zip(&program.function(number).code) {
            let separator = if index == 0 { "" } else { "," };
            write!(
                out,
                "{separator}\n{}",
                instruction(program, number, index, entry)
            )?;
        }
        write!(out, "]}}")?;
    }
    writeln!(out, "]}}")
}

/// Writes the fields of `object`, and the start of one more that is a list.
fn write_open(out: &mut dyn Write, object: &Value, last: &str) -> io::Result<()> {
    write!(out, "{{")?;
    for (key, value) in object.as_object().into_iter().flatten() {
        writeln!(out, "\"{key}\":{value},")?;
    }
    write!(out, "\"{last}\":[")
}

fn list<T>(entries: &[T], convert: impl Fn(u32, &T) -> Value) -> Value {
    (0..)
        .zip(entries)
        .map(|(index, entry)| convert(index, entry))
        .collect()
}

/// Numbers are given as text, since JSON cannot hold every one.
fn constant(constant: &Constant) -> Value {
    match constant {
        Constant::String(bytes) => {
            json!({"kind": "string", "text": String::from_utf8_lossy(bytes), "data": hex(bytes, "")})
        }
        Constant::Float(_) => json!({"kind": "float", "text": literal(constant)}),
        _ => json!({"kind": "int", "text": literal(constant)}),
    }
}

fn position(program: &Program, position: Option<Position>) -> Value {
    position.map_or(Value::Null, |at| {
        let line = program.line(at).0;
        json!({"file": at.file, "line": line, "start": at.start, "end": at.end, "inlined": at.inlined})
    })
}

fn named(program: &Program, mut entry: Value, info: Option<&Named>) -> Value {
    entry["name"] = info.map(|info| info.name.as_str()).into();
    entry["type"] = info.map(|info| info.ty).into();
    entry["declared"] = position(program, info.and_then(|info| info.declared));
    entry
}

fn ty(ty: &Type) -> Value {
    let (kind, of) = kind_of(ty);
    let mut entry = json!({
        "name": ty.name, "size": ty.size, "kind": kind, "of": of, "destructor": ty.destructor,
    });
    match &ty.kind {
        TypeKind::Array { length, .. } => entry["length"] = json!(length),
        TypeKind::Enum(values) => {
            entry["values"] = list(
                values,
                |_, (name, value)| json!({"name": name, "value": value}),
            );
        }
        TypeKind::Record(fields) => {
            entry["fields"] = list(
                fields,
                |_, field| json!({"name": field.name, "type": field.ty, "offset": field.offset}),
            );
        }
        _ => {}
    }
    entry
}

fn class(program: &Program, class: &Class) -> Value {
    let vtable = list(&class.vtable, |slot, function| {
        let origin = match program.origin(class, slot as usize) {
            Origin::New => "new",
            Origin::Inherited => "inherited",
            Origin::Overrides(_) => "overridden",
        };
        json!({"function": function, "origin": origin})
    });
    json!({"type": class.ty, "parent": class.parent, "has_id": class.has_id, "vtable": vtable})
}

/// Everything but the code.
fn function(program: &Program, number: u32) -> Value {
    let (function, info) = (program.function(number), program.info(number));
    json!({
        "index": number,
        "name": function.name,
        "parameters": function.parameters,
        "results": function.results,
        "registers": function.registers,
        "locals": list(&function.locals, |index, local| {
            let entry = json!({"offset": local.offset, "size": local.size});
            named(program, entry, program.local_info(number, index))
        }),
        "handlers": list(&function.handlers, |_, entry| handler(entry)),
        "declared": position(program, info.and_then(|info| info.declared)),
        "optimised": info.map(|info| info.optimised),
        "variables": list(info.map_or(&[], |info| &info.variables), |_, entry| variable(entry)),
        "inlined": list(info.map_or(&[], |info| &info.inlined), |_, inlined| {
            json!({"callee": inlined.callee, "call": position(program, Some(inlined.call))})
        }),
    })
}

fn handler(handler: &Handler) -> Value {
    let (action, ty, register) = match handler.action {
        Action::Catch { ty, register, .. } => ("catch", ty, register.map(|register| register.0)),
        Action::Cleanup { .. } => ("cleanup", None, None),
        _ => ("terminate", None, None),
    };
    json!({
        "start": handler.start, "end": handler.end, "action": action, "type": ty,
        "register": register, "target": handler.action.target(), "live": handler.live,
    })
}

fn variable(variable: &Variable) -> Value {
    let location = match variable.location {
        Location::Register(register) => json!({"register": register.0}),
        Location::Indirect(register) => json!({"indirect": register.0}),
        Location::Local(local) => json!({"local": local}),
        _ => Value::Null,
    };
    json!({
        "name": variable.name, "type": variable.ty, "start": variable.start, "end": variable.end,
        "location": location,
    })
}

fn instruction(program: &Program, function: u32, index: u32, instruction: &Instruction) -> Value {
    json!({
        "op": instruction.op.name(),
        "results": list(&instruction.results, |_, register| register.0.into()),
        "operands": list(&instruction.operands, |_, &entry| operand(entry)),
        "text": program.notation.instruction(function, index).to_string(),
        "bytes": hex(&instruction.encode(index), ""),
        "position": position(program, program.position(function, index)),
    })
}

fn operand(operand: Operand) -> Value {
    match operand {
        Operand::Register(register) => json!({"register": register.0}),
        Operand::Int(value) => json!({"int": value}),
        Operand::Constant(index) => json!({"constant": index}),
        Operand::Address(place) => json!({"address": address(place)}),
        Operand::Label(target) => json!({"label": target}),
        Operand::Function(index) => json!({"function": index}),
        Operand::Import(index) => json!({"import": index}),
        Operand::Type(index) => json!({"type": index}),
        Operand::Class(index) => json!({"class": index}),
        Operand::Local(index) => json!({"local": index}),
        Operand::Fault(fault) => json!({"fault": fault.name()}),
        Operand::Number(value) => json!({"number": value}),
        _ => Value::Null,
    }
}

fn address(address: Address) -> Value {
    let base = match address.base {
        Base::Register(register) => operand(Operand::Register(register)),
        Base::Global(index) => json!({"global": index}),
        Base::Local(index) => operand(Operand::Local(index)),
        Base::Constant(index) => operand(Operand::Constant(index)),
    };
    let index = address.index.map(
        |index| json!({"register": index.register.0, "scale": index.scale, "limit": index.limit}),
    );
    json!({"base": base, "index": index, "offset": address.offset})
}
