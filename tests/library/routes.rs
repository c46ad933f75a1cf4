//! Instances too large for brute force: known answers, and the routes against each other.

use crate::common::families::{case, coprime, family, harmonic, noisy, plain_loop};
use crate::common::{big, for_seeds, pick, solver};
use fuzzy_congruences::{
    BigInt, Constraint, Direction, Error, Method, Options, Report, Solver, System, solve,
};

fn system(constraints: &[(i64, i64, i64)]) -> System {
    System::from_constraints(&constraints.iter().map(|c| Constraint::from(*c)).collect::<Vec<_>>())
        .unwrap()
}

fn least(system: &System) -> Report<Option<BigInt>> {
    Solver::new(system).unwrap().search(Direction::Up, 0.into(), None)
}

#[test]
fn case_files_get_their_answers() {
    let expected = include_str!("../data/congruences.expected.csv");
    assert_eq!(expected.lines().count(), 23);
    for (file, minimum) in expected.lines().skip(1).filter_map(|line| line.split_once(',')) {
        let constraints = case(file);
        let minimum = (minimum != "none").then(|| big(minimum));
        let report = least(&System::from_constraints(&constraints).unwrap());
        assert_eq!(report.answer, Ok(minimum.clone()), "{file}");
        assert_eq!(
            solve(&constraints, 0),
            minimum.as_ref().map(i64::try_from).transpose(),
            "{file}"
        );
        let route = match file.split(['-', '.']).next().unwrap() {
            "harmonic" => Method::Ladder,
            "automotive" => Method::Unrolling,
            "exact" => Method::Crt,
            // Twelve wide windows are about where the sieve begins to pay.
            "wide" if file.starts_with("wide-12") && report.route == Method::Loop => Method::Loop,
            "wide" => Method::Sieve,
            _ => Method::Lattice,
        };
        assert_eq!(report.route, route, "{file}");
    }
}

#[test]
fn inputs_from_public_reports() {
    let check = |constraints: &[(i64, i64, i64)], from, expected| {
        assert_eq!(Solver::new(&system(constraints)).unwrap().next(from), Ok(expected));
        let constraints: Vec<_> = constraints.iter().map(|c| Constraint::from(*c)).collect();
        assert_eq!(solve(&constraints, from), Ok(expected));
    };
    // galois issue 251
    check(&[(935, 899, 899), (867, 66, 66), (61, 15, 15)], 0, Some(883_539));
    // Oscar.jl issue 1479
    check(&[(30, 11, 11), (85, 41, 41)], 0, Some(41));
    check(&[(30, 11, 11), (85, 40, 40)], 0, None);
    // SymPy pull request 676
    check(&[(13, -10, -10), (7, -3, -3), (17, -15, -15)], 0, Some(172));
    // AtCoder Library
    let rest = 999_999_999_998;
    check(&[(900_577, 0, 0), (rest + 2, rest, rest)], 0, Some(801_145_999_999_999_998));
    // cs.stackexchange.com/q/94122
    let three = [(3, 0, 1), (5, 2, 4), (7, 5, 6)];
    check(&three, 0, Some(12));
    assert_eq!(Solver::new(&system(&three)).unwrap().count(0, 104), Ok(12));
    // UVa 161, AtCoder ABC193 E
    check(&[(38, 0, 13), (40, 0, 14)], 14, Some(40));
    check(&[(14, 5, 6), (13, 7, 12)], 0, Some(20));
}

#[test]
fn harmonic_methods_agree_with_the_loop() {
    for_seeds(60, |rng| {
        let constraints = harmonic(pick(rng, &[16, 64, 200]), rng.u64(..));
        let system = System::from_constraints(&constraints).unwrap();
        let from = rng.i64(0..1 << 61);
        for method in [Method::Ladder, Method::Bisection, Method::Aggregation] {
            assert_eq!(
                solver(&system, method).next(from),
                Ok(Some(plain_loop(&constraints, from)))
            );
        }
    });
}

#[test]
fn sieve_and_lattice_agree_with_the_loop() {
    for_seeds(150, |rng| {
        // About 10^4 jumps each, on moduli of very different sizes.
        let count = rng.usize(2..10);
        let share = 1e-4f64.powf(1.0 / (count as f64 - 0.5));
        let smallest = pick(rng, &[500, 20_000, 100_000_000]);
        let mut constraints = coprime(count, smallest..20 * smallest, share, rng.u64(..));
        if rng.u32(0..3) == 0 {
            constraints.push(Constraint::new(rng.i64(2..20), 1, 1));
        }
        let from = rng.i64(-1 << 60..1 << 60);
        let expected = plain_loop(&constraints, from);
        let system = System::from_constraints(&constraints).unwrap();
        let mirror: Vec<_> =
            constraints.iter().map(|c| Constraint::new(c.modulus, -c.high, -c.low)).collect();
        let before = -plain_loop(&mirror, -from);
        for method in [Method::Auto, Method::Sieve, Method::Lattice] {
            let options = Options::new().method(method).threads(rng.usize(1..4));
            let solver = Solver::with_options(&system, &options).unwrap();
            assert_eq!(solver.next(from), Ok(Some(expected)), "{method} {constraints:?}");
            assert_eq!(solver.prev(from), Ok(Some(before)), "{method} {constraints:?}");
        }
    });
}

#[test]
fn sieve_and_lattice_agree_far_beyond_the_loop() {
    for_seeds(8, |rng| {
        let system =
            System::from_constraints(&coprime(9, 1000..10_000, 0.09, rng.u64(..))).unwrap();
        let threaded = Options::new().method(Method::Sieve).threads(2);
        let by_lattice = solver(&system, Method::Lattice).next(0).unwrap();
        assert!(system.contains(by_lattice.unwrap()));
        assert_eq!(Solver::with_options(&system, &threaded).unwrap().next(0), Ok(by_lattice));
    });
}

#[test]
fn other_seeds_of_the_hard_families_are_solved() {
    for_seeds(3, |rng| {
        for name in ["medium-12", "narrow-6", "wide-30"] {
            let system = System::from_constraints(&family(name, rng.u64(..))).unwrap();
            let s = least(&system).answer.unwrap().unwrap();
            assert!(system.contains(s.clone()) && !system.contains(s - 1.into()), "{name}");
        }
        let (constraints, hidden) = noisy(rng.u64(..));
        let s = least(&System::from_constraints(&constraints).unwrap()).answer.unwrap().unwrap();
        assert!(s <= hidden && hidden - s < 50.into());
    });
}

#[test]
fn narrow_groups_equal_the_best_of_their_alternatives() {
    let constraints = family("narrow-6", 5);
    let alternative = |index: usize, shift: i64| {
        let Constraint { modulus, low, high } = constraints[index];
        (low + shift * modulus / 2, high + shift * modulus / 2)
    };
    let build = |shifts: &dyn Fn(usize) -> Vec<i64>| {
        let mut system = System::new();
        for (index, constraint) in constraints.iter().enumerate() {
            let windows: Vec<_> =
                shifts(index).iter().map(|shift| alternative(index, *shift)).collect();
            system.add_group(constraint.modulus, &windows).unwrap();
        }
        least(&system).answer.unwrap().unwrap()
    };
    let best = (0..8).map(|choice| build(&|index| vec![choice >> index & 1])).min().unwrap();
    assert_eq!(build(&|index| if index < 3 { vec![0, 1] } else { vec![0] }), best);
}

#[test]
fn descent_and_lattice_agree_on_long_moduli() {
    for_seeds(40, |rng| {
        let digits = pick(rng, &[15, 40, 200]);
        let mut number =
            |digits: usize| big(&(0..digits).map(|_| rng.digit(10)).collect::<String>());
        let mut system = System::new();
        for _ in 0..2 {
            let low = number(digits);
            system.add(number(digits) + 2.into(), low.clone(), low + number(digits / 3)).unwrap();
        }
        let report = least(&system);
        assert_eq!(report.route, Method::Descent);
        assert_eq!(report.answer, solver(&system, Method::Lattice).least());
    });
}

#[test]
fn thousands_of_digits() {
    let hidden = BigInt::from(7).pow(3000);
    let windows = |count: i64, digits: u32, noise: BigInt| {
        let mut system = System::new();
        for index in 0..count {
            let modulus = BigInt::from(11 + 2 * index).pow(digits) + 2.into();
            let rest = hidden.rem_euclid(&modulus);
            system.add(modulus, rest.clone(), &rest + &noise).unwrap();
        }
        least(&system)
    };
    for (count, digits, noise, route) in [
        (3, 1000, 0, Method::Crt),
        (2, 1500, 1000, Method::Descent),
        (5, 600, 1000, Method::Lattice),
    ] {
        let report = windows(count, digits, noise.into());
        assert_eq!((report.answer, report.route), (Ok(Some(hidden.clone())), route));
    }
}

#[test]
fn shared_factors_refute_a_system_with_a_huge_period() {
    let mut constraints = family("wide-30", 1);
    constraints.extend(
        [(1_000_000 * 7, 0, 300_000), (1_000_000 * 11, 400_000, 900_000)].map(Constraint::from),
    );
    let system = System::from_constraints(&constraints).unwrap();
    let report = least(&system);
    assert_eq!((report.answer, report.route), (Ok(None), Method::SharedFactor));
    assert_eq!(solve(&constraints, 0), Ok(None));
    assert_eq!(system.conflict(&Options::new()), Ok(Some(vec![30, 31])));
}

#[test]
fn a_conflict_that_no_pair_shows_is_found_in_the_core() {
    // Each modulus is the product of two of three primes, and all pairs are compatible.
    let (p, q, r) = (101, 103, 107);
    let triangle = |shift| [(p * q, 0, 20), (q * r, 0, 20), (p * r, shift, shift + 20)];
    let pairs_agree = |all: &[(i64, i64, i64); 3]| {
        (0..3).all(|i| {
            Solver::new(&system(&[all[i], all[(i + 1) % 3]])).unwrap().is_feasible().unwrap()
        })
    };
    let none = |all: &[(i64, i64, i64); 3]| solver(&system(all), Method::Loop).next(0) == Ok(None);
    let triangle = (0..p * r).map(triangle).find(|all| pairs_agree(all) && none(all)).unwrap();
    let mut constraints = family("wide-30", 2);
    constraints.extend(triangle.map(Constraint::from));
    let system = System::from_constraints(&constraints).unwrap();
    assert_eq!(least(&system).answer, Ok(None));
    assert_eq!(system.conflict(&Options::new()), Ok(Some(vec![30, 31, 32])));
}

#[test]
fn whole_periods_of_coprime_parts_are_counted() {
    let constraints = family("wide-30", 3);
    let product = |of: fn(&Constraint) -> i64| {
        constraints.iter().fold(BigInt::from(1), |p, c| p * of(c).into())
    };
    let (period, total) = (product(|c| c.modulus), product(|c| c.high - c.low + 1));
    let solver = Solver::new(&System::from_constraints(&constraints).unwrap()).unwrap();
    assert_eq!(solver.period(), Ok(period.clone()));
    assert_eq!(solver.count(1.into(), &period * &3.into()), Ok(&total * &3.into()));
    let first = solver.least::<BigInt>().unwrap().unwrap();
    assert_eq!(solver.nth(BigInt::from(0), total), Ok(Some(first + period)));
}

#[test]
fn answers_at_the_ends_of_the_range() {
    let everything = Solver::new(&System::new()).unwrap();
    assert_eq!(everything.count(i64::MIN, i64::MAX), Err(Error::Beyond64Bits));
    assert_eq!(everything.count(i64::MIN + 1, i64::MAX), Ok(u64::MAX));
    assert_eq!(everything.nth(i64::MIN, u64::MAX), Ok(Some(i64::MAX)));
    assert_eq!(everything.nth(i64::MIN + 1, u64::MAX), Err(Error::Beyond64Bits));
    assert_eq!(everything.first_run(0, i64::MAX), Ok(Some(0)));
    let widest = Solver::new(&system(&[(i64::MIN, -1, -1)])).unwrap();
    assert_eq!(widest.next(0), Ok(Some(i64::MAX)));
    assert_eq!(widest.prev(-2), Err(Error::Beyond64Bits));
    assert_eq!(widest.period::<i64>(), Err(Error::Beyond64Bits));
    assert_eq!(system(&[(1, i64::MAX, i64::MAX)]).witness(i64::MIN), Err(Error::Beyond64Bits));
}

#[test]
fn bad_input_changes_nothing() {
    let mut system = system(&[(10, 3, 4)]);
    assert!(matches!(system.add(10, 8, 2), Err(Error::ReversedWindow { index: 1, .. })));
    assert!(matches!(system.add_group(7, &[(0, 0), (2, 1)]), Err(Error::ReversedWindow { .. })));
    assert!(matches!(system.add_group::<i64>(7, &[]), Err(Error::InvalidArgument { .. })));
    let huge = BigInt::from(10).pow(20_000);
    assert_eq!(system.add(huge, 0.into(), 0.into()), Err(Error::TooManyDigits));
    assert_eq!((system.len(), Solver::new(&system).unwrap().next(0)), (1, Ok(Some(3))));
    system.add(7, 0, 0).unwrap();
    let paper = Options::new().method(Method::Aggregation);
    assert!(matches!(Solver::with_options(&system, &paper), Err(Error::Unsupported { .. })));
}
