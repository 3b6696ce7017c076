//! Flattens a syntax tree to its written tokens, each with what the tree says of its layout.

use crate::epsilon::kind::Kind::{self, *};
use crate::source::SourceMap;
use crate::syntax::Element;

pub(super) struct Piece<'a> {
    pub kind: Kind,
    pub parent: Kind,
    pub text: &'a str,
    /// The space that was written before it on its line.
    pub gap: &'a str,
    /// How many blocks are around it.
    pub level: usize,
    /// Whether it is in a line that opens a block.
    pub in_header: bool,
}

impl Piece<'_> {
    /// A comment that spans lines is a line ending to the parser, but not here.
    pub fn is_line_ending(&self) -> bool {
        matches!(self.kind, Newline | JoinedNewline) && !self.is_comment()
    }

    pub fn is_comment(&self) -> bool {
        self.text.starts_with("//") || self.text.starts_with("/*")
    }
}

pub(super) fn of<'a>(node: Element<Kind>, sources: &'a SourceMap) -> Vec<Piece<'a>> {
    let mut walk = Walk {
        sources,
        pieces: Vec::new(),
        gap: "",
    };
    if node.is_token() {
        walk.token(node, Error, 0, false);
    }
    walk.node(node, 0, false);
    walk.pieces
}

struct Walk<'a> {
    sources: &'a SourceMap,
    pieces: Vec<Piece<'a>>,
    gap: &'a str,
}

impl Walk<'_> {
    fn node(&mut self, node: Element<Kind>, level: usize, in_header: bool) {
        let parent = node.kind();
        let in_header = match parent {
            Branch | WhileStmt | ForStmt | SwitchStmt | FunctionDecl => true,
            Body => false,
            _ => in_header,
        };
        // What starts on the line of a `case` is laid out from that line.
        let mut is_inside = false;
        for child in node.children_with_trivia() {
            let kind = child.kind();
            let level = level + usize::from(is_inside && kind != Ending);
            is_inside |= kind == Newline && matches!(parent, Body | SwitchStmt | EnumDecl);
            if !child.is_token() {
                self.node(child, level, in_header);
            } else if !child.is_replacement() {
                self.token(child, parent, level, in_header);
            }
        }
    }

    fn token(&mut self, token: Element<Kind>, parent: Kind, level: usize, in_header: bool) {
        let (kind, text) = (token.kind(), self.sources.text(token.span()));
        if kind == Space {
            self.gap = text;
        } else {
            let gap = std::mem::take(&mut self.gap);
            self.pieces.push(Piece {
                kind,
                parent,
                text,
                gap,
                level,
                in_header,
            });
        }
    }
}
