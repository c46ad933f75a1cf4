//! Sporadic tasks with fixed priorities.

use alloc::{borrow::Cow, vec::Vec};

use crate::int::{Divider, Int};
use crate::{Error, MAX_CONSTRAINTS};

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
}

pub(super) fn require(holds: bool, index: usize, reason: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidTask { index, reason }) }
}

pub(super) fn check_rate(period: i64, wcet: i64, index: usize) -> Result<(), Error> {
    require(period > 0, index, "period must be positive")?;
    require(wcet > 0, index, "wcet must be positive")
}

pub(super) fn check_count(count: usize) -> Result<(), Error> {
    if count > MAX_CONSTRAINTS { Err(Error::TooManyConstraints) } else { Ok(()) }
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

/// Tasks that share one processor under preemptive fixed-priority scheduling.
///
/// ```
/// use fuzzy_congruences::realtime::{Task, TaskSet};
/// let mut set = TaskSet::default();
/// set.add(Task::new(10, 3))?;
/// set.add(Task { jitter: 2, ..Task::new(20, 8) })?;
/// let analysis = set.analyze()?;
/// assert_eq!(analysis.schedulable(), Some(true));
/// assert_eq!(analysis.responses()[1].time.bounded(), Some(16));
/// # Ok::<(), fuzzy_congruences::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TaskSet {
    pub(super) tasks: Vec<Task>,
    pub(super) inverses: Vec<Inverse>,
    order: PriorityOrder,
}

/// Of a task's period, for dividing by it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inverse {
    pub reciprocal: u64,
    pub divider: Divider,
}

impl TaskSet {
    /// An empty set.
    pub const fn new(order: PriorityOrder) -> Self {
        Self { tasks: Vec::new(), inverses: Vec::new(), order }
    }

    /// Adds a task and returns its index. An error leaves the set as it was.
    pub fn add(&mut self, task: Task) -> Result<usize, Error> {
        let index = self.tasks.len();
        check_count(index + 1)?;
        task.check_demand(index)?;
        require(task.deadline > 0, index, "deadline must be positive")?;
        require(task.blocking >= 0, index, "blocking must not be negative")?;
        self.tasks.try_reserve(1)?;
        self.inverses.try_reserve(1)?;
        self.tasks.push(task);
        self.inverses.push(Inverse {
            reciprocal: task.period.reciprocal(),
            divider: Divider::new(task.period),
        });
        Ok(index)
    }

    /// Removes a task. Later tasks move down by one index.
    pub fn remove(&mut self, index: usize) -> Result<Task, Error> {
        self.check_index(index)?;
        self.inverses.remove(index);
        Ok(self.tasks.remove(index))
    }

    /// The tasks, in the order in which they were added.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub(super) fn check_index(&self, index: usize) -> Result<(), Error> {
        if index < self.tasks.len() {
            Ok(())
        } else {
            Err(Error::invalid("index", "names no task"))
        }
    }

    /// The indices, highest priority first.
    #[inline]
    pub(super) fn by_priority(&self) -> Cow<'static, [usize]> {
        let key = |task: &Task| match self.order {
            PriorityOrder::DeadlineMonotonic => task.deadline,
            PriorityOrder::Ascending => task.priority,
            PriorityOrder::Descending => !task.priority,
        };
        // For a few tasks, an allocation is a noticeable part of their analysis.
        let as_added =
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15].get(..self.tasks.len());
        if let Some(indices) = as_added.filter(|_| self.tasks.is_sorted_by_key(key)) {
            return indices.into();
        }
        let mut indices: Vec<_> = (0..self.tasks.len()).collect();
        indices.sort_by_key(|index| key(&self.tasks[*index]));
        indices.into()
    }

    #[inline]
    pub(super) fn same_priority(&self, a: usize, b: usize) -> bool {
        self.order != PriorityOrder::DeadlineMonotonic
            && self.tasks[a].priority == self.tasks[b].priority
    }
}
