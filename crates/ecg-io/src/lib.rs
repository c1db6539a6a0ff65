//! ECG recordings from anywhere: files, public data sets and a simulator.
//!
//! [`read`] gives a file's first ECG lead. [`ReadOptions`] chooses the lead, the rate or a part, and also
//! returns what the file says of itself and any warnings. WFDB, EDF, NumPy and text are always read. The feature
//! `formats` adds archives, workbooks, MATLAB, JSON, XML, DICOM, WAV, ISHNE and ATC.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("watch.csv");
//! std::fs::write(&path, "time (s);ECG\n0,000;0,12\n0,004;0,15\n0,008;0,11\n")?;
//! let signal = ecg_io::read(&path)?;
//! assert_eq!((signal.rate(), signal.samples()), (250.0, &[0.12, 0.15, 0.11][..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The shared helpers have a few items that only the further formats use.
#![cfg_attr(not(feature = "formats"), allow(dead_code))]

mod binary;
mod column;
mod dataset;
mod date;
pub mod edf;
mod encoding;
mod error;
#[cfg(feature = "fetch")]
mod fetch;
#[cfg(feature = "formats")]
mod formats;
mod keys;
mod lead;
mod lead_stream;
mod leads;
mod manifest;
mod npy;
mod number;
mod options;
mod paths;
mod reading;
mod recording;
mod selection;
mod sheet;
mod signature;
mod simulator;
mod sink;
mod source;
mod table;
mod text;
mod timing;
mod unit;
mod unsigned;
pub mod wfdb;

pub use dataset::{Dataset, DatasetKind, Entry};
pub use date::Date;
pub use error::{ReadError, ReadErrorKind};
#[cfg(feature = "fetch")]
pub use fetch::{Fetch, FetchError, FetchProgress};
pub use lead::Lead;
pub use leads::LeadRecording;
pub use manifest::{BadRow, DateOrder, Manifest, ManifestOptions, ManifestRow};
pub use number::DecimalMark;
pub use options::ReadOptions;
pub use reading::read;
pub use recording::{Format, Recording, Warning};
pub use simulator::{SimulatedRecording, Simulation};
// For the tables of `ecg-biometrics` alone, and free to change.
#[doc(hidden)]
pub use sheet::read_sheet;
#[doc(hidden)]
pub use text::{ScoreRow, read_scores};

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
