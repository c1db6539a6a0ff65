//! What is answered.

use crate::model::Threshold;
use crate::scoring::Caveat;

/// An enrolled person with their score against a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub(crate) name: String,
    pub(crate) score: f64,
    pub(crate) probability: Option<f64>,
}

impl Candidate {
    /// The person's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// In a [closed set](crate::Query::closed_set), the probability that it is this person.
    pub fn probability(&self) -> Option<f64> {
        self.probability
    }

    /// Higher is more alike.
    pub fn score(&self) -> f64 {
        self.score
    }
}

/// Who a recording is of, if anyone. The only candidate of a verification is the claimed person.
#[derive(Debug, Clone)]
pub struct Decision {
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) threshold: Threshold,
    pub(crate) quality: f64,
    pub(crate) caveats: Vec<Caveat>,
    pub(crate) is_closed_set: bool,
    pub(crate) is_learned: bool,
    pub(crate) probability: Option<f64>,
}

/// The closed-set probability of an open-set decision rests on candidates who are not shown, so it does not count.
impl PartialEq for Decision {
    fn eq(&self, other: &Self) -> bool {
        (&self.candidates, self.threshold, self.quality, &self.caveats, self.is_closed_set)
            == (&other.candidates, other.threshold, other.quality, &other.caveats, other.is_closed_set)
    }
}

impl Decision {
    pub(crate) fn of_nobody(threshold: Threshold) -> Self {
        Self {
            candidates: Vec::new(),
            threshold,
            quality: 0.0,
            caveats: Vec::new(),
            is_closed_set: false,
            probability: None,
            is_learned: false,
        }
    }

    /// The name of the best candidate if their score reaches the threshold, and otherwise nobody. A closed-set
    /// identification always names its best candidate.
    pub fn best_match(&self) -> Option<&str> {
        let best = self.candidates.first()?;
        (self.is_closed_set || best.score >= self.threshold.score()).then_some(best.name())
    }

    /// Whether there is a [`best_match`](Self::best_match).
    pub fn is_match(&self) -> bool {
        self.best_match().is_some()
    }

    /// The best candidate's score; minus infinity if nobody is enrolled. Higher is more alike.
    pub fn score(&self) -> f64 {
        self.candidates.first().map_or(f64::NEG_INFINITY, Candidate::score)
    }

    /// The probability that the best candidate is right, if the recording is known to be of someone who was compared.
    pub fn closed_set_probability(&self) -> Option<f64> {
        self.probability
    }

    /// Whether the recording was kept, by a query that [learns](crate::Query::learn).
    pub fn is_learned(&self) -> bool {
        self.is_learned
    }

    /// Whether the recording fits the second candidate as well as the first. There may still be a best match.
    pub fn is_ambiguous(&self) -> bool {
        self.caveats.contains(&Caveat::Ambiguous)
    }

    /// The most similar people, best first, whether or not they reach the threshold.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The threshold for the risk that was asked for and the number of people.
    pub fn threshold(&self) -> Threshold {
        self.threshold
    }

    /// The recording's quality, from 0 to 1.
    pub fn quality(&self) -> f64 {
        self.quality
    }

    /// What to know before relying on this decision.
    pub fn caveats(&self) -> &[Caveat] {
        &self.caveats
    }

    /// Whether the stated risk can be relied on. If not, a [caveat](Self::caveats) says why.
    pub fn is_risk_known(&self) -> bool {
        !self.caveats.iter().any(|caveat| caveat.leaves_risk_unknown())
    }
}
