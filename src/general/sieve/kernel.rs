//! The inner loop of the sieve, compiled once for any processor and once for AVX2.

use core::ops::Range;

use super::table::{Cells, Table};

/// Testing for an empty block costs about as much as a table, so it is done after this many.
const TABLES_PER_TEST: usize = 8;

/// A table, and its level's remainder at block 0.
pub(super) struct Phase<'a> {
    pub table: &'a Table,
    pub start: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Portable,
    /// Made only by [`Kernel::best`].
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    Avx2,
}

impl Kernel {
    pub fn best() -> Self {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        if std::is_x86_feature_detected!("avx2") {
            return Self::Avx2;
        }
        Self::Portable
    }

    /// The first of the blocks with a surviving cell; else the last block, with none.
    pub fn first_live(self, phases: &[Phase], blocks: Range<u64>) -> (u64, Cells) {
        match self {
            Self::Portable => first_live(phases, blocks),
            #[cfg(all(feature = "std", target_arch = "x86_64"))]
            #[allow(unsafe_code)]
            // SAFETY: `best` has seen that the processor has AVX2.
            Self::Avx2 => unsafe { first_live_avx2(phases, blocks) },
        }
    }
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
#[target_feature(enable = "avx2")]
fn first_live_avx2(phases: &[Phase], blocks: Range<u64>) -> (u64, Cells) {
    first_live(phases, blocks)
}

#[inline(always)]
fn first_live(phases: &[Phase], blocks: Range<u64>) -> (u64, Cells) {
    'blocks: for block in blocks.clone() {
        let mut live = Cells::ALL;
        for batch in phases.chunks(TABLES_PER_TEST) {
            for phase in batch {
                let row = phase.table.row(phase.start, block);
                live.0.iter_mut().zip(&row.0).for_each(|(live, open)| *live &= open);
            }
            if live.0.iter().fold(0, |any, word| any | word) == 0 {
                continue 'blocks;
            }
        }
        return (block, live);
    }
    (blocks.end - 1, Cells::NONE)
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::general::{Level, Span};

    #[test]
    fn both_kernels_give_the_and_of_the_rows() {
        let mut rng = fastrand::Rng::with_seed(3);
        for count in 0..24 {
            let mut table = || {
                let modulus = rng.i64(1000..9000);
                let window = Span::new(0.into(), (modulus / 2).into());
                let level = Level { modulus: modulus.into(), windows: [window].into() };
                Table::new(&level, &300.into(), &300.into())
            };
            let tables: Vec<_> = (0..count).map(|_| table()).collect();
            let phases: Vec<_> =
                tables.iter().map(|table| Phase { table, start: rng.u64(..) }).collect();
            let and_of_rows = |block| {
                let rows = || phases.iter().map(|phase| phase.table.row(phase.start, block));
                Cells(core::array::from_fn(|word| rows().fold(!0, |all, row| all & row.0[word])))
            };
            let mut blocks = (5..200).map(|block| (block, and_of_rows(block)));
            let expected = blocks.find(|(_, live)| *live != Cells::NONE);
            for kernel in [Kernel::Portable, Kernel::best()] {
                let found = kernel.first_live(&phases, 5..200);
                assert_eq!(found, expected.unwrap_or((199, Cells::NONE)), "{kernel:?}");
            }
        }
    }
}
