//! The typed tree as text: one node a line, with its type. The library is left out.

use epsilon_bytecode::notation::quoted;

use super::Outline;
use crate::source::SourceMap;
use crate::tree::{
    Block, Callee, Expr, ExprKind, Function, FunctionId, LocalId, Place, PlaceKind, Program,
    Scalar, Stmt, StmtKind, TypeId, Variable,
};

pub(super) fn outline(program: &Program, sources: &SourceMap) -> String {
    let mut printer = Printer {
        program,
        locals: &[],
        out: Outline::default(),
    };
    let is_library = |span: crate::source::Span| sources.file(span.file).is_library();
    for global in program.globals.iter().filter(|it| !is_library(it.declared)) {
        printer.typed(&format!("Global {}", global.name), global.ty);
    }
    for (function, id) in program.functions.iter().zip(0..) {
        let is_own = function.declared.is_some_and(|span| !is_library(span));
        if is_own || FunctionId(id) == program.entry {
            printer.function(function);
        }
    }
    printer.out.text
}

struct Printer<'a> {
    program: &'a Program<'a>,
    locals: &'a [Variable<'a>],
    out: Outline,
}

impl<'a> Printer<'a> {
    fn spell(&self, ty: TypeId) -> String {
        self.program.types.spell(ty)
    }

    fn name(&self, id: FunctionId) -> &'a str {
        self.program.functions[id.0 as usize].name
    }

    /// A local that the checker made has a number for a name.
    fn local(&self, id: LocalId) -> String {
        match self.locals[id.0 as usize].name {
            "" => format!("%{}", id.0),
            name => name.to_owned(),
        }
    }

    fn typed(&mut self, label: &str, ty: TypeId) {
        let ty = self.spell(ty);
        self.out.line(format_args!("{label} : {ty}"));
    }

    fn inside(&mut self, print: impl FnOnce(&mut Self)) {
        self.out.depth += 1;
        print(self);
        self.out.depth -= 1;
    }

    fn node(&mut self, label: &str, children: impl FnOnce(&mut Self)) {
        self.out.line(format_args!("{label}"));
        self.inside(children);
    }

    fn node_of<'e>(&mut self, label: &str, operands: impl IntoIterator<Item = &'e Expr<'e>>) {
        self.node(label, |it| operands.into_iter().for_each(|x| it.expr(x)));
    }

    fn function(&mut self, function: &Function<'a>) {
        self.locals = function.locals;
        self.node(&format!("Function {}", function.name), |it| {
            for (index, local) in (0..function.parameters).zip(function.locals) {
                it.typed(&format!("Parameter {}", it.local(LocalId(index))), local.ty);
            }
            function
                .results
                .iter()
                .for_each(|&ty| it.typed("Result", ty));
            it.block("Body", &function.body);
        });
    }

    fn block(&mut self, label: &str, block: &Block) {
        self.node(label, |it| {
            block.statements.iter().for_each(|x| it.statement(x))
        });
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement.kind {
            StmtKind::Evaluate(expr) => self.expr(expr),
            StmtKind::Declare { local, value } => {
                let ty = self.spell(self.locals[local.0 as usize].ty);
                self.node_of(&format!("Declare {} : {ty}", self.local(local)), value);
            }
            StmtKind::Receive { call, targets } => {
                let names: Vec<_> = targets.iter().map(|&id| self.local(id)).collect();
                self.node_of(&format!("Receive {}", names.join(", ")), [call]);
            }
            StmtKind::Defer { action, always } => {
                self.node_of(if always { "OnLeaving" } else { "OnException" }, [action]);
            }
            StmtKind::Block(block) => self.block("Block", &block),
            StmtKind::If { arms, otherwise } => self.node("If", |it| {
                for (condition, body) in arms {
                    it.expr(condition);
                    it.block("Then", body);
                }
                otherwise
                    .into_iter()
                    .for_each(|body| it.block("Else", body));
            }),
            StmtKind::Loop {
                condition,
                tests_first,
                body,
                update,
            } => self.node(if tests_first { "While" } else { "DoWhile" }, |it| {
                it.expr(condition);
                it.block("Body", body);
                update
                    .into_iter()
                    .for_each(|update| it.node_of("Next", [update]));
            }),
            StmtKind::Count(counted) => {
                self.node(
                    if counted.downward {
                        "CountDown"
                    } else {
                        "CountUp"
                    },
                    |it| {
                        it.place(&counted.variable);
                        it.node_of("From", [&counted.from]);
                        it.node_of("To", [&counted.to]);
                        it.node_of("Step", [&counted.step]);
                        it.block("Body", &counted.body);
                    },
                );
            }
            StmtKind::Switch {
                value,
                cases,
                default,
            } => self.node("Switch", |it| {
                it.expr(value);
                for (case, index) in cases.iter().zip(0..) {
                    let mut labels: Vec<_> = case.values.iter().map(i64::to_string).collect();
                    labels.extend((default == Some(index)).then(|| "default".to_owned()));
                    it.block(&format!("Case {}", labels.join(", ")), &case.body);
                }
            }),
            StmtKind::Break => self.node_of("Break", []),
            StmtKind::Continue => self.node_of("Continue", []),
            StmtKind::Return(values) => self.node_of("Return", values),
            StmtKind::ReturnLocal(id) => {
                self.node_of(&format!("ReturnMoved {}", self.local(id)), []);
            }
            StmtKind::Try { body, catches } => self.node("Try", |it| {
                it.block("Body", body);
                for catch in catches {
                    let name = catch.pointer.map(|id| format!(" {}", it.local(id)));
                    let ty = catch.ty.map(|ty| format!(" : {}", it.spell(ty)));
                    let label: String = name.into_iter().chain(ty).collect();
                    it.block(&format!("Catch{label}"), &catch.body);
                }
            }),
            StmtKind::Throw(value) => self.node_of("Throw", [value]),
            StmtKind::Rethrow(pointer) => self.node_of("Rethrow", pointer),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        use ExprKind::*;
        self.typed(&self.label(expr), expr.ty);
        self.inside(|it| match expr.kind {
            Constant(_) | Text(_) | ClassId(_) | Current => {}
            Read(place) | AddressOf { place, .. } | Destroy(place) => it.place(place),
            Negate(operand)
            | Convert(operand)
            | Length(operand)
            | Not(operand)
            | Repeat(operand)
            | Raise(_, operand)
            | Exit(operand) => it.expr(operand),
            Delete { pointer, .. } | CheckClass { pointer, .. } => it.expr(pointer),
            Binary(_, a, b) | Compare(_, a, b) | Distance(a, b) | And(a, b) | Or(a, b) => {
                it.expr(a);
                it.expr(b);
            }
            Conditional {
                condition,
                then,
                otherwise,
            } => [condition, then, otherwise]
                .into_iter()
                .for_each(|x| it.expr(x)),
            Sequence(list)
            | Call {
                arguments: list, ..
            }
            | Construct {
                arguments: list, ..
            } => list.iter().for_each(|x| it.expr(x)),
            Assign { place, value, .. }
            | Initialise { place, value }
            | Update { place, value, .. } => {
                it.place(place);
                it.expr(value);
            }
            Aggregate(parts) => {
                for (offset, value) in parts {
                    it.node_of(&format!("At +{offset}"), [value]);
                }
            }
            New { count, each, .. } => {
                count.into_iter().for_each(|x| it.node_of("Count", [x]));
                each.into_iter().for_each(|x| it.node_of("Each", [x]));
            }
        });
    }

    /// Out of line, so that the frames of the recursion stay small.
    #[inline(never)]
    fn label(&self, expr: &Expr) -> String {
        use ExprKind::*;
        let word = match expr.kind {
            Constant(bits) => {
                return match self.program.types.scalar(expr.ty) {
                    Some(Scalar::F32 | Scalar::F64) => {
                        format!("Constant {:?}", f64::from_bits(bits))
                    }
                    _ => format!("Constant {}", bits as i64),
                };
            }
            Text(bytes) => return format!("Text {}", quoted(bytes)),
            ClassId(class) => return format!("ClassId {}", self.spell(class)),
            Binary(operator, ..) => return format!("{operator:?}"),
            Compare(relation, ..) => return format!("{relation:?}"),
            Call { callee, .. } => return self.callee(callee),
            Construct { function, .. } => return format!("Construct {}", self.name(function)),
            CheckClass { class, .. } => return format!("CheckClass {}", self.spell(class)),
            Raise(fault, _) => return format!("Raise {}", fault.name()),
            Read(_) => "Read",
            AddressOf { .. } => "AddressOf",
            Negate(_) => "Negate",
            Convert(_) => "Convert",
            Distance(..) => "Distance",
            Length(_) => "Length",
            Not(_) => "Not",
            And(..) => "AndThen",
            Or(..) => "OrElse",
            Conditional { .. } => "Conditional",
            Sequence(_) => "Sequence",
            Assign { .. } => "Assign",
            Initialise { .. } => "Initialise",
            Update { gives_old, .. } if gives_old => "UpdateAfter",
            Update { .. } => "Update",
            Current => "Current",
            Aggregate(_) => "Aggregate",
            Repeat(_) => "Repeat",
            New { .. } => "New",
            Delete { .. } => "Delete",
            Destroy(_) => "Destroy",
            Exit(_) => "Exit",
        };
        word.to_owned()
    }

    fn callee(&self, callee: Callee) -> String {
        match callee {
            Callee::Direct(function) | Callee::Method { function, .. } => {
                format!("Call {}", self.name(function))
            }
            Callee::Native(native) => format!("CallNative {}", native.name()),
            Callee::Virtual { class, slot } => {
                let class = self.program.types[class].class.as_ref();
                let method = class.and_then(|class| class.vtable.get(slot as usize));
                let name = method.map_or("", |&id| self.name(id));
                format!("CallVirtual {name} (slot {slot})")
            }
        }
    }

    fn place(&mut self, place: &Place) {
        self.typed(&self.place_label(place), place.ty);
        self.inside(|it| match place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => {}
            PlaceKind::Deref(value) | PlaceKind::Temporary(value) => it.expr(value),
            PlaceKind::Offset { pointer, index } => {
                it.expr(pointer);
                it.expr(index);
            }
            PlaceKind::Element { array, index } => {
                it.place(array);
                it.expr(index);
            }
            PlaceKind::Field { record, .. } => it.place(record),
        });
    }

    #[inline(never)]
    fn place_label(&self, place: &Place) -> String {
        let types = &self.program.types;
        match place.kind {
            PlaceKind::Local(id) => format!("Local {}", self.local(id)),
            PlaceKind::Global(id) => format!("Global {}", self.program.globals[id.0 as usize].name),
            PlaceKind::Deref(_) => "Deref".to_owned(),
            PlaceKind::Offset { .. } => "Offset".to_owned(),
            PlaceKind::Element { .. } => "Element".to_owned(),
            PlaceKind::Temporary(_) => "Temporary".to_owned(),
            PlaceKind::Field { record, offset } => {
                let mut fields = types.ancestry(record.ty).flat_map(|ty| &types[ty].fields);
                match fields.find(|field| (field.offset, field.ty) == (offset, place.ty)) {
                    Some(field) => format!("Field {} at +{offset}", field.name),
                    None => format!("Part at +{offset}"),
                }
            }
        }
    }
}
