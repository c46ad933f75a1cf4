//! Every method and every query against brute force.

use crate::common::{Spec, edgy, for_seeds, general_moduli, harmonic_moduli, pick, solver};
use fastrand::Rng;
use fuzzy_congruences::{BigInt, Direction, Error, Method, Options, Solver, solve_with};

/// What a 64-bit call says about the true answer.
fn in_64_bits(answer: Option<i128>) -> Result<Option<i64>, Error> {
    answer.map(|s| i64::try_from(s).map_err(|_| Error::Beyond64Bits)).transpose()
}

fn check_searches(spec: &Spec, solver: &Solver, from: i64, rng: &mut Rng) {
    let (next, prev) = (spec.next(from.into()), spec.prev(from.into()));
    assert_eq!(solver.next(from), in_64_bits(next), "{spec:?} from {from}");
    assert_eq!(solver.prev(from), in_64_bits(prev), "{spec:?} from {from}");
    assert_eq!(solver.next(BigInt::from(from)), Ok(next.map(BigInt::from)));
    assert_eq!(solver.prev(BigInt::from(from)), Ok(prev.map(BigInt::from)));
    let to = from.saturating_add(rng.i64(-30..30));
    let up = solver.search(Direction::Up, from, Some(to)).answer;
    assert_eq!(up, in_64_bits(next.filter(|s| *s <= to.into())));
    let down = solver.search(Direction::Down, from, Some(to)).answer;
    assert_eq!(down, in_64_bits(prev.filter(|s| *s >= to.into())));
}

fn check_decisions(spec: &Spec, solver: &Solver, from: i64, rng: &mut Rng) {
    let next = spec.next(from.into());
    let to = from.saturating_add(rng.i64(-3..60));
    assert_eq!(solver.decide(from, None).answer, Ok(next.is_some()), "{spec:?}");
    assert_eq!(solver.decide(from, Some(to)).answer, Ok(next.is_some_and(|s| s <= to.into())));
    assert_eq!(solver.is_feasible(), Ok(spec.next(0).is_some()));
}

fn check_listing(spec: &Spec, solver: &Solver, from: i64, rng: &mut Rng) {
    let to = from.saturating_add(rng.i64(-2..3 * spec.period() as i64));
    let all: Vec<i64> = (from..=to).filter(|s| spec.holds((*s).into())).collect();
    assert_eq!(solver.count(from, to), Ok(all.len() as u64), "{spec:?} {from} {to}");
    let runs: Vec<_> =
        all.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]).collect();
    assert_eq!(solver.runs(from, to).collect::<Result<Vec<_>, _>>(), Ok(runs), "{spec:?}");
    if !all.is_empty() {
        let k = rng.usize(0..all.len());
        assert_eq!(solver.nth(from, k as u64), Ok(Some(all[k])), "{spec:?} {from} {k}");
    }
    let after = spec.next(i128::from(from).max(i128::from(to) + 1));
    assert_eq!(solver.nth(from, all.len() as u64), in_64_bits(after), "{spec:?} {from}");
}

fn check_run_length(spec: &Spec, solver: &Solver, from: i64, rng: &mut Rng) {
    let length = rng.i64(1..8);
    let start = i128::from(from);
    let (first, last) = spec.hull().unwrap_or((start, start + spec.period()));
    let expected =
        (start.max(first)..=last).find(|s| (0..length).all(|d| spec.holds(s + i128::from(d))));
    assert_eq!(solver.first_run(from, length), in_64_bits(expected), "{spec:?} {from} {length}");
    assert_eq!(solver.with_run_length(length).unwrap().next(from), in_64_bits(expected));
}

fn check_extremes(spec: &Spec, solver: &Solver) {
    assert_eq!(solver.period(), Ok(spec.period() as i64));
    assert_eq!(solver.least(), in_64_bits(spec.next(0)));
    let end = spec.hull().map_or(spec.period() - 1, |hull| hull.1);
    assert_eq!(solver.greatest(), in_64_bits(spec.prev(end).filter(|s| *s >= 0)), "{spec:?}");
}

fn check_everything(spec: Spec, options: &Options, rng: &mut Rng) {
    let from = edgy(rng);
    let reach = spec.period() as i64 + 20;
    let spec = spec.with_bounds(rng, from, reach);
    let solver = Solver::with_options(&spec.system(), options).unwrap();
    check_searches(&spec, &solver, from, rng);
    check_decisions(&spec, &solver, from, rng);
    check_listing(&spec, &solver, from, rng);
    check_run_length(&spec, &solver, from, rng);
    check_extremes(&spec, &solver);
    let starts: Vec<i64> = (0..rng.usize(0..40)).map(|_| edgy(rng)).collect();
    let singly: Vec<_> = starts.iter().map(|from| solver.next(*from)).collect();
    assert_eq!(solver.next_batch(&starts), singly);
    if let Some(constraints) = spec.constraints() {
        assert_eq!(solve_with(&constraints, from, options), in_64_bits(spec.next(from.into())));
    }
}

fn check_method(method: Method, seeds: u64, moduli: impl Fn(&mut Rng) -> Vec<i64>) {
    for_seeds(seeds, |rng| {
        let moduli = moduli(rng);
        check_everything(Spec::random(rng, &moduli), &Options::new().method(method), rng);
    });
}

#[test]
fn harmonic_methods() {
    check_method(Method::Auto, 4000, harmonic_moduli);
    for method in [Method::Ladder, Method::Bisection, Method::Aggregation] {
        check_method(method, 1500, harmonic_moduli);
    }
}

#[test]
fn automatic_routes() {
    check_method(Method::Auto, 1500, |rng| general_moduli(rng, 5000));
}

#[test]
fn automatic_routes_without_tables() {
    for_seeds(600, |rng| {
        let moduli = general_moduli(rng, 5000);
        check_everything(Spec::random(rng, &moduli), &Options::new().memory_cap(0), rng);
    });
}

#[test]
fn forced_loop_chains_crt_and_unrolling() {
    for method in [Method::Loop, Method::Chains, Method::Crt, Method::Unrolling] {
        check_method(method, 400, |rng| general_moduli(rng, 3000));
    }
}

#[test]
fn forced_sieve() {
    check_method(Method::Sieve, 200, |rng| general_moduli(rng, 600));
}

#[test]
fn forced_lattice() {
    check_method(Method::Lattice, 200, |rng| general_moduli(rng, 600));
}

#[test]
fn forced_descent() {
    for_seeds(2500, |rng| {
        let moduli = [rng.i64(2..60), rng.i64(2..60)];
        let spec = Spec::random(rng, &moduli);
        let options = Options::new().method(Method::Descent);
        let constraining = |constraint: &(i64, Vec<(i64, i64)>)| {
            (0..60).any(|s| !Spec(vec![constraint.clone()]).holds(s))
        };
        if moduli[0] != moduli[1] && spec.0.iter().all(constraining) {
            check_everything(spec, &options, rng);
        }
    });
}

#[test]
fn methods_that_only_decide() {
    for_seeds(4000, |rng| {
        let method = pick(rng, &[Method::Projection, Method::SharedFactor]);
        let moduli = match method {
            Method::Projection => harmonic_moduli(rng),
            _ => general_moduli(rng, 20_000),
        };
        let from = edgy(rng);
        let spec = Spec::random(rng, &moduli).with_bounds(rng, from, 50);
        let solver = solver(&spec.system(), method);
        check_decisions(&spec, &solver, from, rng);
        assert!(matches!(solver.next(0), Err(Error::Unsupported { .. })));
        assert!(matches!(solver.count(0, 5), Err(Error::Unsupported { .. })));
    });
}

#[test]
fn stretched_systems_of_any_size() {
    for_seeds(1200, |rng| {
        let (moduli, methods) = if rng.bool() {
            (harmonic_moduli(rng), &[Method::Auto, Method::Bisection, Method::Aggregation][..])
        } else {
            let methods =
                &[Method::Auto, Method::Loop, Method::Sieve, Method::Lattice, Method::Unrolling];
            (general_moduli(rng, 2000), &methods[..])
        };
        let spec = Spec::random(rng, &moduli).with_bounds(rng, 0, 200);
        let factor = BigInt::from(rng.i64(2..1000))
            * BigInt::from(2).pow(pick(rng, &[0, 42, 47, 50, 60, 200, 1100]));
        let scaled = |s: i128| &BigInt::from(s) * &factor;
        let solver = solver(&spec.stretched(&factor), pick(rng, methods));
        let from = rng.i128(-300..300);
        assert_eq!(solver.next(scaled(from)), Ok(spec.next(from).map(scaled)), "{spec:?}");
        let prev = spec.prev(from - 1).map(|s| scaled(s + 1) - 1.into());
        assert_eq!(solver.prev(scaled(from) - 1.into()), Ok(prev), "{spec:?}");
        let count = (from..from + 100).filter(|s| spec.holds(*s)).count();
        assert_eq!(
            solver.count(scaled(from), scaled(from + 100) - 1.into()),
            Ok(scaled(count as i128))
        );
    });
}

/// Least by the loop in `i128`, which needs few jumps when the moduli are this large.
fn jumping_next(spec: &Spec, mut s: i128) -> Option<i128> {
    for _ in 0..200 {
        let wait = |(modulus, windows): &(i64, Vec<(i64, i64)>)| {
            let (modulus, (low, high)) = (i128::from(*modulus).abs(), windows[0]);
            let rest = (s - i128::from(low)).rem_euclid(modulus);
            if rest > i128::from(high) - i128::from(low) { modulus - rest } else { 0 }
        };
        match spec.0.iter().map(wait).max() {
            Some(0) | None => return Some(s),
            Some(wait) => s += wait,
        }
    }
    None
}

#[test]
fn every_i64_is_legal() {
    for_seeds(6000, |rng| {
        let harmonic = rng.bool();
        let constraint = |_| {
            let modulus = if harmonic { i64::MIN >> rng.u32(0..6) } else { edgy(rng) | 1 << 58 };
            let (a, b) = (edgy(rng), edgy(rng));
            (modulus, vec![(a.min(b), a.max(b))])
        };
        let spec = Spec((0..3).map(constraint).collect());
        let from = edgy(rng);
        let method = if harmonic {
            pick(rng, &[Method::Auto, Method::Bisection, Method::Aggregation])
        } else {
            Method::Auto
        };
        let answer = solve_with(&spec.constraints().unwrap(), from, &Options::new().method(method));
        match jumping_next(&spec, from.into()) {
            None if !harmonic => assert!(!matches!(answer, Ok(Some(s)) if !spec.holds(s.into()))),
            expected => assert_eq!(answer, in_64_bits(expected), "{spec:?} from {from}"),
        }
    });
}

#[test]
fn guesses_and_witnesses() {
    for_seeds(4000, |rng| {
        let moduli = general_moduli(rng, 200);
        let s = edgy(rng);
        let spec = Spec::random(rng, &moduli).with_bounds(rng, s, 30);
        let system = spec.system();
        let s = spec.next(s.into()).filter(|_| rng.bool()).unwrap_or(s.into());
        assert_eq!(system.contains(BigInt::from(s)), spec.holds(s));
        let witness = system.witness(BigInt::from(s)).unwrap();
        assert_eq!(witness.as_ref().map(Vec::len), spec.holds(s).then_some(spec.0.len()));
        for (x, (modulus, windows)) in witness.iter().flatten().zip(&spec.0) {
            let value = s + i128::from(*modulus) * i128::try_from(x).unwrap();
            assert!(windows.iter().any(|&(low, high)| (low.into()..=high.into()).contains(&value)));
        }
    });
}

#[test]
fn conflicts_are_minimal() {
    for_seeds(1500, |rng| {
        let moduli = if rng.bool() { harmonic_moduli(rng) } else { general_moduli(rng, 3000) };
        let spec = Spec::random(rng, &moduli).with_bounds(rng, 0, 40);
        let (from, length) = (rng.i64(-20..20), pick(rng, &[1, 1, 3]));
        let to = rng.bool().then(|| from + rng.i64(0..50));
        let feasible = |kept: &mut dyn Iterator<Item = &usize>| {
            let part = Spec(kept.map(|index| spec.0[*index].clone()).collect());
            let last = to.map_or(200 + part.period(), i128::from);
            (from.into()..=last).any(|s| (0..length).all(|d| part.holds(s + i128::from(d))))
        };
        let conflict = spec.system().conflict_in(from, to, length, &Options::new()).unwrap();
        assert_eq!(conflict.is_none(), feasible(&mut Vec::from_iter(0..spec.0.len()).iter()));
        if let Some(conflict) = conflict {
            assert!(!feasible(&mut conflict.iter()), "{spec:?}");
            for dropped in &conflict {
                assert!(feasible(&mut conflict.iter().filter(|index| *index != dropped)));
            }
        }
    });
}
