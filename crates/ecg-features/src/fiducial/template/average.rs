//! Filtering, aligning and averaging beats.

use super::BeatTemplate;
use ecg_dsp::{Band, DspError, Filter, Sample, Signal, interpolate, scale, stats};
use std::ops::Range;

const RATE: f64 = BeatTemplate::RATE;
const LEN: usize = BeatTemplate::LEN;
const R: usize = BeatTemplate::R;
/// From P to T at a usual heart rate: the part by which beats are compared.
const CORE: Range<usize> = R - 56..R + 104;
const QRS: Range<usize> = R - 20..R + 20;
/// The furthest that alignment moves a beat: from an S wave to its R wave.
const MAX_SHIFT: usize = 14;
/// Mirrored samples on each side of a trace, in which the high-pass settles.
const PADDING: usize = 300;
const MAX_DISTANCE: f64 = 1.5;

/// One stretch at the template's rate and in its band, with padding.
pub(super) struct Trace {
    samples: Vec<f64>,
    rate: f64,
}

impl Trace {
    pub fn of<T: Sample>(samples: &[T], rate: f64) -> Result<Self, DspError> {
        let signal = Signal::new(samples.iter().map(|x| x.widen()).collect::<Vec<_>>(), rate)?;
        let signal = if rate == RATE { signal } else { signal.resample(RATE)? };
        let (x, rate) = (signal.samples(), signal.rate());
        let head = x[1..=PADDING].iter().rev();
        let mut samples: Vec<f64> =
            head.chain(x).chain(x.iter().rev().skip(1).take(PADDING)).copied().collect();
        let filter = Filter::butterworth(2, Band::High(0.8), rate)?
            .then(&Filter::butterworth(4, Band::Low(40.0), rate)?)
            .then(&Filter::notch(50.0, 3.0, rate)?)
            .then(&Filter::notch(60.0, 3.0, rate)?);
        filter.zero_phase_in_place(&mut samples);
        Ok(Self { samples, rate })
    }

    fn position(&self, time: f64) -> f64 {
        PADDING as f64 + time * self.rate
    }

    pub fn holds_beat_at(&self, time: f64) -> bool {
        let r = self.position(time) as usize;
        r + CORE.start >= PADDING + R && r + CORE.end - R <= self.samples.len() - PADDING
    }
}

pub(super) struct Beat<'a> {
    trace: &'a [f64],
    /// Where R lies in the trace.
    position: f64,
    weight: f64,
}

impl<'a> Beat<'a> {
    pub fn new(trace: &'a Trace, time: f64) -> Self {
        Self { trace: &trace.samples, position: trace.position(time).round(), weight: 1.0 }
    }

    /// The template's samples `range` of this beat.
    fn cut(&self, range: Range<usize>) -> Vec<f64> {
        range.map(|i| interpolate::cubic(self.trace, self.position + i as f64 - R as f64)).collect()
    }

    fn centred_core(&self) -> Vec<f64> {
        let mut core = self.cut(CORE);
        scale::centre(&mut core);
        core
    }

    /// Moves the beat to where it best matches `qrs`, which has a mean of zero.
    fn align(&mut self, qrs: &[f64]) {
        let first = self.position.round() as usize + QRS.start - R - MAX_SHIFT;
        let overlaps: Vec<f64> = self.trace[first..]
            .windows(qrs.len())
            .take(2 * MAX_SHIFT + 1)
            .map(|x| stats::dot(x, qrs))
            .collect();
        let best = stats::argmax(&overlaps).unwrap_or(MAX_SHIFT);
        let vertex = match overlaps.get(best.wrapping_sub(1)..best + 2) {
            Some(&[before, at, after]) if before + after < 2.0 * at => {
                0.5 * (before - after) / (before - 2.0 * at + after)
            }
            _ => 0.0,
        };
        self.position = self.position.round() + best as f64 - MAX_SHIFT as f64 + vertex;
    }
}

fn median_of(rows: &[Vec<f64>]) -> Vec<f64> {
    let mut column = vec![0.0; rows.len()];
    let median = |i: usize| {
        column.iter_mut().zip(rows).for_each(|(value, row)| *value = row[i]);
        stats::median(&mut column)
    };
    (0..rows[0].len()).map(median).collect()
}

fn weighted_sum(beats: &[Beat]) -> Vec<f64> {
    let mut sum = vec![0.0; LEN];
    for beat in beats {
        sum.iter_mut().zip(beat.cut(0..LEN)).for_each(|(sum, x)| *sum += beat.weight * x);
    }
    sum
}

pub(super) struct Average {
    pub samples: Vec<f32>,
    pub beats: usize,
    pub quality: f64,
    /// What the signal was multiplied by to turn it upright.
    pub sign: f64,
}

/// There are at least three `beats`.
pub(super) fn typical_beat(mut beats: Vec<Beat>, interval: f64) -> Average {
    let mut qrs = median_of(&beats.iter().map(|beat| beat.cut(QRS)).collect::<Vec<_>>());
    scale::centre(&mut qrs);
    beats.iter_mut().for_each(|beat| beat.align(&qrs));

    let cores: Vec<Vec<f64>> = beats.iter().map(Beat::centred_core).collect();
    let median = median_of(&cores);
    let distance =
        |core: &Vec<f64>| core.iter().zip(&median).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    let distances: Vec<f64> = cores.iter().map(distance).collect();
    let usual = stats::median(&mut distances.clone()).max(f64::MIN_POSITIVE);
    for (beat, distance) in beats.iter_mut().zip(distances) {
        let distance = distance / usual;
        beat.weight = if distance > MAX_DISTANCE { 0.0 } else { 1.0 / (1.0 + distance * distance) };
    }
    let (mut beats, cores): (Vec<Beat>, Vec<Vec<f64>>) =
        beats.into_iter().zip(cores).filter(|(beat, _)| beat.weight > 0.0).unzip();

    let sum = weighted_sum(&beats);
    let agreement = |(beat, core): (&Beat, &Vec<f64>)| {
        let others: Vec<f64> = sum[CORE].iter().zip(core).map(|(sum, own)| sum - beat.weight * own).collect();
        stats::correlation(core, &others)
    };
    let quality = stats::median(&mut beats.iter().zip(&cores).map(agreement).collect::<Vec<_>>());

    let (sign, shift) = upright_centre(&sum, interval);
    beats.iter_mut().for_each(|beat| beat.position += shift);
    let sum = weighted_sum(&beats);
    let (low, high) = stats::range(&sum[CORE]);
    let quality = if high > low { quality.clamp(0.0, 1.0) } else { 0.0 };
    Average {
        samples: sum.iter().map(|x| (sign * x / (high - low)) as f32).collect(),
        beats: beats.len(),
        quality,
        sign,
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
fn upright_centre(beat: &[f64], interval: f64) -> (f64, f64) {
    let (low, high) = stats::range(&beat[QRS]);
    let beat: Vec<f64> = beat.iter().map(|x| x / (high - low)).collect();
    let centre = centre_of(QRS.start, QRS.map(|i| (beat[i + 1] - beat[i - 1]).powi(2))).round() as usize;
    let qrs = centre - 15..centre + 16;
    let baseline =
        (stats::mean(&beat[qrs.start - 6..qrs.start]) + stats::mean(&beat[qrs.end..qrs.end + 6])) / 2.0;
    // How far a wave rises above the line between the ends of its window, less how far it sinks below.
    let leaning = |wave: &[f64]| {
        let slope = (wave[wave.len() - 1] - wave[0]) / (wave.len() - 1) as f64;
        let (low, high) = stats::range(
            &(0..).zip(wave).map(|(i, x)| x - wave[0] - slope * f64::from(i)).collect::<Vec<_>>(),
        );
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
