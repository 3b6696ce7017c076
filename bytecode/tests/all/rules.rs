//! The verifier refuses a module that breaks any one rule.

use epsilon_bytecode::Operand::{Import, Int, Label, Number};
use epsilon_bytecode::*;

use crate::sample::*;

#[track_caller]
fn refused(wanted: &str, change: impl FnOnce(&mut Module)) {
    let mut module = sample();
    change(&mut module);
    let error = module.verify().expect_err(wanted).to_string();
    assert!(error.contains(wanted), "{error:?} lacks {wanted:?}");
}

#[track_caller]
fn accepted(change: impl FnOnce(&mut Module)) {
    let mut module = sample();
    change(&mut module);
    assert_eq!(module.verify(), Ok(()));
}

#[track_caller]
fn bad_instruction(wanted: &str, instruction: Instruction) {
    let name = instruction.op.name();
    let wanted = format!("function `main`, instruction 3 (`{name}`): {wanted}");
    refused(&wanted, |m| m.functions[MAIN].code[3] = instruction);
}

fn ty(module: &mut Module, index: u32) -> &mut Type {
    &mut module.types[index as usize]
}

#[test]
fn operands_and_results_match_the_table() {
    bad_instruction(
        "the number of operands must be 2, not 1",
        set(0, Op::AddI32, &[r(0)]),
    );
    bad_instruction(
        "the number of operands must be 1, not 2",
        set(0, Op::Move, &[r(0), r(0)]),
    );
    bad_instruction(
        "the number of operands must be at least 2",
        op(Op::Switch, &[r(0)]),
    );
    bad_instruction(
        "the number of results must be 1, not 0",
        op(Op::Move, &[r(0)]),
    );
    bad_instruction(
        "the number of results must be 0, not 1",
        set(0, Op::Jump, &[Label(0)]),
    );
    bad_instruction(
        "operand 1 must be of the kind Value",
        set(0, Op::Move, &[Label(0)]),
    );
    bad_instruction(
        "operand 1 must be of the kind Address",
        set(0, Op::LoadU8, &[r(0)]),
    );
    bad_instruction(
        "operand 3 must be of the kind Labels",
        op(Op::Switch, &[r(0), Label(0), r(0)]),
    );
}

#[test]
fn operands_are_in_range() {
    let load = |address| set(0, Op::LoadU8, &[address]);
    for instruction in [
        set(3, Op::Move, &[Int(0)]),
        set(0, Op::Move, &[r(3)]),
        load(at(Base::Register(Register(3)))),
        load(indexed(Base::Local(0), 3, 1)),
    ] {
        bad_instruction("r3 is outside the function's 3 registers", instruction);
    }
    bad_instruction(
        "there is no constant 3",
        set(0, Op::Move, &[Operand::Constant(3)]),
    );
    bad_instruction("there is no constant 3", load(at(Base::Constant(3))));
    bad_instruction("constant 1 is not a string", load(at(Base::Constant(1))));
    bad_instruction("there is no global 1", load(at(Base::Global(1))));
    bad_instruction("there is no local 1", load(at(Base::Local(1))));
    bad_instruction("there is no local 1", op(Op::Enter, &[Operand::Local(1)]));
    bad_instruction("there is no instruction 7", op(Op::Jump, &[Label(7)]));
    bad_instruction(
        "there is no instruction 7",
        op(Op::Switch, &[r(0), Label(0), Label(7)]),
    );
    bad_instruction(
        "there is no function 3",
        op(Op::Call, &[Operand::Function(3)]),
    );
    bad_instruction("there is no import 2", op(Op::CallNative, &[Import(2)]));
    bad_instruction(
        "there is no type 7",
        set(0, Op::New, &[Operand::Type(7), Int(1)]),
    );
    bad_instruction(
        "there is no class 2",
        op(Op::Check, &[r(0), Operand::Class(2)]),
    );
    bad_instruction(
        "the scale of an index must be at least 1",
        load(indexed(Base::Local(0), 1, 0)),
    );
    let place = at(Base::Local(0));
    for instruction in [
        set(0, Op::Distance, &[r(0), r(0), Number(0)]),
        set(0, Op::Length, &[r(0), Number(0)]),
        op(Op::Copy, &[place, place, Number(0)]),
        op(Op::Zero, &[place, Number(0)]),
    ] {
        bad_instruction("the size must be at least 1", instruction);
    }
}

#[test]
fn calls_and_returns_have_the_right_arity() {
    let (method, class) = (Operand::Function(METHOD as u32), Operand::Class(0));
    let wrong_values = "the number of values for `method` must be 1";
    bad_instruction(wrong_values, set(0, Op::Call, &[method]));
    bad_instruction(wrong_values, set(0, Op::Call, &[method, r(0), r(0)]));
    bad_instruction(
        wrong_values,
        set(0, Op::CallVirtual, &[class, Number(0), r(0), r(0)]),
    );
    let wrong_results = "the number of results must be 1, not 0";
    bad_instruction(wrong_results, op(Op::Call, &[method, r(0)]));
    bad_instruction(
        wrong_results,
        op(Op::CallVirtual, &[class, Number(0), r(0)]),
    );
    bad_instruction(wrong_results, op(Op::CallNative, &[Import(1), r(0), r(0)]));
    bad_instruction(
        "it passes no object",
        set(0, Op::CallVirtual, &[class, Number(0)]),
    );
    bad_instruction(
        "there is no vtable slot 1",
        set(0, Op::CallVirtual, &[class, Number(1), r(0)]),
    );
    let print = op(Op::CallNative, &[Import(0), r(0), r(0)]);
    bad_instruction("the number of values for `print` must be 1, not 2", print);
    let printf = |values| {
        set(
            0,
            Op::CallNative,
            &[vec![Import(1)], vec![Int(0); values]].concat(),
        )
    };
    bad_instruction(
        "the number of values for `printf` must be at least 2",
        printf(1),
    );
    accepted(|m| m.functions[MAIN].code[3] = printf(MAX_REGISTERS as usize));
    bad_instruction("it passes more than", printf(MAX_REGISTERS as usize + 1));
    bad_instruction(
        "the number of values returned must be 1, not 0",
        op(Op::Return, &[]),
    );
    refused("the class has no class id", |m| {
        m.faults.clear();
        m.classes.pop();
        m.classes[0].has_id = false;
    });
}

#[test]
fn functions_are_whole_and_within_limits() {
    refused("function `drop`: it has no instructions", |m| {
        m.functions[DROP].code.clear()
    });
    refused("can run past its last", |m| {
        m.functions[DROP].code[0] = op(Op::Free, &[r(0)])
    });
    refused("more parameters than registers", |m| {
        m.functions[DROP].registers = 0
    });
    accepted(|m| m.functions[DROP].registers = MAX_REGISTERS);
    refused("more than 1048576 registers", |m| {
        m.functions[DROP].registers = MAX_REGISTERS + 1
    });
    let giving = |results| function("wide", [0, results, 0], vec![op(Op::Rethrow, &[])]);
    refused("more than 1048576 results", |m| {
        m.functions.push(giving(MAX_REGISTERS + 1))
    });
    accepted(|m| m.functions[MAIN].locals[0].offset = MAX_BYTES - 4);
    refused("its locals take more than", |m| {
        m.functions[MAIN].locals[0].offset = MAX_BYTES - 3
    });
    refused("its locals take more than", |m| {
        m.functions[MAIN].locals[0].offset = u32::MAX
    });
    refused("the entry point: there is no function 3", |m| m.entry = 3);
    refused("must take no value", |m| m.entry = DROP as u32);
    refused("give at most one", |m| m.functions[MAIN].results = 2);
}

#[test]
fn handlers_are_in_range() {
    let cleanup = |target| Action::Cleanup { target };
    for (wanted, entry) in [
        ("the range 0..8", handler(0, 8, cleanup(6))),
        ("the range 2..1", handler(2, 1, cleanup(6))),
        ("there is no instruction 7", handler(0, 1, cleanup(7))),
        (
            "there is no instruction 7",
            handler(0, 1, catch(None, None, 7)),
        ),
        ("there is no type 7", handler(0, 1, catch(Some(7), None, 6))),
        ("r3 is outside", handler(0, 1, catch(None, Some(3), 6))),
        (
            "there is no local 1",
            Handler {
                live: vec![0, 1],
                ..handler(0, 1, cleanup(6))
            },
        ),
    ] {
        let wanted = format!("function `main`, handler 1: {wanted}");
        refused(&wanted, |m| m.functions[MAIN].handlers[1] = entry);
    }
}

#[test]
fn globals_and_imports_are_sound() {
    refused("do not fit in its size", |m| m.globals[0].size = 1);
    accepted(|m| m.globals[0].size = MAX_BYTES);
    refused("global 1: the globals take more than", |m| {
        m.globals[0].size = MAX_BYTES - 7;
        m.globals.push(Global {
            size: 1,
            data: Vec::new(),
        });
    });
    refused("`print` is imported twice", |m| {
        m.imports.push(Native::Print)
    });
}

#[test]
fn types_are_consistent() {
    refused("type `Derived`: its size of 0 is not from 1", |m| {
        ty(m, DERIVED).size = 0
    });
    accepted(|m| ty(m, DERIVED).size = MAX_BYTES);
    refused("is not from 1 to", |m| ty(m, DERIVED).size = MAX_BYTES + 1);
    for kind in [
        TypeKind::Void,
        TypeKind::Boolean,
        TypeKind::Char,
        TypeKind::Integer,
        TypeKind::Float,
        TypeKind::String,
        TypeKind::Enum(Vec::new()),
        TypeKind::Table(INT),
        TypeKind::Array {
            element: INT,
            length: 9,
        },
        TypeKind::Array {
            element: INT,
            length: (1 << 30) + 10,
        },
    ] {
        refused("does not suit its kind", |m| ty(m, ARRAY).kind = kind);
    }
    for kind in [
        TypeKind::Pointer,
        TypeKind::Reference,
        TypeKind::Sequence,
        TypeKind::Table,
    ] {
        refused("there is no type 7", |m| ty(m, POINTER).kind = kind(7));
    }
    let record = |ty, offset| {
        TypeKind::Record(vec![Field {
            name: "f".to_owned(),
            ty,
            offset,
        }])
    };
    let circular = TypeKind::Array {
        element: ARRAY,
        length: 1,
    };
    refused("does not come before it", |m| ty(m, ARRAY).kind = circular);
    refused("does not come before it", |m| {
        ty(m, DERIVED).kind = record(DERIVED, 0)
    });
    accepted(|m| ty(m, DERIVED).kind = record(INT, 20));
    refused("the field `f` lies outside", |m| {
        ty(m, DERIVED).kind = record(INT, 21)
    });
    refused("the field `f` lies outside", |m| {
        ty(m, DERIVED).kind = record(INT, u32::MAX)
    });
    refused("there is no function 3", |m| {
        ty(m, INT).destructor = Some(3)
    });
    refused("its destructor must", |m| {
        ty(m, INT).destructor = Some(METHOD as u32)
    });
    refused("its destructor must", |m| m.functions[DROP].parameters = 0);
}

#[test]
fn classes_extend_their_parents() {
    refused("class 1: there is no type 7", |m| m.classes[1].ty = 7);
    refused("its type is not a record", |m| m.classes[1].ty = ARRAY);
    refused("another class has the same type", |m| {
        m.classes[1].ty = BASE
    });
    refused("its parent does not come before it", |m| {
        m.classes[1].parent = Some(1)
    });
    refused("must both have a class id", |m| m.classes[0].has_id = false);
    refused("must both have a class id", |m| m.classes[1].has_id = false);
    refused("too small to hold a class id", |m| ty(m, DERIVED).size = 3);
    refused("it is smaller than its parent", |m| {
        ty(m, DERIVED).size = 15
    });
    refused("its vtable is shorter", |m| m.classes[1].vtable.clear());
    refused("there is no function 3", |m| m.classes[1].vtable.push(3));
    refused("slot 0 does not take and give", |m| {
        m.classes[1].vtable[0] = DROP as u32
    });
    refused("slot 0 does not take and give", |m| {
        m.classes[1].vtable[0] = MAIN as u32
    });
}

#[test]
fn faults_have_room_for_their_message() {
    let message = |class, offset| Some(MessageField { class, offset });
    refused("the message field: there is no class 2", |m| {
        m.message = message(2, 8)
    });
    refused("it overlaps the class id", |m| m.message = message(0, 3));
    refused("it lies outside its class", |m| m.message = message(0, 9));
    refused("there is no class 2", |m| m.faults[0].class = Some(2));
    refused("the fault is listed twice", |m| {
        m.faults.push(m.faults[0].clone())
    });
    refused("does not have the message field", |m| {
        m.message = message(1, 16);
        m.faults[0].class = Some(0);
    });
}

#[test]
fn debug_data_fits_the_module() {
    #[track_caller]
    fn bad(wanted: &str, change: impl FnOnce(&mut DebugInfo)) {
        refused(wanted, |m| change(m.debug.as_mut().unwrap()));
    }
    bad("describes 0 globals", |d| d.globals.clear());
    bad("describes 2 functions", |d| d.functions.truncate(2));
    bad("describes 0 instructions", |d| {
        d.functions[MAIN].positions.clear()
    });
    bad("describes 0 locals", |d| d.functions[MAIN].locals.clear());
    bad("there is no type 7", |d| d.globals[0].ty = 7);
    bad("there is no type 7", |d| d.functions[MAIN].locals[0].ty = 7);
    bad("there is no type 7", |d| {
        d.functions[MAIN].variables[0].ty = 7
    });
    bad("the range 2..8", |d| d.functions[MAIN].variables[0].end = 8);
    for (wanted, location) in [
        ("r3 is outside", Location::Register(Register(3))),
        ("r3 is outside", Location::Indirect(Register(3))),
        ("there is no local 1", Location::Local(1)),
    ] {
        bad(wanted, |d| {
            d.functions[MAIN].variables[0].location = location
        });
    }
    let fine = Position {
        file: 0,
        start: 0,
        end: 2,
        inlined: None,
    };
    for (wanted, position) in [
        ("there is no source file 1", Position { file: 1, ..fine }),
        ("are not whole characters", Position { start: 1, ..fine }),
        ("are not whole characters", Position { start: 3, ..fine }),
        ("are not whole characters", Position { end: 13, ..fine }),
        (
            "inlined call 1",
            Position {
                inlined: Some(1),
                ..fine
            },
        ),
    ] {
        bad(wanted, |d| d.globals[0].declared = Some(position));
        bad(wanted, |d| d.functions[MAIN].declared = Some(position));
        bad(wanted, |d| d.functions[MAIN].positions[0] = Some(position));
        bad(wanted, |d| {
            d.functions[MAIN].locals[0].declared = Some(position)
        });
        bad(wanted, |d| d.functions[MAIN].inlined[0].call = position);
    }
    bad("inlined call 0", |d| {
        d.functions[MAIN].inlined[0].call.inlined = Some(0)
    });
}

#[test]
fn names_in_errors_cannot_control_a_terminal() {
    refused("function `\\u{1b}[2J`", |m| {
        m.functions[DROP].name = "\x1b[2J".to_owned();
        m.functions[DROP].code.clear();
    });
}
