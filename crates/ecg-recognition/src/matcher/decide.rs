//! Verifying and identifying.

use super::learn::is_safe_to_learn;
use super::replays::Presented;
use super::search::ProbeSearch;
use super::{Decision, Matcher, Query, map_in_parallel};
use crate::people::storage::Storage;
use crate::people::{CachedTemplate, GalleryError, ToTemplate};
use crate::scoring::Ranking;
use ecg_features::Refusal;
use std::sync::Arc;
use std::time::SystemTime;

/// A recording on its way to a decision.
struct Probe {
    template: CachedTemplate,
    among: ProbeSearch,
    ranking: Ranking,
}

impl<S: Storage> Matcher<S> {
    /// Whether the recording is of the named person.
    ///
    /// Its time does not grow with the number of people. It reads that person, and at first or after an outside change
    /// also the 256 people at most who calibrate every score.
    ///
    /// # Errors
    ///
    /// As for [`decide`](Self::decide).
    pub fn verify(&self, name: &str, recording: &impl ToTemplate) -> Result<Decision, GalleryError> {
        self.decide(recording, &Query::verify(name))
    }

    /// Who the recording is of, if anyone, with the five most similar people.
    ///
    /// # Errors
    ///
    /// As for [`decide`](Self::decide).
    pub fn identify(&self, recording: &impl ToTemplate) -> Result<Decision, GalleryError> {
        self.decide(recording, &Query::identify())
    }

    /// Answers a query about a recording.
    ///
    /// ```
    /// use ecg_recognition::{Matcher, Query, Recognizer};
    ///
    /// # let record = |person, day| ecg_io::Simulation::person(person).day(day).record().map(|r| r.into_signal());
    /// let household = Matcher::new(&Recognizer::default());
    /// for (person, name) in (0..).zip(["ana", "bo", "cy"]) {
    ///     household.enroll(name, &record(person, 0)?)?;
    /// }
    /// let found = household.decide(&record(2, 30)?, &Query::identify().closed_set(true).count(1))?;
    /// assert_eq!(found.best_match(), Some("cy"));
    /// assert!(found.candidates()[0].probability() > Some(0.9));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`GalleryError::Refused`] for a recording that cannot be used or is a replay, which is never a match. Also if
    /// nobody has the claimed name, the risk is not from 1e-12 to 0.5, or the storage fails.
    pub fn decide(&self, recording: &impl ToTemplate, query: &Query) -> Result<Decision, GalleryError> {
        let mut probe = self.probe(self.settings.template_of(recording), query)?;
        probe.ranking = probe.among.search.rank(&probe.template, query.count, self.settings.is_parallel);
        self.conclude(&probe, recording.recording_time(), query)
    }

    /// [`decide`](Self::decide) for each recording, on all cores and in one pass over the people.
    ///
    /// # Errors
    ///
    /// As for [`decide`](Self::decide), but a refused recording does not stop the others.
    pub fn decide_batch(
        &self,
        recordings: &[impl ToTemplate],
        query: &Query,
    ) -> Result<Vec<Result<Decision, Refusal>>, GalleryError> {
        let settings = &self.settings;
        let templates = map_in_parallel(recordings, |recording| settings.template_of(recording));
        let probes = templates.into_iter().map(|template| keep_refusal(self.probe(template, query)));
        let mut probes: Vec<_> = probes.collect::<Result<_, _>>()?;
        rank_together(probes.iter_mut().flatten().collect(), query.count);
        let conclude = |(probe, time): (Result<Probe, Refusal>, _)| self.conclude(&probe?, time, query);
        probes
            .into_iter()
            .zip(recordings.iter().map(ToTemplate::recording_time))
            .map(conclude)
            .map(keep_refusal)
            .collect()
    }

    fn probe(&self, template: Result<CachedTemplate, Refusal>, query: &Query) -> Result<Probe, GalleryError> {
        // A wrong query is reported before a bad recording, since recording again would not help.
        self.model().verification_threshold(query.risk(&self.settings), 1)?;
        if let (Err(_), Some(name)) = (&template, &query.claim) {
            self.member(name)?;
        }
        let template = template?;
        let among = self.search(&template, query.claim.as_deref())?;
        among.search.check_leads()?;
        Ok(Probe { template, among, ranking: Ranking::default() })
    }

    fn conclude(
        &self,
        Probe { template, among, ranking }: &Probe,
        time: Option<SystemTime>,
        query: &Query,
    ) -> Result<Decision, GalleryError> {
        let mut decision = Decision::of_nobody(among.search.threshold(query.risk(&self.settings))?);
        among.answer(query, template, ranking, &mut decision);
        if self.is_fresh() {
            let presented = Presented::new(template, &among.search, ranking, decision.is_match());
            self.check_fresh(&presented, decision.best_match())?;
        }
        if query.learns && is_safe_to_learn(among, ranking, &decision, query.share_of_risk) {
            decision.is_learned = self.learn(decision.candidates[0].name(), template, among, time)?;
        }
        Ok(decision)
    }
}

/// Probes of one search pass over its people together.
fn rank_together(mut probes: Vec<&mut Probe>, count: usize) {
    probes.sort_by_key(|probe| Arc::as_ptr(&probe.among.search));
    for probes in probes.chunk_by_mut(|a, b| Arc::ptr_eq(&a.among.search, &b.among.search)) {
        let templates = Vec::from_iter(probes.iter().map(|probe| &probe.template));
        let rankings = probes[0].among.search.rank_all(&templates, count);
        probes.iter_mut().zip(rankings).for_each(|(probe, ranking)| probe.ranking = ranking);
    }
}

fn keep_refusal<T>(result: Result<T, GalleryError>) -> Result<Result<T, Refusal>, GalleryError> {
    match result {
        Err(GalleryError::Refused(refusal)) => Ok(Err(refusal)),
        other => other.map(Ok),
    }
}
