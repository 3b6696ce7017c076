//! Short ways to make expressions. Those with constant operands are folded as they are made.

use bumpalo::Bump;
use epsilon_bytecode::{Fault, Native, Op, arithmetic};

use super::{
    BinaryOp, Block, Callee, Expr, ExprKind, Place, PlaceKind, Relation, Stmt, StmtKind, TypeId,
    Types, conversion,
};
use crate::source::Span;

impl<'a> Expr<'a> {
    pub fn integer(value: i64, ty: TypeId, span: Span) -> Self {
        Expr {
            kind: ExprKind::Constant(value as u64),
            ty,
            span,
        }
    }

    /// What stands for an expression whose error has been reported.
    pub fn error(span: Span) -> Self {
        Expr::integer(0, TypeId::ERROR, span)
    }

    pub fn text(bytes: &'a [u8], span: Span) -> Self {
        Expr {
            kind: ExprKind::Text(bytes),
            ty: TypeId::STRING,
            span,
        }
    }

    /// A constant's bits, which for an integer are its value.
    pub fn constant(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Constant(bits) => Some(bits as i64),
            _ => None,
        }
    }

    /// The place that it reads.
    pub fn place(&self) -> Option<&'a Place<'a>> {
        match self.kind {
            ExprKind::Read(place) => Some(place),
            _ => None,
        }
    }
}

impl<'a> Place<'a> {
    pub fn read(&'a self) -> Expr<'a> {
        Expr {
            kind: ExprKind::Read(self),
            ty: self.ty,
            span: self.span,
        }
    }

    /// The variable, temporary or pointer's target that it is a part of.
    pub fn root(&self) -> &Self {
        let mut place = self;
        while let PlaceKind::Field { record: whole, .. } | PlaceKind::Element { array: whole, .. } =
            place.kind
        {
            place = whole;
        }
        place
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Builder<'a>(pub &'a Bump);

impl<'a> Builder<'a> {
    pub fn boxed<T>(self, value: T) -> &'a T {
        self.0.alloc(value)
    }

    pub fn slice<T: Copy>(self, values: &[T]) -> &'a [T] {
        self.0.alloc_slice_copy(values)
    }

    pub fn string(self, text: &str) -> &'a str {
        self.0.alloc_str(text)
    }

    pub fn place(self, kind: PlaceKind<'a>, ty: TypeId, span: Span) -> &'a Place<'a> {
        self.boxed(Place { kind, ty, span })
    }

    pub fn deref(self, pointer: Expr<'a>, ty: TypeId, span: Span) -> &'a Place<'a> {
        self.place(PlaceKind::Deref(self.boxed(pointer)), ty, span)
    }

    pub fn offset(
        self,
        pointer: Expr<'a>,
        index: Expr<'a>,
        ty: TypeId,
        span: Span,
    ) -> &'a Place<'a> {
        self.place(
            PlaceKind::Offset {
                pointer: self.boxed(pointer),
                index: self.boxed(index),
            },
            ty,
            span,
        )
    }

    pub fn field(
        self,
        record: &'a Place<'a>,
        offset: u32,
        ty: TypeId,
        span: Span,
    ) -> &'a Place<'a> {
        self.place(PlaceKind::Field { record, offset }, ty, span)
    }

    /// An assignment that has no value.
    pub fn store(self, place: &'a Place<'a>, value: Expr<'a>) -> Expr<'a> {
        Expr {
            ty: TypeId::VOID,
            ..self.assign(place, value)
        }
    }

    pub fn assign(self, place: &'a Place<'a>, value: Expr<'a>) -> Expr<'a> {
        let kind = ExprKind::Assign {
            place,
            value: self.boxed(value),
            destroys_old: false,
        };
        Expr {
            kind,
            ty: place.ty,
            span: place.span,
        }
    }

    pub fn initialise(self, place: &'a Place<'a>, value: Expr<'a>) -> Expr<'a> {
        Expr {
            kind: ExprKind::Initialise {
                place,
                value: self.boxed(value),
            },
            ty: TypeId::VOID,
            span: place.span,
        }
    }

    pub fn destroy(self, place: &'a Place<'a>) -> Expr<'a> {
        Expr {
            kind: ExprKind::Destroy(place),
            ty: TypeId::VOID,
            span: place.span,
        }
    }

    /// Evaluates `action` if a boolean holds. It has no value.
    pub fn when(self, condition: Expr<'a>, action: Expr<'a>) -> Expr<'a> {
        let then = self.sequence(&[action], Expr::integer(1, TypeId::BOOLEAN, action.span));
        let both = self.and(condition, then, action.span);
        Expr {
            kind: ExprKind::Sequence(self.slice(&[both])),
            ty: TypeId::VOID,
            span: action.span,
        }
    }

    pub fn evaluate(self, expr: Expr<'a>) -> Stmt<'a> {
        Stmt {
            kind: StmtKind::Evaluate(self.boxed(expr)),
            span: expr.span,
        }
    }

    pub fn block(self, statements: &[Stmt<'a>], end: Span) -> Block<'a> {
        Block {
            statements: self.slice(statements),
            end,
        }
    }

    /// A loop that tests its condition before each round.
    pub fn repeat(
        self,
        condition: Expr<'a>,
        body: Block<'a>,
        update: Option<Expr<'a>>,
    ) -> StmtKind<'a> {
        StmtKind::Loop {
            condition: self.boxed(condition),
            tests_first: true,
            body: self.boxed(body),
            update: update.map(|update| self.boxed(update)),
        }
    }

    /// Throws `fault` where a value of type `ty` is wanted.
    pub fn raise(self, fault: Fault, message: Expr<'a>, ty: TypeId) -> Expr<'a> {
        Expr {
            kind: ExprKind::Raise(fault, self.boxed(message)),
            ty,
            span: message.span,
        }
    }

    /// Faults with a message that ends in `number`.
    pub fn out_of_bounds(self, words: &'a str, number: Expr<'a>, span: Span) -> Expr<'a> {
        let parts = [Expr::text(words.as_bytes(), span), number];
        let message = self.native(Native::JoinInt, &parts, TypeId::STRING, span);
        self.raise(Fault::OutOfBounds, message, TypeId::VOID)
    }

    /// Faults if an array's size is negative, unless it cannot be. `size` is read twice.
    pub fn check_size(self, types: &Types, size: Expr<'a>, span: Span) -> Option<Expr<'a>> {
        size.constant().is_none_or(|size| size < 0).then(|| {
            self.when(
                self.compare_with_zero(types, Relation::Less, size),
                self.out_of_bounds("an array cannot have the length ", size, span),
            )
        })
    }

    /// A zeroed block on the collected heap, of one element or `count`, as a value of type `ty`.
    pub fn allocate(
        self,
        types: &Types,
        ty: TypeId,
        count: Option<Expr<'a>>,
        each: Option<Expr<'a>>,
        span: Span,
    ) -> Expr<'a> {
        let Some(element) = types.target(ty) else {
            return Expr::error(span);
        };
        let [count, each] = [count, each].map(|part| part.map(|part| self.boxed(part)));
        Expr {
            kind: ExprKind::New {
                element,
                count,
                each,
                managed: true,
            },
            ty,
            span,
        }
    }

    /// Marks an object as one of `class`, which must have a class id.
    pub fn set_class_id(self, object: &'a Place<'a>, class: TypeId) -> Expr<'a> {
        let (ty, span) = (TypeId::INT, object.span);
        let id = Expr {
            kind: ExprKind::ClassId(class),
            ty,
            span,
        };
        self.store(self.field(object, 0, ty, span), id)
    }

    /// A boolean as the string `true` or `false`.
    pub fn truth_as_text(self, value: Expr<'a>, span: Span) -> Expr<'a> {
        self.conditional(
            value,
            Expr::text(b"true", span),
            Expr::text(b"false", span),
            span,
        )
    }

    /// `steps`, and then `last`, whose value it has.
    pub fn sequence(self, steps: &[Expr<'a>], last: Expr<'a>) -> Expr<'a> {
        if steps.is_empty() {
            return last;
        }
        let all = self
            .0
            .alloc_slice_fill_with(steps.len() + 1, |index| *steps.get(index).unwrap_or(&last));
        Expr {
            kind: ExprKind::Sequence(all),
            ..last
        }
    }

    pub fn call(self, callee: Callee, arguments: &[Expr<'a>], ty: TypeId, span: Span) -> Expr<'a> {
        Expr {
            kind: ExprKind::Call {
                callee,
                arguments: self.slice(arguments),
            },
            ty,
            span,
        }
    }

    pub fn native(
        self,
        native: Native,
        arguments: &[Expr<'a>],
        ty: TypeId,
        span: Span,
    ) -> Expr<'a> {
        self.call(Callee::Native(native), arguments, ty, span)
    }

    /// Adds 1 to a number, computing in the type `wide`. Has the old value.
    pub fn increment(self, types: &Types, place: &'a Place<'a>, wide: TypeId) -> Expr<'a> {
        let (ty, span) = (place.ty, place.span);
        let current = self.convert(
            types,
            Expr {
                kind: ExprKind::Current,
                ty,
                span,
            },
            wide,
        );
        let one = self.convert(types, Expr::integer(1, TypeId::INT, span), wide);
        let sum = self.binary(types, BinaryOp::Add, current, one, span);
        let value = self.boxed(self.convert(types, sum, ty));
        Expr {
            kind: ExprKind::Update {
                place,
                value,
                gives_old: true,
            },
            ty,
            span,
        }
    }

    /// A step that starts a count in an `int`, and an expression that then gives 0, 1, 2 and so on.
    pub fn counter(self, types: &Types, place: &'a Place<'a>) -> (Expr<'a>, Expr<'a>) {
        let zero = Expr::integer(0, TypeId::INT, place.span);
        (
            self.store(place, zero),
            self.increment(types, place, TypeId::INT),
        )
    }

    /// The result has the left operand's type.
    pub fn binary(
        self,
        types: &Types,
        op: BinaryOp,
        left: Expr<'a>,
        right: Expr<'a>,
        span: Span,
    ) -> Expr<'a> {
        let fold = |(a, b): (i64, i64)| {
            arithmetic::binary(op.opcode(types.scalar(left.ty)?)?, a as u64, b as u64)
        };
        let kind = match left.constant().zip(right.constant()).and_then(fold) {
            Some(bits) => ExprKind::Constant(bits),
            None => ExprKind::Binary(op, self.boxed(left), self.boxed(right)),
        };
        Expr {
            kind,
            ty: left.ty,
            span,
        }
    }

    pub fn negate(self, types: &Types, operand: Expr<'a>, span: Span) -> Expr<'a> {
        let Some(bits) = operand.constant() else {
            return Expr {
                kind: ExprKind::Negate(self.boxed(operand)),
                ty: operand.ty,
                span,
            };
        };
        match arithmetic::unary(Op::NegF64, bits as u64)
            .filter(|_| matches!(operand.ty, TypeId::FLOAT | TypeId::DOUBLE))
        {
            Some(negated) => Expr {
                kind: ExprKind::Constant(negated),
                ty: operand.ty,
                span,
            },
            None => self.binary(
                types,
                BinaryOp::Subtract,
                Expr::integer(0, operand.ty, span),
                operand,
                span,
            ),
        }
    }

    pub fn compare(
        self,
        types: &Types,
        relation: Relation,
        left: Expr<'a>,
        right: Expr<'a>,
        span: Span,
    ) -> Expr<'a> {
        let fold = |(a, b): (i64, i64)| {
            let (op, swapped) = relation.opcode(types.scalar(left.ty)?);
            let (a, b) = if swapped { (b, a) } else { (a, b) };
            arithmetic::binary(op, a as u64, b as u64)
        };
        let kind = match left.constant().zip(right.constant()).and_then(fold) {
            Some(bits) => ExprKind::Constant(bits),
            None => ExprKind::Compare(relation, self.boxed(left), self.boxed(right)),
        };
        Expr {
            kind,
            ty: TypeId::BOOLEAN,
            span,
        }
    }

    /// Compares with the zero, or the null pointer, of the operand's own type.
    pub fn compare_with_zero(
        self,
        types: &Types,
        relation: Relation,
        operand: Expr<'a>,
    ) -> Expr<'a> {
        self.compare(
            types,
            relation,
            operand,
            Expr::integer(0, operand.ty, operand.span),
            operand.span,
        )
    }

    pub fn convert(self, types: &Types, operand: Expr<'a>, ty: TypeId) -> Expr<'a> {
        if operand.ty == ty {
            return operand;
        }
        let fold = |bits: i64| {
            conversion(types.scalar(operand.ty)?, types.scalar(ty)?)
                .iter()
                .try_fold(bits as u64, |bits, &(op, second)| match second {
                    Some(second) => arithmetic::binary(op, bits, i64::from(second) as u64),
                    None => arithmetic::unary(op, bits),
                })
        };
        let kind = match operand.constant().and_then(fold) {
            Some(bits) => ExprKind::Constant(bits),
            None => ExprKind::Convert(self.boxed(operand)),
        };
        Expr {
            kind,
            ty,
            span: operand.span,
        }
    }

    pub fn not(self, operand: Expr<'a>, span: Span) -> Expr<'a> {
        match operand.constant() {
            Some(value) => Expr::integer(i64::from(value == 0), TypeId::BOOLEAN, span),
            None => Expr {
                kind: ExprKind::Not(self.boxed(operand)),
                ty: TypeId::BOOLEAN,
                span,
            },
        }
    }

    pub fn and(self, left: Expr<'a>, right: Expr<'a>, span: Span) -> Expr<'a> {
        let kind = match left.constant() {
            Some(0) => left.kind,
            Some(_) if right.constant().is_some() => right.kind,
            _ => ExprKind::And(self.boxed(left), self.boxed(right)),
        };
        Expr {
            kind,
            ty: TypeId::BOOLEAN,
            span,
        }
    }

    pub fn or(self, left: Expr<'a>, right: Expr<'a>, span: Span) -> Expr<'a> {
        let kind = match left.constant() {
            Some(1) => left.kind,
            Some(_) if right.constant().is_some() => right.kind,
            _ => ExprKind::Or(self.boxed(left), self.boxed(right)),
        };
        Expr {
            kind,
            ty: TypeId::BOOLEAN,
            span,
        }
    }

    pub fn conditional(
        self,
        condition: Expr<'a>,
        then: Expr<'a>,
        otherwise: Expr<'a>,
        span: Span,
    ) -> Expr<'a> {
        let kind = match condition
            .constant()
            .map(|value| if value != 0 { then } else { otherwise })
        {
            Some(chosen) if chosen.constant().is_some() => chosen.kind,
            _ => ExprKind::Conditional {
                condition: self.boxed(condition),
                then: self.boxed(then),
                otherwise: self.boxed(otherwise),
            },
        };
        Expr {
            kind,
            ty: then.ty,
            span,
        }
    }
}
