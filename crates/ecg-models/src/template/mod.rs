//! The `template` model: the beat template, warped to one heart rate and whitened.
//!
//! Whitening shrinks the directions in which one person's recordings differ from each other, so what
//! remains is what differs between people.

mod warp;

pub(crate) use warp::Warp;

use crate::recognizer::{Encoder, Recipe, templates_by_person};
use crate::{Labelled, ModelError, Recognizer};

pub(crate) const NAME: &str = "template";

/// Fits the model on recordings of at least 20 people with two or more recordings each. Recordings from
/// different days teach it most. [`Recognizer::template`] is this, fitted on `lead1`.
pub fn fit(recordings: &[Labelled]) -> Result<Recognizer, ModelError> {
    Recipe::new(NAME, Encoder { warp: Warp::STANDARD, learnt: None }).fit(&templates_by_person(recordings)?)
}
