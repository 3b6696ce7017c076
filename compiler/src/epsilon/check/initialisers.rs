//! The values that variables start with.

use super::{Checker, Node, items};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, TypeId};

type Parts<'a> = Vec<(u32, Expr<'a>)>;

impl<'a> Checker<'a> {
    /// The declarator's initialiser, or else the type's default unless that is zero bytes.
    pub(super) fn first_value(
        &mut self,
        ty: TypeId,
        declarator: Node<'a>,
        name: Span,
    ) -> Option<Expr<'a>> {
        match declarator.after(Kind::Assign) {
            Some(initialiser) => Some(self.initial_value(ty, initialiser)),
            None => self.default_value(ty, name),
        }
    }

    pub(super) fn initial_value(&mut self, ty: TypeId, node: Node<'a>) -> Expr<'a> {
        let span = node.span();
        let parts = match (node.kind(), self.array_of(ty)) {
            (Kind::List, Some((element, length))) => self.array_list(node, element, length),
            (Kind::List, None) if self.is_record(ty) && !self.is_class(ty) => {
                self.record_list(node, ty)
            }
            (Kind::List, None) => return self.misplaced_list(node, ty),
            (Kind::Text, Some((TypeId::CHAR, length))) => self.characters(node, length),
            (_, Some((element, _))) => {
                if !self.expression(node).is_error() {
                    let or_text = if element == TypeId::CHAR {
                        ", or a string literal"
                    } else {
                        ""
                    };
                    self.error(Code::BadInitialiser, span, format!("an array of type {} starts from a list in braces{or_text}", self.show(ty)))
                        .help("write it like `{1, 2, 3}`, with braces of their own around each row; to share elements, declare a pointer");
                }
                return Expr::error(span);
            }
            (_, None) => {
                let value = self.expression(node);
                return self.convert(value, ty);
            }
        };
        Expr {
            kind: ExprKind::Aggregate(self.make.slice(&parts)),
            ty,
            span,
        }
    }

    #[cold]
    fn misplaced_list(&mut self, list: Node<'a>, ty: TypeId) -> Expr<'a> {
        if ty == TypeId::ERROR {
            for item in items(list) {
                self.initial_value(ty, item);
            }
        } else {
            let name = self.types.spell(ty);
            let help = if self.is_class(ty) {
                format!("an object is made by its constructor: write `new {name}(arguments)`")
            } else {
                "remove the braces, or declare an array with `[]` after the name".to_owned()
            };
            self.error(
                Code::BadInitialiser,
                list.span(),
                format!("only an array or a record takes a list in braces, and this is `{name}`"),
            )
            .help(help);
        }
        Expr::error(list.span())
    }

    fn array_list(&mut self, list: Node<'a>, element: TypeId, length: u32) -> Parts<'a> {
        let size = self.types[element].size;
        let mut parts = Parts::new();
        for (item, index) in items(list).zip(0..) {
            if index == length {
                self.too_many(list, item, length as usize, "the array has room for");
                break;
            }
            let value = self.initial_value(element, item);
            parts.push((index * size, value));
            if value.ty == TypeId::ERROR && self.types.scalar(element).is_none() {
                // One missing pair of braces puts every later value in the wrong place.
                return parts;
            }
        }
        let given = parts.len() as u32;
        let rest = (given < length && self.traits(element).needs_construction)
            .then(|| self.types.array(element, length - given))
            .flatten();
        parts.extend(
            rest.and_then(|rest| self.default_value(rest, list.span()))
                .map(|rest| (given * size, rest)),
        );
        parts
    }

    fn record_list(&mut self, list: Node<'a>, ty: TypeId) -> Parts<'a> {
        self.lay_out(ty, list.span());
        let fields = self.records[&ty].fields.clone();
        let mut values = items(list);
        let mut parts = Parts::new();
        for (index, &field) in fields.iter().enumerate() {
            let Some((offset, field_type)) = self.types[ty]
                .fields
                .get(index)
                .map(|it| (it.offset, it.ty))
            else {
                break;
            };
            let value = match values.next() {
                Some(item) => Some(self.initial_value(field_type, item)),
                None => self.left_out_field(field, field_type, list.span()),
            };
            parts.extend(value.map(|value| (offset, value)));
            if value.is_some_and(|value| value.ty == TypeId::ERROR)
                && self.types.scalar(field_type).is_none()
            {
                return parts;
            }
        }
        if let Some(extra) = values.next() {
            self.too_many(
                list,
                extra,
                fields.len(),
                &format!("{} has fields for", self.show(ty)),
            );
        }
        parts
    }

    /// A field that a list leaves out starts as it would with no list.
    fn left_out_field(&mut self, field: usize, ty: TypeId, span: Span) -> Option<Expr<'a>> {
        let entity = self.entities[field];
        let Some(initialiser) = entity.node.after(Kind::Assign) else {
            return self.default_value(ty, span);
        };
        let value = self.field_constant(field, initialiser, span);
        if value.is_none() {
            self.error(
                Code::BadInitialiser,
                span,
                format!("this list needs a value for `{}`", entity.name.text()),
            )
            .related(
                initialiser.span(),
                "a list can leave out a field whose own value is a constant, but this is not one",
            );
        }
        value
    }

    #[cold]
    fn too_many(&mut self, list: Node<'a>, extra: Node<'a>, room: usize, holder: &str) {
        let count = items(list).count();
        self.error(
            Code::BadInitialiser,
            extra.span(),
            format!("this list has {count} values, but {holder} only {room}"),
        )
        .help("remove the extra values");
    }

    fn characters(&mut self, literal: Node<'a>, length: u32) -> Parts<'a> {
        let (text, span) = (self.text_of(literal), literal.span());
        if text.len() >= length as usize {
            let needed = text.len() + 1;
            self.error(Code::BadInitialiser, span, format!("this text needs {needed} elements, counting the zero that ends it, but the array has {length}"))
                .help("make the array larger, or leave its size out");
        }
        text.iter()
            .zip(0..)
            .map(|(&byte, offset)| (offset, Expr::integer(byte.into(), TypeId::CHAR, span)))
            .collect()
    }
}
