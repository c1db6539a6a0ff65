//! Telling the runs of a chain that are an ECG from those that are noise.
//!
//! Each peak gives some evidence for an ECG, or against. No single peak decides: a change between ECG and noise has a
//! cost, and the runs are those with the most evidence less cost.

use super::candidates::Candidate;

/// What is looked at in a peak of the chain. Heights are logarithms, as in a [`Candidate`].
#[derive(Debug, Clone, Copy)]
struct Marks {
    /// How far it stands above the envelope between peaks.
    contrast: f32,
    /// How far it stands above the highest peak that was passed over since the one before.
    lead: f32,
    likeness: f32,
    /// How far its height is from the usual one.
    unevenness: f32,
    /// How far its interval is from the usual one, as a share.
    irregularity: f32,
    /// The logarithm of the usual interval in seconds.
    slowness: f32,
    /// How much more it bends than its height explains. Muscle noise is of higher frequencies than a QRS complex.
    roughness: f32,
}

/// From a logistic regression; docs/signals.md names its data.
const WEIGHTS: Marks = Marks {
    contrast: 0.94,
    lead: 1.05,
    likeness: 3.66,
    unevenness: -1.72,
    irregularity: -7.16,
    slowness: 0.61,
    roughness: -4.24,
};
/// It is 1.2 above the regression's, since a lost beat costs more than a false one.
const BIAS: f32 = -2.47;
/// The working rate at which the roughness is measured.
const USUAL_RATE: f32 = 120.0;
/// The most that one peak can say for an ECG, and against.
const MAX_FOR: f32 = 5.0;
const MAX_AGAINST: f32 = 4.0;
const COST_OF_CHANGE: f32 = 11.0;

impl Marks {
    fn of(candidates: &[Candidate], previous: Option<usize>, index: usize, rate: f32) -> Self {
        let peak = &candidates[index];
        let passed_over = &candidates[previous.map_or(0, |previous| previous + 1)..index];
        let rival = passed_over.iter().map(|other| other.height).fold(peak.floor, f32::max);
        let gap = previous.map(|previous| (peak.position - candidates[previous].position) as f32);
        Self {
            contrast: (peak.height - peak.floor).clamp(0.0, 3.0),
            lead: (peak.height - rival).clamp(-0.5, 2.0),
            likeness: peak.likeness,
            unevenness: (peak.height - peak.usual).abs().min(0.5),
            irregularity: gap
                .zip(peak.interval)
                .map_or(0.1, |(gap, usual)| (gap / usual - 1.0).abs().min(0.3)),
            slowness: peak.interval.map_or(0.0, |usual| (usual / rate).clamp(0.3, 1.0).ln()),
            roughness: (peak.sharpness - peak.height + 2.0 * (rate / USUAL_RATE).ln()).max(-2.0),
        }
    }

    fn values(self) -> [f32; 7] {
        [
            self.contrast,
            self.lead,
            self.likeness,
            self.unevenness,
            self.irregularity,
            self.slowness,
            self.roughness,
        ]
    }

    /// Positive if it speaks for an ECG.
    fn evidence(self) -> f32 {
        let sum: f32 = self.values().iter().zip(WEIGHTS.values()).map(|(mark, weight)| mark * weight).sum();
        if sum.is_nan() { -MAX_AGAINST } else { (BIAS + sum).clamp(-MAX_AGAINST, MAX_FOR) }
    }
}

/// Judges chains in buffers that it keeps.
#[derive(Debug, Clone, Default)]
pub(super) struct Gate {
    /// For each peak, how much better the best account of the chain up to it is if it is a beat than if it is noise.
    advantages: Vec<f32>,
    is_ecg: Vec<bool>,
}

impl Gate {
    pub fn reserve(&mut self, beats: usize) {
        self.advantages.reserve(beats);
        self.is_ecg.reserve(beats);
    }

    /// For each peak of the last chain, whether it lies in an ECG.
    pub fn is_ecg(&self) -> &[bool] {
        &self.is_ecg
    }

    pub fn is_ecg_mut(&mut self) -> &mut [bool] {
        &mut self.is_ecg
    }

    /// The Viterbi algorithm, for two states. `chain` holds indices of `candidates`.
    pub fn judge(&mut self, candidates: &[Candidate], chain: &[usize], rate: f32) {
        self.advantages.clear();
        let (mut advantage, mut previous) = (0.0_f32, None);
        for &index in chain {
            let marks = Marks::of(candidates, previous.replace(index), index, rate);
            advantage = advantage.clamp(-COST_OF_CHANGE, COST_OF_CHANGE) + marks.evidence();
            self.advantages.push(advantage);
        }
        // Backwards, a peak is what the next one is, unless its own advantage pays for a change.
        let mut is_ecg = advantage > 0.0;
        self.is_ecg.clear();
        self.is_ecg.extend(self.advantages.iter().rev().map(|&advantage| {
            is_ecg = if is_ecg { advantage > -COST_OF_CHANGE } else { advantage > COST_OF_CHANGE };
            is_ecg
        }));
        self.is_ecg.reverse();
    }
}
