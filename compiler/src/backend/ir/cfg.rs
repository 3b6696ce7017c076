//! The shape of a function's graph: order, predecessors and dominators.
//!
//! Structured source gives reducible graphs, and every pass keeps them so.

use super::{BlockId, ENTRY, Function, Lists, Nesting};

const UNREACHED: u32 = u32::MAX;

/// An edge, as its target sees it.
#[derive(Clone, Copy, Debug)]
pub(in crate::backend) struct Pred {
    pub block: BlockId,
    /// Which of the block's exits it is. An exception edge comes after them all.
    pub exit: usize,
}

pub(in crate::backend) struct Cfg {
    /// The reachable blocks in reverse postorder, so only a loop's edges lead backwards.
    pub order: Vec<BlockId>,
    pub has_loops: bool,
    rank: Vec<u32>,
    preds: Lists<Pred>,
    /// These two go by rank.
    tree: Vec<Node>,
    dominance: Nesting,
}

/// A block in the dominator tree. Its numbers are ranks.
#[derive(Clone, Copy, Default)]
struct Node {
    dominator: u32,
    depth: u32,
    /// A higher ancestor, chosen so that any can be reached in logarithmically many steps.
    shortcut: u32,
}

impl Node {
    fn below(tree: &[Node], dominator: u32) -> Node {
        let parent = tree[dominator as usize];
        let far = tree[parent.shortcut as usize];
        let doubles = parent.depth - far.depth == far.depth - tree[far.shortcut as usize].depth;
        Node {
            dominator,
            depth: parent.depth + 1,
            shortcut: if doubles { far.shortcut } else { dominator },
        }
    }
}

fn common_dominator(tree: &[Node], a: u32, b: u32) -> u32 {
    let (mut earlier, mut later) = (a.min(b), a.max(b));
    while earlier != later {
        let node = tree[later as usize];
        let above = if node.shortcut >= earlier {
            node.shortcut
        } else {
            node.dominator
        };
        (earlier, later) = (earlier.min(above), earlier.max(above));
    }
    later
}

impl Function {
    /// The reachable blocks in reverse postorder. `visit` gives the successor to explore at each
    /// turn; one that is explored earlier comes later in the order.
    pub fn reverse_postorder(
        &self,
        visit: impl Fn(BlockId, usize) -> Option<BlockId>,
    ) -> Vec<BlockId> {
        let mut order = Vec::with_capacity(self.blocks.len());
        let mut seen = vec![false; self.blocks.len()];
        let mut path = smallvec::SmallVec::<[(BlockId, usize); 16]>::new();
        path.push((ENTRY, 0));
        while let Some((block, turn)) = path.last_mut() {
            *turn += 1;
            match visit(*block, *turn - 1) {
                Some(next) if !std::mem::replace(&mut seen[next.index()], true) => {
                    path.push((next, 0));
                }
                Some(_) => {}
                None => {
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// The edges into each block from the given ones, in their order.
    pub fn predecessors(&self, blocks: &[BlockId]) -> Lists<Pred> {
        let mut edges = Vec::with_capacity(2 * blocks.len());
        for &block in blocks {
            let successors = (0..).map_while(|exit| Some((exit, self.successor(block, exit)?)));
            edges.extend(successors.map(|(exit, target)| (target.0, Pred { block, exit })));
        }
        Lists::new(self.blocks.len(), &edges)
    }
}

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let order = function.reverse_postorder(|block, turn| function.successor(block, turn));
        let mut rank = vec![UNREACHED; function.blocks.len()];
        for (number, block) in (0..).zip(&order) {
            rank[block.index()] = number;
        }
        let preds = function.predecessors(&order);

        // In a reducible graph, one sweep over the forward edges finds every dominator.
        let mut has_loops = false;
        let mut tree = Vec::with_capacity(order.len());
        tree.push(Node::default());
        for (number, block) in (0..).zip(&order).skip(1) {
            let mut common = None;
            for pred in preds.of(block.0) {
                let mut from = rank[pred.block.index()];
                if from >= number {
                    has_loops = true;
                    continue;
                }
                if pred.exit == function[pred.block].exits.len() {
                    from = tree[from as usize].dominator;
                }
                common = Some(common.map_or(from, |other| common_dominator(&tree, from, other)));
            }
            tree.push(Node::below(&tree, common.unwrap_or(0)));
        }
        let parent = |node: usize| (node > 0).then(|| tree[node].dominator as usize);
        let dominance = Nesting::new(order.len(), parent);
        Cfg {
            order,
            has_loops,
            rank,
            preds,
            tree,
            dominance,
        }
    }

    pub fn reaches(&self, block: BlockId) -> bool {
        self.rank[block.index()] != UNREACHED
    }

    /// The block's place in [`Cfg::order`].
    pub fn rank(&self, block: BlockId) -> usize {
        self.rank[block.index()] as usize
    }

    pub fn preds(&self, block: BlockId) -> &[Pred] {
        self.preds.of(block.0)
    }

    pub fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.rank(from) >= self.rank(to)
    }

    pub fn is_loop_header(&self, block: BlockId) -> bool {
        let last = self.preds(block).last();
        last.is_some_and(|pred| self.is_back_edge(pred.block, block))
    }

    /// The nearest other block that dominates this one; for the entry, itself.
    pub fn dominator(&self, block: BlockId) -> BlockId {
        self.order[self.tree[self.rank(block)].dominator as usize]
    }

    /// Whether all of `first` has run whenever `second` is reached, or they are the same.
    pub fn dominates(&self, first: BlockId, second: BlockId) -> bool {
        self.dominance.contains(self.rank(first), self.rank(second))
    }

    /// The blocks in preorder of the dominator tree. Here too, only a loop's edges lead backwards.
    pub fn dominator_order(&self) -> Vec<BlockId> {
        let mut order = vec![ENTRY; self.order.len()];
        for (rank, &block) in self.order.iter().enumerate() {
            order[self.dominance.preorder(rank)] = block;
        }
        order
    }
}
