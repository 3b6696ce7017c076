//! Whether control can reach the end of a block, which a function with a result must not.

use super::{Block, ExprKind, Stmt, StmtKind, TypeId};

/// The ways in which control can leave some statements, other than by leaving the function.
#[derive(Clone, Copy, Default)]
struct Exits {
    completes: bool,
    breaks: bool,
    continues: bool,
}

impl Exits {
    const ONWARD: Exits = Exits {
        completes: true,
        breaks: false,
        continues: false,
    };

    fn or(self, other: Exits) -> Exits {
        Exits {
            completes: self.completes || other.completes,
            breaks: self.breaks || other.breaks,
            continues: self.continues || other.continues,
        }
    }
}

/// Any condition may be false, but for that of a loop which is constantly true or has an error.
pub(crate) fn can_complete(statements: &[Stmt]) -> bool {
    sequence(statements).completes
}

fn sequence(statements: &[Stmt]) -> Exits {
    let mut exits = Exits::ONWARD;
    for next in statements {
        exits = Exits {
            completes: false,
            ..exits
        }
        .or(statement(next));
        if !exits.completes {
            break;
        }
    }
    exits
}

fn block(block: &Block) -> Exits {
    sequence(block.statements)
}

fn any<'a, 'b: 'a>(blocks: impl Iterator<Item = &'a Block<'b>>) -> Exits {
    blocks.map(block).fold(Exits::default(), Exits::or)
}

fn statement(statement: &Stmt) -> Exits {
    let none = Exits::default();
    match statement.kind {
        StmtKind::Evaluate(expr) if matches!(expr.kind, ExprKind::Exit(_)) => none,
        StmtKind::Return(_)
        | StmtKind::ReturnLocal(_)
        | StmtKind::Throw(_)
        | StmtKind::Rethrow(_) => none,
        StmtKind::Break => Exits {
            breaks: true,
            ..none
        },
        StmtKind::Continue => Exits {
            continues: true,
            ..none
        },
        StmtKind::Block(inner) => block(&inner),
        StmtKind::If { arms, otherwise } => {
            any(arms.iter().map(|(_, arm)| arm)).or(otherwise.map_or(Exits::ONWARD, block))
        }
        StmtKind::Try { body, catches } => {
            block(body).or(any(catches.iter().map(|catch| &catch.body)))
        }
        StmtKind::Loop {
            condition,
            tests_first,
            body,
            ..
        } => {
            let body = block(body);
            let is_tested = tests_first || body.completes || body.continues;
            let is_endless = condition.constant() == Some(1) || condition.ty == TypeId::ERROR;
            Exits {
                completes: body.breaks || is_tested && !is_endless,
                ..none
            }
        }
        StmtKind::Switch { cases, default, .. } => {
            // Each case falls into the next, so only the last can fall out.
            let inside = cases.iter().fold(none, |earlier, case| {
                Exits {
                    completes: false,
                    ..earlier
                }
                .or(block(&case.body))
            });
            Exits {
                completes: inside.completes || inside.breaks || default.is_none(),
                breaks: false,
                ..inside
            }
        }
        _ => Exits::ONWARD,
    }
}
