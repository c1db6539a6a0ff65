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

mod device;
pub mod embedding;
mod error;
mod file;
pub mod ga_bpnn;
pub mod gmm_hmm;
mod linalg;
pub mod mcnn;
mod model;
mod nn;
pub mod omsignal;
mod perceptron;
mod recognizer;
pub mod template;
mod training;
mod traits;
pub mod wavelet_pair;

pub use device::{Device, Devices};
pub use error::ModelError;
pub use model::{Model, Trainable, zoo};
pub use recognizer::{Embedding, Recognizer, Threshold};
// For `ecg-gallery` alone, and free to change.
#[doc(hidden)]
pub use recognizer::{Roster, SearchScratch};
pub use training::{Progress, Training};
pub use traits::{Classifier, Labelled, Method};

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
