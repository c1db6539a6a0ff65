use crate::base::error::check_range;
use crate::base::{ModelError, Variant};
use serde::{Deserialize, Serialize};

/// The settings of the wavelet-pair network.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WaveletPair {
    pub(super) cycles: usize,
    pub(super) beats_per_cycle: usize,
    pub(super) pairs: usize,
    #[serde(default, skip_serializing_if = "Variant::is_ours")]
    pub(super) variant: Variant,
}

impl Default for WaveletPair {
    fn default() -> Self {
        Self { cycles: 10, beats_per_cycle: 4, pairs: 16_000, variant: Variant::Ours }
    }
}

impl WaveletPair {
    /// The default settings: the paper's ten cycles of four beats each.
    pub fn new() -> Self {
        Self::default()
    }

    /// The model as its paper describes it: whole cycles in groups that do not overlap, 3,782 pairs of which 60% are
    /// trained on, and no test that a recording is a heartbeat. Scaling, starting weights and the output are as MATLAB's
    /// toolbox, which the paper names, has them by default.
    pub fn as_published() -> Self {
        Self { pairs: 3782, variant: Variant::Published, ..Self::default() }
    }

    /// The most cycles taken from a recording.
    #[must_use]
    pub fn cycles(self, cycles: usize) -> Self {
        Self { cycles, ..self }
    }

    /// The beats that are averaged into one cycle.
    #[must_use]
    pub fn beats_per_cycle(self, beats_per_cycle: usize) -> Self {
        Self { beats_per_cycle, ..self }
    }

    /// The pairs to train on: half of one person and half of two, each in both orders.
    #[must_use]
    pub fn pairs(self, pairs: usize) -> Self {
        Self { pairs, ..self }
    }

    /// How many pairs are for training, and how many for validation. The paper sets a further fifth aside for a
    /// test that nothing depends on.
    pub(super) fn pair_counts(&self) -> [usize; 2] {
        let training_fifths = if self.variant.is_published() { 3 } else { 4 };
        [self.pairs * training_fifths / 5, self.pairs / 5]
    }

    /// The iterations between restarts, which are one epoch. The toolbox hardly ever restarts, and from random weights the
    /// network has much further to go.
    pub(super) fn iterations(&self) -> u64 {
        if self.variant.is_published() { 200 } else { 20 }
    }

    /// The mean error of a pair at which training stops.
    pub(super) fn goal(&self) -> f64 {
        if self.variant.is_published() { 1e-3 } else { 0.0 }
    }

    pub(super) fn check(&self) -> Result<(), ModelError> {
        check_range("the number of cycles", self.cycles as f64, 1.0..=1e3, "1 to 1,000")?;
        check_range("the number of beats a cycle", self.beats_per_cycle as f64, 1.0..=1e3, "1 to 1,000")?;
        check_range("the number of pairs", self.pairs as f64, 20.0..=1e7, "20 to ten million")
    }
}
