//! The calls of a running scheduler through the C ABI, beside hand-written code.

mod support;

use fastrand::Rng;
use fuzzy_congruences::capi::fsc_priority_order::FSC_PRIORITY_DEADLINE_MONOTONIC;
use fuzzy_congruences::realtime::Slot;
use support::online::{Running, fragmented_table, newcomer, plain_earliest, random_slot};
use support::tasks::Periods;
use support::{Bench, Calls, c_abi, each};

const INSTANCES: usize = 16;

fn earliest(bench: &mut Bench, periods: Periods, count: usize) {
    let mut rng = Rng::with_seed(1);
    let slots: Vec<_> =
        (0..INSTANCES).map(|_| fragmented_table(&mut rng, periods, count)).collect();
    let tables: Vec<_> = slots.iter().map(|slots| c_abi::timetable(slots)).collect();
    // Half of the questions start at 0.
    let question = |index: usize| {
        let new = random_slot(&mut rng, periods, count);
        (index * INSTANCES / 1024, Slot { offset: new.offset * (index % 2) as i64, ..new })
    };
    let questions: Vec<_> = (0..1024).map(question).collect();
    let (mut gcds, harmonic) = (Vec::new(), matches!(periods, Periods::Harmonic));
    let ours = |index: usize| {
        let (table, new) = &questions[index];
        c_abi::earliest(&tables[*table], new, new.offset + new.period - 1)
    };
    let mut plain = |index: usize| {
        let (table, new) = &questions[index];
        plain_earliest(
            &slots[*table],
            new,
            new.offset + new.period - 1,
            (!harmonic).then_some(&mut gcds),
        )
    };
    (0..questions.len()).for_each(|index| assert_eq!(ours(index), plain(index)));
    let name = format!("earliest/{}/{count}", periods.name());
    let [ours, plain] = bench.calls(&name, questions.len(), [&mut each(ours), &mut each(plain)]);
    bench.row(ours.beside(format!("{}, {count}", periods.name()), plain));
}

fn admission(bench: &mut Bench, periods: Periods, count: usize) {
    let mut rng = Rng::with_seed(2);
    let instances = (4000 / count).min(INSTANCES);
    let running: Vec<_> =
        (0..instances).map(|_| Running::random(&mut rng, periods, count)).collect();
    let handle = |set: &Running| {
        let tasks: Vec<_> = set.0.iter().map(|(task, _)| *task).collect();
        c_abi::ordered_taskset(&tasks, FSC_PRIORITY_DEADLINE_MONOTONIC)
    };
    let sets: Vec<_> = running.iter().map(handle).collect();
    let asked = if count < 1000 { 64 } else { 8 };
    let question =
        |index: usize| (index / asked, newcomer(&mut rng, periods, count, index % 2 == 1));
    let questions: Vec<_> = (0..asked * instances).map(question).collect();
    let ours = |index: usize| c_abi::admits(&sets[questions[index].0], &questions[index].1);
    let plain = |index: usize| running[questions[index].0].admits(&questions[index].1);
    (0..questions.len()).for_each(|index| assert_eq!(ours(index), plain(index)));
    let name = format!("admission/{}/{count}", periods.name());
    let [ours, plain] = bench.calls(&name, questions.len(), [&mut each(ours), &mut each(plain)]);
    bench.row(ours.beside(format!("{}, {count}", periods.name()), plain));
}

fn main() {
    let mut bench = Bench::new();
    for (name, size, run) in
        [("earliest", "slots", earliest as fn(&mut _, _, _)), ("admission", "tasks", admission)]
    {
        for periods in Periods::ORDERED {
            [10, 100, 1000].into_iter().for_each(|count| run(&mut bench, periods, count));
        }
        bench.table(
            name,
            &format!("Periods, {size} | {} | by hand, mean | slowest", Calls::HEADINGS),
        );
    }
}
