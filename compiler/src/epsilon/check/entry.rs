//! The function that runs a program: globals, then `main`, then the globals' destructors.

use epsilon_bytecode::{Fault, Native};

use super::Checker;
use super::model::*;
use crate::diagnostics::Code;
use crate::source::{FileId, Span};
use crate::tree::{
    Callee, Case, Expr, FunctionId, Place, PlaceKind, Relation, Stmt, StmtKind, TypeId, Variable,
};

#[derive(Default)]
pub(super) struct StartUp<'a> {
    /// Globals and static members, in source order.
    pub variables: Vec<EntityId>,
    pub mains: Vec<FunctionId>,
    /// Initialisations of static locals that need not wait until they are reached.
    constants: Vec<Stmt<'a>>,
    /// Static objects with destructors. Those made so far form a list, newest first, by their
    /// numbers from 1 here: `newest` holds its head, and beside each object is its link.
    objects: Vec<(&'a Place<'a>, &'a Place<'a>)>,
    newest: Option<&'a Place<'a>>,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_entry(&mut self) -> FunctionId {
        self.add_function(FunctionInfo {
            name: "<start>",
            home: Home::default(),
            kind: FunctionKind::Static,
            source: FunctionSource::Generated {
                what: Generated::Entry,
                cause: self.nowhere,
            },
            private: false,
            signature: Lazy::Done(Signature {
                parameters: &[],
                result: TypeId::INT,
            }),
            slot: None,
        })
    }

    fn hidden_global(&mut self, ty: TypeId, span: Span) -> &'a Place<'a> {
        let id = self.add_global(Variable {
            name: "",
            ty,
            declared: span,
            by_reference: false,
        });
        self.make.place(PlaceKind::Global(id), ty, span)
    }

    pub(super) fn static_local(&mut self, id: EntityId, ty: TypeId, value: Option<Expr<'a>>) {
        let Entity {
            name,
            storage: Storage::Global(global),
            ..
        } = self.entities[id]
        else {
            return;
        };
        let span = name.span();
        self.globals[global.0 as usize].ty = ty;
        let place = self.make.place(PlaceKind::Global(global), ty, span);
        match value {
            Some(value) if value.constant().is_some() => {
                return self
                    .start_up
                    .constants
                    .push(self.make.evaluate(self.make.store(place, value)));
            }
            None if !self.types.has_destructor(ty) => return,
            _ => {}
        }
        // The flag is set first, so that a recursive call sees zero, and is cleared if an exception interrupts.
        let reached = self.hidden_global(TypeId::BOOLEAN, span);
        let make = self.make;
        let scope = self.open_scope();
        self.evaluate(make.store(reached, Expr::integer(1, TypeId::BOOLEAN, span)));
        let (is_made, note_made) = self.flag(span);
        self.defer(make.store(reached, is_made), false);
        let steps = self.initialise_static(place, value);
        self.evaluate(make.sequence(&steps, note_made));
        let arm = (
            make.not(reached.read(), span),
            self.close_scope(scope, span),
        );
        self.emit(
            StmtKind::If {
                arms: make.slice(&[arm]),
                otherwise: None,
            },
            span,
        );
    }

    /// The steps belong in one statement, so that they are all done before its temporaries die.
    fn initialise_static(
        &mut self,
        place: &'a Place<'a>,
        value: Option<Expr<'a>>,
    ) -> Vec<Expr<'a>> {
        let mut steps = Vec::from_iter(value.map(|value| self.make.initialise(place, value)));
        if self.types.has_destructor(place.ty) {
            let newest = self
                .start_up
                .newest
                .unwrap_or_else(|| self.hidden_global(TypeId::INT, self.nowhere));
            let link = self.hidden_global(TypeId::INT, place.span);
            self.start_up.newest = Some(newest);
            self.start_up.objects.push((place, link));
            let number = Expr::integer(self.start_up.objects.len() as i64, TypeId::INT, place.span);
            steps.extend([
                self.make.store(link, newest.read()),
                self.make.store(newest, number),
            ]);
        }
        steps
    }

    pub(super) fn entry_body(&mut self) {
        let span = self.nowhere;
        self.pending.append(&mut self.start_up.constants);
        for id in std::mem::take(&mut self.start_up.variables) {
            let Entity {
                name,
                node,
                home,
                storage: Storage::Global(global),
                ..
            } = self.entities[id]
            else {
                continue;
            };
            if self.entity_value(id).is_none() {
                self.body.home = home;
                let ty = self.entity_type(id);
                let value = self.first_value(ty, node, name.span());
                let steps = self.initialise_static(
                    self.make.place(PlaceKind::Global(global), ty, name.span()),
                    value,
                );
                if let Some((&last, steps)) = steps.split_last() {
                    self.evaluate(self.make.sequence(steps, last));
                }
            }
        }
        let Some(main) = self.the_main() else { return };
        let status = self.call_main(main);
        self.destroy_statics();
        self.emit(StmtKind::Return(self.make.slice(&[status])), span);
    }

    fn the_main(&mut self) -> Option<FunctionId> {
        let mains = std::mem::take(&mut self.start_up.mains);
        let Some((&main, others)) = mains.split_first() else {
            if !self.damage.may_declare("main") && !self.damage.has_stray_statement {
                self.diagnostics
                    .report(Code::BadMain, Span::start_of(FileId(0)), "this program has no `main` function")
                    .help("a program starts at `function main()`; add one, and end it with `end function`");
            }
            return None;
        };
        let span = self.function(main).span();
        for &other in others {
            self.error(
                Code::BadMain,
                self.function(other).span(),
                "a program has only one `main`",
            )
            .related(span, "the first is here")
            .help("rename or remove one of them");
        }
        let Signature { parameters, result } = self.signature(main);
        let strings = self.pointer_to(TypeId::STRING);
        if !matches!(result, TypeId::INT | TypeId::VOID | TypeId::ERROR) {
            self.error(
                Code::BadMain,
                span,
                format!("`main` cannot return {}", self.show(result)),
            )
            .help("it returns `int`, the exit status, or nothing");
        } else if !parameters.is_empty()
            && parameters != [TypeId::INT, strings]
            && !parameters.contains(&TypeId::ERROR)
        {
            self.error(Code::BadMain, span, "`main` cannot take these parameters")
                .help("write `main()` or `main(int argc, String argv[])`");
        }
        Some(main)
    }

    /// Gives the exit status.
    fn call_main(&mut self, main: FunctionId) -> Expr<'a> {
        let span = self.nowhere;
        let Signature { parameters, result } = self.signature(main);
        let scope = self.open_scope();
        let mut arguments = Vec::new();
        if let &FunctionInfo {
            kind: FunctionKind::Method,
            home: Home {
                class: Some(class), ..
            },
            ..
        } = self.function(main)
        {
            let value = self
                .default_value(class, self.function(main).span())
                .map(|value| self.make.boxed(Expr { span, ..value }));
            let local = self.add_local("", class, span, false);
            self.emit(StmtKind::Declare { local, value }, span);
            arguments.push(self.address(self.make.place(PlaceKind::Local(local), class, span)));
        }
        if !parameters.is_empty() {
            arguments.extend(self.command_line());
        }
        let call = self
            .make
            .call(Callee::Direct(main), &arguments, result, span);
        let (step, status) = if result == TypeId::INT {
            self.save(call)
        } else {
            (call, Expr::integer(0, TypeId::INT, span))
        };
        self.evaluate(step);
        let block = self.close_scope(scope, span);
        self.emit(StmtKind::Block(block), span);
        status
    }

    /// `argc` and `argv`.
    fn command_line(&mut self) -> [Expr<'a>; 2] {
        let (make, span) = (self.make, self.nowhere);
        let (start, next) = self.counter(span);
        self.evaluate(start);
        let count = make.native(Native::ArgumentCount, &[], TypeId::INT, span);
        let each = make.native(Native::Argument, &[next], TypeId::STRING, span);
        let ty = self.pointer_to(TypeId::STRING);
        [
            count,
            make.allocate(&self.types, ty, Some(count), Some(each), span),
        ]
    }

    pub(super) fn counter(&mut self, span: Span) -> (Expr<'a>, Expr<'a>) {
        let place = self.temporary(TypeId::INT, span);
        self.make.counter(&self.types, place)
    }

    fn destroy_statics(&mut self) {
        let Some(newest) = self.start_up.newest else {
            return;
        };
        let (make, span) = (self.make, self.nowhere);
        let block = |statements: &[Stmt<'a>]| make.block(statements, span);
        let case = |(&(object, link), number): (&(&'a Place<'a>, &'a Place<'a>), i64)| Case {
            values: make.slice(&[number]),
            body: block(&[
                make.evaluate(make.store(newest, link.read())),
                make.evaluate(make.destroy(object)),
                Stmt {
                    kind: StmtKind::Break,
                    span,
                },
            ]),
        };
        let cases: Vec<_> = self.start_up.objects.iter().zip(1..).map(case).collect();
        let switch = StmtKind::Switch {
            value: make.boxed(newest.read()),
            cases: make.slice(&cases),
            default: None,
        };
        let condition = make.compare_with_zero(&self.types, Relation::NotEqual, newest.read());
        let body = block(&[Stmt { kind: switch, span }]);
        self.emit(make.repeat(condition, body, None), span);
    }

    /// The library's class for each fault, if the program names any of them.
    pub(super) fn fault_classes(&mut self) -> Vec<(Fault, TypeId)> {
        Fault::ALL
            .iter()
            .filter_map(|&fault| Some((fault, self.library_class(fault.default_name())?)))
            .collect()
    }

    /// `Exception`, and the offset of its message.
    pub(super) fn message_field(&mut self) -> Option<(TypeId, u32)> {
        let root = self.library_class("Exception")?;
        Some((root, self.types[root].fields.first()?.offset))
    }

    fn library_class(&mut self, name: &'static str) -> Option<TypeId> {
        match self.library.types.get(&self.names.intern(name))?.meaning {
            TypeMeaning::Type(ty) => Some(ty),
            TypeMeaning::Alias(_) => None,
        }
    }
}
