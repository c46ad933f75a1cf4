//! Seeded instances of the families in `tests/data/congruences`, and the loop that they are
//! measured against. Tests and benchmarks share this file.

use fastrand::Rng;
use fuzzy_congruences::{BigInt, Constraint};

/// The loop that a user would write: jump to the next window of each violated constraint until
/// none is violated. It has one hardware division a step, and checks nothing.
#[inline(never)]
pub fn plain_loop(constraints: &[Constraint], from: i64) -> i64 {
    let (mut s, mut agreeing) = (from, 0usize);
    loop {
        for Constraint { modulus, low, high } in constraints {
            let rest = s.wrapping_sub(*low).wrapping_rem_euclid(*modulus);
            if rest > high.wrapping_sub(*low) {
                s = s.wrapping_add(modulus.wrapping_sub(rest));
                agreeing = 0;
            }
            agreeing = agreeing.wrapping_add(1);
            if agreeing == constraints.len() {
                return s;
            }
        }
    }
}

fn window_around(rng: &mut Rng, modulus: i64, width: i64, rest: i64) -> Constraint {
    let low = (rest - rng.i64(0..width)).rem_euclid(modulus);
    Constraint::new(modulus, low, low + width - 1)
}

/// Windows that each close up to `most_closed` of their modulus, around one hidden solution.
fn planted(rng: &mut Rng, moduli: &[i64], count: usize, most_closed: f64) -> Vec<Constraint> {
    let hidden = rng.i64(0..1 << 60);
    let constraint = |index: usize| {
        let modulus = moduli[index % moduli.len()];
        let closed = (modulus as f64 * most_closed * rng.f64()) as i64;
        window_around(rng, modulus, (modulus - closed).max(1), hidden % modulus)
    };
    let mut constraints: Vec<_> = (0..count).map(constraint).collect();
    rng.shuffle(&mut constraints);
    constraints
}

fn chain(rng: &mut Rng, first: i64, length: usize) -> Vec<i64> {
    let next = |modulus: &i64| Some(modulus * [2, 2, 3, 3, 5][rng.usize(0..5)]);
    std::iter::successors(Some(first), next).take(length).collect()
}

/// Sixteen harmonic moduli. About half of each is open, however many constraints there are.
pub fn harmonic(count: usize, seed: u64) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let first = rng.i64(50..200);
    let moduli = chain(&mut rng, first, 16);
    planted(&mut rng, &moduli, count, (20.0 / count as f64).min(0.98))
}

/// Like [`harmonic`], but with moduli so large that nearly every gap stays apart from the
/// others: the most that a ladder has to store.
pub fn harmonic_scattered(count: usize, seed: u64) -> Vec<Constraint> {
    let moduli: Vec<i64> = (0..16).map(|level| 1_000_000_007 << level).collect();
    planted(&mut Rng::with_seed(seed), &moduli, count, 0.5 / count as f64)
}

/// Wide windows on a long chain, of which the two smallest contradict each other.
pub fn harmonic_infeasible(levels: usize, seed: u64) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let third = rng.i64(20..30);
    let moduli = chain(&mut rng, 9 * third, levels - 1);
    let mut constraints = planted(&mut rng, &moduli[1..], levels - 2, 0.2);
    constraints.push(Constraint::new(3 * third, 0, third));
    constraints.push(Constraint::new(9 * third, 3 * third / 2, 3 * third - 1));
    constraints
}

/// Periods of 1, 2, 5, 10 … 1000 ms, in nanoseconds.
pub fn automotive(count: usize, seed: u64) -> Vec<Constraint> {
    let moduli = [1, 2, 5, 10, 20, 50, 100, 200, 1000].map(|ms| ms * 1_000_000);
    planted(&mut Rng::with_seed(seed), &moduli, count, 0.05)
}

fn primes(rng: &mut Rng, count: usize, range: std::ops::Range<i64>) -> Vec<i64> {
    let mut found = std::collections::BTreeSet::new();
    while found.len() < count {
        let candidate = rng.i64(range.clone());
        if (2..=candidate.isqrt()).all(|divisor| candidate % divisor != 0) {
            found.insert(candidate);
        }
    }
    found.into_iter().collect()
}

/// Prime moduli, each with a random window of the given share.
pub fn coprime(
    count: usize,
    moduli: std::ops::Range<i64>,
    share: f64,
    seed: u64,
) -> Vec<Constraint> {
    let mut rng = Rng::with_seed(seed);
    let moduli = primes(&mut rng, count, moduli);
    let constraint = |modulus: i64| {
        let low = rng.i64(0..modulus);
        Constraint::new(modulus, low, low + ((modulus as f64 * share) as i64).max(1) - 1)
    };
    moduli.into_iter().map(constraint).collect()
}

/// 200 remainders of one 50-digit number, each known to within 50 values. Also that number.
pub fn noisy(seed: u64) -> (Vec<Constraint>, BigInt) {
    let mut rng = Rng::with_seed(seed);
    let hidden: BigInt = (0..50).map(|_| rng.digit(10)).collect::<String>().parse().unwrap();
    let moduli = primes(&mut rng, 200, 50_000..100_000);
    let constraint = |modulus: i64| {
        let rest = i64::try_from(&hidden.rem_euclid(&modulus.into())).unwrap();
        window_around(&mut rng, modulus, 50, rest)
    };
    (moduli.into_iter().map(constraint).collect(), hidden)
}

/// An instance of the family with this name.
pub fn family(name: &str, seed: u64) -> Vec<Constraint> {
    match name {
        "harmonic-16" => harmonic(16, seed),
        "harmonic-64" => harmonic(64, seed),
        "harmonic-1000" => harmonic(1000, seed),
        "harmonic-infeasible" => harmonic_infeasible(24, seed),
        "automotive-200" => automotive(200, seed),
        "wide-12" => coprime(12, 1000..10_000, 0.4, seed),
        "wide-30" => coprime(30, 1000..10_000, 0.5, seed),
        "medium-12" => coprime(12, 1000..10_000, 0.05, seed),
        "narrow-6" => coprime(6, 100_000..1_000_000, 0.0015, seed),
        "exact-4" => coprime(4, 10_000..30_000, 0.0, seed),
        "noisy-200" => noisy(seed).0,
        _ => panic!("no family {name}"),
    }
}

/// The constraints of one file in `tests/data/congruences`.
pub fn case(file: &str) -> Vec<Constraint> {
    let path = format!("{}/tests/data/congruences/{file}", env!("CARGO_MANIFEST_DIR"));
    let row = |line: &str| {
        let cells: Vec<i64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        Constraint::new(cells[0], cells[1], cells[2])
    };
    std::fs::read_to_string(path).unwrap().lines().skip(1).map(row).collect()
}
