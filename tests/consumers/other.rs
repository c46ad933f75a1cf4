//! Somebody else's Rust static library, which allocates and unwinds.

#[unsafe(no_mangle)]
pub extern "C" fn other_unwinds(value: i32) -> i32 {
    let caught = std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(value)));
    caught.map_or_else(|payload| *payload.downcast().unwrap(), |()| 0)
}
