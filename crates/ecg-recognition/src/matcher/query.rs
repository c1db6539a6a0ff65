//! What is asked.

use super::Settings;
use crate::model::tail::RISKS;

/// A question for [`Matcher::decide`](crate::Matcher::decide) or a [`Watch`](crate::Watch).
///
/// ```
/// use ecg_recognition::Query;
///
/// let door = Query::verify("ana").false_match_rate(0.001);
/// let scales = Query::identify().closed_set(true).count(2);
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Query {
    pub(crate) claim: Option<String>,
    false_match_rate: Option<f64>,
    pub(crate) count: usize,
    is_closed_set: bool,
    pub(crate) learns: bool,
    /// Less than one for a try of a visit.
    pub(crate) share_of_risk: f64,
}

impl Query {
    /// How many candidates are named, unless told otherwise.
    pub(crate) const USUAL_COUNT: usize = 5;

    /// Who of the enrolled people is it, if anyone?
    pub fn identify() -> Self {
        Self {
            claim: None,
            false_match_rate: None,
            count: Self::USUAL_COUNT,
            is_closed_set: false,
            learns: false,
            share_of_risk: 1.0,
        }
    }

    /// Is it the named person? Nobody else is a candidate.
    pub fn verify(name: impl Into<String>) -> Self {
        Self { claim: Some(name.into()), ..Self::identify() }
    }

    /// The risk of a wrong match, as a fraction, in place of the matcher's: that an impostor is accepted, or that a
    /// stranger is matched to anyone, whatever the number of people.
    #[must_use]
    pub fn false_match_rate(self, rate: f64) -> Self {
        Self { false_match_rate: Some(rate), ..self }
    }

    /// How many of the most similar people to name: five by default, and at least one.
    #[must_use]
    pub fn count(self, count: usize) -> Self {
        Self { count: count.max(1), ..self }
    }

    /// Whether the recording is known to be of someone enrolled. An identification then always matches its best
    /// candidate, so a stranger is named as someone too. A verification is not changed.
    #[must_use]
    pub fn closed_set(self, is_closed_set: bool) -> Self {
        Self { is_closed_set, ..self }
    }

    /// Whether to keep an accepted recording when that is safe, so that its person is known from more days. The
    /// [decision](crate::Decision::is_learned) says whether it was kept.
    ///
    /// It is safe if the recording fits what was enrolled or vouched for far better than a match needs. Up to three
    /// recordings are kept of each of eight days or heart rates, and never in place of an enrolled one.
    #[must_use]
    pub fn learn(self, learns: bool) -> Self {
        Self { learns, ..self }
    }

    pub(crate) fn is_closed_set(&self) -> bool {
        self.is_closed_set && self.claim.is_none()
    }

    pub(crate) fn risk(&self, settings: &Settings) -> f64 {
        let stated = self.false_match_rate.unwrap_or(settings.false_match_rate);
        // A risk that is out of range stays so, and is reported as it was stated.
        if RISKS.contains(&stated) { (stated * self.share_of_risk).max(*RISKS.start()) } else { stated }
    }
}
