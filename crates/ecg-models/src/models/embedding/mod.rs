//! The `embedding` model: four small CNNs on the beat template, joined with the whitened beat itself.
//!
//! Each network learns to give two recordings of one heart the same direction. Most of the hearts that it sees
//! are made up from parts of the training people's, so it cannot get by with memorising them.
//! [`Recognizer::embedding`] is this model, trained on `lead1`. Running it needs no libtorch; training does.
//!
//! ```no_run
//! use ecg_models::{Labelled, Training, embedding::Embedder};
//!
//! # let recordings: Vec<Labelled> = Vec::new();
//! Embedder::new().train(&recordings, &Training::new().seed(1))?.save("ours.safetensors")?;
//! # Ok::<(), ecg_models::ModelError>(())
//! ```

#[cfg(feature = "torch")]
mod noise;
#[cfg(feature = "torch")]
mod train;
#[cfg(feature = "torch")]
mod views;

use crate::base::{Labelled, ModelError, Training};
use ecg_dsp::Signal;
use ecg_recognition::Recognizer;

/// How the model is trained.
#[derive(Debug, Clone, PartialEq)]
pub struct Embedder {
    noise: Vec<Signal>,
    invented_hearts: bool,
    day_changes: bool,
}

impl Default for Embedder {
    fn default() -> Self {
        Self { noise: Vec::new(), invented_hearts: true, day_changes: true }
    }
}

impl Embedder {
    /// The settings of the shipped model, but for its [`noise`](Self::noise).
    pub fn new() -> Self {
        Self::default()
    }

    /// Recordings of noise without a heartbeat. Each training recording is also used with some of it added.
    #[must_use]
    pub fn noise(self, noise: Vec<Signal>) -> Self {
        Self { noise, ..self }
    }

    /// Whether three in four training hearts are made up from parts of the real ones.
    #[must_use]
    pub fn invented_hearts(self, invented_hearts: bool) -> Self {
        Self { invented_hearts, ..self }
    }

    /// Whether training beats are changed as another day, other electrodes and another device would.
    #[must_use]
    pub fn day_changes(self, day_changes: bool) -> Self {
        Self { day_changes, ..self }
    }

    /// Trains on at least 20 people with two or more recordings each, in order of time. It takes hundreds of
    /// people to be worth it; for a few dozen, use [`Recognizer::adapt`].
    ///
    /// # Errors
    ///
    /// Without the feature `torch`, with too few people, or if training fails or is cancelled.
    #[cfg_attr(not(feature = "torch"), allow(unused_variables))]
    pub fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Recognizer, ModelError> {
        #[cfg(feature = "torch")]
        return train::train(self, recordings, training);
        #[cfg(not(feature = "torch"))]
        Err(ModelError::NeedsTorch("training the embedding model"))
    }
}
