//! Whether every deadline is met under fixed priorities, without response times or an allocation.
//!
//! Take the lowest task that is still open, and find a time t by which its level has met all its
//! demand. The tasks above have less demand, so t also clears each of them that may take that
//! long. A line above the demand usually gives such a t, and a few of them clear the whole set.

use super::task::{Digest, Envelope};
use super::{PriorityOrder, Task, TaskSet};
use crate::SMALL;
use crate::int::Int;
use crate::meter::{Meter, Stop};
use crate::realtime::load::Load;

/// Longer windows are left to the sweep, so that no demand here overflows.
const LONGEST_WINDOW: i64 = 1 << 60;

/// From this many tasks on, a closer lower bound saves more iterations than it costs.
const LARGE_LEVEL: usize = 16;

/// By `time`, a level has met all its demand and `blocking` more.
#[derive(Clone, Copy)]
struct Idle {
    time: i64,
    blocking: i64,
}

impl Idle {
    const UNKNOWN: Self = Self { time: i64::MAX, blocking: 0 };

    #[inline]
    fn clears(self, task: &Task) -> bool {
        (self.time <= horizon(task)) & (task.blocking <= self.blocking)
    }
}

/// A first job that ends by then is in time, and no later job does worse.
#[inline]
fn horizon(task: &Task) -> i64 {
    task.deadline.wrapping_sub(task.jitter).min(task.period)
}

/// The work that a task releases in a window of length `t <= LONGEST_WINDOW`.
#[cfg_attr(not(fsc_small), inline(always))]
fn released(task: &Task, digest: &Digest, t: i64) -> i64 {
    // No task is wide, and the share is about 1 at most.
    let span = t.wrapping_add(task.jitter).wrapping_add(task.period).wrapping_sub(1);
    digest.divider().quotient(span).wrapping_mul(task.wcet)
}

/// A set, perhaps with one more task, which has the next index. No task is wide.
pub(super) struct Trial<'a> {
    set: &'a TaskSet,
    newcomer: Option<(&'a Task, Digest)>,
    /// Where the newcomer joins the ranking; beyond it if there is none.
    joins_at: usize,
}

/// A task, and all that interfere with it.
#[derive(Clone, Copy)]
struct Level<'a> {
    task: &'a Task,
    digest: &'a Digest,
    index: usize,
    /// No fewer than the tasks of the level. With a ranking, exactly that many from its start.
    len: usize,
    envelope: Envelope,
}

impl<'a> Trial<'a> {
    /// `None` if a task is wide.
    #[inline]
    pub fn new(set: &'a TaskSet, newcomer: Option<&'a Task>) -> Option<Self> {
        (set.wide_tasks == 0 && !newcomer.is_some_and(Task::is_wide)).then(|| Self {
            set,
            newcomer: newcomer.map(|task| (task, Digest::of(task))),
            joins_at: newcomer.map_or(usize::MAX, |task| set.rank_of_new(task)),
        })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.set.tasks.len() + usize::from(self.newcomer.is_some())
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    fn member(&self, index: usize) -> (&Task, &Digest) {
        match &self.newcomer {
            Some((task, digest)) if index == self.set.tasks.len() => (task, digest),
            _ => (&self.set.tasks[index], &self.set.digests[index]),
        }
    }

    #[cfg_attr(not(fsc_small), inline(always))]
    fn key(&self, index: usize) -> (i64, usize) {
        (self.set.order.key(self.member(index).0), index)
    }

    /// The greatest key in the level of a task.
    #[inline]
    fn last_key(&self, task: usize) -> (i64, usize) {
        let peers_count = self.set.order != PriorityOrder::DeadlineMonotonic;
        (self.key(task).0, if peers_count { usize::MAX } else { task })
    }

    /// The tasks of a level, without the help of a ranking.
    fn members(&self, task: usize) -> impl Iterator<Item = (&Task, &Digest)> + Clone {
        let last = self.last_key(task);
        (0..self.len())
            .filter(move |other| self.key(*other) <= last)
            .map(|other| self.member(other))
    }

    /// Goes up a ranking, and takes each task that is passed off the envelope of all.
    #[inline]
    fn climb(
        &self,
        ranking: &[usize],
        mut envelope: Envelope,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let (tasks, digests) = self.set.digested();
        let (mut idle, mut rest, mut newcomer) = (Idle::UNKNOWN, ranking, self.newcomer.as_ref());
        loop {
            // The set's own tasks up to the newcomer, in a loop that need not look out for it.
            let floor = if newcomer.is_some() { self.joins_at } else { 0 };
            let (index, task, digest) = loop {
                let Some((&index, above)) = rest.split_last().filter(|_| rest.len() > floor) else {
                    let Some((task, digest)) = newcomer.take() else { return Ok(true) };
                    break (tasks.len(), *task, digest);
                };
                rest = above;
                if !idle.clears(&tasks[index]) {
                    break (index, &tasks[index], &digests[index]);
                }
                envelope = envelope.minus(digests[index].envelope());
            };
            if index < tasks.len() || !idle.clears(task) {
                let len = rest.len() + usize::from(newcomer.is_some()) + 1;
                let mut level = Level { task, digest, index, len, envelope };
                if self.set.order != PriorityOrder::DeadlineMonotonic {
                    self.add_peers(&mut level, ranking);
                    meter.charge((level.len - len) as u64)?;
                }
                let Some(found) = self.check(level, meter)? else { return Ok(false) };
                idle = found;
            }
            envelope = envelope.minus(digest.envelope());
        }
    }

    /// Extends a level over the tasks of its priority that are ranked after its own.
    #[inline]
    fn add_peers(&self, level: &mut Level, ranking: &[usize]) {
        while level.len < self.len() {
            let (peer, digest) = self.member(match level.len == self.joins_at {
                true => ranking.len(),
                false => ranking[level.len - usize::from(level.len > self.joins_at)],
            });
            if peer.priority != level.task.priority {
                break;
            }
            (level.envelope, level.len) = (level.envelope.plus(digest.envelope()), level.len + 1);
        }
    }

    /// Without a ranking, each level is searched for.
    #[inline(never)]
    fn climb_unranked(&self, meter: &mut Meter) -> Result<bool, Stop> {
        let (mut idle, mut below) = (Idle::UNKNOWN, None);
        loop {
            meter.charge(self.len() as u64)?;
            let open = (0..self.len()).filter(|index| !idle.clears(self.member(*index).0));
            let keys = open.map(|index| self.key(index));
            below = keys.filter(|key| below.is_none_or(|below| *key < below)).max();
            let Some((_, index)) = below else { return Ok(true) };
            let envelopes = self.members(index).map(|(_, digest)| digest.envelope());
            let envelope = envelopes.fold(Envelope::NONE, Envelope::plus);
            let (task, digest) = self.member(index);
            let level = Level { task, digest, index, len: self.len(), envelope };
            let Some(found) = self.check(level, meter)? else { return Ok(false) };
            idle = found;
        }
    }

    /// By the line if that is enough. `None` if the task misses a deadline.
    #[cfg_attr(not(fsc_small), inline(always))]
    fn check(&self, level: Level, meter: &mut Meter) -> Result<Option<Idle>, Stop> {
        let blocking = level.task.blocking;
        let time = crossing(level.envelope, blocking);
        if time <= horizon(level.task) {
            return Ok(Some(Idle { time, blocking }));
        }
        self.examine(&level, meter)
    }

    /// The work that the other tasks of the level release in a window of length `t`.
    #[cfg_attr(not(fsc_small), inline(always))]
    fn interference(&self, level: &Level, t: i64, meter: &mut Meter) -> Result<i64, Stop> {
        if t > LONGEST_WINDOW {
            return Err(Stop::Limit);
        }
        meter.charge(2 + level.len as u64 / 3)?;
        let add = |sum: i64, (task, digest)| sum.wrapping_add(released(task, digest, t));
        let total = match self.set.ranking() {
            Some(ranking) => {
                let newcomer = self.newcomer.as_ref().filter(|_| self.joins_at < level.len);
                let (tasks, digests) = self.set.digested();
                let others = ranking[..level.len - usize::from(newcomer.is_some())].iter();
                let total = others.map(|index| (&tasks[*index], &digests[*index])).fold(0, add);
                newcomer.map_or(total, |(task, digest)| add(total, (task, digest)))
            }
            None => self.released_unranked(level.index, t),
        };
        Ok(total - released(level.task, level.digest, t))
    }

    #[inline(never)]
    fn released_unranked(&self, index: usize, t: i64) -> i64 {
        self.members(index)
            .fold(0, |sum, (task, digest)| sum.wrapping_add(released(task, digest, t)))
    }

    /// A limit may also mean that the numbers grew too large for this method.
    #[inline]
    pub fn is_schedulable(&self, meter: &mut Meter) -> Result<bool, Stop> {
        let count = self.len();
        let extra = self.newcomer.as_ref().map_or(Envelope::NONE, |(_, digest)| digest.envelope());
        let envelope = self.set.envelope.plus(extra);
        if envelope.share > Envelope::WHOLE + Envelope::ROUNDING * count as u64 {
            return Ok(false);
        }
        meter.charge(count as u64)?;
        match self.set.ranking() {
            Some(ranking) => self.climb(ranking, envelope, meter),
            None => self.climb_unranked(meter),
        }
    }

    /// By the exact demand. `None` if the task misses a deadline.
    #[inline(never)]
    fn examine(&self, level: &Level, meter: &mut Meter) -> Result<Option<Idle>, Stop> {
        let task = level.task;
        let own = task.blocking + task.wcet;
        let latest = task.deadline - task.jitter;
        if latest < own {
            return Ok(None);
        }
        let mut window = own + self.interference(level, horizon(task), meter)?;
        if window > horizon(task) {
            let least = self.least_window(level, own, latest, meter)?;
            window = self.window(level, own, least, latest, meter)?;
        }
        if window > latest || window > task.period && !self.later_jobs_meet(level, window, meter)? {
            return Ok(None);
        }
        // For the tasks above, the time counts only if it holds a single job of this one.
        let single = window + task.jitter <= task.period;
        Ok(Some(if single {
            Idle { time: window, blocking: task.blocking }
        } else {
            Idle::UNKNOWN
        }))
    }

    /// A lower bound on the window of a demand: the others take at least their share of it.
    /// In a large level, the jobs of the lowest tasks are counted instead. Their periods tend to be
    /// the longest, and a share says least about those.
    fn least_window(
        &self,
        level: &Level,
        demand: i64,
        latest: i64,
        meter: &mut Meter,
    ) -> Result<i64, Stop> {
        let others = level.envelope.share - level.digest.envelope().share;
        let idle = |share: u64| {
            let taken = share.saturating_sub(Envelope::ROUNDING * level.len as u64);
            Envelope::WHOLE.saturating_sub(taken).max(1)
        };
        let mut window = demand.saturating_mul((Envelope::WHOLE / idle(others)).cast_signed());
        let Some(ranking) = self.set.ranking().filter(|_| !SMALL && level.len >= LARGE_LEVEL)
        else {
            return Ok(window);
        };
        let newcomer = self.newcomer.as_ref().filter(|_| self.joins_at < level.len);
        let ranked = &ranking[..level.len - usize::from(newcomer.is_some())];
        let lowest = ranked[ranked.len() - ranked.len() / 4..].iter().copied();
        let lowest =
            lowest.chain(newcomer.map(|_| ranking.len())).filter(|index| *index != level.index);
        let lowest = lowest.map(|index| self.member(index));
        let counted: u64 = lowest.clone().map(|(_, digest)| digest.envelope().share).sum();
        let stretch = u128::from((Envelope::WHOLE << 16) / idle(others - counted));
        while window <= latest.min(LONGEST_WINDOW) {
            meter.charge(2 + level.len as u64 / 12)?;
            let work = lowest.clone().fold(demand, |sum, (task, digest)| {
                sum.wrapping_add(released(task, digest, window))
            });
            let next = (u128::from(work.cast_unsigned()) * stretch) >> 16;
            match i64::try_from(next).unwrap_or(i64::MAX) {
                next if next > window => window = next,
                _ => break,
            }
        }
        Ok(window)
    }

    /// Iterates from a lower bound to the window of a demand, or until it passes `latest`.
    #[cfg_attr(not(fsc_small), inline(always))]
    fn window(
        &self,
        level: &Level,
        demand: i64,
        mut window: i64,
        latest: i64,
        meter: &mut Meter,
    ) -> Result<i64, Stop> {
        while window <= latest {
            let next = demand + self.interference(level, window, meter)?;
            if next <= window {
                break;
            }
            window = next;
        }
        Ok(window)
    }

    /// For a first job that ends at `window`, after the period. `response::jobs` says which later
    /// jobs need a look.
    #[cold]
    fn later_jobs_meet(
        &self,
        level: &Level,
        mut window: i64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let (task, members) = (level.task, self.members(level.index));
        meter.charge(8 * self.len() as u64)?;
        let shares = members
            .clone()
            .map(|(task, digest)| Load::of(task.wcet, task.period, digest.reciprocal()));
        let terms = members.clone().map(|(task, _)| (task.wcet, task.period));
        if shares.fold(Load::default(), Load::plus).overloads(terms, meter)? {
            return Ok(false);
        }
        let hyperperiod = members.fold(1i64, |multiple, (other, _)| {
            (multiple / multiple.gcd(&other.period)).saturating_mul(other.period)
        });
        let (mut arrival, mut demand) = (task.period, task.blocking + task.wcet);
        while window > arrival && arrival < hyperperiod {
            let latest = arrival.saturating_add(task.deadline - task.jitter);
            demand += task.wcet;
            window = self.window(level, demand, window + task.wcet, latest, meter)?;
            if window > latest {
                return Ok(false);
            }
            arrival += task.period;
        }
        Ok(true)
    }
}

/// A time by which the line, raised by `blocking`, has fallen to the diagonal.
#[inline]
fn crossing(envelope: Envelope, blocking: i64) -> i64 {
    let Some(idle @ 1..) = Envelope::WHOLE.checked_sub(envelope.share) else { return i64::MAX };
    let height = envelope.burst + blocking.cast_unsigned();
    // A large height gives up low bits, rounding up, to keep this a division of words.
    let dropped = 32u32.saturating_sub(height.leading_zeros());
    let time = (((height >> dropped) << 32 | u64::from(u32::MAX)) / idle).saturating_add(2);
    time.saturating_mul(1 << dropped).try_into().unwrap_or(i64::MAX)
}
