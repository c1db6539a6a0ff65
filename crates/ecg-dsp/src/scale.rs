//! Amplitude scaling in place. A flat signal never turns into NaN.

use crate::{Sample, stats};

/// Maps the lowest sample to `low` and the highest to `high`. A flat signal becomes `low`.
///
/// ```
/// let mut x = [2.0, 4.0, 6.0];
/// ecg_dsp::scale::to_range(&mut x, -1.0, 1.0);
/// assert_eq!(x, [-1.0, 0.0, 1.0]);
/// ```
pub fn to_range<T: Sample>(samples: &mut [T], low: T, high: T) {
    let (min, max) = stats::range(samples);
    let gain = if max > min { (high - low) / (max - min) } else { T::zero() };
    samples.iter_mut().for_each(|x| *x = low + (*x - min) * gain);
}

/// Subtracts the mean.
pub fn centre<T: Sample>(samples: &mut [T]) {
    let mean = stats::mean(samples);
    samples.iter_mut().for_each(|x| *x -= mean);
}

/// Gives the samples a mean of zero and a standard deviation of one. A flat signal becomes zero.
pub fn standardise<T: Sample>(samples: &mut [T]) {
    centre(samples);
    to_length(samples, T::of(samples.len() as f64).sqrt());
}

/// Gives the samples a Euclidean length of one. Zeros stay zeros.
pub fn to_unit_length<T: Sample>(samples: &mut [T]) {
    to_length(samples, T::one());
}

fn to_length<T: Sample>(samples: &mut [T], length: T) {
    let gain = length / stats::dot(samples, samples).sqrt();
    if gain.is_finite() {
        samples.iter_mut().for_each(|x| *x *= gain);
    }
}
