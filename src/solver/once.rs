//! One question without a solver.
//!
//! Most one-off questions are easy, and the plain loop answers them before anything could be
//! prepared. So it runs first, for about as long as preparing would take.

use super::{Direction, Prepared};
use crate::int::{BigInt, Int, Number};
use crate::meter::Meter;
use crate::model::{Constraint, MAX_CONSTRAINTS, Normal};
use crate::{Error, Method, Options};

/// Passes over the constraints before a ladder is built.
const HARMONIC_PASSES: u64 = 40;
/// Further steps before a system that is not harmonic is analysed.
const GENERAL_STEPS: u64 = 24_000;
/// Steps between two looks at the limits.
const SLICE: u64 = 1 << 14;

/// The least `s >= from` that satisfies all constraints; `None` if it is proved that there is none.
///
/// ```
/// use fuzzy_congruences::{Constraint, solve};
/// let constraints = [Constraint::new(14, 5, 6), Constraint::new(13, 7, 12)];
/// assert_eq!(solve(&constraints, 0), Ok(Some(20)));
/// ```
pub fn solve<N: Number>(constraints: &[Constraint<N>], from: N) -> Result<Option<N>, Error> {
    solve_with(constraints, from, &Options::new())
}

/// [`solve`] with a method or limits.
pub fn solve_with<N: Number>(
    constraints: &[Constraint<N>],
    from: N,
    options: &Options,
) -> Result<Option<N>, Error> {
    solve_metered(constraints, from, &mut Meter::new(options))
}

/// [`solve_with`], and how the answer came about.
#[cfg(feature = "capi")]
pub(crate) fn solve_reporting<N: Number>(
    constraints: &[Constraint<N>],
    from: N,
    options: &Options,
) -> super::Report<Option<N>> {
    let mut meter = Meter::new(options);
    let answer = solve_metered(constraints, from, &mut meter);
    super::Report { answer, route: meter.route, work: meter.used() }
}

#[inline]
fn solve_metered<N: Number>(
    constraints: &[Constraint<N>],
    mut from: N,
    meter: &mut Meter,
) -> Result<Option<N>, Error> {
    let (tame, options) = (check(constraints)?, meter.options);
    meter.route = Method::Loop;
    if let Some(start) = from.word().filter(|_| tame && options.method == Method::Auto) {
        let mut plain = PlainLoop { constraints, s: start, index: 0, agreeing: 0 };
        let solved = plain.run(HARMONIC_PASSES * constraints.len() as u64, meter)
            || !is_harmonic(constraints) && plain.run(GENERAL_STEPS, meter);
        from = N::from_word(plain.s)?;
        if solved {
            return Ok(Some(from));
        }
        if meter.interrupted() {
            return Err(Error::Limit { bound: Some(from.widen()) });
        }
    }
    let normal = Normal::new(constraints.iter().map(core::slice::from_ref))?;
    let prepared = Prepared::new(normal, options.method, meter)?;
    meter.route = prepared.engine.route();
    prepared.seek_as(Direction::Up, &from, None, meter)
}

/// Refuses bad input, and says whether the loop can run on `i64`.
fn check<N: Number>(constraints: &[Constraint<N>]) -> Result<bool, Error> {
    if constraints.len() > MAX_CONSTRAINTS {
        return Err(Error::TooManyConstraints);
    }
    let mut tame = true;
    for (index, constraint) in constraints.iter().enumerate() {
        if constraint.low > constraint.high {
            return Err(Error::ReversedWindow { index });
        }
        if !constraint.words().is_some_and(|words| words.is_tame()) {
            let Constraint { modulus, low, high } = constraint.widen();
            [modulus, low, high].iter().try_for_each(BigInt::check_digits)?;
            tame = false;
        }
    }
    Ok(tame)
}

fn is_harmonic<N: Number>(constraints: &[Constraint<N>]) -> bool {
    // A chain at least doubles with each modulus, so it has at most one of each length in bits.
    let mut by_length = [0i64; 64];
    let moduli = constraints.iter().filter_map(|constraint| constraint.modulus.word());
    for modulus in moduli.map(i64::abs).filter(|modulus| *modulus != 0) {
        let known = core::mem::replace(&mut by_length[modulus.ilog2() as usize], modulus);
        if known != 0 && known != modulus {
            return false;
        }
    }
    let mut chain = by_length.into_iter().filter(|modulus| *modulus != 0);
    chain.try_fold(1, |below: i64, modulus| below.divides(&modulus).then_some(modulus)).is_some()
}

/// Jumps to the next window of each violated constraint. Nothing before `s` is a solution.
struct PlainLoop<'a, N> {
    /// All tame.
    constraints: &'a [Constraint<N>],
    s: i64,
    index: usize,
    agreeing: usize,
}

impl<N: Number> PlainLoop<'_, N> {
    /// Whether `s` is a solution after at most this many steps.
    #[inline]
    fn run(&mut self, mut steps: u64, meter: &mut Meter) -> bool {
        while steps > 0 && meter.charge(0).is_ok() {
            let slice = steps.min(SLICE).min(meter.remaining().saturating_add(1));
            if let Some(solved) = self.slice(slice) {
                return solved;
            }
            meter.record(2 * slice);
            steps -= slice;
        }
        false
    }

    /// `None` if it can go on.
    #[inline]
    fn slice(&mut self, steps: u64) -> Option<bool> {
        let count = self.constraints.len();
        let (mut s, mut index, mut agreeing) = (self.s, self.index, self.agreeing);
        let mut outcome = (s.unsigned_abs() > Constraint::TAME as u64).then_some(false);
        // Tame values keep all of this within `i64`.
        for _ in 0..if outcome.is_none() { steps } else { 0 } {
            let Some(Constraint { modulus, low, high }) = self.constraints[index].words() else {
                unreachable!("the constraints are tame");
            };
            let (offset, extent) = (s.wrapping_sub(low), high.wrapping_sub(low));
            let wait = if modulus > 0 {
                let rest = offset.rem_euclid(modulus);
                if rest > extent { modulus.wrapping_sub(rest) } else { 0 }
            } else if let Some(wait) = unusual_wait(modulus, offset, extent) {
                wait
            } else {
                outcome = Some(false);
                break;
            };
            s = s.wrapping_add(wait);
            agreeing = if wait == 0 { agreeing.wrapping_add(1) } else { 1 };
            if agreeing == count || s > Constraint::TAME {
                outcome = Some(agreeing == count);
                break;
            }
            index = if index + 1 == count { 0 } else { index + 1 };
        }
        (self.s, self.index, self.agreeing) = (s, index, agreeing);
        outcome
    }
}

/// The way to the next window for a modulus that is not positive; `None` if there is none.
#[cold]
fn unusual_wait(modulus: i64, offset: i64, extent: i64) -> Option<i64> {
    if modulus == 0 {
        return (offset <= extent).then_some((-offset).max(0));
    }
    let rest = offset.rem_euclid(modulus);
    Some(if rest > extent { -modulus - rest } else { 0 })
}
