//! Breakpoints and watches.

use epsilon_bytecode::notation::function_spellings;

use super::evaluate::{Scope, named};
use super::expression::{Expression, parse};
use crate::observe::lines::{Line, Lines, plain};
use crate::observe::shape::Extent;
use crate::observe::stepper::Stepper;
use crate::observe::values::Found;

/// A watch must notice a change anywhere in its value.
const WHOLE: Extent = Extent {
    parts: 1 << 20,
    elements: usize::MAX,
    text_bytes: usize::MAX,
    follows_references: true,
};

#[derive(Default)]
pub(super) struct Points {
    all: Vec<Point>,
    made: usize,
}

struct Point {
    number: usize,
    /// As `list.eps:12 if i == 3`.
    description: String,
    trigger: Trigger,
}

enum Trigger {
    Break(Spot, Option<Expression>),
    Watch(Watch),
}

enum Spot {
    Line(Line),
    /// Overloads share a name, and a method's name may be given without its class.
    Functions(Vec<String>),
}

struct Watch {
    expression: Expression,
    /// The call whose variables it uses, if any.
    call: Option<u64>,
    /// The latest value that could be read: in whole, and as it is shown.
    seen: Option<(String, String)>,
}

impl Points {
    /// `text` is `[FILE:]LINE` or `FUNCTION`, and perhaps `if CONDITION`.
    pub fn add_breakpoint(
        &mut self,
        text: &str,
        lines: &Lines<'_>,
        here: Option<Line>,
    ) -> Found<String> {
        let (spot, condition) = text
            .split_once(" if ")
            .map_or((text, None), |(a, b)| (a.trim(), Some(b)));
        let (spot, mut description) = match line_at(spot, lines, here) {
            Some(line) => {
                let line = line_with_code(line?, lines)?;
                (Spot::Line(line), lines.name(line))
            }
            None => {
                let names = functions_called(spot, lines)?;
                let description = plain(&names.join(", "));
                (Spot::Functions(names), description)
            }
        };
        description.extend(condition.map(|condition| format!(" if {}", plain(condition))));
        Ok(self.add(
            description,
            Trigger::Break(spot, condition.map(parse).transpose()?),
        ))
    }

    pub fn add_watch(&mut self, text: &str, scope: Scope<'_, '_>) -> Found<String> {
        let expression = parse(text)?;
        let is_local = uses_local(&expression, scope);
        // A local may be watched before it is declared, and a pointer's target before there is one.
        if !is_local && matches!(expression, Expression::Name(_)) {
            scope.evaluate(&expression)?;
        }
        let mut watch = Watch {
            call: scope.call.filter(|_| is_local).map(|call| call.id),
            seen: None,
            expression,
        };
        let problem = scope.evaluate(&watch.expression).err();
        watch.look(scope.stepper);
        let added = self.add(plain(text), Trigger::Watch(watch));
        Ok(added
            + &problem.map_or_else(String::new, |problem| format!(" (no value yet: {problem})")))
    }

    fn add(&mut self, description: String, trigger: Trigger) -> String {
        self.made += 1;
        let point = self.all.push_mut(Point {
            number: self.made,
            description,
            trigger,
        });
        point.title()
    }

    /// Deletes the point with this number, or with no number all.
    pub fn delete(&mut self, number: &str) -> Found<String> {
        let is_meant = |point: &mut Point| number.is_empty() || point.number.to_string() == number;
        let deleted = self.all.extract_if(.., is_meant);
        let titles: Vec<String> = deleted
            .map(|point| format!("deleted {}", point.title()))
            .collect();
        match titles.is_empty() {
            true => Err("there is no such breakpoint or watch".to_owned()),
            false => Ok(titles.join("\n")),
        }
    }

    pub fn list(&self) -> String {
        match self.all.is_empty() {
            true => "no breakpoints or watches".to_owned(),
            false => self
                .all
                .iter()
                .map(Point::title)
                .collect::<Vec<_>>()
                .join("\n"),
        }
    }

    /// Has the watches start afresh from where the program now is.
    pub fn forget_values(&mut self, stepper: &Stepper<'_>) {
        for point in &mut self.all {
            if let Trigger::Watch(watch) = &mut point.trigger {
                watch.seen = None;
                watch.look(stepper);
            }
        }
    }

    /// Why the program must stop, now that an instruction of the line `last` has run.
    pub fn hits(&mut self, stepper: &Stepper<'_>, last: Option<Line>) -> Vec<String> {
        let hit = |point: &mut Point| {
            let remark = match &mut point.trigger {
                Trigger::Break(spot, condition) => breaks(spot, condition.as_ref(), stepper)?,
                Trigger::Watch(watch) => {
                    let by = last.map(|line| stepper.lines.name(line));
                    watch.look(stepper)?
                        + &by.map_or_else(String::new, |line| format!(" at {line}"))
                }
            };
            Some(point.title() + &remark)
        };
        self.all.iter_mut().filter_map(hit).collect()
    }
}

impl Point {
    fn title(&self) -> String {
        let kind = match self.trigger {
            Trigger::Break(..) => "breakpoint",
            Trigger::Watch(_) => "watch",
        };
        format!("{kind} {}: {}", self.number, self.description)
    }
}

impl Watch {
    /// Reads the value, and says how it has changed, if it has.
    fn look(&mut self, stepper: &Stepper<'_>) -> Option<String> {
        let call = match self.call {
            Some(id) => Some(
                stepper.calls[stepper
                    .calls
                    .binary_search_by_key(&id, |call| call.id)
                    .ok()?],
            ),
            None => None,
        };
        let scope = Scope { stepper, call };
        let value = scope.evaluate(&self.expression).ok()?;
        let whole = scope.show(&value, WHOLE);
        if self.seen.as_ref().is_some_and(|(seen, _)| *seen == whole) {
            return None;
        }
        let new = scope.show(&value, Extent::FULL);
        Some(match self.seen.replace((whole, new.clone())) {
            Some((_, old)) => format!(" changed from {old} to {new}"),
            None => format!(" became {new}"),
        })
    }
}

fn breaks(spot: &Spot, condition: Option<&Expression>, stepper: &Stepper<'_>) -> Option<String> {
    let call = stepper.current().filter(|_| stepper.starts_line)?;
    let is_here = match spot {
        Spot::Line(line) => stepper.lines.of(call.origin) == Some(*line),
        Spot::Functions(names) => {
            let mut innermost = stepper.activations().take(1);
            stepper.starts_function
                && innermost.any(|at| names.iter().any(|name| name == at.function))
        }
    };
    let scope = Scope {
        stepper,
        call: Some(call),
    };
    match is_here
        .then_some(condition)?
        .map_or(Ok(true), |condition| scope.holds(condition))
    {
        Ok(holds) => holds.then(String::new),
        Err(problem) => Some(format!(" (the condition has no value: {problem})")),
    }
}

fn uses_local(expression: &Expression, scope: Scope<'_, '_>) -> bool {
    match expression {
        Expression::Name(name) => scope.is_local(name),
        Expression::Member(inner, _) | Expression::Target(inner) | Expression::Address(inner) => {
            uses_local(inner, scope)
        }
        Expression::Index(a, b) | Expression::Binary(_, a, b) => {
            uses_local(a, scope) || uses_local(b, scope)
        }
        Expression::Int(_) | Expression::Float(_) | Expression::Text(_) => false,
    }
}

/// The line that `LINE` or `FILE:LINE` names, or with no text the line `here`. `None` if the text
/// has another form.
pub(super) fn line_at(text: &str, lines: &Lines<'_>, here: Option<Line>) -> Option<Found<Line>> {
    let no_source = "there are no source lines; compile the program without --strip";
    if text.is_empty() {
        let problem = if lines.are_missing() {
            no_source
        } else {
            "say which line"
        };
        return Some(here.ok_or_else(|| problem.to_owned()));
    }
    let (name, number) = text.rsplit_once(':').unwrap_or(("", text));
    let number = number.parse().ok()?;
    let is_meant = |&file: &u32| std::path::Path::new(&lines.file_name(file)).ends_with(name);
    let file = here
        .map(|line| line.file)
        .into_iter()
        .chain(lines.files())
        .find(is_meant);
    Some(
        file.map(|file| Line { file, number })
            .ok_or_else(|| match lines.are_missing() {
                true => no_source.to_owned(),
                false => format!("the program has no file `{}`", plain(name)),
            }),
    )
}

/// The first line from this one on that has code.
fn line_with_code(wanted: Line, lines: &Lines<'_>) -> Found<Line> {
    let later = lines
        .with_code()
        .filter(|line| line.file == wanted.file && *line >= wanted);
    later
        .min()
        .ok_or_else(|| format!("there is no code at or after {}", lines.name(wanted)))
}

fn functions_called(wanted: &str, lines: &Lines<'_>) -> Found<Vec<String>> {
    let module = lines.module;
    let debug = module.debug.iter().flat_map(|debug| &debug.functions);
    let inlined = debug
        .clone()
        .flat_map(|function| &function.inlined)
        .map(|call| &call.callee);
    let is_hidden = |index: usize| {
        let function = module.debug.as_ref().map(|debug| &debug.functions[index]);
        function.is_some_and(|function| function.positions.iter().all(Option::is_none))
    };
    let own = module
        .functions
        .iter()
        .enumerate()
        .filter(|&(index, _)| !is_hidden(index));
    let names = own.map(|(_, function)| &function.name).chain(inlined);
    let spellings =
        names.flat_map(|name| function_spellings(name).map(|spelling| (spelling, name)));
    let spellings: Vec<(&str, &String)> = spellings.collect();
    let Some(best) = named(
        wanted,
        spellings.iter().map(|&(spelling, _)| (spelling, spelling)),
    ) else {
        let advice = if lines.is_optimised() {
            "; if it was optimised away, compile with -O0"
        } else {
            ""
        };
        return Err(format!("there is no function `{}`{advice}", plain(wanted)));
    };
    let matching = spellings
        .into_iter()
        .filter(|&(spelling, _)| spelling == best);
    let mut found: Vec<String> = matching.map(|(_, name)| name.clone()).collect();
    found.sort();
    found.dedup();
    Ok(found)
}
