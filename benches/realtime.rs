//! Response times, Reveal and placement through the C ABI, beside their baselines.

mod support;

use std::hint::black_box;

use support::tasks::{Periods, by_the_crate, demand, plain_iteration, revealable, table, task_set};
use support::{Bench, against, c_abi, pretty, with_ratio};

fn response_times(bench: &mut Bench, periods: Periods, count: usize, utilization: f64) -> String {
    let seeds = (400 / count as u64).max(1);
    let sets: Vec<_> = (0..seeds).map(|seed| task_set(periods, count, utilization, seed)).collect();
    let handles: Vec<_> = sets.iter().map(|tasks| c_abi::taskset(tasks)).collect();
    let name = format!("rta/{periods:?}/{count}/{utilization}");
    let ours = &mut || handles.iter().for_each(|set| _ = c_abi::analyze(set));
    let plain = &mut || {
        for tasks in &sets {
            (0..count)
                .for_each(|index| _ = black_box(plain_iteration(&tasks[index], &tasks[..index])));
        }
    };
    let [time, plain] = bench.in_turns(&format!("{name}/plain"), sets.len(), [ours, plain]);
    let mut cell = with_ratio(time, plain / time);
    // At 1000 tasks the crate takes seconds a set.
    if count <= 100 && matches!(periods, Periods::Harmonic) {
        let demands: Vec<Vec<_>> =
            sets.iter().map(|tasks| tasks.iter().map(demand).collect()).collect();
        let theirs = &mut || {
            for set in &demands {
                (0..count)
                    .for_each(|index| _ = black_box(by_the_crate(&set[index], &set[..index])));
            }
        };
        let [ours, theirs] = bench.in_turns(&format!("{name}/crate"), sets.len(), [ours, theirs]);
        cell += &format!(", crate {:.0}×", theirs / ours);
    }
    cell
}

fn main() {
    let mut bench = Bench::new();
    for periods in Periods::ORDERED.into_iter().chain([Periods::Shuffled]) {
        for count in [10, 100, 1000] {
            // Plain iteration takes minutes on the largest shuffled sets.
            let cells = [0.7, 0.95, 0.999].map(|load| match (periods, count) {
                (Periods::Shuffled, 1000) if load > 0.7 => "not run".into(),
                _ => response_times(&mut bench, periods, count, load),
            });
            bench.row([format!("{}, {count}", periods.name())].into_iter().chain(cells));
        }
    }
    bench.table("responses", "Periods, tasks | load 0.7 | 0.95 | 0.999");
    let [small, large] = [100_000, 1_000_000].map(|count| {
        let (tasks, mut x) = (revealable(count, 0), vec![0; count]);
        bench.time(&format!("reveal/{count}"), 1, || c_abi::reveal(&tasks, &mut x))
    });
    bench.row(["Reveal, 10⁵ tasks".into(), pretty(small), against(large, small)]);
    // One list of 10^5 stays in the cache between calls. Ten in turn take the room of 10^6.
    let mut lists: Vec<_> =
        (0..10).map(|seed| (revealable(100_000, seed), vec![0; 100_000])).collect();
    let uncached = bench.time("reveal/in-turn", lists.len(), || {
        lists.iter_mut().for_each(|(tasks, x)| c_abi::reveal(tasks, x));
    });
    bench.row(["the same, ten lists in turn".into(), pretty(uncached), against(large, uncached)]);
    let [small, large] = [1000, 10_000].map(|count| {
        let tasks = table(count, 0);
        bench.time(&format!("place/{count}"), 1, || c_abi::place(&tasks))
    });
    bench.row(["placing 10³ tasks at half load".into(), pretty(small), against(large, small)]);
    bench.table("tenfold", "Call | Time | At ten times the size");
}
