use crate::error::{check_length, check_range, check_transform_length};
use crate::{DspError, Sample};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex;
use std::sync::Arc;

/// The autocorrelation `r[k] = sum of x[i] * x[i + k]`, by FFT, for signals of one length.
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
    forward: Arc<dyn RealToComplex<T>>,
    inverse: Arc<dyn ComplexToReal<T>>,
}

/// Working memory for [`Autocorrelation::apply_into`]; it grows to fit any plan.
#[derive(Debug, Clone, Default)]
pub struct AutocorrelationScratch<T = f64> {
    time: Vec<T>,
    spectrum: Vec<Complex<T>>,
    fft: Vec<Complex<T>>,
}

impl<T: Sample> Autocorrelation<T> {
    /// Plans lags `0..lags` for signals of `len` samples.
    pub fn new(len: usize, lags: usize) -> Result<Self, DspError> {
        check_transform_length(len)?;
        check_range("the number of lags", lags as f64, 1.0..=len as f64, "from 1 to the signal's length")?;
        Ok((T::kernels().plan_autocorrelation)(len, lags))
    }

    pub(crate) fn plan(len: usize, lags: usize) -> Self {
        // Padding keeps the circular correlation from wrapping round; these factors transform fastest.
        let padded = |odd: usize| odd * (len + lags - 1).div_ceil(odd).next_power_of_two().max(2);
        let size = padded(1).min(padded(3)).min(padded(9));
        let mut planner = RealFftPlanner::new();
        Self { len, lags, forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    /// The autocorrelation at each planned lag, not normalised.
    pub fn apply(&self, samples: &[T]) -> Result<Vec<T>, DspError> {
        let mut output = vec![T::zero(); self.lags];
        self.apply_into(samples, &mut output, &mut AutocorrelationScratch::default())?;
        Ok(output)
    }

    /// [`Autocorrelation::apply`] without allocation; `output` holds one value a lag.
    pub fn apply_into(
        &self,
        samples: &[T],
        output: &mut [T],
        scratch: &mut AutocorrelationScratch<T>,
    ) -> Result<(), DspError> {
        check_length(self.len, samples.len())?;
        check_length(self.lags, output.len())?;
        let AutocorrelationScratch { time, spectrum, fft } = scratch;
        let size = self.forward.len();
        time.clear();
        time.extend_from_slice(samples);
        time.resize(size, T::zero());
        spectrum.resize(size / 2 + 1, Complex::default());
        fft.resize(self.forward.get_scratch_len().max(self.inverse.get_scratch_len()), Complex::default());
        // The transforms fail only on buffers of other lengths, or on a spectrum that is not real at its ends.
        let _ = self.forward.process_with_scratch(time, spectrum, fft);
        let scale = T::of(1.0 / size as f64);
        spectrum.iter_mut().for_each(|bin| *bin = Complex::new(bin.norm_sqr() * scale, T::zero()));
        let _ = self.inverse.process_with_scratch(spectrum, time, fft);
        output.copy_from_slice(&time[..self.lags]);
        Ok(())
    }
}

impl<T> std::fmt::Debug for Autocorrelation<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Autocorrelation").field("len", &self.len).field("lags", &self.lags).finish()
    }
}
