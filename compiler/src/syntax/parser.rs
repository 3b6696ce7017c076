//! What a recursive-descent parser stands on: lookahead, markers, and guards on depth.

use super::builder::Builder;
use super::{SyntaxKind, Token, Tokens, Tree};
use crate::limits;
use crate::source::Span;

/// A place at which nodes may start. Closing it again wraps the node made before.
#[derive(Clone, Copy)]
pub(crate) struct Marker(usize);

pub(crate) struct Parser<'a, K> {
    input: Tokens<'a, K>,
    /// The tokens that are not trivia, each as its kind and its index in the input.
    significant: Vec<(K, u32)>,
    position: usize,
    /// How many input tokens are in the tree.
    built: usize,
    /// How many bytes of the text are.
    covered: u32,
    builder: Builder<'a, K>,
    depth: u32,
    too_deep: Option<Span>,
    /// How many nodes were opened since the last token was taken.
    idle: u32,
}

impl<'a, K: SyntaxKind> Parser<'a, K> {
    pub fn new(input: Tokens<'a, K>) -> Self {
        let mut significant = Vec::with_capacity(input.tokens.len());
        significant.extend(
            input
                .tokens
                .iter()
                .map(|token| token.kind)
                .zip(0..)
                .filter(|(kind, _)| !kind.is_trivia()),
        );
        Parser {
            input,
            significant,
            position: 0,
            built: 0,
            covered: 0,
            builder: Builder::new(),
            depth: 0,
            too_deep: None,
            idle: 0,
        }
    }

    /// How many tokens, trivia aside, have been taken.
    pub fn position(&self) -> usize {
        self.position
    }

    pub fn kind_at(&self, position: usize) -> K {
        self.significant
            .get(position)
            .map_or(K::END, |(kind, _)| *kind)
    }

    fn token_at(&self, position: usize) -> Option<&'a Token<K>> {
        self.significant
            .get(position)
            .map(|(_, index)| &self.input.tokens[*index as usize])
    }

    pub fn span_at(&self, position: usize) -> Span {
        let end = self.input.text.len() as u32;
        self.token_at(position).map_or(
            Span {
                file: self.input.file,
                start: end,
                end,
            },
            |token| self.input.span_of(token),
        )
    }

    pub fn text_at(&self, position: usize) -> &'a str {
        self.token_at(position)
            .map_or("", |token| self.input.text_of(token))
    }

    pub fn peek(&self) -> K {
        self.nth(0)
    }

    pub fn nth(&self, ahead: usize) -> K {
        self.kind_at(self.position + ahead)
    }

    pub fn at(&self, kind: K) -> bool {
        self.peek() == kind
    }

    pub fn span(&self) -> Span {
        self.span_at(self.position)
    }

    pub fn text(&self) -> &'a str {
        self.text_at(self.position)
    }

    pub fn previous_span(&self) -> Span {
        self.span_at(self.position.saturating_sub(1))
    }

    pub fn bump(&mut self) {
        self.bump_as(self.peek());
    }

    /// Takes the next token, and gives it another kind in the tree.
    pub fn bump_as(&mut self, kind: K) {
        let Some(token) = self.token_at(self.position) else {
            return;
        };
        self.flush_trivia();
        self.build(kind, token);
        self.position += 1;
        self.idle = 0;
        // A node that ends in a macro's last token covers the macro's name.
        if token.replacement.is_some()
            && let Some(name) = self
                .input
                .tokens
                .get(self.built)
                .filter(|next| Some(next.kind) == K::REPLACED)
        {
            self.build(name.kind, name);
        }
    }

    /// From now on, reads the next token as being of another kind.
    pub fn reinterpret(&mut self, kind: K) {
        if let Some((next, _)) = self.significant.get_mut(self.position) {
            *next = kind;
        }
    }

    pub fn eat(&mut self, kind: K) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn build(&mut self, kind: K, token: &Token<K>) {
        self.space_up_to(token.start);
        let text = self.input.text_of(token);
        match token.replacement {
            None => {
                self.builder.token(kind, text);
                self.covered = token.end;
            }
            Some(_) => self
                .builder
                .replacement(kind, text, token.end - token.start),
        }
        self.built += 1;
    }

    fn space_up_to(&mut self, offset: u32) {
        if self.covered < offset {
            self.builder.token(
                K::SPACE,
                &self.input.text[self.covered as usize..offset as usize],
            );
            self.covered = offset;
        }
    }

    fn flush_trivia(&mut self) {
        let tokens = self.input.tokens;
        while let Some(token) = tokens
            .get(self.built)
            .filter(|token| token.kind.is_trivia())
        {
            self.build(token.kind, token);
        }
    }

    pub fn open(&mut self) -> Marker {
        // A mistake in a grammar's recovery must not become a hang that eats all memory.
        self.idle += 1;
        if self.idle > 10 * limits::TREE_HEIGHT {
            debug_assert!(false, "a rule loops without taking a token");
            self.give_up();
        }
        self.flush_trivia();
        if let Some(next) = self.input.tokens.get(self.built) {
            self.space_up_to(next.start);
        }
        Marker(self.builder.position())
    }

    pub fn close(&mut self, marker: Marker, kind: K) {
        if self.builder.node(kind, marker.0) > limits::TREE_HEIGHT {
            self.give_up();
        }
    }

    /// Leaves an empty error node where something is missing, so that its siblings keep their places.
    pub fn missing(&mut self) {
        self.builder.node(K::ERROR, self.builder.position());
    }

    /// Every rule that can reach itself goes through this and [`Self::ascend`].
    /// Past the limit the input seems to end, so that the rules return at once.
    pub fn descend(&mut self) {
        self.depth += 1;
        if self.depth > limits::NESTING {
            self.give_up();
        }
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    fn give_up(&mut self) {
        self.too_deep = self.too_deep.or(Some(self.span()));
        self.significant.truncate(self.position);
    }

    /// Where the parser gave up, if it did.
    pub fn too_deep(&self) -> Option<Span> {
        self.too_deep
    }

    pub fn finish(mut self, root: K) -> Tree<K> {
        let tokens = self.input.tokens;
        for token in &tokens[self.built..] {
            self.build(token.kind, token);
        }
        self.space_up_to(self.input.text.len() as u32);
        self.builder.finish(root, self.input.file)
    }
}
