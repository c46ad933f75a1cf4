//! What EDF and non-preemptive analysis are measured against. Tests and benchmarks share this file.

use fuzzy_congruences::realtime::{Policy, Task};
use response_time_analysis::time::{Duration, Service};
use response_time_analysis::{edf, fixed_priority};

use super::tasks::{Demand, demand};

/// Zhang and Burns's test as they give it, for a load below 1: from the lesser of their two bounds
/// down, by the demand or else to the deadline before. It checks nothing.
#[inline(never)]
pub fn plain_qpa(tasks: &[Task]) -> bool {
    let due = |task: &Task| task.deadline.wrapping_sub(task.jitter);
    let periods = |time: i64, task: &Task| (time as u64 / task.period as u64) as i64;
    let (mut load, mut surplus, mut first, mut bound, mut busy) = (0.0, 0.0, i64::MAX, 0, 0i64);
    for task in tasks {
        let share = task.wcet as f64 / task.period as f64;
        (load, surplus) = (load + share, surplus + share * (task.period - due(task)) as f64);
        (first, bound, busy) =
            (first.min(due(task)), bound.max(due(task) - task.period), busy + task.wcet);
    }
    bound = bound.max((surplus / (1.0 - load)) as i64 + 1);
    while busy < bound {
        let released = |task: &Task| {
            periods(busy.wrapping_add(task.jitter).wrapping_add(task.period).wrapping_sub(1), task)
                .wrapping_mul(task.wcet)
        };
        let next = tasks.iter().map(released).fold(0, i64::wrapping_add);
        bound = if next == busy { busy } else { bound };
        busy = next;
    }
    let deadline_before = |t: i64| {
        let earlier = tasks.iter().filter(|task| due(task) < t);
        earlier
            .map(|task| {
                periods(t - 1 - due(task), task).wrapping_mul(task.period).wrapping_add(due(task))
            })
            .max()
            .unwrap_or(0)
    };
    let mut t = deadline_before(bound);
    loop {
        let involved = tasks.iter().filter(|task| due(task) <= t);
        let work = involved
            .map(|task| {
                periods(t.wrapping_sub(due(task)), task).wrapping_add(1).wrapping_mul(task.wcet)
            })
            .fold(0, i64::wrapping_add);
        if work > t || work <= first {
            return work <= t;
        }
        t = if work < t { work } else { deadline_before(t) };
    }
}

/// Each response from release on the discrete clock, by the `response-time-analysis` crate. Tasks are
/// listed by priority. Under EDF they have no jitter, since the crate's deadlines run from release.
pub fn by_the_crate(tasks: &[Task], model: (Policy, bool)) -> impl Fn(usize) -> i64 {
    let demands = Vec::from_iter(tasks.iter().map(demand));
    move |index| one_by_the_crate(tasks, &demands, index, model)
}

fn one_by_the_crate(
    tasks: &[Task],
    demands: &[Demand],
    index: usize,
    model: (Policy, bool),
) -> i64 {
    let limit = Duration::from(1 << 60);
    let (deadline, others) = (
        |at: usize| Duration::from(tasks[at].deadline as u64),
        (0..tasks.len()).filter(|at| *at != index),
    );
    let own = &demands[index];
    let response = match model {
        (Policy::Edf, false) => {
            let task = |at: usize| edf::fully_preemptive::Task {
                rbf: &demands[at],
                deadline: deadline(at),
            };
            edf::fully_preemptive::dedicated_uniproc_rta(
                &task(index),
                &Vec::from_iter(others.map(task)),
                limit,
            )
        }
        (Policy::Edf, true) => {
            let task = |at: usize| edf::fully_nonpreemptive::Task {
                wcet: demands[at].wcet,
                arrivals: &demands[at].arrival_bound,
                deadline: deadline(at),
            };
            edf::fully_nonpreemptive::dedicated_uniproc_rta(
                &task(index),
                &Vec::from_iter(others.map(task)),
                limit,
            )
        }
        _ => {
            let blocking =
                tasks[index + 1..].iter().map(|lower| lower.wcet as u64 - 1).max().unwrap_or(0);
            let task = fixed_priority::fully_nonpreemptive::TaskUnderAnalysis {
                wcet: own.wcet,
                arrivals: &own.arrival_bound,
                blocking_bound: Service::from(blocking),
            };
            fixed_priority::fully_nonpreemptive::dedicated_uniproc_rta(
                &task,
                &demands[..index],
                limit,
            )
        }
    };
    u64::from(response.unwrap()) as i64
}
