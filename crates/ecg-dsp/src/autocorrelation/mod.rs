//! The autocorrelation, through a complex transform of half the padded length.
//!
//! The two halves of the padded signal are the real and the imaginary parts. Evaluating that at the roots of `z^n = i`
//! gives half of the signal's spectrum, and the other half mirrors it. The inverse transform of its power holds the
//! first half of the lags in its real parts, and the second half in its imaginary parts.

mod butterflies;
mod lanes;

use crate::error::{check_length, check_range, check_transform_length};
use crate::{DspError, Sample};
use lanes::LaneTransform;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// A longer transform outgrows the cache, where RustFFT does better.
const MAX_IN_LANES: usize = 1 << 14;
/// The bytes of a cache line, at which the widest vectors are best loaded.
const ALIGNMENT: usize = 64;

/// The autocorrelation `r[k] = sum of x[i] * x[i + k]`, by FFT, for signals of one length.
///
/// The signal is zero past its ends. A [gap](crate::gaps) turns every lag into NaN, so [`bridge`](crate::gaps::bridge) it first.
///
/// ```
/// let r = ecg_dsp::Autocorrelation::<f64>::new(3, 2)?.apply(&[1.0, 2.0, 3.0])?;
/// assert_eq!([r[0].round(), r[1].round()], [14.0, 8.0]);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Clone)]
pub struct Autocorrelation<T = f64> {
    len: usize,
    lags: usize,
    transform: Transform<T>,
}

#[derive(Clone)]
enum Transform<T> {
    Short(LaneTransform<T>),
    Long(LongTransform<T>),
}

#[derive(Clone)]
struct LongTransform<T> {
    forward: Arc<dyn Fft<T>>,
    inverse: Arc<dyn Fft<T>>,
    /// For each value, the factor that moves an ordinary transform's roots to those of `z^n = i`.
    twists: Vec<Complex<T>>,
}

/// Working memory for [`Autocorrelation::apply_into`]; it grows to fit any plan.
#[derive(Debug, Clone, Default)]
pub struct AutocorrelationScratch<T = f64> {
    padded: Vec<T>,
    complex: Vec<Complex<T>>,
}

impl<T: Sample> LongTransform<T> {
    fn at_least(len: usize) -> Self {
        // These factors transform fastest.
        let padded = |odd: usize| odd * len.div_ceil(odd).next_power_of_two();
        let (mut planner, len) = (FftPlanner::new(), padded(1).min(padded(3)).min(padded(9)));
        let twist = |i: usize| (std::f64::consts::FRAC_PI_2 * i as f64 / len as f64).sin_cos();
        Self {
            forward: planner.plan_fft_forward(len),
            inverse: planner.plan_fft_inverse(len),
            twists: (0..len).map(twist).map(|(sin, cos)| Complex::new(T::of(cos), T::of(sin))).collect(),
        }
    }

    /// Replaces the values by the inverse transform of their power spectrum.
    fn correlate(&self, real: &mut [T], imaginary: &mut [T], memory: &mut Vec<Complex<T>>) {
        let spare = self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len());
        memory.resize(real.len() + spare, Complex::default());
        let (values, spare) = memory.split_at_mut(real.len());
        for ((value, twist), (&re, &im)) in
            values.iter_mut().zip(&self.twists).zip(real.iter().zip(&*imaginary))
        {
            *value = Complex::new(re, im) * twist;
        }
        self.forward.process_with_scratch(values, spare);
        let scale = T::of(1.0 / real.len() as f64);
        values.iter_mut().for_each(|value| *value = (value.norm_sqr() * scale).into());
        self.inverse.process_with_scratch(values, spare);
        for ((value, twist), (re, im)) in values.iter().zip(&self.twists).zip(real.iter_mut().zip(imaginary))
        {
            Complex { re: *re, im: *im } = value * twist.conj();
        }
    }
}

impl<T: Sample> Autocorrelation<T> {
    /// Plans lags `0..lags` for signals of `len` samples.
    ///
    /// # Errors
    ///
    /// If `len` is not from 1 to 2^28, or `lags` is not from 1 to `len`.
    pub fn new(len: usize, lags: usize) -> Result<Self, DspError> {
        check_transform_length(len)?;
        check_range("the number of lags", lags as f64, 1.0..=len as f64, "from 1 to the signal's length")?;
        Ok(crate::precompiled!(Autocorrelation::plan as fn(usize, usize) -> Autocorrelation<T>)(len, lags))
    }

    fn plan(len: usize, lags: usize) -> Self {
        // Padding keeps the circular correlation from wrapping round.
        let transform = match (len + lags - 1).div_ceil(2) {
            half @ ..=MAX_IN_LANES => Transform::Short(LaneTransform::at_least(half)),
            half => Transform::Long(LongTransform::at_least(half)),
        };
        Self { len, lags, transform }
    }

    /// The autocorrelation at each planned lag, not normalised.
    ///
    /// # Errors
    ///
    /// If `samples` is not of the planned length.
    pub fn apply(&self, samples: &[T]) -> Result<Vec<T>, DspError> {
        let mut output = vec![T::zero(); self.lags];
        self.apply_into(samples, &mut output, &mut AutocorrelationScratch::default())?;
        Ok(output)
    }

    /// [`Autocorrelation::apply`] without allocation; `output` holds one value a lag.
    ///
    /// # Errors
    ///
    /// If `samples` or `output` is not of the planned length.
    pub fn apply_into(
        &self,
        samples: &[T],
        output: &mut [T],
        scratch: &mut AutocorrelationScratch<T>,
    ) -> Result<(), DspError> {
        check_length(self.len, samples.len())?;
        check_length(self.lags, output.len())?;
        crate::precompiled!(
            Autocorrelation::run as fn(&Autocorrelation<T>, &[T], &mut [T], &mut AutocorrelationScratch<T>)
        )(self, samples, output, scratch);
        Ok(())
    }

    fn run(&self, samples: &[T], output: &mut [T], scratch: &mut AutocorrelationScratch<T>) {
        let half = match &self.transform {
            Transform::Short(transform) => transform.len(),
            Transform::Long(transform) => transform.twists.len(),
        };
        scratch.padded.resize(2 * half + ALIGNMENT, T::zero());
        let start = scratch.padded.as_ptr().align_offset(ALIGNMENT).min(ALIGNMENT);
        let padded = &mut scratch.padded[start..][..2 * half];
        match &self.transform {
            Transform::Short(transform) => transform.correlate(samples, padded, output),
            Transform::Long(transform) => {
                padded[..samples.len()].copy_from_slice(samples);
                padded[samples.len()..].fill(T::zero());
                let (real, imaginary) = padded.split_at_mut(half);
                transform.correlate(real, imaginary, &mut scratch.complex);
                output.copy_from_slice(&padded[..output.len()]);
            }
        }
    }
}

impl<T> std::fmt::Debug for Autocorrelation<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Autocorrelation").field("len", &self.len).field("lags", &self.lags).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};

    #[test]
    fn every_instruction_set_agrees_with_the_sums_of_products() {
        for (len, lags) in [
            (1, 1),
            (2, 2),
            (13, 5),
            (97, 97),
            (720, 720),
            (723, 9),
            (1000, 25),
            (1403, 50),
            (1500, 1500),
            (40_000, 9),
        ] {
            let x = noise::<f64>(len);
            let expected =
                Vec::from_iter((0..lags).map(|lag| x.iter().zip(&x[lag..]).map(|(a, b)| a * b).sum::<f64>()));
            on_every_level(|| {
                assert_close(
                    &Autocorrelation::new(len, lags).unwrap().apply(&x).unwrap(),
                    &expected,
                    1e-13 * len as f64,
                );
                let single = Autocorrelation::<f32>::new(len, lags).unwrap().apply(&noise(len)).unwrap();
                assert_close(&single, &expected, 1e-5 * len as f64);
            });
        }
    }
}
