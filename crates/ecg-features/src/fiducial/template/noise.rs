//! Whether beats are too noisy for a template.

use super::BeatTemplate;
use super::average::Average;
use crate::Refusal;

/// The search for beats favours a steady rhythm, so fewer intervals than these prove nothing.
const MIN_INTERVALS: usize = 8;
/// A missed or a false beat makes an interval differ from the one before by more than this share.
const BREAK: f64 = 0.2;
/// Each pair is a limit on the [spread of the QRS complexes](Average::qrs_spread) and on the share of breaks in their
/// rhythm: the less alike they are, the steadier they must come. Wider limits pass recordings of CinC 2017 that are
/// labelled noisy.
const HEART_IN_NOISE: [(f64, f64); 2] = [(0.32, 0.3), (0.6, 0.02)];

/// The share of the intervals that break the rhythm; all of them if they are too few to tell.
pub(super) fn breaks(intervals: &[f64]) -> f64 {
    if intervals.len() < MIN_INTERVALS {
        return 1.0;
    }
    let breaks = intervals.windows(2).filter(|pair| (pair[0] / pair[1] - 1.0).abs() >= BREAK).count();
    breaks as f64 / (intervals.len() - 1) as f64
}

/// Single beats must be alike as a whole, or else be surely a heart's: then their noise averages out.
pub(super) fn check(average: &Average, breaks: f64) -> Result<(), Refusal> {
    let is_heart = average.qrs_spread.is_some_and(|spread| {
        HEART_IN_NOISE.iter().any(|&(max_spread, max_breaks)| spread < max_spread && breaks <= max_breaks)
    });
    if average.quality >= BeatTemplate::MIN_QUALITY || (is_heart && average.quality > 0.0) {
        return Ok(());
    }
    Err(Refusal::Noisy { quality: average.quality.max(0.0), needed: BeatTemplate::MIN_QUALITY })
}
