//! Samples in, decision out: enrol people by their ECG, and recognise them on another day.
//!
//! ```
//! use ecg_recognition::{Matcher, Query, Recognizer};
//!
//! # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
//! let people = Matcher::new(&Recognizer::default());
//! people.enroll("ana", &record(17, 0)?)?;
//! assert_eq!(people.identify(&record(17, 30)?)?.best_match(), Some("ana"));
//! let strictly = Query::verify("ana").false_match_rate(0.001);
//! assert!(!people.decide(&record(18, 30)?, &strictly)?.is_match());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Matcher`] makes every decision. It keeps its people in memory or in a [`Storage`] of your own, and a [`Watch`]
//! asks it about a live signal. The crate needs no C compiler, and builds for WebAssembly.
//!
//! | feature | adds |
//! |---|---|
//! | `leads` | comparing several leads and the beat's height, with 7 MB of weights |
//! | `fitting` | adapting a model to a device, and model files on disk |

#![cfg_attr(
    not(feature = "fitting"),
    allow(dead_code, unused_imports, reason = "only fitting writes a model")
)]

// Each module uses only those before it: base, encoders, model, index, scoring, people, matcher, watch, fitting.
#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only through `internal`")]
mod base;
#[allow(missing_docs, clippy::missing_errors_doc, reason = "public only through `internal`")]
mod encoders;
#[cfg(feature = "fitting")]
mod fitting;
mod index;
mod matcher;
mod model;
mod people;
mod scoring;
mod watch;

pub use base::ModelError;
pub use ecg_dsp::{Leads, Signal};
pub use ecg_features::Refusal;
pub use ecg_features::fiducial::{BeatTemplate, Capture, CaptureStatus, Purpose};
pub use encoders::Encode;
#[cfg(feature = "fitting")]
pub use fitting::{Labelled, Population};
pub use matcher::{
    Audit, Candidate, Checked, Decision, Duplicate, EnrollOptions, Enrolment, Finding, FindingKind, Matcher,
    Misfiled, Query, Visit,
};
pub use model::{Embedding, Recognizer, Threshold};
pub use people::storage::{self, Storage};
pub use people::{
    CachedTemplate, Correction, CorrectionKind, Dated, EnrolmentWarning, GalleryError, Member, Origin,
    StoredRecording, ToTemplate,
};
pub use scoring::Caveat;
pub use watch::{Watch, WatchEvent};

/// What `ecg-models` trains, writes and measures models with. It is free to change.
#[cfg(feature = "fitting")]
#[doc(hidden)]
pub mod internal {
    pub use crate::base::error::{check_count, check_intact, check_range, closed_set, no_cuda, out_of_range};
    pub use crate::base::{file::ModelFile, matrix};
    pub use crate::encoders::{Encoder, Layer, Learnt, NativeNetwork, Network, Warp, Weights};
    pub use crate::encoders::{input, lead_input, lead_networks};
    pub use crate::fitting::{adapt::templates_by_person, labelled::ByPerson, linalg, population::RuleBook};
    pub use crate::index::Index;
    pub use crate::model::{Architecture, View};
    pub use crate::people::template_behind;
}

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
