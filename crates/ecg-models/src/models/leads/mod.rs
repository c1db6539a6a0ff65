//! The `leads` model: what a gallery uses for several leads, for one named lead other than I, and with the height.
//!
//! It has two small networks. One sees any two or more of the eight independent leads together, with their signs and
//! their sizes beside each other. The other sees a single lead, whichever it is. A recording's embedding joins their
//! outputs with those of the [`embedding`](crate::embedding) model.
//!
//! Every [`Recognizer`] has the shipped networks, which were trained on PTB-XL, so there is nothing to choose: enrol
//! and probe with [`Leads`](ecg_dsp::Leads). Running them needs no libtorch; training does.
//!
//! ```no_run
//! use ecg_models::{Labelled, Recognizer, Training, leads};
//!
//! # let recordings: Vec<Labelled> = Vec::new();
//! leads::train(&recordings, &Training::new().seed(1), "ours.safetensors")?;
//! let model = Recognizer::load("ours.safetensors")?;
//! # Ok::<(), ecg_models::ModelError>(())
//! ```
//!
//! [`Recognizer`]: crate::Recognizer

#[cfg(feature = "torch")]
mod changes;
#[cfg(feature = "torch")]
mod hearts;
#[cfg(feature = "torch")]
mod train;

use crate::base::{Labelled, ModelError, Training};
use std::path::Path;

/// Trains the networks and writes them to `file`, which [`Recognizer::load`](crate::Recognizer::load) reads.
///
/// It needs at least 20 people with two or more [recordings of all eight leads](Labelled::with_leads), best from
/// different days. Anyone else with leads I and II adds variety. It takes hundreds of people to be worth it; for a few
/// dozen, use [`Recognizer::adapt`](crate::Recognizer::adapt).
///
/// # Errors
///
/// Without the feature `torch`, with too few people, if training fails or is cancelled, or if the file cannot be
/// written.
#[cfg_attr(not(feature = "torch"), allow(unused_variables))]
pub fn train(recordings: &[Labelled], training: &Training, file: impl AsRef<Path>) -> Result<(), ModelError> {
    #[cfg(feature = "torch")]
    return train::train(recordings, training)?.save(file.as_ref());
    #[cfg(not(feature = "torch"))]
    Err(ModelError::NeedsTorch("training the leads model"))
}
