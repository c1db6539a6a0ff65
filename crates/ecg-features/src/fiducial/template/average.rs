//! Aligning and averaging beats.

use super::BeatTemplate;
use ecg_dsp::{interpolate, scale, stats};
use std::ops::Range;

const LEN: usize = BeatTemplate::LEN;
const R: usize = BeatTemplate::R;
/// From P to T at a usual heart rate: the part by which beats are compared.
pub(super) const CORE: Range<usize> = R - 56..R + 104;
const QRS: Range<usize> = R - 20..R + 20;
/// The furthest that alignment moves a beat: from an S wave to its R wave.
const MAX_SHIFT: usize = 14;
const MAX_DISTANCE: f64 = 1.5;

type Core = [f64; CORE.end - CORE.start];
type Qrs = [f64; QRS.end - QRS.start];

#[derive(Debug, Clone)]
struct Beat {
    /// Where R lies in the trace.
    position: f64,
    core: Core,
    distance: f64,
    weight: f64,
}

impl Beat {
    /// The template's samples from `first` on.
    fn cut<const N: usize>(&self, trace: &[f64], first: usize) -> [f64; N] {
        // Every sample lies equally far between two of the trace's, so one set of weights interpolates them all.
        let [a, b, c, d] = [0, 1, 2, 3].map(|tap| {
            let impulse = [0, 1, 2, 3].map(|i| f64::from(i == tap));
            interpolate::cubic(&impulse, 1.0 + self.position.fract())
        });
        let x = &trace[self.position as usize + first - R - 1..][..N + 3];
        std::array::from_fn(|i| a * x[i] + b * x[i + 1] + c * x[i + 2] + d * x[i + 3])
    }

    /// Moves the beat from its whole sample to where it best matches `qrs`, which has a mean of zero.
    fn align(&mut self, trace: &[f64], qrs: &Qrs) {
        let x = &trace[self.position as usize + QRS.start - R - MAX_SHIFT..];
        let overlaps: [f64; 2 * MAX_SHIFT + 1] = std::array::from_fn(|shift| stats::dot(&x[shift..], qrs));
        let best = stats::argmax(&overlaps).unwrap_or(MAX_SHIFT);
        let vertex = match overlaps.get(best.wrapping_sub(1)..best + 2) {
            Some(&[before, at, after]) if before + after < 2.0 * at => {
                0.5 * (before - after) / (before - 2.0 * at + after)
            }
            _ => 0.0,
        };
        self.position += best as f64 - MAX_SHIFT as f64 + if vertex.is_finite() { vertex } else { 0.0 };
    }
}

pub(super) struct Average {
    pub samples: [f32; LEN],
    pub beats: usize,
    pub quality: f64,
    /// What the signal was multiplied by to turn it upright.
    pub sign: f64,
}

/// Averages beats in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(super) struct Averager {
    beats: Vec<Beat>,
    spare: Vec<f64>,
}

impl Averager {
    pub fn reserve(&mut self, beats: usize) {
        self.beats.reserve(beats);
        self.spare.reserve(beats);
    }

    fn median(&mut self, value: impl Fn(&Beat) -> f64) -> f64 {
        self.spare.clear();
        self.spare.extend(self.beats.iter().map(value));
        stats::median(&mut self.spare)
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
        peaks: impl Iterator<Item = usize>,
        interval: f64,
    ) -> Average {
        self.beats.clear();
        self.beats.extend(peaks.map(|peak| Beat {
            position: peak as f64,
            core: [0.0; _],
            distance: 0.0,
            weight: 1.0,
        }));
        let mut qrs: Qrs =
            std::array::from_fn(|i| self.median(|beat| trace[beat.position as usize + QRS.start + i - R]));
        scale::centre(&mut qrs);
        for beat in &mut self.beats {
            beat.align(trace, &qrs);
            beat.core = beat.cut(trace, CORE.start);
            scale::centre(&mut beat.core);
        }

        let median: Core = std::array::from_fn(|i| self.median(|beat| beat.core[i]));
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

        let (sign, shift) = upright_centre(&sum, interval);
        self.beats.iter_mut().for_each(|beat| beat.position += shift);
        let sum = self.weighted_sum(trace);
        let (low, high) = stats::range(&sum[CORE]);
        let quality = if high > low { quality.clamp(0.0, 1.0) } else { 0.0 };
        Average {
            samples: sum.map(|x| (sign * x / (high - low)) as f32),
            beats: self.beats.len(),
            quality,
            sign,
        }
    }
}

/// The centre of `weights`, which begin at sample `first`.
fn centre_of(first: usize, weights: impl Iterator<Item = f64>) -> f64 {
    let (moment, total) = (first..).zip(weights).fold((0.0, 0.0), |(m, t), (i, w)| (m + i as f64 * w, t + w));
    Some(moment / total).filter(|centre| centre.is_finite()).unwrap_or(R as f64)
}

/// The sign that turns a beat upright, and how many samples its R wave then lies from where it should.
///
/// Both change smoothly with the beat's shape, so that a heart with two equal deflections does not get one
/// of them on one day and the other on the next.
fn upright_centre(beat: &[f64; LEN], interval: f64) -> (f64, f64) {
    let (low, high) = stats::range(&beat[QRS]);
    let beat = beat.map(|x| x / (high - low));
    let centre = centre_of(QRS.start, QRS.map(|i| (beat[i + 1] - beat[i - 1]).powi(2))).round() as usize;
    let qrs = centre - 15..centre + 16;
    let baseline =
        (stats::mean(&beat[qrs.start - 6..qrs.start]) + stats::mean(&beat[qrs.end..qrs.end + 6])) / 2.0;
    // How far a wave rises above the line between the ends of its window, less how far it sinks below.
    let leaning = |wave: &[f64]| {
        let slope = (wave[wave.len() - 1] - wave[0]) / (wave.len() - 1) as f64;
        let heights = (0..).zip(wave).map(|(i, x)| x - wave[0] - slope * f64::from(i));
        let (low, high) = heights.fold((0.0, 0.0), |(low, high), x| (x.min(low), x.max(high)));
        low + high
    };
    let t_end = centre + (100.0 * interval.clamp(0.35, 1.3).sqrt()) as usize;
    let (p, t) = (&beat[centre - 58..centre - 16], &beat[centre + 25..t_end]);
    let (low, high) = stats::range(&beat[qrs.clone()]);
    // In the limb leads P is upright in nearly everyone, so it counts most for its size.
    let upright = (low + high - 2.0 * baseline) + 1.5 * leaning(t) + 4.0 * leaning(p);
    let sign = if upright < 0.0 { -1.0 } else { 1.0 };
    let pull = |x: &f64| (x - baseline).powi(4) * if sign * (x - baseline) > 0.0 { 1.0 } else { 0.002 };
    (sign, centre_of(qrs.start, beat[qrs].iter().map(pull)) - R as f64)
}
