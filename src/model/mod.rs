//! Constraints as users give them, and the normal form that the algorithms read.

mod constraint;
mod level;
mod normal;
mod span;
mod system;

pub use constraint::Constraint;
pub(crate) use level::{Level, Levels, is_harmonic, lcm_within, narrowed, widened};
pub(crate) use normal::Normal;
pub(crate) use span::Span;
pub use system::{MAX_CONSTRAINTS, System};
