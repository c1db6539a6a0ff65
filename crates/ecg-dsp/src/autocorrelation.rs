use crate::error::{check_length, check_range, check_transform_length};
use crate::simd::level;
use crate::{DspError, Sample};
use fearless_simd::dispatch;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};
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
    forward: Arc<dyn Fft<T>>,
    inverse: Arc<dyn Fft<T>>,
    /// For each bin, the factor that advances a signal by one step.
    turns: Vec<Complex<T>>,
}

/// Working memory for [`Autocorrelation::apply_into`]; it grows to fit any plan.
#[derive(Debug, Clone, Default)]
pub struct AutocorrelationScratch<T = f64> {
    packed: Vec<Complex<T>>,
    mirrored: Vec<Complex<T>>,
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
        let (mut planner, half) = (FftPlanner::new(), size / 2);
        let turn = |bin: usize| (std::f64::consts::TAU * bin as f64 / half as f64).sin_cos();
        let turns = (0..half).map(turn).map(|(sin, cos)| Complex::new(T::of(cos), T::of(sin))).collect();
        Self {
            len,
            lags,
            turns,
            forward: planner.plan_fft_forward(half),
            inverse: planner.plan_fft_inverse(half),
        }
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
        (T::kernels().autocorrelate)(self, samples, output, scratch);
        Ok(())
    }

    pub(crate) fn dispatch(&self, samples: &[T], output: &mut [T], scratch: &mut AutocorrelationScratch<T>) {
        dispatch!(level(), _simd => self.run(samples, output, scratch));
    }

    /// Even and odd samples travel as the two parts of one complex signal of half the length, there and back.
    #[inline(always)]
    fn run(&self, samples: &[T], output: &mut [T], scratch: &mut AutocorrelationScratch<T>) {
        let AutocorrelationScratch { packed, mirrored, fft } = scratch;
        let (pairs, odd_one) = samples.as_chunks::<2>();
        packed.clear();
        packed.extend(pairs.iter().map(|&[even, odd]| Complex::new(even, odd)));
        packed.extend(odd_one.iter().map(|&even| Complex::new(even, T::zero())));
        packed.resize(self.turns.len(), Complex::default());
        fft.resize(
            self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len()),
            Complex::default(),
        );
        self.forward.process_with_scratch(packed, fft);

        mirrored.resize(packed.len(), Complex::default());
        mirrored[0] = packed[0];
        for (target, source) in mirrored[1..].iter_mut().zip(packed.iter().rev()) {
            *target = *source;
        }
        let (half, scale) = (T::of(0.5), T::of(0.5 / packed.len() as f64));
        for ((bin, mirror), turn) in packed.iter_mut().zip(&*mirrored).zip(&self.turns) {
            // Even lags are the two halves' own correlations, and odd lags their two cross-correlations.
            let (power, mirror_power) = (bin.norm_sqr(), mirror.norm_sqr());
            let cross = Complex::new(bin.re * mirror.im + bin.im * mirror.re, half * (mirror_power - power));
            let odd = cross + cross.conj() * turn;
            *bin = Complex::new((power + mirror_power - odd.im) * scale, odd.re * scale);
        }

        self.inverse.process_with_scratch(packed, fft);
        let (pairs, odd_one) = output.as_chunks_mut::<2>();
        for (pair, lags) in pairs.iter_mut().zip(&*packed) {
            *pair = [lags.re, lags.im];
        }
        odd_one.iter_mut().for_each(|lag| *lag = packed[pairs.len()].re);
    }
}

impl<T> std::fmt::Debug for Autocorrelation<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Autocorrelation").field("len", &self.len).field("lags", &self.lags).finish()
    }
}
