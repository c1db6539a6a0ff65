//! What the lead networks see: each lead's beat at one heart rate, with its slope and its size beside the others.

use super::input::WARP;
use ecg_dsp::{interpolate, scale, stats};
use ecg_features::fiducial::BeatTemplate;

/// The independent leads of a standard ECG.
pub const LEADS: usize = ecg_dsp::lead_name::INDEPENDENT.len();
/// The points of a beat: 16 ms apart in the P and the T wave, and 8 ms in the QRS complex.
const BEFORE_QRS: usize = 12;
const IN_QRS: usize = 19;
pub const POINTS: usize = BEFORE_QRS + IN_QRS + 24;
/// One lead's input: the points, their slopes, its size, a one for being there, and the heart rate.
pub const PER_LEAD: usize = 2 * POINTS + 3;
/// Slopes are magnified and then compressed, so that the small ones of P and T count beside those of the QRS complex.
const SLOPE_GAIN: f32 = 6.0;
const SLOPE_WEIGHT: f32 = 0.6;
/// Brings a logarithm to about the spread of the other inputs.
const LOG_WEIGHT: f32 = 2.0;
/// The template's samples within which the QRS complex lies.
const QRS: std::ops::Range<usize> = BeatTemplate::R - 24..BeatTemplate::R + 27;

/// A lead's beat at the [`time`]s.
pub type Beat = [f32; POINTS];

/// Seconds from the centre of the QRS complex, at the reference heart rate.
pub fn time(point: usize) -> f32 {
    match point.checked_sub(BEFORE_QRS) {
        None => -0.256 + 0.016 * point as f32,
        Some(within) if within < IN_QRS => -0.064 + 0.008 * within as f32,
        Some(within) => 0.096 + 0.016 * (within - IN_QRS) as f32,
    }
}

/// The beats of leads that share a time axis. They are centred on these leads alone, so that the result does not depend
/// on which others were recorded.
pub fn sample(leads: &[&[f32]], interval: f64) -> Vec<Beat> {
    let steepness = |i: usize| leads.iter().map(|x| f64::from(x[i + 1] - x[i - 1]).powi(2)).sum::<f64>();
    let (moment, total) =
        QRS.fold((0.0, 0.0), |(moment, total), i| (moment + i as f64 * steepness(i), total + steepness(i)));
    let centre = if total > 0.0 { moment / total } else { BeatTemplate::R as f64 };
    let to_recorded_time = WARP.to_recorded_time(interval);
    let positions: [f64; POINTS] =
        std::array::from_fn(|point| centre + to_recorded_time(time(point).into()) * BeatTemplate::RATE);
    leads.iter().map(|lead| positions.map(|position| interpolate::cubic(lead, position))).collect()
}

/// Appends a network's input. An absent lead gives zeros.
pub fn append(beats: &[Option<Beat>], interval: f32, input: &mut Vec<f32>) {
    let size = |beat: &Beat| stats::deviation(beat).max(f32::MIN_POSITIVE.sqrt());
    let present = beats.iter().flatten();
    let usual_log_size = present.clone().map(|beat| size(beat).ln()).sum::<f32>() / present.count() as f32;
    for beat in beats {
        let Some(mut beat) = *beat else {
            input.extend([0.0; PER_LEAD]);
            continue;
        };
        let size = size(&beat);
        scale::centre(&mut beat);
        beat.iter_mut().for_each(|x| *x /= size);
        input.extend(beat);
        input.extend(beat.windows(2).map(|pair| SLOPE_WEIGHT * (SLOPE_GAIN * (pair[1] - pair[0])).asinh()));
        // The last point has no slope.
        input.push(0.0);
        input.extend([
            LOG_WEIGHT * (size.ln() - usual_log_size),
            1.0,
            LOG_WEIGHT * super::warp::slowness(interval.into()).ln() as f32,
        ]);
    }
}
