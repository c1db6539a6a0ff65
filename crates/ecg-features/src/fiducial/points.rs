//! The features of Lim et al.: eleven values a beat, in sequences of ten seconds.

use super::heartbeats::Heartbeats;
use super::waves::{waves_as_published, waves_at};
use super::{BeatWaves, Delineation, heart_rate};
use crate::Refusal;
use crate::stretches::band_passed;
use ecg_dsp::{Signal, stats};
use ndarray::{Array2, ArrayView2};

const SECONDS: f64 = 10.0;
const MIN_BEATS: usize = 3;
/// The band that amplitudes are read in, in hertz.
const LOW: f64 = 0.8;
const HIGH: f64 = 40.0;
/// Places among a beat's [points](BeatWaves::points).
const QRS: std::ops::RangeInclusive<usize> = 3..=7;
const S: usize = 6;

/// The beats of about ten seconds.
#[derive(Debug, Clone, PartialEq)]
pub struct PointSequence {
    features: Array2<f64>,
    heart_rate: f64,
}

impl PointSequence {
    /// A row for each beat: the amplitude at each of its [points](BeatWaves::points), as a share of the
    /// sequence's usual QRS height. An absent Q or S has the amplitude of that end of the complex, and an
    /// absent P or T that of the QRS onset.
    pub fn features(&self) -> ArrayView2<'_, f64> {
        self.features.view()
    }

    /// Beats a minute.
    pub fn heart_rate(&self) -> f64 {
        self.heart_rate
    }
}

/// A recording as sequences of about ten seconds, each with at least three whole beats.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges), and if no sequence has three whole beats.
pub fn point_sequences(signal: &Signal, method: Delineation) -> Result<Vec<PointSequence>, Refusal> {
    point_sequences_of(&point_beats(signal)?, method)
}

/// The beats that [`point_sequences_of`] takes.
///
/// # Errors
///
/// As [`usable_ranges`](crate::usable_ranges).
pub fn point_beats(signal: &Signal) -> Result<Heartbeats, Refusal> {
    Heartbeats::in_band(signal, LOW, HIGH, &[])
}

/// [`point_sequences`] of beats that are already found.
///
/// # Errors
///
/// If no sequence has three whole beats.
pub fn point_sequences_of(
    heartbeats: &Heartbeats,
    method: Delineation,
) -> Result<Vec<PointSequence>, Refusal> {
    let delineated = heartbeats
        .pieces()
        .map(|(piece, peaks)| Ok((piece, waves_at(piece.samples(), piece.rate(), peaks, method)?)));
    sequences(delineated, in_qrs_heights)
}

/// The sequences as the paper makes them: with its own R detector and delineation, and in the signal's unit.
///
/// # Errors
///
/// As [`point_sequences`].
pub fn published_point_sequences(signal: &Signal) -> Result<Vec<PointSequence>, Refusal> {
    let pieces = band_passed(signal, LOW, HIGH)?;
    sequences(pieces.iter().map(|piece| Ok((piece, waves_as_published(piece)?))), Some)
}

/// Divides each stretch's beats into sequences. `scale` gives a sequence's amplitudes their unit.
fn sequences<'a>(
    delineated: impl Iterator<Item = Result<(&'a Signal, Vec<BeatWaves>), Refusal>>,
    scale: fn(Array2<f64>) -> Option<Array2<f64>>,
) -> Result<Vec<PointSequence>, Refusal> {
    let (mut sequences, mut most) = (Vec::new(), 0);
    for stretch in delineated {
        let (piece, mut beats) = stretch?;
        let (samples, margin) = (piece.samples().len(), (0.3 * piece.rate()) as usize);
        beats.retain(|beat| beat.r() >= margin && beat.r() + margin * 3 / 2 < samples);
        let len = samples.div_ceil((piece.duration() / SECONDS).round().max(1.0) as usize);
        let sequence = |beats: &[BeatWaves]| {
            let peaks: Vec<usize> = beats.iter().map(BeatWaves::r).collect();
            let heart_rate = heart_rate(&peaks, piece.rate())?;
            Some(PointSequence { features: scale(amplitudes(piece, beats))?, heart_rate })
        };
        for beats in beats.chunk_by(|a, b| a.r() / len == b.r() / len) {
            most = most.max(beats.len());
            if beats.len() >= MIN_BEATS {
                sequences.extend(sequence(beats));
            }
        }
    }
    let too_few = Refusal::TooFewBeats { found: most, needed: MIN_BEATS };
    if sequences.is_empty() { Err(too_few) } else { Ok(sequences) }
}

/// A row for each beat and a column for each point.
fn amplitudes(piece: &Signal, beats: &[BeatWaves]) -> Array2<f64> {
    Array2::from_shape_fn((beats.len(), 11), |(beat, point)| {
        let beat = &beats[beat];
        let stand_in = if point == S { beat.qrs_offset() } else { beat.qrs_onset() };
        beat.points()[point].or(stand_in).map_or(0.0, |sample| piece.samples()[sample])
    })
}

/// The amplitudes over the median height of the QRS complex, if it has any.
fn in_qrs_heights(amplitudes: Array2<f64>) -> Option<Array2<f64>> {
    let height = |beat: ndarray::ArrayView1<f64>| {
        let (low, high) = stats::range(&beat.to_vec()[QRS]);
        high - low
    };
    let usual = stats::median(&mut amplitudes.rows().into_iter().map(height).collect::<Vec<_>>());
    (usual > 0.0).then(|| amplitudes / usual)
}
