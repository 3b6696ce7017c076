//! The function that runs a program: it gives the globals their values, then calls `main`.

use epsilon_bytecode::{Fault, Native};
use rustc_hash::FxHashMap;

use super::Checker;
use super::model::FirstValue;
use super::types::{INT, agree};
use crate::diagnostics::Code;
use crate::source::Span;
use crate::tree::{
    self, BinaryOp, Callee, Expr, FunctionId, GlobalId, Locals, PlaceKind, Program, TypeId,
    Variable,
};

const FAULT_NAMES: [(Fault, &str); 6] = [
    (Fault::Uninitialized, "NullAccess"),
    (Fault::OutOfBounds, "OutOfBounds"),
    (Fault::DivideByZero, "DivisionByZero"),
    (Fault::Argument, "InvalidChar"),
    (Fault::StackOverflow, "StackOverflow"),
    (Fault::OutOfMemory, "OutOfMemory"),
];

impl<'a> Checker<'a, '_> {
    pub(super) fn program(mut self, mut functions: Vec<tree::Function<'a>>) -> Option<Program<'a>> {
        let main = self
            .main()
            .filter(|_| self.diagnostics.error_count() == 0)?;
        functions.push(self.entry(main));
        Some(Program {
            globals: self.global_variables(),
            types: self.types,
            entry: FunctionId(functions.len() as u32 - 1),
            functions,
            fault_classes: Vec::new(),
            fault_names: FAULT_NAMES.to_vec(),
            message_field: None,
        })
    }

    /// Globals that share a name are told apart by their modules' names.
    fn global_variables(&self) -> Vec<Variable<'a>> {
        let mut namesakes = FxHashMap::<&str, u32>::default();
        for global in &self.globals {
            *namesakes.entry(global.name.text()).or_default() += 1;
        }
        let variables = self.globals.iter().map(|global| Variable {
            name: match global.name.text() {
                name if namesakes[name] == 1 || global.module == self.home.module => name,
                _ => self.qualified_name(global.module, global.name),
            },
            ty: global.ty,
            declared: global.name.span(),
            by_reference: false,
        });
        variables.collect()
    }

    fn arguments_type(&mut self, span: Span) -> TypeId {
        let string = self.string_type();
        self.array_of(string, span)
    }

    fn main(&mut self) -> Option<FunctionId> {
        let Some(mains) = self.view(self.home.module).functions.get("main").cloned() else {
            let start = self.unit().tree.root().span().at_start();
            self.error(Code::BadMain, start, "this program has no `main` function")
                .help("a program starts at `main() { ... }`; to check a module, name a file that imports it");
            return None;
        };
        let main = self.function(mains[0]);
        let span = main.name.span();
        let arguments = self.arguments_type(span);
        if let Some(&other) = mains.get(1) {
            let other = self.function(other).name.span();
            self.error(Code::BadMain, other, "a program has only one `main`")
                .related(span, "the first is here")
                .help("rename or remove one of them");
        } else if !main.results.is_empty() {
            self.error(Code::BadMain, span, "`main` cannot return a value")
                .help("write `main()` or `main(args: char[][])`");
        } else if !main.parameters.is_empty() && !agree(main.parameters, &[arguments]) {
            self.error(Code::BadMain, span, "`main` cannot take these parameters")
                .help("write `main()` or `main(args: char[][])`");
        }
        Some(mains[0])
    }

    fn entry(&mut self, main: FunctionId) -> tree::Function<'a> {
        // A place in the library, which call stacks do not show.
        let span = self.functions[0].name.span();
        let make = self.make;
        self.body.locals = Locals::default();
        let mut statements = Vec::new();
        for (global, id) in self.globals.iter().zip(0..) {
            if let (FirstValue::Known(bits), false) = (global.value, global.is_constant)
                && bits != 0
            {
                let place = make.place(PlaceKind::Global(GlobalId(id)), global.ty, span);
                let value = Expr::integer(bits, global.ty, span);
                statements.push(make.evaluate(make.store(place, value)));
            }
        }
        let takes_arguments = !self.function(main).parameters.is_empty();
        let arguments = takes_arguments.then(|| self.command_line(span));
        let call = make.call(
            Callee::Direct(main),
            arguments.as_slice(),
            TypeId::VOID,
            span,
        );
        statements.push(make.evaluate(call));
        tree::Function {
            name: "<start>",
            declared: None,
            parameters: 0,
            disposes_of_parameters: false,
            locals: make.slice(&self.body.locals.0),
            results: Default::default(),
            body: self.make.block(&statements, span),
        }
    }

    /// The arguments after the program's name, as a `char[][]`.
    fn command_line(&mut self, span: Span) -> Expr<'a> {
        let (make, one) = (self.make, Expr::integer(1, INT, span));
        let given = make.native(Native::ArgumentCount, &[], INT, span);
        // A host need not give even a name.
        let has_name = make.convert(
            &self.types,
            make.convert(&self.types, given, TypeId::BOOLEAN),
            INT,
        );
        let count = make.binary(&self.types, BinaryOp::Subtract, given, has_name, span);
        let number = self.body.locals.temporary(make, INT, span);
        let next = make.increment(&self.types, number, INT);
        let text = self.decode(make.native(Native::Argument, &[next], TypeId::STRING, span));
        let array = self.new_array(text.ty, count, Some(text), span);
        make.sequence(&[make.store(number, one)], array)
    }
}
