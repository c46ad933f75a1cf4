//! The ladder: every query on a harmonic system in one pass over its distinct moduli.
//!
//! Each window is trimmed to the first and last value in it that the smaller moduli accept.
//! Their period divides the window's modulus, so a jump to a trimmed end never undoes them.
//! With L moduli and n windows, building takes O(nL log n) and a query O(L log n).

use alloc::vec::Vec;

use crate::Error;
use crate::error::try_vec;
use crate::int::Int;
use crate::model::Level;

/// One modulus. Its windows are `start..end` in the ladder's columns, and entry `end` is the
/// first window of the next period, so that a search always finds one.
#[derive(Clone, Debug)]
struct Rung<T: Int> {
    modulus: T,
    reciprocal: T::Reciprocal,
    start: usize,
    end: usize,
}

/// Arguments are not negative. On `i64` they stay below 2^62, and the period at most 2^60.
#[derive(Clone, Debug)]
pub(crate) struct Ladder<T: Int> {
    rungs: Vec<Rung<T>>,
    firsts: Vec<T>,
    lasts: Vec<T>,
    /// Solutions in the rung's period before the window.
    before: Vec<T>,
    /// Values before the window that the lower rungs accept.
    below: Vec<T>,
    period: T,
}

impl<T: Int> Ladder<T> {
    /// From levels whose moduli each divide the next. `None` if they have no solution.
    pub fn new<'a>(
        levels: impl IntoIterator<Item = &'a Level<T>, IntoIter: Clone>,
    ) -> Result<Option<Self>, Error> {
        let levels = levels.into_iter();
        let entries = levels.clone().map(|level| level.windows.len() + 1).sum();
        let mut ladder = Self {
            rungs: try_vec(levels.clone().count())?,
            firsts: try_vec(entries)?,
            lasts: try_vec(entries)?,
            before: try_vec(entries)?,
            below: try_vec(entries)?,
            period: T::ONE,
        };
        for level in levels {
            if !ladder.add_rung(level) {
                return Ok(None);
            }
        }
        Ok(Some(ladder))
    }

    fn add_rung(&mut self, level: &Level<T>) -> bool {
        let start = self.firsts.len();
        let mut total = T::ZERO;
        for window in &level.windows {
            let first = self.next(window.first.clone());
            if first <= window.last {
                let last = self.prev(window.last.clone());
                let below = self.rank(first.clone());
                let inside = self.rank(last.clone()).succ().minus(&below);
                self.push(first, last, total.clone(), below);
                total = total.plus(&inside);
            }
        }
        let (end, modulus) = (self.firsts.len(), level.modulus.clone());
        if end == start {
            return false;
        }
        let (first, last) = (self.firsts[start].plus(&modulus), self.lasts[start].plus(&modulus));
        self.push(first, last, total, T::ZERO);
        self.period = modulus.clone();
        self.rungs.push(Rung { reciprocal: modulus.reciprocal(), modulus, start, end });
        true
    }

    fn push(&mut self, first: T, last: T, before: T, below: T) {
        self.firsts.push(first);
        self.lasts.push(last);
        self.before.push(before);
        self.below.push(below);
    }

    pub fn period(&self) -> &T {
        &self.period
    }

    pub fn height(&self) -> usize {
        self.rungs.len()
    }

    /// Solutions in one period.
    pub fn total(&self) -> T {
        self.rungs.last().map_or(T::ONE, |top| self.before[top.end].clone())
    }

    /// The first window of the rung that ends at or after the remainder.
    #[inline]
    fn window_reaching(&self, rung: &Rung<T>, rest: &T) -> usize {
        rung.start + self.lasts[rung.start..rung.end].partition_point(|last| last < rest)
    }

    #[inline]
    fn climb(&self, rung: &Rung<T>, t: &T) -> T {
        let (_, rest) = t.split(&rung.modulus, &rung.reciprocal);
        let first = &self.firsts[self.window_reaching(rung, &rest)];
        t.plus(&first.minus(&rest).max(T::ZERO))
    }

    /// The least solution at or after `t`.
    #[inline]
    pub fn next(&self, t: T) -> T {
        self.rungs.iter().fold(t, |t, rung| self.climb(rung, &t))
    }

    /// [`Ladder::next`] on each value. Going rung by rung lets the processor overlap them.
    #[inline]
    pub fn next_each(&self, values: &mut [T]) {
        for rung in &self.rungs {
            for t in &mut *values {
                *t = self.climb(rung, t);
            }
        }
    }

    /// The greatest solution at or before `t`, which must not be negative.
    #[inline]
    pub fn prev(&self, t: T) -> T {
        self.rungs.iter().fold(t, |t, rung| {
            let (_, rest) = t.split(&rung.modulus, &rung.reciprocal);
            let last = match self.firsts[rung.start..rung.end].partition_point(|f| *f <= rest) {
                0 => self.lasts[rung.end - 1].minus(&rung.modulus),
                begun => self.lasts[rung.start + begun - 1].clone(),
            };
            t.minus(&rest.minus(&last).max(T::ZERO))
        })
    }

    /// The number of solutions in `[0, t)`.
    pub fn rank(&self, mut t: T) -> T {
        let mut count = T::ZERO;
        for rung in self.rungs.iter().rev() {
            let (periods, rest) = t.split(&rung.modulus, &rung.reciprocal);
            let window = self.window_reaching(rung, &rest);
            count = count.plus(&periods.times(&self.before[rung.end])).plus(&self.before[window]);
            if rest <= self.firsts[window] {
                return count;
            }
            count = count.minus(&self.below[window]);
            t = rest;
        }
        count.plus(&t)
    }

    /// The solution with this rank.
    pub fn select(&self, mut rank: T) -> T {
        let mut base = T::ZERO;
        for rung in self.rungs.iter().rev() {
            let total = &self.before[rung.end];
            let (periods, inside) = (rank.floor_div(total), rank.modulo(total));
            let begun = self.before[rung.start..rung.end].partition_point(|b| *b <= inside);
            let window = rung.start + begun - 1;
            base = base.plus(&periods.times(&rung.modulus));
            rank = self.below[window].plus(&inside.minus(&self.before[window]));
        }
        base.plus(&rank)
    }
}
