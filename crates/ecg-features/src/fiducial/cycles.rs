//! Features of averaged cardiac cycles: Wan and Yao's wavelet coefficients, and Tseng's global shape.

use super::{beats, signature::denoise};
use crate::Refusal;
use crate::stretches::band_passed;
use ecg_dsp::{Dwt, Signal, interpolate, scale, stats};

const POINTS: usize = 256;
/// A cycle's ends in seconds from R, at an interval of one second. Past `RIGID`, time follows the interval's root.
const START: f64 = -0.24;
const RIGID: f64 = 0.06;
const END: f64 = 0.5;

fn sum(rows: &[Vec<f64>], len: usize) -> Vec<f64> {
    (0..len).map(|i| rows.iter().map(|row| row[i]).sum()).collect()
}

/// Up to `count` cycles of 256 Haar coefficients, each from the mean of `group` consecutive beats.
///
/// A beat reaches from before P to after T, with its T wave stretched to one heart rate. Each mean is scaled to -1..1 and decomposed over
/// six levels, and the 128 finest details are set to zero. The groups are spread evenly over the recording,
/// and overlap if it has fewer than `count * group` beats.
pub fn cycle_coefficients(signal: &Signal, count: usize, group: usize) -> Result<Vec<Vec<f32>>, Refusal> {
    let mut cycles: Vec<Vec<f64>> = Vec::new();
    for piece in band_passed(signal, 0.8, 45.0)? {
        let peaks = beats::find(piece.samples(), piece.rate())?;
        let Some(heart_rate) = super::heart_rate(&peaks, piece.rate()) else { continue };
        let (clean, stretch) = (denoise(&piece, "sym8")?, (60.0 / heart_rate).sqrt());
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
        cycles.extend(peaks.into_iter().filter(is_whole).map(cut));
    }
    let group = group.max(1);
    let spare =
        cycles.len().checked_sub(group).ok_or(Refusal::TooFewBeats { found: cycles.len(), needed: group })?;
    let (count, haar) = (count.clamp(1, spare + 1), Dwt::new(&"bior1.1".parse()?, 6)?);
    let coefficients = |index: usize| {
        let mut mean = sum(&cycles[index * spare / (count - 1).max(1)..][..group], POINTS);
        scale::to_range(&mut mean, -1.0, 1.0);
        let mut coefficients: Vec<f32> =
            haar.decompose(&mean)?.bands().flatten().map(|&c| c as f32).collect();
        coefficients[POINTS / 2..].fill(0.0);
        Ok(coefficients)
    };
    (0..count).map(coefficients).collect()
}

/// The mean of the intervals between consecutive `peaks` of `samples`, as `len` values with a mean of zero
/// and a deviation of one.
///
/// Each interval is first brought to the mean length by dropping or adding samples at even distances.
pub fn global_shape(samples: &[f64], peaks: &[usize], len: usize) -> Result<Vec<f32>, Refusal> {
    let intervals: Vec<&[f64]> =
        peaks.windows(2).filter_map(|pair| samples.get(pair[0]..=pair[1]).filter(|x| x.len() > 1)).collect();
    if intervals.is_empty() {
        return Err(Refusal::TooFewBeats { found: peaks.len().min(1), needed: 2 });
    }
    let usual = stats::mean(&intervals.iter().map(|x| x.len() as f64).collect::<Vec<_>>()).round() as usize;
    let even: Vec<Vec<f64>> = intervals.iter().map(|x| interpolate::stretch(x, usual)).collect();
    let mut shape = interpolate::stretch(&sum(&even, usual), len);
    scale::standardise(&mut shape);
    Ok(shape.into_iter().map(|x| x as f32).collect())
}
