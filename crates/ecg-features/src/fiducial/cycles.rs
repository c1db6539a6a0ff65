//! Features of averaged cardiac cycles: Wan and Yao's wavelet coefficients, and Tseng's global shape.

use super::heartbeats::Heartbeats;
use super::wavelet_filter::{denoise, weigh_bands};
use crate::Refusal;
use ecg_dsp::{Dwt, Signal, interpolate, scale, stats};

const POINTS: usize = 256;
/// A cycle's ends in seconds from R, at an interval of one second. Past `RIGID`, time follows the interval's root.
const START: f64 = -0.24;
const RIGID: f64 = 0.06;
const END: f64 = 0.5;
/// A whole cycle begins this share of an interval before its R peak, so that it holds its own P and T waves.
const LEAD_IN: f64 = 1.0 / 3.0;
/// Keeps the wavelet bands from 0.7 to 45 Hz.
const HEART_BANDS: [f64; 9] = [0.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0];

fn sum(rows: &[Vec<f64>], len: usize) -> Vec<f64> {
    (0..len).map(|i| rows.iter().map(|row| row[i]).sum()).collect()
}

/// Up to `count` cycles of 256 Haar coefficients, each from the mean of `group` consecutive beats.
///
/// A beat reaches from before P to after T, with its T wave stretched to one heart rate. Each mean is scaled to -1..1 and decomposed over
/// six levels, and the 128 finest details are set to zero. The groups are spread evenly over the recording,
/// and overlap if it has fewer than `count * group` beats.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges), and if the signal has fewer than `group` whole beats.
pub fn cycle_coefficients(signal: &Signal, count: usize, group: usize) -> Result<Vec<Vec<f32>>, Refusal> {
    stretched_cycles_of(&cycle_beats(signal)?, count, group)
}

/// The beats that [`stretched_cycles_of`] takes.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges).
pub fn cycle_beats(signal: &Signal) -> Result<Heartbeats, Refusal> {
    Heartbeats::in_band(signal, 0.8, 45.0, &[])
}

/// [`cycle_coefficients`] of beats that are already found.
///
/// # Errors
///
/// If there are fewer than `group` whole beats.
pub fn stretched_cycles_of(
    heartbeats: &Heartbeats,
    count: usize,
    group: usize,
) -> Result<Vec<Vec<f32>>, Refusal> {
    let mut cycles: Vec<Vec<f64>> = Vec::new();
    for (piece, peaks) in heartbeats.pieces() {
        let Some(heart_rate) = super::heart_rate(peaks, piece.rate()) else { continue };
        let (clean, stretch) = (denoise(piece, "sym8")?, (60.0 / heart_rate).sqrt());
        let position = |peak: usize, point: usize| {
            let time = START + (END - START) * point as f64 / POINTS as f64;
            peak as f64 + piece.rate() * (time.min(RIGID) + (time - RIGID).max(0.0) * stretch)
        };
        let is_whole = |&peak: &usize| {
            position(peak, 0) >= 0.0 && position(peak, POINTS) <= clean.samples().len() as f64
        };
        let cut = |peak: usize| {
            (0..POINTS).map(|point| interpolate::cubic(clean.samples(), position(peak, point))).collect()
        };
        cycles.extend(peaks.iter().copied().filter(is_whole).map(cut));
    }
    let group = group.max(1);
    let spare =
        cycles.len().checked_sub(group).ok_or(Refusal::TooFewBeats { found: cycles.len(), needed: group })?;
    let count = count.clamp(1, spare + 1);
    haar_coefficients((0..count).map(|index| &cycles[index * spare / (count - 1).max(1)..][..group]))
}

/// The cycles as Wan and Yao cut them: each is stretched evenly to 256 points, and no beat is in two groups.
/// They are the first `count * group` of the recording, or as many whole groups as it has.
///
/// # Errors
///
/// If there are fewer than `group` whole cycles.
pub fn whole_cycles_of(
    heartbeats: &Heartbeats,
    count: usize,
    group: usize,
) -> Result<Vec<Vec<f32>>, Refusal> {
    let (group, mut cycles) = (group.max(1), Vec::new());
    for (piece, peaks) in heartbeats.pieces() {
        if cycles.len() / group >= count {
            break;
        }
        let clean = weigh_bands(piece, "sym8", &HEART_BANDS)?;
        for pair in peaks.windows(2) {
            let interval = (pair[1] - pair[0]) as f64;
            let start = pair[0] as f64 - LEAD_IN * interval;
            let value = |point| interpolate::cubic(&clean, start + interval * point as f64 / POINTS as f64);
            cycles.extend((start >= 0.0).then(|| (0..POINTS).map(value).collect()));
        }
    }
    if cycles.len() < group {
        return Err(Refusal::TooFewBeats { found: cycles.len(), needed: group });
    }
    haar_coefficients(cycles.chunks_exact(group).take(count))
}

/// The coefficients of each group's mean cycle.
fn haar_coefficients<'a>(groups: impl Iterator<Item = &'a [Vec<f64>]>) -> Result<Vec<Vec<f32>>, Refusal> {
    let haar = Dwt::new(&"bior1.1".parse()?, 6)?;
    let coefficients = |group: &[Vec<f64>]| {
        let mut mean = sum(group, POINTS);
        scale::to_range(&mut mean, -1.0, 1.0);
        let mut coefficients: Vec<f32> =
            haar.decompose(&mean)?.bands().flatten().map(|&c| c as f32).collect();
        coefficients[POINTS / 2..].fill(0.0);
        Ok(coefficients)
    };
    groups.map(coefficients).collect()
}

/// The mean of the intervals between consecutive `peaks` of `samples`, as `len` values with a mean of zero
/// and a deviation of one.
///
/// Each interval is first brought to the mean length by linear interpolation.
///
/// # Errors
///
/// If `peaks` mark no interval of `samples`.
pub fn global_shape(samples: &[f64], peaks: &[usize], len: usize) -> Result<Vec<f32>, Refusal> {
    let mut shape = interpolate::stretch(&sum_of_intervals(samples, peaks, interpolate::stretch)?.0, len);
    scale::standardise(&mut shape);
    Ok(shape.into_iter().map(|x| x as f32).collect())
}

/// The global shape as Tseng makes it, in the signal's unit: intervals reach the mean length by deleting and
/// inserting single samples. Only their mean is interpolated, to `len` values.
///
/// # Errors
///
/// If `peaks` mark no interval of `samples`.
pub fn spliced_shape(samples: &[f64], peaks: &[usize], len: usize) -> Result<Vec<f32>, Refusal> {
    let (total, count) = sum_of_intervals(samples, peaks, splice)?;
    Ok(interpolate::stretch(&total, len).into_iter().map(|x| (x / count as f64) as f32).collect())
}

/// The sum of the intervals, each `resize`d to their mean length, and their number.
fn sum_of_intervals(
    samples: &[f64],
    peaks: &[usize],
    resize: fn(&[f64], usize) -> Vec<f64>,
) -> Result<(Vec<f64>, usize), Refusal> {
    let intervals: Vec<&[f64]> =
        peaks.windows(2).filter_map(|pair| samples.get(pair[0]..=pair[1]).filter(|x| x.len() > 1)).collect();
    if intervals.is_empty() {
        return Err(Refusal::TooFewBeats { found: peaks.len().min(1), needed: 2 });
    }
    let usual = stats::mean(&intervals.iter().map(|x| x.len() as f64).collect::<Vec<_>>()).round() as usize;
    let even: Vec<Vec<f64>> = intervals.iter().map(|x| resize(x, usual)).collect();
    Ok((sum(&even, usual), even.len()))
}

/// Deletes samples at even distances, or inserts there the mean of the two neighbours, until there are `len`.
fn splice(samples: &[f64], len: usize) -> Vec<f64> {
    let step = (samples.len() - 1) as f64 / (len.max(2) - 1) as f64;
    let source = |place: usize| (place as f64 * step).round() as usize;
    let value = |place: usize| {
        let own = source(place);
        let is_inserted = place > 0 && source(place - 1) == own;
        match samples.get(own + 1) {
            Some(next) if is_inserted => (samples[own] + next) / 2.0,
            _ => samples[own],
        }
    };
    (0..len).map(value).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splicing_keeps_samples_whole_and_inserts_the_mean_of_two() {
        assert_eq!(splice(&[0.0, 8.0, 2.0, 4.0], 5), [0.0, 8.0, 2.0, 3.0, 4.0]);
        assert_eq!(splice(&[0.0, 8.0, 2.0, 6.0, 4.0], 4), [0.0, 8.0, 6.0, 4.0]);
    }
}
