//! Two moduli, by a Euclid-like descent: logarithmic in the moduli for each pair of windows.

use super::Level;
use crate::int::{BigInt, Int};
use crate::meter::{Meter, Stop};

/// The least solution at or after `from`.
///
/// It is `from` itself, or else the start of a window of one level inside a window of the other.
pub(super) fn next(
    a: &Level,
    b: &Level,
    from: &BigInt,
    meter: &mut Meter,
) -> Result<Option<BigInt>, Stop> {
    if a.open_after(from).is_some() && b.open_after(from).is_some() {
        return Ok(Some(from.clone()));
    }
    let mut best: Option<BigInt> = None;
    for (opening, open) in [(a, b), (b, a)] {
        let stride = opening.modulus.modulo(&open.modulus);
        for starting in opening.arcs() {
            let start = from.plus(&starting.first.minus(from).modulo(&opening.modulus));
            for window in open.arcs() {
                let offset = start.minus(&window.first).modulo(&open.modulus);
                let hit = first_hit(offset, &stride, &open.modulus, &window.extent(), meter)?;
                let found = hit.map(|periods| start.plus(&periods.times(&opening.modulus)));
                best = best.into_iter().chain(found).min();
            }
        }
    }
    Ok(best)
}

/// Taking `count` strides moves a remainder by `distance`.
struct Move {
    count: BigInt,
    distance: BigInt,
}

impl Move {
    fn shorten(&mut self, opposite: &Self, times: &BigInt) {
        self.count = self.count.plus(&times.times(&opposite.count));
        self.distance = self.distance.minus(&times.times(&opposite.distance));
    }
}

/// The least `k >= 0` with `(value + k * stride) mod modulus <= target`.
///
/// Follows the record lows of that remainder. The next record is made by the fewest strides that
/// move it down without passing 0, and Euclid's algorithm lists such moves in order.
fn first_hit(
    mut value: BigInt,
    stride: &BigInt,
    modulus: &BigInt,
    target: &BigInt,
    meter: &mut Meter,
) -> Result<Option<BigInt>, Stop> {
    let mut down = Move { count: BigInt::ZERO, distance: modulus.clone() };
    let mut up = Move { count: BigInt::ONE, distance: stride.clone() };
    let mut strides = BigInt::ZERO;
    let cost = 20 + modulus.bits() as u64 / 64;
    while value > *target {
        meter.charge(cost)?;
        if down.distance <= value {
            let needed = value.minus(target).ceil_div(&down.distance);
            let times = needed.min(value.floor_div(&down.distance));
            value = value.minus(&times.times(&down.distance));
            strides = strides.plus(&times.times(&down.count));
        } else if up.distance == BigInt::ZERO {
            return Ok(None);
        } else if up.distance >= down.distance {
            up.shorten(&down, &up.distance.floor_div(&down.distance));
        } else {
            let needed = down.distance.minus(&value).ceil_div(&up.distance);
            down.shorten(&up, &needed.min(down.distance.pred().floor_div(&up.distance)));
        }
    }
    Ok(Some(strides))
}
