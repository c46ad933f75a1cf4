//! Compares a utilisation with 1, exactly.

use alloc::collections::BTreeMap;

use crate::int::{BigInt, Int};
use crate::meter::{Meter, Stop};

const ONE: u128 = 1 << 64;

/// Integer bounds on a sum of `wcet / period`, in units of 2^-64.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Load {
    low: u128,
    high: u128,
}

impl Load {
    /// `reciprocal` is that of the period.
    #[inline]
    pub fn of(wcet: i64, period: i64, reciprocal: u64) -> Self {
        let cost = u128::from(wcet.cast_unsigned());
        let (low, error) = if cost >> 32 == 0 {
            (cost * u128::from(reciprocal), cost)
        } else {
            ((cost << 64) / u128::from(period.cast_unsigned()), 1)
        };
        // All that matters about a share above 2 is that it exceeds 1.
        let low = low.min(2 * ONE);
        Self { low, high: low + error }
    }

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }

    /// A lower bound on `2^60` times the share that is idle without one of the summands.
    #[inline]
    pub fn idle_without(self, summand: Self) -> i64 {
        (ONE.saturating_sub(self.high - summand.high) >> 4) as i64
    }

    /// Whether the sum exceeds 1. Its `(wcet, period)` terms are read only if the bounds differ
    /// on that.
    #[inline]
    pub fn overloads(
        self,
        terms: impl Iterator<Item = (i64, i64)>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        if self.low > ONE || self.high <= ONE {
            Ok(self.low > ONE)
        } else {
            exceeds_one(terms, meter)
        }
    }
}

#[cold]
fn exceeds_one(terms: impl Iterator<Item = (i64, i64)>, meter: &mut Meter) -> Result<bool, Stop> {
    let mut by_period = BTreeMap::<i64, i128>::new();
    for (wcet, period) in terms {
        meter.charge(4)?;
        *by_period.entry(period).or_default() += i128::from(wcet);
    }
    let (mut demand, mut hyperperiod) = (BigInt::ZERO, BigInt::ONE);
    for (period, wcet) in by_period {
        let period = BigInt::of(period);
        meter.charge(5 * hyperperiod.pair_cost(&period))?;
        let factor = period.floor_div(&period.gcd(&hyperperiod));
        hyperperiod = hyperperiod.times(&factor);
        demand = demand.times(&factor).plus(&hyperperiod.floor_div(&period).times(&wcet.into()));
    }
    Ok(demand > hyperperiod)
}
