//! Aligning and averaging beats.

use super::BeatTemplate;
use super::motion::{BandAverager, Wave, fast_part};
use super::polarity::{CORE, QRS, upright_centre};
use ecg_dsp::{interpolate, scale, stats};

const LEN: usize = BeatTemplate::LEN;
const R: usize = BeatTemplate::R;
/// The furthest that alignment moves a beat: from an S wave to its R wave.
const MAX_SHIFT: usize = 14;
const MAX_DISTANCE: f64 = 1.5;
/// From this quality on, whole beats are weighed, as in stored templates. Weighing their bands would gain little.
const CLEAN: f64 = 0.9;
/// A noisy beat is dropped if its QRS complex is this many times the median distance from the others', and also this
/// share of their size. It is then a false beat or an ectopic one.
const MAX_QRS_DISTANCE: f64 = 2.0;
const SAME_QRS: f64 = 0.4;
/// The share of the beats that lie within the spread.
const WITHIN_SPREAD: f64 = 0.75;
/// Up to this many beats, sorting all their samples side by side is quicker than a selection for each sample.
const FEW_BEATS: usize = 32;

pub(super) type Core = [f64; CORE.end - CORE.start];
pub(super) type Qrs = [f64; QRS.end - QRS.start];

#[derive(Debug, Clone)]
struct Beat {
    /// Where R lies in the trace.
    position: f64,
    core: Core,
    distance: f64,
    weight: f64,
}

impl Beat {
    fn cut<const N: usize>(&self, trace: &[f64], first: usize) -> [f64; N] {
        cut(trace, self.position, first)
    }
}

/// The template's samples from `first` on, of the beat whose R lies at `position`.
pub(super) fn cut<const N: usize>(trace: &[f64], position: f64, first: usize) -> [f64; N] {
    // Every sample lies equally far between two of the trace's, so one set of weights interpolates them all.
    let [a, b, c, d] = [0, 1, 2, 3].map(|tap| {
        let impulse = [0, 1, 2, 3].map(|i| f64::from(i == tap));
        interpolate::cubic(&impulse, 1.0 + position.fract())
    });
    let x = &trace[position as usize + first - R - 1..][..N + 3];
    // Unlike `from_fn`, this loop vectorises.
    let mut beat = [0.0; N];
    for (sample, x) in beat.iter_mut().zip(x.windows(4)) {
        *sample = a * x[0] + b * x[1] + c * x[2] + d * x[3];
    }
    beat
}

/// Where near `peak` the trace best matches `qrs`, which has a mean of zero.
pub(super) fn aligned(trace: &[f64], peak: usize, qrs: &Qrs) -> f64 {
    let x = &trace[peak + QRS.start - R - MAX_SHIFT..];
    let overlaps: [f64; 2 * MAX_SHIFT + 1] = std::array::from_fn(|shift| stats::dot(&x[shift..], qrs));
    let best = stats::argmax(&overlaps).unwrap_or(MAX_SHIFT);
    let vertex = match overlaps.get(best.wrapping_sub(1)..best + 2) {
        Some(&[before, at, after]) if before + after < 2.0 * at => {
            0.5 * (before - after) / (before - 2.0 * at + after)
        }
        _ => 0.0,
    };
    peak as f64 + (best as f64 - MAX_SHIFT as f64 + if vertex.is_finite() { vertex } else { 0.0 })
}

pub(super) struct Average {
    pub samples: [f32; LEN],
    pub beats: usize,
    pub quality: f64,
    /// For noisy beats: how far most QRS complexes are from the average of the others at most, as a share of its size.
    pub qrs_spread: Option<f64>,
    /// What the signal was multiplied by to turn it upright.
    pub sign: f64,
    /// What it was divided by to get a height of one.
    pub height: f64,
    /// The samples from the detector's peaks to R.
    pub shift: f64,
}

/// Averages beats in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(super) struct Averager {
    beats: Vec<Beat>,
    spare: Vec<f64>,
    sorted_cores: Vec<Core>,
    bands: BandAverager,
    /// Where R lay in every beat of the last [`typical_beat`](Self::typical_beat), dropped ones included.
    aligned: Vec<f64>,
}

impl Averager {
    pub fn reserve(&mut self, beats: usize) {
        self.beats.reserve(beats);
        self.spare.reserve(beats);
        self.sorted_cores.reserve(beats.min(FEW_BEATS));
        self.bands.reserve(beats);
        self.aligned.reserve(beats);
    }

    fn median(&mut self, value: impl Fn(&Beat) -> f64) -> f64 {
        self.spare.clear();
        self.spare.extend(self.beats.iter().map(value));
        stats::median(&mut self.spare)
    }

    /// The median of the beats' cores, sample by sample.
    fn median_core(&mut self) -> Core {
        let count = self.beats.len();
        if !(1..=FEW_BEATS).contains(&count) {
            return std::array::from_fn(|i| self.median(|beat| beat.core[i]));
        }
        self.sorted_cores.clear();
        for beat in &self.beats {
            let mut higher = beat.core;
            for lower in &mut self.sorted_cores {
                for (a, b) in lower.iter_mut().zip(&mut higher) {
                    (*a, *b) = (if *a < *b { *a } else { *b }, if *a > *b { *a } else { *b });
                }
            }
            self.sorted_cores.push(higher);
        }
        let (below, above) = (&self.sorted_cores[(count - 1) / 2], &self.sorted_cores[count / 2]);
        std::array::from_fn(|i| below[i] + (above[i] - below[i]) * 0.5)
    }

    fn weighted_sum(&self, trace: &[f64]) -> [f64; LEN] {
        let mut sum = [0.0; LEN];
        for beat in &self.beats {
            sum.iter_mut().zip(beat.cut::<LEN>(trace, 0)).for_each(|(sum, x)| *sum += beat.weight * x);
        }
        sum
    }

    /// There are at least three `peaks`, each a second or more from the ends of `trace`.
    pub fn typical_beat(
        &mut self,
        trace: &[f64],
        peaks: impl Iterator<Item = usize> + Clone,
        interval: f64,
    ) -> Average {
        self.place(peaks.clone().map(|peak| peak as f64));
        let mut qrs: Qrs =
            std::array::from_fn(|i| self.median(|beat| trace[beat.position as usize + QRS.start + i - R]));
        scale::centre(&mut qrs);
        self.beats.iter_mut().for_each(|beat| beat.position = aligned(trace, beat.position as usize, &qrs));
        self.note_positions();
        let (mut sum, quality) = self.weigh(trace);
        let qrs_spread = (quality < CLEAN).then(|| self.match_complexes(trace, peaks, &sum));
        if qrs_spread.is_some() {
            sum = self.sum_by_bands(trace, &self.weighted_sum(trace));
        }

        let (sign, shift) = upright_centre(&sum, interval);
        self.beats.iter_mut().for_each(|beat| beat.position += shift);
        self.aligned.iter_mut().for_each(|position| *position += shift);
        let sum = if qrs_spread.is_some() {
            // This second round measures the noise against a better average. A third gains nothing.
            self.sum_by_bands(trace, &std::array::from_fn(|i| interpolate::cubic(&sum, i as f64 + shift)))
        } else {
            self.weighted_sum(trace)
        };
        let (low, high) = stats::range(&sum[CORE]);
        Average {
            samples: sum.map(|x| (sign * x / (high - low)) as f32),
            beats: self.beats.len(),
            quality: if high > low { quality.clamp(0.0, 1.0) } else { 0.0 },
            qrs_spread,
            sign,
            shift,
            height: (high - low) / self.total_weight(),
        }
    }

    fn note_positions(&mut self) {
        self.aligned.clear();
        self.aligned.extend(self.beats.iter().map(|beat| beat.position));
    }

    /// Aligns all `peaks` anew by the fast part of the `rough` beat, which motion spoils least, and drops those with
    /// another QRS complex. Returns the [spread](Average::qrs_spread).
    fn match_complexes(&mut self, trace: &[f64], peaks: impl Iterator<Item = usize>, rough: &Wave) -> f64 {
        let fast_qrs = |wave: &Wave| -> Qrs {
            let fast = fast_part(wave);
            std::array::from_fn(|i| fast[QRS.start + i])
        };
        // Filtering the pattern a second time stands for filtering the trace.
        let mut pattern = fast_qrs(&fast_part(rough));
        scale::centre(&mut pattern);
        self.place(peaks.map(|peak| aligned(trace, peak, &pattern)));
        self.note_positions();

        let (sum, count) = (fast_qrs(&self.weighted_sum(trace)), self.beats.len() as f64);
        for beat in &mut self.beats {
            let own = fast_qrs(&beat.cut(trace, 0));
            let others: Qrs = std::array::from_fn(|i| (sum[i] - own[i]) / (count - 1.0));
            let difference: Qrs = std::array::from_fn(|i| own[i] - others[i]);
            let share = stats::dot(&difference, &difference) / stats::dot(&others, &others);
            beat.distance = share.sqrt().min(f64::MAX);
        }
        let limit = (MAX_QRS_DISTANCE * self.median(|beat| beat.distance)).max(SAME_QRS);
        self.beats.retain(|beat| beat.distance <= limit);
        stats::quantile(&mut self.spare, WITHIN_SPREAD)
    }

    /// A better [`weighted_sum`](Self::weighted_sum) of noisy beats than `rough`.
    fn sum_by_bands(&mut self, trace: &[f64], rough: &Wave) -> Wave {
        let (total_weight, beats) = (self.total_weight(), self.beats.iter().map(|beat| beat.cut(trace, 0)));
        self.bands.refine(&rough.map(|x| x / total_weight), beats).map(|x| x * total_weight)
    }

    /// The average of another lead's `trace` at the beats of the last [`typical_beat`](Self::typical_beat), in that
    /// lead's own unit and sign, with its quality.
    pub fn same_beats(&mut self, trace: &[f64]) -> ([f32; LEN], f64) {
        let aligned = std::mem::take(&mut self.aligned);
        self.place(aligned.iter().copied());
        self.aligned = aligned;
        let ((sum, quality), total_weight) = (self.weigh(trace), self.total_weight());
        (sum.map(|x| (x / total_weight) as f32), quality)
    }

    fn place(&mut self, positions: impl Iterator<Item = f64>) {
        self.beats.clear();
        let beat = |position| Beat { position, core: [0.0; _], distance: 0.0, weight: 1.0 };
        self.beats.extend(positions.map(beat));
    }

    fn total_weight(&self) -> f64 {
        self.beats.iter().map(|beat| beat.weight).sum()
    }

    /// Drops the beats that are far from the median beat and weighs the rest. Returns their sum and their quality.
    fn weigh(&mut self, trace: &[f64]) -> ([f64; LEN], f64) {
        for beat in &mut self.beats {
            beat.core = beat.cut(trace, CORE.start);
            scale::centre(&mut beat.core);
        }
        let median = self.median_core();
        for beat in &mut self.beats {
            beat.distance = beat.core.iter().zip(&median).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        }
        let usual = self.median(|beat| beat.distance).max(f64::MIN_POSITIVE);
        self.beats.retain_mut(|beat| {
            beat.weight = 1.0 / (1.0 + (beat.distance / usual).powi(2));
            beat.distance / usual <= MAX_DISTANCE
        });

        let sum = self.weighted_sum(trace);
        let quality = self.median(|beat| {
            let others: Core = std::array::from_fn(|i| sum[CORE.start + i] - beat.weight * beat.core[i]);
            stats::correlation(&beat.core, &others)
        });
        (sum, quality)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_core_is_the_median_of_each_sample() {
        let mut averager = Averager::default();
        for count in 1..=FEW_BEATS + 1 {
            averager.place((0..count).map(|beat| beat as f64));
            for beat in &mut averager.beats {
                beat.core = std::array::from_fn(|i| (i as f64 * (beat.position + 1.0)).sin());
            }
            let plain: Core = std::array::from_fn(|i| averager.median(|beat| beat.core[i]));
            assert_eq!(averager.median_core(), plain);
        }
    }
}
