//! Making objects and heap blocks: `new`, `delete`, and the choice of constructor.

use rustc_hash::FxHashSet;

use super::model::*;
use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::overloads::Choice;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, FunctionId, TypeId, TypeKind};

impl<'a> Checker<'a> {
    /// The written constructors that `class` has or inherits.
    pub(super) fn constructors(&mut self, class: TypeId) -> Overloads {
        let mut all: Overloads = self.records[&class].constructors.as_slice().into();
        let ancestors = self.types.ancestry(class).skip(1);
        let inherited: Vec<_> = ancestors
            .flat_map(|ancestor| self.records[&ancestor].constructors.iter().copied())
            .collect();
        if !inherited.is_empty() {
            let mut seen: FxHashSet<_> = all
                .iter()
                .map(|&id| self.signature(id).parameters)
                .collect();
            all.extend(inherited.into_iter().filter(|&id| {
                !self.is_copy_constructor(id) && seen.insert(self.signature(id).parameters)
            }));
        }
        all
    }

    /// The function that constructs a `class` by way of a constructor that it or an ancestor wrote.
    pub(super) fn constructor_in(
        &mut self,
        class: TypeId,
        written: FunctionId,
        cause: Span,
    ) -> FunctionId {
        if self.function(written).home.class == Some(class) {
            written
        } else {
            self.generated(class, Generated::InheritedConstructor(written), cause)
        }
    }

    pub(super) fn default_constructor(&mut self, class: TypeId, cause: Span) -> Option<FunctionId> {
        let all = self.constructors(class);
        if all.is_empty() {
            return Some(self.generated(class, Generated::DefaultConstructor, cause));
        }
        let written = all
            .into_iter()
            .find(|&id| self.signature(id).parameters.is_empty())?;
        Some(self.constructor_in(class, written, cause))
    }

    /// What a variable of type `ty` starts as, unless that is zero bytes.
    pub(super) fn default_value(&mut self, ty: TypeId, span: Span) -> Option<Expr<'a>> {
        if !self.traits(ty).needs_construction {
            return None;
        }
        let kind = match self.types[ty].kind {
            TypeKind::Array { element, .. } => {
                ExprKind::Repeat(self.make.boxed(self.default_value(element, span)?))
            }
            TypeKind::Table(_) => {
                return Some(
                    self.make
                        .native(epsilon_bytecode::Native::TableNew, &[], ty, span),
                );
            }
            _ => {
                let Some(function) = self.default_constructor(ty, span) else {
                    let name = self.types.spell(ty);
                    let message = format!("`{name}` has no constructor without parameters");
                    self.no_constructor(ty, span, message, format!("make each object with `new {name}(arguments)`, or add `constructor {name}()` to the class"));
                    return None;
                };
                ExprKind::Construct {
                    function,
                    arguments: &[],
                }
            }
        };
        Some(Expr { kind, ty, span })
    }

    /// The constructor that `arguments` select and the values to pass it, or `None` after an error.
    /// For a `parent(…)` call, an object of a subclass can be the original of a copy.
    pub(super) fn choose_constructor(
        &mut self,
        class: TypeId,
        arguments: &[Operand<'a>],
        name: Node<'a>,
        for_parent: bool,
    ) -> Option<(FunctionId, &'a [Expr<'a>])> {
        let span = name.span();
        let all = self.constructors(class);
        if all.is_empty() && arguments.is_empty() {
            return Some((
                self.generated(class, Generated::DefaultConstructor, span),
                &[],
            ));
        }
        let choice = self.choose(&all, arguments);
        // With no copy constructor of its own, a class still has the member-wise one.
        if let ([original], Choice::None) = (arguments, &choice)
            && self
                .types
                .distance(original.ty(), class)
                .is_some_and(|steps| steps == 0 || for_parent)
        {
            let original = *original;
            let place = self.materialise(original).expr.place()?;
            let pointer = if for_parent {
                self.address(place)
            } else {
                self.original(original, place)
            };
            return Some((
                self.copy_constructor(class, original.span()),
                self.make.slice(&[pointer]),
            ));
        }
        let Choice::One(written) = choice else {
            if !self.lacks_ancestor(class) {
                let name = self.types.spell(class);
                self.no_match(
                    choice,
                    &all,
                    arguments,
                    span,
                    &format!("the constructor of `{name}`"),
                );
            }
            return None;
        };
        let values = self.pass(written, None, arguments);
        Some((self.constructor_in(class, written, span), values))
    }

    pub(super) fn new_expression(&mut self, node: Node<'a>) -> Operand<'a> {
        let span = node.span();
        let [_, written, suffix, count] = node.parts();
        let element = self.written_type(written);
        let element = self.not_void(element, written.span());
        let count = (suffix.kind() == Kind::OpenBracket).then(|| {
            let count = self.expression(count);
            self.make
                .boxed(self.integer(count, "the number of elements"))
        });
        let arguments = if suffix.kind() == Kind::Arguments {
            self.arguments(suffix)
        } else {
            Default::default()
        };
        if element == TypeId::ERROR || !self.lay_out(element, span) {
            return Operand::error(span);
        }
        let each = match *arguments {
            [] if count.is_some()
                || !self.is_class(element)
                || !self.traits(element).needs_construction =>
            {
                self.default_value(element, span)
            }
            _ if self.is_class(element) => {
                let Some((function, arguments)) =
                    self.choose_constructor(element, &arguments, written, false)
                else {
                    return Operand::error(span);
                };
                Some(Expr {
                    kind: ExprKind::Construct {
                        function,
                        arguments,
                    },
                    ty: element,
                    span,
                })
            }
            [value] if !self.is_record(element) || value.ty() == element => {
                Some(self.convert(value, element))
            }
            _ => {
                self.error(
                    Code::NoMatchingCall,
                    suffix.span(),
                    format!(
                        "{} is not a class, so it has no constructor",
                        self.show(element)
                    ),
                )
                .help("leave out the arguments, and assign the values afterwards");
                None
            }
        };
        let kind = ExprKind::New {
            element,
            count,
            each: each.map(|each| self.make.boxed(each)),
            managed: false,
        };
        let pointer = Expr {
            kind,
            ty: self.pointer_to(element),
            span,
        };
        if count.is_some() || !self.is_record(element) && element != TypeId::STRING {
            return Operand::value(pointer);
        }
        let zero = if element == TypeId::STRING {
            ExprKind::Constant(0)
        } else {
            ExprKind::Aggregate(&[])
        };
        let expr = each.unwrap_or(Expr {
            kind: zero,
            ty: element,
            span,
        });
        Operand {
            expr,
            role: Role::New(self.make.boxed(pointer)),
        }
    }

    pub(super) fn delete_statement(&mut self, node: Node<'a>) {
        let Some(target) = node.children().last() else {
            return;
        };
        let operand = self.expression(target);
        match self.as_pointer(operand) {
            Some(pointer) => {
                let kind = ExprKind::Delete {
                    pointer: self.make.boxed(pointer),
                    destroys: true,
                };
                self.evaluate(Expr {
                    kind,
                    ty: TypeId::VOID,
                    span: node.span(),
                });
            }
            None if operand.is_error() => {}
            None => {
                self.error(Code::BadOperand, target.span(), format!("`delete` needs a pointer, but this is {}", self.show(operand.ty())))
                    .help("only what `new` gave to a pointer is deleted; a variable ends by itself, with its block");
            }
        }
    }
}
