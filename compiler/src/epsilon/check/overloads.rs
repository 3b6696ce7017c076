//! Choosing among functions of one name.

use smallvec::SmallVec;

use super::Checker;
use super::conversions::{Advice, VOID_DISTANCE};
use super::operand::{Operand, Role};
use crate::diagnostics::Code;
use crate::overloads::{self, Choice, Ranks};
use crate::source::Span;
use crate::tree::{Expr, FunctionId, TypeId};

const AS_STRING: usize = VOID_DISTANCE + 2;
const AS_ELEMENT: usize = AS_STRING + 1;
const CANDIDATES_SHOWN: usize = 8;

impl<'a> Checker<'a> {
    /// How well an argument fits a parameter, if it does. Lower is better.
    fn rank(&mut self, argument: &Operand<'a>, parameter: TypeId) -> Option<usize> {
        let ty = argument.ty();
        let is_exact = ty == parameter && !matches!(argument.role, Role::Shifted(_) | Role::Null);
        if is_exact || ty == TypeId::ERROR || parameter == TypeId::ERROR {
            return Some(0);
        }
        match (argument.role, ty, parameter) {
            (Role::Null, ..) => return self.is_pointer(parameter).then_some(0),
            (Role::Literal, TypeId::INT, TypeId::LONG)
            | (Role::Literal, TypeId::DOUBLE, TypeId::FLOAT) => return Some(1),
            (Role::Literal, TypeId::STRING, _) => {
                return (self.types.target(parameter) == Some(TypeId::CHAR)).then_some(1);
            }
            _ => {}
        }
        let Some(pointer) = self.pointer_type(argument) else {
            return (self.is_enum(ty) && parameter == TypeId::INT).then_some(1);
        };
        if let Some(distance) = self.pointer_distance(pointer, parameter) {
            return Some(1 + distance);
        }
        if parameter == TypeId::STRING && self.types.target(pointer) == Some(TypeId::CHAR) {
            return Some(AS_STRING);
        }
        let element = if let Role::Shifted(_) = argument.role {
            Operand::value(argument.expr)
        } else {
            self.first_element(*argument)?
        };
        Some(AS_ELEMENT + self.rank(&element, parameter)?)
    }

    pub(super) fn choose(
        &mut self,
        candidates: &[FunctionId],
        arguments: &[Operand<'a>],
    ) -> Choice {
        let mut viable: SmallVec<[(FunctionId, Ranks); 2]> = SmallVec::new();
        for &candidate in candidates {
            let parameters = self.signature(candidate).parameters;
            if parameters.len() == arguments.len() {
                let ranks: Option<_> = arguments
                    .iter()
                    .zip(parameters)
                    .map(|(argument, &parameter)| self.rank(argument, parameter))
                    .collect();
                viable.extend(ranks.map(|ranks| (candidate, ranks)));
            }
        }
        overloads::best(&viable)
    }

    /// The values to call a function with, after its object if it has one.
    pub(super) fn pass(
        &mut self,
        id: FunctionId,
        object: Option<Expr<'a>>,
        arguments: &[Operand<'a>],
    ) -> &'a [Expr<'a>] {
        let parameters = self.signature(id).parameters;
        let copies = self.is_copy_constructor(id);
        let mut values: SmallVec<[Expr<'a>; 6]> = object.into_iter().collect();
        for (&argument, &parameter) in arguments.iter().zip(parameters) {
            let original = if copies {
                self.materialise(self.plain(argument))
                    .expr
                    .place()
                    .filter(|place| place.ty == parameter)
            } else {
                None
            };
            values.push(match original {
                Some(place) => self.original(argument, place),
                None => self.convert(argument, parameter),
            });
        }
        self.make.slice(&values)
    }

    pub(super) fn candidate_notes(&mut self, candidates: &[FunctionId]) -> Vec<(Span, String)> {
        candidates
            .iter()
            .take(CANDIDATES_SHOWN)
            .map(|&id| {
                (
                    self.function(id).span(),
                    format!("there is `{}`", self.describe(id)),
                )
            })
            .collect()
    }

    /// Reports a call for which `choice` is not one function. `what` names the callee.
    #[cold]
    pub(super) fn no_match(
        &mut self,
        choice: Choice,
        candidates: &[FunctionId],
        arguments: &[Operand<'a>],
        span: Span,
        what: &str,
    ) {
        if arguments.iter().any(|argument| self.lacks_value(argument))
            || candidates.iter().any(|&id| self.is_damaged(id))
        {
            return;
        }
        let given: Vec<_> = arguments
            .iter()
            .map(|argument| self.show_operand(argument).replace('`', ""))
            .collect();
        let given = if given.is_empty() {
            "no arguments".to_owned()
        } else {
            format!("`({})`", given.join(", "))
        };
        if let Choice::Ambiguous(tied) = choice {
            // Twins, and parameters of unknown types, have had their errors.
            let signatures: Vec<_> = tied
                .iter()
                .map(|&id| self.signature(id).parameters)
                .collect();
            if signatures[0] != signatures[1]
                && !signatures
                    .iter()
                    .any(|types| types.contains(&TypeId::ERROR))
            {
                let notes = self.candidate_notes(&tied);
                self.error(
                    Code::AmbiguousCall,
                    span,
                    format!("{what} has several forms that fit {given} equally well"),
                )
                .help("cast the arguments to the exact types of the one you mean")
                .related
                .extend(notes);
            }
            return;
        }
        let notes = self.candidate_notes(candidates);
        let repair = candidates.iter().find_map(|&id| self.repair(id, arguments));
        let counts: Vec<_> = candidates
            .iter()
            .map(|&id| self.signature(id).parameters.len())
            .collect();
        let error = self.error(
            Code::NoMatchingCall,
            span,
            format!("{what} cannot be called with {given}"),
        );
        error.related.extend(notes);
        if !counts.contains(&arguments.len()) {
            error.help(match counts[..] {
                [] => "a class with no constructor of its own takes no arguments".to_owned(),
                [1] => "it takes 1 argument".to_owned(),
                [count] => format!("it takes {count} arguments"),
                _ => format!("none of its forms takes {} arguments", arguments.len()),
            });
            return;
        }
        error.help(
            "each argument must have exactly its parameter's type; none is converted for you",
        );
        let mut has_fix = false;
        for (place, advice) in repair.into_iter().flatten() {
            match advice {
                Advice::Help(text) => error.help(text),
                Advice::Replace(text) if has_fix => error.and_edit(place, text),
                Advice::Replace(text) => error.fix(format!("write `{text}`"), place, text),
                Advice::Wrap { before, after, .. } if has_fix => error
                    .and_edit(place.at_start(), before)
                    .and_edit(place.at_end(), after),
                Advice::Wrap {
                    title,
                    before,
                    after,
                } => error
                    .fix(title, place.at_start(), before)
                    .and_edit(place.at_end(), after),
            };
            has_fix = error.fix.is_some();
        }
    }

    /// What to change in each argument that does not fit, if that is known for all of them.
    fn repair(&mut self, id: FunctionId, arguments: &[Operand<'a>]) -> Option<Vec<(Span, Advice)>> {
        let parameters = Some(self.signature(id).parameters)
            .filter(|parameters| parameters.len() == arguments.len())?;
        let mut changes = Vec::new();
        for (argument, &parameter) in arguments.iter().zip(parameters) {
            if self.rank(argument, parameter).is_some() {
                continue;
            }
            let advice = if self.types.distance(argument.ty(), parameter).is_some() {
                Advice::Help(format!(
                    "to accept a subclass, make the parameter a pointer, `{} #`, and pass `@object`",
                    self.types.spell(parameter)
                ))
            } else {
                self.conversion_advice(argument, parameter)?
            };
            changes.push((argument.span(), advice));
        }
        Some(changes)
    }
}
