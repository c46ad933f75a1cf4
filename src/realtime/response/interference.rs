//! The tasks that delay the one under analysis, and the windows that they leave.
//!
//! A harmonic subset is solved in closed form inside a fixed-point iteration over the rest. With
//! harmonic periods there is no rest, and so no iteration.

use alloc::{vec, vec::Vec};

use super::ResponseMethod;
use super::closed_form::Chain;
use super::revealed::Shifted;
use crate::int::Int;
use crate::meter::{Meter, Stop};
use crate::realtime::Task;

/// The most distinct periods among which the largest chain is looked for.
const MOST_PERIODS: usize = 1 << 11;

/// A task outside the chain.
struct Loose<T: Int> {
    task: usize,
    period: T,
    reciprocal: T::Reciprocal,
    cost: T,
    /// `jitter + period - 1`, which makes a division round up.
    lead: T,
}

pub(super) struct Interference<'a, T: Int> {
    tasks: &'a [Task],
    method: ResponseMethod,
    chain: Chain<T>,
    loose: Vec<Loose<T>>,
    shifted: Option<Shifted<T>>,
    /// Work spent on iterating since the chain was chosen, and what would justify choosing again.
    iterated: u64,
    regroup_at: u64,
}

impl<'a, T: Int> Interference<'a, T> {
    pub fn new(tasks: &'a [Task], method: ResponseMethod) -> Self {
        let chain = Chain::with_capacity(tasks.len());
        Self {
            tasks,
            method,
            chain,
            loose: Vec::new(),
            shifted: None,
            iterated: 0,
            regroup_at: 1000,
        }
    }

    /// `reciprocal` is that of the task's period.
    #[inline]
    pub fn insert(&mut self, index: usize, reciprocal: T::Reciprocal) {
        if self.method == ResponseMethod::Iteration
            || !self.chain.insert(index, &self.tasks[index], &reciprocal)
        {
            self.insert_loose(index, reciprocal);
        }
    }

    fn insert_loose(&mut self, index: usize, reciprocal: T::Reciprocal) {
        let task = &self.tasks[index];
        let period = T::of(task.period);
        let lead = T::of(task.jitter).plus(&period).pred();
        if self.loose.is_empty() {
            self.loose.reserve(self.tasks.len());
        }
        self.loose.push(Loose { task: index, period, reciprocal, cost: T::of(task.wcet), lead });
    }

    pub fn remove(&mut self, index: usize) {
        if !self.chain.remove(index, &self.tasks[index]) {
            self.loose.retain(|loose| loose.task != index);
        }
    }

    /// Readies [`Interference::window`] after a change. The utilisation must be below 1.
    #[inline]
    pub fn prepare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        if self.method == ResponseMethod::Reveal {
            let mut tasks: Vec<_> = self.chain.tasks().map(|index| self.tasks[index]).collect();
            tasks.reverse();
            meter.charge(6 * tasks.len() as u64)?;
            self.shifted = Shifted::new(tasks);
            if self.shifted.is_some() {
                return Ok(());
            }
        }
        meter.charge(self.chain.refresh() * T::ONE.step_cost())
    }

    /// What the next window will be computed by.
    #[inline]
    pub fn method(&self) -> ResponseMethod {
        if self.shifted.is_some() {
            ResponseMethod::Reveal
        } else if self.loose.is_empty() && self.method != ResponseMethod::Iteration {
            ResponseMethod::ClosedForm
        } else {
            ResponseMethod::Iteration
        }
    }

    /// Raises `window` from a lower bound to the window of `demand`. It stays a lower bound when
    /// a limit comes, or when it passes `enough`.
    #[inline]
    pub fn window(
        &mut self,
        demand: &T,
        window: &mut T,
        enough: Option<&T>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        if let Some(shifted) = &self.shifted {
            *window = shifted.window(demand);
            return meter.charge((1 + 2 * shifted.len() as u64) * T::ONE.step_cost());
        }
        loop {
            let work = (2 + self.loose.len() / 2 + 2 * self.chain.height()) as u64;
            meter.charge(work * T::ONE.step_cost())?;
            let total = self.loose.iter().fold(demand.clone(), |total, loose| {
                let jobs = window.plus(&loose.lead).split(&loose.period, &loose.reciprocal).0;
                total.plus(&jobs.times(&loose.cost))
            });
            let next = self.chain.window(total);
            let settled = self.loose.is_empty() || next == *window;
            *window = next;
            if settled || enough.is_some_and(|enough| *window > *enough) {
                return Ok(());
            }
            self.iterated += work;
            if self.iterated > self.regroup_at && self.method != ResponseMethod::Iteration {
                self.regroup(meter)?;
            }
        }
    }

    /// Tasks join the chain first come, first served. Once iterating has cost several times what
    /// finding the largest chain does, that one is taken instead.
    #[cold]
    fn regroup(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let mut members: Vec<_> =
            self.chain.tasks().chain(self.loose.iter().map(|l| l.task)).collect();
        members.sort_unstable_by_key(|index| self.tasks[*index].period);
        let groups: Vec<_> =
            members.chunk_by(|a, b| self.tasks[*a].period == self.tasks[*b].period).collect();
        let cost = (groups.len() as u64).pow(2) + 30 * members.len() as u64;
        if self.iterated > 8 * cost && groups.len() <= MOST_PERIODS {
            let chosen = largest_chain(
                &groups.iter().map(|g| (self.tasks[g[0]].period, g.len())).collect::<Vec<_>>(),
            );
            (self.chain, self.loose) = (Chain::with_capacity(self.tasks.len()), Vec::new());
            for (group, in_chain) in groups.iter().zip(chosen) {
                let reciprocal = T::of(self.tasks[group[0]].period).reciprocal();
                for index in *group {
                    if in_chain {
                        self.insert(*index, reciprocal.clone());
                    } else {
                        self.insert_loose(*index, reciprocal.clone());
                    }
                }
            }
            meter.record(cost + self.chain.refresh());
        }
        self.regroup_at = self.iterated.saturating_mul(4).max(8 * cost);
        meter.charge(0)
    }

    /// The jobs of a task of this period in one hyperperiod, unless they exceed `most`.
    pub fn jobs_per_hyperperiod(&self, period: i64, most: i64) -> Option<i64> {
        let longest = self.chain.periods().last().into_iter();
        let mut periods = longest.chain(self.loose.iter().map(|loose| &loose.period));
        periods.try_fold(1i64, |jobs, other| {
            let other = other.to_word()?;
            let factor = other / period.gcd(&other);
            (jobs / jobs.gcd(&factor)).checked_mul(factor).filter(|jobs| *jobs <= most)
        })
    }
}

/// Which of the ascending `(period, tasks)` groups form the chain with the most tasks.
fn largest_chain(groups: &[(i64, usize)]) -> Vec<bool> {
    // For each group: the most tasks in a chain that ends there, and the group before it.
    let mut best: Vec<(usize, Option<usize>)> = Vec::new();
    for (index, (period, count)) in groups.iter().enumerate() {
        let divisors = (0..index).filter(|lower| groups[*lower].0.divides(period));
        let before = divisors.max_by_key(|lower| best[*lower].0);
        best.push((count + before.map_or(0, |before| best[before].0), before));
    }
    let mut chosen = vec![false; groups.len()];
    let top = (0..groups.len()).max_by_key(|index| best[*index].0);
    core::iter::successors(top, |index| best[*index].1).for_each(|index| chosen[index] = true);
    chosen
}
