//! `while`, `do` and `for`.

use epsilon_bytecode::{Fault, Native};

use super::model::LocalKind;
use super::operand::{Operand, Role};
use super::{Checker, Node};
use crate::diagnostics::Code;
use crate::epsilon::kind::Kind;
use crate::source::Span;
use crate::tree::{
    Block, CountedLoop, Expr, Place, PlaceKind, Relation, StmtKind, TypeId, TypeKind,
};

impl<'a> Checker<'a> {
    pub(super) fn conditional_loop(&mut self, node: Node<'a>) {
        let tests_first = node.kind() == Kind::WhileStmt;
        let (condition, body) = (self.condition(node), self.loop_body(node));
        let (condition, body) = (self.make.boxed(condition), self.make.boxed(body));
        self.emit(
            StmtKind::Loop {
                condition,
                tests_first,
                body,
                update: None,
            },
            node.span(),
        );
    }

    pub(super) fn for_statement(&mut self, node: Node<'a>) {
        let scope = self.open_scope();
        // The name is the first one, unless that is missing and a later one is a bound.
        let header = node
            .children()
            .take_while(|part| !matches!(part.kind(), Kind::Assign | Kind::In | Kind::Body));
        match (
            header.filter(|part| part.kind() == Kind::Name).last(),
            node.after(Kind::In),
        ) {
            (Some(name), Some(table)) => self.for_each_key(node, name, table),
            (Some(name), None) => self.counted_loop(node, name),
            (None, _) => drop(self.loop_body(node)),
        }
        let block = self.close_scope(scope, node.child(Kind::Ending).unwrap_or(node).span());
        self.emit(StmtKind::Block(block), node.span());
    }

    fn loop_body(&mut self, node: Node<'a>) -> Block<'a> {
        self.body.loops += 1;
        let body = self.block(node);
        self.body.loops -= 1;
        body
    }

    /// Declares or finds the variable of a `for`. `None` if it has an error.
    fn loop_variable(
        &mut self,
        node: Node<'a>,
        name: Node<'a>,
        allowed: &[TypeId],
        what: &str,
    ) -> Option<&'a Place<'a>> {
        let span = name.span();
        let repeated = node.child(Kind::Ending).and_then(|it| it.child(Kind::Name));
        if let Some(named) =
            repeated.filter(|named| !named.text().eq_ignore_ascii_case(name.text()))
        {
            self.error(
                Code::BadFor,
                named.span(),
                format!(
                    "this `next` ends the loop over `{}`, not `{}`",
                    name.text(),
                    named.text()
                ),
            )
            .related(span, "the loop starts here")
            .replace_with(name.text());
        }
        let variable = match node.child(Kind::Type) {
            Some(written) => {
                let ty = self.written_type(written);
                let local = self.declare_local(name, ty, LocalKind::Variable, false);
                self.emit(StmtKind::Declare { local, value: None }, span);
                Operand::variable(self.make.place(PlaceKind::Local(local), ty, span))
            }
            None if self.find_variable(name).is_none() => {
                let ty = self.types.spell(allowed[0]);
                self.unknown(
                    Code::UnknownName,
                    name,
                    format!("there is no variable named `{}` here", name.text()),
                )
                .fix("declare it in the loop", span.at_start(), format!("{ty} "));
                self.declare_local(name, TypeId::ERROR, LocalKind::Variable, false);
                return None;
            }
            None => self.variable(name),
        };
        if let Some(named) = repeated.filter(|it| it.text().eq_ignore_ascii_case(name.text())) {
            self.variable(named);
        }
        match variable.role {
            _ if variable.is_error() => {}
            Role::Variable | Role::Caught if allowed.contains(&variable.ty()) => {
                return variable.expr.place();
            }
            Role::Constant(_) => drop(self.error(
                Code::NotAssignable,
                span,
                format!(
                    "`{}` is a constant, so a loop cannot change it",
                    name.text()
                ),
            )),
            _ => drop(self.error(
                Code::BadFor,
                span,
                format!(
                    "this loop's variable must be {what}, but `{}` is {}",
                    name.text(),
                    self.show(variable.ty())
                ),
            )),
        }
        None
    }

    fn counted_loop(&mut self, node: Node<'a>, name: Node<'a>) {
        let span = name.span();
        let [from, to, step] = [Kind::Assign, Kind::To, Kind::Step]
            .map(|word| node.after(word).map(|value| self.expression(value)));
        let variable = self.loop_variable(
            node,
            name,
            &[TypeId::INT, TypeId::LONG, TypeId::CHAR],
            "an `int`, a `long` or a `char`",
        );
        let body = self.loop_body(node);
        let (Some(variable), Some(from), Some(to)) = (variable, from, to) else {
            return;
        };
        let written = [from.expr, to.expr];
        let [from, to] = [from, to].map(|bound| self.convert(bound, variable.ty));
        let step = match step {
            Some(step) => self.stride(
                step,
                if variable.ty == TypeId::LONG {
                    TypeId::LONG
                } else {
                    TypeId::INT
                },
            ),
            None => Expr::integer(1, TypeId::INT, span),
        };
        let reverse = node.child(Kind::Reverse);
        if from.ty != TypeId::ERROR
            && to.ty != TypeId::ERROR
            && step.ty != TypeId::ERROR
            && !self.never_runs_for_overflow(written, [from, to], reverse.is_some())
        {
            self.check_direction(from, to, reverse.is_some(), step.span.max(to.span));
        }
        let counted = CountedLoop {
            variable: *variable,
            from,
            to,
            step,
            downward: reverse.is_some(),
            body,
        };
        self.emit(StmtKind::Count(self.make.boxed(counted)), node.span());
    }

    fn stride(&mut self, step: Operand<'a>, ty: TypeId) -> Expr<'a> {
        let (make, span) = (self.make, step.span());
        let is_fraction = matches!(step.ty(), TypeId::FLOAT | TypeId::DOUBLE);
        let step = self.convert(step, ty);
        match step.constant() {
            _ if step.ty == TypeId::ERROR => step,
            Some(1..) => step,
            Some(0) if is_fraction => {
                self.error(
                    Code::BadFor,
                    span,
                    "a `step` loses its fraction, so this is 0",
                )
                .help("count in whole numbers and divide, or use a `while` loop");
                Operand::error(span).expr
            }
            Some(value) => {
                self.error(Code::BadFor, span, format!("a `step` must be at least 1, but this is {value}"))
                    .help("to count down, end the line with `reverse`, like `for int i = 10 to 0 step 2 reverse`");
                Expr::error(span)
            }
            None => {
                let (save, step) = self.save(step);
                let message = Expr::text(b"the step of a for loop must be at least 1", span);
                let raise = make.raise(Fault::Argument, message, ty);
                let is_valid = make.compare_with_zero(&self.types, Relation::Greater, step);
                make.sequence(&[save], make.conditional(is_valid, step, raise, span))
            }
        }
    }

    /// Reports a loop whose bounds are the wrong way round because one of them, as it is
    /// `written`, does not fit the variable.
    fn never_runs_for_overflow(
        &mut self,
        written: [Expr<'a>; 2],
        bounds: [Expr<'a>; 2],
        downward: bool,
    ) -> bool {
        let code = match (bounds.map(|bound| bound.constant()), downward) {
            ([Some(first), Some(last)], true) if first < last => Code::BadFor,
            ([Some(first), Some(last)], false) if first > last => Code::LoopNeverRuns,
            _ => return false,
        };
        let wrapped = written
            .into_iter()
            .zip(bounds)
            .find_map(|(written, bound)| {
                let (value, kept) = (written.constant()?, bound.constant()?);
                (self.is_integer(written.ty) && value != kept).then_some((
                    written.span,
                    value,
                    kept,
                ))
            });
        let Some((span, value, kept)) = wrapped else {
            return false;
        };
        let ty = bounds[0].ty;
        let wider = if ty == TypeId::CHAR && i32::try_from(value).is_ok() {
            "an `int`"
        } else {
            "a `long`"
        };
        let message = format!(
            "this loop never runs, since {value} does not fit {} and becomes {kept}",
            self.show(ty)
        );
        self.error(code, span, message)
            .help(format!("count with {wider}"));
        true
    }

    /// `last` is the last value in the header.
    fn check_direction(&mut self, from: Expr<'a>, to: Expr<'a>, downward: bool, last: Span) {
        let bounds = from.span.to(to.span);
        let names_a_constant = self.sources.text(to.span).contains(char::is_alphabetic);
        let swapped =
            |checker: &Self| format!("{} to {}", checker.quote(to.span), checker.quote(from.span));
        let (code, message) = match (from.constant(), to.constant(), downward) {
            (Some(first), Some(last), true) if first < last => (
                Code::BadFor,
                "with `reverse` the loop counts down from the first value, so it would never run",
            ),
            (Some(0 | 1), None, true) => (
                Code::LoopNeverRuns,
                "with `reverse` the loop counts down from the first value, so it will hardly run",
            ),
            (Some(first), Some(end), false) if first > end => {
                let warning = self.warning(
                    Code::LoopNeverRuns,
                    bounds,
                    "this loop never runs, since it counts up from a value above its last",
                );
                // `1 to N - 1` is how an empty range looks, and rarely meant to count down.
                if first.abs_diff(end) == 1 && names_a_constant {
                    warning.help(format!(
                        "its last value is {end}; if it need not run, ignore this"
                    ));
                } else {
                    warning.fix("to count down, add `reverse`", last.at_end(), " reverse");
                }
                return;
            }
            _ => return,
        };
        let swapped = swapped(self);
        self.error(code, bounds, message).fix(
            format!("write `{swapped} reverse`"),
            bounds,
            swapped,
        );
    }

    fn for_each_key(&mut self, node: Node<'a>, name: Node<'a>, table: Node<'a>) {
        let (make, span) = (self.make, name.span().to(table.span()));
        let operand = self.expression(table);
        let operand = self.plain(operand);
        if !matches!(self.types[operand.ty()].kind, TypeKind::Table(_)) {
            if !self.lacks_value(&operand) {
                self.error(Code::BadFor, table.span(), "`for ... in` visits the keys of a `hash`, and this is not one")
                    .help("for an array or a string, count through its indices: `for int i = 0 to a.length() - 1`");
            }
            self.declare_local(name, TypeId::ERROR, LocalKind::Variable, false);
            self.loop_body(node);
            return;
        }
        let key = self.loop_variable(node, name, &[TypeId::STRING], "a `String`");
        let block = self.loop_body(node);
        let Some(key) = key else { return };
        let (save_table, table) = self.save(operand.expr);
        let (save_last, last) =
            self.save(make.native(Native::TableNewest, &[table], TypeId::LONG, span));
        let serial = self.temporary(TypeId::LONG, span);
        for step in [
            save_table,
            save_last,
            make.store(serial, Expr::integer(0, TypeId::LONG, span)),
        ] {
            self.evaluate(step);
        }
        let advance = make.assign(
            serial,
            make.native(
                Native::TableNext,
                &[table, serial.read(), last],
                TypeId::LONG,
                span,
            ),
        );
        let condition = make.compare_with_zero(&self.types, Relation::NotEqual, advance);
        let scope = self.open_scope();
        self.evaluate(make.store(
            key,
            make.native(
                Native::TableKey,
                &[table, serial.read()],
                TypeId::STRING,
                span,
            ),
        ));
        self.emit(StmtKind::Block(block), span);
        let body = self.close_scope(scope, block.end);
        self.emit(make.repeat(condition, body, None), span);
    }
}
