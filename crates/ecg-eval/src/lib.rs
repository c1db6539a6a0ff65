//! From scores to figures, for any biometric.
//!
//! One convention holds throughout:
//!
//! - A higher score means more alike, and a score at or above the threshold is accepted.
//! - A score of NaN stands for a refused attempt. It counts as a miss for a genuine attempt, and earns
//!   nothing for an impostor's.
//! - A tie for a rank counts against the probe.
//! - Rates are fractions. A rate of no attempts is NaN.
//!
//! ```
//! use ecg_eval::ScoreMatrix;
//!
//! let mut matrix = ScoreMatrix::new(["a", "b"]);
//! matrix.push("a", vec![0.9, 0.2])?;
//! matrix.push_refused("b");
//! assert_eq!(matrix.rank(1), 0.5);
//! assert_eq!(matrix.scores()?.eer(), 0.5);
//! # Ok::<(), ecg_eval::EvalError>(())
//! ```

mod audit;
mod comparison;
mod error;
mod events;
mod galleries;
mod identification;
mod matrix;
mod protocol;
mod report;
mod scores;
mod summary;
mod text;

pub use audit::{Audit, Leak, Role};
pub use comparison::{Compared, Comparison, Difference};
pub use error::EvalError;
pub use events::EventScore;
pub use galleries::{GalleryFigures, Share};
pub use identification::Confusion;
pub use matrix::ScoreMatrix;
pub use protocol::{Item, Part, Protocol, Split};
pub use report::Report;
pub use scores::{OperatingPoint, Scores};
pub use summary::Estimate;
// For the pages and the command of `ecg-biometrics` alone, and free to change.
#[doc(hidden)]
pub use text::{csv_cell, escape, is_steering, spelled_out};

/// `count` of `total` as a fraction; NaN of none.
fn share(count: usize, total: usize) -> f64 {
    count as f64 / total as f64
}

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
