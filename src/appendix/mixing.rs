//! Appendix B: the mixing set with objective `s`, in linear time.

use alloc::vec::Vec;

use crate::int::Int;
use crate::{BigInt, Rational};

/// An optimal point of a mixing set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MixingSolution {
    /// The least `s`.
    pub s: BigInt,
    /// For each row, the `x` nearest to 0 that satisfies it.
    pub x: Vec<BigInt>,
}

/// The least integer `s >= 0`, and integers `x`, with `s + a·x >= b` for each row `(a, b)`.
/// There always is one.
///
/// ```
/// use fuzzy_congruences::appendix::minimize_mixing_set;
/// let best = minimize_mixing_set(&[(0.into(), "5/2".parse()?), ("-1/2".parse()?, 4.into())]);
/// assert_eq!((best.s, best.x), (3.into(), vec![0.into(), (-2).into()]));
/// # Ok::<(), fuzzy_congruences::Error>(())
/// ```
pub fn minimize_mixing_set(rows: &[(Rational, Rational)]) -> MixingSolution {
    // Only rows without a variable of their own bind s. The paper leaves this ceiling out.
    let binding = rows.iter().filter(|(a, _)| *a.numerator() == BigInt::ZERO);
    let s =
        binding.map(|(_, b)| b.numerator().ceil_div(b.denominator())).fold(BigInt::ZERO, Ord::max);
    let variable = |(a, b): &(Rational, Rational)| {
        let missing = b.numerator().minus(&s.times(b.denominator()));
        if missing <= BigInt::ZERO {
            return BigInt::ZERO;
        }
        let steps = missing
            .times(a.denominator())
            .ceil_div(&a.numerator().magnitude().times(b.denominator()));
        if *a.numerator() < BigInt::ZERO { -steps } else { steps }
    };
    MixingSolution { x: rows.iter().map(variable).collect(), s }
}
