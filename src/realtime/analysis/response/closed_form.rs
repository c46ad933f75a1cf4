//! Windows under harmonic interference with any jitter, without iteration.
//!
//! Tasks of one period form a level. Let F(t) be the running maximum of t minus the demand of
//! the levels so far: the time that they have left idle by t. A level's demand steps up just after
//! each of its tasks' *phases* `-J mod T`, and F gains exactly the idle time H in each period. So
//! the first phase by which x units are idle follows from one division and one search. That fixes
//! the level's demand inside the window, which joins x for the levels below.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use crate::int::Int;
use crate::memory::Grow;
use crate::meter::Stop;
use crate::realtime::{Task, TaskSet};

#[derive(Clone, Debug)]
struct Entry<T> {
    task: u32,
    is_new: bool,
    phase: T,
    cost: T,
    /// F of the lower levels at the phase, unless the entry is new.
    supply: T,
    /// The cost of the level's entries before this one.
    demand: T,
    /// The most that `supply - demand` has been at any phase up to this one.
    best: T,
}

#[derive(Clone, Debug)]
struct Level<T: Int> {
    period: T,
    reciprocal: T::Reciprocal,
    /// Its entries, by ascending phase.
    start: usize,
    end: usize,
    /// How many of them, from the first, are up to date unless a lower level has changed.
    summed: usize,
    /// The demand at time 0, and what each period adds.
    backlog: T,
    cost: T,
    /// H: the time that this level and those below leave idle in one period.
    idle: T,
    /// Not for the top level, whose idle time changes with each task.
    idle_reciprocal: Option<T::Reciprocal>,
    /// The backlog, plus F at time 0 from the period before. That F is never positive.
    carried: T,
}

/// Tasks with harmonic periods.
#[derive(Clone, Debug)]
pub(super) struct Chain<T: Int> {
    levels: Vec<Level<T>>,
    entries: Vec<Entry<T>>,
    /// The levels before this index are up to date.
    current: usize,
    /// The levels before this index keep their entries' supplies.
    supplied: usize,
}

/// A task's phase, and the demand of its jobs that are released by time 0.
#[inline]
fn phase_and_backlog<T: Int>(task: &Task, level: &Level<T>) -> (T, T) {
    let top = level.period.pred();
    let (jobs, rest) = T::of(task.jitter).plus(&top).split(&level.period, &level.reciprocal);
    (top.minus(&rest), jobs.times(&T::of(task.wcet)))
}

impl<T: Int> Chain<T> {
    pub const fn new() -> Self {
        Self { levels: Vec::new(), entries: Vec::new(), current: 0, supplied: 0 }
    }

    pub fn height(&self) -> usize {
        self.levels.len()
    }

    /// The work units of making room for one more task.
    pub fn insertion_cost(&self) -> u64 {
        4 + self.entries.len() as u64 * T::ONE.step_cost() / 8
    }

    pub fn tasks(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().map(|entry| entry.task as usize)
    }

    /// A task with the longest period.
    pub fn longest(&self) -> Option<usize> {
        self.entries.last().map(|entry| entry.task as usize)
    }

    /// Adds the task unless its period does not fit the chain.
    pub fn insert(&mut self, set: &TaskSet, index: usize) -> Result<bool, Stop> {
        if self.entries.is_empty() {
            self.entries.try_hold(set.tasks.len())?;
            self.levels.try_hold(set.tasks.len().min(12))?;
        }
        let (task, reciprocal) =
            (&set.tasks[index], &T::reciprocal_of_word(set.digests[index].reciprocal()));
        let period = T::of(task.period);
        let at = self
            .levels
            .iter()
            .rposition(|level| level.period < period)
            .map_or(0, |below| below + 1);
        if self.levels.get(at).is_none_or(|level| level.period != period) {
            let below = at.checked_sub(1).map(|below| &self.levels[below]);
            let fits_below =
                below.is_none_or(|b| period.split(&b.period, &b.reciprocal).1 == T::ZERO);
            let fits_above = self
                .levels
                .get(at)
                .is_none_or(|a| a.period.split(&period, reciprocal).1 == T::ZERO);
            if !(fits_below && fits_above) {
                return Ok(false);
            }
            let start = below.map_or(0, |below| below.end);
            let level = Level {
                period,
                reciprocal: reciprocal.clone(),
                start,
                end: start,
                summed: 0,
                backlog: T::ZERO,
                cost: T::ZERO,
                idle: T::ZERO,
                idle_reciprocal: None,
                carried: T::ZERO,
            };
            self.levels.try_reserve(1)?;
            self.levels.insert(at, level);
        }
        let level = &mut self.levels[at];
        let (phase, backlog) = phase_and_backlog(task, level);
        let cost = T::of(task.wcet);
        level.backlog = level.backlog.plus(&backlog);
        level.cost = level.cost.plus(&cost);
        let earlier = self.entries[level.start..level.end].partition_point(|e| e.phase <= phase);
        // Without jitter, all phases of a level are the same, and so are their supplies.
        let twin = self.entries[level.start..][..earlier].last().filter(|e| e.phase == phase);
        let entry = Entry {
            task: index as u32,
            is_new: twin.is_none_or(|twin| twin.is_new),
            supply: twin.map_or(T::ZERO, |twin| twin.supply.clone()),
            phase,
            cost,
            demand: T::ZERO,
            best: T::ZERO,
        };
        self.entries.insert(level.start + earlier, entry);
        level.summed = level.summed.min(earlier);
        self.resized(at, 1);
        Ok(true)
    }

    /// Takes the task out, if it is here.
    pub fn remove(&mut self, index: usize, task: &Task) -> bool {
        let Some(position) = self.entries.iter().rposition(|entry| entry.task as usize == index)
        else {
            return false;
        };
        let at = self.levels.partition_point(|level| level.end <= position);
        let level = &mut self.levels[at];
        level.backlog = level.backlog.minus(&phase_and_backlog(task, level).1);
        level.cost = level.cost.minus(&self.entries.remove(position).cost);
        level.summed = level.summed.min(position - level.start);
        self.resized(at, -1);
        if self.levels[at].start == self.levels[at].end {
            self.levels.remove(at);
            self.supplied = self.supplied.min(at);
        }
        true
    }

    #[inline]
    fn resized(&mut self, at: usize, by: isize) {
        self.levels[at].end = self.levels[at].end.strict_add_signed(by);
        for level in &mut self.levels[at + 1..] {
            level.start = level.start.strict_add_signed(by);
            level.end = level.end.strict_add_signed(by);
        }
        self.current = self.current.min(at);
        self.supplied = self.supplied.min(at + 1);
    }

    /// Brings the tables up to date, and returns the work. The utilisation must be below 1.
    ///
    /// Under rate-monotonic priorities only the top level has changed, from one task on.
    #[inline]
    pub fn refresh(&mut self) -> u64 {
        let mut work = 0;
        for at in self.current..self.levels.len() {
            let (below, rest) = self.levels.split_at_mut(at);
            let level = &mut rest[0];
            let (lower_entries, entries) = self.entries[..level.end].split_at_mut(level.start);
            let is_supplied = at < self.supplied;
            let (summed, entries) =
                entries.split_at_mut(if is_supplied { level.summed } else { 0 });
            for entry in entries.iter_mut().filter(|entry| entry.is_new || !is_supplied) {
                (entry.supply, entry.is_new) = (idle_by(below, lower_entries, &entry.phase), false);
                work += 2 * at as u64;
            }
            let (mut demand, mut best) = match summed.last() {
                Some(last) => (last.demand.plus(&last.cost), last.best.clone()),
                None => (T::ZERO, entries[0].supply.clone()),
            };
            for entry in entries.iter_mut() {
                best = best.max(entry.supply.minus(&demand));
                (entry.best, entry.demand) = (best.clone(), demand.clone());
                demand = demand.plus(&entry.cost);
            }
            level.summed = level.end - level.start;
            let mut supplied = level.period.clone();
            if let Some(lower) = below.last_mut() {
                supplied = supplied.split(&lower.period, &lower.reciprocal).0.times(&lower.idle);
                lower.idle_reciprocal.get_or_insert_with(|| lower.idle.reciprocal());
            }
            level.idle = supplied.minus(&level.cost);
            level.idle_reciprocal = None;
            level.carried = best.minus(&level.idle);
            work += 2 + entries.len() as u64 / 4;
        }
        (self.current, self.supplied) = (self.levels.len(), self.levels.len());
        work
    }

    /// The window of a positive demand. The tables must be up to date.
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn window(&self, mut demand: T) -> T {
        for level in self.levels.iter().rev() {
            demand = demand.plus(&level.backlog);
            let short = demand.minus(&level.carried.succ());
            let periods = match &level.idle_reciprocal {
                Some(reciprocal) => short.split(&level.idle, reciprocal).0,
                None if short < level.idle => T::ZERO,
                None => short.floor_div(&level.idle),
            };
            // On words, the sweep asks only for windows below 2^60, which hold these periods.
            let missing = demand.minus(&T::ZERO.plus_fitting(&periods, &level.idle));
            let entries = &self.entries[level.start..level.end];
            // The last entry is reached in any case.
            let reached =
                entries[..entries.len() - 1].partition_point(|entry| entry.best < missing);
            demand = demand.plus_fitting(&periods, &level.cost).plus(&entries[reached].demand);
        }
        demand
    }
}

/// F(t), for `t >= 0`.
#[inline]
fn idle_by<T: Int>(levels: &[Level<T>], entries: &[Entry<T>], t: &T) -> T {
    levels.iter().fold(t.clone(), |supply, level| {
        let entries = &entries[level.start..level.end];
        let (periods, rest) = t.split(&level.period, &level.reciprocal);
        let latest = &entries[entries[1..].partition_point(|entry| entry.phase < rest)];
        let (demand, best) = select_unpredictable(
            latest.phase < rest,
            (latest.demand.plus(&latest.cost), latest.best.clone()),
            (latest.demand.clone(), level.carried.clone()),
        );
        // Both products are parts of t.
        let now = supply.minus(&demand.plus_fitting(&periods, &level.cost));
        let earlier = best.max(level.carried.clone()).plus_fitting(&periods, &level.idle);
        now.max(earlier).minus(&level.backlog)
    })
}
