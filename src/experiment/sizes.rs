//! What users get from galleries of each size, at the product's own thresholds.

use super::Experiment;
use super::trial::{Subject, Trial};
use crate::Error;
use ecg_eval::GalleryFigures;
use ecg_features::fiducial::BeatTemplate;
use ecg_models::{Labelled, Recognizer};
use ecg_recognition::Matcher;
use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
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
    tries: Option<usize>,
    is_learning: bool,
}

impl Default for SizeSweep {
    fn default() -> Self {
        Self {
            sizes: USUAL_SIZES.into(),
            false_match_rate: Matcher::DEFAULT_FALSE_MATCH_RATE,
            seed: 0,
            tries: None,
            is_learning: false,
        }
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

    /// Makes one [visit](ecg_recognition::Visit) of each person's first so many probes, in place of a decision on each.
    #[must_use]
    pub fn tries(self, tries: usize) -> Self {
        Self { tries: Some(tries.max(1)), ..self }
    }

    /// Whether each gallery [learns](ecg_recognition::Query::learn) before it is probed. Each member then verifies with
    /// their [recordings in use](Experiment::load_three_stages), and five strangers try that name with theirs.
    #[must_use]
    pub fn learning(self, is_learning: bool) -> Self {
        Self { is_learning, ..self }
    }

    /// The seed that the galleries are drawn with.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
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
        let mut days = Vec::from_iter(self.days_in_use.iter().map(|day| templates(day, false)));
        let subject =
            |name: &str| Subject {
                days_in_use: Vec::from_iter(days.iter_mut().map(|day| {
                    day.remove(name).into_iter().flatten().map(|own| own.map(Into::into)).collect()
                })),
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
            if sweep.is_learning {
                trial.put_to_use(members, others, &mut figures)?;
            }
            for member in members {
                member
                    .visits(sweep.tries)
                    .try_for_each(|visit| trial.probe_member(member, visit, &mut figures))?;
            }
            let strangers: Vec<_> = others.iter().flat_map(|other| other.visits(sweep.tries)).collect();
            for visit in strangers.sample(&mut random, STRANGERS / galleries) {
                trial.probe_stranger(visit, &mut random, &mut figures)?;
            }
        }
        figures.galleries = galleries;
        Ok(figures)
    };
    let is_possible = |&&size: &&usize| size > 0 && size.saturating_add(MIN_LEFT_OVER) <= subjects.len();
    sweep.sizes.par_iter().filter(is_possible).map(measure).collect()
}
