//! The paper's strongly polynomial algorithm: the least solution in O(n³).
//!
//! One interval E is known to hold the least solution. Aggregating the largest remaining
//! constraint into it leaves a constant number of smaller ones, and the feasibility test picks
//! the first that still holds a solution.

use super::projection::{Single, feasible, period};
use crate::int::Int;
use crate::meter::{Meter, Stop};
use crate::model::Span;

/// The least solution that is not negative.
pub(crate) fn least<T: Int>(singles: &[Single<T>], meter: &mut Meter) -> Result<Option<T>, Stop> {
    let mut interval = Span::new(T::ZERO, period(singles).pred());
    'constraints: for (index, single) in singles.iter().enumerate().rev() {
        for piece in smallest_representatives(&interval, single) {
            if feasible(&singles[..index], &piece, meter)? {
                interval = piece;
                continue 'constraints;
            }
        }
        return Ok(None);
    }
    Ok(Some(interval.first))
}

/// The paper's set U, ascending: for each remainder that the constraint allows, its first
/// occurrence in the interval. They all lie in the interval's first `modulus` values, which meet
/// at most two translates of the window; no other translate is looked at.
fn smallest_representatives<T: Int>(
    interval: &Span<T>,
    Single { modulus, window }: &Single<T>,
) -> impl Iterator<Item = Span<T>> + use<T> {
    let one_period = interval.first.plus(modulus).pred().min(interval.last.clone());
    let head = Span::new(interval.first.clone(), one_period);
    let shift = head.first.minus(&window.first).floor_div(modulus).times(modulus);
    let translates = [window.shifted(&shift), window.shifted(&shift.plus(modulus))];
    translates.into_iter().filter_map(move |translate| translate.overlap(&head))
}
