//! The C interface: it checks pointers, converts, and calls. It holds no mathematics.
//!
//! # Safety
//!
//! Every unsafe function here has the contract that the header states: a pointer is null, or it
//! points to as many values as the call says; outputs and the workspace overlap nothing else; and
//! a problem's arrays outlive the solver's use of them. Null and misaligned pointers are refused.
#![allow(unsafe_code, non_camel_case_types)]

mod exports;
mod pointers;
mod problem;
mod report;
mod settings;
mod solver;
mod status;
mod threads;

/// Nothing can panic, but a library without `std` must have a handler.
#[cfg(feature = "panic-handler")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
