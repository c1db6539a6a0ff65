//! Decisions at a product's own thresholds, by the size of the gallery.

/// A rate that is counted attempt by attempt.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Share {
    sum: f64,
    attempts: usize,
}

impl Share {
    /// Counts one attempt.
    pub fn count(&mut self, happened: bool) {
        self.add(happened.into());
    }

    /// Counts one attempt with a value from 0 to 1.
    pub fn add(&mut self, value: f64) {
        self.sum += value;
        self.attempts += 1;
    }

    /// The mean over the attempts; NaN of none.
    pub fn rate(self) -> f64 {
        self.sum / self.attempts as f64
    }

    /// How many attempts were counted.
    pub fn attempts(self) -> usize {
        self.attempts
    }
}

/// What happened in random galleries of one size.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct GalleryFigures {
    /// The people in each gallery.
    pub size: usize,
    /// How many galleries were drawn.
    pub galleries: usize,
    /// Members whom an identification gave their own name.
    pub members_named: Share,
    /// Members whom it gave another member's name.
    pub members_misnamed: Share,
    /// Strangers whom it gave any name.
    pub strangers_matched: Share,
    /// Members whom a verification accepted as themselves.
    pub members_accepted: Share,
    /// Strangers whom it accepted as a member.
    pub impostors_accepted: Share,
    /// Members who were the best candidate, whatever the threshold.
    pub closed_set_right: Share,
    /// The probability that was stated for the best candidate.
    pub closed_set_stated: Share,
    /// Members' identifications that said that their risk was unknown.
    pub risk_unknown: Share,
    /// Members' recordings that were learnt, in a gallery that learns.
    pub members_learned: Share,
    /// Impostors' recordings that were learnt there.
    pub impostors_learned: Share,
}

impl GalleryFigures {
    /// Nothing counted yet, for galleries of this many people.
    pub fn new(size: usize) -> Self {
        Self { size, ..Self::default() }
    }

    /// Each rate with the name of its field.
    pub fn rates(&self) -> Vec<(&'static str, f64)> {
        let shares = [
            ("members_named", self.members_named),
            ("members_misnamed", self.members_misnamed),
            ("strangers_matched", self.strangers_matched),
            ("members_accepted", self.members_accepted),
            ("impostors_accepted", self.impostors_accepted),
            ("closed_set_right", self.closed_set_right),
            ("closed_set_stated", self.closed_set_stated),
            ("risk_unknown", self.risk_unknown),
        ];
        let learning =
            [("members_learned", self.members_learned), ("impostors_learned", self.impostors_learned)];
        let counted = shares.into_iter().chain(learning.into_iter().filter(|(_, share)| share.attempts > 0));
        counted.map(|(name, share)| (name, share.rate())).collect()
    }
}
