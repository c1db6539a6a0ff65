//! Who is enrolled: a [`Gallery`] in memory or in one SQLite file.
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

mod audit;
mod cipher;
mod database;
mod decide;
mod decider;
mod enrol;
mod enrolment;
mod error;
mod examiner;
mod export;
mod file;
mod gallery;
mod history;
mod index;
mod key;
mod options;
mod outcome;
mod parallel;
mod probe;
mod rekey;
mod schema;
mod search;
mod store;
mod watch;
mod wearing;

pub use audit::{Audit, Duplicate, Misfiled};
pub use decider::WatchEvent;
pub use ecg_models::Caveat;
pub use enrolment::{EnrollOptions, Enrolment, EnrolmentWarning, StoredRecording};
pub use error::GalleryError;
pub use gallery::Gallery;
pub use key::Key;
pub use options::GalleryOptions;
pub use outcome::{Candidate, Identification, Person, Verification};
pub use probe::ToTemplate;
pub use watch::{LeadWatch, Watch};

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
