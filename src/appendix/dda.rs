//! Appendix A: directed Diophantine approximation, as a congruence system.

use alloc::vec::Vec;

use crate::int::Int;
use crate::meter::Meter;
use crate::solver::Prepared;
use crate::{BigInt, Direction, Error, Options, Rational, Report, System};

/// Asks for a `Q` in `1..=max` with `Q·α - floor(Q·α) <= ε` for every `α`.
///
/// With λ the lcm of the numerators, the solutions of [`Dda::system`] are exactly the `λ·Q`.
///
/// ```
/// use fuzzy_congruences::{Options, appendix::Dda};
/// let dda = Dda::new(&["1/3".parse()?, "2/7".parse()?], 100.into(), &"1/6".parse()?)?;
/// assert_eq!(dda.solve(&Options::new())?.answer?, Some(18.into()));
/// # Ok::<(), fuzzy_congruences::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Dda {
    alphas: Vec<Rational>,
    max: BigInt,
    epsilon: Rational,
    lambda: BigInt,
    system: System,
}

impl Dda {
    /// Needs every `α >= 0`, `max >= 1` and `0 < ε < 1`.
    pub fn new(alphas: &[Rational], max: BigInt, epsilon: &Rational) -> Result<Self, Error> {
        if alphas.iter().any(|alpha| *alpha.numerator() < BigInt::ZERO) {
            return Err(Error::invalid("alpha", "must not be negative"));
        }
        if max < BigInt::ONE {
            return Err(Error::invalid("max", "must be at least 1"));
        }
        if *epsilon.numerator() <= BigInt::ZERO || epsilon.numerator() >= epsilon.denominator() {
            return Err(Error::invalid("epsilon", "must lie strictly between 0 and 1"));
        }
        let mut lambda = BigInt::ONE;
        for numerator in alphas.iter().map(Rational::numerator).filter(|n| **n != BigInt::ZERO) {
            lambda = lambda.lcm(numerator);
            lambda.check_digits()?;
        }
        let mut system = System::new();
        for alpha in alphas {
            // Every Q suits α = 0, and so does every multiple of λ with modulus λ.
            let modulus = match alpha.numerator() {
                zero if *zero == BigInt::ZERO => lambda.clone(),
                numerator => lambda.floor_div(numerator).times(alpha.denominator()),
            };
            let high = modulus.times(epsilon.numerator()).floor_div(epsilon.denominator());
            system.add(modulus, BigInt::ZERO, high)?;
        }
        system.add(BigInt::ZERO, lambda.clone(), lambda.times(&max))?;
        system.add(lambda.clone(), BigInt::ZERO, BigInt::ZERO)?;
        Ok(Self { alphas: alphas.to_vec(), max, epsilon: epsilon.clone(), lambda, system })
    }

    /// One constraint for each α, then `λ <= s <= λ·max`, then `λ | s`. Its moduli are positive,
    /// so its [witness](System::witness) is the paper's `-y`.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The factor between `Q` and the system's `s`.
    pub fn lambda(&self) -> &BigInt {
        &self.lambda
    }

    /// The least `Q`, by solving the system. At a limit, the bound is one on `Q`.
    pub fn solve(&self, options: &Options) -> Result<Report<Option<BigInt>>, Error> {
        let mut meter = Meter::new(options);
        let mut answer = match Prepared::of(&self.system, &mut meter) {
            Ok(prepared) => {
                meter.route = prepared.route();
                prepared.seek(Direction::Up, &BigInt::ZERO, None, &mut meter)
            }
            Err(limit @ Error::Limit { .. }) => Err(limit.at_start(self.lambda.clone())),
            Err(error) => return Err(error),
        };
        match &mut answer {
            Ok(Some(s)) | Err(Error::Limit { bound: Some(s) }) => *s = s.ceil_div(&self.lambda),
            _ => {}
        }
        Ok(Report { answer, route: meter.route, work: meter.used() })
    }

    /// The system's solution for `q`; `None` if `q` does not solve the approximation problem.
    /// This tests `q` directly, without the system.
    pub fn to_solution(&self, q: &BigInt) -> Option<BigInt> {
        let close = |alpha: &Rational| {
            let rest = q.times(alpha.numerator()).modulo(alpha.denominator());
            rest.times(self.epsilon.denominator())
                <= self.epsilon.numerator().times(alpha.denominator())
        };
        (BigInt::ONE <= *q && *q <= self.max && self.alphas.iter().all(close))
            .then(|| q.times(&self.lambda))
    }

    /// The `Q` for `s`; `None` if `s` does not solve the system.
    pub fn to_q(&self, s: &BigInt) -> Option<BigInt> {
        self.system.contains(s.clone()).then(|| s.floor_div(&self.lambda))
    }
}
