//! The Rust API against independent answers. `FSC_TEST_SCALE=20` runs twenty times the seeds.

mod appendix;
mod common;
mod limits;
mod placement;
mod queries;
mod response;
mod reveal;
mod routes;
