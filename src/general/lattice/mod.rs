//! Narrow windows: lattice enumeration.
//!
//! The points `(s, s - a₁x₁, …, s - aₖxₖ)` form a lattice, and the solutions in a range of `s`
//! are its points in a box. Each round scales that box to a cube, reduces the basis, lists the
//! points in the ball around the cube and tests them exactly. Rounds cover ever longer ranges.
//!
//! Floats only choose the basis and propose a bound. `certificate` proves that bound in
//! integers, so rounding cannot lose a point.

mod axis;
mod certificate;
mod enumerate;
mod reduce;

use alloc::{vec, vec::Vec};

use self::axis::Axis;
use self::certificate::Gram;
use self::reduce::{Cube, Reducer, Vector};
use super::crt::Progression;
use super::walk::Walk;
use super::{Level, Span, Step};
use crate::int::{BigInt, Int};
use crate::meter::{Meter, Stop};

/// The work units of testing one enumerated point.
const LEAF_COST: u64 = 150;
/// A round's range may be up to `2^MOST_STRETCH` times all that came before.
const MOST_STRETCH: isize = 256;

pub(super) struct Lattice<'a> {
    walk: &'a Walk,
    /// The most selective first. Only those in the basis shape the search.
    axes: Vec<Axis>,
    progression: Progression,
    /// Twice the lattice vectors, so that the centre of a box is integral.
    basis: Vec<Vector>,
    /// The next range is `2^stretch - 1` times what has been covered.
    stretch: isize,
}

impl<'a> Lattice<'a> {
    /// With `every_level`, also those that are too wide to pay for their dimension.
    pub fn new(
        levels: &[Level],
        walk: &'a Walk,
        every_level: bool,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let exact = levels.iter().filter_map(Progression::of);
        let progression = exact.max_by(|a, b| a.step.cmp(&b.step)).unwrap_or(Progression::ALL);
        let axes = Axis::choose(levels, &progression, every_level, meter)?;
        let basis = vec![vec![progression.step.shifted(1)]];
        let mut lattice = Self { walk, axes, progression, basis, stretch: 2 };
        for _ in 0..lattice.axes.len().min(3) {
            lattice.add_axis();
        }
        Ok(lattice)
    }

    /// The binary logarithm of the estimated work for each value of the axis.
    pub fn log2_rate(&self) -> f64 {
        let gain: f64 = self.axes.iter().map(|axis| axis.log2_gain.max(0.0)).sum();
        // A run of neighbouring solutions is tested as one.
        let shortest = self.axes.iter().map(|axis| axis.extent.succ()).min().unwrap_or(BigInt::ONE);
        let run = shortest.log2() - libm::log2(self.axes.len() as f64 + 1.0);
        libm::log2(LEAF_COST as f64) - gain - run.max(self.progression.step.log2())
    }

    fn add_axis(&mut self) {
        let modulus = self.axes[self.basis.len() - 1].modulus.shifted(1);
        for vector in &mut self.basis {
            vector.push(vector[0].modulo(&modulus));
        }
        let mut wrap = vec![BigInt::ZERO; self.basis.len()];
        wrap.push(modulus);
        self.basis.insert(0, wrap);
    }

    /// Searches a range from `from` on, as long as is cheap, and at least as long as `covered`.
    /// `None` if that would take more than `allowance`.
    pub fn round(
        &mut self,
        from: &BigInt,
        to: &BigInt,
        covered: &BigInt,
        allowance: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step>, Stop> {
        loop {
            let length = covered.shifted(self.stretch).minus(covered);
            let range = Span::new(from.clone(), from.plus(&length).min(to.clone()));
            let can_add = self.basis.len() <= self.axes.len();
            // About what reducing and certifying cost, which every attempt pays anyway.
            let cheap = 20_000 + 10 * (self.basis.len() as u64).pow(3);
            let last_resort = self.stretch == 1 && !can_add;
            let limit = if last_resort { allowance.max(cheap) } else { cheap };
            if let Some((found, work)) = self.attempt(&range, limit, meter)? {
                if work < cheap / 8 {
                    self.stretch = (2 * self.stretch).min(MOST_STRETCH);
                }
                return Ok(Some(found.map_or(Step::Reached(range.last.succ()), Step::Found)));
            }
            if last_resort {
                return Ok(None);
            } else if self.stretch <= 4 && can_add {
                self.add_axis();
            } else {
                self.stretch /= 2;
            }
        }
    }

    /// The least solution in the range and the work of enumerating; `None` beyond `limit`.
    fn attempt(
        &mut self,
        range: &Span,
        limit: u64,
        meter: &mut Meter,
    ) -> Result<Option<(Option<BigInt>, u64)>, Stop> {
        let axes = &self.axes[..self.basis.len() - 1];
        let extents = core::iter::once(range.extent()).chain(axes.iter().map(|a| a.extent.clone()));
        let cube = Cube::new(extents.collect());
        let mut reducer = Reducer::new(&cube, &mut self.basis);
        reducer.reduce(meter)?;
        let gram = Gram::new(&cube, reducer.basis(), meter)?;
        let (mut best, mut work) = (None::<BigInt>, 0);
        for lows in axis::corners(axes) {
            // Twice the way from the centre of the box to one point of the lattice.
            let corner = core::iter::once(&range.first).chain(lows).zip(&cube.extents);
            let residue = &self.progression.residue;
            let mut offset: Vector =
                corner.map(|(low, extent)| residue.minus(low).shifted(1).minus(extent)).collect();
            reducer.shorten(&mut offset, meter)?;
            let Some(bound) = gram.certify(&cube, &offset, meter)? else { return Ok(None) };
            let boxed = enumerate::Boxed { cube: &cube, basis: reducer.basis(), offset, range };
            let before = meter.used();
            let search = |meter: &mut Meter| boxed.least(&bound, self.walk, meter);
            let Some(found) = meter.within(limit.saturating_sub(work), search)? else {
                return Ok(None);
            };
            work += meter.used() - before;
            best = best.into_iter().chain(found).min();
        }
        Ok(Some((best, work)))
    }
}
