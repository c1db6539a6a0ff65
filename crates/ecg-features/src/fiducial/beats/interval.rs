//! The time between beats that gives the heart rate.

use ecg_dsp::stats;

/// The longest pattern that is looked for, in beats: every fourth one early.
const LONGEST_PATTERN: usize = 4;
/// Intervals within this share of each other are alike. An early beat comes sooner than that.
const ALIKE: f64 = 0.15;
/// In a pattern, this share of the intervals are like the one a pattern before, and so many more than are like the last.
const MIN_REPEATS: f64 = 0.6;
const MIN_GAIN: f64 = 0.2;

/// How many beats the rhythm takes to repeat: two in bigeminy, three in trigeminy, and one if it has no pattern.
fn pattern(intervals: &[f64]) -> usize {
    let repeats = |beats: usize| {
        let pairs = intervals.iter().zip(intervals.iter().skip(beats));
        let count = pairs.len().max(1);
        pairs.filter(|&(a, b)| (a - b).abs() < ALIKE * a.max(*b)).count() as f64 / count as f64
    };
    let least = MIN_REPEATS.max(repeats(1) + MIN_GAIN);
    let mut lengths = (2..=LONGEST_PATTERN).take_while(|&beats| least <= 1.0 && beats < intervals.len());
    lengths.find(|&beats| repeats(beats) >= least).unwrap_or(1)
}

/// The median of successive `intervals`, which it overwrites; NaN if there are none.
///
/// Where short and long ones take turns, the median would be either, so each turn counts with its mean.
pub(crate) fn typical_interval(intervals: &mut [f64]) -> f64 {
    let beats = pattern(intervals);
    let turns = intervals.len() + 1 - beats;
    if beats > 1 {
        (0..turns).for_each(|first| intervals[first] = stats::mean(&intervals[first..first + beats]));
    }
    stats::median(&mut intervals[..turns])
}
