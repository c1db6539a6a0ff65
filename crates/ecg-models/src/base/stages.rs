//! The two halves of a trained model, apart: features from a signal, and a classifier of features.

use super::{FeatureMatrix, ModelError, Training};
use ecg_dsp::Signal;
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// Turns a recording into features. Each paper's settings do, with that paper's features.
pub trait Extract: Send + Sync {
    /// A row for each window, beat or cycle of the recording, in order of time. Every row of every recording has
    /// one length. A recording that cannot be used gives [`ModelError::Refused`].
    ///
    /// # Errors
    ///
    /// If the recording is refused, or a setting is out of range.
    fn extract(&self, signal: &Signal) -> Result<Array2<f32>, ModelError>;

    /// How many traces of one length lie end to end in a row.
    fn channels(&self) -> usize {
        1
    }
}

/// Trains a classifier on any features. Each paper's settings do, with that paper's classifier.
pub trait Learn: Sync {
    /// Learns to tell the classes of `examples` apart.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, there are too few classes, or training fails or is cancelled.
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError>;
}

/// What [`Learn`] gives: it scores rows of features against each class. Higher is more alike.
pub trait Scorer: Send + Sync {
    /// A row of scores for each of the `rows`, with a column for each class.
    ///
    /// # Errors
    ///
    /// If there are no rows, their length is not that of the rows learnt from, or a feature is not finite.
    fn score_rows(&self, rows: ArrayView2<f32>) -> Result<Array2<f64>, ModelError>;

    /// One score a class, for all the rows of one recording. By default it is their mean score.
    ///
    /// # Errors
    ///
    /// As [`score_rows`](Self::score_rows).
    fn score_recording(&self, rows: ArrayView2<f32>) -> Result<Array1<f64>, ModelError> {
        let scores = self.score_rows(rows)?;
        super::error::check_count("rows of features", scores.nrows(), 1)?;
        Ok(scores.sum_axis(Axis(0)) / scores.nrows() as f64)
    }
}
