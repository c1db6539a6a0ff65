//! Whether a repeating shape is a heartbeat. Noise fails to repeat; this is for hum and test signals.

use super::BeatTemplate;
use crate::Refusal;
use ecg_dsp::stats;

/// The limits lie beyond all but about one in a thousand templates of the training sets.
const MIN_SHARPNESS: f32 = 0.15;
const MIN_CONTRAST: f32 = 6.0;
const MAX_RIVAL_SLOPE: f32 = 0.85;
const MAX_TIME_AT_BOTH_ENDS: f32 = 0.35;
const MAX_STEP: f32 = 0.4;
const MIN_RETURN_SLOPE: f32 = 0.3;
/// Rhythmic movement makes blunt pulses, as a wide QRS complex does, but repeats them less exactly.
const BLUNT: f32 = 0.45;
const MIN_QUALITY_IF_BLUNT: f64 = 0.93;

pub(super) fn check(template: &BeatTemplate) -> Result<(), Refusal> {
    let (x, r) = (template.samples(), BeatTemplate::R);
    let count = |seconds: f64| (seconds * BeatTemplate::RATE) as usize;
    let length = count(template.interval().clamp(0.24, 0.9));
    let (cycle, qrs) = (r - length * 2 / 5..r + length * 3 / 5, r - count(0.1)..r + count(0.1));

    let bend = |i: usize| (x[i - 3] - 2.0 * x[i] + x[i + 3]).abs();
    let sharpest = qrs.clone().map(bend).fold(0.0, f32::max);
    if sharpest
        < MIN_SHARPNESS.max(MIN_CONTRAST * stats::median(&mut cycle.clone().map(bend).collect::<Vec<_>>()))
    {
        return Err(Refusal::NotEcg("it has no sharp QRS complex"));
    }

    if sharpest < BLUNT && template.quality() < MIN_QUALITY_IF_BLUNT {
        return Err(Refusal::NotEcg("its peaks are blunt and uneven, like those of moving electrodes"));
    }

    let (low, high) = stats::range(&x[cycle.clone()]);
    let near = |level: f32| {
        x[cycle.clone()].iter().filter(|x| (*x - level).abs() < 0.3 * (high - low)).count() as f32
            / length as f32
    };
    if near(low).min(near(high)) > MAX_TIME_AT_BOTH_ENDS {
        return Err(Refusal::NotEcg("it rests at two levels instead of one baseline"));
    }

    let slope = |i: usize| (x[i + 1] - x[i - 1]).abs();
    let rival = cycle.filter(|i| !qrs.contains(i)).map(slope).fold(0.0, f32::max);
    let steepest = qrs.clone().max_by(|&a, &b| slope(a).total_cmp(&slope(b))).unwrap_or(r);
    if rival > MAX_RIVAL_SLOPE * slope(steepest) {
        return Err(Refusal::NotEcg("it is as steep between its peaks as at them"));
    }

    let (low, high) = stats::range(&x[qrs.clone()]);
    let (fall, rise) = stats::range(&qrs.map(|i| x[i + 1] - x[i - 1]).collect::<Vec<_>>());
    let steps = [0.05, 0.08, 0.12]
        .map(|time| time * (template.interval() / 0.8).min(1.0))
        .map(|time| (x[steepest + count(time)] - x[steepest - count(time)]).abs());
    if stats::range(&steps).0 > MAX_STEP * (high - low)
        && rise.min(-fall) < MIN_RETURN_SLOPE * slope(steepest)
    {
        return Err(Refusal::NotEcg("it jumps between levels instead of returning to a baseline"));
    }
    Ok(())
}
