//! The names of the algorithms for congruence systems.

use core::fmt;

/// An algorithm for congruence systems: one to ask for, or the route that gave an answer.
///
/// Asking for one that does not apply is [`Error::Unsupported`](crate::Error::Unsupported).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Choose by structure and estimated cost. Never reported as a route.
    #[default]
    Auto,
    /// Harmonic moduli: one table lookup for each distinct modulus.
    Ladder,
    /// Harmonic moduli: the paper's O(n²) test. It answers feasibility alone.
    Projection,
    /// Harmonic moduli: the paper's binary search.
    Bisection,
    /// Harmonic moduli: the paper's O(n³) aggregation.
    Aggregation,
    /// Jump to the next window of each violated constraint.
    Loop,
    /// Jump between the ladders of several harmonic chains.
    Chains,
    /// Merge exact remainders by the Chinese remainder theorem.
    Crt,
    /// Repeat windows until the moduli are harmonic, then use the ladder.
    Unrolling,
    /// Two moduli: a Euclid-like descent.
    Descent,
    /// Project onto shared factors. It answers feasibility alone.
    SharedFactor,
    /// Wide windows: a bit sieve.
    Sieve,
    /// Narrow windows: lattice enumeration.
    Lattice,
}

impl Method {
    /// Every method. Later releases append to this list.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Ladder,
        Self::Projection,
        Self::Bisection,
        Self::Aggregation,
        Self::Loop,
        Self::Chains,
        Self::Crt,
        Self::Unrolling,
        Self::Descent,
        Self::SharedFactor,
        Self::Sieve,
        Self::Lattice,
    ];

    /// The name on the command line and in JSON.
    pub const fn name(self) -> &'static str {
        match self.c_name().to_str() {
            Ok(name) => name,
            Err(_) => unreachable!(),
        }
    }

    pub(crate) const fn c_name(self) -> &'static core::ffi::CStr {
        match self {
            Self::Auto => c"auto",
            Self::Ladder => c"ladder",
            Self::Projection => c"projection",
            Self::Bisection => c"bisection",
            Self::Aggregation => c"aggregation",
            Self::Loop => c"loop",
            Self::Chains => c"chains",
            Self::Crt => c"crt",
            Self::Unrolling => c"unrolling",
            Self::Descent => c"descent",
            Self::SharedFactor => c"shared-factor",
            Self::Sieve => c"sieve",
            Self::Lattice => c"lattice",
        }
    }

    pub(crate) fn unsupported(self, reason: &'static str) -> crate::Error {
        crate::Error::Unsupported { method: self.name(), reason }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
