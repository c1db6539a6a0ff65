//! The compiled part of the Python package. It converts types and errors, and the Rust crates do the work.
//!
//! A doc comment on an exported item is its Python docstring. Its types are in `python/ecg_biometrics/_native.pyi`.

#![allow(clippy::too_many_arguments, reason = "Python passes options by keyword")]

mod arrays;
mod beats;
mod capture;
mod dsp;
mod errors;
mod gallery;
mod metrics;
mod models;
mod recording;
mod split;
mod threads;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        beats::{Template, delineate, detect_beats, embed},
        capture::Capture,
        dsp::{Filter, Wavelets, autocorrelation, bridge_gaps, dct, find_peaks},
        dsp::{resample, running_median, savitzky_golay, welch},
        gallery::{Decision, Gallery, Visit},
        metrics::{Comparison, ScoreMatrix, Scores},
        models::Model,
        recording::{read, simulate},
        split::Split,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::threads::remember_process();
        Ok(())
    }
}
