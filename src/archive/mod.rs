//! Checking an archive for recordings that are filed under the wrong patient.
//!
//! [`enroll_manifest`] fills a gallery from a list of files, the gallery's [audit](ecg_recognition::Matcher::audit) finds
//! what to look at, and [`review_page`] and [`findings_csv`] hand that over.
//!
//! ```
//! use ecg_biometrics::archive::{RowOutcome, enroll_manifest, review_page};
//! use ecg_biometrics::io::Manifest;
//! use ecg_biometrics::prelude::*;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("records.csv");
//! # std::fs::write(&path, "file,person\nmissing.hea,17\n")?;
//! let (gallery, manifest) = (Gallery::in_memory()?, Manifest::read(&path)?);
//! let read = |path: &std::path::Path| ReadOptions::new().all_leads().read_leads(path).map(|own| own.into_leads());
//! enroll_manifest(&gallery, &manifest, read, |row, outcome| {
//!     if let RowOutcome::Failed(problem) = outcome {
//!         eprintln!("line {}: {problem}", row.line());
//!     }
//! })?;
//! assert!(review_page(&gallery.audit()?, "Cardiology").contains("health data"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod beats;
mod enrol;
mod page;
mod table;
mod words;

pub use enrol::{RowOutcome, enroll_manifest};
pub use page::review_page;
pub use table::findings_csv;
pub use words::{findings_text, summary_of};
