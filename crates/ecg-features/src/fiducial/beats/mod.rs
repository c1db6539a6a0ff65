//! R-peak detection.
//!
//! Peaks of the QRS band's envelope are candidates. The beats are the chain of candidates that best
//! combines height, likeness to the beats around it and a steady rhythm.

mod chain;
mod envelope;
mod peak;

use crate::Refusal;
use crate::stretches::stretches;
use ecg_dsp::{Sample, Signal, stats};
use envelope::Envelope;

/// The sample of each R peak, in order.
///
/// It works from 60 Hz up, whatever the gain, offset and polarity, in time linear in the signal's length.
/// It finds the most beat-like peaks in any signal; [`quality`](super::quality) tells whether they are beats.
pub fn detect_beats<T: Sample>(signal: &Signal<T>) -> Result<Vec<usize>, Refusal> {
    let mut beats = Vec::new();
    for stretch in stretches(signal)? {
        beats.extend(find(&stretch.samples, signal.rate())?.into_iter().map(|beat| stretch.start + beat));
    }
    Ok(beats)
}

/// Beats a minute, from the median interval of `beats` sampled at `rate`. `None` for fewer than two beats.
pub fn heart_rate(beats: &[usize], rate: f64) -> Option<f64> {
    let mut intervals: Vec<f64> = beats.windows(2).map(|pair| pair[1].abs_diff(pair[0]) as f64).collect();
    Some(60.0 * rate / stats::median(&mut intervals)).filter(|rate| rate.is_finite())
}

/// The beats of one stretch.
pub(crate) fn find<T: Sample>(samples: &[T], rate: f64) -> Result<Vec<usize>, Refusal> {
    let envelope = Envelope::of(samples, rate)?;
    Ok(peak::locate(samples, &envelope, &chain::select(&envelope)))
}
