//! Samples in, samples out: the signal processing under `ecg-biometrics`.
//!
//! Everything is generic over `f32` and `f64`, takes its parameters in seconds and hertz, and picks its
//! instruction set at run time. A [`Filter`], [`SavitzkyGolay`], [`Resampler`], [`PeakFinder`], [`Welch`], [`Dwt`],
//! [`Autocorrelation`] or [`Dct`] is a plan: make it once and run it often, from any thread. Each takes slices, and its
//! methods that end in `_array` take [`ndarray`] views. [`batch::map_along`] runs one along an axis of an array, and each
//! says what it does at the signal's ends and at its [`gaps`].
//!
//! ```
//! use ecg_dsp::{Band, Filter, Signal};
//!
//! let samples: Vec<f64> = (0..3600).map(|i| 5.0 + (i as f64 * 0.2).sin()).collect();
//! let signal = Signal::new(samples, 360.0)?.resample(250.0)?;
//! let filter = Filter::butterworth(2, Band::Pass(0.8, 40.0), signal.rate())?;
//! let clean = filter.zero_phase(signal.samples());
//! assert!(ecg_dsp::stats::mean(&clean).abs() < 0.05);
//! # Ok::<(), ecg_dsp::DspError>(())
//! ```

mod aligned;
mod arrays;
mod autocorrelation;
pub mod batch;
mod boundary;
mod dct;
mod error;
mod filter;
pub mod gaps;
pub mod interpolate;
pub mod lead_name;
mod leads;
mod median;
mod peaks;
mod precompiled;
mod prefetch;
mod resample;
mod sample;
mod savitzky_golay;
pub mod scale;
mod signal;
mod simd;
pub mod stats;
mod transpose;
mod wavelet;
mod weighted_sums;
mod welch;
mod window;

pub use arrays::running_median_array;
pub use autocorrelation::{Autocorrelation, AutocorrelationScratch};
pub use boundary::Boundary;
pub use dct::Dct;
pub use error::DspError;
pub use filter::{Band, Design, Filter, RunningFilter};
pub use leads::Leads;
pub use median::running_median;
pub use ndarray;
pub use peaks::PeakFinder;
#[doc(hidden)]
pub use precompiled::of_type;
#[doc(hidden)]
pub use prefetch::prefetch;
pub use resample::{Resampler, RunningResampler};
pub use sample::{RawSample, Sample};
pub use savitzky_golay::SavitzkyGolay;
pub use signal::Signal;
pub use wavelet::{Decomposition, Dwt, Shrinkage, Wavelet};
pub use welch::{Spectrum, Welch};
pub use window::Window;

/// Keeps the README's example compiling.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
