//! The features of Lim et al.: eleven values a beat, in sequences of ten seconds.

use super::{BeatWaves, Delineation, delineate, heart_rate};
use crate::Refusal;
use crate::stretches::band_passed;
use ecg_dsp::{Signal, stats};
use ndarray::{Array2, ArrayView2};

const SECONDS: f64 = 10.0;
const MIN_BEATS: usize = 3;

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
pub fn point_sequences(signal: &Signal, method: Delineation) -> Result<Vec<PointSequence>, Refusal> {
    let (mut sequences, mut most) = (Vec::new(), 0);
    for piece in band_passed(signal, 0.8, 40.0)? {
        let Ok(mut beats) = delineate(&piece, method) else { continue };
        let (x, margin) = (piece.samples(), (0.3 * piece.rate()) as usize);
        beats.retain(|beat| beat.r() >= margin && beat.r() + margin * 3 / 2 < x.len());
        let len = x.len().div_ceil((piece.duration() / SECONDS).round().max(1.0) as usize);
        for beats in beats.chunk_by(|a, b| a.r() / len == b.r() / len) {
            most = most.max(beats.len());
            sequences.extend((beats.len() >= MIN_BEATS).then(|| sequence(&piece, beats)).flatten());
        }
    }
    if sequences.is_empty() {
        Err(Refusal::TooFewBeats { found: most, needed: MIN_BEATS })
    } else {
        Ok(sequences)
    }
}

fn sequence(piece: &Signal, beats: &[BeatWaves]) -> Option<PointSequence> {
    let features = Array2::from_shape_fn((beats.len(), 11), |(beat, point)| {
        let beat = &beats[beat];
        let stand_in = if point == 6 { beat.qrs_offset() } else { beat.qrs_onset() };
        beat.points()[point].or(stand_in).map_or(0.0, |sample| piece.samples()[sample])
    });
    let height = |row: ndarray::ArrayView1<f64>| {
        let (low, high) = stats::range(&[row[3], row[4], row[5], row[6], row[7]]);
        high - low
    };
    let usual = stats::median(&mut features.rows().into_iter().map(height).collect::<Vec<_>>());
    let heart_rate = heart_rate(&beats.iter().map(BeatWaves::r).collect::<Vec<_>>(), piece.rate())?;
    (usual > 0.0).then(|| PointSequence { features: features / usual, heart_rate })
}
