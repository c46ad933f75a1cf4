//! Shared by the benchmarks: instances, the C ABI as they call it, and a table of ratios.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod c_abi;
pub mod families;
pub mod tasks;

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;

/// Criterion, keeping each median so that ratios from one run can be printed at its end.
pub struct Bench {
    criterion: Criterion,
    rows: Vec<String>,
}

impl Bench {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(20)
            .nresamples(2000)
            .warm_up_time(Duration::from_millis(200))
            .measurement_time(Duration::from_millis(700));
        Self { criterion: criterion.configure_from_args(), rows: Vec::new() }
    }

    /// The median seconds for one of the `items` that a call handles; NaN if filtered out.
    pub fn time<R>(&mut self, name: &str, items: usize, mut call: impl FnMut() -> R) -> f64 {
        let mut samples = Vec::new();
        self.criterion.bench_function(name, |bencher| {
            bencher.iter_custom(|calls| {
                let start = Instant::now();
                (0..calls).for_each(|_| _ = black_box(call()));
                let elapsed = start.elapsed();
                samples.push(elapsed.as_secs_f64() / calls as f64 / items as f64);
                elapsed
            });
        });
        samples.sort_by(f64::total_cmp);
        samples.get(samples.len() / 2).copied().unwrap_or(f64::NAN)
    }

    /// Adds a row: our time, and how many times as long each of the others takes.
    pub fn row(&mut self, name: &str, ours: f64, others: &[(&str, f64)]) {
        let ratio = |(other, time): &(&str, f64)| {
            format!("{other} {} ({:.2}x)", pretty(*time), time / ours)
        };
        if !ours.is_nan() {
            let others: Vec<_> = others.iter().map(ratio).collect();
            self.rows.push(format!("| {name} | {} | {} |", pretty(ours), others.join(", ")));
        }
    }

    pub fn finish(self) {
        println!(
            "\n| Case | fsc | Against (its time / fsc's) |\n|---|---|---|\n{}",
            self.rows.join("\n")
        );
    }
}

pub fn pretty(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (scale, unit) =
        units.into_iter().find(|(scale, _)| seconds >= *scale).unwrap_or((1e-9, "ns"));
    let value = seconds / scale;
    format!("{value:.*} {unit}", usize::from(value < 100.0))
}
