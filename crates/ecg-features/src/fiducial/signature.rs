//! The signature windows of the OMSignal paper.

use super::heartbeats::Heartbeats;
use super::wavelet_filter::denoise;
use crate::Refusal;
use ecg_dsp::{Signal, interpolate, scale, stats};

const BEATS: usize = 10;
const BEAT_SAMPLES: usize = 100;
const MAX_HEART_RATE: f64 = 90.0;
const MIN_CORRELATION: f64 = 0.98;
const MIN_TYPICAL_BEATS: usize = 5;

/// Each run of ten beats as 1,000 samples, or `None` if it is not admitted.
///
/// The signal is denoised with `rbio3.7` and loses its one-second running median. A beat reaches from
/// one R peak to the next, and is scaled to 100 samples from 0 to 1. A window is admitted if its heart rate is
/// under 90 a minute and five of its beats correlate above 0.98 with their mean.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges), and if no stretch has ten whole beats.
pub fn signature_windows(signal: &Signal) -> Result<Vec<Option<Vec<f32>>>, Refusal> {
    signatures_of(&Heartbeats::find(signal)?)
}

/// [`signature_windows`] of beats that are already found.
///
/// # Errors
///
/// If no stretch has ten whole beats.
pub fn signatures_of(heartbeats: &Heartbeats) -> Result<Vec<Option<Vec<f32>>>, Refusal> {
    let (mut windows, mut most) = (Vec::new(), 0);
    for (piece, peaks) in heartbeats.pieces() {
        let clean = denoise(piece, "rbio3.7")?.remove_baseline(1.0)?;
        most = most.max(peaks.len().saturating_sub(1));
        windows.extend(peaks.windows(BEATS + 1).step_by(BEATS).map(|borders| admit(&clean, borders)));
    }
    if windows.is_empty() { Err(Refusal::TooFewBeats { found: most, needed: BEATS }) } else { Ok(windows) }
}

fn admit(signal: &Signal, borders: &[usize]) -> Option<Vec<f32>> {
    let cut = |ends: &[usize]| {
        let mut beat = interpolate::stretch(&signal.samples()[ends[0]..=ends[1]], BEAT_SAMPLES);
        scale::to_range(&mut beat, 0.0, 1.0);
        beat
    };
    let beats: Vec<Vec<f64>> = borders.windows(2).map(cut).collect();
    let sum: Vec<f64> = (0..BEAT_SAMPLES).map(|i| beats.iter().map(|beat| beat[i]).sum()).collect();
    let typical = beats.iter().filter(|beat| stats::correlation(beat, &sum) > MIN_CORRELATION).count();
    let heart_rate = 60.0 * signal.rate() * BEATS as f64 / (borders[BEATS] - borders[0]) as f64;
    (heart_rate < MAX_HEART_RATE && typical >= MIN_TYPICAL_BEATS)
        .then(|| beats.concat().into_iter().map(|x| x as f32).collect())
}
