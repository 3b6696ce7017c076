//! The rule that a register is written before it is read, on every path.
//!
//! That is so if none is live at the function's start. Liveness is worked out for 64 registers at
//! a time, backwards from their reads, so memory stays linear and the work follows the live ranges.

use std::collections::BinaryHeap;

use super::flow::{Access, Graph, Node, START};
use super::{Place, Placed};
use crate::Function;

/// How many edges the analysis may follow in one module.
pub(super) const WORK_LIMIT: usize = 1 << 27;

/// A bound on instructions and handlers that keeps the graph's numbering and memory in range.
const MAX_INSTRUCTIONS: usize = 1 << 23;
const MAX_HANDLERS: usize = 1 << 18;

/// The most memory that one handler takes for one level of the graph's tree.
const BYTES_A_LEVEL: usize = 256;

/// What a node does with the current 64 registers, one bit each.
#[derive(Clone, Copy, Default)]
struct State {
    writes: u64,
    /// At the node's start.
    live: u64,
    is_queued: bool,
}

/// Keeps its buffers from one function to the next.
#[derive(Default)]
pub(super) struct Analysis {
    graph: Graph,
    liveness: Liveness,
}

#[derive(Default)]
struct Liveness {
    states: Vec<State>,
    /// The nodes whose state is not the default.
    touched: Vec<Node>,
    /// Nodes are visited in sweeps from the last to the first, which suits a backward problem.
    this_sweep: BinaryHeap<Node>,
    next_sweep: BinaryHeap<Node>,
    work_left: usize,
}

fn bit(register: u32) -> u64 {
    1 << (register % 64)
}

impl Analysis {
    pub fn new(work_limit: usize) -> Self {
        let mut analysis = Self::default();
        analysis.liveness.work_left = work_limit;
        analysis
    }

    pub fn verify(&mut self, number: u32, function: &Function) -> Placed {
        let refuse = |problem| (Place::Function(number), problem);
        if function.code.len() > MAX_INSTRUCTIONS || function.handlers.len() > MAX_HANDLERS {
            return Err(refuse(format!(
                "it has more than {MAX_INSTRUCTIONS} instructions or {MAX_HANDLERS} handlers"
            )));
        }
        // Each handler may add two nodes and some edges for each level of the tree of throw sites.
        let levels = function.code.len().ilog2() as usize + 1;
        if !crate::host_has_room(function.handlers.len() * levels * BYTES_A_LEVEL) {
            return Err(refuse(
                "it has too many handlers to check in the memory that is allowed".to_owned(),
            ));
        }
        let Self { graph, liveness } = self;
        graph.build(function);
        graph.accesses.sort_by_key(|access| access.register / 64);
        liveness.states.resize(graph.len(), State::default());
        for accesses in graph
            .accesses
            .chunk_by(|a, b| a.register / 64 == b.register / 64)
        {
            let unwritten = liveness.at_start(graph, accesses).ok_or_else(|| {
                refuse(format!(
                    "it is too complex: verifying takes more than {WORK_LIMIT} steps"
                ))
            })?;
            if unwritten != 0 {
                let register = accesses[0].register / 64 * 64 + unwritten.trailing_zeros();
                let place = match first_unwritten_read(graph, register) {
                    Some(index) => Place::Instruction {
                        function: number,
                        index,
                    },
                    None => Place::Function(number),
                };
                return Err((
                    place,
                    format!("r{register} may be read before it is written"),
                ));
            }
        }
        Ok(())
    }
}

impl Liveness {
    fn touch(&mut self, node: Node) -> &mut State {
        let state = &mut self.states[node as usize];
        if state.writes | state.live == 0 {
            self.touched.push(node);
        }
        state
    }

    /// Makes registers live at the start of `node`, while the sweep is at `current`.
    fn make_live(&mut self, node: Node, registers: u64, current: Node) {
        let State { writes, live, .. } = self.states[node as usize];
        let added = registers & !writes & !live;
        if added == 0 {
            return;
        }
        let state = self.touch(node);
        state.live |= added;
        if !std::mem::replace(&mut state.is_queued, true) {
            if node < current {
                self.this_sweep.push(node);
            } else {
                self.next_sweep.push(node);
            }
        }
    }

    /// Which of the accessed registers are live at the start, or `None` past the work limit.
    fn at_start(&mut self, graph: &Graph, accesses: &[Access]) -> Option<u64> {
        for access in accesses {
            match access.reader {
                Some(_) => self.make_live(access.node, bit(access.register), Node::MAX),
                None => self.touch(access.node).writes |= bit(access.register),
            }
        }
        while !self.this_sweep.is_empty() {
            while let Some(node) = self.this_sweep.pop() {
                self.states[node as usize].is_queued = false;
                let live = self.states[node as usize].live;
                let predecessors = graph.predecessors(node);
                self.work_left = self.work_left.checked_sub(predecessors.len())?;
                predecessors.for_each(|from| self.make_live(from, live, node));
            }
            std::mem::swap(&mut self.this_sweep, &mut self.next_sweep);
        }
        let live = self.states[START as usize].live;
        for node in self.touched.drain(..) {
            self.states[node as usize] = State::default();
        }
        Some(live)
    }
}

/// The earliest instruction that reads `register` at the end of a path that does not write it.
fn first_unwritten_read(graph: &Graph, register: u32) -> Option<u32> {
    let accesses = || {
        graph
            .accesses
            .iter()
            .filter(|access| access.register == register)
    };
    let mut first_access = vec![None; graph.len()];
    for access in accesses() {
        first_access[access.node as usize].get_or_insert(access.reader);
    }
    // A search that fails has ruled out every node it saw, so no later one repeats them.
    let mut seen = vec![false; graph.len()];
    accesses().find_map(|access| {
        let reader = first_access[access.node as usize].flatten()?;
        let mut pending = vec![access.node];
        while let Some(node) = pending.pop() {
            if node == START {
                return Some(reader);
            }
            pending.extend(graph.predecessors(node).filter(|&from| {
                first_access[from as usize].is_none()
                    && !std::mem::replace(&mut seen[from as usize], true)
            }));
        }
        None
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Instruction, Op, Operand, Register};

    #[test]
    fn work_past_the_limit_is_refused() {
        let mut code = vec![Instruction::new(
            Op::Move,
            &[Register(0)],
            &[Operand::Int(1)],
        )];
        code.extend((2..100).map(|next| Instruction::new(Op::Jump, &[], &[Operand::Label(next)])));
        code.push(Instruction::new(
            Op::Exit,
            &[],
            &[Operand::Register(Register(0))],
        ));
        let function = Function {
            registers: 1,
            code,
            ..Function::default()
        };
        assert_eq!(Analysis::new(200).verify(0, &function), Ok(()));
        let (place, problem) = Analysis::new(50).verify(0, &function).unwrap_err();
        assert_eq!(place, Place::Function(0));
        assert!(problem.contains("too complex"), "{problem}");
    }
}
