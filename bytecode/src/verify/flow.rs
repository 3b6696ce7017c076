//! A function's flow graph, exception edges included, in near-linear size.
//!
//! A node is a run of instructions, the entry to a handler, or a junction. Control leaves a node
//! only at its end. Along a straight run the written registers only grow, so just its first
//! throwing instruction matters: the run is cut before that one, and the first part is a *throw
//! site*.
//!
//! An edge from each site to each of its handlers could need their product. Instead the sites are
//! the leaves of a tree of junctions, and a handler takes edges from the few subtrees that make up
//! its range. One that stops the search leaves a copy of the tree without those subtrees for the
//! handlers after it.

use std::ops::Range;

use crate::{Action, Function, Register};

pub(super) type Node = u32;

/// The node, with no instructions, at which a call starts.
pub(super) const START: Node = 0;

/// A read or write of a register that is not a parameter.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub node: Node,
    pub register: u32,
    /// The instruction that reads; `None` for a write.
    pub reader: Option<u32>,
}

#[derive(Default)]
pub(super) struct Graph {
    /// Those of one node are in the order in which they happen.
    pub accesses: Vec<Access>,
    /// `(to, from)`, sorted.
    edges: Vec<(Node, Node)>,
    /// Where each node's incoming edges start, and where the last one's end.
    first_edge: Vec<usize>,
    /// For each node, its two halves if it is a junction.
    halves: Vec<[Option<Node>; 2]>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.halves.len()
    }

    pub fn predecessors(&self, node: Node) -> impl ExactSizeIterator<Item = Node> {
        let edges = self.first_edge[node as usize]..self.first_edge[node as usize + 1];
        self.edges[edges].iter().map(|&(_, from)| from)
    }

    /// Becomes the graph of a function whose operands and handlers are in range.
    pub fn build(&mut self, function: &Function) {
        self.accesses.clear();
        self.edges.clear();
        self.halves.clear();
        let mut runs = run_starts(function);
        let sites = self.add_code(function, &mut runs);
        self.add_handlers(function, &runs, &sites);

        self.edges.sort_unstable();
        self.edges.dedup();
        self.first_edge.clear();
        for (edge, &(to, _)) in self.edges.iter().enumerate() {
            self.first_edge.resize(to as usize + 1, edge);
        }
        self.first_edge.resize(self.len() + 1, self.edges.len());
    }

    fn add_node(&mut self, predecessors: impl IntoIterator<Item = Node>) -> Node {
        let node = self.len() as Node;
        self.halves.push([None; 2]);
        self.edges
            .extend(predecessors.into_iter().map(|from| (node, from)));
        node
    }

    fn add_access(
        &mut self,
        function: &Function,
        node: Node,
        register: Register,
        reader: Option<u32>,
    ) {
        if register.0 >= function.parameters {
            self.accesses.push(Access {
                node,
                register: register.0,
                reader,
            });
        }
    }

    /// Fills in the node of each run, and gives each throw site after its instruction's index.
    fn add_code(&mut self, function: &Function, runs: &mut [Option<Node>]) -> Vec<(u32, Node)> {
        let mut sites = Vec::new();
        let mut jumps = Vec::new();
        let mut node = self.add_node(None);
        let (mut falls_through, mut wants_site) = (true, false);
        for (index, instruction) in (0..).zip(&function.code) {
            if let Some(run) = &mut runs[index as usize] {
                node = self.add_node(falls_through.then_some(node));
                *run = node;
                wants_site = !function.handlers.is_empty();
            }
            if wants_site && instruction.op.can_throw() {
                sites.push((index, node));
                node = self.add_node([node]);
                wants_site = false;
            }
            for register in instruction.reads() {
                self.add_access(function, node, register, Some(index));
            }
            for &register in &instruction.results {
                self.add_access(function, node, register, None);
            }
            jumps.extend(instruction.labels().map(|target| (target, node)));
            falls_through = instruction.op.falls_through();
        }
        for (target, from) in jumps {
            self.edges
                .extend(runs[target as usize].map(|to| (to, from)));
        }
        sites
    }

    fn add_handlers(&mut self, function: &Function, runs: &[Option<Node>], sites: &[(u32, Node)]) {
        let mut tree = self.add_tree(sites);
        let mut sources = Vec::new();
        for handler in &function.handlers {
            let site = |index: u32| sites.partition_point(|&(at, _)| at < index);
            let covered = site(handler.start)..site(handler.end);
            let stops = handler.action.takes_everything();
            tree = self.select(tree, 0..sites.len(), &covered, stops, &mut sources);
            let node = self.add_node(sources.drain(..));
            if let Action::Catch {
                register: Some(register),
                ..
            } = handler.action
            {
                self.add_access(function, node, register, None);
            }
            if let Some(target) = handler.action.target() {
                self.edges
                    .extend(runs[target as usize].map(|to| (to, node)));
            }
        }
    }

    fn add_tree(&mut self, sites: &[(u32, Node)]) -> Option<Node> {
        if sites.len() <= 1 {
            return sites.first().map(|&(_, node)| node);
        }
        let (low, high) = sites.split_at(sites.len() / 2);
        let halves = [self.add_tree(low), self.add_tree(high)];
        self.add_junction(halves)
    }

    fn add_junction(&mut self, halves: [Option<Node>; 2]) -> Option<Node> {
        (halves != [None; 2]).then(|| {
            let node = self.add_node(halves.into_iter().flatten());
            self.halves[node as usize] = halves;
            node
        })
    }

    /// Collects the subtrees that lie in `covered`, of a tree that spans the sites `span`. Gives
    /// the tree for later handlers, which lacks them if `remove` is set.
    fn select(
        &mut self,
        tree: Option<Node>,
        span: Range<usize>,
        covered: &Range<usize>,
        remove: bool,
        found: &mut Vec<Node>,
    ) -> Option<Node> {
        let node = tree?;
        if covered.end <= span.start || span.end <= covered.start {
            return tree;
        }
        if covered.start <= span.start && span.end <= covered.end {
            found.push(node);
            return tree.filter(|_| !remove);
        }
        let middle = span.start + span.len() / 2;
        let [low, high] = self.halves[node as usize];
        let halves = [
            self.select(low, span.start..middle, covered, remove, found),
            self.select(high, middle..span.end, covered, remove, found),
        ];
        if halves == [low, high] {
            tree
        } else {
            self.add_junction(halves)
        }
    }
}

/// For each instruction, and for the end, a placeholder if a straight run starts there.
fn run_starts(function: &Function) -> Vec<Option<Node>> {
    let mut runs = vec![None; function.code.len() + 1];
    let mut mark = |index: u32| runs[index as usize] = Some(START);
    mark(0);
    for (next, instruction) in (1..).zip(&function.code) {
        for target in instruction.labels() {
            mark(target);
            mark(next);
        }
        if !instruction.op.falls_through() {
            mark(next);
        }
    }
    for handler in &function.handlers {
        mark(handler.start);
        mark(handler.end);
        handler.action.target().into_iter().for_each(&mut mark);
    }
    runs
}
