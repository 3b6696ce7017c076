//! Variables, fields, elements and what pointers point to.

use super::{Global, Node, Oexpl};
use crate::checker::Name;
use crate::diagnostics::{Code, Diagnostic};
use crate::oexpl::kind::Kind;
use crate::tree::{Expr, ExprKind, Place, PlaceKind, TypeId, TypeKind};

impl<'a> Oexpl<'a, '_> {
    /// A place that holds one value.
    pub(super) fn place(&mut self, node: Node<'a>) -> Option<&'a Place<'a>> {
        let place = self.place_or_array(node)?;
        if matches!(self.types[place.ty].kind, TypeKind::Array { .. }) {
            let message = format!("this is a whole array, of type {}", self.show(place.ty));
            self.error(Code::WholeArray, place.span, message)
                .help("an array is used only with all its indices");
            return None;
        }
        Some(place)
    }

    /// A place that is assigned, read into or pointed to.
    pub(super) fn changed_place(&mut self, node: Node<'a>) -> Option<&'a Place<'a>> {
        let place = self.place(node)?;
        if node.kind() == Kind::SelfWord {
            self.error(Code::NotAssignable, node.span(), "`self` cannot be changed");
            return None;
        }
        Some(place)
    }

    fn place_or_array(&mut self, node: Node<'a>) -> Option<&'a Place<'a>> {
        let [first, second, third] = node.parts();
        match node.kind() {
            Kind::MemberExpr => {
                let object = self.place(first)?.read();
                self.field_place(object, Name::of(third), node.span())
            }
            Kind::IndexExpr => {
                let array = self.place_or_array(first);
                self.element(array, third, node)
            }
            Kind::TargetExpr => self.target_of(second, node),
            Kind::SelfWord if self.current().class.is_some() => self.object(node.span()).place(),
            Kind::SelfWord => {
                self.error(
                    Code::NeedsObject,
                    node.span(),
                    "`self` is outside any method",
                );
                None
            }
            _ => self.variable_named(Name::of(node)),
        }
    }

    #[inline(never)]
    fn element(
        &mut self,
        array: Option<&'a Place<'a>>,
        index: Node<'a>,
        whole: Node<'a>,
    ) -> Option<&'a Place<'a>> {
        let (index, array) = (self.make.boxed(self.value_as(index, TypeId::INT)), array?);
        let TypeKind::Array { element, .. } = self.types[array.ty].kind else {
            let message = format!(
                "only an array can be indexed, but this is {}",
                self.show(array.ty)
            );
            self.type_error(&[array.ty], Code::BadOperand, array.span, message);
            return None;
        };
        Some(
            self.make
                .place(PlaceKind::Element { array, index }, element, whole.span()),
        )
    }

    #[inline(never)]
    fn target_of(&mut self, pointer: Node<'a>, whole: Node<'a>) -> Option<&'a Place<'a>> {
        let pointer = self.place(pointer)?.read();
        let TypeKind::Pointer(target) = self.types[pointer.ty].kind else {
            self.bad_operands(whole.parts::<1>()[0], &[pointer.ty])
                .help("it needs a pointer");
            return None;
        };
        Some(self.make.deref(pointer, target, whole.span()))
    }

    /// Methods see no globals.
    pub(super) fn visible_global(&self, name: &str) -> Option<Global> {
        let (global, _) = self
            .own
            .globals
            .get(name)
            .filter(|_| self.current().class.is_none())?;
        Some(*global)
    }

    #[inline(never)]
    fn variable_named(&mut self, name: Name<'a>) -> Option<&'a Place<'a>> {
        if let Some(local) = self.local(name.text) {
            return Some(self.local_place(local, name.span));
        }
        match self.visible_global(name.text) {
            Some(Global::Variable(id)) => {
                return Some(self.make.place(
                    PlaceKind::Global(id),
                    self.own.variables[id.0 as usize].ty,
                    name.span,
                ));
            }
            Some(Global::Function(_)) => {
                let message = format!("`{}` is a function, not a variable", name.text);
                self.error(Code::UnknownName, name.span, message)
                    .help("a call needs `(` and `)`")
            }
            None => self.unknown_name(Code::UnknownName, name, "variable"),
        };
        None
    }

    pub(super) fn unknown_name(
        &mut self,
        code: Code,
        name: Name<'a>,
        what: &str,
    ) -> &mut Diagnostic {
        let (class, message) = (
            self.current().class,
            format!("there is no {what} `{}`", name.text),
        );
        if class.is_some_and(|class| {
            self.field(class, name.text).is_some() || !self.methods(class, name.text).is_empty()
        }) {
            return self.error(code, name.span, message).fix(
                "a member is reached through `self`",
                name.span.at_start(),
                "self.",
            );
        }
        if let Some(&(_, declared)) = self.own.globals.get(name.text) {
            let message = format!("a method cannot use the global `{}`", name.text);
            return self
                .error(code, name.span, message)
                .related(declared, "it is declared here")
                .help("pass what the method needs as an argument");
        }
        self.unknown(code, name, message, |this| {
            let globals = this.own.globals.keys().copied().filter(|_| class.is_none());
            this.local_names()
                .chain(globals)
                .chain(["null", "read", "write", "alloc", "free", "initialize"])
                .collect()
        })
    }

    #[inline(never)]
    pub(super) fn address(&mut self, node: Node<'a>) -> Expr<'a> {
        let ([operator, operand], span) = (node.parts(), node.span());
        let Some(place) = self.changed_place(operand) else {
            return Expr::error(span);
        };
        let ty = self.pointer_to(place.ty, operator.span());
        let pointer = Expr {
            kind: ExprKind::AddressOf {
                place,
                checked: true,
            },
            ty,
            span,
        };
        if !matches!(place.root().kind, PlaceKind::Deref(_)) {
            return pointer;
        }
        // A field of `null` is a fault here, and not where the pointer is used.
        let mut steps = Vec::new();
        let pointer = self.keep(pointer, &mut steps);
        steps.push(self.make.deref(pointer, place.ty, place.span).read());
        self.make.sequence(&steps, pointer)
    }
}
