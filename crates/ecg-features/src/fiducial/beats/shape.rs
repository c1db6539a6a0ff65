//! Telling a heartbeat from other shapes that repeat: a pulse wave, or a test signal.
//!
//! The gate takes whatever repeats for an ECG. This looks at a rough average of a few cycles, and so its limits are
//! wider than those of a template.

use super::envelope::Envelope;
use ecg_dsp::stats;

/// About so many peaks are judged together, by the average of so many.
const GROUP: usize = 32;
const AVERAGED: usize = 5;
/// The seconds of a cycle that are looked at, and the share of them that lie before the peak.
const CYCLE: (f32, f32) = (0.24, 0.9);
const BEFORE_PEAK: f32 = 0.4;
/// The working rate stays below 180 Hz.
const MAX_LEN: usize = 164;
/// The average must hold this share of the cycles' power. With more noise, it shows no shape to judge.
const MIN_REPEATING: f32 = 0.85;
/// A QRS complex lies within these seconds of its peak.
const QRS: f32 = 0.1;
/// The sharpest bend of a QRS complex, in heights a second squared. A pulse wave's is a few hundred.
const MIN_BEND: f32 = 850.0;
/// A square wave spends more than this share of its time near each end of its range.
const MAX_TIME_AT_BOTH_ENDS: f32 = 0.36;
const NEAR_END: f32 = 0.3;
/// A sawtooth returns at less than this share of the slope of its jump.
const MIN_RETURN_SLOPE: f32 = 0.12;
/// A tone spends more than this share of its time at half of its steepest slope or more.
const MAX_TIME_STEEP: f32 = 0.6;
const STEEP: f32 = 0.5;

/// Clears `is_beat` for each group of `peaks`, in working samples, whose shape is no heartbeat's.
pub(super) fn strike_out(envelope: &Envelope, peaks: &[usize], is_beat: &mut [bool]) {
    let group = peaks.len().div_ceil((peaks.len() / GROUP).max(1)).max(1);
    for (peaks, is_beat) in peaks.chunks(group).zip(is_beat.chunks_mut(group)) {
        // Every second peak is of one kind, also in bigeminy and on the two edges of a square wave. A few peaks are all
        // needed for one average.
        let kinds = if peaks.len() > AVERAGED { 2 } else { 1 };
        let has_other_shape = |first: usize| {
            let step = kinds * (peaks.len() / (kinds * AVERAGED)).max(1);
            let alike = peaks.iter().copied().skip(first).step_by(step);
            let interval = peaks.get(first + kinds).map(|later| (later - peaks[first]) / kinds);
            let cycle = interval.and_then(|interval| Cycle::average(envelope, alike, interval));
            cycle.is_some_and(|cycle| !cycle.may_be_heartbeat(envelope))
        };
        if is_beat.contains(&true) && (0..kinds).all(has_other_shape) {
            is_beat.fill(false);
        }
    }
}

struct Cycle {
    samples: [f32; MAX_LEN],
    len: usize,
    peak: usize,
}

impl Cycle {
    /// `None` unless the cycles around the `peaks` repeat closely.
    fn average(envelope: &Envelope, peaks: impl Iterator<Item = usize>, interval: usize) -> Option<Self> {
        let len = interval.clamp(envelope.count(CYCLE.0), envelope.count(CYCLE.1)).min(MAX_LEN);
        let peak = (BEFORE_PEAK * len as f32) as usize;
        let inner = &envelope.level[..envelope.level.len() - envelope.padding];
        let whole = peaks
            .filter(|&at| at >= envelope.padding + peak)
            .filter_map(|at| inner.get(at - peak..at - peak + len));
        let (mut samples, mut power, mut count) = ([0.0; MAX_LEN], 0.0, 0);
        for cycle in whole.take(AVERAGED) {
            let (mean, mut centred) = (stats::mean(cycle), [0.0; MAX_LEN]);
            for ((sum, centred), x) in samples.iter_mut().zip(&mut centred).zip(cycle) {
                *centred = x - mean;
                *sum += *centred;
            }
            (power, count) = (power + stats::dot(&centred[..len], &centred[..len]), count + 1);
        }
        let repeats = count > 1 && stats::dot(&samples, &samples) > MIN_REPEATING * count as f32 * power;
        repeats.then_some(Self { samples, len, peak })
    }

    fn may_be_heartbeat(&self, envelope: &Envelope) -> bool {
        let (x, reach) = (&self.samples[..self.len], envelope.count(QRS));
        let qrs = &x[self.peak.saturating_sub(reach)..x.len().min(self.peak + reach + 1)];
        // Wander adds to the height of a whole cycle, and far less to that of its QRS complex.
        let (low, high) = stats::range(qrs);
        let height = high - low;

        let bend = qrs.windows(3).map(|x| (x[0] - 2.0 * x[1] + x[2]).abs()).fold(0.0, f32::max);
        let is_sharp = bend * envelope.rate.powi(2) >= MIN_BEND * height;

        let (low, high) = stats::range(x);
        let near = |end: f32| x.iter().filter(|&x| (x - end).abs() < NEAR_END * (high - low)).count() as f32;
        let has_one_baseline = near(low).min(near(high)) <= MAX_TIME_AT_BOTH_ENDS * x.len() as f32;

        let slopes = qrs.windows(2).map(|x| x[1] - x[0]);
        let (fall, rise) = slopes.fold((0.0_f32, 0.0_f32), |(fall, rise), x| (fall.max(-x), rise.max(x)));
        let returns = rise.min(fall) >= MIN_RETURN_SLOPE * rise.max(fall);

        let steep = x.windows(2).filter(|x| (x[1] - x[0]).abs() > STEEP * rise.max(fall)).count();
        let rests = steep as f32 <= MAX_TIME_STEEP * x.len() as f32;
        is_sharp && rests && has_one_baseline && returns
    }
}
