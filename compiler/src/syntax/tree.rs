//! A finished syntax tree, and a cursor over it that allocates nothing.

use std::marker::PhantomData;

use rowan::{GreenNode, GreenNodeData, GreenTokenData, NodeOrToken};
use rustc_hash::FxHashMap;

use super::SyntaxKind;
use crate::source::{FileId, Span};

/// What a zero-width token from a macro stands for.
pub(super) struct Replacement {
    pub text: Box<str>,
    /// The length of the macro's written name.
    pub width: u32,
}

/// Rowan has no room for a token's extra data, so a [`Replacement`] is found by this.
pub(super) fn token_address(token: &GreenTokenData) -> usize {
    std::ptr::from_ref(token).addr()
}

/// The lossless tree of one file: its tokens, in order, spell the file's text.
pub(crate) struct Tree<K> {
    file: FileId,
    green: GreenNode,
    replacements: FxHashMap<usize, Replacement>,
    kinds: PhantomData<K>,
}

impl<K> Drop for Tree<K> {
    /// Rowan frees a tree recursively, and the stack of whoever drops this may be small.
    fn drop(&mut self) {
        let green = std::mem::replace(&mut self.green, GreenNode::new(rowan::SyntaxKind(0), []));
        stacker::grow(crate::limits::STACK_BYTES / 4, || drop(green));
    }
}

impl<K: SyntaxKind> Tree<K> {
    pub(super) fn new(
        file: FileId,
        green: GreenNode,
        replacements: FxHashMap<usize, Replacement>,
    ) -> Self {
        Tree {
            file,
            green,
            replacements,
            kinds: PhantomData,
        }
    }

    pub fn root(&self) -> Element<'_, K> {
        let kind = K::from_raw(self.green.kind().0);
        Element {
            tree: self,
            green: NodeOrToken::Node(&self.green),
            start: 0,
            kind,
        }
    }

    /// Every token in order, trivia too.
    pub fn tokens(&self) -> impl Iterator<Item = Element<'_, K>> {
        self.descendants().filter(|element| element.is_token())
    }

    /// Every token and every node below the root, each node before its children.
    pub fn descendants(&self) -> impl Iterator<Item = Element<'_, K>> {
        let mut open = vec![self.root().children()];
        std::iter::from_fn(move || {
            loop {
                match open.last_mut()?.next_with_trivia() {
                    Some(token) if token.is_token() => return Some(token),
                    Some(node) => {
                        open.push(node.children());
                        return Some(node);
                    }
                    None => drop(open.pop()),
                }
            }
        })
    }
}

/// A node or a token, and where it is.
#[derive(Clone, Copy)]
pub(crate) struct Element<'t, K> {
    tree: &'t Tree<K>,
    green: NodeOrToken<&'t GreenNodeData, &'t GreenTokenData>,
    start: u32,
    kind: K,
}

impl<'t, K: SyntaxKind> Element<'t, K> {
    pub fn kind(self) -> K {
        self.kind
    }

    pub fn is_token(self) -> bool {
        self.green.as_token().is_some()
    }

    /// Whether it is a token from a macro.
    pub fn is_replacement(self) -> bool {
        self.green
            .as_token()
            .is_some_and(|token| self.replacement(token).is_some())
    }

    /// For a token from a macro, the span of the macro's name.
    pub fn span(self) -> Span {
        let width = match self.green {
            NodeOrToken::Node(node) => node.text_len().into(),
            NodeOrToken::Token(token) => self
                .replacement(token)
                .map_or(token.text_len().into(), |it| it.width),
        };
        Span {
            file: self.tree.file,
            start: self.start,
            end: self.start + width,
        }
    }

    /// A token's text, after macros. A node has none.
    pub fn text(self) -> &'t str {
        match self.green {
            NodeOrToken::Node(_) => "",
            NodeOrToken::Token(token) => {
                self.replacement(token).map_or(token.text(), |it| &it.text)
            }
        }
    }

    fn replacement(self, token: &GreenTokenData) -> Option<&'t Replacement> {
        if token.text().is_empty() {
            self.tree.replacements.get(&token_address(token))
        } else {
            None
        }
    }

    /// The children, without trivia.
    pub fn children(self) -> Children<'t, K> {
        Children {
            tree: self.tree,
            rest: self.green.into_node().map(GreenNodeData::children),
            start: self.start,
        }
    }

    pub fn children_with_trivia(self) -> impl Iterator<Item = Self> {
        let mut children = self.children();
        std::iter::from_fn(move || children.next_with_trivia())
    }

    pub fn child(self, kind: K) -> Option<Self> {
        self.children().find(|child| child.kind == kind)
    }

    pub fn children_of(self, kind: K) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.kind == kind)
    }

    pub fn has(self, kind: K) -> bool {
        self.child(kind).is_some()
    }

    /// The child that follows the first child of this kind.
    pub fn after(self, kind: K) -> Option<Self> {
        self.children()
            .skip_while(|child| child.kind != kind)
            .nth(1)
    }

    /// The first `N` children. Error elements stand in for missing ones.
    pub fn parts<const N: usize>(self) -> [Self; N] {
        let mut children = self.children();
        std::array::from_fn(|_| {
            children.next().unwrap_or(Element {
                kind: K::ERROR,
                ..self
            })
        })
    }
}

#[derive(Clone)]
pub(crate) struct Children<'t, K> {
    tree: &'t Tree<K>,
    rest: Option<rowan::Children<'t>>,
    start: u32,
}

impl<'t, K: SyntaxKind> Children<'t, K> {
    #[inline(always)]
    fn next_with_trivia(&mut self) -> Option<Element<'t, K>> {
        let green = self.rest.as_mut()?.next()?;
        let (raw, width) = match green {
            NodeOrToken::Node(node) => (node.kind(), node.text_len()),
            NodeOrToken::Token(token) => (token.kind(), token.text_len()),
        };
        let start = self.start;
        self.start += u32::from(width);
        Some(Element {
            tree: self.tree,
            green,
            start,
            kind: K::from_raw(raw.0),
        })
    }
}

impl<'t, K: SyntaxKind> Iterator for Children<'t, K> {
    type Item = Element<'t, K>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let child = self.next_with_trivia()?;
            if !child.kind.is_trivia() {
                return Some(child);
            }
        }
    }
}
