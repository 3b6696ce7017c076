//! `switch`.

use rustc_hash::FxHashMap;

use super::operand::Operand;
use super::{Checker, Node, items};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{Block, Case, Expr, ExprKind, Relation, StmtKind, TypeId};

/// A constant label.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Number(i64),
    Text(&'a [u8]),
}

impl<'a> Checker<'a> {
    pub(super) fn switch_statement(&mut self, node: Node<'a>) {
        let span = node.span();
        let mut value = self.switch_value(node);
        let mut seen = FxHashMap::default();
        let mut default: Option<(u32, Span)> = None;
        let mut labels: Vec<Vec<Expr<'a>>> = Vec::new();
        let mut bodies = Vec::new();
        self.body.switches += 1;
        for (clause, number) in node.children_of(Kind::CaseClause).zip(0..) {
            if let Some(word) = clause.child(Kind::Default) {
                let (first, earlier) = *default.get_or_insert((number, word.span()));
                if first != number {
                    self.error(
                        Code::DuplicateCase,
                        word.span(),
                        "a `switch` has only one `default`",
                    )
                    .related(earlier, "the first is here");
                }
            }
            let written = clause.child(Kind::Arguments).into_iter().flat_map(items);
            labels.push(
                written
                    .map(|label| self.label(label, value.ty, &mut seen))
                    .collect(),
            );
            bodies.push(self.block(clause));
        }
        self.body.switches -= 1;
        let clauses = || node.children_of(Kind::CaseClause);
        for ((clause, body), next) in clauses().zip(&bodies).zip(clauses().skip(1)) {
            self.check_fall_through(clause, body, next);
        }

        let is_table = value.ty != TypeId::STRING
            && labels
                .iter()
                .flatten()
                .all(|label| label.constant().is_some());
        if !is_table {
            value = self.number_of_case(value, &labels);
        }
        // An `int` never equals a label beyond its range.
        let fits = |label: &i64| value.ty == TypeId::LONG || i32::try_from(*label).is_ok();
        let case = |((labels, body), number): ((&Vec<Expr<'a>>, Block<'a>), i64)| {
            let values: Vec<_> = if is_table {
                labels
                    .iter()
                    .filter_map(Expr::constant)
                    .filter(fits)
                    .collect()
            } else {
                vec![number]
            };
            Case {
                values: self.make.slice(&values),
                body,
            }
        };
        let cases: Vec<_> = labels.iter().zip(bodies).zip(0..).map(case).collect();
        let default = default.map(|(number, _)| number);
        self.emit(
            StmtKind::Switch {
                value: self.make.boxed(value),
                cases: self.make.slice(&cases),
                default,
            },
            span,
        );
    }

    fn switch_value(&mut self, node: Node<'a>) -> Expr<'a> {
        let [written] = node.child(Kind::Condition).unwrap_or(node).parts();
        let operand = self.expression(written);
        let operand = self.plain_or_text(operand);
        match operand.ty() {
            TypeId::STRING => return operand.expr,
            ty if self.is_integer(ty) => return self.integer(operand, "the value"),
            _ if self.lacks_value(&operand) => {}
            ty => {
                self.error(Code::TypeMismatch, operand.span(), format!("a `switch` cannot choose by a value of type {}", self.show(ty)))
                    .help("it takes an integer, a `char`, a `boolean`, an enum or a `String`; otherwise use `if` and `else if`");
            }
        }
        Expr::error(operand.span())
    }

    fn label(
        &mut self,
        node: Node<'a>,
        ty: TypeId,
        seen: &mut FxHashMap<Key<'a>, Span>,
    ) -> Expr<'a> {
        let (operand, span) = (self.expression(node), node.span());
        let label = match ty {
            TypeId::STRING | TypeId::ERROR => self.convert(operand, ty),
            _ => self.integer(operand, "a `case` of this `switch`"),
        };
        let key = match label.kind {
            ExprKind::Constant(bits) if label.ty != TypeId::ERROR => Key::Number(bits as i64),
            ExprKind::Text(bytes) => Key::Text(bytes),
            _ => return label,
        };
        if let Some(earlier) = seen.insert(key, span) {
            self.error(Code::DuplicateCase, span, "this value already has a `case`")
                .related(earlier, "it is here")
                .help("remove one of the two");
        }
        label
    }

    /// Emits the tests of the labels in order, and gives the number of the case that matched, or -1.
    fn number_of_case(&mut self, value: Expr<'a>, labels: &[Vec<Expr<'a>>]) -> Expr<'a> {
        let (make, span) = (self.make, value.span);
        let (save, value) = self.save(value);
        let chosen = self.temporary(TypeId::INT, span);
        let choose = |number| make.store(chosen, Expr::integer(number, TypeId::INT, span));
        self.evaluate(save);
        self.evaluate(choose(-1));
        let mut arms = Vec::new();
        for (labels, number) in labels.iter().zip(0..) {
            for &label in labels {
                let matches = self.comparison(
                    Relation::Equal,
                    [value, label].map(Operand::value),
                    label.span,
                );
                arms.extend(matches.map(|matches| {
                    (
                        matches,
                        make.block(&[make.evaluate(choose(number))], label.span),
                    )
                }));
            }
        }
        self.emit(
            StmtKind::If {
                arms: make.slice(&arms),
                otherwise: None,
            },
            span,
        );
        chosen.read()
    }
}
