//! Systems in which each modulus divides the next.
//!
//! `projection`, `bisection` and `aggregation` are from Deppert, Jansen and Klein, *Fuzzy
//! Simultaneous Congruences* (arXiv:2002.07746), section 3.

pub(crate) mod aggregation;
pub(crate) mod bisection;
mod ladder;
pub(crate) mod projection;
mod unbounded;

pub(crate) use ladder::Ladder;
pub(crate) use unbounded::AnyLadder;
