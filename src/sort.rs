//! A sort that a time limit or a cancellation can stop.

use crate::meter::{Meter, Stop};

/// The standard sort takes a few milliseconds for this many items.
const AT_ONCE: usize = 1 << 14;
const PIVOT_SAMPLE: usize = 63;

/// Unstable, and in place. After a stop the items are in any order.
#[inline]
pub(crate) fn sort_by_key<T, K: Ord + Clone>(
    items: &mut [T],
    key: impl Fn(&T) -> &K + Copy,
    meter: &mut Meter,
) -> Result<(), Stop> {
    quicksort(items, key, u64::BITS, meter)
}

fn quicksort<T, K: Ord + Clone>(
    items: &mut [T],
    key: impl Fn(&T) -> &K + Copy,
    depth: u32,
    meter: &mut Meter,
) -> Result<(), Stop> {
    // Only input that was built against the pivots uses up the depth.
    if items.len() <= AT_ONCE || depth == 0 {
        items.sort_unstable_by(|a, b| key(a).cmp(key(b)));
        return meter.tick(4 * items.len() as u64);
    }
    let spacing = items.len() / PIVOT_SAMPLE;
    let mut sample: [&K; PIVOT_SAMPLE] = core::array::from_fn(|index| key(&items[index * spacing]));
    let pivot = K::clone(sample.select_nth_unstable(PIVOT_SAMPLE / 2).1);
    let below = partition(items, |item| *key(item) < pivot, meter)?;
    if below == 0 {
        let equal = partition(items, |item| *key(item) == pivot, meter)?;
        return quicksort(&mut items[equal..], key, depth - 1, meter);
    }
    quicksort(&mut items[..below], key, depth - 1, meter)?;
    quicksort(&mut items[below..], key, depth - 1, meter)
}

/// Moves the chosen items to the front, and counts them.
fn partition<T>(
    items: &mut [T],
    chosen: impl Fn(&T) -> bool,
    meter: &mut Meter,
) -> Result<usize, Stop> {
    let mut front = 0;
    for start in (0..items.len()).step_by(AT_ONCE) {
        meter.tick(AT_ONCE as u64)?;
        for index in start..items.len().min(start + AT_ONCE) {
            // Swapping every item avoids a branch that cannot be predicted.
            let is_chosen = chosen(&items[index]);
            items.swap(front, index);
            front += usize::from(is_chosen);
        }
    }
    Ok(front)
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::Options;

    #[test]
    fn it_equals_the_standard_sort() {
        let mut rng = fastrand::Rng::with_seed(3);
        for length in [0, 1, AT_ONCE, AT_ONCE + 1, 5 * AT_ONCE + 7] {
            for range in [0..=0, 0..=2, 0..=999, i64::MIN..=i64::MAX] {
                let random: Vec<_> = (0..length).map(|_| rng.i64(range.clone())).collect();
                let mut expected = random.clone();
                expected.sort_unstable();
                let reversed = expected.iter().rev().copied().collect();
                for mut items in [random, reversed, expected.clone()] {
                    sort_by_key(&mut items, |item| item, &mut Meter::new(&Options::new())).unwrap();
                    assert!(items == expected, "{length} of {range:?}");
                }
            }
        }
    }
}
