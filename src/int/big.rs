//! Integers of any size.

use core::{fmt, ops, str::FromStr};

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivEuclid, DivRem, ExtendedGcd, Gcd, RemEuclid};

use super::Int;
use crate::Error;

/// The most decimal digits that a number in the input may have.
pub const MAX_DIGITS: usize = 20_000;

/// The bits of `10^MAX_DIGITS`.
const MAX_BITS: usize = MAX_DIGITS * 332_193 / 100_000 + 1;

/// A signed integer of any size. Values below 2^128 need no allocation on 64-bit targets.
///
/// ```
/// use fuzzy_congruences::BigInt;
/// let big: BigInt = "18446744073709551616".parse()?;
/// assert_eq!(&big - &BigInt::from(1), BigInt::from(u64::MAX));
/// assert!(i64::try_from(&big).is_err());
/// # Ok::<(), fuzzy_congruences::Error>(())
/// ```
// A wrapper, so that the crate behind it is no part of the public API.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BigInt(IBig);

impl BigInt {
    /// `self` to the power `exponent`.
    #[must_use]
    pub fn pow(&self, exponent: u32) -> Self {
        Self(self.0.pow(exponent as usize))
    }

    /// The remainder in `[0, |modulus|)`.
    ///
    /// # Panics
    /// If `modulus` is zero.
    #[must_use]
    pub fn rem_euclid(&self, modulus: &Self) -> Self {
        Self((&self.0).rem_euclid(&modulus.0).into())
    }

    /// `floor(self * 2^exponent)`.
    pub(crate) fn shifted(&self, exponent: isize) -> Self {
        let distance = exponent.unsigned_abs();
        Self(if exponent >= 0 { &self.0 << distance } else { &self.0 >> distance })
    }

    /// About `self * 2^exponent`. For estimates only.
    pub(crate) fn approximate(&self, exponent: isize) -> f64 {
        let (head, dropped) = match self.to_word() {
            Some(word) => (word, 0),
            None => {
                let dropped = self.bits().cast_signed() - 62;
                (i64::from_big(&self.shifted(-dropped)), dropped)
            }
        };
        libm::scalbn(head as f64, (exponent + dropped).clamp(-4096, 4096) as i32)
    }

    /// About the binary logarithm of a positive number. For estimates only.
    pub(crate) fn log2(&self) -> f64 {
        let bits = self.bits().cast_signed();
        libm::log2(self.approximate(-bits)) + bits as f64
    }

    /// `g = gcd(self, other)` and a `u` with `u * self ≡ g (mod other)`, for positive numbers.
    pub(crate) fn bezout(&self, other: &Self) -> (Self, Self) {
        let (gcd, factor, _) = (&self.0).gcd_ext(&other.0);
        (Self(gcd.into()), Self(factor))
    }

    /// Refuses a number of more than [`MAX_DIGITS`] digits.
    pub(crate) fn check_digits(&self) -> Result<(), Error> {
        let too_long =
            self.bits() >= MAX_BITS && self.magnitude() >= Self::of(10).pow(MAX_DIGITS as u32);
        if too_long { Err(Error::TooManyDigits) } else { Ok(()) }
    }

    /// The work units for multiplying, dividing or taking the gcd of the two numbers.
    pub(crate) fn pair_cost(&self, other: &Self) -> u64 {
        let words = |value: &Self| value.bits() as u64 / 64 + 2;
        4 + words(self) * words(other) / 3
    }
}

impl Int for BigInt {
    type Reciprocal = ();
    const IS_MACHINE: bool = false;
    const ZERO: Self = Self(IBig::ZERO);
    const ONE: Self = Self(IBig::ONE);

    #[inline]
    fn of(value: i64) -> Self {
        value.into()
    }
    fn from_big(value: &BigInt) -> Self {
        value.clone()
    }
    fn to_big(&self) -> BigInt {
        self.clone()
    }
    #[inline]
    fn to_word(&self) -> Option<i64> {
        i64::try_from(&self.0).ok()
    }
    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0)
    }
    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0)
    }
    fn times(&self, other: &Self) -> Self {
        Self(&self.0 * &other.0)
    }
    fn floor_div(&self, divisor: &Self) -> Self {
        Self((&self.0).div_euclid(&divisor.0))
    }
    fn modulo(&self, divisor: &Self) -> Self {
        self.rem_euclid(divisor)
    }
    fn reciprocal(&self) {}
    fn reciprocal_of_word(_: u64) {}
    fn split(&self, divisor: &Self, (): &()) -> (Self, Self) {
        let (quotient, rest) = (&self.0).div_rem(&divisor.0);
        (Self(quotient), Self(rest))
    }
    fn bits(&self) -> usize {
        self.0.bit_len()
    }
    fn high_part(&self, shift: usize) -> usize {
        usize::try_from(&(&self.0 >> shift)).expect("the index is small")
    }
    fn step_cost(&self) -> u64 {
        // Quotients in a search are short, so a division is linear in the length.
        8 + self.bits() as u64 / 64
    }
    fn gcd(&self, other: &Self) -> Self {
        if self.0.is_zero() { other.clone() } else { Self((&self.0).gcd(&other.0).into()) }
    }
}

impl FromStr for BigInt {
    type Err = Error;

    /// Reads an optional sign and up to [`MAX_DIGITS`] decimal digits, and nothing else.
    fn from_str(text: &str) -> Result<Self, Error> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        if digits.len() > MAX_DIGITS {
            return Err(Error::TooManyDigits);
        }
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Error::not_a_number(text));
        }
        IBig::from_str(text).map(Self).map_err(|_| Error::not_a_number(text))
    }
}

impl fmt::Display for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for BigInt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

macro_rules! conversions {
    ($($machine:ty),*) => {$(
        impl From<$machine> for BigInt {
            #[inline]
            fn from(value: $machine) -> Self {
                Self(value.into())
            }
        }

        impl TryFrom<&BigInt> for $machine {
            type Error = Error;

            #[inline]
            fn try_from(value: &BigInt) -> Result<Self, Error> {
                Self::try_from(&value.0).map_err(|_| Error::Beyond64Bits)
            }
        }
    )*};
}
conversions!(i32, i64, u64, i128, usize);

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl ops::$name for &BigInt {
            type Output = BigInt;

            fn $method(self, other: Self) -> BigInt {
                BigInt(ops::$name::$method(&self.0, &other.0))
            }
        }

        impl ops::$name for BigInt {
            type Output = BigInt;

            fn $method(self, other: Self) -> BigInt {
                BigInt(ops::$name::$method(self.0, other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div, Rem rem);

impl ops::Neg for BigInt {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parsing_is_strict() {
        for bad in ["", "-", "+-1", "1_000", "0x10", " 1", "1.0", "1e3", "１"] {
            assert!(matches!(bad.parse::<BigInt>(), Err(Error::NotANumber { .. })), "{bad}");
        }
        assert_eq!("+007".parse(), Ok(BigInt::of(7)));
    }

    #[test]
    fn the_digit_limit_is_exact() {
        let longest: BigInt = "9".repeat(MAX_DIGITS).parse().unwrap();
        assert_eq!(longest.check_digits(), Ok(()));
        assert_eq!(longest.succ().check_digits(), Err(Error::TooManyDigits));
        assert_eq!(longest.succ().negated().check_digits(), Err(Error::TooManyDigits));
        assert_eq!("1".repeat(MAX_DIGITS + 1).parse::<BigInt>(), Err(Error::TooManyDigits));
    }

    #[test]
    fn shifts_round_down() {
        assert_eq!(BigInt::of(-5).shifted(-1), BigInt::of(-3));
        assert_eq!(BigInt::of(-1).shifted(200).pred().shifted(-200), BigInt::of(-2));
    }
}
