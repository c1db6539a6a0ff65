//! From stretches and their beats to a template.

use super::average::{Average, Averager, Core, Qrs, aligned, cut};
use super::polarity::{CORE, QRS};
use super::{BeatTemplate, measure, noise, plausibility};
use crate::Refusal;
use crate::fiducial::beats::typical_interval;
use ecg_dsp::{Band, Boundary, Filter, Resampler, Sample, precompiled, scale, stats};

const MIN_BEATS: usize = 3;
/// More beats add nothing to the average, so a long recording is sampled evenly.
const MAX_BEATS: usize = 600;
const HEART_RATES: std::ops::RangeInclusive<f64> = 24.0..=250.0;
/// Mirrored samples on each side of a stretch, in which the high-pass settles.
const PADDING: usize = 300;
/// The correlation from which a beat resembles a template. Noise seldom reaches it, and the beats of a signal that is
/// only just accepted mostly do.
const ALIKE: f64 = 0.6;

/// Makes templates of signals of one rate, in buffers that it keeps.
#[derive(Debug, Clone)]
pub(crate) struct TemplateMaker {
    /// Whether templates get their rhythm, which allocates.
    pub keeps_rhythm: bool,
    rate: f64,
    resampler: Option<Resampler>,
    filter: Filter,
    centred: Vec<f64>,
    resampled: Vec<f64>,
    /// The stretches end to end, each padded, at the template's rate and in its band.
    trace: Vec<f64>,
    /// Where the whole beats lie in the trace.
    peaks: Vec<usize>,
    intervals: Vec<f64>,
    averager: Averager,
    /// The samples from the detector's peaks to R, in the last template.
    shift: f64,
}

impl TemplateMaker {
    pub fn new(rate: f64) -> Result<Self, Refusal> {
        let resampler =
            (rate != BeatTemplate::RATE).then(|| Resampler::new(rate, BeatTemplate::RATE)).transpose()?;
        let reached = resampler.as_ref().map_or(rate, Resampler::output_rate);
        Ok(Self {
            keeps_rhythm: false,
            rate,
            resampler: resampler.map(|resampler| resampler.with_boundary(Boundary::Constant)),
            filter: Filter::butterworth(2, Band::High(0.8), reached)?
                .then(&Filter::butterworth(4, Band::Low(40.0), reached)?)
                .then(&Filter::notch(50.0, 3.0, reached)?)
                .then(&Filter::notch(60.0, 3.0, reached)?),
            centred: Vec::new(),
            resampled: Vec::new(),
            trace: Vec::new(),
            peaks: Vec::new(),
            intervals: Vec::new(),
            averager: Averager::default(),
            shift: 0.0,
        })
    }

    /// Makes room for one stretch of up to `len` samples, with up to `beats` beats.
    pub fn reserve(&mut self, len: usize, beats: usize) {
        self.add(&vec![0.0; len], &[]);
        self.trace.clear();
        self.peaks.reserve(beats);
        self.intervals.reserve(beats);
        self.averager.reserve(beats);
    }

    /// Appends a stretch to the trace, and returns its length there without the padding.
    fn extend_trace<T: Sample>(&mut self, samples: &[T]) -> usize {
        precompiled!(TemplateMaker::filter_into_trace as fn(&mut TemplateMaker, &[T]) -> usize)(self, samples)
    }

    fn filter_into_trace<T: Sample>(&mut self, samples: &[T]) -> usize {
        self.centred.clear();
        self.centred.extend(samples.iter().map(|x| x.widen()));
        scale::centre(&mut self.centred);
        let x = match &self.resampler {
            Some(resampler) => {
                resampler.apply_into(&self.centred, &mut self.resampled);
                &self.resampled
            }
            None => &self.centred,
        };
        let start = self.trace.len();
        self.trace.reserve(x.len() + 2 * PADDING);
        self.trace.extend(x[1..=PADDING].iter().rev());
        self.trace.extend_from_slice(x);
        self.trace.extend(x.iter().rev().skip(1).take(PADDING));
        self.filter.zero_phase_in_place(&mut self.trace[start..]);
        x.len()
    }

    /// The trace's samples for each of the signal's.
    fn ratio(&self) -> f64 {
        self.resampler.as_ref().map_or(1.0, |resampler| resampler.output_rate() / self.rate)
    }

    /// Adds a stretch to the next template.
    pub fn add<T: Sample>(&mut self, samples: &[T], beats: &[usize]) {
        let start = self.trace.len();
        let len = self.extend_trace(samples);
        let ratio = self.ratio();
        let is_whole = |&r: &f64| {
            r as usize + CORE.start >= BeatTemplate::R && r as usize + CORE.end - BeatTemplate::R <= len
        };
        let whole = beats.iter().map(|&beat| beat as f64 * ratio).filter(is_whole);
        self.peaks.extend(whole.map(|r| start + PADDING + r.round() as usize));
        self.intervals.extend(beats.windows(2).map(|pair| (pair[1] - pair[0]) as f64 / self.rate));
    }

    /// The template of the stretches added since the last call, and the sign that turned it upright.
    pub fn finish(&mut self) -> Result<(BeatTemplate, f64), Refusal> {
        self.finish_at(None)
    }

    /// [`finish`](Self::finish), for a heart whose `interval` in seconds may be known better than these peaks tell it.
    pub fn finish_at(&mut self, interval: Option<f64>) -> Result<(BeatTemplate, f64), Refusal> {
        // Before the typical interval, which overwrites them.
        let (is_steady, breaks) = (plausibility::is_steady(&self.intervals), noise::breaks(&self.intervals));
        let interval = interval.unwrap_or_else(|| typical_interval(&mut self.intervals));
        let found = self.peaks.len();
        let average = (found >= MIN_BEATS && !interval.is_nan()).then(|| {
            let peaks = self.peaks.iter().copied().step_by(found.div_ceil(MAX_BEATS));
            self.averager.typical_beat(&self.trace, peaks, interval)
        });
        let rhythm = average
            .as_ref()
            .filter(|_| self.keeps_rhythm)
            .map(|average| measure::rhythm(&self.trace, &self.peaks, average));
        self.trace.clear();
        self.peaks.clear();
        self.intervals.clear();

        let average = average.ok_or(Refusal::TooFewBeats { found, needed: MIN_BEATS })?;
        noise::check(&average, breaks)?;
        let Average { samples, beats, quality, sign, height, shift, .. } = average;
        let template = BeatTemplate {
            rhythm,
            ..BeatTemplate::of_one_lead(samples, interval, beats, quality, Some(height))
        };
        plausibility::check(&template, is_steady)?;
        if !HEART_RATES.contains(&template.heart_rate()) {
            return Err(Refusal::HeartRate(template.heart_rate()));
        }
        self.shift = shift;
        Ok((template, sign))
    }

    /// Keeps those `peaks` of a stretch whose beats resemble the last template, which is `typical` in the signal's sign.
    pub fn retain_alike<T: Sample>(
        &mut self,
        samples: &[T],
        peaks: &mut Vec<usize>,
        typical: &[f64; BeatTemplate::LEN],
    ) {
        self.extend_trace(samples);
        let mut qrs: Qrs = std::array::from_fn(|i| typical[QRS.start + i]);
        scale::centre(&mut qrs);
        peaks.retain(|&peak| {
            let near = PADDING as f64 + peak as f64 * self.ratio() + self.shift;
            let core: Core = cut(&self.trace, aligned(&self.trace, near.round() as usize, &qrs), CORE.start);
            stats::correlation(&core, &typical[CORE]) >= ALIKE
        });
        self.trace.clear();
    }

    /// The typical beat and the quality of another lead, at the beats of the last template. It has the same
    /// `stretches` as that template's lead.
    pub fn other_lead<T: Sample>(
        &mut self,
        stretches: impl Iterator<Item = impl AsRef<[T]>>,
    ) -> ([f32; BeatTemplate::LEN], f64) {
        for stretch in stretches {
            self.extend_trace(stretch.as_ref());
        }
        let average = self.averager.same_beats(&self.trace);
        self.trace.clear();
        average
    }
}
