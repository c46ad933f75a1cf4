//! Exact fractions, as input to the reduction and the mixing set.

use alloc::format;
use core::{fmt, str::FromStr};

use super::{BigInt, Int};
use crate::Error;

/// A fraction in lowest terms, with a positive denominator.
///
/// ```
/// use fuzzy_congruences::Rational;
/// assert_eq!("-0.25".parse::<Rational>()?, "2/-8".parse()?);
/// # Ok::<(), fuzzy_congruences::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: BigInt,
    denominator: BigInt,
}

impl Rational {
    /// `numerator / denominator`. A zero denominator is an error.
    pub fn new(
        numerator: impl Into<BigInt>,
        denominator: impl Into<BigInt>,
    ) -> Result<Self, Error> {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        if denominator == BigInt::ZERO {
            return Err(Error::invalid("denominator", "must not be zero"));
        }
        let common = numerator.magnitude().gcd(&denominator.magnitude());
        let common = if denominator < BigInt::ZERO { -common } else { common };
        Ok(Self { numerator: &numerator / &common, denominator: &denominator / &common })
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> &BigInt {
        &self.numerator
    }

    /// The denominator, at least 1.
    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self { numerator: value.into(), denominator: BigInt::ONE }
    }
}

impl FromStr for Rational {
    type Err = Error;

    /// Reads an integer, `p/q`, or a decimal such as `0.125`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let integer = |part: &str| {
            part.parse::<BigInt>().map_err(|error| match error {
                Error::NotANumber { .. } => Error::not_a_number(text),
                other => other,
            })
        };
        if let Some((numerator, denominator)) = text.split_once('/') {
            return Self::new(integer(numerator)?, integer(denominator)?);
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if fraction.starts_with(['+', '-']) {
            return Err(Error::not_a_number(text));
        }
        if text.len() > super::MAX_DIGITS + 2 {
            return Err(Error::TooManyDigits);
        }
        let digits = integer(&format!("{whole}{fraction}"))?;
        Self::new(digits, BigInt::of(10).pow(fraction.len() as u32))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.denominator == BigInt::ONE {
            write!(f, "{}", self.numerator)
        } else {
            write!(f, "{}/{}", self.numerator, self.denominator)
        }
    }
}
