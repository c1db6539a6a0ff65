//! Values between samples. Positions count samples from zero; past either end the end's value holds,
//! and no samples give NaN.

use crate::Sample;

/// The sample at or before `position`, and how far past it `position` lies.
#[inline]
fn locate<T: Sample>(samples: &[T], position: f64) -> Option<(usize, T)> {
    let position = position.clamp(0.0, samples.len().checked_sub(1)? as f64);
    let index = position as usize;
    Some((index, T::of(position - index as f64)))
}

/// The value on the straight line between the two nearest samples.
#[inline]
pub fn linear<T: Sample>(samples: &[T], position: f64) -> T {
    let Some((i, t)) = locate(samples, position) else { return T::nan() };
    samples[i] + (samples[(i + 1).min(samples.len() - 1)] - samples[i]) * t
}

/// The value on the Catmull-Rom spline through the four nearest samples.
#[inline]
pub fn cubic<T: Sample>(samples: &[T], position: f64) -> T {
    let Some((i, t)) = locate(samples, position) else { return T::nan() };
    let [a, b, c, d] = [i.saturating_sub(1), i, i + 1, i + 2].map(|i| samples[i.min(samples.len() - 1)]);
    let cubic_term = T::of(3.0) * (b - c) + d - a;
    let square_term = T::of(2.0) * a - T::of(5.0) * b + T::of(4.0) * c - d;
    b + T::of(0.5) * t * (c - a + t * (square_term + t * cubic_term))
}

/// The same curve as `len` linearly interpolated samples, from the first sample to the last.
///
/// ```
/// assert_eq!(ecg_dsp::interpolate::stretch(&[0.0, 4.0], 5), [0.0, 1.0, 2.0, 3.0, 4.0]);
/// ```
pub fn stretch<T: Sample>(samples: &[T], len: usize) -> Vec<T> {
    let step = samples.len().saturating_sub(1) as f64 / (len.max(2) - 1) as f64;
    (0..len).map(|i| linear(samples, i as f64 * step)).collect()
}
