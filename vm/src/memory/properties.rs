//! Random histories of allocating, freeing and collecting, checked against a plain model.

use epsilon_bytecode::{Fault, Module};
use proptest::prelude::*;
use proptest::sample::Index;

use super::{Access, Kind, Memory, State};
use crate::trap::{Trap, Trapped};

/// Small enough that many histories run out.
const LIMIT: u64 = 256 << 10;

#[derive(Clone, Debug)]
enum Action {
    New(Kind, u32),
    Free(Index),
    /// Drops the last pointer to a block.
    Forget(Index),
    /// Makes a string from any earlier one, which may share its bytes.
    Append(Index, u8),
    Collect,
}

fn action() -> impl Strategy<Value = Action> {
    let kind = prop_oneof![Just(Kind::Heap), Just(Kind::Managed)];
    let size = prop_oneof![0..40u32, 0..600u32, 0..40_000u32];
    prop_oneof![
        5 => (kind, size).prop_map(|(kind, size)| Action::New(kind, size)),
        3 => any::<Index>().prop_map(Action::Free),
        2 => any::<Index>().prop_map(Action::Forget),
        2 => any::<(Index, u8)>().prop_map(|(string, length)| Action::Append(string, length)),
        1 => Just(Action::Collect),
    ]
}

struct Block {
    pointer: u64,
    kind: Kind,
    /// `None` once it is freed.
    bytes: Option<Vec<u8>>,
}

struct Model {
    memory: Memory,
    blocks: Vec<Block>,
    strings: Vec<(u64, Vec<u8>)>,
    leaked: usize,
}

fn fault<T>(result: Trapped<T>) -> Option<Fault> {
    match *result.err()? {
        Trap::Fault(mistake) => Some(mistake.fault),
        Trap::Stop(stop) => panic!("{stop:?}"),
    }
}

impl Model {
    /// `filler` is below 128, so that no bytes look like a pointer.
    fn apply(&mut self, action: Action, filler: u8) -> Trapped<()> {
        let memory = &mut self.memory;
        match action {
            Action::New(kind, size) => {
                let pointer = memory.allocate(kind, State::Live, size.into())?;
                let bytes = memory.at_mut(pointer as u32, size);
                assert!(*bytes == vec![0; size as usize], "a new block is zeroed");
                bytes.fill(filler);
                let bytes = Some(bytes.to_vec());
                self.blocks.push(Block {
                    pointer,
                    kind,
                    bytes,
                });
            }
            Action::Free(_) | Action::Forget(_) if self.blocks.is_empty() => {}
            Action::Free(which) => {
                let block = which.get_mut(&mut self.blocks);
                let refused = Some(Fault::InvalidDelete);
                assert_eq!(fault(memory.free(block.pointer + 1)), refused);
                let expected = refused.filter(|_| block.bytes.take().is_none());
                assert_eq!(fault(memory.free(block.pointer)), expected);
            }
            Action::Forget(which) => {
                let block = self.blocks.swap_remove(which.index(self.blocks.len()));
                self.leaked += usize::from(block.kind == Kind::Heap && block.bytes.is_some());
            }
            Action::Append(which, length) => {
                let ((string, text), more) =
                    (which.get(&self.strings), vec![filler; length.into()]);
                let longer = (memory.append(*string, &more)?, [&text[..], &more].concat());
                self.strings.push(longer);
            }
            Action::Collect => {
                let pointers = self.blocks.iter().map(|block| block.pointer);
                memory.collect(pointers.chain(self.strings.iter().map(|string| string.0)));
            }
        }
        Ok(())
    }

    fn check(&self) {
        let memory = &self.memory;
        for block in &self.blocks {
            let reach = |offset, width| memory.check(block.pointer, offset, width, Access::Write);
            let Some(bytes) = &block.bytes else {
                assert_eq!(fault(reach(0, 0)), Some(Fault::Dangling));
                continue;
            };
            let size = bytes.len() as u32;
            assert!(memory.at(reach(0, size.into()).unwrap(), size) == bytes);
            for outside in [-1, size.into()] {
                assert_eq!(fault(reach(outside, 1)), Some(Fault::OutOfBounds));
            }
        }
        for (string, text) in &self.strings {
            assert_eq!(memory.string(*string).unwrap(), text);
        }
        assert!(memory.budget.peak() <= LIMIT);
    }
}

proptest! {
    #[test]
    fn blocks_keep_their_bytes_and_bounds_and_the_freed_stay_dead(
        history in prop::collection::vec(action(), 1..200)
    ) {
        let mut model = Model {
            memory: Memory::new(&Module::default(), LIMIT, false).unwrap(),
            blocks: Vec::new(),
            strings: vec![(0, Vec::new())],
            leaked: 0,
        };
        for (action, filler) in history.into_iter().zip((1..128).cycle()) {
            let refusal = fault(model.apply(action, filler));
            prop_assert!(matches!(refusal, None | Some(Fault::OutOfMemory)));
            model.check();
        }
        let unfreed = |block: &&Block| block.kind == Kind::Heap && block.bytes.is_some();
        let mut leaks = 0;
        model.memory.find_leaks(|_| leaks += 1);
        prop_assert_eq!(leaks, model.leaked + model.blocks.iter().filter(unfreed).count());
    }
}
