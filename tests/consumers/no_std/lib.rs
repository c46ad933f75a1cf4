//! This panic handler collides with std's, so it compiles only if no dependency brings std in.
#![no_std]

pub use fuzzy_congruences::solve;

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
