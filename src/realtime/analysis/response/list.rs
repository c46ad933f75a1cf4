//! Interfering tasks in a plain list.
//!
//! It gives their demand, for iterating. While it is short, and each period divides the next, it
//! also gives windows in closed form: that of `closed_form`, with each task as a level of its own.
//! There is then nothing to sort or search, which on a few tasks is most of the cost.

use alloc::vec::Vec;

use super::page::Page;
use crate::SMALL;
use crate::int::{Divider, Int};
use crate::memory::try_vec;
use crate::meter::Stop;
use crate::realtime::TaskSet;

/// The most tasks for which the list's closed form is the faster one.
pub(super) const SHORT: usize = 16;

struct Source<T: Int> {
    task: usize,
    period: T,
    divider: Divider,
    cost: T,
    /// `jitter + period - 1`, which makes a division round up.
    lead: T,
    form: Form<T>,
}

impl<T: Int> Source<T> {
    /// The whole periods in `time >= 0`.
    #[cfg_attr(not(fsc_small), inline(always))]
    fn periods(&self, time: &T) -> T {
        time.quotient(&self.period, self.divider)
    }

    /// The jobs released before `t >= 0`.
    #[cfg_attr(not(fsc_small), inline(always))]
    fn jobs(&self, t: &T) -> T {
        self.periods(&t.plus(&self.lead))
    }
}

#[cfg_attr(not(fsc_small), inline(always))]
fn demand<T: Int>(sources: &[Source<T>], own: T, t: &T) -> T {
    sources.iter().fold(own, |total, source| total.plus_fitting(&source.jobs(t), &source.cost))
}

/// With k jobs of its task released, the list up to that task has been idle `base + k * idle`.
struct Form<T: Int> {
    idle: T,
    reciprocal: T::Reciprocal,
    base: T,
}

pub(super) struct List<T: Int> {
    sources: Vec<Source<T>>,
    /// The sources before this index have their form.
    formed: usize,
    /// Holds the first sources again, once a long list is iterated over.
    page: Option<Page>,
}

impl<T: Int> List<T> {
    /// With room for all tasks of a set of this size, so that adding them does not allocate.
    #[inline]
    pub fn new(tasks: usize) -> Result<Self, Stop> {
        Ok(Self { sources: try_vec(tasks)?, formed: 0, page: None })
    }

    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn tasks(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().map(|source| source.task)
    }

    pub fn clear(&mut self) {
        self.sources.clear();
        self.forget_from(0);
    }

    /// Whether the last period divides this one.
    #[inline]
    pub fn continues_with(&self, period: i64) -> bool {
        let period = T::of(period);
        self.sources.last().is_none_or(|last| last.periods(&period).times(&last.period) == period)
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn push(&mut self, set: &TaskSet, index: usize) {
        let (task, divider) = (&set.tasks[index], set.digests[index].divider());
        let period = T::of(task.period);
        let lead = T::of(task.jitter).plus(&period).pred();
        let form = Form { idle: T::ZERO, reciprocal: T::reciprocal_of_word(0), base: T::ZERO };
        self.sources.push(Source {
            task: index,
            period,
            divider,
            cost: T::of(task.wcet),
            lead,
            form,
        });
    }

    pub fn remove(&mut self, index: usize) {
        if let Some(position) = self.sources.iter().rposition(|source| source.task == index) {
            self.sources.remove(position);
            self.forget_from(position);
        }
    }

    fn forget_from(&mut self, position: usize) {
        self.formed = self.formed.min(position);
        self.page.iter_mut().filter(|_| !SMALL).for_each(|page| page.truncate(position));
    }

    /// Gives a long list its page, and says whether it is one.
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn open_page(&mut self) -> Result<bool, Stop> {
        let is_long = !SMALL && T::IS_MACHINE && self.len() > SHORT;
        if is_long && self.page.is_none() {
            self.page = Some(Page::new(self.sources.capacity())?);
        }
        Ok(is_long)
    }

    /// [`List::demand`], by the page for as many sources as that takes; and the work units.
    #[inline]
    pub fn demand_by_page(&mut self, mut own: T, t: &T) -> (T, usize) {
        let word = |value: &T| value.to_word().expect("only words have a page");
        let (mut rest, mut work) = (&self.sources[..], 0);
        if let Some(page) = &mut self.page
            && page.turn_to(word(t))
        {
            while let Some(Source { period, divider, cost, lead, .. }) = rest.get(page.len())
                && page.push(word(period), *divider, word(cost), word(lead))
            {
                work += 1;
            }
            own = own.plus(&T::of(page.demand(word(t))));
            (rest, work) = (&rest[page.len()..], work + page.len() / 12);
        }
        (demand(rest, own, t), work + rest.len() / 3)
    }

    /// `own` plus the work released before `t`. That fits: the sweep asks only up to a window below
    /// 2^60, which it cannot exceed, and the head limits its rounds.
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn demand(&self, own: T, t: &T) -> T {
        demand(&self.sources, own, t)
    }

    /// Readies the closed form. Each period must divide the next, and the utilisation be below 1.
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn refresh(&mut self) {
        while let Some((below, [source, ..])) = self.sources.split_at_mut_checked(self.formed) {
            let backlog = source.periods(&source.lead);
            let phase = backlog.succ().times(&source.period).pred().minus(&source.lead);
            let (mut supply, mut supplied) = (phase.clone(), source.period.clone());
            for lower @ Source { form, .. } in &*below {
                // These jobs span less than 2^58, which their work and idle time cannot exceed.
                let jobs = lower.jobs(&phase);
                supply = supply
                    .minus(&T::ZERO.plus_fitting(&jobs, &lower.cost))
                    .max(form.base.plus_fitting(&jobs, &form.idle));
            }
            if let Some(lower) = below.last() {
                supplied = lower.periods(&supplied).times(&lower.form.idle);
            }
            let idle = supplied.minus(&source.cost);
            let base = supply.minus(&backlog.times(&supplied)).minus(&idle);
            source.form = Form { reciprocal: idle.reciprocal(), idle, base };
            self.formed += 1;
        }
    }

    /// The window of a positive demand, after [`List::refresh`]. On words it must be below 2^60.
    #[cfg_attr(not(fsc_small), inline(always))]
    pub fn window(&self, mut demand: T) -> T {
        for Source { cost, form, .. } in self.sources.iter().rev() {
            let jobs = demand.minus(&form.base.succ()).split(&form.idle, &form.reciprocal).0;
            demand = demand.plus_fitting(&jobs, cost);
        }
        demand
    }
}
