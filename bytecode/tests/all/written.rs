//! The rule that a register is written before it is read.

use epsilon_bytecode::Operand::{Int, Label};
use epsilon_bytecode::*;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::sample::*;

fn write(register: u32) -> Instruction {
    set(register, Op::Move, &[Int(1)])
}

fn may_throw() -> Instruction {
    op(Op::Free, &[Int(0)])
}

fn exit(register: u32) -> Instruction {
    op(Op::Exit, &[r(register)])
}

/// The instruction that the verifier blames.
fn blamed(module: &Module) -> Option<u32> {
    let error = module.verify().err()?;
    assert!(
        error
            .problem()
            .ends_with("may be read before it is written"),
        "{error}"
    );
    match error.place() {
        Place::Instruction { index, .. } => Some(index),
        place => panic!("{place:?} is not an instruction"),
    }
}

#[test]
fn every_path_counts() {
    let check = |code| blamed(&module_of(1, code, Vec::new()));
    assert_eq!(check(vec![write(0), exit(0)]), None);
    assert_eq!(check(vec![set(0, Op::Move, &[r(0)]), exit(0)]), Some(0));
    let skip = op(Op::JumpEq, &[Int(0), Int(1), Label(3)]);
    assert_eq!(check(vec![skip, write(0), exit(0), exit(0)]), Some(3));
    assert_eq!(check(vec![op(Op::Return, &[]), exit(0)]), None);
}

#[test]
fn a_handler_sees_the_state_before_the_instruction_that_throws() {
    let check = |first, second, handlers| {
        blamed(&module_of(
            1,
            vec![first, second, op(Op::Return, &[]), exit(0)],
            handlers,
        ))
    };
    let cleanup = || handler(0, 2, Action::Cleanup { target: 3 });
    assert_eq!(check(write(0), may_throw(), vec![cleanup()]), None);
    assert_eq!(check(may_throw(), write(0), vec![cleanup()]), Some(3));
    let divide = set(0, Op::DivI32, &[Int(1), Int(0)]);
    assert_eq!(check(divide, write(0), vec![cleanup()]), Some(3));

    let after = |action| {
        check(
            may_throw(),
            write(0),
            vec![handler(0, 2, action), cleanup()],
        )
    };
    assert_eq!(after(catch(Some(INT), Some(0), 3)), Some(3));
    assert_eq!(after(catch(None, Some(0), 3)), None);
    assert_eq!(after(Action::Terminate), None);
}

/// The rule as it is stated: the instructions that some path reaches with a register that they
/// read still unwritten.
fn unwritten_reads(function: &Function, register: Register) -> Vec<u32> {
    let mut reached = vec![false; function.code.len()];
    let (mut pending, mut found) = (vec![0], Vec::new());
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut reached[index as usize], true) {
            continue;
        }
        let instruction = &function.code[index as usize];
        if instruction.reads().any(|read| read == register) {
            found.push(index);
        }
        let covering = function
            .handlers
            .iter()
            .filter(|h| (h.start..h.end).contains(&index));
        for handler in covering.filter(|_| instruction.op.can_throw()) {
            if !matches!(handler.action, Action::Catch { register: r, .. } if r == Some(register)) {
                pending.extend(handler.action.target());
            }
            if !matches!(handler.action, Action::Catch { ty: Some(_), .. }) {
                break;
            }
        }
        if !instruction.results.contains(&register) {
            pending.extend(instruction.labels());
            pending.extend(instruction.op.falls_through().then_some(index + 1));
        }
    }
    found
}

const LENGTH: u32 = 14;
const REGISTERS: [u32; 2] = [1, 65];

fn random_function() -> impl Strategy<Value = Module> {
    let register = || proptest::sample::select(&REGISTERS[..]);
    let instruction = prop_oneof![
        4 => register().prop_map(write),
        1 => (register(), register()).prop_map(|(d, a)| set(d, Op::Move, &[r(a)])),
        2 => register().prop_map(|d| set(d, Op::DivI32, &[Int(1), Int(1)])),
        3 => Just(may_throw()),
        1 => (0..=LENGTH).prop_map(|to| op(Op::JumpEq, &[Int(0), Int(0), Label(to)])),
        1 => (0..=LENGTH).prop_map(|to| op(Op::Jump, &[Label(to)])),
        1 => Just(op(Op::Resume, &[])),
    ];
    let ty = proptest::option::weighted(0.7, Just(INT));
    let action = prop_oneof![
        3 => (ty, proptest::option::of(register()), 0..=LENGTH).prop_map(|(ty, r, to)| catch(ty, r, to)),
        1 => (0..=LENGTH).prop_map(|target| Action::Cleanup { target }),
        1 => Just(Action::Terminate),
    ];
    let entry = (0..=LENGTH, 0..=LENGTH, action)
        .prop_map(|(a, b, action)| handler(a.min(b), a.max(b), action));
    (vec(instruction, LENGTH as usize), vec(entry, 0..6)).prop_map(|(mut code, handlers)| {
        code.push(exit(REGISTERS[0]));
        module_of(66, code, handlers)
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(5000))]

    #[test]
    fn the_verifier_agrees_with_a_search_of_all_paths(module in random_function()) {
        let wrong = REGISTERS.map(|r| unwritten_reads(&module.functions[0], Register(r))).concat();
        match blamed(&module) {
            None => prop_assert!(wrong.is_empty()),
            Some(index) => prop_assert!(wrong.contains(&index)),
        }
    }
}

/// 2,000 registers stay live through a loop of 100,000 instructions inside 5,000 nested
/// handlers. The work limit would refuse it if the analysis were quadratic in any of these.
#[test]
fn a_huge_function_is_within_the_work_limit() {
    const LIVE: u32 = 2000;
    let mut code: Vec<_> = (0..LIVE).map(write).collect();
    for step in 0..50_000 {
        let after = Label(code.len() as u32 + 2);
        code.extend([
            op(Op::JumpEq, &[r(step % LIVE), Int(0), after]),
            may_throw(),
        ]);
    }
    code.push(op(Op::JumpEq, &[r(0), Int(0), Label(LIVE)]));
    let end = code.len() as u32;
    code.extend((0..LIVE).map(|register| op(Op::Free, &[r(register)])));
    code.push(op(Op::Return, &[]));
    let nested = |depth: u32| {
        handler(
            LIVE + depth * 5,
            end - depth * 5,
            catch(Some(INT), None, end),
        )
    };
    let mut module = module_of(LIVE, code, (0..5000).rev().map(nested).collect());
    assert_eq!(blamed(&module), None);
    module.functions[0].code[LIVE as usize - 1] = write(0);
    assert_eq!(blamed(&module), Some(LIVE + 2 * (LIVE - 1)));
}
