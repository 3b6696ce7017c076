//! Loops over every handler on a small native stack. If one called the next instead of jumping to
//! it, the stack would overflow.
//!
//! The cells are made by hand, with operands that keep each form on its common path.

use epsilon_bytecode::{
    Class, Constant, Function, Global, Instruction, Module, Native, Op, Type, TypeKind,
};

use super::catalogue::{COUNT, FORMS, index_of};
use super::code::{Cell, Fields};
use super::dispatch::Status;
use super::form::{Form, Kind, Place, Source};
use super::translate::handlers::handler_for;
use super::{Frame, Machine};
use crate::{CapturingHost, Options, Program};

const STACK_BYTES: usize = 256 << 10;

/// Even the smallest native frame, of 16 bytes, overflows the stack twice over in this many turns.
const ENOUGH_TURNS: u64 = 2 * STACK_BYTES as u64 / 16;

const CELL: u32 = size_of::<Cell>() as u32;

/// The slots that the cells use. `ZERO` must stay 0: it is an index, and a NULL to delete.
const COUNTER: u32 = 0;
const ZERO: u32 = 8;
const ONE: u32 = 16;
const POINTER: u32 = 24;
const STRING: u32 = 32;
const FRAME_ADDRESS: u32 = 40;
const LOCAL_TAG: u32 = 48;
const RESULT: u32 = 56;
const CALLEE: u32 = 128;

/// Its one global has a class id, then a pointer to itself, then a zero, then room to write.
fn program() -> Program {
    let mut main = Function::default();
    (main.registers, main.code) = (64, vec![Instruction::new(Op::Return, &[], &[])]);
    main.locals = vec![epsilon_bytecode::Local {
        offset: 0,
        size: 32,
    }];
    let mut module = Module::default();
    module.functions = vec![main];
    module.constants = vec![Constant::String(vec![0])];
    module.globals = vec![Global {
        size: 64,
        data: vec![1],
    }];
    module.types = vec![Type {
        name: "T".into(),
        size: 8,
        kind: TypeKind::Record(Vec::new()),
        destructor: None,
    }];
    module.classes = vec![Class {
        ty: 0,
        parent: None,
        has_id: true,
        vtable: vec![0],
    }];
    Program::from_module(module).unwrap()
}

/// What the operands of one cell are made to be.
#[derive(Clone, Copy, Debug)]
enum Flavour {
    Zeros,
    ZeroAndOne,
    OneAndZero,
    Pointer,
    String,
}

const FLAVOURS: [Flavour; 5] = [
    Flavour::ZeroAndOne,
    Flavour::Zeros,
    Flavour::OneAndZero,
    Flavour::Pointer,
    Flavour::String,
];

impl Flavour {
    fn slots(self) -> (u32, u32) {
        match self {
            Flavour::Zeros => (ZERO, ZERO),
            Flavour::ZeroAndOne => (ZERO, ONE),
            Flavour::OneAndZero => (ONE, ZERO),
            Flavour::Pointer => (POINTER, ZERO),
            Flavour::String => (STRING, ZERO),
        }
    }
}

struct Bench<'a> {
    machine: Machine<'a>,
    slots: [u64; 8],
}

impl Bench<'_> {
    /// `exit` is the distance to the end of the loop's body, and `callee` that to a bare return.
    fn fields(&self, form: Form, flavour: Flavour, exit: u32, callee: u32) -> Fields {
        let (b, c) = flavour.slots();
        let mut fields = Fields {
            a: RESULT,
            b,
            c,
            d: 1,
            e: 0,
            f: 0,
        };
        if form.x == Source::Immediate || form.y == Source::Immediate {
            fields.set_immediate(
                self.slots[if form.x == Source::Immediate { b } else { c } as usize / 8],
            );
        }
        let local = Fields {
            b: LOCAL_TAG,
            c: 0,
            d: 1,
            e: FRAME_ADDRESS,
            ..fields
        };
        let call = Fields {
            b: callee,
            c: CALLEE,
            d: ZERO,
            e: ZERO,
            f: ZERO,
            ..fields
        };
        match form.kind {
            Kind::Load | Kind::Store | Kind::Point | Kind::CopyFrom | Kind::CopyTo | Kind::Zero => {
                let offset = match (form.kind, flavour) {
                    (Kind::Point, _) => 0,
                    (Kind::Load, Flavour::Pointer) => 8,
                    (Kind::Load, _) => 16,
                    _ => 24,
                };
                let (address, place) = (
                    self.slots[POINTER as usize / 8] as u32 + offset,
                    Fields {
                        c: ZERO,
                        f: 1,
                        ..fields
                    },
                );
                match form.place {
                    Place::FixedIndexed if form.kind == Kind::Point => Fields {
                        b: address,
                        e: (self.slots[3] >> 32) as u32,
                        ..place
                    },
                    Place::Fixed | Place::FixedIndexed => Fields {
                        b: address,
                        e: 0,
                        ..place
                    },
                    Place::Frame => Fields {
                        b: offset,
                        c: FRAME_ADDRESS,
                        ..place
                    },
                    Place::FrameIndexed => Fields {
                        b: offset,
                        e: FRAME_ADDRESS,
                        ..place
                    },
                    _ => Fields {
                        b: POINTER,
                        e: offset,
                        ..place
                    },
                }
                .with_width_for(form)
            }
            Kind::Jump | Kind::Branch => Fields { a: exit, ..fields },
            Kind::Switch => Fields {
                a: exit,
                c: 0,
                ..fields
            },
            Kind::DivideByConstant => Fields { c: 2, ..fields },
            Kind::Select => Fields {
                c: b,
                d: b,
                ..fields
            },
            Kind::Math => Fields {
                d: Native::Floor as u32,
                ..fields
            },
            Kind::Length | Kind::New => Fields {
                c: 1,
                d: 1,
                ..fields
            },
            Kind::Delete => Fields { b: ZERO, ..fields },
            Kind::Check | Kind::FindMethod => Fields {
                c: 0,
                d: 0,
                e: 0,
                ..fields
            },
            Kind::PointToLocal
            | Kind::Enter
            | Kind::Leave
            | Kind::EnterFrame
            | Kind::LeaveFrame => local,
            Kind::Call | Kind::CallFound => call,
            Kind::CallNative => Fields {
                b: Native::Rand as u32,
                ..call
            },
            Kind::ReturnMany => Fields {
                c: 1,
                d: 64,
                ..fields
            },
            Kind::Charge => Fields { a: 0, ..fields },
            _ => fields,
        }
    }

    /// Whether a loop around the handler ran all its turns without leaving the common path.
    fn completes(&mut self, sequence: &[u16], flavours: &[Flavour], turns: u64) -> bool {
        let forms: Vec<Form> = sequence
            .iter()
            .map(|&index| FORMS[usize::from(index)])
            .collect();
        // Cells 0 to 3 are the loop, which calls the body; 4 is a bare return; the body follows.
        let (bare_return, body) = (4u32, 5u32);
        let from = |at: u32, to: u32| to.wrapping_sub(at).wrapping_mul(CELL);
        let immediate = |mut fields: Fields, value: u64| {
            fields.set_immediate(value);
            fields
        };
        let returns = forms.last().is_some_and(|form| {
            matches!(
                form.kind,
                Kind::Return | Kind::ReturnNothing | Kind::ReturnMany
            )
        });
        let bare_return_address = self
            .machine
            .code
            .cells
            .as_ptr()
            .wrapping_add(bare_return as usize)
            .expose_provenance() as u64;
        let acc = match forms[0].kind {
            Kind::CallFound => bare_return_address,
            Kind::CopyTo => u64::from(self.slots[POINTER as usize / 8] as u32),
            _ if forms[0].x != Source::Acc && forms[0].y == Source::Acc => {
                self.slots[flavours[0].slots().1 as usize / 8]
            }
            _ => self.slots[flavours[0].slots().0 as usize / 8],
        };
        let zero = Fields::default();
        let mut cells = vec![
            (
                Form::of(Kind::Call),
                Fields {
                    a: RESULT,
                    b: from(0, body),
                    c: CALLEE,
                    ..zero
                },
            ),
            (
                Form::with_op(Kind::Binary, Op::SubI64).from(Source::Slot, Source::Immediate),
                immediate(
                    Fields {
                        a: COUNTER,
                        b: COUNTER,
                        ..zero
                    },
                    1,
                ),
            ),
            (
                Form::with_op(Kind::Branch, Op::JumpNe).from(Source::Slot, Source::Immediate),
                Fields {
                    a: from(2, 0),
                    b: COUNTER,
                    ..zero
                },
            ),
            (Form::of(Kind::Halt), zero),
            (Form::of(Kind::ReturnNothing), zero),
            (
                Form::with_op(Kind::Unary, Op::FloatF64),
                Fields {
                    a: RESULT,
                    b: flavours[0].slots().0,
                    ..zero
                },
            ),
            (
                Form::of(Kind::Unary).from(Source::Immediate, Source::Slot),
                immediate(Fields { a: RESULT, ..zero }, acc),
            ),
        ];
        let first = cells.len();
        let exit = (first + forms.len()) as u32;
        for (at, (&form, &flavour)) in (first as u32..).zip(forms.iter().zip(flavours)) {
            cells.push((
                form,
                self.fields(form, flavour, from(at, exit), from(at, bare_return)),
            ));
        }
        // What follows a return is never reached.
        cells.push((
            Form::of(if returns {
                Kind::Halt
            } else {
                Kind::ReturnNothing
            }),
            zero,
        ));

        let machine = &mut self.machine;
        for (at, &(form, fields)) in cells.iter().enumerate() {
            let single = [index_of(form).unwrap()];
            let handler = handler_for(if at == first { sequence } else { &single }).unwrap();
            machine.code.cells[at] = Cell { handler, fields };
        }
        machine.code.classes.methods[0] = bare_return_address;
        machine.registers.words[0] = turns;
        machine.registers.words[CALLEE as usize / 8..][..8].copy_from_slice(&self.slots);
        machine.runtime.memory.collect(std::iter::empty());
        machine.go_to(Frame { site: 0, base: 0 });
        loop {
            if machine.run_handlers() == Status::Ready {
                continue;
            }
            if !machine.runtime.memory.garbage_is_due() {
                return machine.frame().site == 3;
            }
            machine.runtime.memory.collect(std::iter::empty());
        }
    }
}

impl Fields {
    fn with_width_for(self, form: Form) -> Self {
        if matches!(form.kind, Kind::CopyFrom | Kind::CopyTo | Kind::Zero) {
            Fields { a: 8, ..self }
        } else {
            self
        }
    }
}

fn loop_over(sequences: Vec<Vec<u16>>, turns: u64) {
    let (program, options, mut host) = (program(), Options::default(), CapturingHost::new(""));
    let mut machine = program.start(&options, &mut host, false).unwrap();
    let (cell, origin) = (machine.code.cells[0], machine.code.origins[0]);
    machine.code.cells = vec![cell; 16];
    machine.code.origins = vec![origin; 16];
    let memory = &mut machine.runtime.memory;
    memory.extend_stack(32).unwrap();
    let pointer = memory.globals[0];
    for start in [pointer as u32, memory.stack.top] {
        memory
            .at_mut(start + 8, 8)
            .copy_from_slice(&pointer.to_le_bytes());
    }
    let slots = [
        0,
        0,
        1,
        pointer,
        memory.constants[0],
        memory.stack.top.into(),
        0,
        0,
    ];
    let mut bench = Bench { machine, slots };

    for sequence in sequences {
        let forms: Vec<Form> = sequence
            .iter()
            .map(|&index| FORMS[usize::from(index)])
            .collect();
        let choices = FLAVOURS.len().pow(sequence.len() as u32);
        let mut workable = (0..choices)
            .filter_map(|choice| {
                let flavours: Vec<Flavour> = (0..sequence.len())
                    .map(|at| FLAVOURS[choice / FLAVOURS.len().pow(at as u32) % FLAVOURS.len()])
                    .collect();
                bench.completes(&sequence, &flavours, 1).then_some(flavours)
            })
            .collect::<Vec<_>>()
            .into_iter();
        let first = workable
            .next()
            .unwrap_or_else(|| panic!("no operands keep {forms:?} on the common path"));
        assert!(bench.completes(&sequence, &first, turns), "{forms:?}");
        // Other operands take the other arm of a branch.
        let branches = forms.iter().any(|form| form.kind == Kind::Branch);
        for flavours in workable
            .filter(|flavours| {
                branches
                    && flavours
                        .iter()
                        .all(|flavour| !matches!(flavour, Flavour::String))
            })
            .take(8)
        {
            assert!(
                bench.completes(&sequence, &flavours, turns.min(ENOUGH_TURNS)),
                "{forms:?}"
            );
        }
    }
}

fn on_a_small_stack(sequences: Vec<Vec<u16>>, turns: u64) {
    // The loop driver cannot grow the stack, so there a few turns show that the cells work.
    let turns = if cfg!(tail_calls) { turns } else { 10 };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    thread
        .spawn(move || loop_over(sequences, turns))
        .unwrap()
        .join()
        .unwrap();
}

#[test]
fn every_handler_runs_a_million_times() {
    let always_returns = |form: Form| {
        matches!(
            form.kind,
            Kind::General | Kind::Pause | Kind::DestroyNext | Kind::Halt
        ) || (form.kind == Kind::Point
            && matches!(
                form.place,
                Place::Fixed | Place::Frame | Place::FrameIndexed
            ))
    };
    let dispatching = (0..COUNT as u16).filter(|&index| !always_returns(FORMS[usize::from(index)]));
    on_a_small_stack(dispatching.map(|index| vec![index]).collect(), 1_000_000);
}

#[test]
#[cfg(superinstructions)]
fn every_superinstruction_runs_more_often_than_the_stack_has_room_for() {
    on_a_small_stack(super::superinstructions::all().collect(), ENOUGH_TURNS);
}
