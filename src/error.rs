//! Why a call has no answer.

use alloc::{collections::TryReserveError, string::String, vec::Vec};
use core::fmt;

use crate::{BigInt, MAX_CONSTRAINTS, MAX_DIGITS};

/// Why a call has no answer. "No solution" is an answer, never an error.
///
/// Indices count from 0, in the order of input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The work budget or the time ran out, or the callback cancelled.
    #[non_exhaustive]
    Limit {
        /// What was proved until then. A search has ruled out everything from its start up to,
        /// not including, this value, and can resume from it. A count is at least this.
        bound: Option<BigInt>,
    },
    /// No answer fits 64 bits. Ask again with [`BigInt`].
    Beyond64Bits,
    /// A window has `low > high`.
    #[non_exhaustive]
    ReversedWindow {
        /// The constraint.
        index: usize,
    },
    /// More than [`MAX_CONSTRAINTS`] windows or tasks.
    TooManyConstraints,
    /// A number has more than [`MAX_DIGITS`] digits.
    TooManyDigits,
    /// Text is not a number.
    #[non_exhaustive]
    NotANumber {
        /// The start of the text.
        text: String,
    },
    /// An argument is out of its range.
    #[non_exhaustive]
    InvalidArgument {
        /// The argument.
        name: &'static str,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// A task is malformed, or breaks a precondition of the analysis.
    #[non_exhaustive]
    InvalidTask {
        /// The task.
        index: usize,
        /// What is wrong with it.
        reason: &'static str,
    },
    /// The chosen method does not apply to this system or this question.
    #[non_exhaustive]
    Unsupported {
        /// The method's name.
        method: &'static str,
        /// What it needs.
        reason: &'static str,
    },
    /// Memory for a table was refused.
    OutOfMemory,
}

impl Error {
    pub(crate) fn invalid(name: &'static str, reason: &'static str) -> Self {
        Self::InvalidArgument { name, reason }
    }

    /// For a limit inside a step whose bound says nothing about the caller's question.
    pub(crate) fn without_bound(self) -> Self {
        if matches!(self, Self::Limit { .. }) { Self::Limit { bound: None } } else { self }
    }

    /// For a limit before a search began, which has therefore come as far as its start.
    pub(crate) fn at_start(self, start: BigInt) -> Self {
        if matches!(self, Self::Limit { .. }) { Self::Limit { bound: Some(start) } } else { self }
    }

    pub(crate) fn not_a_number(text: &str) -> Self {
        Self::NotANumber { text: text.chars().take(40).collect() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit { bound: None } => f.write_str("a limit was reached"),
            Self::Limit { bound: Some(bound) } => {
                write!(f, "a limit was reached; the proved bound is {bound}")
            }
            Self::Beyond64Bits => f.write_str("no answer fits 64 bits"),
            Self::ReversedWindow { index } => write!(
                f,
                "constraint {index}: low is above high; for a window that wraps, add the modulus \
                 to high: (10, 8, 12) is 8, 9, 0, 1, 2"
            ),
            Self::TooManyConstraints => {
                write!(f, "more than {MAX_CONSTRAINTS} constraints or tasks")
            }
            Self::TooManyDigits => write!(f, "a number has more than {MAX_DIGITS} digits"),
            Self::NotANumber { text } => write!(f, "{text:?} is not a decimal number"),
            Self::InvalidArgument { name, reason } => write!(f, "{name} {reason}"),
            Self::InvalidTask { index, reason } => write!(f, "task {index}: {reason}"),
            Self::Unsupported { method, reason } => write!(f, "method {method} {reason}"),
            Self::OutOfMemory => f.write_str("out of memory"),
        }
    }
}

impl core::error::Error for Error {}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

/// For tables that grow with the input, where a refusal must not abort the process.
pub(crate) fn try_vec<T>(capacity: usize) -> Result<Vec<T>, Error> {
    let mut vec = Vec::new();
    vec.try_reserve_exact(capacity)?;
    Ok(vec)
}
