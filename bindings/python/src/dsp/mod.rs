//! `ecg_biometrics.dsp`.

mod along;
mod filter;
mod kernels;
mod names;
mod wavelets;

pub use filter::Filter;
pub use kernels::{
    autocorrelation, bridge_gaps, dct, find_peaks, resample, running_median, savitzky_golay, welch,
};
pub use wavelets::Wavelets;
