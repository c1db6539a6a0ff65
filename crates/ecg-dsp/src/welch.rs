//! The power spectrum, as the mean over overlapping segments.

use crate::error::{check_range, check_rate};
use crate::simd::level;
use crate::{DspError, Sample, Window, stats};
use fearless_simd::dispatch;
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// Welch's estimate of the power spectral density, as SciPy's `welch` gives it: one-sided, and with each segment's mean
/// taken off.
///
/// What follows the last whole segment is left out. So is each segment that has a [gap](crate::gaps), and the spectrum
/// counts those.
///
/// ```
/// let hum = Vec::from_iter((0..5000).map(|i| (std::f64::consts::TAU * 50.0 * f64::from(i) / 500.0).sin()));
/// let spectrum = ecg_dsp::Welch::new(2.0, 500.0)?.apply(&hum)?;
/// let strongest = ecg_dsp::stats::argmax(spectrum.density());
/// assert_eq!(strongest.map(|bin| spectrum.frequencies()[bin]), Some(50.0));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Clone)]
pub struct Welch<T = f64> {
    rate: f64,
    /// The samples from one segment to the next.
    hop: usize,
    taper: Vec<T>,
    transform: Arc<dyn Fft<T>>,
}

/// What [`Welch`] gives.
#[derive(Debug, Clone, PartialEq)]
pub struct Spectrum<T = f64> {
    frequencies: Vec<f64>,
    density: Vec<T>,
    segments: usize,
    skipped: usize,
}

impl<T> Spectrum<T> {
    /// In hertz, from zero to half the rate.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// At each frequency, in the signal's unit squared for each hertz.
    pub fn density(&self) -> &[T] {
        &self.density
    }

    /// How many segments were averaged.
    pub fn segments(&self) -> usize {
        self.segments
    }

    /// How many more were left out for a gap.
    pub fn skipped(&self) -> usize {
        self.skipped
    }
}

/// A spectrum's window leaves out its last point, which would be the next period's first.
fn periodic<T: Sample>(window: Window, len: usize) -> Vec<T> {
    let middle = window.at(0.0);
    (0..len).map(|i| T::of(window.at(2.0 * i as f64 / len as f64 - 1.0) / middle)).collect()
}

impl<T: Sample> Welch<T> {
    /// Plans segments of the number of samples nearest `segment` seconds, with Hann's window, which overlap by half.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive and finite, or a segment is not from 2 to 2^28 samples long.
    pub fn new(segment: f64, rate: f64) -> Result<Self, DspError> {
        check_rate(rate)?;
        let len = (segment * rate).round();
        check_range("a segment's number of samples", len, 2.0..=f64::from(1 << 28), "2 to 2^28")?;
        Ok(crate::precompiled!(Welch::plan as fn(usize, f64) -> Welch<T>)(len as usize, rate))
    }

    fn plan(len: usize, rate: f64) -> Self {
        let transform = FftPlanner::new().plan_fft_forward(len);
        Self { rate, hop: len - len / 2, taper: periodic(Window::Hann, len), transform }
    }

    /// Sets the window.
    ///
    /// # Errors
    ///
    /// If its beta is out of its range.
    pub fn with_window(self, window: Window) -> Result<Self, DspError> {
        window.check().map(|()| Self { taper: periodic(window, self.taper.len()), ..self })
    }

    /// Sets the share of a segment that the next one repeats, rounded down to whole samples.
    ///
    /// # Errors
    ///
    /// Unless it is from zero to below one.
    pub fn with_overlap(self, share: f64) -> Result<Self, DspError> {
        check_range("the overlap", share, 0.0..=1f64.next_down(), "from 0 to below 1")?;
        let len = self.taper.len();
        Ok(Self { hop: (len - (share * len as f64 + 1e-9) as usize).max(1), ..self })
    }

    /// The spectrum of a signal.
    ///
    /// # Errors
    ///
    /// If it has no whole segment without a gap.
    pub fn apply(&self, samples: &[T]) -> Result<Spectrum<T>, DspError> {
        crate::precompiled!(Welch::run as fn(&Welch<T>, &[T]) -> Result<Spectrum<T>, DspError>)(self, samples)
    }

    fn run(&self, samples: &[T]) -> Result<Spectrum<T>, DspError> {
        let (len, all) = (self.taper.len(), samples.windows(self.taper.len()).step_by(self.hop));
        let (count, mut power) = (all.len(), vec![0.0; len]);
        let segments = dispatch!(level(), _simd => self.add_power(all, &mut power));
        if segments == 0 {
            return Err(DspError::NoSegment(len));
        }
        let energy: f64 = self.taper.iter().map(|x| x.widen().powi(2)).sum();
        // A frequency and its negative are one, but for those that are their own.
        let one_sided =
            |bin: usize| power[bin] + if bin == 0 || 2 * bin == len { 0.0 } else { power[len - bin] };
        Ok(Spectrum {
            frequencies: (0..=len / 2).map(|bin| bin as f64 * self.rate / len as f64).collect(),
            density: (0..=len / 2)
                .map(|bin| T::of(one_sided(bin) / (self.rate * energy * segments as f64)))
                .collect(),
            segments,
            skipped: count - segments,
        })
    }

    /// Adds the power of the segments without a gap, and counts those. Two go through each transform, as its real and its
    /// imaginary part. What they add to each other at a frequency, they take away at its negative.
    #[inline(always)]
    fn add_power<'a>(&self, segments: impl Iterator<Item = &'a [T]>, power: &mut [f64]) -> usize {
        let [mut values, mut spare] =
            [power.len(), self.transform.get_inplace_scratch_len()].map(|len| vec![Complex::default(); len]);
        let mut whole = segments.map(|own| (own, stats::mean(own))).filter(|(_, mean)| mean.is_finite());
        let (zeros, mut count) = (vec![T::zero(); power.len()], 0);
        while let Some((first, first_mean)) = whole.next() {
            let second = whole.next();
            count += 1 + usize::from(second.is_some());
            let (second, second_mean) = second.unwrap_or((&zeros, T::zero()));
            for ((value, &weight), (&re, &im)) in
                values.iter_mut().zip(&self.taper).zip(first.iter().zip(second))
            {
                *value = Complex::new((re - first_mean) * weight, (im - second_mean) * weight);
            }
            self.transform.process_with_scratch(&mut values, &mut spare);
            for (power, value) in power.iter_mut().zip(&values) {
                *power += value.re.widen() * value.re.widen() + value.im.widen() * value.im.widen();
            }
        }
        count
    }
}

impl<T> std::fmt::Debug for Welch<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Welch").field("segment", &self.taper.len()).field("hop", &self.hop).finish()
    }
}
