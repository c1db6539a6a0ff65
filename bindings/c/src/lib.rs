//! The C interface to `ecg-recognition`. It converts types and errors, and that crate does the work.
//!
//! The doc comments become those of `include/ecg.h`, whose head in `cbindgen.toml` says what every caller must uphold.

#![allow(unsafe_code, reason = "C passes raw pointers, and links to unmangled names")]
#![allow(
    clippy::missing_safety_doc,
    reason = "the head of the header holds the one contract of all functions"
)]

mod capture;
mod decision;
mod people;
mod pointers;
mod status;
#[cfg(test)]
mod tests;
mod visit;

pub use {capture::*, decision::*, people::*, status::*, visit::*};
