//! EDF and non-preemptive analysis through the C ABI, beside a plain QPA and the crate.

mod support;

use std::hint::black_box;
use std::sync::mpsc;
use std::time::Duration;

use fuzzy_congruences::capi::{FSC_LIMIT, fsc_analysis_response};
use fuzzy_congruences::realtime::{Policy, Task};
use support::policies::{by_the_crate, plain_qpa};
use support::tasks::{Periods, task_set};
use support::{Bench, c_abi, each, pretty, seconds, with_ratio};

/// The seconds that the crate gets for a set on which fsc takes `ours`.
fn patience(ours: f64) -> f64 {
    (25.0 * ours).clamp(2.0, 10.0)
}

fn verdicts(bench: &mut Bench, periods: Periods, count: usize, load: f64) -> String {
    let sets: Vec<_> = (0..(2000 / count as u64).max(4))
        .map(|seed| task_set(periods, count, load, seed))
        .collect();
    let handles: Vec<_> =
        sets.iter().map(|tasks| c_abi::taskset_under(tasks, Policy::Edf, false)).collect();
    let name = format!("qpa/{}/{count}/{load}", periods.name());
    let ours = &mut each(|index| c_abi::schedulable(&handles[index]));
    let plain = &mut each(|index| plain_qpa(&sets[index]));
    let [ours, plain] = bench.calls(&name, sets.len(), [ours, plain]);
    for (tasks, set) in sets.iter().zip(&handles).filter(|_| !ours.mean.is_nan()) {
        assert_eq!(c_abi::schedulable(set), i32::from(!plain_qpa(tasks)));
    }
    format!("{}; {}", with_ratio(ours.mean, plain.mean / ours.mean), pretty(ours.slowest))
}

fn all_by_the_crate(tasks: &[Task], model: (Policy, bool)) -> Vec<i64> {
    (0..tasks.len()).map(by_the_crate(tasks, model)).collect()
}

/// The crate's responses and its time, in a process of its own, since it cannot be stopped.
fn ask_the_crate(case: &str, patience: f64) -> Option<(String, f64)> {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    let mut child =
        command.env("FSC_CRATE_CASE", case).stdout(std::process::Stdio::piped()).spawn().unwrap();
    let ((sender, receiver), output) = (mpsc::channel(), child.stdout.take().unwrap());
    std::thread::spawn(move || sender.send(std::io::read_to_string(output).unwrap()));
    let printed = receiver.recv_timeout(Duration::from_secs_f64(patience)).ok();
    child.kill().and_then(|()| child.wait()).unwrap();
    printed?
        .trim()
        .split_once(';')
        .map(|(responses, time)| (responses.into(), time.parse().unwrap()))
}

fn responses(
    bench: &mut Bench,
    case: &str,
    tasks: &[Task],
    (policy, non_preemptive): (Policy, bool),
) -> String {
    let set = c_abi::taskset_under(tasks, policy, non_preemptive);
    let ours = bench.time(case, 1, || c_abi::analyze(&set));
    if ours.is_nan() {
        return pretty(ours);
    }
    let analysis = c_abi::analyze(&set);
    if (0..tasks.len()).any(|index| {
        fsc_analysis_response(Some(&analysis), index, Some(&mut std::mem::MaybeUninit::uninit()))
            == FSC_LIMIT
    }) {
        return format!("**limit after {}**", pretty(ours));
    }
    let Some((theirs, time)) = ask_the_crate(case, patience(ours)) else {
        return format!("{} (> {:.0}×)", pretty(ours), (patience(ours) / ours).floor());
    };
    let times = Vec::from_iter(
        (0..tasks.len()).map(|index| c_abi::response(&analysis, index).response_from_release),
    );
    assert_eq!(format!("{times:?}"), theirs, "{case}");
    if time > 0.1 {
        return with_ratio(ours, time / ours);
    }
    // The crate is known to end soon, so it can take turns with fsc here.
    let ours = &mut || _ = black_box(c_abi::analyze(&set));
    let theirs = &mut || _ = black_box(all_by_the_crate(tasks, (policy, non_preemptive)));
    let [ours, theirs] = bench.in_turns(&format!("{case}/in-turns"), 1, [ours, theirs]);
    with_ratio(ours, theirs / ours)
}

/// One table, with a cell for each load.
fn table(
    bench: &mut Option<Bench>,
    name: &str,
    cell: impl Fn(Option<&mut Bench>, Periods, usize, f64) -> String,
) {
    for periods in Periods::ORDERED {
        for count in [10, 100, 1000] {
            let cells = [0.7, 0.95, 0.999].map(|load| cell(bench.as_mut(), periods, count, load));
            bench.iter_mut().for_each(|bench| {
                bench.row([format!("{}, {count}", periods.name())].into_iter().chain(cells.clone()))
            });
        }
    }
    bench
        .iter_mut()
        .for_each(|bench| bench.table(name, "Periods, tasks | load 0.7 | 0.95 | 0.999"));
}

fn main() {
    let asked = std::env::var("FSC_CRATE_CASE").ok();
    let bench = &mut asked.is_none().then(Bench::new);
    table(bench, "qpa", |bench, periods, count, load| {
        bench.map(|bench| verdicts(bench, periods, count, load)).unwrap_or_default()
    });
    for (name, model) in [
        ("edf", (Policy::Edf, false)),
        ("np-edf", (Policy::Edf, true)),
        ("np-fixed", (Policy::FixedPriority, true)),
    ] {
        table(bench, name, |bench, periods, count, load| {
            // In place of jitter, which the crate's EDF reads differently, a deadline that much shorter.
            let shortened =
                |task: Task| Task { deadline: task.period - task.jitter, jitter: 0, ..task };
            let tasks =
                || Vec::from_iter(task_set(periods, count, load, 0).into_iter().map(shortened));
            let case = format!("{name}/{}/{count}/{load}", periods.name());
            if asked.as_ref() == Some(&case) {
                let tasks = tasks();
                let (answers, time) = seconds(|| all_by_the_crate(&tasks, model));
                println!("{answers:?};{time}");
            }
            bench.map(|bench| responses(bench, &case, &tasks(), model)).unwrap_or_default()
        });
    }
}
