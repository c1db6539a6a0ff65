//! Hum that swings from one end of the converter's range to the other, as a lifted electrode gives.

use ecg_dsp::stats;
use std::ops::Range;

/// Seconds that are judged at a time: a few cycles of the mains.
const TILE: f64 = 0.1;
/// The rails are the extremes of so many seconds on each side. Those hold a beat, if there is a heart, and nothing else
/// then reaches them.
const REACH: f64 = 1.5;
/// A tile is clipped if this share of its samples lies on the rails,
const CLIPPED: f64 = 0.25;
/// and it goes from one to the other this often. A clipped QRS complex does so twice at most.
const SWINGS: usize = 3;

/// Gives `leave_out` each clipped tile with one more on each side, in which the clipping began or ended.
pub(super) fn find(x: &[f64], rate: f64, mut leave_out: impl FnMut(Range<usize>)) {
    let (tile, reach) = ((TILE * rate) as usize, (REACH * rate) as usize);
    for (start, samples) in (0..).step_by(tile).zip(x.chunks_exact(tile)) {
        let around = |by: usize| usize::saturating_sub(start, by)..x.len().min(start + tile + by);
        let (low, high) = stats::range(samples);
        let on_rails = || samples.iter().filter(|&&x| x == low || x == high);
        if on_rails().count() as f64 >= CLIPPED * tile as f64
            && on_rails().zip(on_rails().skip(1)).filter(|(a, b)| a != b).count() >= SWINGS
            && stats::range(&x[around(reach)]) == (low, high)
        {
            leave_out(around(tile));
        }
    }
}
