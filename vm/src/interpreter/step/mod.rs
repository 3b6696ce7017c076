//! What each form does, in its common case. Anything else is left, untouched, to general code.
//!
//! Every function here is generic over `F`, the place of a form in the catalogue, and is compiled
//! for that form alone. Each is safe to call if the state meets the invariant of threaded code
//! (see [`super::dispatch`]) and `ip` points to a cell of that form.
#![allow(unsafe_code)]

mod access;
mod call;
mod compute;
mod lifetime;

use super::Machine;
use super::catalogue::FORMS;
use super::dispatch::{Flow, State};
use super::form::{Form, Kind};

const fn form(index: u16) -> Form {
    FORMS[index as usize % FORMS.len()]
}

/// Gives up on the common case unless there is a value.
macro_rules! or_slow {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Flow::Slow,
        }
    };
}
use or_slow;

#[inline(always)]
pub(super) unsafe fn step<const F: u16>(state: &mut State, machine: &mut Machine<'_>) -> Flow {
    if const {
        !form(F).keeps_accumulators()
            && !matches!(
                form(F).kind,
                Kind::Call | Kind::CallFound | Kind::FindMethod
            )
    } {
        // No later cell reads it, and this spares saving it across the calls below.
        state.float_acc = 0.0;
    }
    // SAFETY: each function is given the forms that it is written for.
    unsafe {
        match const { form(F).kind } {
            Kind::Unary => compute::unary::<F>(state),
            Kind::Binary => compute::binary::<F>(state),
            Kind::DivideByConstant => compute::divide_by_constant::<F>(state),
            Kind::Select => compute::select::<F>(state),
            Kind::Distance => compute::distance(state),
            Kind::SquareRoot | Kind::Magnitude | Kind::Math => compute::math::<F>(state),
            Kind::Jump => state.jump(state.fields().a),
            Kind::Branch => compute::branch::<F>(state),
            Kind::Switch => compute::switch::<F>(state),
            Kind::Load => access::load::<F>(state, machine),
            Kind::Store => access::store::<F>(state, machine),
            Kind::Point => access::point::<F>(state),
            Kind::CopyFrom | Kind::CopyTo | Kind::Zero => access::bulk::<F>(state, machine),
            Kind::StringLength | Kind::StringAt => access::string::<F>(state, machine),
            Kind::Length => access::length(state, machine),
            Kind::PointToLocal => lifetime::point_to_local(state, machine),
            Kind::Enter | Kind::Leave => lifetime::enter_or_leave::<F>(state, machine),
            Kind::EnterFrame => lifetime::enter_frame(state, machine),
            Kind::LeaveFrame => lifetime::leave_frame(state, machine),
            Kind::New => lifetime::new::<F>(state, machine),
            Kind::Delete => lifetime::delete(state, machine),
            Kind::Check | Kind::FindMethod => call::check_class::<F>(state, machine),
            Kind::Call | Kind::CallFound => call::call::<F>(state, machine),
            Kind::CallNative => call::call_native::<F>(state, machine),
            Kind::Return | Kind::ReturnNothing | Kind::ReturnMany => {
                call::return_to_caller::<F>(state)
            }
            Kind::Charge => {
                let meter = &mut machine.runtime.meter;
                if meter.try_spend(state.fields().a) {
                    Flow::Next
                } else {
                    Flow::Slow
                }
            }
            Kind::General | Kind::Pause | Kind::DestroyNext | Kind::Halt => Flow::Slow,
        }
    }
}
