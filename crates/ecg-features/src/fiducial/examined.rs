//! One look at a recording, for everything that rests on its beats.

use super::finder::Scanner;
use super::found::Beats;
use crate::Refusal;
use crate::stretches::{Stretch, stretches};
use ecg_dsp::ndarray::ArrayView1;
use ecg_dsp::{DspError, Sample, Signal};
use std::sync::OnceLock;

/// The sample of each R peak, in order, where the signal is an ECG.
///
/// It works from 60 Hz up and to 300 beats a minute, whatever the gain, offset and polarity, in time linear in the
/// signal's length. Pacing spikes are not counted. Noise, a pulse wave and test signals give no beats;
/// [`Examined`] also tells where that is, and has
/// the most beat-like peaks in it.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges), except that mains hum alone just has no beats.
pub fn detect_beats<T: Sample>(signal: &Signal<T>) -> Result<Vec<usize>, Refusal> {
    Ok(Examined::new(signal)?.into_beats().into_peaks())
}

/// [`detect_beats`] in borrowed samples at `rate`: a slice, or a view of any stride. Only a view with a stride is copied.
///
/// ```
/// # let samples = ecg_io::Simulation::person(1).rate(250.0).heart_rate(60.0).record()?.into_signal().into_samples();
/// assert_eq!(ecg_features::fiducial::detect_beats_in(&samples[..], 250.0)?.len(), 15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// As [`detect_beats`], and if there are no samples.
pub fn detect_beats_in<'a, T: Sample>(
    samples: impl Into<ArrayView1<'a, T>>,
    rate: f64,
) -> Result<Vec<usize>, Refusal> {
    let view = samples.into();
    let side_by_side = view.as_standard_layout();
    Ok(Examined::from_slice(side_by_side.as_slice().unwrap_or_default(), rate)?.into_beats().into_peaks())
}

/// A signal whose usable stretches and beats have been found, once, for whatever else is wanted of it.
///
/// ```
/// use ecg_features::fiducial::{Delineation, Examined};
///
/// let signal = ecg_io::Simulation::person(1).heart_rate(60.0).record()?.into_signal();
/// let examined = Examined::new(&signal)?;
/// assert_eq!((examined.beats().peaks().len(), examined.beats().without_ecg().len()), (15, 0));
/// assert_eq!(examined.waves(Delineation::default())?.len(), 15);
/// assert!(examined.template()?.quality() > 0.9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Examined<'a, T: Sample = f64> {
    samples: &'a [T],
    beats: Beats,
    /// A long signal is searched in windows, so its whole stretches are found only if they are needed.
    stretches: OnceLock<Vec<Stretch<'a, T>>>,
}

impl<'a, T: Sample> Examined<'a, T> {
    /// Finds the stretches and the beats.
    ///
    /// # Errors
    ///
    /// As [`usable_ranges`](crate::usable_ranges), except that mains hum alone just has no beats.
    pub fn new(signal: &'a Signal<T>) -> Result<Self, Refusal> {
        Self::from_slice(signal.samples(), signal.rate())
    }

    /// [`new`](Self::new) for borrowed samples at `rate`.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), and if there are no samples.
    pub fn from_slice(samples: &'a [T], rate: f64) -> Result<Self, Refusal> {
        samples.first().ok_or(DspError::Empty)?;
        let mut scanner = Scanner::new(rate)?;
        while scanner.next_window().end < samples.len() {
            scanner.scan(&samples[scanner.next_window()], false);
        }
        let start = scanner.next_window().start;
        let last = scanner.scan(&samples[start..], true);
        let stretches = if start == 0 { OnceLock::from(last) } else { OnceLock::new() };
        Ok(Self { samples, beats: scanner.finish()?, stretches })
    }

    /// The beats, and the parts that have none.
    pub fn beats(&self) -> &Beats {
        &self.beats
    }

    /// Gives up the [`beats`](Self::beats) without copying them.
    pub fn into_beats(self) -> Beats {
        self.beats
    }

    pub(super) fn stretches(&self) -> &[Stretch<'a, T>] {
        self.stretches.get_or_init(|| stretches(self.samples, self.beats.rate()).unwrap_or_default())
    }

    /// Each stretch with those of the `peaks` that lie in it, counted from its start.
    pub(super) fn stretches_with(
        &self,
        peaks: &[usize],
    ) -> impl Iterator<Item = (&Stretch<'a, T>, Vec<usize>)> {
        self.stretches().iter().map(|stretch| {
            let before = |sample: usize| peaks.partition_point(|&peak| peak < sample);
            let own = &peaks[before(stretch.start)..before(stretch.start + stretch.samples.len())];
            (stretch, own.iter().map(|peak| peak - stretch.start).collect())
        })
    }
}

impl<T: Sample> std::fmt::Debug for Examined<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Examined").field("beats", &self.beats).finish_non_exhaustive()
    }
}
