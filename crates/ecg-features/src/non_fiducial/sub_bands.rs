//! The features of Zhang et al.'s HeartID: blind windows, wavelet sub-bands, autocorrelation.

use crate::Refusal;
use crate::stretches::pieces;
use ecg_dsp::{
    Autocorrelation, AutocorrelationScratch, Band, Boundary, DspError, Dwt, Filter, Signal, stats,
};
use ndarray::Array2;
use std::ops::RangeInclusive;

const RATE: f64 = 360.0;
const WINDOW: usize = BlindWindows::LEN;
const LEVELS: usize = 8;

/// A recording at 360 Hz, filtered to 2-50 Hz, scaled to a range of one and centred, from which a window of
/// two seconds can be taken at any sample.
///
/// ```
/// use ecg_features::non_fiducial::{BlindWindows, SubBandAutocorrelation};
///
/// let windows = BlindWindows::new(ecg_io::Simulation::person(0).record()?.signal())?;
/// let features = SubBandAutocorrelation::new(3..=9)?.apply(windows.window(100))?;
/// assert_eq!(features.dim(), (7, 720));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct BlindWindows {
    samples: Vec<f32>,
    /// For each usable stretch, how many windows precede it and where it starts in `samples`.
    stretches: Vec<(usize, usize)>,
    count: usize,
}

impl BlindWindows {
    /// The samples of one window.
    pub const LEN: usize = 720;

    /// Prepares a recording that has at least two usable seconds in a row.
    ///
    /// # Errors
    ///
    /// As [`usable_ranges`](crate::usable_ranges), and if no stretch is two seconds long.
    pub fn new(signal: &Signal) -> Result<Self, Refusal> {
        Self::of_pieces(pieces(signal, None)?)
    }

    /// From a recording's usable stretches, each without its offset.
    pub(crate) fn of_pieces(pieces: impl IntoIterator<Item = Signal>) -> Result<Self, Refusal> {
        let filter = Filter::butterworth(3, Band::Pass(2.0, 50.0), RATE)?;
        let (mut samples, mut stretches, mut count, mut longest) = (Vec::new(), Vec::new(), 0, 0);
        for piece in pieces {
            let piece = if piece.rate() == RATE { piece } else { piece.resample(RATE)? };
            longest = longest.max(piece.samples().len());
            if let Some(spare) = piece.samples().len().checked_sub(WINDOW) {
                stretches.push((count, samples.len()));
                count += spare + 1;
                let (mut running, mut piece) = (filter.running(), piece.into_samples());
                running.settle(piece[0]);
                running.process(&mut piece);
                if samples.is_empty() { samples = piece } else { samples.extend(piece) }
            }
        }
        if count == 0 {
            return Err(Refusal::TooShort { usable: longest as f64 / RATE, needed: WINDOW as f64 / RATE });
        }
        let ((low, high), mean) = stats::range_and_mean(&samples);
        let gain = (high - low).max(f64::MIN_POSITIVE).recip();
        Ok(Self { samples: samples.iter().map(|x| ((x - mean) * gain) as f32).collect(), stretches, count })
    }

    /// How many different windows there are; at least one. None spans a gap.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The window of this index, in order of time; the last one for an index past the end.
    pub fn window(&self, index: usize) -> &[f32] {
        let index = index.min(self.count - 1);
        let (before, start) =
            self.stretches[self.stretches.partition_point(|stretch| stretch.0 <= index) - 1];
        &self.samples[start + index - before..][..WINDOW]
    }
}

/// The autocorrelations of a window's db6 sub-band signals.
#[derive(Debug, Clone)]
pub struct SubBandAutocorrelation {
    components: RangeInclusive<usize>,
    dwt: Dwt<f32>,
    autocorrelation: Autocorrelation<f32>,
}

impl SubBandAutocorrelation {
    /// Components 1 to 8 are the details from finest to coarsest, and 9 is the approximation.
    ///
    /// # Errors
    ///
    /// If `components` is empty, or not within 1 to 9.
    pub fn new(components: RangeInclusive<usize>) -> Result<Self, DspError> {
        if components.is_empty() || *components.start() < 1 || *components.end() > LEVELS + 1 {
            let (name, allowed) = ("the last component", "part of a rising range within 1 to 9");
            return Err(DspError::OutOfRange { name, value: *components.end() as f64, allowed });
        }
        Ok(Self {
            components,
            dwt: Dwt::new(&"db6".parse()?, LEVELS)?.with_boundary(Boundary::Zero),
            autocorrelation: Autocorrelation::new(WINDOW, WINDOW)?,
        })
    }

    /// One row of 720 lags for each component of a window of 720 samples.
    ///
    /// # Errors
    ///
    /// If `window` is not 720 samples long.
    pub fn apply(&self, window: &[f32]) -> Result<Array2<f32>, DspError> {
        let (coefficients, mut scratch) = (self.dwt.decompose(window)?, AutocorrelationScratch::default());
        let mut rows = Vec::with_capacity(self.components.clone().count());
        for (row, component) in self.components.clone().enumerate() {
            // A row is zeroed just before its band is merged, which hides the wait for new memory.
            rows.push([0.0; WINDOW]);
            let band = self.dwt.sub_band(&coefficients, LEVELS + 1 - component)?;
            self.autocorrelation.apply_into(&band, &mut rows[row], &mut scratch)?;
        }
        Ok(rows.into())
    }
}
