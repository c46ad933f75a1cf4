//! Reveal: Algorithm 2 of Deppert, Jansen and Klein (arXiv:2002.07746, section 4), in O(n).
//!
//! Tasks are listed by descending harmonic period, and `c_i` is the cost of tasks `i+1..n-1`.
//! Wanted is the integer vector with `x_1 = 1` and, for each `i < n`,
//! `0 <= (J_n + T_n x_n) - (J_i + T_i x_i) <= c_i`. There is at most one.

use super::task::{Task, check_count, require};
use crate::error::try_vec;
use crate::int::Int;
use crate::{Error, System};

/// What [`reveal`] or [`reveal_system`] finds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Revealed<T> {
    /// The result.
    Found(T),
    /// There is no solution: the variable of the task with this index has no possible value.
    FailsAt(usize),
}

/// The whole vector x, in linear time. Only period, wcet and jitter are read.
///
/// Periods must descend and be harmonic, and all tasks but the last must have a utilisation
/// below 1; otherwise the error names a task.
///
/// ```
/// use fuzzy_congruences::realtime::{Revealed, Task, reveal};
/// let tasks = [Task::new(6, 1), Task { jitter: 12, ..Task::new(6, 3) }];
/// assert_eq!(reveal(&tasks), Ok(Revealed::Found(vec![1, -1])));
/// ```
pub fn reveal(tasks: &[Task]) -> Result<Revealed<alloc::vec::Vec<i64>>, Error> {
    check(tasks)?;
    let anchor = match anchor(tasks) {
        Revealed::Found(anchor) => anchor,
        Revealed::FailsAt(index) => return Ok(Revealed::FailsAt(index)),
    };
    let mut x = try_vec(tasks.len())?;
    let mut fits = true;
    for (index, (task, slack)) in tasks.iter().zip(later_costs(tasks)).enumerate() {
        let Some(value) = variable(task, slack, anchor) else {
            return Ok(Revealed::FailsAt(index));
        };
        fits &= value.to_word().map(|word| x.push(word)).is_some();
    }
    if fits { Ok(Revealed::Found(x)) } else { Err(Error::Beyond64Bits) }
}

/// The same problem as a bounded mixing set in `s = x_n`, with one constraint for each task but
/// the last. The [witness](System::witness) of a solution holds the other `x_i`.
///
/// This form does not fix `x_1 = 1`, so its least solution is `x_n mod (T_1 / T_n)`. A task whose
/// window is empty gives [`Revealed::FailsAt`].
pub fn reveal_system(tasks: &[Task]) -> Result<Revealed<System>, Error> {
    check(tasks)?;
    let (last, others) = (&tasks[tasks.len() - 1], &tasks[..tasks.len() - 1]);
    let unit = i128::from(last.period);
    let mut system = System::new();
    for (index, (task, slack)) in others.iter().zip(later_costs(tasks)).enumerate() {
        let lead = i128::from(task.jitter) - i128::from(last.jitter);
        let (low, high) = (lead.ceil_div(&unit), (lead + slack).floor_div(&unit));
        if low > high {
            return Ok(Revealed::FailsAt(index));
        }
        system.add((-task.period / last.period).to_big(), low.to_big(), high.to_big())?;
    }
    Ok(Revealed::Found(system))
}

fn check(tasks: &[Task]) -> Result<(), Error> {
    check_count(tasks.len())?;
    let first = tasks.first().ok_or(Error::invalid("tasks", "must not be empty"))?;
    let (mut period, mut jobs, mut demand) = (first.period, 1, 0);
    for (index, task) in tasks.iter().enumerate() {
        task.check_demand(index)?;
        if task.period != period {
            require(
                task.period < period,
                index,
                "periods must descend, and this one is longer than the one before",
            )?;
            require(
                task.period.divides(&period),
                index,
                "periods must be harmonic, and this one does not divide the one before",
            )?;
            (period, jobs) = (task.period, i128::from(first.period / task.period));
        }
        demand += jobs * i128::from(task.wcet);
        let idle = index + 1 == tasks.len() || demand < first.period.into();
        require(
            idle,
            index,
            "the utilisation reaches 1 here, and must stay below it before the last task",
        )?;
    }
    Ok(())
}

/// `c_i` for each task; it is 0 for the last two.
pub(super) fn later_costs(tasks: &[Task]) -> impl Iterator<Item = i128> {
    let counted = &tasks[..tasks.len() - 1];
    let mut left: i128 = counted.iter().map(|task| i128::from(task.wcet)).sum();
    let costs = counted.iter().map(move |task| {
        left -= i128::from(task.wcet);
        left
    });
    costs.chain([0])
}

/// `J_n + T_n x_n`, from revealing the last variable of each block of equal periods in turn.
pub(super) fn anchor(tasks: &[Task]) -> Revealed<i128> {
    let mut slacks = later_costs(tasks).enumerate();
    let mut known_slack = slacks.next().map_or(0, |(_, slack)| slack);
    // `J_i + T_i x_i` of the variable revealed last.
    let mut known = i128::from(tasks[0].jitter) + i128::from(tasks[0].period);
    for (index, slack) in slacks {
        let task = &tasks[index];
        if tasks.get(index + 1).is_some_and(|next| next.period == task.period) {
            continue;
        }
        // The bounds are less than a period apart, so "they differ" means "they cross".
        let Some(value) = variable(task, known_slack + slack, known + known_slack) else {
            return Revealed::FailsAt(index);
        };
        known = i128::from(task.jitter) + i128::from(task.period) * value;
        known_slack = slack;
    }
    Revealed::Found(known)
}

/// The `x` with `top - slack <= J + T x <= top`.
pub(super) fn variable(task: &Task, slack: i128, top: i128) -> Option<i128> {
    let (room, period) = (top - i128::from(task.jitter), i128::from(task.period));
    let value = room.floor_div(&period);
    (room - value * period <= slack).then_some(value)
}
