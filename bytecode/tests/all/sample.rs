//! A valid module with something in every table, and shorthands for building code.

use epsilon_bytecode::*;

pub const MAIN: usize = 0;
pub const METHOD: usize = 1;
pub const DROP: usize = 2;

pub const INT: u32 = 0;
pub const BASE: u32 = 2;
pub const DERIVED: u32 = 3;
pub const ARRAY: u32 = 4;
pub const POINTER: u32 = 5;

pub fn r(number: u32) -> Operand {
    Operand::Register(Register(number))
}

pub fn op(op: Op, operands: &[Operand]) -> Instruction {
    Instruction::new(op, &[], operands)
}

pub fn set(result: u32, op: Op, operands: &[Operand]) -> Instruction {
    Instruction::new(op, &[Register(result)], operands)
}

pub fn at(base: Base) -> Operand {
    Operand::Address(Address::at(base, 0))
}

pub fn indexed(base: Base, register: u32, scale: u32) -> Operand {
    let index = Some(Index {
        register: Register(register),
        scale,
        limit: None,
    });
    Operand::Address(Address {
        base,
        index,
        offset: 0,
    })
}

pub fn catch(ty: Option<u32>, register: Option<u32>, target: u32) -> Action {
    Action::Catch {
        ty,
        register: register.map(Register),
        target,
    }
}

pub fn handler(start: u32, end: u32, action: Action) -> Handler {
    Handler {
        start,
        end,
        action,
        live: Vec::new(),
    }
}

pub fn function(
    name: &str,
    [parameters, results, registers]: [u32; 3],
    code: Vec<Instruction>,
) -> Function {
    let mut function = Function::default();
    function.name = name.to_owned();
    (function.parameters, function.results, function.registers) = (parameters, results, registers);
    function.code = code;
    function
}

fn ty(name: &str, size: u32, kind: TypeKind) -> Type {
    Type {
        name: name.to_owned(),
        size,
        kind,
        destructor: None,
    }
}

/// A module whose only function has this code.
pub fn module_of(registers: u32, code: Vec<Instruction>, handlers: Vec<Handler>) -> Module {
    let mut module = Module::default();
    module.types.push(ty("int", 4, TypeKind::Integer));
    module
        .functions
        .push_mut(function("main", [0, 0, registers], code))
        .handlers = handlers;
    module
}

pub fn sample() -> Module {
    use Operand::{Class as ClassOf, Constant as Const, Import, Int, Label, Number};
    let code = vec![
        set(0, Op::New, &[Operand::Type(DERIVED), Int(1)]),
        set(1, Op::CallVirtual, &[ClassOf(0), Number(0), r(0)]),
        set(1, Op::LoadI32, &[indexed(Base::Global(0), 1, 12)]),
        op(Op::CallNative, &[Import(0), Const(0)]),
        op(Op::Switch, &[r(1), Label(5), Label(0), Label(6)]),
        op(Op::Raise, &[Operand::Fault(Fault::Argument), Int(0)]),
        op(Op::Return, &[Int(0)]),
    ];
    let mut module = module_of(3, code, vec![handler(0, 6, catch(Some(BASE), Some(2), 6))]);
    let main = &mut module.functions[MAIN];
    main.results = 1;
    main.locals.push(Local { offset: 0, size: 4 });
    main.handlers[0].live.push(0);
    main.handlers.push(handler(0, 7, Action::Terminate));
    module
        .functions
        .push(function("method", [1, 1, 1], vec![op(Op::Return, &[r(0)])]));
    module
        .functions
        .push(function("drop", [1, 0, 1], vec![op(Op::Return, &[])]));

    module.constants = vec![
        Constant::String(b"hi".to_vec()),
        Constant::Int(1 << 40),
        Constant::Float(2.5f64.to_bits()),
    ];
    module.globals.push(Global {
        size: 40,
        data: vec![1, 2],
    });
    module.imports = vec![Native::Print, Native::Printf];
    let message = Field {
        name: "message".to_owned(),
        ty: 1,
        offset: 8,
    };
    module.types.extend([
        ty("String", 8, TypeKind::String),
        Type {
            destructor: Some(DROP as u32),
            ..ty("Base", 16, TypeKind::Record(vec![message]))
        },
        ty("Derived", 24, TypeKind::Record(Vec::new())),
        ty(
            "int[10]",
            40,
            TypeKind::Array {
                element: INT,
                length: 10,
            },
        ),
        ty("suit #", 8, TypeKind::Pointer(6)),
        ty("suit", 4, TypeKind::Enum(vec![("Clubs".to_owned(), -1)])),
    ]);
    let base = Class {
        ty: BASE,
        parent: None,
        has_id: true,
        vtable: vec![METHOD as u32],
    };
    module.classes = vec![
        base.clone(),
        Class {
            ty: DERIVED,
            parent: Some(0),
            ..base
        },
    ];
    module.message = Some(MessageField {
        class: 0,
        offset: 8,
    });
    let name = Some("Oops".to_owned());
    module.faults.push(FaultBinding {
        fault: Fault::Argument,
        name,
        class: Some(1),
    });
    module.debug = Some(debug_info(&module));
    module
}

fn debug_info(module: &Module) -> DebugInfo {
    let position = |start, end, inlined| Position {
        file: 0,
        start,
        end,
        inlined,
    };
    let named = |ty| Named {
        name: "x".to_owned(),
        ty,
        declared: Some(position(0, 2, None)),
    };
    let mut debug = DebugInfo::default();
    debug.files.push(SourceFile {
        name: "a.eps".to_owned(),
        text: "é = 1\r\nf()\n".to_owned(),
    });
    debug.globals.push(named(ARRAY));
    for function in &module.functions {
        let info = debug.functions.push_mut(FunctionDebug::default());
        info.positions = vec![Some(position(3, 6, None)); function.code.len()];
    }
    let main = &mut debug.functions[MAIN];
    main.positions[1] = None;
    main.positions[3] = Some(position(0, 2, Some(0)));
    main.inlined.push(InlinedCall {
        callee: "f".to_owned(),
        call: position(8, 11, None),
    });
    main.locals.push(named(INT));
    let location = Location::Register(Register(1));
    main.variables.push(Variable {
        name: "n".to_owned(),
        ty: INT,
        start: 2,
        end: 7,
        location,
    });
    debug
}
