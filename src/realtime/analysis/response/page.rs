//! The demand of many tasks within one page of time, for vector instructions.
//!
//! Counted from the start of a page, times have 30 bits. A task's jobs then follow from one
//! product of 32-bit numbers, whatever its period.

use alloc::vec::Vec;

use crate::general::Vectors;
use crate::int::Divider;
use crate::memory::Grow;
use crate::meter::Stop;

const PAGE: i64 = 1 << 30;
const LANES: usize = 8;

/// Unused lanes are zero, and so add nothing.
#[derive(Clone, Copy, Default)]
struct Block {
    phase: [u32; LANES],
    factor: [u32; LANES],
    shift: [u32; LANES],
    cost: [u32; LANES],
    /// The demand at the start of the page, of this block and those before it.
    base: i64,
}

/// Tasks whose utilisation is at most 1, with times below 2^56, on a page that starts below 2^60.
pub(super) struct Page {
    start: i64,
    /// The start of the page that was last asked for.
    wanted: i64,
    blocks: Vec<Block>,
    len: usize,
    vectors: Vectors,
}

impl Page {
    /// The first page, with room for this many tasks.
    pub fn new(tasks: usize) -> Result<Self, Stop> {
        let mut blocks = Vec::new();
        blocks.try_hold(tasks.div_ceil(LANES))?;
        Ok(Self { start: 0, wanted: 0, blocks, len: 0, vectors: Vectors::best() })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Keeps at most the first `len` tasks.
    pub fn truncate(&mut self, len: usize) {
        if len < self.len {
            self.blocks.truncate(len / LANES);
            self.len = self.blocks.len() * LANES;
        }
    }

    /// Whether `t` is on the page. Turning it drops all tasks, so that waits for a second request.
    #[inline]
    pub fn turn_to(&mut self, t: i64) -> bool {
        let start = t & -PAGE;
        if core::mem::replace(&mut self.wanted, start) == start && start != self.start {
            self.start = start;
            self.truncate(0);
        }
        start == self.start
    }

    /// Adds a task that has released `(t + lead) / period` jobs by t, unless its cost is too wide.
    #[inline]
    pub fn push(&mut self, period: i64, divider: Divider, cost: i64, lead: i64) -> bool {
        let Ok(narrow_cost) = u32::try_from(cost) else { return false };
        let jobs = divider.quotient(self.start + lead);
        let until_next = (jobs + 1) * period - (self.start + lead);
        // A longer period has one release on the page at most, as a period of one page does.
        let divider = if period < PAGE { divider } else { Divider { factor: 1 << 63, shift: 30 } };
        let (at, lane) = (self.len / LANES, self.len % LANES);
        if lane == 0 {
            self.blocks.push(Block { base: self.base(), ..Block::default() });
        }
        let block = &mut self.blocks[at];
        block.phase[lane] = (period.min(PAGE) - until_next).max(0) as u32;
        // The same divider for values below 2^31: `ceil(2^(31 + shift) / period)`.
        block.factor[lane] = ((divider.factor - 1) >> 32) as u32 + 1;
        block.shift[lane] = 31 + divider.shift;
        block.cost[lane] = narrow_cost;
        block.base += jobs * cost;
        self.len += 1;
        true
    }

    fn base(&self) -> i64 {
        self.blocks.last().map_or(0, |block| block.base)
    }

    /// The work that is released before a time on the page.
    #[inline]
    pub fn demand(&self, t: i64) -> i64 {
        let (blocks, elapsed) = (&self.blocks[..], (t - self.start) as u32);
        self.base()
            + self.vectors.run(
                #[inline(always)]
                || released(blocks, elapsed),
            )
    }
}

/// Nothing wraps: `elapsed` and each phase are below 2^30, and a task adds its share of that time
/// and one job at most.
#[inline(always)]
fn released(blocks: &[Block], elapsed: u32) -> i64 {
    let mut sums = [0u64; LANES];
    // Hiding the addresses makes the compiler vectorise within a block, instead of gathering.
    for block in blocks.iter().map(core::hint::black_box) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            let span = u64::from(elapsed.wrapping_add(block.phase[lane]));
            let jobs = span.wrapping_mul(block.factor[lane].into()).wrapping_shr(block.shift[lane]);
            *sum = sum.wrapping_add(u64::from(jobs as u32).wrapping_mul(block.cost[lane].into()));
        }
    }
    sums.into_iter().fold(0, u64::wrapping_add).cast_signed()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_counts_jobs_as_division_does() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let count = rng.i64(1..30);
            let task = |_| {
                let bits = if rng.bool() { rng.u32(29..=31) } else { rng.u32(6..56) };
                let period = (1 << bits) + [-1, 0, 1, rng.i64(0..1 << bits)][rng.usize(0..4)];
                let jitter = rng.i64(0..1 << 56) >> rng.u32(0..=56);
                (period, (period / count).min(u32::MAX.into()), jitter + period - 1)
            };
            let tasks = Vec::from_iter((0..count).map(task));
            let mut page = Page::new(tasks.len()).unwrap();
            for _ in 0..4 {
                let start = (rng.i64(0..1 << 60) >> rng.u32(0..32)) & -PAGE;
                assert!(page.turn_to(start) || page.turn_to(start));
                page.truncate(rng.usize(0..=tasks.len()));
                for &(period, cost, lead) in &tasks[page.len()..] {
                    assert!(page.push(period, Divider::new(period), cost, lead));
                }
                // Each task's last release on the page is where a divider errs first.
                let end = start + PAGE - 1;
                let edges = tasks.iter().map(|(period, _, lead)| end - (end + lead) % period);
                let times = edges.flat_map(|edge| [edge - 1, edge]).chain([start, end]);
                for t in times.filter(|t| *t >= start) {
                    let work = tasks.iter().map(|(period, cost, lead)| (t + lead) / period * cost);
                    for vectors in Vectors::available() {
                        page.vectors = vectors;
                        assert_eq!(page.demand(t), work.clone().sum(), "{t} {tasks:?}");
                    }
                }
            }
        }
    }
}
