use crate::error::{check_range, check_rate};
use crate::{Boundary, DspError, RawSample, Resampler, Sample, gaps, running_median, stats};
use ndarray::{Array1, ArrayView1};

/// One lead's samples with their rate. Units are free, and NaN marks a missing sample.
///
/// ```
/// let signal = ecg_dsp::Signal::new(vec![0.0; 5000], 500.0)?;
/// assert_eq!(signal.duration(), 10.0);
/// assert_eq!(signal.between(2.0, 4.0)?.samples().len(), 1000);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Signal<T = f64> {
    samples: Vec<T>,
    rate: f64,
}

impl Signal {
    /// Like [`Signal::new`], from a sensor's own values: `i16`, `i32` or `f32`, for example.
    ///
    /// ```
    /// let signal = ecg_dsp::Signal::from_raw(&[2048_i16, 2051, 2047], 250.0)?;
    /// assert_eq!(signal.samples(), [2048.0, 2051.0, 2047.0]);
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Signal::new`].
    pub fn from_raw(samples: &[impl RawSample], rate: f64) -> Result<Self, DspError> {
        Self::new(Vec::from_iter(samples.iter().map(|x| x.into_f64())), rate)
    }
}

impl<T: Sample> Signal<T> {
    /// Joins samples to their rate in hertz.
    ///
    /// # Errors
    ///
    /// If there are no samples, or `rate` is not positive and finite.
    pub fn new(samples: impl Into<Vec<T>>, rate: f64) -> Result<Self, DspError> {
        check_rate(rate)?;
        let samples = samples.into();
        if samples.is_empty() { Err(DspError::Empty) } else { Ok(Self { samples, rate }) }
    }

    /// Like [`Signal::new`], from an `ndarray` view of any stride.
    ///
    /// # Errors
    ///
    /// As [`Signal::new`].
    pub fn from_view(samples: ArrayView1<'_, T>, rate: f64) -> Result<Self, DspError> {
        Self::new(samples.to_vec(), rate)
    }

    /// The samples; never empty.
    pub fn samples(&self) -> &[T] {
        &self.samples
    }

    /// Gives up the samples without copying them.
    pub fn into_samples(self) -> Vec<T> {
        self.samples
    }

    /// The samples as an `ndarray` view.
    pub fn view(&self) -> ArrayView1<'_, T> {
        ndarray::aview1(&self.samples)
    }

    /// Gives up the samples as an array, without copying them.
    pub fn into_array(self) -> Array1<T> {
        self.samples.into()
    }

    /// The sampling rate in hertz.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The length in seconds.
    pub fn duration(&self) -> f64 {
        self.samples.len() as f64 / self.rate
    }

    /// The same signal in another precision.
    pub fn cast<U: Sample>(&self) -> Signal<U> {
        Signal { samples: self.samples.iter().map(|x| U::of(x.widen())).collect(), rate: self.rate }
    }

    /// The signal times `gain`, as for another unit.
    #[must_use]
    pub fn scaled(mut self, gain: f64) -> Self {
        self.samples.iter_mut().for_each(|x| *x = T::of(gain * x.widen()));
        self
    }

    /// The part from `start` to `end` seconds, cut to what exists.
    ///
    /// # Errors
    ///
    /// If `start` is negative, `end` lies before it, either is NaN, or no sample lies between them.
    pub fn between(&self, start: f64, end: f64) -> Result<Self, DspError> {
        check_range("the start", start, 0.0..=f64::MAX, "zero or more seconds")?;
        check_range("the end", end, start..=f64::INFINITY, "later than the start")?;
        let index = |seconds: f64| ((seconds * self.rate).round() as usize).min(self.samples.len());
        Self::new(&self.samples[index(start)..index(end)], self.rate)
    }

    /// Consecutive windows of `seconds` each. What remains after the last whole one is left out, but a signal
    /// shorter than one window is itself the only window.
    pub fn windows(&self, seconds: f64) -> impl ExactSizeIterator<Item = Self> {
        let len = ((seconds * self.rate).round() as usize).clamp(1, self.samples.len());
        self.samples.chunks_exact(len).map(|samples| Self { samples: samples.into(), rate: self.rate })
    }

    /// The signal at another rate. Unlike a bare [`Resampler`], it keeps an offset out of the filter,
    /// so raw counts get neither ripple nor drooping edges.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive and finite, or is over 8,192 times higher or lower than the signal's.
    pub fn resample(&self, rate: f64) -> Result<Self, DspError> {
        let resampler = Resampler::new(self.rate, rate)?.with_boundary(Boundary::Constant);
        let longest = gaps::stretches(&self.samples).max_by_key(ExactSizeIterator::len);
        let offset = longest.map_or(T::zero(), |stretch| stats::mean(&self.samples[stretch]));
        let centred: Vec<T> = self.samples.iter().map(|&x| x - offset).collect();
        let mut samples = resampler.apply(&centred);
        samples.iter_mut().for_each(|x| *x += offset);
        Self::new(samples, resampler.output_rate())
    }

    /// The signal less its running median over `window` seconds.
    ///
    /// # Errors
    ///
    /// If a sample is not finite, or `window` is negative or over ten million samples.
    pub fn remove_baseline(&self, window: f64) -> Result<Self, DspError> {
        let mut samples = running_median(&self.samples, window, self.rate)?;
        samples.iter_mut().zip(&self.samples).for_each(|(baseline, &x)| *baseline = x - *baseline);
        Self::new(samples, self.rate)
    }
}
