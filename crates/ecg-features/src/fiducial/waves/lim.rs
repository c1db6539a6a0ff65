//! The delineation of Lim et al., with its wavelet levels chosen for 250 Hz.

use super::{Points, count, local_interval, pr_interval, qt_limit};
use crate::fiducial::wavelet_filter::weigh_bands;
use ecg_dsp::{DspError, Dwt, Signal, stats};
use std::ops::Range;

/// The paper's two traces, as weights of the details of levels 1 to 5 and of the approximation. The first is the
/// details of levels 3 to 5. The second is the sum of the five approximations, each of which holds all coarser bands.
const QRS_TRACE: [f64; 6] = [0.0, 0.0, 1.0, 1.0, 1.0, 0.0];
const WAVE_TRACE: [f64; 6] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
/// An R peak reaches this share of the usual highest point of a block of these seconds.
const LEAST_HEIGHT: f32 = 0.5;
const BLOCK: f32 = 2.0;
/// The blocks on each side that tell what is usual.
const NEIGHBOURS: usize = 4;
/// No two R peaks are closer than these seconds.
const REFRACTORY: f32 = 0.2;
/// A peak is a spike if the peaks on each side of it are less than this many median intervals apart.
const SPIKE_SPAN: f32 = 1.3;

pub(super) fn find(x: &[f32], peaks: &[usize]) -> Result<Vec<Points>, DspError> {
    // From coarsest to finest: below 1 Hz, then the octaves 1-2, 2-4, 4-8, 8-16, 16-31, 31-62 and 62-125 Hz.
    let bands = Dwt::new(&"sym4".parse()?, 7)?.sub_bands(x)?;
    let sum = |chosen: Range<usize>| -> Vec<f32> {
        (0..x.len()).map(|i| bands[chosen.clone()].iter().map(|band| band[i]).sum()).collect()
    };
    let (mut fast, mut slow) = (sum(4..7), sum(1..5));
    // The method looks for maxima, so the main deflections must point up.
    if peaks.iter().map(|&peak| fast[peak]).sum::<f32>() < 0.0 {
        fast.iter_mut().chain(&mut slow).for_each(|x| *x = -*x);
    }
    Ok(points_of(&fast, &slow, peaks))
}

/// The R peaks and their points, from the paper's own traces and whatever the polarity.
pub(super) fn find_as_published(piece: &Signal) -> Result<(Vec<usize>, Vec<Points>), DspError> {
    let trace = |weights: &[f64]| -> Result<Vec<f32>, DspError> {
        Ok(weigh_bands(piece, "sym4", weights)?.into_iter().map(|x| x as f32).collect())
    };
    let (fast, slow) = (trace(&QRS_TRACE)?, trace(&WAVE_TRACE)?);
    let peaks = without_spikes(&prominent_peaks(&fast));
    let points = points_of(&fast, &slow, &peaks);
    Ok((peaks, points))
}

/// The maxima that are high for their surroundings. Of two that are too close, the higher stays.
fn prominent_peaks(x: &[f32]) -> Vec<usize> {
    let highest: Vec<f32> = x.chunks(count(BLOCK)).map(|block| stats::range(block).1).collect();
    let least = |block: usize| {
        let around = block.saturating_sub(NEIGHBOURS)..highest.len().min(block + NEIGHBOURS + 1);
        LEAST_HEIGHT * stats::median(&mut highest[around].to_vec())
    };
    let least: Vec<f32> = (0..highest.len()).map(least).collect();
    let is_peak = |&i: &usize| x[i] > least[i / count(BLOCK)] && x[i] > x[i - 1] && x[i] >= x[i + 1];
    let mut peaks: Vec<usize> = Vec::new();
    for peak in (1..x.len().saturating_sub(1)).filter(is_peak) {
        match peaks.last_mut() {
            Some(last) if peak - *last < count(REFRACTORY) => {
                *last = if x[peak] > x[*last] { peak } else { *last };
            }
            _ => peaks.push(peak),
        }
    }
    peaks
}

/// Drops each peak that divides what would otherwise be one usual interval.
fn without_spikes(peaks: &[usize]) -> Vec<usize> {
    let intervals: Vec<f32> = peaks.windows(2).map(|pair| (pair[1] - pair[0]) as f32).collect();
    let mut kept: Vec<usize> = Vec::new();
    for (index, &peak) in peaks.iter().enumerate() {
        // The heart rate moves during exercise, so the median is that of the nearby intervals.
        let nearby = index.saturating_sub(2 * NEIGHBOURS)..intervals.len().min(index + 2 * NEIGHBOURS);
        let usual = stats::median(&mut intervals[nearby].to_vec());
        let span = kept.last().zip(peaks.get(index + 1)).map(|(before, after)| (after - before) as f32);
        if !span.is_some_and(|span| span < SPIKE_SPAN * usual) {
            kept.push(peak);
        }
    }
    kept
}

/// Each beat's points: those of the QRS complex on the `fast` trace, and P and T on the `slow` one.
fn points_of(fast: &[f32], slow: &[f32], peaks: &[usize]) -> Vec<Points> {
    let beat = |(index, &r): (usize, &usize)| {
        let interval = local_interval(peaks, index);
        let [q, s] = [-1, 1].map(|direction| turn(fast, r, direction, -1.0, 0.08));
        let [onset, offset] =
            [(q, -1), (s, 1)].map(|(valley, direction)| turn(fast, valley?, direction, 1.0, 0.04));
        let (start, end) =
            (onset.unwrap_or(r.saturating_sub(count(0.05))), offset.unwrap_or(r + count(0.05)));
        let p = smooth_wave(
            slow,
            start.saturating_sub(count(pr_interval(interval)))..start.saturating_sub(count(0.02)),
        );
        let t = smooth_wave(slow, end + count(0.04)..start + count(qt_limit(interval)));
        [p[0], p[1], p[2], onset, q, Some(r), s, offset, t[0], t[1], t[2]]
            .map(|point| point.map_or(f64::NAN, |at| at as f64))
    };
    peaks.iter().enumerate().map(beat).collect()
}

/// The nearest peak (`sign` 1) or valley (-1) within `reach` seconds of `from`, in `direction`.
fn turn(x: &[f32], from: usize, direction: isize, sign: f32, reach: f32) -> Option<usize> {
    let places = (1..=count(reach) as isize).map_while(|step| from.checked_add_signed(step * direction));
    places
        .take_while(|&i| i > 0 && i + 1 < x.len())
        .find(|&i| sign * x[i] > sign * x[i - 1] && sign * x[i] >= sign * x[i + 1])
}

/// The highest point inside `window`, between the valleys on each side of it.
fn smooth_wave(x: &[f32], window: Range<usize>) -> [Option<usize>; 3] {
    let peak = x
        .get(window.clone())
        .and_then(stats::argmax)
        .filter(|&i| i > 0 && i + 1 < window.len())
        .map(|i| window.start + i);
    [
        peak.and_then(|peak| turn(x, peak, -1, -1.0, 0.2)),
        peak,
        peak.and_then(|peak| turn(x, peak, 1, -1.0, 0.2)),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_interval_tells_a_spike_from_an_early_beat() {
        let with_spike = [0, 200, 400, 490, 600, 800, 1000];
        assert_eq!(without_spikes(&with_spike), [0, 200, 400, 600, 800, 1000]);
        let with_early_beat = [0, 200, 400, 520, 800, 1000];
        assert_eq!(without_spikes(&with_early_beat), with_early_beat);
    }
}
