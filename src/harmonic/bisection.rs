//! The paper's binary search: the least solution in O(n² log aₙ).

use super::projection::{Single, feasible, period};
use crate::int::Int;
use crate::meter::{Meter, Stop};
use crate::model::Span;

/// The least solution that is not negative: the least β for which `[0, β]` holds one.
pub(crate) fn least<T: Int>(singles: &[Single<T>], meter: &mut Meter) -> Result<Option<T>, Stop> {
    let mut holds_one = |beta: &T| feasible(singles, &Span::new(T::ZERO, beta.clone()), meter);
    let (mut low, mut high) = (T::ZERO, period(singles).pred());
    if !holds_one(&high)? {
        return Ok(None);
    }
    while low < high {
        let middle = low.plus(&high).floor_div(&T::of(2));
        if holds_one(&middle)? {
            high = middle;
        } else {
            low = middle.succ();
        }
    }
    Ok(Some(low))
}
