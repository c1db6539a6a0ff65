//! The five published models, and training for them and for the shipped ones. A higher score means more alike.
//!
//! Every model is a [`Method`]: given recordings of known people, it yields a [`Classifier`] that scores a new
//! recording against each. So is a [`Recognizer`] of `ecg-recognition`, which compares people it never saw.
//!
//! ```
//! use ecg_models::{Labelled, Method, Recognizer, Training};
//!
//! # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
//! let known = [Labelled::new("ana", record(1, 0)?), Labelled::new("bo", record(2, 0)?)];
//! let scores = Recognizer::default().fit(&known, &Training::new())?.scores(&record(2, 30)?)?;
//! assert!(scores[1] > scores[0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each layer uses only those before it: base, nn, models, zoo.
mod base;
mod device_check;
mod enrolled;
mod models;
mod nn;
pub mod pipeline;
mod roster;
mod zoo;

pub use base::{
    Classifier, Device, Devices, Labelled, Method, Model, ModelError, Progress, Trainable, Training,
};
pub use device_check::{NetworkCheck, check_device};
pub use ecg_recognition::{Caveat, Embedding, Encode, Population, Recognizer, Threshold};
pub use models::{embedding, ga_bpnn, gmm_hmm, leads, mcnn, omsignal, template, wavelet_pair};
pub use roster::{Decision, Roster};
pub use zoo::{zoo, zoo_as_published, zoo_model};

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
