//! The IR as text.

use super::{Address, Edge, Function, Handler, Inst, Kind, Reg, Value};
use crate::backend::Unit;
use crate::tree::FunctionId;

struct Printer<'a> {
    function: &'a Function,
    id: FunctionId,
    unit: &'a Unit<'a>,
}

/// The reachable blocks, in the order of the function's layout if that is up to date.
pub(in crate::backend) fn print(function: &Function, id: FunctionId, unit: &Unit) -> String {
    let printer = Printer { function, id, unit };
    let mut lines = vec![format!("function {}", unit.function(id).name)];
    let mut order = function.reverse_postorder(|block, turn| function.successor(block, turn));
    if function.layout.len() == order.len() {
        order.clone_from(&function.layout);
    }
    for id in order {
        let block = &function[id];
        let params = list(block.params.iter().map(|&reg| printer.reg(reg)));
        let handler = block.region.map(|id| function.regions[id.index()].handler);
        let unwind = match handler {
            None => String::new(),
            Some(Handler::Terminate) => " terminate".to_owned(),
            Some(Handler::Cleanup(landing)) => format!(" cleanup b{}", landing.0),
            Some(Handler::Catch(ty, landing)) => {
                let ty = ty.map_or("anything".to_owned(), |ty| unit.types().spell(ty));
                format!(" catch {ty} b{}", landing.0)
            }
        };
        lines.push(format!("  b{}{}:{unwind}", id.0, bracketed(params)));
        for inst in block
            .insts
            .iter()
            .filter(|inst| !matches!(inst.kind, Kind::Nop))
        {
            lines.push(format!("    {}", printer.inst(inst, &block.exits)));
        }
    }
    lines.join("\n") + "\n"
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn bracketed(list: String) -> String {
    if list.is_empty() {
        list
    } else {
        format!("({list})")
    }
}

impl Printer<'_> {
    fn reg(&self, reg: Reg) -> String {
        let register = self.function.registers[reg.index()];
        let stem = match register.variable {
            _ if register.cell => "cell",
            Some(variable) => {
                let local = self.function.variables[variable.index()].local;
                let name = self.unit.function(self.id).locals[local.0 as usize].name;
                return format!("{name}.{}", reg.0);
            }
            None => "v",
        };
        format!("{stem}{}", reg.0)
    }

    fn value(&self, value: Value) -> String {
        match value {
            Value::Reg(reg) => self.reg(reg),
            Value::Int(value) => value.to_string(),
            Value::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Value::Text(text) | Value::Bytes(text, _) => {
                format!("\"{}\"", self.unit.texts.bytes(text).escape_ascii())
            }
            Value::ClassId(class) => format!("class {}", self.unit.types().spell(class)),
            Value::Global(id, _) => match self.unit.program.globals[id.0 as usize].name {
                "" => format!("global{}", id.0),
                name => name.to_owned(),
            },
            Value::Slot(slot, _) => format!("slot{}", slot.0),
        }
    }

    fn address(&self, address: Address) -> String {
        let mut text = self.value(address.base);
        if address.is_indexed() {
            text += &format!(" + {}*{}", self.value(address.index), address.mode.scale);
        }
        if address.mode.limit != 0 {
            text += &format!(" below {}", address.mode.limit);
        }
        match address.mode.offset {
            0 => format!("[{text}]"),
            offset @ 1.. => format!("[{text} + {offset}]"),
            offset => format!("[{text} - {}]", offset.unsigned_abs()),
        }
    }

    fn inst(&self, inst: &Inst, exits: &[Edge]) -> String {
        let types = self.unit.types();
        let mut operands = Vec::from_iter(match inst.kind {
            Kind::Enter(slot) | Kind::Leave(slot) => Some(format!("slot{}", slot.0)),
            Kind::New(_, ty) | Kind::Check(_, ty) => Some(types.spell(ty)),
            Kind::Call(callee) => Some(self.unit.function(callee).name.to_owned()),
            Kind::CallVirtual(class, slot) => Some(format!("{}, {slot}", types.spell(class))),
            Kind::Native(native) => Some(native.name().to_owned()),
            Kind::Raise(fault) => Some(format!("{fault:?}")),
            _ => None,
        });
        operands.extend(inst.addresses().map(|address| self.address(address)));
        let values = inst.args.iter().skip(2 * inst.addresses().count());
        operands.extend(values.map(|&value| self.value(value)));
        if let Kind::Distance(size)
        | Kind::Length(size)
        | Kind::Zero(_, size)
        | Kind::Copy(.., size) = inst.kind
        {
            operands.push(size.to_string());
        }
        if inst.kind.is_terminator() {
            operands.extend(exits.iter().map(|edge| {
                let args = list(edge.args.iter().map(|&value| self.value(value)));
                format!("b{}{}", edge.target.0, bracketed(args))
            }));
        }
        let mut text = list(inst.results.iter().map(|&reg| self.reg(reg)));
        if !text.is_empty() {
            text += " = ";
        }
        if let Kind::Branch(_) = inst.kind {
            text += "if ";
        }
        text += inst.kind.opcode().map_or("landing", |op| op.name());
        format!("{text} {}", operands.join(", "))
            .trim_end()
            .to_owned()
    }
}
