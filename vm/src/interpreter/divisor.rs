//! Division by a constant as a multiplication, after Granlund and Montgomery, "Division by
//! Invariant Integers using Multiplication" (1994).

#[derive(Clone, Copy, Debug)]
pub(super) struct Divisor {
    pub value: u32,
    pub shift: u32,
    pub multiplier: u64,
}

impl Divisor {
    /// For dividends of 32 or 64 `bits`. `None` unless the divisor is from 2 to `i32::MAX`.
    pub fn new(divisor: u64, bits: u32) -> Option<Self> {
        let value = u32::try_from(divisor)
            .ok()
            .filter(|value| (2..1 << 31).contains(value))?;
        let log = (value - 1).ilog2() + 1;
        let multiplier = ((1u128 << (bits - 1 + log)) / u128::from(value) + 1) as u64;
        let shift = if bits == 32 { 31 + log } else { log - 1 };
        Some(Self {
            value,
            shift,
            multiplier,
        })
    }

    /// The quotient and the remainder.
    #[inline(always)]
    pub fn narrow(self, dividend: i32) -> (i64, i64) {
        let dividend = i64::from(dividend);
        self.finish(dividend, dividend.wrapping_mul(self.multiplier as i64))
    }

    #[inline(always)]
    pub fn wide(self, dividend: i64) -> (i64, i64) {
        // The multiplier is above `i64::MAX`, so as an `i64` it is 2^64 too small.
        let high = (i128::from(dividend) * i128::from(self.multiplier as i64)) >> 64;
        self.finish(dividend, (high as i64).wrapping_add(dividend))
    }

    #[inline(always)]
    fn finish(self, dividend: i64, product: i64) -> (i64, i64) {
        let quotient = product
            .wrapping_shr(self.shift)
            .wrapping_sub(dividend >> 63);
        (
            quotient,
            dividend.wrapping_sub(quotient.wrapping_mul(self.value.into())),
        )
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Divisor;

    proptest! {
        #[test]
        fn agrees_with_the_processor(
            divisor in prop_oneof![2..100i64, (1..31u32).prop_map(|bit| 1 << bit), (1..31u32).prop_map(|bit| (1 << bit) + 1), 2..1i64 << 31],
            any: i64,
        ) {
            let multiple = any / divisor * divisor;
            for n in [any, multiple, multiple.wrapping_sub(1), 0, -1, i64::MIN, i64::MAX, i32::MIN.into(), i32::MAX.into()] {
                let wide = Divisor::new(divisor as u64, 64).unwrap();
                prop_assert_eq!(wide.wide(n), (n / divisor, n % divisor));
                let (narrow, m) = (Divisor::new(divisor as u64, 32).unwrap(), i64::from(n as i32));
                prop_assert_eq!(narrow.narrow(n as i32), (m / divisor, m % divisor));
            }
        }
    }
}
