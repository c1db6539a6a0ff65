//! Keeping people safely: a [`Gallery`] is a [matcher](ecg_recognition::Matcher) whose people are in one SQLite file.
//!
//! ```
//! use ecg_gallery::Gallery;
//! use ecg_io::Simulation;
//!
//! let record = |person, day| Simulation::person(person).day(day).record().map(|r| r.into_signal());
//! let gallery = Gallery::in_memory()?;
//! gallery.enroll("a-17", &record(17, 0)?)?;
//! assert_eq!(gallery.identify(&record(17, 30)?)?.best_match(), Some("a-17"));
//! assert!(!gallery.verify("a-17", &record(18, 30)?)?.is_match());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those before it: error, encryption, store, file, gallery, export.
mod encryption;
mod error;
mod export;
mod file;
mod gallery;
mod store;

pub use ecg_recognition::{
    Audit, Candidate, Caveat, Checked, Correction, CorrectionKind, Decision as Identification, Duplicate,
    EnrollOptions, Enrolment, EnrolmentWarning, Finding, FindingKind, GalleryError, Misfiled, Query,
    StoredRecording, ToTemplate, Watch, WatchEvent,
};
pub use encryption::Key;
pub use gallery::{Gallery, GalleryOptions, LeadWatch, Verification};
pub use store::Person;

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
