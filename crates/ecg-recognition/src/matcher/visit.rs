//! Several tries by one person, with one answer.

use super::{Decision, Matcher, Query};
use crate::people::storage::Storage;
use crate::people::{CachedTemplate, Dated, GalleryError, ToTemplate};

/// A stranger's chance grows with their number of tries to this power. It is far below one, since tries are alike.
const CHANCES_EXPONENT: f64 = 0.25;

/// Up to so many tries by one person, for all of which together the query's risk holds. It ends at the first match.
/// Each try counts by itself, and in the mean of all so far.
///
/// Nothing stops a stranger from beginning another visit, so limit those too.
///
/// ```
/// use ecg_recognition::{Matcher, Query, Recognizer, Visit};
///
/// # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
/// let people = Matcher::new(&Recognizer::default());
/// people.enroll("ana", &record(1, 0)?)?;
/// let mut visit = Visit::new(Query::verify("ana"), 3);
/// while !visit.is_over() {
///     visit.try_with(&people, &record(1, 30)?)?;
/// }
/// assert!(visit.is_match() && visit.tries() == 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Visit {
    query: Query,
    max_tries: usize,
    tries: usize,
    usable: Vec<CachedTemplate>,
    best: Option<Decision>,
}

impl Visit {
    /// A visit of at most `max_tries`, and at least one. The more it allows, the more each must score.
    pub fn new(mut query: Query, max_tries: usize) -> Self {
        let max_tries = max_tries.max(1);
        query.share_of_risk = (max_tries as f64).powf(-CHANCES_EXPONENT);
        Self { query, max_tries, tries: 0, usable: Vec::new(), best: None }
    }

    /// Decides on the next try, and gives that decision.
    ///
    /// # Errors
    ///
    /// As for [`Matcher::decide`]. A refused recording uses up its try, and the visit goes on.
    /// [`GalleryError::VisitOver`] if it [is over](Self::is_over).
    pub fn try_with(
        &mut self,
        people: &Matcher<impl Storage>,
        recording: &impl ToTemplate,
    ) -> Result<Decision, GalleryError> {
        if self.is_over() {
            return Err(GalleryError::VisitOver);
        }
        self.tries += 1;
        let template = people.settings.template_of(recording)?;
        let mut decision = people.decide(&Dated::new(&template, recording.recording_time()), &self.query)?;
        self.usable.push(template.clone());
        // The mean of the tries has less noise than any of them. It is no recording, so it is not learnt.
        if let Some(mean) = template.pooled_with(&self.usable).filter(|_| !decision.is_match()) {
            let of_mean = people.decide(&mean, &self.query.clone().learn(false))?;
            decision = std::cmp::max_by(decision, of_mean, |a, b| a.score().total_cmp(&b.score()));
        }
        if decision.is_match() || self.best.as_ref().is_none_or(|best| decision.score() > best.score()) {
            self.best = Some(decision.clone());
        }
        Ok(decision)
    }

    /// Whether a try has matched, or none is left.
    pub fn is_over(&self) -> bool {
        self.is_match() || self.tries == self.max_tries
    }

    /// Whether a try has matched.
    pub fn is_match(&self) -> bool {
        self.best.as_ref().is_some_and(Decision::is_match)
    }

    /// How many tries have been made.
    pub fn tries(&self) -> usize {
        self.tries
    }

    /// The answer so far: the decision on the try that matched, or else on the best. `None` while all were refused.
    pub fn decision(&self) -> Option<&Decision> {
        self.best.as_ref()
    }
}
