//! Making, measuring and indexing arrays.
//!
//! The block of a `char[]` has one more byte than its length: a zero that can be read but not
//! changed. So reading needs no test of its own, and literals serve as they are.

use epsilon_bytecode::Native;

use super::{Dice, Node};
use crate::diagnostics::Code;
use crate::dice::kind::Kind;
use crate::source::Span;
use crate::tree::{BinaryOp, Expr, ExprKind, Place, PlaceKind, Relation, TypeId, TypeKind};

impl<'a> Dice<'a, '_> {
    pub(super) fn array_of(&mut self, element: TypeId) -> TypeId {
        match element {
            TypeId::ERROR => element,
            _ => self.types.handle(TypeKind::Sequence(element)),
        }
    }

    /// A fresh `char[]` with the bytes of one of the VM's strings.
    pub(super) fn chars_of(&mut self, string: Expr<'a>) -> Expr<'a> {
        let ty = self.array_of(TypeId::CHAR);
        self.make
            .native(Native::StringToChars, &[string], ty, string.span)
    }

    pub(super) fn length(&self, array: Expr<'a>, span: Span) -> Expr<'a> {
        let whole = Expr {
            kind: ExprKind::Length(self.make.boxed(array)),
            ty: TypeId::INT,
            span,
        };
        if self.types.element_of(array.ty) != Some(TypeId::CHAR) {
            return whole;
        }
        let one = Expr::integer(1, TypeId::INT, span);
        self.make
            .binary(&self.types, BinaryOp::Subtract, whole, one, span)
    }

    /// For an element of a `char[]`: adds steps that evaluate the array and the index, and gives
    /// the element with a check that it is not the terminator.
    pub(super) fn guard_terminator(
        &mut self,
        place: &'a Place<'a>,
        steps: &mut Vec<Expr<'a>>,
    ) -> Option<(&'a Place<'a>, Expr<'a>)> {
        let (PlaceKind::Offset { pointer, index }, TypeId::CHAR) = (place.kind, place.ty) else {
            return None;
        };
        let (make, span) = (self.make, place.span);
        let (array, index) = (self.keep(*pointer, steps), self.keep(*index, steps));
        let is_end = make.compare(
            &self.types,
            Relation::Equal,
            index,
            self.length(array, span),
            span,
        );
        let fault = self.make.out_of_bounds(
            "this writes just past the end of an array of length ",
            index,
            span,
        );
        Some((
            make.offset(array, index, place.ty, span),
            make.when(is_end, fault),
        ))
    }

    fn integer(&mut self, node: Node<'a>) -> Expr<'a> {
        let value = self.expression(node);
        self.exactly(value, TypeId::INT)
    }

    /// A run of `[…]`, which index an array, or after the name of a class make one.
    #[inline(never)]
    pub(super) fn indices(&mut self, node: Node<'a>) -> Expr<'a> {
        let (mut base, mut run) = (node, Vec::new());
        while base.kind() == Kind::IndexExpr {
            let [inner, _, index] = base.parts();
            run.push((index, base.span()));
            base = inner;
        }
        run.reverse();
        if let Some(&(class, _)) = self.records.get(base.text())
            && self.local(base.text()).is_none()
        {
            let sizes: Vec<_> = run.iter().map(|&(size, _)| self.integer(size)).collect();
            let element = self.reference(class);
            return self.new_array(element, &sizes, node.span());
        }
        let array = self.expression(base);
        run.into_iter().fold(array, |array, (index, span)| {
            self.element(array, index, span)
        })
    }

    #[inline(never)]
    fn element(&mut self, array: Expr<'a>, index: Node<'a>, span: Span) -> Expr<'a> {
        let index = self.integer(index);
        let Some(element) = self.types.element_of(array.ty) else {
            let message = format!(
                "only an array can be indexed, but this is {}",
                self.show(array.ty)
            );
            self.type_error(&[array.ty], Code::BadOperand, array.span, message);
            return Expr::error(span);
        };
        self.make.offset(array, index, element, span).read()
    }

    #[inline(never)]
    pub(super) fn new_array_expression(&mut self, node: Node<'a>) -> Expr<'a> {
        let element = node
            .child(Kind::Type)
            .map_or(TypeId::ERROR, |ty| self.value_type(ty));
        let sizes = node
            .children_of(Kind::Dimension)
            .map(|dimension| dimension.parts::<2>()[1]);
        let sizes: Vec<_> = sizes.map(|size| self.integer(size)).collect();
        self.new_array(element, &sizes, node.span())
    }

    /// An array of zeros, with separate rows. All sizes are evaluated before any row is made.
    pub(super) fn new_array(
        &mut self,
        element: TypeId,
        sizes: &[Expr<'a>],
        span: Span,
    ) -> Expr<'a> {
        let (make, mut steps) = (self.make, Vec::new());
        if self.with_dimensions(element, sizes.len(), span) == TypeId::ERROR {
            return Expr::error(span);
        }
        let sizes: Vec<_> = sizes
            .iter()
            .map(|&size| self.keep(size, &mut steps))
            .collect();
        steps.extend(
            sizes
                .iter()
                .filter_map(|&size| make.check_size(&self.types, size, span)),
        );
        let mut array: Option<Expr> = None;
        for &size in sizes.iter().rev() {
            let element = array.map_or(element, |row| row.ty);
            let (ty, mut count) = (
                self.array_of(element),
                make.convert(&self.types, size, TypeId::LONG),
            );
            if element == TypeId::CHAR {
                count = make.binary(
                    &self.types,
                    BinaryOp::Add,
                    count,
                    Expr::integer(1, TypeId::LONG, span),
                    span,
                );
            }
            array = Some(
                self.make
                    .allocate(&self.types, ty, Some(count), array, span),
            );
        }
        make.sequence(&steps, array.unwrap_or(Expr::error(span)))
    }

    /// It has the type `wanted` if its elements can.
    #[inline(never)]
    pub(super) fn array_literal(&mut self, node: Node<'a>, wanted: Option<TypeId>) -> Expr<'a> {
        let (make, span) = (self.make, node.span());
        let wanted = wanted.and_then(|array| self.types.element_of(array));
        let values: Vec<_> = node
            .children()
            .skip(1)
            .step_by(2)
            .map(|item| self.value_for(item, wanted))
            .collect();
        let fits_all = |&ty: &TypeId| {
            values
                .iter()
                .all(|value| self.steps_between(value.ty, ty).is_some())
        };
        let Some(element) = wanted
            .filter(fits_all)
            .or_else(|| self.shared_type(&values, span))
        else {
            return Expr::error(span);
        };
        let mut steps = Vec::new();
        let array = self.new_array(
            element,
            &[Expr::integer(values.len() as i64, TypeId::INT, span)],
            span,
        );
        let array = self.keep(array, &mut steps);
        for (value, index) in values.into_iter().zip(0..) {
            let place = make.offset(
                array,
                Expr::integer(index, TypeId::INT, span),
                element,
                value.span,
            );
            steps.push(make.store(
                place,
                Expr {
                    ty: element,
                    ..value
                },
            ));
        }
        make.sequence(&steps, array)
    }

    /// The type of one of the values that all the others fit.
    fn shared_type(&mut self, values: &[Expr<'a>], span: Span) -> Option<TypeId> {
        let wider = |ty, value: &Expr| match self.steps_between(ty, value.ty) {
            Some(_) if ty != TypeId::ERROR => value.ty,
            _ => ty,
        };
        let ty = values.iter().fold(values.first()?.ty, wider);
        if ty == self.null || ty == TypeId::VOID {
            let message = format!("an array cannot be made of {} alone", self.show(ty));
            self.error(Code::BadType, span, message);
            return None;
        }
        let Some(&misfit) = values
            .iter()
            .find(|value| self.steps_between(value.ty, ty).is_none())
        else {
            return Some(ty);
        };
        self.mismatch(misfit, ty)
            .help("the elements of an array share one type");
        None
    }
}
