//! The integer types of the public API.

use super::{BigInt, Int};
use crate::Error;

/// `i64` or [`BigInt`]: a query answers in the type that it was asked in.
///
/// With `i64`, an answer that does not fit is [`Error::Beyond64Bits`]. The trait is sealed.
pub trait Number: sealed::Convert {
    /// How many solutions there are: `u64` for `i64`, and [`BigInt`] for [`BigInt`].
    type Count: sealed::Convert;
}

impl Number for i64 {
    type Count = u64;
}

impl Number for BigInt {
    type Count = BigInt;
}

pub(crate) mod sealed {
    use super::{BigInt, Error, Int};

    pub trait Convert: Clone + Ord {
        /// Whether the type ends at 64 bits.
        const BOUNDED: bool;
        fn widen(&self) -> BigInt;
        fn narrow(value: BigInt) -> Result<Self, Error>;
        fn word(&self) -> Option<i64>;
        fn from_word(word: i64) -> Result<Self, Error>;
    }

    macro_rules! machine {
        ($($machine:ty),*) => {$(
            impl Convert for $machine {
                const BOUNDED: bool = true;

                #[inline]
                fn widen(&self) -> BigInt {
                    (*self).into()
                }
                #[inline]
                fn narrow(value: BigInt) -> Result<Self, Error> {
                    Self::try_from(&value)
                }
                #[inline]
                fn word(&self) -> Option<i64> {
                    i128::from(*self).to_word()
                }
                #[inline]
                fn from_word(word: i64) -> Result<Self, Error> {
                    Self::try_from(i128::from(word)).map_err(|_| Error::Beyond64Bits)
                }
            }
        )*};
    }
    machine!(i64, u64);

    impl Convert for BigInt {
        const BOUNDED: bool = false;

        fn widen(&self) -> BigInt {
            self.clone()
        }
        fn narrow(value: BigInt) -> Result<Self, Error> {
            Ok(value)
        }
        fn word(&self) -> Option<i64> {
            self.to_word()
        }
        fn from_word(word: i64) -> Result<Self, Error> {
            Ok(word.into())
        }
    }
}
