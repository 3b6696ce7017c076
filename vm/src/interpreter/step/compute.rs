//! Steps that work on registers alone.

use std::num::NonZeroU32;

use epsilon_bytecode::{Native, Op, arithmetic};

use super::{Flow, Kind, State, form, or_slow};
use crate::interpreter::form::Bank;

impl State {
    #[inline(always)]
    pub(super) unsafe fn x<const F: u16>(&self) -> u64 {
        // SAFETY: the first operand of every form is in field b.
        unsafe { self.operand(const { form(F).x }, self.fields().b) }
    }

    #[inline(always)]
    pub(super) unsafe fn y<const F: u16>(&self) -> u64 {
        // SAFETY: the second operand of every form is in field c.
        unsafe { self.operand(const { form(F).y }, self.fields().c) }
    }
}

#[inline(always)]
pub(super) unsafe fn unary<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has one operand and a result.
    unsafe {
        let value = or_slow!(arithmetic::unary(const { form(F).op }, state.x::<F>()));
        state.give(const { form(F).bank() }, value)
    }
}

#[inline(always)]
pub(super) unsafe fn binary<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has two operands and a result.
    unsafe {
        let value = or_slow!(arithmetic::binary(
            const { form(F).op },
            state.x::<F>(),
            state.y::<F>()
        ));
        state.give(const { form(F).bank() }, value)
    }
}

#[inline(always)]
pub(super) unsafe fn divide_by_constant<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has one operand and a result.
    unsafe {
        let fields = state.fields();
        let divisor = crate::interpreter::divisor::Divisor {
            value: fields.c,
            shift: fields.d,
            multiplier: fields.immediate(),
        };
        let x = state.x::<F>() as i64;
        let value = match const { form(F).op } {
            Op::DivI32 => divisor.narrow(x as i32).0,
            Op::RemI32 => divisor.narrow(x as i32).1,
            Op::DivI64 => divisor.wide(x).0,
            _ => divisor.wide(x).1,
        };
        state.give(Bank::Int, value as u64)
    }
}

#[inline(always)]
pub(super) unsafe fn select<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has a result, an operand, and registers in c and d.
    unsafe {
        let fields = state.fields();
        let (then, otherwise) = (state.get(fields.c), state.get(fields.d));
        state.give(
            Bank::Int,
            std::hint::select_unpredictable(state.x::<F>() != 0, then, otherwise),
        )
    }
}

#[inline(always)]
pub(super) unsafe fn distance(state: &mut State) -> Flow {
    // SAFETY: the form has a result, and registers in b and c.
    unsafe {
        let fields = state.fields();
        let size = or_slow!(NonZeroU32::new(fields.d));
        state.give(
            Bank::Int,
            arithmetic::distance(state.get(fields.b), state.get(fields.c), size),
        )
    }
}

#[inline(always)]
pub(super) unsafe fn math<const F: u16>(state: &mut State) -> Flow {
    #[inline(never)]
    fn any(native: u32, x: f64, y: f64) -> f64 {
        arithmetic::math(Native::ALL[native as usize], x, y).unwrap_or(f64::NAN)
    }
    // SAFETY: the forms have a result and an operand, and `Math` a second.
    unsafe {
        let x = f64::from_bits(state.x::<F>());
        let value = match const { form(F).kind } {
            Kind::SquareRoot => or_slow!(arithmetic::math(Native::Sqrt, x, x)),
            Kind::Magnitude => or_slow!(arithmetic::math(Native::Fabs, x, x)),
            _ => any(state.fields().d, x, f64::from_bits(state.y::<F>())),
        };
        state.give(Bank::Float, value.to_bits())
    }
}

#[inline(always)]
pub(super) unsafe fn branch<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has two operands, and a jump in a.
    unsafe {
        match arithmetic::holds(const { form(F).op }, state.x::<F>(), state.y::<F>()) {
            Some(true) => state.jump(state.fields().a),
            _ => Flow::Next,
        }
    }
}

#[inline(always)]
pub(super) unsafe fn switch<const F: u16>(state: &mut State) -> Flow {
    // SAFETY: the form has an operand and a jump in a, and so has each of the c cells after it.
    unsafe {
        let choice = state.x::<F>();
        if choice < u64::from(state.fields().c) {
            state.ip = state.ip.add(1 + choice as usize);
        }
        state.jump(state.fields().a)
    }
}
