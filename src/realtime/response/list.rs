//! Interfering tasks in a plain list.
//!
//! It gives their demand, for iterating. While it is short, and each period divides the next, it
//! also gives windows in closed form: that of `closed_form`, with each task as a level of its own.
//! There is then nothing to sort or search, which on a few tasks is most of the cost.

use alloc::vec::Vec;

use crate::int::Int;
use crate::realtime::TaskSet;

/// The most tasks for which the list's closed form is the faster one.
pub(super) const SHORT: usize = 16;

struct Source<T: Int> {
    task: usize,
    period: T,
    reciprocal: T::Reciprocal,
    cost: T,
    /// `jitter + period - 1`, which makes a division round up.
    lead: T,
}

impl<T: Int> Source<T> {
    /// The jobs released before `t >= 0`.
    #[inline(always)]
    fn jobs(&self, t: &T) -> T {
        t.plus(&self.lead).split(&self.period, &self.reciprocal).0
    }
}

/// With k jobs of its task released, the list up to that task has been idle `base + k * idle`.
struct Form<T: Int> {
    idle: T,
    reciprocal: T::Reciprocal,
    base: T,
}

pub(super) struct List<T: Int> {
    sources: Vec<Source<T>>,
    forms: Vec<Form<T>>,
}

impl<T: Int> List<T> {
    pub const fn new() -> Self {
        Self { sources: Vec::new(), forms: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.sources.len()
    }

    pub fn tasks(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().map(|source| source.task)
    }

    pub fn clear(&mut self) {
        self.sources.clear();
        self.forms.clear();
    }

    /// Whether the last period divides this one.
    #[inline]
    pub fn continues_with(&self, period: i64) -> bool {
        self.sources
            .last()
            .is_none_or(|last| T::of(period).split(&last.period, &last.reciprocal).1 == T::ZERO)
    }

    #[inline]
    pub fn push(&mut self, set: &TaskSet, index: usize) {
        if self.sources.is_empty() {
            self.sources.reserve_exact(set.tasks.len());
        }
        let (task, reciprocal) = (&set.tasks[index], T::reciprocal_of_word(set.reciprocals[index]));
        let period = T::of(task.period);
        let lead = T::of(task.jitter).plus(&period).pred();
        self.sources.push(Source { task: index, period, reciprocal, cost: T::of(task.wcet), lead });
    }

    pub fn remove(&mut self, index: usize) {
        if let Some(position) = self.sources.iter().rposition(|source| source.task == index) {
            self.sources.remove(position);
            self.forms.truncate(position);
        }
    }

    /// `own` plus the work released before `t`, and a time up to which that stays the same.
    #[inline(always)]
    pub fn demand(&self, own: T, t: &T) -> (T, T) {
        let (mut total, mut steady) = (own, T::of(1 << 60));
        for source in &self.sources {
            let (jobs, rest) = t.plus(&source.lead).split(&source.period, &source.reciprocal);
            total = total.plus(&jobs.times(&source.cost));
            steady = steady.min(source.period.minus(&rest));
        }
        (total, t.plus(&steady).pred())
    }

    /// Readies the closed form. Each period must divide the next, and the utilisation be below 1.
    #[inline]
    pub fn refresh(&mut self) {
        while let Some(source) = self.sources.get(self.forms.len()) {
            let (backlog, rest) = source.lead.split(&source.period, &source.reciprocal);
            let phase = source.period.pred().minus(&rest);
            let (mut supply, mut supplied) = (phase.clone(), source.period.clone());
            for (lower, form) in self.sources.iter().zip(&self.forms) {
                let jobs = lower.jobs(&phase);
                supply = supply
                    .minus(&jobs.times(&lower.cost))
                    .max(form.base.plus(&jobs.times(&form.idle)));
            }
            match self.forms.last() {
                Some(form) => {
                    let lower = &self.sources[self.forms.len() - 1];
                    supplied = supplied.split(&lower.period, &lower.reciprocal).0.times(&form.idle);
                }
                None => self.forms.reserve_exact(SHORT),
            }
            let idle = supplied.minus(&source.cost);
            let base = supply.minus(&backlog.times(&supplied)).minus(&idle);
            self.forms.push(Form { reciprocal: idle.reciprocal(), idle, base });
        }
    }

    /// The window of a positive demand, after [`List::refresh`].
    #[inline(always)]
    pub fn window(&self, mut demand: T) -> T {
        for (source, form) in self.sources.iter().zip(&self.forms).rev() {
            let jobs = demand.minus(&form.base.succ()).split(&form.idle, &form.reciprocal).0;
            demand = demand.plus(&jobs.times(&source.cost));
        }
        demand
    }
}
