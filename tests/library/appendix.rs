//! The reduction against direct search for Q, and the mixing set against its definition.

use crate::common::{big, for_seeds};
use fuzzy_congruences::appendix::{Dda, minimize_mixing_set};
use fuzzy_congruences::{BigInt, Error, Options, Rational, Solver};

fn fraction((numerator, denominator): (i64, i64)) -> Rational {
    Rational::new(numerator, denominator).unwrap()
}

fn check_reduction(alphas: &[(i64, i64)], max: i64, epsilon: (i64, i64), all: bool) {
    let suits = |q: &i64| {
        alphas.iter().all(|(top, bottom)| q * top % bottom * epsilon.1 <= epsilon.0 * bottom)
    };
    let fractions: Vec<_> = alphas.iter().copied().map(fraction).collect();
    let dda = Dda::new(&fractions, max.into(), &fraction(epsilon)).unwrap();
    let least = (1..=max).find(suits).map(BigInt::from);
    assert_eq!(dda.solve(&Options::new()).unwrap().answer, Ok(least), "{alphas:?} {epsilon:?}");
    if all {
        for q in -1..max + 3 {
            let s = dda.lambda() * &q.into();
            let solves = (1..=max).contains(&q) && suits(&q);
            assert_eq!(dda.to_solution(&q.into()), solves.then(|| s.clone()));
            assert_eq!(dda.to_q(&s), solves.then(|| q.into()));
        }
        let count =
            Solver::new(dda.system()).unwrap().count(0.into(), dda.lambda() * &(2 * max).into());
        assert_eq!(count, Ok((1..=max).filter(suits).count().into()));
    }
}

#[test]
fn the_reduction_keeps_exactly_the_solutions() {
    for_seeds(600, |rng| {
        let alphas: Vec<_> =
            (0..rng.usize(0..5)).map(|_| (rng.i64(0..40), rng.i64(1..40))).collect();
        let bottom = rng.i64(2..20);
        check_reduction(&alphas, rng.i64(1..60), (rng.i64(1..bottom), bottom), true);
    });
}

#[test]
fn lambda_may_leave_64_bits() {
    for_seeds(30, |rng| {
        let alphas: Vec<_> = (0..6).map(|_| (rng.i64(1..1 << 30), rng.i64(1..1 << 30))).collect();
        check_reduction(&alphas, 1_000_000, (1, rng.i64(4..12)), false);
    });
}

#[test]
fn the_least_q_may_leave_64_bits() {
    // ε is below every 1/γ, so Q must be a multiple of each denominator.
    let alphas = [(2, 1_000_000_007), (3, 1_000_000_009), (5, 1_000_000_021)].map(fraction);
    let dda = Dda::new(&alphas, BigInt::from(10).pow(40), &fraction((1, 2_000_000_000))).unwrap();
    assert_eq!(
        dda.solve(&Options::new()).unwrap().answer,
        Ok(Some(big("1000000037000000399000001323")))
    );
}

#[test]
fn bad_reductions_are_refused() {
    let new =
        |alpha, max: i64, epsilon| Dda::new(&[fraction(alpha)], max.into(), &fraction(epsilon));
    for (refused, culprit) in [
        (new((-1, 2), 5, (1, 2)), "alpha"),
        (new((1, 2), 0, (1, 2)), "max"),
        (new((1, 2), 5, (0, 2)), "epsilon"),
        (new((1, 2), 5, (2, 2)), "epsilon"),
    ] {
        assert!(matches!(refused, Err(Error::InvalidArgument { name, .. }) if name == culprit));
    }
    for text in ["", "1/", "/2", "1/0", "1.2.3", "1.-2", ".-2", "1/2/3", "a", "."] {
        assert!(text.parse::<Rational>().is_err(), "{text}");
    }
}

#[test]
fn the_mixing_set_is_minimised() {
    for_seeds(3000, |rng| {
        let row = |_| ((rng.i64(-3..4), rng.i64(1..5)), (rng.i64(-30..30), rng.i64(1..5)));
        let rows: Vec<_> = (0..4).map(row).collect();
        let holds = |s: i64, x: i64, (a, b): ((i64, i64), (i64, i64))| {
            (s * a.1 + a.0 * x) * b.1 >= b.0 * a.1
        };
        let least =
            (0..).find(|s| rows.iter().all(|row| (-200..200).any(|x| holds(*s, x, *row)))).unwrap();
        let best = minimize_mixing_set(
            &rows.iter().map(|(a, b)| (fraction(*a), fraction(*b))).collect::<Vec<_>>(),
        );
        assert_eq!((best.s, best.x.len()), (least.into(), rows.len()));
        assert!(rows.iter().zip(&best.x).all(|(row, x)| holds(least, x.try_into().unwrap(), *row)));
    });
}
