//! The loops of a function, and how they nest.

use super::{BlockId, Cfg, Function, Nesting};

/// An index into [`Loops::all`].
pub(in crate::backend) type LoopId = usize;

pub(in crate::backend) struct Loop {
    pub header: BlockId,
    pub parent: Option<LoopId>,
    /// 1 for an outermost loop.
    pub depth: u32,
    pub is_innermost: bool,
}

#[derive(Default)]
pub(in crate::backend) struct Loops {
    /// Each comes before those inside it.
    pub all: Vec<Loop>,
    innermost: Vec<Option<u32>>,
    nesting: Nesting,
}

impl Loops {
    pub fn new(function: &Function, cfg: &Cfg) -> Loops {
        if !cfg.has_loops {
            return Loops::default();
        }
        let headers = (cfg.order.iter()).filter(|&&block| cfg.is_loop_header(block));
        let mut all: Vec<_> = headers
            .map(|&header| Loop {
                header,
                parent: None,
                depth: 1,
                is_innermost: true,
            })
            .collect();
        let mut innermost = vec![None; function.blocks.len()];
        // For each loop, one around it that is further out the more often it is asked for.
        let mut outer: Vec<LoopId> = (0..all.len()).collect();
        let mut pending = Vec::new();
        for id in (0..all.len()).rev() {
            let header = all[id].header;
            innermost[header.index()] = Some(id as u32);
            let sources = |block| cfg.preds(block).iter().map(|pred| pred.block);
            pending.extend(sources(header).filter(|&from| cfg.is_back_edge(from, header)));
            while let Some(block) = pending.pop() {
                let Some(inner) = innermost[block.index()] else {
                    innermost[block.index()] = Some(id as u32);
                    pending.extend(sources(block));
                    continue;
                };
                let mut top = inner as usize;
                while outer[top] != top {
                    top = std::mem::replace(&mut outer[top], id);
                }
                if top != id {
                    outer[top] = id;
                    all[top].parent = Some(id);
                    all[id].is_innermost = false;
                    pending.extend(sources(all[top].header));
                }
            }
        }
        for id in 0..all.len() {
            all[id].depth += all[id].parent.map_or(0, |parent| all[parent].depth);
        }
        let nesting = Nesting::new(all.len(), |id| all[id].parent);
        Loops {
            all,
            innermost,
            nesting,
        }
    }

    /// The innermost loop around the block.
    pub fn around(&self, block: BlockId) -> Option<LoopId> {
        Some((*self.innermost.get(block.index())?)? as usize)
    }

    pub fn depth(&self, block: BlockId) -> u32 {
        self.around(block).map_or(0, |id| self.all[id].depth)
    }

    pub fn contains(&self, id: LoopId, block: BlockId) -> bool {
        (self.around(block)).is_some_and(|inner| self.nesting.contains(id, inner))
    }

    /// Whether an edge leaves the innermost loop around its source.
    pub fn is_exit(&self, from: BlockId, to: BlockId) -> bool {
        self.around(from).is_some_and(|id| !self.contains(id, to))
    }
}
