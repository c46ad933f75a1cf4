//! Systems with any moduli. Each route is exact and has its file; `plan` chooses among them.
//!
//! Floats appear here only in cost estimates, as guesses that integers then check, and in the
//! lattice's cuts, whose margins are proved.

mod chain;
pub(crate) mod count;
mod crt;
mod descent;
mod hardware;
mod jumps;
mod lattice;
mod plan;
mod search;
mod shared_factor;
mod sieve;
mod unroll;
mod walk;

#[cfg(feature = "capi")]
pub(crate) use hardware::HELPER_THREAD;
pub(crate) use hardware::Vectors;
pub(crate) use plan::Engine;

use crate::{BigInt, SMALL};

type Level = crate::model::Level<BigInt>;
type Span = crate::model::Span<BigInt>;

/// Periods longer than this are not computed in advance: no search would reach their end.
pub(crate) const PERIOD_BITS: usize = if SMALL { LONGEST_BITS } else { 1 << 17 };

/// The longest period or merged modulus that is computed at all. Beyond it, one multiplication
/// would take too long to keep a time limit. In the small build, it would leave `i128`.
pub(crate) const LONGEST_BITS: usize = if SMALL { 66 } else { 1 << 20 };

/// What one stretch of a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Step {
    /// The least solution.
    Found(BigInt),
    /// There is no solution before this position.
    Reached(BigInt),
}

/// Levels whose moduli share only the factor 2, each open for this share from the remainder of `s`.
#[cfg(test)]
fn planted(s: i64, count: usize, share: f64) -> alloc::vec::Vec<Level> {
    let primes = (500i64..).filter(|n| (2..*n).all(|divisor| n % divisor != 0));
    let level = |modulus: i64| {
        let window = Span::new(s.into(), (s + (modulus as f64 * share) as i64).into());
        let options = crate::Options::new();
        Level::covering(modulus.into(), [window], &mut crate::meter::Meter::new(&options)).unwrap()
    };
    primes.step_by(9).take(count).map(|prime| level(2 * prime)).collect()
}
