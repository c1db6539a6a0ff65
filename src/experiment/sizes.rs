//! What users get from galleries of each size, at the product's own thresholds.

use super::Experiment;
use crate::Error;
use ecg_eval::GalleryFigures;
use ecg_features::fiducial::BeatTemplate;
use ecg_models::{Labelled, Recognizer};
use ecg_recognition::{CachedTemplate, Decision, GalleryError, Matcher, Member, Query, StoredRecording};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::collections::HashMap;

const USUAL_SIZES: [usize; 9] = [1, 2, 3, 5, 10, 24, 49, 100, 400];
/// Each size has at least this many enrolments and galleries, and about this many attempts by strangers.
const ENROLMENTS: usize = 2000;
const MIN_GALLERIES: usize = 20;
const STRANGERS: usize = 10_000;
/// A size must leave this many people over, as strangers.
const MIN_LEFT_OVER: usize = 5;
/// The seconds of each attempt in a windowed experiment.
const WINDOW: f64 = 10.0;

/// The settings of [`Experiment::by_size`].
#[derive(Debug, Clone, PartialEq)]
pub struct SizeSweep {
    sizes: Vec<usize>,
    false_match_rate: f64,
    seed: u64,
}

impl Default for SizeSweep {
    fn default() -> Self {
        Self { sizes: USUAL_SIZES.into(), false_match_rate: Matcher::DEFAULT_FALSE_MATCH_RATE, seed: 0 }
    }
}

impl SizeSweep {
    /// Galleries of 1, 2, 3, 5, 10, 24, 49, 100 and 400 people, at the default risk.
    pub fn new() -> Self {
        Self::default()
    }

    /// The numbers of people to enrol. One that leaves fewer than five people as strangers is passed over.
    #[must_use]
    pub fn sizes(self, sizes: impl IntoIterator<Item = usize>) -> Self {
        Self { sizes: sizes.into_iter().collect(), ..self }
    }

    /// The risk that decisions are made at.
    #[must_use]
    pub fn false_match_rate(self, false_match_rate: f64) -> Self {
        Self { false_match_rate, ..self }
    }

    /// The seed that the galleries are drawn with.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// A person's enrolment and probes. `None` stands for a refused probe.
#[derive(Debug, Clone)]
pub(crate) struct Subject {
    pub name: String,
    pub enrolled: Vec<CachedTemplate>,
    pub probes: Vec<Option<CachedTemplate>>,
}

impl Subject {
    /// Adds the person under this name, if any of their enrolment was usable, and says so.
    pub fn enrol_as(&self, name: &str, matcher: &Matcher) -> Result<bool, Error> {
        let recordings = (1..).zip(&self.enrolled).map(|(id, own)| StoredRecording::new(id, own.clone()));
        match matcher.insert(&Member::new(name, recordings.collect(), Vec::new())) {
            Err(GalleryError::NoRecordings) => Ok(false),
            inserted => Ok(inserted.map(|()| true)?),
        }
    }
}

impl Experiment {
    /// Enrols random galleries of each size, at least 2,000 people in all for each, and counts what `identify` and
    /// `verify` decide. The probes of people who were not drawn are the strangers'. A refusal is a miss.
    ///
    /// ```
    /// use ecg_biometrics::{SizeSweep, prelude::*};
    ///
    /// let on_day = |day| -> Result<Vec<Labelled>, ecg_biometrics::Error> {
    ///     (0..9).map(|p| Ok(Labelled::new(p.to_string(), Simulation::person(p).day(day).record()?.into_signal()))).collect()
    /// };
    /// let sweep = SizeSweep::new().sizes([4]);
    /// let figures = Experiment::new(on_day(0)?, on_day(30)?).by_size(&Recognizer::default(), &sweep)?;
    /// assert!(figures[0].members_named.rate() > 0.8);
    /// # Ok::<(), ecg_biometrics::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If enrolment and probes have samples in common, or the risk is not from 1e-12 to 0.5.
    pub fn by_size(&self, model: &Recognizer, sweep: &SizeSweep) -> Result<Vec<GalleryFigures>, Error> {
        self.refuse_leaks(&[])?;
        measure_galleries(&self.empty_matcher(model)?, &self.subjects(), sweep)
    }

    /// Nobody yet, under the model as it is adapted to the background.
    fn empty_matcher(&self, model: &Recognizer) -> Result<Matcher, Error> {
        let model = if self.background.is_empty() { model.clone() } else { model.adapt(&self.background)? };
        let matcher = Matcher::new(&model);
        if self.training.has_amplitude() {
            matcher.declare_amplitude()?;
        }
        Ok(matcher)
    }

    pub(crate) fn subjects(&self) -> Vec<Subject> {
        let templates = |recordings: &[Labelled], is_windowed: bool| {
            let attempts = |own: &Labelled| match is_windowed {
                true => own.windows(WINDOW).iter().map(|window| window.template().ok()).collect(),
                false => vec![own.template().ok()],
            };
            let mut by_person = HashMap::<String, Vec<Option<BeatTemplate>>>::new();
            for (own, attempts) in
                recordings.iter().zip(Vec::from_par_iter(recordings.par_iter().map(attempts)))
            {
                by_person.entry(own.person().into()).or_default().extend(attempts);
            }
            by_person
        };
        let (mut enrolled, mut probes) =
            (templates(&self.enrolment, false), templates(&self.probes, self.windowed));
        let subject = |name: &str| Subject {
            name: name.into(),
            enrolled: enrolled.remove(name).into_iter().flatten().flatten().map(Into::into).collect(),
            probes: probes.remove(name).into_iter().flatten().map(|own| own.map(Into::into)).collect(),
        };
        self.people().into_iter().map(subject).collect()
    }
}

/// Each gallery is `base` with random subjects added.
pub(crate) fn measure_galleries(
    base: &Matcher,
    subjects: &[Subject],
    sweep: &SizeSweep,
) -> Result<Vec<GalleryFigures>, Error> {
    let measure = |&size: &usize| {
        let (mut random, mut figures) = (ChaCha8Rng::seed_from_u64(sweep.seed), GalleryFigures::new(size));
        random.set_stream(size as u64);
        let galleries = ENROLMENTS.div_ceil(size).max(MIN_GALLERIES);
        let mut order: Vec<&Subject> = subjects.iter().collect();
        for _ in 0..galleries {
            order.shuffle(&mut random);
            let (members, others) = order.split_at(size);
            let trial = Trial::enrol(base.clone(), members, sweep.false_match_rate)?;
            trial.probe_members(members, &mut figures)?;
            let strangers: Vec<_> = others.iter().flat_map(|other| &other.probes).collect();
            for &probe in strangers.sample(&mut random, STRANGERS / galleries) {
                trial.probe_stranger(probe.as_ref(), &mut random, &mut figures)?;
            }
        }
        figures.galleries = galleries;
        Ok(figures)
    };
    let is_possible = |&&size: &&usize| size > 0 && size.saturating_add(MIN_LEFT_OVER) <= subjects.len();
    sweep.sizes.par_iter().filter(is_possible).map(measure).collect()
}

/// One random gallery.
struct Trial<'a> {
    matcher: Matcher,
    enrolled: Vec<&'a str>,
}

impl<'a> Trial<'a> {
    fn enrol(mut matcher: Matcher, members: &[&'a Subject], risk: f64) -> Result<Self, Error> {
        matcher.set_false_match_rate(risk)?;
        let mut enrolled = Vec::new();
        for member in members {
            enrolled.extend(member.enrol_as(&member.name, &matcher)?.then_some(member.name.as_str()));
        }
        Ok(Self { matcher, enrolled })
    }

    /// `None` for a refused probe, and for a claim to be someone who could not be enrolled.
    fn decide(&self, probe: Option<&CachedTemplate>, query: &Query) -> Result<Option<Decision>, Error> {
        match probe.map(|probe| self.matcher.decide(probe, query)).transpose() {
            Err(GalleryError::Refused(_) | GalleryError::UnknownPerson(_)) => Ok(None),
            decision => Ok(decision?),
        }
    }

    fn probe_members(&self, members: &[&Subject], figures: &mut GalleryFigures) -> Result<(), Error> {
        for (member, probe) in members.iter().flat_map(|own| own.probes.iter().map(move |probe| (own, probe)))
        {
            let (name, probe) =
                (member.name.as_str(), probe.as_ref().filter(|_| !member.enrolled.is_empty()));
            let found = self.decide(probe, &Query::identify())?;
            let named = found.as_ref().and_then(Decision::best_match);
            figures.members_named.count(named == Some(name));
            figures.members_misnamed.count(named.is_some_and(|named| named != name));
            figures
                .members_accepted
                .count(self.decide(probe, &Query::verify(name))?.is_some_and(|own| own.is_match()));
            let best = found.as_ref().and_then(|found| found.candidates().first());
            figures.closed_set_right.count(best.is_some_and(|best| best.name() == name));
            if let Some(found) = found {
                figures.closed_set_stated.add(found.closed_set_probability().unwrap_or_default());
                figures.risk_unknown.count(!found.is_risk_known());
            }
        }
        Ok(())
    }

    fn probe_stranger(
        &self,
        probe: Option<&CachedTemplate>,
        random: &mut impl Rng,
        figures: &mut GalleryFigures,
    ) -> Result<(), Error> {
        let claimed = self.enrolled.choose(random).copied().unwrap_or_default();
        let is_match = |query| Ok::<_, Error>(self.decide(probe, &query)?.is_some_and(|own| own.is_match()));
        figures.strangers_matched.count(is_match(Query::identify())?);
        figures.impostors_accepted.count(is_match(Query::verify(claimed))?);
        Ok(())
    }
}
