//! Polyphase resampling.

use crate::error::{check_range, check_rate};
use crate::simd::{Vector, level};
use crate::{Boundary, DspError, Sample};
use fearless_simd::{dispatch, prelude::*};
use std::f64::consts::PI;

/// The largest term of the ratio; the filter has twenty times as many taps.
const MAX_TERM: f64 = 8192.0;
/// Outputs of one phase that are computed together, sharing each load of its taps.
const GROUP: usize = 8;

/// Changes the sampling rate through a Kaiser-windowed sinc filter, as SciPy's `resample_poly` does.
///
/// The ratio of the rates is taken as a fraction with terms up to 8192. That is exact for the usual rates;
/// for others [`Resampler::output_rate`] gives the rate reached, which is within 0.013% of the one asked for.
///
/// ```
/// let resampler = ecg_dsp::Resampler::new(360.0, 250.0)?;
/// assert_eq!(resampler.apply(&[0.0f32; 720]).len(), 500);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Resampler<T = f64> {
    up: usize,
    down: usize,
    output_rate: f64,
    boundary: Boundary,
    /// `width` taps for each of the `up` outputs of a period.
    taps: Vec<T>,
    width: usize,
    /// Where each output's taps begin, counted from `lead` samples before the period's first input.
    offsets: Vec<usize>,
    lead: usize,
}

impl<T: Sample> Resampler<T> {
    /// Plans a change from rate `from` to rate `to`, in hertz. Past its ends the signal counts as zero.
    pub fn new(from: f64, to: f64) -> Result<Self, DspError> {
        check_rate(from)?;
        check_rate(to)?;
        let allowed = "between 1/8192 and 8192, or resample in two steps";
        check_range("the ratio of the rates", to / from, 1.0 / MAX_TERM..=MAX_TERM, allowed)?;
        let (up, down) = fraction(to / from);
        let filter = if up == down { vec![1.0] } else { low_pass(up.max(down)) };
        let half = filter.len() / 2;
        let lanes = dispatch!(level(), simd => lanes_of::<_, T>(simd));
        let width = filter.len().div_ceil(up).next_multiple_of(lanes);
        let lead = half / up;
        let offsets: Vec<usize> = (0..up).map(|phase| (phase * down + up - 1 - half % up) / up).collect();
        let mut taps = Vec::with_capacity(up * width);
        for (phase, offset) in offsets.iter().enumerate() {
            let first = phase * down + half + lead * up - offset * up;
            taps.extend(
                (0..width).map(|k| T::of(first.checked_sub(k * up).map_or(0.0, |i| filter[i] * up as f64))),
            );
        }
        let reached = from * up as f64 / down as f64;
        let output_rate = if (reached / to - 1.0).abs() < 1e-12 { to } else { reached };
        Ok(Self { up, down, output_rate, boundary: Boundary::Zero, taps, width, offsets, lead })
    }

    /// Sets how the signal continues past its ends.
    #[must_use]
    pub fn with_boundary(mut self, boundary: Boundary) -> Self {
        self.boundary = boundary;
        self
    }

    /// The rate of the output in hertz.
    pub fn output_rate(&self) -> f64 {
        self.output_rate
    }

    /// Resamples; the first output lies at the time of the first input.
    pub fn apply(&self, samples: &[T]) -> Vec<T> {
        let mut output = Vec::new();
        self.apply_into(samples, &mut output);
        output
    }

    /// [`Resampler::apply`] into the caller's buffer, whose contents it replaces.
    pub fn apply_into(&self, samples: &[T], output: &mut Vec<T>) {
        let len = (samples.len() as u64 * self.up as u64).div_ceil(self.down as u64) as usize;
        output.resize(len.next_multiple_of(GROUP * self.up), T::zero());
        (T::kernels().resample)(self, samples, output);
        output.truncate(len);
    }

    pub(crate) fn dispatch(&self, samples: &[T], output: &mut [T]) {
        dispatch!(level(), simd => self.run(simd, samples, output));
    }

    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, samples: &[T], output: &mut [T]) {
        let Self { up, down, width, .. } = *self;
        let lanes = Vector::<T, S>::LEN;
        let span = (GROUP - 1) * down + self.offsets[up - 1] + width;
        let mut spare = Vec::new();
        for (group, output) in output.chunks_exact_mut(GROUP * up).enumerate() {
            let start = (group * GROUP * down) as isize - self.lead as isize;
            let x = self.boundary.window(samples, start, span, &mut spare);
            for (phase, (taps, &offset)) in self.taps.chunks_exact(width).zip(&self.offsets).enumerate() {
                let inputs: [&[T]; GROUP] =
                    std::array::from_fn(|period| &x[offset + period * down..][..width]);
                let mut sums = [Vector::<T, S>::splat(simd, T::zero()); GROUP];
                let mut k = 0;
                while k < width.saturating_sub(lanes - 1) {
                    let tap = Vector::<T, S>::from_slice(simd, &taps[k..k + lanes]);
                    for (sum, input) in sums.iter_mut().zip(inputs) {
                        *sum = tap.mul_add(Vector::<T, S>::from_slice(simd, &input[k..k + lanes]), *sum);
                    }
                    k += lanes;
                }
                for (period, sum) in sums.into_iter().enumerate() {
                    output[period * up + phase] = sum.reduce_sum();
                }
            }
        }
    }
}

#[inline(always)]
fn lanes_of<S: Simd, T: Sample>(_: S) -> usize {
    Vector::<T, S>::LEN
}

/// The last convergent of `ratio`'s continued fraction whose terms are small enough.
fn fraction(ratio: f64) -> (usize, usize) {
    let (mut previous, mut current, mut rest) = ((0.0, 1.0), (1.0, 0.0), ratio);
    loop {
        let whole = (rest + 1e-9).floor();
        let next = (whole * current.0 + previous.0, whole * current.1 + previous.1);
        if next.0.max(next.1) > MAX_TERM {
            return (current.0 as usize, current.1 as usize);
        }
        (previous, current, rest) = (current, next, 1.0 / (rest - whole).max(1e-12));
    }
}

/// A low-pass of unit gain with its corner at `1 / factor` of the Nyquist frequency.
fn low_pass(factor: usize) -> Vec<f64> {
    let half = 10 * factor;
    let side = (1..=half).map(|i| {
        let (angle, position) = (PI * i as f64 / factor as f64, i as f64 / half as f64);
        angle.sin() / angle * bessel_i0(5.0 * (1.0 - position * position).sqrt())
    });
    let side: Vec<f64> = side.collect();
    let centre = bessel_i0(5.0);
    let sum = centre + 2.0 * side.iter().sum::<f64>();
    side.iter().rev().chain([&centre]).chain(&side).map(|tap| tap / sum).collect()
}

/// Twenty terms of the series are exact in `f64` up to `x` = 5.
fn bessel_i0(x: f64) -> f64 {
    (1..=20).rev().fold(1.0, |sum, k| 1.0 + sum * (x * x / f64::from(4 * k * k)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};

    #[test]
    fn every_instruction_set_agrees_with_direct_convolution() {
        for (up, down) in [(25, 36), (1, 4), (3, 1), (36, 25), (7, 3)] {
            for len in [0, 1, 5, 333, 1000] {
                let (x, filter) = (noise::<f64>(len), low_pass(up.max(down)));
                let tap = |m: usize, i: usize| filter.get((m * down + filter.len() / 2).checked_sub(i * up)?);
                let expected: Vec<f64> = (0..(len * up).div_ceil(down))
                    .map(|m| (0..len).filter_map(|i| Some(tap(m, i)? * x[i] * up as f64)).sum())
                    .collect();
                on_every_level(|| {
                    let (from, to) = (down as f64, up as f64);
                    assert_close(&Resampler::new(from, to).unwrap().apply(&x), &expected, 1e-13);
                    assert_close(
                        &Resampler::<f32>::new(from, to).unwrap().apply(&noise(len)),
                        &expected,
                        1e-5,
                    );
                });
            }
        }
    }
}
