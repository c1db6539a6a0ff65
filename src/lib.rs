//! Recognises people by their ECG.
//!
//! Enrol someone from about fifteen seconds of one lead, with no training, and recognise them on another day:
//!
//! ```
//! use ecg_biometrics::prelude::*;
//!
//! let record = |day| Simulation::person(17).day(day).record().map(|r| r.into_signal());
//! let gallery = Gallery::in_memory()?;
//! gallery.enroll("a-17", &record(0)?)?;
//! assert_eq!(gallery.identify(&record(30)?)?.best_match(), Some("a-17"));
//! # Ok::<(), ecg_biometrics::Error>(())
//! ```
//!
//! Real recordings come from [`read`] or [`Signal::new`]. [`Experiment`] measures a model on a data set. Each
//! module here is also a crate of its own.
//!
//! This is not a medical device. It cannot tell a living heart from a recording that it never saw, and should not be
//! the only factor of an authentication.

pub use ecg_dsp as dsp;
pub use ecg_eval as eval;
pub use ecg_features as features;
pub use ecg_gallery as gallery;
pub use ecg_io as io;
pub use ecg_models as models;
pub use ecg_recognition as recognition;

pub mod archive;
mod error;
mod experiment;
mod plot;
pub mod reproduce;
mod score_file;
mod split_table;

pub use ecg_dsp::{Leads, Signal, ndarray};
pub use ecg_gallery::Gallery;
pub use ecg_io::read;
pub use error::Error;
pub use experiment::{Experiment, SizeSweep, load_labelled, standard_protocols};
pub use plot::{plot, plot_leads};
pub use score_file::{ScoreTable, load_scores};
pub use split_table::{SplitRow, SplitTable};

/// The names that most programs need.
pub mod prelude {
    pub use crate::{Experiment, Gallery, Leads, Signal};
    pub use ecg_eval::Protocol;
    pub use ecg_features::fiducial::{BeatTemplate, detect_beats};
    pub use ecg_gallery::{LeadWatch, Watch, WatchEvent};
    pub use ecg_io::{Dataset, DatasetKind, ReadOptions, Simulation};
    pub use ecg_models::{Classifier, Device, Labelled, Method, Model, Recognizer, Trainable, Training};
}

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Keeps the tutorial's programs compiling. `scripts/test-install` also runs them.
#[cfg(doctest)]
#[doc = include_str!("../docs/tutorial.md")]
struct Tutorial;
