//! One random gallery, and what is counted in it.

use crate::Error;
use ecg_eval::GalleryFigures;
use ecg_recognition::{
    CachedTemplate, Dated, Decision, GalleryError, Matcher, Member, Query, StoredRecording, Visit,
};
use rand::Rng;
use rand::seq::IndexedRandom;
use std::time::{Duration, SystemTime};

/// The strangers who try each name while a gallery is in use.
const IMPOSTORS: usize = 5;

/// `None` stands for a refused recording.
type Attempt = Option<CachedTemplate>;

/// The time of a day of a study, counted from the enrolment.
pub(crate) fn day(number: usize) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(number as u64 * 24 * 3600)
}

/// A person's enrolment and probes.
#[derive(Debug, Clone)]
pub(crate) struct Subject {
    pub name: String,
    pub enrolled: Vec<CachedTemplate>,
    pub days_in_use: Vec<Vec<Attempt>>,
    pub probes: Vec<Attempt>,
}

impl Subject {
    /// One visit of so many `tries`, or else each probe by itself.
    pub fn visits(&self, tries: Option<usize>) -> impl Iterator<Item = &[Attempt]> {
        self.probes.chunks(tries.unwrap_or(1)).take(if tries.is_some() { 1 } else { usize::MAX })
    }

    /// Adds the person under this name, if any of their enrolment was usable, and says so.
    pub fn enrol_as(&self, name: &str, matcher: &Matcher) -> Result<bool, Error> {
        let recordings = (1..).zip(&self.enrolled).map(|(id, own)| StoredRecording::new(id, own.clone()));
        match matcher.insert(&Member::new(name, recordings.collect(), Vec::new())) {
            Err(GalleryError::NoRecordings) => Ok(false),
            inserted => Ok(inserted.map(|()| true)?),
        }
    }
}

pub(super) struct Trial<'a> {
    matcher: Matcher,
    enrolled: Vec<&'a str>,
}

/// `None` for a refused recording, and for a claim to be someone who could not be enrolled.
fn unless_refused(decision: Result<Decision, GalleryError>) -> Result<Option<Decision>, Error> {
    match decision {
        Err(GalleryError::Refused(_) | GalleryError::UnknownPerson(_)) => Ok(None),
        decision => Ok(Some(decision?)),
    }
}

impl<'a> Trial<'a> {
    pub fn enrol(mut matcher: Matcher, members: &[&'a Subject], risk: f64) -> Result<Self, Error> {
        matcher.set_false_match_rate(risk)?;
        let mut enrolled = Vec::new();
        for member in members {
            enrolled.extend(member.enrol_as(&member.name, &matcher)?.then_some(member.name.as_str()));
        }
        Ok(Self { matcher, enrolled })
    }

    /// Day by day, each name is tried by a few of the `others`, who come in random order, and then by its member.
    pub fn put_to_use(
        &self,
        members: &[&Subject],
        others: &[&Subject],
        figures: &mut GalleryFigures,
    ) -> Result<(), Error> {
        for number in 0..members[0].days_in_use.len() {
            let mut impostors = others.iter().cycle();
            for member in members {
                let query = Query::verify(&member.name).learn(true);
                let is_learned = |attempt: &Attempt| {
                    let Some(template) = attempt else { return Ok(false) };
                    let decision = self.matcher.decide(&Dated::new(template, day(number + 1)), &query);
                    Ok::<_, Error>(unless_refused(decision)?.is_some_and(|own| own.is_learned()))
                };
                for attempt in impostors.by_ref().take(IMPOSTORS).flat_map(|other| &other.days_in_use[number])
                {
                    figures.impostors_learned.count(is_learned(attempt)?);
                }
                for attempt in &member.days_in_use[number] {
                    figures.members_learned.count(is_learned(attempt)?);
                }
            }
        }
        Ok(())
    }

    /// `None` if every try was refused.
    fn visit(&self, tries: &[Attempt], query: Query) -> Result<Option<Decision>, Error> {
        let mut visit = Visit::new(query, tries.len());
        for template in tries.iter().flatten() {
            if !visit.is_over() {
                unless_refused(visit.try_with(&self.matcher, template))?;
            }
        }
        Ok(visit.decision().cloned())
    }

    fn is_match(&self, tries: &[Attempt], query: Query) -> Result<bool, Error> {
        Ok(self.visit(tries, query)?.is_some_and(|own| own.is_match()))
    }

    pub fn probe_member(
        &self,
        member: &Subject,
        tries: &[Attempt],
        figures: &mut GalleryFigures,
    ) -> Result<(), Error> {
        let (name, tries) = (member.name.as_str(), if member.enrolled.is_empty() { &[] } else { tries });
        let found = self.visit(tries, Query::identify())?;
        let named = found.as_ref().and_then(Decision::best_match);
        figures.members_named.count(named == Some(name));
        figures.members_misnamed.count(named.is_some_and(|named| named != name));
        figures.members_accepted.count(self.is_match(tries, Query::verify(name))?);
        let best = found.as_ref().and_then(|found| found.candidates().first());
        figures.closed_set_right.count(best.is_some_and(|best| best.name() == name));
        if let Some(found) = found {
            figures.closed_set_stated.add(found.closed_set_probability().unwrap_or_default());
            figures.risk_unknown.count(!found.is_risk_known());
        }
        Ok(())
    }

    pub fn probe_stranger(
        &self,
        tries: &[Attempt],
        random: &mut impl Rng,
        figures: &mut GalleryFigures,
    ) -> Result<(), Error> {
        let claimed = self.enrolled.choose(random).copied().unwrap_or_default();
        figures.strangers_matched.count(self.is_match(tries, Query::identify())?);
        figures.impostors_accepted.count(self.is_match(tries, Query::verify(claimed))?);
        Ok(())
    }
}
