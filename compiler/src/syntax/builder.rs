//! Builds rowan's green tree from the bottom up.
//!
//! Rowan's own builder hashes whole subtrees to share them, which is slow and recurses.
//! This one shares tokens only, and knows the tree's height.

use rowan::{GreenNode, GreenToken, NodeOrToken};
use rustc_hash::FxHashMap;

use super::SyntaxKind;
use super::tree::{Replacement, Tree, token_address};
use crate::source::FileId;

pub(super) struct Builder<'a, K> {
    /// Finished elements that have no parent yet, each with its height.
    orphans: Vec<(NodeOrToken<GreenNode, GreenToken>, u32)>,
    /// The first token of each kind. Most kinds have one spelling, so this saves the hashing.
    first: Vec<Option<GreenToken>>,
    written: FxHashMap<(K, &'a str), GreenToken>,
    replaced: FxHashMap<(K, &'a str, u32), GreenToken>,
}

impl<'a, K: SyntaxKind> Builder<'a, K> {
    pub fn new() -> Self {
        Builder {
            orphans: Vec::new(),
            first: Vec::new(),
            written: FxHashMap::default(),
            replaced: FxHashMap::default(),
        }
    }

    pub fn position(&self) -> usize {
        self.orphans.len()
    }

    pub fn token(&mut self, kind: K, text: &'a str) {
        let raw = kind.to_raw();
        if self.first.len() <= raw as usize {
            self.first.resize(raw as usize + 1, None);
        }
        let token = match &mut self.first[raw as usize] {
            Some(token) if token.text().bytes().eq(text.bytes()) => token.clone(),
            first => {
                let token = self
                    .written
                    .entry((kind, text))
                    .or_insert_with(|| GreenToken::new(rowan::SyntaxKind(raw), text));
                first.get_or_insert_with(|| token.clone());
                token.clone()
            }
        };
        self.orphans.push((NodeOrToken::Token(token), 0));
    }

    /// Adds a zero-width token that stands for `text`, from a macro whose name is `width` long.
    pub fn replacement(&mut self, kind: K, text: &'a str, width: u32) {
        let empty = || GreenToken::new(rowan::SyntaxKind(kind.to_raw()), "");
        let token = self
            .replaced
            .entry((kind, text, width))
            .or_insert_with(empty)
            .clone();
        self.orphans.push((NodeOrToken::Token(token), 0));
    }

    /// Wraps everything since `position` in a node, and gives the node's height.
    pub fn node(&mut self, kind: K, position: usize) -> u32 {
        let height = 1 + self.orphans[position..]
            .iter()
            .map(|(_, height)| *height)
            .max()
            .unwrap_or(0);
        let node = self.wrap(kind, position);
        self.orphans.push((NodeOrToken::Node(node), height));
        height
    }

    fn wrap(&mut self, kind: K, position: usize) -> GreenNode {
        GreenNode::new(
            rowan::SyntaxKind(kind.to_raw()),
            self.orphans.drain(position..).map(|(element, _)| element),
        )
    }

    pub fn finish(mut self, root: K, file: FileId) -> Tree<K> {
        let replacements = self
            .replaced
            .iter()
            .map(|(&(_, text, width), token)| {
                (
                    token_address(token),
                    Replacement {
                        text: text.into(),
                        width,
                    },
                )
            })
            .collect();
        Tree::new(file, self.wrap(root, 0), replacements)
    }
}
