//! The tasks that delay the one under analysis, and the windows that they leave.
//!
//! A harmonic subset is solved in closed form inside a fixed-point iteration over the rest. With
//! harmonic periods there is no rest, and so no iteration.

use alloc::vec::Vec;

use super::ResponseMethod;
use super::closed_form::Chain;
use super::list::{List, SHORT};
use super::revealed::Shifted;
use crate::SMALL;
use crate::int::Int;
use crate::memory::{collected, filled, try_vec};
use crate::meter::{Meter, Stop};
use crate::realtime::TaskSet;
use crate::sort::sort_by;

/// The most distinct periods among which the largest chain is looked for.
const MOST_PERIODS: usize = 1 << 11;
/// A page of this many tasks takes about as long as their chain.
const SHORT_CHAIN: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// All tasks are in the list, where they have a closed form.
    Short,
    /// Tasks join the chain if they fit, and the list if not.
    Chained,
    /// Tasks join the list. A short partial chain costs more than it saves.
    Listed,
}

pub(super) struct Interference<'a, T: Int> {
    set: &'a TaskSet,
    method: ResponseMethod,
    mode: Mode,
    chain: Chain<T>,
    list: List<T>,
    shifted: Option<Shifted<T>>,
    /// Work spent on iterating, and the amount that justifies looking for a better chain.
    iterated: u64,
    regroup_at: u64,
    regrouped: bool,
}

impl<'a, T: Int> Interference<'a, T> {
    /// Starts with the tasks of `list`; `harmonic` says that each period there divides the next.
    #[inline]
    pub fn new(set: &'a TaskSet, method: ResponseMethod, list: List<T>, harmonic: bool) -> Self {
        let (mode, regroup_at) = match method {
            ResponseMethod::Iteration => (Mode::Listed, u64::MAX),
            _ if SMALL || method == ResponseMethod::Reveal || set.tasks.len() > SHORT => {
                (Mode::Chained, 1000)
            }
            _ => (if harmonic { Mode::Short } else { Mode::Listed }, 1000),
        };
        Self {
            set,
            method,
            mode,
            chain: Chain::new(),
            list,
            shifted: None,
            iterated: 0,
            regroup_at,
            regrouped: false,
        }
    }

    #[inline]
    pub fn insert(&mut self, index: usize) -> Result<(), Stop> {
        let period = self.set.tasks[index].period;
        if self.is_short() && !self.list.continues_with(period) {
            self.leave_short_mode(period)?;
        }
        if !(self.mode == Mode::Chained && self.chain.insert(self.set, index)?) {
            self.list.push(self.set, index);
            // With two misfits, no task that is still to come has harmonic interferers.
            if !SMALL && T::IS_MACHINE && self.mode == Mode::Chained && self.list.len() == 2 {
                self.dissolve_short_chain();
            }
        }
        Ok(())
    }

    /// A round over a page is so cheap that a short partial chain pays only where rounds are many.
    /// That is for `regroup` to find out.
    #[cold]
    fn dissolve_short_chain(&mut self) {
        if !self.regrouped && self.chain.tasks().nth(SHORT_CHAIN).is_none() {
            self.chain.tasks().for_each(|index| self.list.push(self.set, index));
            (self.chain, self.mode) = (Chain::new(), Mode::Listed);
        }
    }

    /// Inserts many tasks between two windows. After a limit, no window may be asked for.
    pub fn insert_all(&mut self, indices: &[usize], meter: &mut Meter) -> Result<(), Stop> {
        indices.iter().try_for_each(|index| {
            meter.charge(self.chain.insertion_cost())?;
            self.insert(*index)
        })
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    fn is_short(&self) -> bool {
        !SMALL && self.mode == Mode::Short
    }

    fn leave_short_mode(&mut self, period: i64) -> Result<(), Stop> {
        let others = || self.list.tasks().map(|index| self.set.tasks[index].period);
        let out_of_order = others().any(|other| other > period);
        self.mode = Mode::Listed;
        if out_of_order && others().all(|other| other.min(period).divides(&other.max(period))) {
            self.list.tasks().try_for_each(|index| self.chain.insert(self.set, index).map(drop))?;
            self.list.clear();
            self.mode = Mode::Chained;
        }
        Ok(())
    }

    pub fn remove(&mut self, index: usize) {
        if !self.chain.remove(index, &self.set.tasks[index]) {
            self.list.remove(index);
        }
    }

    /// Readies [`Interference::window`] after a change, and says how it will be computed. The
    /// utilisation must be below 1.
    #[inline]
    pub fn prepare(&mut self, meter: &mut Meter) -> Result<ResponseMethod, Stop> {
        match self.mode {
            Mode::Short if SMALL => unreachable!(),
            Mode::Short => self.list.refresh(),
            Mode::Listed => return Ok(ResponseMethod::Iteration),
            Mode::Chained => {
                if !SMALL && self.method == ResponseMethod::Reveal && self.reveal(meter)? {
                    return Ok(ResponseMethod::Reveal);
                }
                meter.record(self.chain.refresh() * T::ONE.step_cost());
                if self.list.len() > 0 {
                    return Ok(ResponseMethod::Iteration);
                }
            }
        }
        Ok(ResponseMethod::ClosedForm)
    }

    fn reveal(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        let mut tasks = collected(self.chain.tasks().map(|index| self.set.tasks[index]))?;
        tasks.reverse();
        meter.record(6 * tasks.len() as u64);
        self.shifted = Shifted::new(tasks)?;
        Ok(self.shifted.is_some())
    }

    /// Raises `window` from a lower bound to the window of `demand`. It stays a lower bound when
    /// a limit comes, or when it passes `enough`.
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn window(
        &mut self,
        demand: T,
        window: &mut T,
        enough: Option<&T>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let steps;
        (*window, steps) = match (self.mode, &self.shifted) {
            _ if self.is_short() => (self.list.window(demand), self.list.len()),
            (_, Some(shifted)) if !SMALL => (shifted.window(&demand), shifted.len()),
            (Mode::Chained, _) if self.list.len() == 0 => {
                (self.chain.window(demand), self.chain.height())
            }
            _ => return self.iterate(&demand, window, enough, meter),
        };
        meter.charge((2 + 2 * steps as u64) * T::ONE.step_cost())
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    fn iterate(
        &mut self,
        demand: &T,
        window: &mut T,
        enough: Option<&T>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        loop {
            let (settled, work) = match self.list.open_page()? {
                true => self.rounds_by_page(demand, window),
                false => {
                    self.rounds(window, |list, t| (list.demand(demand.clone(), t), list.len() / 3))
                }
            };
            self.iterated += work;
            meter.charge(work * T::ONE.step_cost())?;
            if !SMALL && self.iterated > self.regroup_at {
                self.regroup(meter)?;
            }
            if settled || enough.is_some_and(|enough| *window > *enough) {
                return Ok(());
            }
        }
    }

    /// Apart, so that it does not slow the loop over a short list.
    #[inline(never)]
    fn rounds_by_page(&mut self, demand: &T, window: &mut T) -> (bool, u64) {
        self.rounds(window, |list, t| list.demand_by_page(demand.clone(), t))
    }

    /// Enough rounds to make a look at the limits cheap, and few enough to keep them. Returns
    /// whether the window has settled, and the work.
    #[cfg_attr(not(fsc_small), inline(always))]
    fn rounds(
        &mut self,
        window: &mut T,
        listed: impl Fn(&mut List<T>, &T) -> (T, usize),
    ) -> (bool, u64) {
        let most_rounds = if self.list.len() < 1000 { 16 } else { 1 };
        let (mut rounds, mut work, mut settled) = (0, 0usize, false);
        while rounds < most_rounds && !settled {
            let (mut next, units) = listed(&mut self.list, window);
            if self.mode == Mode::Chained {
                next = self.chain.window(next);
            }
            settled = next <= *window;
            // Sixteen times a short list's length, or once a long one's.
            (*window, rounds, work) = (next, rounds + 1, work.wrapping_add(units));
        }
        (settled, (work + rounds * (2 + 2 * self.chain.height())) as u64)
    }

    /// Tasks join the chain first come, first served. Once iterating has cost several times what
    /// finding the largest chain does, that one is taken instead.
    #[cold]
    fn regroup(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        let period = |index: usize| self.set.tasks[index].period;
        let mut members = collected(self.chain.tasks().chain(self.list.tasks()))?;
        sort_by(&mut members, |a, b| period(*a).cmp(&period(*b)), meter)?;
        let groups = collected(members.chunk_by(|a, b| period(*a) == period(*b)))?;
        let cost = (groups.len() as u64).pow(2) + 30 * members.len() as u64;
        if self.iterated > 4 * cost && groups.len() <= MOST_PERIODS {
            let sizes = collected(groups.iter().map(|group| (period(group[0]), group.len())))?;
            let (chosen, chained) = largest_chain(&sizes)?;
            // A chain of one task costs more than it saves.
            if self.mode == Mode::Chained || chained > 1 {
                self.rebuild(&groups, &chosen, meter)?;
            }
            meter.record(cost + self.chain.refresh());
        }
        self.regroup_at = self.iterated.saturating_mul(4).max(4 * cost);
        Ok(())
    }

    fn rebuild(
        &mut self,
        groups: &[&[usize]],
        in_chain: &[bool],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        self.chain = Chain::new();
        self.list.clear();
        (self.mode, self.regrouped) = (Mode::Chained, true);
        for (group, in_chain) in groups.iter().zip(in_chain) {
            match in_chain {
                true => self.insert_all(group, meter)?,
                false => group.iter().for_each(|index| self.list.push(self.set, *index)),
            }
        }
        Ok(())
    }

    pub fn is_harmonic(&self) -> bool {
        self.mode == Mode::Short || self.list.len() == 0
    }

    /// The jobs of a task of this period in one hyperperiod, unless they exceed `most`.
    pub fn jobs_per_hyperperiod(&self, period: i64, most: i64) -> Option<i64> {
        // Where periods divide each other, the longest stands for all.
        let implied = if self.mode == Mode::Short { self.list.len().saturating_sub(1) } else { 0 };
        let mut others = self.chain.longest().into_iter().chain(self.list.tasks().skip(implied));
        others.try_fold(1i64, |jobs, index| {
            let other = self.set.tasks[index].period;
            let factor = other / period.gcd(&other);
            (jobs / jobs.gcd(&factor)).checked_mul(factor).filter(|jobs| *jobs <= most)
        })
    }
}

/// Which of the ascending `(period, tasks)` groups form the chain with the most tasks, and how many.
fn largest_chain(groups: &[(i64, usize)]) -> Result<(Vec<bool>, usize), Stop> {
    // For each group: the most tasks in a chain that ends there, and the group before it.
    let mut best: Vec<(usize, Option<usize>)> = try_vec(groups.len())?;
    for (index, (period, count)) in groups.iter().enumerate() {
        let divisors = (0..index).filter(|lower| groups[*lower].0.divides(period));
        let before = divisors.max_by_key(|lower| best[*lower].0);
        best.push((count + before.map_or(0, |before| best[before].0), before));
    }
    let mut chosen = filled(false, groups.len())?;
    let top = (0..groups.len()).max_by_key(|index| best[*index].0);
    core::iter::successors(top, |index| best[*index].1).for_each(|index| chosen[index] = true);
    Ok((chosen, top.map_or(0, |top| best[top].0)))
}
