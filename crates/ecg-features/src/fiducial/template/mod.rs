//! The beat template: one recording's typical heartbeat.

mod average;
mod bytes;
mod leads;
mod maker;
mod measure;
mod motion;
mod noise;
mod plausibility;
mod polarity;

pub use leads::LeadBeat;
pub(crate) use leads::guide_rank;
pub(crate) use maker::TemplateMaker;

use super::Examined;
use crate::Refusal;
use crate::rhythm::Rhythm;
use ecg_dsp::ndarray::{ArrayView1, aview1};
use ecg_dsp::{DspError, Sample, Signal, interpolate};

/// A recording's typical heartbeat, which no model has yet interpreted.
///
/// The signal is resampled to 250 Hz and filtered to 0.8-40 Hz without delay, with notches at 50 and 60 Hz.
/// Its beats are aligned to a fraction of a sample. Those more than 1.5 times the median distance from the
/// median beat are dropped and the rest averaged, the closer ones with more weight. Noisy beats are
/// aligned by their QRS complexes alone, and weighed moment by moment in three bands. The result is turned
/// upright, centred on R and scaled to a height of one. One that is made [from several leads](Self::from_leads)
/// also holds the beat of each.
///
/// ```
/// use ecg_features::fiducial::BeatTemplate;
///
/// let signal = ecg_io::Simulation::person(3).heart_rate(75.0).record()?.into_signal();
/// let template = BeatTemplate::from_signal(&signal)?;
/// assert!((template.heart_rate() - 75.0).abs() < 2.0);
/// assert!(template.at(0.0) > 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct BeatTemplate {
    samples: [f32; Self::LEN],
    interval: f64,
    beats: usize,
    quality: f64,
    height: Option<f64>,
    leads: Vec<LeadBeat>,
    left_out: Vec<String>,
    rhythm: Option<Rhythm>,
}

/// Templates of one shape are equal, whatever their [`height`](BeatTemplate::height): a unit changes no result.
impl PartialEq for BeatTemplate {
    fn eq(&self, other: &Self) -> bool {
        (&self.samples, self.interval, self.beats, self.quality, &self.leads)
            == (&other.samples, other.interval, other.beats, other.quality, &other.leads)
    }
}

/// How much a signal is like a clean ECG, from 0 to 1. It is 0 for what is flat, too short or not shaped like
/// a heartbeat, and otherwise [`BeatTemplate::quality`]. To know whether a signal gives a template, make one: see
/// [`BeatTemplate::MIN_QUALITY`].
pub fn quality<T: Sample>(signal: &Signal<T>) -> f64 {
    BeatTemplate::from_signal(signal).as_ref().map_or_else(Refusal::quality, BeatTemplate::quality)
}

/// A beat from the caller: of the right length, and finite.
fn checked_beat(samples: &[f32]) -> Result<[f32; BeatTemplate::LEN], DspError> {
    let mismatch = DspError::LengthMismatch { expected: BeatTemplate::LEN, found: samples.len() };
    let beat = samples.try_into().map_err(|_| mismatch)?;
    samples.iter().position(|x| !x.is_finite()).map_or(Ok(beat), |index| Err(DspError::NotFinite(index)))
}

impl<T: Sample> Examined<'_, T> {
    /// What [`BeatTemplate::from_signal`] gives.
    ///
    /// # Errors
    ///
    /// If there are fewer than three whole beats, or they are too noisy, not shaped like an ECG, or not at 24 to 250 a
    /// minute.
    pub fn template(&self) -> Result<BeatTemplate, Refusal> {
        Ok(self.template_by(&mut TemplateMaker::new(self.beats().rate())?)?.0)
    }

    /// What [`BeatTemplate::from_signal_with_rhythm`] gives.
    ///
    /// # Errors
    ///
    /// As [`template`](Self::template).
    pub fn template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        let mut maker = TemplateMaker::new(self.beats().rate())?;
        maker.keeps_rhythm = true;
        Ok(self.template_by(&mut maker)?.0)
    }

    /// The template, and the sign that turned it upright.
    pub(super) fn template_by(&self, maker: &mut TemplateMaker) -> Result<(BeatTemplate, f64), Refusal> {
        if self.stretches().is_empty() {
            return Err(crate::stretches::ONLY_HUM);
        }
        let mut of_peaks = |peaks| {
            self.stretches_with(peaks).for_each(|(stretch, own)| maker.add(&stretch.samples, &own));
            maker.finish_at(self.beats().interval())
        };
        // The average sets odd peaks aside by itself, unless they are most of them.
        let (candidates, beats) = (self.beats().candidates(), self.beats().peaks());
        of_peaks(candidates).or_else(|refusal| {
            let has_other_choice = !beats.is_empty() && beats.len() < candidates.len();
            has_other_choice.then(|| of_peaks(beats).ok()).flatten().ok_or(refusal)
        })
    }

    /// The peaks whose beats resemble the `template` and `sign` that `maker` has just given for this signal.
    pub(super) fn peaks_like(
        &self,
        template: &BeatTemplate,
        sign: f64,
        maker: &mut TemplateMaker,
    ) -> Vec<usize> {
        let (typical, mut alike) = (template.samples.map(|x| sign * f64::from(x)), Vec::new());
        for (stretch, mut peaks) in self.stretches_with(self.beats().candidates()) {
            maker.retain_alike(&stretch.samples, &mut peaks, &typical);
            alike.extend(peaks.iter().map(|peak| stretch.start + peak));
        }
        alike
    }
}

impl BeatTemplate {
    /// The template's sampling rate in hertz.
    pub const RATE: f64 = 250.0;
    /// The number of samples: from 0.4 s before R to 0.72 s after it.
    pub const LEN: usize = 281;
    /// The sample at R.
    pub const R: usize = 100;
    /// The quality from which beats are not too noisy. Below it, their QRS complexes must be alike and come steadily,
    /// as those of a moving person do.
    pub const MIN_QUALITY: f64 = 0.72;

    /// The template of a signal with at least three whole beats, or the reason that it has none.
    ///
    /// # Errors
    ///
    /// As [`usable_ranges`](crate::usable_ranges), and if there are fewer than three whole beats, or they are too
    /// noisy, not shaped like an ECG, or not at 24 to 250 a minute.
    pub fn from_signal<T: Sample>(signal: &Signal<T>) -> Result<Self, Refusal> {
        Examined::new(signal)?.template()
    }

    /// [`from_signal`](Self::from_signal) for an `ndarray` view of samples at `rate`.
    ///
    /// # Errors
    ///
    /// As [`from_signal`](Self::from_signal), and if the view is empty.
    pub fn from_view<T: Sample>(samples: ArrayView1<'_, T>, rate: f64) -> Result<Self, Refusal> {
        Self::from_signal(&Signal::from_view(samples, rate)?)
    }

    /// [`from_signal`](Self::from_signal), and the template also holds the exact time and height of each beat. A
    /// gallery needs those to tell a replay. They are not stored with the template.
    ///
    /// # Errors
    ///
    /// As [`from_signal`](Self::from_signal).
    pub fn from_signal_with_rhythm<T: Sample>(signal: &Signal<T>) -> Result<Self, Refusal> {
        Examined::new(signal)?.template_with_rhythm()
    }

    /// What [tells a replay](crate::rhythm), if the template was made [with it](Self::from_signal_with_rhythm).
    pub fn rhythm(&self) -> Option<&Rhythm> {
        self.rhythm.as_ref()
    }

    fn of_one_lead(
        samples: [f32; Self::LEN],
        interval: f64,
        beats: usize,
        quality: f64,
        height: Option<f64>,
    ) -> Self {
        let (leads, left_out) = (Vec::new(), Vec::new());
        Self { samples, interval, beats, quality, height, leads, left_out, rhythm: None }
    }

    /// A template from the values that [`samples`](Self::samples), [`interval`](Self::interval),
    /// [`beats`](Self::beats) and [`quality`](Self::quality) gave, for example out of storage.
    ///
    /// # Errors
    ///
    /// If there are not [`LEN`](Self::LEN) finite samples, `interval` is not from 0.1 to 10 s, or `quality` is not from
    /// 0 to 1.
    pub fn from_parts(samples: &[f32], interval: f64, beats: usize, quality: f64) -> Result<Self, DspError> {
        let samples = checked_beat(samples)?;
        if !(0.1..=10.0).contains(&interval) {
            let allowed = "0.1 to 10 s";
            return Err(DspError::OutOfRange { name: "the interval", value: interval, allowed });
        }
        if !(0.0..=1.0).contains(&quality) {
            return Err(DspError::OutOfRange { name: "the quality", value: quality, allowed: "0 to 1" });
        }
        Ok(Self::of_one_lead(samples, interval, beats, quality, None))
    }

    /// This template with the [`height`](Self::height) that it had, for example out of storage.
    ///
    /// # Errors
    ///
    /// If `height` is not positive and finite.
    pub fn with_height(self, height: f64) -> Result<Self, DspError> {
        if !(height.is_finite() && height > 0.0) {
            return Err(DspError::OutOfRange { name: "the height", value: height, allowed: "above zero" });
        }
        Ok(Self { height: Some(height), ..self })
    }

    /// This template without its [`height`](Self::height), so that only its shape is compared.
    #[must_use]
    pub fn without_height(self) -> Self {
        Self { height: None, ..self }
    }

    /// The beat's height in the signal's unit, from its lowest point to its highest. A template
    /// [from parts](Self::from_parts) has none.
    pub fn height(&self) -> Option<f64> {
        self.height
    }

    /// The [`LEN`](Self::LEN) samples.
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    /// The samples as an `ndarray` view.
    pub fn view(&self) -> ArrayView1<'_, f32> {
        aview1(&self.samples)
    }

    /// The interpolated value `time` seconds after R.
    pub fn at(&self, time: f64) -> f32 {
        interpolate::cubic(&self.samples, Self::R as f64 + time * Self::RATE)
    }

    /// The median time between beats, in seconds; see [`heart_rate`](super::heart_rate).
    pub fn interval(&self) -> f64 {
        self.interval
    }

    /// Beats a minute.
    pub fn heart_rate(&self) -> f64 {
        60.0 / self.interval
    }

    /// How many beats were averaged.
    pub fn beats(&self) -> usize {
        self.beats
    }

    /// The median correlation of a single beat with the average of the others, from 0 to 1. Beats that are far from the
    /// median beat do not count.
    pub fn quality(&self) -> f64 {
        self.quality
    }
}
