//! The `template` model: the beat template, warped to one heart rate and whitened.
//!
//! Whitening shrinks the directions in which one person's recordings differ from each other, so what
//! remains is what differs between people.

use crate::base::{Labelled, ModelError};
use ecg_recognition::Recognizer;
use ecg_recognition::internal::{Architecture, templates_by_person};
use ecg_recognition::internal::{Encoder, Warp};

/// Fits the model on recordings of at least 20 people with two or more recordings each. Recordings from
/// different days teach it most. [`Recognizer::template`] is this, fitted on `lead1`.
///
/// # Errors
///
/// If too few people have two usable recordings, or the fit fails numerically.
pub fn fit(recordings: &[Labelled]) -> Result<Recognizer, ModelError> {
    Architecture::new(Architecture::TEMPLATE, Encoder::Beat { warp: Warp::STANDARD, learnt: None })
        .fit(&templates_by_person(recordings)?)
}
