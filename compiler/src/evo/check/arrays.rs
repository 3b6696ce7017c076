//! Making, indexing and joining arrays. An array is a pointer to a managed block of elements.

use epsilon_bytecode::Native;

use super::lookup::Sort;
use super::operand::Operand;
use super::types::{CHAR, INT, primitive};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::evo::kind::Kind;
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, ExprKind, TypeId};

impl<'a> Checker<'a, '_> {
    /// Adds the step that evaluates a value, and gives what then reads it.
    pub(super) fn keep(&mut self, steps: &mut Vec<Expr<'a>>, value: Expr<'a>) -> Expr<'a> {
        self.body.locals.keep(self.make, value, steps)
    }

    pub(super) fn new_array(
        &mut self,
        element: TypeId,
        count: Expr<'a>,
        each: Option<Expr<'a>>,
        span: Span,
    ) -> Expr<'a> {
        let ty = self.array_of(element, span);
        self.make.allocate(&self.types, ty, Some(count), each, span)
    }

    pub(super) fn length(&self, array: Expr<'a>, span: Span) -> Expr<'a> {
        Expr {
            kind: ExprKind::Length(self.make.boxed(array)),
            ty: INT,
            span,
        }
    }

    /// A fresh `char[]` with the characters of some UTF-8.
    pub(super) fn decode(&mut self, mut text: Expr<'a>) -> Expr<'a> {
        let (make, span, mut steps) = (self.make, text.span, Vec::new());
        let count = if let ExprKind::Text(bytes) = text.kind {
            let count = String::from_utf8_lossy(bytes).chars().count();
            Expr::integer(count as i64, INT, span)
        } else {
            text = self.keep(&mut steps, text);
            make.native(Native::StringCharCount, &[text], INT, span)
        };
        let array = self.new_array(CHAR, count, None, span);
        if count.constant() == Some(0) {
            return array;
        }
        let array = self.keep(&mut steps, array);
        steps.push(make.native(Native::StringDecode, &[text, array], TypeId::VOID, span));
        make.sequence(&steps, array)
    }

    /// An array literal.
    pub(super) fn list(&mut self, elements: &[Operand<'a>], ty: TypeId, span: Span) -> Expr<'a> {
        let (make, size) = (self.make, self.types[ty].size);
        let parts: Vec<_> = (elements.iter().zip(0..))
            .map(|(element, index)| (index * size, self.coerce(*element, ty)))
            .collect();
        let count = Expr::integer(parts.len() as i64, INT, span);
        let array = self.new_array(ty, count, None, span);
        let Some(whole) = (self.types.array(ty, parts.len() as u32)).filter(|_| !parts.is_empty())
        else {
            return array;
        };
        let contents = Expr {
            kind: ExprKind::Aggregate(make.slice(&parts)),
            ty: whole,
            span,
        };
        let mut steps = Vec::new();
        let array = self.keep(&mut steps, array);
        steps.push(make.initialise(make.deref(array, whole, span), contents));
        make.sequence(&steps, array)
    }

    /// `left + right`, for two arrays of these elements.
    pub(super) fn join(&mut self, halves: [Expr<'a>; 2], element: TypeId, span: Span) -> Expr<'a> {
        let (make, mut steps) = (self.make, Vec::new());
        let halves = halves.map(|half| self.keep(&mut steps, half));
        let lengths = halves.map(|half| self.keep(&mut steps, self.length(half, half.span)));
        let total = make.binary(&self.types, BinaryOp::Add, lengths[0], lengths[1], span);
        let joined = self.new_array(element, total, None, span);
        let joined = self.keep(&mut steps, joined);
        let middle = Expr {
            kind: ExprKind::AddressOf {
                place: make.offset(joined, lengths[0], element, span),
                checked: false,
            },
            ..joined
        };
        let size = Expr::integer(self.types[element].size.into(), INT, span);
        for ((to, from), length) in [joined, middle].into_iter().zip(halves).zip(lengths) {
            let bytes = make.binary(&self.types, BinaryOp::Multiply, length, size, span);
            steps.push(make.native(Native::Memmove, &[to, from, bytes], joined.ty, span));
        }
        make.sequence(&steps, joined)
    }

    /// A run of brackets: `array[i][j]`, or after a type, the sizes of a new array.
    pub(super) fn brackets(&mut self, node: Node<'a>) -> Expr<'a> {
        let (mut base, mut pairs) = (node, Vec::new());
        while base.kind() == Kind::IndexExpr {
            let [inner, _, index] = base.parts();
            pairs.push((
                Some(index).filter(|it| it.kind() != Kind::CloseBracket),
                base.span(),
            ));
            base = inner;
        }
        pairs.reverse();
        let path = (self.path(base))
            .filter(|&path| !self.exists(Sort::Variable, path) && self.is_type(path));
        if let Some(ty) = primitive(base.kind()).or_else(|| Some(self.named_type(path?))) {
            return self.sized_array(ty, &pairs, node.span());
        }
        let array = self.value(base);
        (pairs.into_iter()).fold(array, |array, (index, span)| self.index(array, index, span))
    }

    fn index(&mut self, array: Expr<'a>, index: Option<Node<'a>>, span: Span) -> Expr<'a> {
        let index = index.map(|index| self.value_of_type(index, INT));
        match (self.types.element_of(array.ty), index) {
            (Some(element), Some(index)) => {
                return self.make.offset(array, index, element, span).read();
            }
            _ if array.ty == TypeId::ERROR => {}
            (Some(_), None) => {
                self.error(Code::Expected, span, "these brackets hold no index")
                    .help("say which element you mean, as in `[0]`");
            }
            (None, _) => {
                let message = format!("{} has no elements", self.show(array.ty));
                self.error(Code::BadOperand, array.span, message)
                    .help("only an array can be indexed");
            }
        }
        Expr::error(span)
    }

    /// Each pair of brackets is a dimension, and the sizes are those of the outermost ones.
    fn sized_array(
        &mut self,
        base: TypeId,
        pairs: &[(Option<Node<'a>>, Span)],
        span: Span,
    ) -> Expr<'a> {
        let (mut steps, mut sizes, mut element) = (Vec::new(), Vec::new(), base);
        for (size, _) in pairs {
            if let Some(size) = *size {
                let size = self.value_of_type(size, INT);
                sizes.push(self.keep(&mut steps, size));
            } else {
                element = self.array_of(element, span);
            }
        }
        // Where there are no rows, no allocation would look at the later sizes.
        let later = sizes.iter().skip(1);
        steps.extend(later.filter_map(|&size| self.make.check_size(&self.types, size, span)));
        let mut array = None;
        for size in sizes.into_iter().rev() {
            let outer = self.new_array(element, size, array, span);
            (element, array) = (outer.ty, Some(outer));
        }
        let Some(array) = array else {
            self.error(Code::Expected, span, "a new array needs a size")
                .help("write it in the brackets, as in `int[10]`");
            return Expr::error(span);
        };
        self.make.sequence(&steps, array)
    }
}
