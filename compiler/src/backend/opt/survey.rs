//! What is known about the whole program: who calls whom, and what each function may change.

use super::alias::{Area, Areas};
use super::devirtualise::Overrides;
use super::weight;
use crate::backend::ir::{Cfg, Function, Kind, Value};
use crate::backend::{Unit, lowered};
use crate::tree::{FunctionId, GlobalId, TypeId};

pub(super) struct Survey {
    functions: Vec<Summary>,
    globals: Vec<GlobalUse>,
    class_ids: Vec<bool>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    /// How many places call it, or may.
    pub callers: u32,
    /// Whether a loop or a recursion leads to it.
    pub hot: bool,
    /// Whether a recursion leads to it, so that many of its frames may be on the stack.
    pub stacked: bool,
    /// Whether it closes a cycle of calls.
    pub recursive: bool,
    pub receiver: Receiver,
    /// Known once it is simplified.
    pub body: Option<Body>,
}

/// What every call of a function knows about its first argument.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Receiver {
    #[default]
    NeverCalled,
    /// It was just found to point to an object of this class.
    Checked(TypeId),
    Unknown,
}

#[derive(Clone, Copy)]
pub(super) struct Body {
    pub weight: usize,
    pub has_loops: bool,
    pub has_positions: bool,
    /// The bytes in all its slots together.
    pub memory: u64,
    pub writes: Area,
}

#[derive(Clone, Copy, Default)]
pub(super) struct GlobalUse {
    /// A pointer to it is made somewhere.
    pub exposed: bool,
    pub written: bool,
}

impl Survey {
    pub fn of(&self, id: FunctionId) -> &Summary {
        &self.functions[id.0 as usize]
    }

    pub fn global(&self, id: GlobalId) -> GlobalUse {
        self.globals[id.0 as usize]
    }

    pub fn has_class_id(&self, ty: TypeId) -> bool {
        self.class_ids[ty.0 as usize]
    }

    pub fn summarise(&mut self, id: FunctionId, function: &Function, cfg: &Cfg) {
        let areas = Areas::new(function, &cfg.order, self);
        let mut body = Body {
            weight: function.blocks.iter().map(weight).sum(),
            has_loops: cfg.has_loops,
            has_positions: false,
            memory: 0,
            writes: Area::NOTHING,
        };
        for inst in function.insts() {
            body.has_positions |= function.sites[inst.site.index()].span.is_some();
            if inst.kind != Kind::Call(id) {
                body.writes |= areas.written_for_caller(inst);
            }
            if let Kind::Enter(slot) = inst.kind {
                body.memory += u64::from(function.slots[slot.index()].size);
            }
        }
        self.functions[id.0 as usize].body = Some(body);
    }

    /// Takes in one way of calling the function.
    fn note_call(&mut self, callee: FunctionId, checked: Option<TypeId>, unit: &Unit) {
        let (receiver, types) = (
            &mut self.functions[callee.0 as usize].receiver,
            unit.types(),
        );
        let extends = |class, above| types.ancestry(class).any(|other| other == above);
        *receiver = match (*receiver, checked) {
            (Receiver::NeverCalled, Some(class)) => Receiver::Checked(class),
            (Receiver::Checked(known), Some(class)) if extends(class, known) => *receiver,
            (Receiver::Checked(known), Some(class)) if extends(known, class) => {
                Receiver::Checked(class)
            }
            _ => Receiver::Unknown,
        };
    }

    /// Notes what the function does with globals, and gives what it may cause to be called, each
    /// with whether that may happen many times.
    fn scan(
        &mut self,
        function: &Function,
        unit: &Unit,
        made: &mut [bool],
    ) -> Vec<(FunctionId, bool)> {
        let mut callees = Vec::new();
        let mut checked = None;
        for inst in function.insts() {
            if let Kind::Call(callee) = inst.kind {
                let of_receiver = checked.filter(|(object, _)| inst.args.first() == Some(object));
                self.note_call(callee, of_receiver.map(|(_, class)| class), unit);
            }
            checked = match inst.kind {
                Kind::Check(_, class) => Some((inst.args[0], class)),
                _ => None,
            };
            match inst.kind {
                Kind::Call(callee) => {
                    callees.push((callee, function.sites[inst.site.index()].in_loop))
                }
                Kind::New(_, ty) => {
                    callees.extend(unit.types()[ty].destructor.map(|id| (id, true)))
                }
                _ => {}
            }
            for (number, &value) in inst.args.iter().enumerate() {
                match value {
                    Value::ClassId(class) => add_methods(class, unit, made, &mut callees),
                    Value::Global(id, _) => {
                        let global = &mut self.globals[id.0 as usize];
                        global.exposed |= matches!(inst.kind, Kind::Lea(_));
                        global.written |= number == 0 && inst.target().is_some();
                    }
                    _ => {}
                }
            }
        }
        callees
    }
}

fn add_methods(
    class: TypeId,
    unit: &Unit,
    made: &mut [bool],
    callees: &mut Vec<(FunctionId, bool)>,
) {
    if !std::mem::replace(&mut made[class.0 as usize], true) {
        callees.extend(unit.vtable(class).iter().map(|&method| (method, true)));
    }
}

/// Lowers every function that can run, and lists them with callees before their callers.
pub(super) fn explore(unit: &mut Unit) -> (Survey, Vec<Option<Function>>, Vec<FunctionId>) {
    let program = unit.program;
    let count = program.functions.len();
    let mut survey = Survey {
        functions: vec![Summary::default(); count],
        globals: vec![GlobalUse::default(); program.globals.len()],
        class_ids: unit.types().ids().map(|ty| unit.has_class_id(ty)).collect(),
    };
    for class in unit.types().ids() {
        let inherited = unit
            .types()
            .parent(class)
            .map_or(&[][..], |parent| unit.vtable(parent));
        for (slot, &method) in unit.vtable(class).iter().enumerate() {
            if inherited.get(slot) != Some(&method) {
                survey.note_call(method, Some(class), unit);
            }
        }
        if let Some(destructor) = unit.types()[class].destructor {
            survey.note_call(destructor, None, unit);
        }
    }
    let overrides = Overrides::new(unit);
    let mut made = vec![false; unit.types().ids().count()];
    let mut bodies: Vec<Option<Function>> = (0..count).map(|_| None).collect();
    // The last list is that of what the VM itself calls.
    let mut callees = vec![Vec::new(); count + 1];
    for &(_, class) in &program.fault_classes {
        add_methods(class, unit, &mut made, &mut callees[count]);
        callees[count].extend(unit.types()[class].destructor.map(|id| (id, true)));
    }
    callees[count].push((program.entry, false));

    let (mut order, mut open) = (Vec::new(), vec![false; count + 1]);
    let mut path = vec![(count, 0)];
    while let Some((caller, turn)) = path.last_mut() {
        let Some(&(id, _)) = callees[*caller].get(*turn) else {
            open[*caller] = false;
            order.extend((*caller < count).then_some(FunctionId(*caller as u32)));
            path.pop();
            continue;
        };
        *turn += 1;
        let callee = id.0 as usize;
        survey.functions[callee].callers += 1;
        survey.functions[callee].recursive |= open[callee];
        if bodies[callee].is_none() {
            let mut function = lowered(unit, id);
            overrides.make_calls_direct(&mut function, unit);
            callees[callee] = survey.scan(&function, unit, &mut made);
            bodies[callee] = Some(function);
            open[callee] = true;
            path.push((callee, 0));
        }
    }

    for &id in order.iter().rev() {
        let summary = &mut survey.functions[id.0 as usize];
        summary.stacked |= summary.recursive;
        summary.hot |= summary.recursive;
        let caller = *summary;
        for &(callee, repeated) in &callees[id.0 as usize] {
            let callee = &mut survey.functions[callee.0 as usize];
            callee.hot |= caller.hot || repeated;
            callee.stacked |= caller.stacked;
        }
    }
    (survey, bodies, order)
}
