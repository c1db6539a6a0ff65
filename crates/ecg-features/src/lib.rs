//! From a signal to what describes the heart.
//!
//! Results do not depend on a signal's unit, offset or polarity. Strong mains hum is subtracted first. Gaps, flat
//! stretches and huge artefacts are left out before anything is filtered, and a signal that cannot be used
//! gives a [`Refusal`].
//!
//! ```
//! use ecg_features::fiducial::{BeatTemplate, detect_beats};
//!
//! let signal = ecg_io::Simulation::person(1).heart_rate(60.0).record()?.into_signal();
//! assert_eq!(detect_beats(&signal)?.len(), 15);
//! assert!(BeatTemplate::from_signal(&signal)?.quality() > 0.9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod fiducial;
mod mains;
pub mod non_fiducial;
// For `ecg-models` alone, and free to change.
#[doc(hidden)]
pub mod papers;
mod refusal;
pub mod rhythm;
// For `ecg-models` alone, and free to change.
#[doc(hidden)]
pub mod sealed;
mod stretches;

/// The signal processing that this crate rests on, so that one dependency gives both.
pub use ecg_dsp as dsp;
pub use refusal::Refusal;
pub use sealed::BytesError;
pub use stretches::{band_passed, usable_ranges};

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
