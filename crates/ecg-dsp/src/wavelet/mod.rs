//! The discrete wavelet transform, with PyWavelets' conventions.

pub(crate) mod bank;
mod family;
mod stationary;

use crate::error::check_range;
use crate::{Boundary, DspError, Sample, stats};
use bank::Bank;
pub use family::Wavelet;
use smallvec::SmallVec;
use stationary::StationaryBank;

/// A multi-level discrete wavelet transform, or its [stationary](Self::stationary) form.
///
/// A [gap](crate::gaps) turns the coefficients that reach it into NaN, and twice as wide a part at each level.
/// [`bridge`](crate::gaps::bridge) it first, or denoise [`by_stretch`](crate::gaps::by_stretch).
///
/// ```
/// use ecg_dsp::Dwt;
///
/// let x: Vec<f64> = (0..720).map(|i| (i as f64 / 9.0).sin()).collect();
/// let dwt = Dwt::new(&"db6".parse()?, 4)?;
/// let back = dwt.reconstruct(&dwt.decompose(&x)?)?;
/// assert!(x.iter().zip(back).all(|(a, b)| (a - b).abs() < 1e-12));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Dwt<T = f64> {
    wavelet: Wavelet,
    bank: Bank<T>,
    stationary: Option<StationaryBank<T>>,
    levels: usize,
    /// `None` is the usual one of this form of the transform.
    boundary: Option<Boundary>,
}

/// Wavelet coefficients in bands: the approximation, then the details from coarsest to finest.
#[derive(Debug, Clone, PartialEq)]
pub struct Decomposition<T = f64> {
    bands: Vec<Vec<T>>,
    signal_len: usize,
    /// The coefficients at each end of a stationary band that lie past the signal. Reconstruction needs them.
    margin: usize,
}

impl<T> Decomposition<T> {
    /// Bands from elsewhere, in the order of [`bands`](Self::bands), for a signal of `signal_len` samples. A stationary
    /// transform takes them only if it is periodic.
    ///
    /// # Errors
    ///
    /// If `signal_len` is zero, or more than twice the last band's length.
    pub fn from_bands(bands: Vec<Vec<T>>, signal_len: usize) -> Result<Self, DspError> {
        let longest = 2.0 * bands.last().map_or(0, Vec::len) as f64;
        check_range(
            "the signal's length",
            signal_len as f64,
            1.0..=longest,
            "from 1 to twice the last band's",
        )?;
        Ok(Self { bands, signal_len, margin: 0 })
    }

    /// Gives up the [`bands`](Self::bands) without copying them.
    pub fn into_bands(mut self) -> Vec<Vec<T>> {
        for band in &mut self.bands {
            band.truncate(band.len() - self.margin);
            band.drain(..self.margin);
        }
        self.bands
    }

    /// The bands, in the order of PyWavelets' `wavedec`.
    pub fn bands(&self) -> impl ExactSizeIterator<Item = &[T]> + DoubleEndedIterator {
        self.bands.iter().map(|band| &band[self.margin..band.len() - self.margin])
    }

    /// The bands, to be changed before reconstruction.
    pub fn bands_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [T]> + DoubleEndedIterator {
        let margin = self.margin;
        self.bands.iter_mut().map(move |band| {
            let end = band.len() - margin;
            &mut band[margin..end]
        })
    }
}

/// What denoising does to a detail coefficient. Those below the threshold always become zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shrinkage {
    /// The others move towards zero by the threshold.
    Soft,
    /// The others stay.
    Hard,
}

impl<T: Sample> Dwt<T> {
    /// Plans `levels` levels (1 to 32) with [`Boundary::Symmetric`]. A signal may be short for its levels;
    /// its coarse bands then consist mostly of boundary extension.
    ///
    /// # Errors
    ///
    /// If `levels` is not from 1 to 32.
    pub fn new(wavelet: &Wavelet, levels: usize) -> Result<Self, DspError> {
        check_range("the number of levels", levels as f64, 1.0..=32.0, "1 to 32")?;
        Ok(Self {
            wavelet: wavelet.clone(),
            bank: Bank::new(wavelet),
            stationary: None,
            levels,
            boundary: None,
        })
    }

    /// Makes it the stationary transform, whose bands are each as long as the signal, and shift with it. That is
    /// PyWavelets' `swt` with `trim_approx=True`, for a signal of any length.
    ///
    /// As there, the signal is periodic, so a drift shows as a step at its ends. Give [`Boundary::Symmetric`] to avoid that.
    ///
    /// ```
    /// let swt = ecg_dsp::Dwt::new(&"coif2".parse()?, 3)?.stationary();
    /// assert!(swt.decompose(&[1.0; 101])?.bands().map(<[f64]>::len).eq([101; 4]));
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    #[must_use]
    pub fn stationary(self) -> Self {
        Self { stationary: Some(StationaryBank::new(&self.wavelet)), ..self }
    }

    /// Sets how the signal continues past its ends.
    #[must_use]
    pub fn with_boundary(mut self, boundary: Boundary) -> Self {
        self.boundary = Some(boundary);
        self
    }

    /// The coefficients of a signal that is not empty.
    ///
    /// # Errors
    ///
    /// If `samples` is empty.
    pub fn decompose(&self, samples: &[T]) -> Result<Decomposition<T>, DspError> {
        if samples.is_empty() {
            return Err(DspError::Empty);
        }
        let (margin, mut extended) = (self.margin(samples.len()), Vec::new());
        let boundary = self.boundary.unwrap_or_default();
        let input = boundary.window(samples, -(margin as isize), samples.len() + 2 * margin, &mut extended);
        let mut bands = Vec::with_capacity(self.levels + 1);
        let mut approximation: Option<Vec<T>> = None;
        for level in 0..self.levels {
            let x = approximation.as_deref().unwrap_or(input);
            let (low, high) = match &self.stationary {
                Some(bank) => bank.split(x, level),
                None => crate::precompiled!(Bank::split as fn(&Bank<T>, &[T], Boundary) -> (Vec<T>, Vec<T>))(
                    &self.bank, x, boundary,
                ),
            };
            approximation = Some(low);
            bands.push(high);
        }
        bands.extend(approximation);
        bands.reverse();
        Ok(Decomposition { bands, signal_len: samples.len(), margin })
    }

    /// The stationary transform is periodic. For another boundary the signal is extended so far that the wrap does not
    /// reach it, or by its own length if that is less.
    fn margin(&self, len: usize) -> usize {
        match (&self.stationary, self.boundary) {
            (None, _) | (_, None | Some(Boundary::Periodic | Boundary::Periodization)) => 0,
            (Some(bank), _) => bank.reach(self.levels).min(len as u64) as usize,
        }
    }

    /// The signal that these coefficients stand for, at its original length.
    ///
    /// # Errors
    ///
    /// If the coefficients come from a plan of another shape.
    pub fn reconstruct(&self, coefficients: &Decomposition<T>) -> Result<Vec<T>, DspError> {
        self.check_shape(coefficients).map(|()| self.merge_bands(coefficients, None))
    }

    /// The part of the signal that one band, counted from 0, stands for.
    ///
    /// # Errors
    ///
    /// If `band` is above the number of levels, or the coefficients come from a plan of another shape.
    pub fn sub_band(&self, coefficients: &Decomposition<T>, band: usize) -> Result<Vec<T>, DspError> {
        check_range("the band", band as f64, 0.0..=self.levels as f64, "at most the number of levels")?;
        self.check_shape(coefficients).map(|()| self.merge_bands(coefficients, Some(band)))
    }

    fn check_shape(&self, coefficients: &Decomposition<T>) -> Result<(), DspError> {
        crate::error::check_length(self.levels + 1, coefficients.bands.len())?;
        let mut len = coefficients.signal_len;
        for band in coefficients.bands[1..].iter().rev() {
            len = match self.stationary {
                Some(_) => coefficients.signal_len + 2 * self.margin(coefficients.signal_len),
                None => self.bank.split_len(len, self.boundary.unwrap_or_default()),
            };
            crate::error::check_length(len, band.len())?;
        }
        crate::error::check_length(len, coefficients.bands[0].len())
    }

    /// One signal for each band, in the bands' order. They add up to the input.
    ///
    /// # Errors
    ///
    /// If `samples` is empty.
    pub fn sub_bands(&self, samples: &[T]) -> Result<Vec<Vec<T>>, DspError> {
        let coefficients = self.decompose(samples)?;
        Ok((0..=self.levels).map(|band| self.merge_bands(&coefficients, Some(band))).collect())
    }

    /// Removes white noise with the universal threshold, `sigma * sqrt(2 ln n)`, where `sigma` is the median
    /// magnitude of the finest details over 0.6745.
    ///
    /// # Errors
    ///
    /// If `samples` is empty.
    pub fn denoise(&self, samples: &[T], shrinkage: Shrinkage) -> Result<Vec<T>, DspError> {
        let mut coefficients = self.decompose(samples)?;
        let finest = coefficients.bands().next_back().unwrap_or_default();
        let mut finest: Vec<T> = finest.iter().filter(|c| c.is_finite()).map(|&c| c.abs()).collect();
        let threshold =
            stats::median(&mut finest) * T::of((2.0 * (samples.len() as f64).ln()).sqrt() / 0.6745);
        let pull = if shrinkage == Shrinkage::Soft { threshold } else { T::zero() };
        for c in coefficients.bands[1..].iter_mut().flatten() {
            *c = if (*c).abs() < threshold { T::zero() } else { *c - pull.copysign(*c) };
        }
        Ok(self.merge_bands(&coefficients, None))
    }

    /// The inverse transform of all bands, or of `only` one with the others taken as zero.
    fn merge_bands(&self, coefficients: &Decomposition<T>, only: Option<usize>) -> Vec<T> {
        let bands = &coefficients.bands;
        let kept = |band: usize| if only.is_none_or(|only| only == band) { &bands[band][..] } else { &[] };
        if let Some(bank) = &self.stationary {
            let merge = |low: Vec<T>, band: usize| bank.merge([&low, kept(band)], self.levels - band);
            let mut signal = (1..=self.levels).fold(kept(0).into(), merge);
            signal.truncate(coefficients.margin + coefficients.signal_len);
            signal.drain(..coefficients.margin);
            return signal;
        }
        let level = |band: usize| (kept(band), bands.get(band + 1).map_or(coefficients.signal_len, Vec::len));
        let levels: SmallVec<[_; 16]> = (only.unwrap_or(1).max(1)..=self.levels).map(level).collect();
        crate::precompiled!(Bank::merge as fn(&Bank<T>, &[T], &[(&[T], usize)], Boundary) -> Vec<T>)(
            &self.bank,
            kept(0),
            &levels,
            self.boundary.unwrap_or_default(),
        )
    }
}
