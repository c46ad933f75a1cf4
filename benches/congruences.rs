//! Congruence systems through the C ABI, beside the plain loop.

mod support;

use std::hint::black_box;

use fuzzy_congruences::capi::fsc_method;
use support::families::{family, harmonic, harmonic_infeasible, harmonic_scattered, plain_loop};
use support::{Bench, c_abi};

fn prepared_queries(bench: &mut Bench, count: usize) {
    let instances: Vec<_> = (0..8).map(|seed| harmonic(count, seed)).collect();
    let mut rng = fastrand::Rng::with_seed(0);
    let starts: Vec<i64> = (0..256).map(|_| rng.i64(0..1 << 61)).collect();
    let queries = instances.len() * starts.len();
    let solvers = |method| -> Vec<_> {
        let options = c_abi::options(method);
        instances.iter().map(|one| c_abi::solver(&c_abi::system(one), Some(&options))).collect()
    };
    let ladders = solvers(fsc_method::FSC_METHOD_AUTO);
    for (solver, constraints) in ladders.iter().zip(&instances) {
        assert!(
            starts.iter().all(|from| c_abi::next(solver, *from) == plain_loop(constraints, *from))
        );
    }
    let name = |what: &str| format!("prepared/{count}/{what}");
    let by_loop = bench.time(&name("loop"), queries, || {
        instances
            .iter()
            .for_each(|one| starts.iter().for_each(|from| _ = black_box(plain_loop(one, *from))));
    });
    let mut ask = |what: &str, method, starts: &[i64]| {
        let solvers = solvers(method);
        bench.time(&name(what), solvers.len() * starts.len(), || {
            solvers
                .iter()
                .for_each(|one| starts.iter().for_each(|from| _ = c_abi::next(one, *from)));
        })
    };
    let ladder = ask("ladder", fsc_method::FSC_METHOD_AUTO, &starts);
    let bisection = ask("bisection", fsc_method::FSC_METHOD_BISECTION, &starts[..1]);
    let aggregation = ask("aggregation", fsc_method::FSC_METHOD_AGGREGATION, &starts[..1]);
    let deciders = solvers(fsc_method::FSC_METHOD_PROJECTION);
    let projection = bench.time(&name("projection"), deciders.len(), || {
        deciders.iter().for_each(|one| _ = c_abi::feasible(one));
    });
    let mut out = starts.clone();
    let batch = bench.time(&name("batch"), queries, || {
        ladders.iter().for_each(|one| _ = c_abi::next_batch(one, &starts, &mut out));
    });
    let others = [
        ("loop", by_loop),
        ("projection", projection),
        ("bisection", bisection),
        ("aggregation", aggregation),
    ];
    bench.row(&format!("prepared query, n = {count}"), ladder, &others);
    bench.row(&format!("batched query, n = {count}"), batch, &[("loop", by_loop)]);
}

fn prepared_searches(bench: &mut Bench, name: &str) {
    let instances: Vec<_> = (0..64).map(|seed| family(name, seed)).collect();
    let solvers: Vec<_> =
        instances.iter().map(|one| c_abi::solver(&c_abi::system(one), None)).collect();
    let ours = bench.time(&format!("prepared/{name}/fsc"), solvers.len(), || {
        solvers.iter().for_each(|one| _ = c_abi::next(one, 0));
    });
    let by_loop = bench.time(&format!("prepared/{name}/loop"), instances.len(), || {
        instances.iter().for_each(|one| _ = black_box(plain_loop(one, 0)));
    });
    bench.row(&format!("prepared query, {name}"), ours, &[("loop", by_loop)]);
}

fn one_off(bench: &mut Bench, name: &str, seeds: &[u64]) {
    let instances: Vec<_> = seeds.iter().map(|seed| family(name, *seed)).collect();
    let ours = bench.time(&format!("solve/{name}/fsc"), seeds.len(), || {
        instances.iter().for_each(|one| _ = c_abi::solve(one, 0));
    });
    let by_loop = bench.time(&format!("solve/{name}/loop"), seeds.len(), || {
        instances.iter().for_each(|one| _ = black_box(plain_loop(one, 0)));
    });
    bench.row(&format!("`fsc_solve`, {name}"), ours, &[("loop", by_loop)]);
}

fn main() {
    let mut bench = Bench::new();
    for count in [16, 64, 1000] {
        prepared_queries(&mut bench, count);
    }
    for name in ["automotive-200", "wide-12"] {
        prepared_searches(&mut bench, name);
    }
    for name in ["harmonic-16", "harmonic-64", "harmonic-1000", "automotive-200", "wide-12"] {
        one_off(&mut bench, name, &Vec::from_iter(0..64));
    }
    // The first seed on which the loop needs over 0.3 s.
    let slow = (0..).find(|seed| {
        (20_000_000_000..60_000_000_000).contains(&c_abi::solve(&family("wide-30", *seed), 0).1)
    });
    one_off(&mut bench, "wide-30", slow.as_slice());
    for levels in [8, 24, 32] {
        let constraints = harmonic_infeasible(levels, 0);
        let period = constraints.iter().map(|one| one.modulus).max().unwrap() as f64;
        let time = bench.time(&format!("infeasible/{levels}"), 1, || c_abi::solve(&constraints, 0));
        bench.row(&format!("`fsc_solve`, harmonic-infeasible, period {period:.0e}"), time, &[]);
    }
    for (name, seeds) in [("exact-4", 8), ("medium-12", 8), ("narrow-6", 8), ("noisy-200", 2)] {
        let systems: Vec<_> = (0..seeds).map(|seed| c_abi::system(&family(name, seed))).collect();
        let time = bench.time(&format!("hard/{name}"), systems.len(), || {
            systems.iter().for_each(|system| _ = c_abi::least_big(system));
        });
        bench.row(&format!("prepare and solve, {name}"), time, &[]);
    }
    for (name, generate) in
        [("harmonic", harmonic as fn(_, _) -> _), ("scattered", harmonic_scattered)]
    {
        let [small, large] = [100_000, 1_000_000].map(|count| {
            let system = c_abi::system(&generate(count, 0));
            bench.time(&format!("preparing/{name}/{count}"), 1, || c_abi::solver(&system, None))
        });
        bench.row(&format!("preparing 10^5 constraints, {name}"), small, &[("10^6", large)]);
    }
    bench.finish();
}
