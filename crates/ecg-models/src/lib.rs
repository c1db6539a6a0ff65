//! From features to scores. In every model a higher score means more alike.
//!
//! A [`Recognizer`] compares people it never saw, and is what a gallery uses. Every model is a [`Method`]:
//! given recordings of known people, it yields a [`Classifier`] that scores a new recording against each.
//!
//! ```
//! use ecg_features::fiducial::BeatTemplate;
//! use ecg_io::Simulation;
//! use ecg_models::Recognizer;
//!
//! let model = Recognizer::default();
//! let embed = |person, day| -> Result<_, Box<dyn std::error::Error>> {
//!     let signal = Simulation::person(person).day(day).record()?.into_signal();
//!     Ok(model.embed(&BeatTemplate::from_signal(&signal)?))
//! };
//! let enrolled = embed(1, 0)?;
//! assert!(enrolled.score(&embed(1, 30)?) > enrolled.score(&embed(2, 30)?));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each layer uses only those before it: base, nn, encoders, recognition, models, zoo.
mod base;
mod device_check;
mod encoders;
mod models;
mod nn;
pub mod pipeline;
mod recognition;
mod zoo;

pub use base::{
    Classifier, Device, Devices, Labelled, Method, Model, ModelError, Progress, Trainable, Training,
};
pub use device_check::{NetworkCheck, check_device};
pub use encoders::Encode;
pub use models::{embedding, ga_bpnn, gmm_hmm, leads, mcnn, omsignal, template, wavelet_pair};
pub use recognition::{Caveat, Decision, Embedding, Population, Recognizer, Roster, Threshold};
pub use zoo::zoo;
pub use zoo::zoo_as_published;

/// For the sibling crates alone, and free to change.
#[doc(hidden)]
pub mod internal {
    pub use crate::recognition::{Fit, Peers, Ranked, Ranking, RuleBook, Shelves, Stocker, View, Workspace};
}

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
