//! The appendices of Deppert, Jansen and Klein, *Fuzzy Simultaneous Congruences*
//! (arXiv:2002.07746): the reduction that shows NP-hardness, and the mixing set.

mod dda;
mod mixing;

pub use dda::Dda;
pub use mixing::{MixingSolution, minimize_mixing_set};
