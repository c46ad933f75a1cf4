//! A triangular lower bound on the distance from the centre of the box, proved in integers.
//!
//! Let G be the exact Gram matrix of the basis and the offset. Floats propose a triangular L
//! with L·Lᵀ slightly below G. L is rounded to integers, and G − L·Lᵀ is then checked exactly to
//! be diagonally dominant, hence positive semidefinite. So |x·L|² ≤ x·G·xᵀ for every x: each
//! point of the ball passes the triangular test. If the check fails, the round is not used.

use alloc::{vec, vec::Vec};

use super::reduce::{Cube, Vector};
use crate::int::{BigInt, Int};
use crate::meter::{Meter, Stop};

/// The bits of an entry of L, relative to its row's length.
const PRECISION: isize = 40;
/// How far below G the floats aim. It outweighs the rounding of L.
const SHRINK: f64 = 1.0 / (1u64 << 30) as f64;

/// Every point `offset + Σ x[i] * basis[i]` of the box has
/// `Σ_j (offset[j] + Σ_(i>=j) x[i] * rows[i][j])² <= radius_squared`.
///
/// Basis vector 0 is left out, and the indices here start at vector 1.
pub(super) struct Bound<T> {
    pub rows: Vec<Vec<T>>,
    pub offset: Vec<T>,
    pub radius_squared: T,
}

impl Bound<BigInt> {
    /// On `i128`, if sums of 64 products with `i64` coefficients, and the squares, fit.
    pub fn narrowed(&self) -> Option<Bound<i128>> {
        let small =
            |value: &BigInt| value.to_word().filter(|w| w.abs_diff(0) < 1 << 57).map(i128::from);
        let row = |row: &Vec<BigInt>| row.iter().map(small).collect::<Option<Vec<_>>>();
        Some(Bound {
            rows: self.rows.iter().map(row).collect::<Option<_>>()?,
            offset: row(&self.offset)?,
            radius_squared: i128::try_from(&self.radius_squared).ok().filter(|r| *r < 1 << 120)?,
        })
    }
}

fn dot(a: &Vector, b: &Vector) -> BigInt {
    a.iter().zip(b).fold(BigInt::ZERO, |sum, (x, y)| sum.plus(&x.times(y)))
}

/// The weighted basis and the lower triangle of its exact Gram matrix.
pub(super) struct Gram {
    weighted: Vec<Vector>,
    products: Vec<Vec<BigInt>>,
    radius_squared: BigInt,
    /// The work units of one row of products.
    row_cost: u64,
}

impl Gram {
    pub fn new(cube: &Cube, basis: &[Vector], meter: &mut Meter) -> Result<Self, Stop> {
        let weighted: Vec<_> = basis.iter().map(|vector| cube.weighted(vector)).collect();
        let corner = cube.weighted(&cube.extents);
        let row_cost = (basis.len() as u64).pow(2) * corner[0].pair_cost(&corner[0]);
        let mut products = Vec::new();
        for (index, vector) in weighted.iter().enumerate() {
            meter.charge(row_cost)?;
            products.push(weighted[..=index].iter().map(|other| dot(vector, other)).collect());
        }
        Ok(Self { weighted, products, radius_squared: dot(&corner, &corner), row_cost })
    }

    pub fn certify(
        &self,
        cube: &Cube,
        offset: &Vector,
        meter: &mut Meter,
    ) -> Result<Option<Bound<BigInt>>, Stop> {
        meter.charge(4 * self.row_cost)?;
        // The offset lies in the span of the basis. One more coordinate, the same for every
        // point, makes G regular; it is added to both sides.
        let offset = cube.weighted(offset);
        let length = dot(&offset, &offset);
        let lift = length.plus(&self.radius_squared).succ();
        let mut last: Vec<_> = self.weighted.iter().map(|vector| dot(&offset, vector)).collect();
        last.push(length.plus(&lift));
        let gram: Vec<&Vec<BigInt>> = self.products.iter().chain([&last]).collect();

        let exponents: Vec<_> =
            gram.iter().enumerate().map(|(i, row)| row[i].bits().div_ceil(2) as isize).collect();
        let normalised = |i: usize, j: usize| {
            i128::from_big(&gram[i][j].shifted(2 * PRECISION - exponents[i] - exponents[j]))
        };
        let gram: Vec<Vec<i128>> =
            (0..gram.len()).map(|i| (0..=i).map(|j| normalised(i, j)).collect()).collect();
        let Some(lower) = propose(&gram).filter(|lower| dominated(&gram, lower)) else {
            return Ok(None);
        };

        // Leaving out column 0, a square, only weakens the bound.
        let unit = exponents[1..].iter().copied().min().unwrap_or(0);
        let rescale = |(row, exponent): (&Vec<i128>, &isize)| {
            row[1..].iter().map(|entry| BigInt::from(*entry).shifted(exponent - unit)).collect()
        };
        let mut rows: Vec<Vec<BigInt>> =
            lower.iter().zip(&exponents).skip(1).map(rescale).collect();
        let mut offset = rows.pop().unwrap_or_default();
        let lifted = offset.pop().unwrap_or_default();
        let allowed = self.radius_squared.plus(&lift).shifted(2 * (PRECISION - unit)).succ();
        Ok(Some(Bound { rows, offset, radius_squared: allowed.minus(&lifted.times(&lifted)) }))
    }
}

/// The rounded Cholesky factor of the shrunken matrix. Its diagonal is positive.
fn propose(gram: &[Vec<i128>]) -> Option<Vec<Vec<i128>>> {
    let mut lower: Vec<Vec<f64>> = Vec::new();
    for (i, products) in gram.iter().enumerate() {
        let mut row: Vec<f64> = Vec::new();
        for (j, above) in lower.iter().enumerate() {
            let known: f64 = row.iter().zip(above).map(|(x, y)| x * y).sum();
            row.push((products[j] as f64 - known) / above[j]);
        }
        let rest = products[i] as f64 * (1.0 - SHRINK) - row.iter().map(|x| x * x).sum::<f64>();
        if rest.is_nan() || rest < 1.0 {
            return None;
        }
        row.push(libm::sqrt(rest));
        lower.push(row);
    }
    Some(lower.iter().map(|row| row.iter().map(|x| libm::round(*x) as i128).collect()).collect())
}

/// Whether `G - L·Lᵀ` is diagonally dominant for every G that rounds down to `gram`.
fn dominated(gram: &[Vec<i128>], lower: &[Vec<i128>]) -> bool {
    let mut slack = vec![0; gram.len()];
    for (i, products) in gram.iter().enumerate() {
        for (j, product) in products.iter().enumerate() {
            let terms = lower[i].iter().zip(&lower[j]);
            let difference = terms.fold(*product, |rest, (x, y)| rest.minus(&x.times(y)));
            if i == j {
                slack[i] += difference;
            } else {
                slack[i] -= difference.abs() + 1;
                slack[j] -= difference.abs() + 1;
            }
        }
    }
    slack.iter().all(|slack| *slack >= 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_that_overshoots_is_refused() {
        let one = 1i128 << (2 * PRECISION);
        let gram = [vec![one], vec![one / 3, one / 2], vec![-one / 5, one / 7, one]];
        let lower = propose(&gram).unwrap();
        assert!(dominated(&gram, &lower));
        for (i, j) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)] {
            let mut wrong = lower.clone();
            wrong[i][j] += 1 << 15;
            assert!(!dominated(&gram, &wrong), "entry {i}, {j}");
        }
    }
}
