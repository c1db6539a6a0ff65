//! When an average beat is good enough.

use crate::fiducial::BeatTemplate;

/// What a [`Capture`](super::Capture) is for, which sets how good its average beat must be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// A template to enrol. Every later decision rests on it, so it gathers for longer.
    Enrol,
    /// A template to verify or identify.
    Probe,
}

/// What a purpose asks for, as chosen on PTB-XL's validation people, `lead1`, CinC 2017 and `straps`.
pub(super) struct Demand {
    /// Beats change with each breath, so even a clean signal needs this many in its average.
    pub min_beats: usize,
    /// More beats than these gain too little for the wait, however noisy they are.
    max_beats: usize,
    /// The standard error of the average beat, as a share of that beat's deviation.
    standard_error: f64,
}

impl Purpose {
    pub(super) fn demand(self) -> Demand {
        match self {
            Self::Enrol => Demand { min_beats: 10, max_beats: 24, standard_error: 0.05 },
            Self::Probe => Demand { min_beats: 7, max_beats: 16, standard_error: 0.05 },
        }
    }
}

impl Demand {
    /// How many beats like those of `template` make a good enough average.
    pub fn beats_like(&self, template: &BeatTemplate) -> usize {
        // The quality is a beat's correlation with the average, which gives the power of its noise over the average's.
        let noise = template.quality().powi(-2) - 1.0;
        ((noise / self.standard_error.powi(2)).ceil() as usize).clamp(self.min_beats, self.max_beats)
    }
}
