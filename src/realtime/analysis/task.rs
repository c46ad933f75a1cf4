//! Sporadic tasks.

use crate::Error;
use crate::int::{Divider, divide_wide};
use crate::realtime::checks::{check_rate, require};

/// Times below this are analysed on `i64`.
pub(super) const WORD_TIME: i64 = 1 << 56;

/// A sporadic task.
///
/// ```
/// use fuzzy_congruences::realtime::Task;
/// let task = Task { jitter: 5, priority: 1, ..Task::new(30, 10) };
/// assert_eq!(task.deadline, 30);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Task {
    /// The least time between two arrivals. Positive.
    pub period: i64,
    /// The worst-case execution time of a job. Positive.
    pub wcet: i64,
    /// From arrival. Positive, and may exceed the period.
    pub deadline: i64,
    /// The most that a release lags its arrival. Not negative, and may exceed the period.
    pub jitter: i64,
    /// The most that lower priorities delay a busy period. Not negative.
    pub blocking: i64,
    /// Read according to the set's [`PriorityOrder`].
    pub priority: i64,
}

impl Task {
    /// A task whose deadline is its period, without jitter or blocking.
    pub const fn new(period: i64, wcet: i64) -> Self {
        Self { period, wcet, deadline: period, jitter: 0, blocking: 0, priority: 0 }
    }

    /// Checks what every analysis reads: period, cost and jitter.
    pub(super) fn check_demand(&self, index: usize) -> Result<(), Error> {
        check_rate(self.period, self.wcet, index)?;
        require(self.jitter >= 0, index, "jitter must not be negative")
    }

    #[inline]
    pub(super) fn check(&self, index: usize) -> Result<(), Error> {
        self.check_demand(index)?;
        require(self.deadline > 0, index, "deadline must be positive")?;
        require(self.blocking >= 0, index, "blocking must not be negative")
    }

    /// Whether it has a time that is too long for an analysis on `i64`.
    #[inline]
    pub(super) fn is_wide(&self) -> bool {
        (self.period | self.wcet | self.jitter | self.blocking) >= WORD_TIME
    }
}

/// Which task of a set runs first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PriorityOrder {
    /// The shorter deadline, and then the task added earlier. [`Task::priority`] is not read.
    #[default]
    DeadlineMonotonic,
    /// The smaller [`Task::priority`]. Tasks of equal priority interfere with each other.
    Ascending,
    /// The larger [`Task::priority`]. Tasks of equal priority interfere with each other.
    Descending,
}

impl PriorityOrder {
    /// The smaller key runs first.
    #[inline]
    pub(super) fn key(self, task: &Task) -> i64 {
        match self {
            Self::DeadlineMonotonic => task.deadline,
            Self::Ascending => task.priority,
            Self::Descending => !task.priority,
        }
    }
}

/// A line above the demand of some tasks: in a window of length t, it is at most
/// `burst + t * share / 2^32`.
///
/// Sums wrap, so that they can be undone. They are read only where no task is wide, and `burst`
/// only where the share is about 1 or less; it is then below 2^58.
#[derive(Clone, Copy, Debug)]
pub(super) struct Envelope {
    pub share: u64,
    pub burst: u64,
}

impl Envelope {
    pub const NONE: Self = Self { share: 0, burst: 0 };
    /// The share of the whole processor.
    pub const WHOLE: u64 = 1 << 32;
    /// What rounding adds to one task's share stays below this.
    pub const ROUNDING: u64 = 3;

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self {
            share: self.share.wrapping_add(other.share),
            burst: self.burst.wrapping_add(other.burst),
        }
    }

    #[inline]
    pub fn minus(self, other: Self) -> Self {
        Self {
            share: self.share.wrapping_sub(other.share),
            burst: self.burst.wrapping_sub(other.burst),
        }
    }
}

/// What a set keeps beside each task. It is packed, since memory decides how fast a set is built.
#[derive(Clone, Copy, Debug)]
pub(super) struct Digest {
    /// Of the period's divider.
    factor: u64,
    /// From the top: the share in 34 bits, the burst's 18 leading bits and their place in 6, and
    /// the divider's shift in 6.
    fields: u64,
}

impl Digest {
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn of(task: &Task) -> Self {
        let divider = Divider::new(task.period);
        let wide = |time: i64| u128::from(time.cast_unsigned());
        let wcet = wide(task.wcet);
        // All that matters about a share above 2 is that it exceeds 1.
        let share = match task.wcet >> 32 {
            _ if task.wcet >> 1 >= task.period => 2 << 32,
            0 => (wcet * u128::from(divider.reciprocal()) + wcet) >> 32,
            _ => divide_wide(wcet << 32, wide(task.period)).0,
        };
        let share = (share as u64).min((2 << 32) - 1) + 1;
        let burst = (wcet + ((u128::from(share) * wide(task.jitter)) >> 32)) as u64;
        // Rounding up only raises the line.
        let place = (burst | 1 << 16).ilog2() - 16;
        let burst = ((burst >> place) + 1) << 6 | u64::from(place);
        let fields = share << 30 | burst << 6 | u64::from(divider.shift);
        Self { factor: divider.factor, fields }
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn divider(&self) -> Divider {
        Divider { factor: self.factor, shift: self.fields as u32 & 63 }
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn reciprocal(&self) -> u64 {
        self.divider().reciprocal()
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn envelope(&self) -> Envelope {
        let (leading, place) = (self.fields as u32 >> 12 & 0x3_ffff, self.fields >> 6 & 63);
        Envelope { share: self.fields >> 30, burst: u64::from(leading) << place }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_digest_keeps_the_divider_and_a_close_line_above_the_demand() {
        let mut rng = fastrand::Rng::with_seed(11);
        for _ in 0..20_000 {
            let mut time = || match (rng.u32(0..=56), rng.bool()) {
                (bits, true) => (1 << bits) - 1,
                (bits, false) => rng.i64(0..1 << bits),
            };
            let (a, b, jitter) = (time().max(1), time().max(1), time());
            let task = Task { jitter, ..Task::new(a.max(b), a.min(b)) };
            let digest = Digest::of(&task);
            assert_eq!(digest.divider().quotient(i64::MAX), i64::MAX / task.period);

            let Envelope { share, burst } = digest.envelope();
            let [period, wcet, jitter] = [task.period, task.wcet, jitter].map(i128::from);
            let excess = i128::from(share) * period - (wcet << 32);
            assert!((0..i128::from(Envelope::ROUNDING) * period).contains(&excess), "{task:?}");
            let least = wcet + ((i128::from(share) * jitter + (1 << 32) - 1) >> 32);
            assert!((least..=least + (least >> 16) + 1).contains(&burst.into()), "{task:?}");
        }
    }
}
