//! Functions and methods: their headers, and each definition against its declaration.

use rustc_hash::FxHashMap;

use super::{Node, Oexpl, declarations, name_in};
use crate::checker::{Name, Routine, variable};
use crate::diagnostics::Code;
use crate::oexpl::kind::Kind;
use crate::tree::{FunctionId, Stmt, StmtKind, TypeId};

impl<'a> Oexpl<'a, '_> {
    /// What a declaration's item or a definition says, after the type `base`.
    pub(super) fn header(
        &mut self,
        node: Node<'a>,
        base: TypeId,
        class: Option<TypeId>,
    ) -> Routine<'a> {
        let name = name_in(node);
        let result = self.with_star(node, base);
        let result = self.refuse_class(result, name.span, "a result");
        let parameter = |node: Node<'a>| {
            let base = self.named_type(node.parts::<1>()[0]);
            let ty = self.with_star(node, base);
            variable(
                name_in(node),
                self.refuse_class(ty, node.span(), "a parameter"),
            )
        };
        let parameters = node
            .children_of(Kind::Parameters)
            .flat_map(|list| list.children_of(Kind::Parameter));
        let parameters: Vec<_> = parameters.map(parameter).collect();
        Routine::new(name, class, self.make.slice(&parameters), result)
    }

    /// Checks the definitions in a class or in the program, and gives the program's `main`.
    pub(super) fn define_functions(
        &mut self,
        owner: Node<'a>,
        class: Option<TypeId>,
        declared: &[FunctionId],
    ) -> Option<FunctionId> {
        let by_name: FxHashMap<_, _> = declared
            .iter()
            .map(|&id| (self.routine(id).name.text, id))
            .collect();
        let (mut defined, mut main) = (FxHashMap::default(), None);
        for node in owner.children_of(Kind::Function) {
            let base = self.named_type(node.parts::<1>()[0]);
            let routine = self.header(node, base, class);
            let name = routine.name;
            let first = *defined.entry(name.text).or_insert(name.span);
            let declaration = by_name
                .get(name.text)
                .copied()
                .filter(|&id| first == name.span && self.matches_declaration(routine, id));
            let id = declaration.unwrap_or_else(|| self.add_routine(routine));
            self.define_at(id, name, routine.parameters);
            if first != name.span {
                self.error(
                    Code::Duplicate,
                    name.span,
                    format!("`{}` is defined twice", name.text),
                )
                .related(first, "it is first defined here");
            } else if name.text == "main" && class.is_none() {
                main = Some(id);
                if routine.result != TypeId::INT || !routine.parameters.is_empty() {
                    self.error(Code::BadMain, name.span, "`main` must be `int main()`");
                }
            } else if !by_name.contains_key(name.text) {
                let message = format!("`{}` is defined, but not declared", name.text);
                self.error(Code::Undeclared, name.span, message)
                    .help(match class {
                        Some(_) => {
                            "copy its header into the `decl` of its class, also if it overrides"
                        }
                        None => "copy its header into the program's `decl`",
                    });
            }
            self.function_body(id, node);
        }
        for &id in declared {
            let name = self.routine(id).name;
            if !defined.contains_key(name.text) {
                let message = format!("`{}` is declared, but never defined", name.text);
                self.error(Code::Undeclared, name.span, message);
            }
        }
        main
    }

    fn matches_declaration(&mut self, definition: Routine, id: FunctionId) -> bool {
        let declaration = self.routine(id);
        let names = |routine: Routine<'_>| {
            routine
                .parameters
                .iter()
                .map(|it| it.name.to_owned())
                .collect::<Vec<_>>()
        };
        let difference = if definition.result != declaration.result {
            "its result type"
        } else if !definition.takes_the_same_as(&declaration) {
            "its parameters' types"
        } else if names(definition) != names(declaration) {
            "its parameters' names"
        } else {
            return true;
        };
        let types = [definition, declaration]
            .into_iter()
            .flat_map(|it| it.parameters.iter().map(|it| it.ty).chain([it.result]));
        let message = format!(
            "`{}` differs from its declaration in {difference}",
            definition.name.text
        );
        self.type_error(
            &types.collect::<Vec<_>>(),
            Code::Undeclared,
            definition.name.span,
            message,
        )
        .related(declaration.name.span, "it is declared here");
        false
    }

    fn function_body(&mut self, id: FunctionId, node: Node<'a>) {
        self.begin_body(id, "self");
        let mut statements = Vec::new();
        for declaration in declarations(node) {
            let written = declaration.parts::<1>()[0];
            let base = self.named_type(written);
            let base = self.refuse_class(base, written.span(), "a local variable");
            for item in declaration.children_of(Kind::Item) {
                let (name, ty) = (name_in(item), self.with_star(item, base));
                if let Some(first) = self.local(name.text) {
                    self.duplicate(name, self.variable(first).declared);
                }
                let kind = StmtKind::Declare {
                    local: self.declare_local(name, ty),
                    value: None,
                };
                statements.push(Stmt {
                    kind,
                    span: declaration.span(),
                });
            }
        }
        let body = node.children_of(Kind::Body).flat_map(Node::children);
        statements.extend(
            body.chain(node.child(Kind::ReturnStmt))
                .filter_map(|it| self.statement(it)),
        );
        let end = node
            .child(Kind::End)
            .map_or(node.span().at_end(), Node::span);
        self.end_body(self.make.block(&statements, end));
    }

    /// Statements that stand for the body of `main`.
    pub(super) fn script(&mut self, node: Node<'a>) -> FunctionId {
        let name = Name {
            text: "main",
            span: node.span().at_start(),
        };
        let main = self.add_routine(Routine::new(name, None, &[], TypeId::VOID));
        self.function_body(main, node);
        main
    }
}
