//! Functions and calls.

use super::expressions::Value;
use super::{Code, Context, Generator, INT, Scalar, Type, both};

#[derive(Clone)]
pub(super) struct Function {
    name: String,
    parameters: Vec<Type>,
    result: Option<Type>,
    cost: u64,
    /// Whether its first argument says how deep it recurses.
    recursive: bool,
}

impl Generator {
    /// Starts a function's body, in which only the globals are known.
    pub(super) fn begin_body(&mut self, head: Code, result: Option<Type>, budget: u64) {
        self.context = Context {
            depth: self.context.depth,
            repeats: 1,
            result,
            ..Context::default()
        };
        (self.cost, self.budget) = (0, budget);
        self.open(head);
    }

    fn parameter_type(&mut self) -> Type {
        if self.chance(30) {
            let (element, length) = self.pointer_type();
            return Type::Pointer(Box::new(element), length);
        }
        self.data_type(0)
    }

    pub(super) fn function(&mut self) {
        let name = self.name("f");
        let mut parameters = Vec::new();
        for _ in 0..self.random.usize(..=4) {
            parameters.push(self.parameter_type());
        }
        let result = self.chance(85).then(|| self.data_type(0));
        let recursive = self.chance(15);
        if recursive {
            parameters.insert(0, INT);
        }
        let names: Vec<_> = parameters.iter().map(|_| self.name("a")).collect();
        let declared = parameters.iter().zip(&names).map(|(of, a)| of.declare(a));
        let declared = Code::list(&declared.collect::<Vec<_>>());
        let gives = (result.as_ref()).map_or(both!("void "), |of| of.declare(""));
        let head = both!(
            "function {name}({1}) as {0}" | "{0}{name}({1}) {{",
            gives,
            declared
        );
        self.begin_body(head, result.clone(), 400);
        for (index, (of, name)) in parameters.iter().zip(&names).enumerate() {
            self.add_variable(name, of.clone()).fixed = recursive && index == 0;
        }
        let mut function = Function {
            name,
            parameters,
            result,
            cost: 0,
            recursive,
        };
        // Many are small enough to inline.
        if self.chance(75) {
            let most = self.pick(&[1, 2, 5]);
            self.statements(most);
        }
        if recursive {
            self.recurse(&function, &names[0]);
        }
        self.end_function(function.result.as_ref());
        function.cost = (self.cost + 1) * if recursive { 4 } else { 1 };
        self.functions.push(function);
    }

    fn recurse(&mut self, function: &Function, levels: &str) {
        let Some(mut arguments) = self.arguments(function, 1) else {
            return;
        };
        arguments[0] = both!("{levels} - 1");
        self.open(both!("if {levels} > 0 then" | "if ({levels} > 0) {{"));
        let call = self.in_order(&function.name, &arguments);
        match function.result {
            Some(_) if self.chance(40) => self.statement_line(both!("return {}", call)),
            Some(Type::Scalar(of)) => self.print(&call, of),
            _ => self.statement_line(call),
        }
        self.close(Code::new("end if", "}"));
    }

    pub(super) fn end_function(&mut self, result: Option<&Type>) {
        if let Some(of) = result {
            let ready = match of {
                Type::Scalar(_) => Some(self.filled(of, Some(2))),
                _ => self.chance(50).then(|| self.record_value(of)).flatten(),
            };
            let value = ready.unwrap_or_else(|| {
                let value = self.filled(of, Some(1));
                let name = &self.define("v", of.clone(), Some(value)).name;
                both!("{name}")
            });
            self.statement_line(both!("return {}", value));
        }
        self.close(Code::new("end function", "}"));
    }

    pub(super) fn main(&mut self) {
        self.begin_body(Code::new("function main()", "void run() {"), None, 6000);
        for _ in 0..3 {
            self.constant_local();
        }
        for _ in 0..self.random.usize(2..=3) {
            self.open(Code::new("try", "try {"));
            self.statements(4);
            self.reopen(Code::new("catch", "} catch (...) {"));
            self.print(&both!("sum"), Scalar::Long);
            self.close(Code::new("end try", "}"));
        }
        for variable in self.variables.clone() {
            self.reveal(&Code::new(&variable.name, &variable.name), &variable.of);
        }
        self.print(&both!("sum"), Scalar::Long);
        self.end_function(None);
    }

    /// A local whose initialiser cannot throw.
    fn constant_local(&mut self) {
        let of = self.data_type(25);
        let value = self.initialiser(&of, None);
        self.define("v", of, value);
    }

    fn arguments(&mut self, function: &Function, depth: u32) -> Option<Vec<Code>> {
        let argument = |(index, of): (usize, &Type)| match of {
            _ if function.recursive && index == 0 => Some(self.masked(0, 3).code),
            Type::Scalar(of) => Some(self.value(depth).cast(*of).code),
            Type::Pointer(element, length) => self.address(element, *length, usize::MAX),
            _ => self.record_value(of),
        };
        function
            .parameters
            .iter()
            .enumerate()
            .map(argument)
            .collect()
    }

    /// A call whose arguments are evaluated from left to right.
    fn in_order(&mut self, callee: &str, arguments: &[Code]) -> Code {
        let mut call = both!("{callee}({})", Code::list(arguments));
        if arguments.len() > 1 {
            let names: Vec<_> = arguments.iter().map(|_| self.name("t")).collect();
            let steps = names.iter().zip(arguments);
            let steps = steps.map(|(name, value)| format!("auto {name} = {}; ", value.cpp));
            let steps: String = steps.collect();
            call.cpp = format!("({{ {steps}{callee}({}); }})", names.join(", "));
        }
        call
    }

    /// A call of a function with a wanted result, and the type of that.
    pub(super) fn call(
        &mut self,
        wanted: &dyn Fn(Option<&Type>) -> bool,
        depth: u32,
    ) -> Option<(Code, Option<Type>)> {
        let mut functions = self.functions.clone();
        functions.retain(|function| wanted(function.result.as_ref()));
        let function = self.random.choice(functions)?;
        // A record argument may be a call of the same function, and so on.
        let nests = |of: &Type| matches!(of, Type::Record(_));
        if !self.afford(function.cost) || function.parameters.iter().any(nests) && self.chance(40) {
            return None;
        }
        let arguments = self.arguments(&function, depth)?;
        Some((self.in_order(&function.name, &arguments), function.result))
    }

    pub(super) fn scalar_call(&mut self, depth: u32) -> Option<Value> {
        let method = self.chance(50).then(|| self.method_call(depth)).flatten();
        let (code, of) = match method {
            Some(code) => (code, Scalar::Int),
            None => {
                let (code, of) = self.call(&|of| matches!(of, Some(Type::Scalar(_))), depth)?;
                (code, of?.scalar()?)
            }
        };
        let effects = true;
        Some(Value { code, of, effects })
    }
}
