//! A scheduler's questions, on one processor or link.
//!
//! - [`TaskSet`]: worst-case response times under preemptive fixed priorities, and admission.
//! - [`reveal`]: the paper's linear-time algorithm for harmonic tasks with jitter.
//! - [`Timetable`] and [`place`]: offsets for strictly periodic tasks that must never overlap.
//!
//! Times are integers in one unit of the caller's choice.

mod admission;
mod gaps;
mod load;
mod placement;
mod response;
mod reveal;
mod slot;
mod task;
mod timetable;

pub use placement::{Obstacle, Placement, Request, place};
pub use response::{Analysis, Response, ResponseMethod, ResponseTime};
pub use reveal::{Revealed, reveal, reveal_system};
pub use slot::{Slot, find_collision};
pub use task::{PriorityOrder, Task, TaskSet};
pub use timetable::{Insertion, Timetable};
