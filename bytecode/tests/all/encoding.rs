//! Files: round trips, sizes, and what happens to damaged ones.

use std::num::NonZeroU32;

use epsilon_bytecode::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::sample::*;

/// A file with a right checksum, whatever follows it.
fn sealed(rest: &[u8]) -> Vec<u8> {
    [&MAGIC, &crc32fast::hash(rest).to_le_bytes(), rest].concat()
}

#[test]
fn the_sample_is_valid_and_survives_a_round_trip() {
    assert_eq!(sample().verify(), Ok(()));
    assert_eq!(Module::decode(&sample().encode()), Ok(sample()));
}

#[test]
fn encodings_are_compact() {
    assert_eq!(Module::default().encode(), sealed(&[1]));
    assert_eq!(
        set(1, Op::AddI32, &[r(2), Operand::Int(-1)]).encode(0),
        [0x08, 1, 4, 5]
    );
    assert_eq!(
        op(Op::Jump, &[Operand::Label(99_997)]).encode(100_000),
        [0x48, 5]
    );
    assert_eq!(
        set(0, Op::LoadI32, &[at(Base::Local(1))]).encode(0),
        [0x61, 0, 6, 0]
    );
    assert_eq!(
        set(0, Op::LoadI32, &[indexed(Base::Global(0), 2, 4)]).encode(0),
        [0x61, 0, 1, 1, 18]
    );
    let mut module = Module::default();
    module.constants = vec![Constant::Float(2.5f64.to_bits()), Constant::Float(0)];
    assert_eq!(module.encode(), sealed(&[1, 1, 5, 2, 9, 0x04, 0x40, 1]));
}

#[test]
fn other_files_newer_files_and_damage_are_told_apart() {
    assert_eq!(Module::decode(b""), Err(DecodeError::NotBytecode));
    assert_eq!(
        Module::decode(b"function main()"),
        Err(DecodeError::NotBytecode)
    );
    assert_eq!(
        Module::decode(&sealed(&[2, 0xff])),
        Err(DecodeError::NewerVersion(2))
    );
    let bytes = sample().encode();
    for at in MAGIC.len()..bytes.len() {
        assert_eq!(Module::decode(&bytes[..at]), Err(DecodeError::Damaged));
        let mut changed = bytes.clone();
        changed[at] ^= 2;
        assert_eq!(Module::decode(&changed), Err(DecodeError::Damaged));
    }
}

#[test]
fn only_optional_sections_may_be_unknown() {
    let extended = [&sample().encode()[8..], &[0x90, 2, 7, 7]].concat();
    assert_eq!(Module::decode(&sealed(&extended)), Ok(sample()));
    for (rest, needed) in [
        (&[1, 0x7f, 0][..], "section 127"),
        (&[1, 5, 3, 1, 1, b'q'], "the native function `q`"),
        (&[1, 6, 9, 1, 0, 0, 0, 0, 0, 1, 0xff, 0], "opcode 0xff"),
    ] {
        assert_eq!(
            Module::decode(&sealed(rest)),
            Err(DecodeError::Unsupported(needed.to_owned()))
        );
    }
}

#[test]
fn malformed_files_are_refused() {
    for (rest, wanted) in [
        (&[0][..], "no version 0"),
        (&[0x81, 0], "shortest form"),
        (&[1, 1, 1, 0], "an empty section"),
        (&[1, 7, 1, 1, 7, 1, 1], "repeated or out of order"),
        (&[1, 7, 2, 1, 1], "longer than its contents"),
        (&[1, 7, 5, 0x80, 0x80, 0x80, 0x80, 0x10], "too large"),
        (
            &[1, 6, 5, 0xff, 0xff, 0xff, 0xff, 0x0f],
            "greater than the data left",
        ),
        (&[1, 1, 4, 1, 9, 0, 0x40], "shortest form"),
        (&[1, 3, 6, 1, 1, 0xff, 1, 0, 0], "not UTF-8"),
    ] {
        let error = Module::decode(&sealed(rest)).unwrap_err().to_string();
        assert!(
            error.contains("malformed") && error.contains(wanted),
            "{rest:?}: {error}"
        );
    }
}

#[test]
fn a_file_that_would_take_gigabytes_is_refused() {
    // One function that claims 2^24 one-byte instructions, in a section of 2^25 bytes.
    let mut rest = vec![
        1, 6, 0x80, 0x80, 0x80, 0x10, 1, 0, 0, 0, 0, 0, 0x80, 0x80, 0x80, 0x08,
    ];
    rest.resize(6 + (1 << 25), Op::Resume as u8);
    assert_eq!(Module::decode(&sealed(&rest)), Err(DecodeError::TooLarge));
}

fn numbers() -> impl Strategy<Value = u32> {
    prop_oneof![
        0..10u32,
        Just(u32::MAX),
        (any::<u32>(), 0..32).prop_map(|(n, shift)| n >> shift)
    ]
}

fn operands(kind: OperandKind) -> BoxedStrategy<Operand> {
    let signed =
        || (numbers(), any::<bool>()).prop_map(|(n, flip)| if flip { !n } else { n } as i32);
    let wrap = match kind {
        OperandKind::Value | OperandKind::Values => {
            let (int, constant) = (
                signed().prop_map(Operand::Int),
                numbers().prop_map(Operand::Constant),
            );
            return prop_oneof![numbers().prop_map(r), int, constant].boxed();
        }
        OperandKind::Address => {
            let index =
                (numbers(), numbers(), numbers()).prop_map(|(register, scale, limit)| Index {
                    register: Register(register),
                    scale,
                    limit: NonZeroU32::new(limit),
                });
            let parts = (0..4usize, numbers(), proptest::option::of(index), signed());
            let address = parts.prop_map(|(kind, n, index, offset)| {
                let bases = [
                    Base::Register(Register(n)),
                    Base::Global(n),
                    Base::Local(n),
                    Base::Constant(n),
                ];
                Operand::Address(Address {
                    base: bases[kind],
                    index,
                    offset,
                })
            });
            return address.boxed();
        }
        OperandKind::Fault => return select(Fault::ALL).prop_map(Operand::Fault).boxed(),
        OperandKind::Label | OperandKind::Labels => Operand::Label,
        OperandKind::Function => Operand::Function,
        OperandKind::Import => Operand::Import,
        OperandKind::Type => Operand::Type,
        OperandKind::Class => Operand::Class,
        OperandKind::Local => Operand::Local,
        _ => Operand::Number,
    };
    numbers().prop_map(wrap).boxed()
}

fn instructions() -> impl Strategy<Value = Instruction> {
    select(Op::ALL).prop_flat_map(|op| {
        let results = match op.results() {
            Results::None => 0..1,
            Results::One => 1..2,
            _ => 0..4,
        };
        let list =
            |&kind: &OperandKind| vec(operands(kind), if kind.is_list() { 0..6 } else { 1..2 });
        let lists: Vec<_> = op.operands().iter().map(list).collect();
        (vec(numbers().prop_map(Register), results), lists)
            .prop_map(move |(results, lists)| Instruction::new(op, &results, &lists.concat()))
    })
}

fn constants() -> impl Strategy<Value = Constant> {
    prop_oneof![
        (any::<i64>(), 0..64).prop_map(|(n, shift)| Constant::Int(n >> shift)),
        (any::<u64>(), 0..64).prop_map(|(bits, shift)| Constant::Float(bits << shift)),
        vec(any::<u8>(), 0..40).prop_map(Constant::String),
    ]
}

fn positions() -> impl Strategy<Value = Option<Position>> {
    let parts = (
        0..2u32,
        numbers(),
        numbers(),
        proptest::option::of(numbers()),
    );
    proptest::option::of(parts.prop_map(|(file, start, end, inlined)| Position {
        file,
        start,
        end,
        inlined,
    }))
}

proptest! {
    #[test]
    fn any_code_survives_a_round_trip(
        code in vec(instructions(), 0..30),
        constants in vec(constants(), 0..10),
        positions in vec(positions(), 0..30),
    ) {
        let mut module = sample();
        module.functions[MAIN].code = code;
        module.constants = constants;
        module.debug.as_mut().unwrap().functions[MAIN].positions = positions;
        prop_assert_eq!(Module::decode(&module.encode()), Ok(module));
    }
}

/// Past the checksum, a changed file is refused, or is the one encoding of what it decodes to.
#[test]
fn no_change_of_a_byte_upsets_the_reader_or_the_verifier() {
    let original = sample().encode().split_off(8);
    let (mut valid, mut invalid) = (0, 0);
    for at in 0..original.len() {
        let changes =
            (0..=u8::MAX).map(|byte| [&original[..at], &[byte], &original[at + 1..]].concat());
        for rest in changes.chain([original[..at].to_vec()]) {
            let file = sealed(&rest);
            let Ok(module) = Module::decode(&file) else {
                continue;
            };
            // An unknown optional section, made from the debug section, is dropped.
            if module.debug.is_some() {
                assert_eq!(module.encode(), file, "after a change at {at}");
            }
            *if module.verify().is_ok() {
                &mut valid
            } else {
                &mut invalid
            } += 1;
        }
    }
    assert!(
        valid > 1000 && invalid > 1000,
        "{valid} valid and {invalid} invalid"
    );
}
