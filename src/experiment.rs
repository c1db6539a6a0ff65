//! Running a model through a protocol on a data set.

use crate::Error;
use ecg_eval::{Audit, EvalError, Item, Leak, Part, Protocol, Role, ScoreMatrix};
use ecg_io::{Dataset, DatasetKind, Entry};
use ecg_models::{Classifier, Labelled, Method, ModelError, Training};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};

/// The protocols that are usual for a data set, the main one first.
pub fn standard_protocols(kind: DatasetKind) -> Vec<Protocol> {
    match kind {
        DatasetKind::EcgId => vec![Protocol::later_days(), Protocol::between("rec_1", "rec_2")],
        DatasetKind::Heartprint => vec![Protocol::between("1", "2"), Protocol::between("1", "3L")],
        DatasetKind::Folder | DatasetKind::Lead1 | DatasetKind::Cybhi => vec![Protocol::later_days()],
        _ => vec![Protocol::time_disjoint()],
    }
}

/// Reads every recording of a data set, on all cores.
pub fn load_labelled(dataset: &Dataset) -> Result<Vec<Labelled>, Error> {
    dataset.entries().par_iter().map(|entry| Ok(Labelled::new(entry.person(), entry.load()?))).collect()
}

/// Recordings to enrol and recordings to recognise, ready for any [`Method`].
///
/// ```
/// use ecg_biometrics::prelude::*;
///
/// let on_day = |day| -> Result<Vec<Labelled>, ecg_biometrics::Error> {
///     (0..5).map(|p| Ok(Labelled::new(p.to_string(), Simulation::person(p).day(day).record()?.into_signal()))).collect()
/// };
/// let matrix = Experiment::new(on_day(0)?, on_day(30)?).run(&Recognizer::default())?;
/// assert_eq!(matrix.rank(1), 1.0);
/// # Ok::<(), ecg_biometrics::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Experiment {
    enrolment: Vec<Labelled>,
    probes: Vec<Labelled>,
    background: Vec<Labelled>,
    tolerates_overlap: bool,
    windowed: bool,
    training: Training,
}

impl Experiment {
    /// An experiment on recordings that are already split. A probe of someone not enrolled is a stranger's.
    pub fn new(enrolment: Vec<Labelled>, probes: Vec<Labelled>) -> Self {
        Self {
            enrolment,
            probes,
            background: Vec::new(),
            tolerates_overlap: false,
            windowed: false,
            training: Training::new(),
        }
    }

    /// Whether each of the model's windows of a probe is an attempt of its own, instead of the whole probe.
    #[must_use]
    pub fn windowed(self, windowed: bool) -> Self {
        Self { windowed, ..self }
    }

    /// Trains methods on these people instead, so that the enrolled ones are unseen.
    #[must_use]
    pub fn background(self, background: Vec<Labelled>) -> Self {
        Self { background, ..self }
    }

    /// Makes all recordings of every second person the [`background`](Self::background). `half` is 0 or 1, and
    /// the two together test everyone once.
    #[must_use]
    pub fn unseen(mut self, half: usize) -> Self {
        let moved = self.every_second_person(half + 1);
        for side in [&mut self.enrolment, &mut self.probes] {
            self.background.extend(side.extract_if(.., |recording| moved.contains(recording.person())));
        }
        self
    }

    /// Enrols only every second person, so that the others' probes are strangers'. `half` is 0 or 1.
    #[must_use]
    pub fn open_set(mut self, half: usize) -> Self {
        let strangers = self.every_second_person(half + 1);
        self.enrolment.retain(|recording| !strangers.contains(recording.person()));
        self
    }

    /// Enrols each person from at most their first `count` recordings.
    #[must_use]
    pub fn enrolment_limit(mut self, count: usize) -> Self {
        let mut seen = HashMap::<String, usize>::new();
        self.enrolment.retain(|recording| {
            *seen.entry(recording.person().into()).and_modify(|n| *n += 1).or_insert(1) <= count
        });
        self
    }

    fn people(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.enrolment.iter().map(Labelled::person).filter(|person| seen.insert(*person)).collect()
    }

    fn every_second_person(&self, first: usize) -> HashSet<String> {
        self.people().into_iter().skip(first % 2).step_by(2).map(String::from).collect()
    }

    /// The experiment's leaks. Running it refuses them, but for the overlap that a paper's own protocol has.
    pub fn leaks(&self) -> Vec<Leak> {
        self.audit(&[])
    }

    fn audit(&self, threshold: &[Labelled]) -> Vec<Leak> {
        let mut audit = Audit::new();
        let roles = [
            (Role::Background, &*self.background),
            (Role::Enrolment, &self.enrolment),
            (Role::Threshold, threshold),
            (Role::Probe, &self.probes),
        ];
        for (role, recordings) in roles {
            recordings
                .iter()
                .for_each(|recording| audit.add(role, recording.person(), recording.signal().samples()));
        }
        audit.leaks()
    }

    fn refuse_leaks(&self, threshold: &[Labelled]) -> Result<(), Error> {
        let mut leaks = self.audit(threshold);
        leaks.retain(|leak| {
            !(self.tolerates_overlap && matches!(leak, Leak::Overlap(_) | Leak::Duplicate(_)))
        });
        if leaks.is_empty() { Ok(()) } else { Err(EvalError::Leaks(leaks).into()) }
    }

    /// The threshold at which `method` has a false match rate of `fmr` on the `development` experiment, to be
    /// applied to this one. Fails if their probes have samples in common.
    pub fn threshold_from(&self, development: &Self, method: &dyn Method, fmr: f64) -> Result<f64, Error> {
        self.refuse_leaks(&development.probes)?;
        Ok(development.run(method)?.scores()?.threshold_at_fmr(fmr))
    }

    /// How methods are trained.
    #[must_use]
    pub fn training(self, training: Training) -> Self {
        Self { training, ..self }
    }

    /// Splits a data set by a protocol and reads the recordings that it uses.
    pub fn load(dataset: &Dataset, protocol: &Protocol) -> Result<Self, Error> {
        let mut entries: Vec<&Entry> = dataset.entries().iter().collect();
        for person in entries.chunk_by_mut(|a, b| a.person() == b.person()) {
            person.sort_by_key(|entry| entry.date());
        }
        let items: Vec<Item> = entries.iter().map(|e| Item::new(e.person(), e.session(), e.name())).collect();
        let split = protocol.split(&items)?;
        let load = |part: &Part| -> Result<Labelled, Error> {
            let (entry, (start, end)) = (entries[part.item()], part.span());
            let signal = entry.load()?;
            Ok(Labelled::new(
                entry.person(),
                signal.between(start * signal.duration(), end * signal.duration())?,
            ))
        };
        let load_all = |parts: &[Part]| parts.par_iter().map(load).collect::<Result<Vec<_>, _>>();
        let experiment = Self::new(load_all(split.enrolment())?, load_all(split.probes())?);
        Ok(Self {
            tolerates_overlap: protocol.tolerates_overlap(),
            ..experiment.windowed(protocol.is_windowed())
        })
    }

    /// The recordings that people are enrolled from, or trained on.
    pub fn enrolment(&self) -> &[Labelled] {
        &self.enrolment
    }

    /// The recordings that are to be recognised.
    pub fn probes(&self) -> &[Labelled] {
        &self.probes
    }

    /// Fits `method` on the enrolment and scores every probe. Refused probes, and people who could not be
    /// enrolled, stay in the result and count as misses.
    pub fn run(&self, method: &dyn Method) -> Result<ScoreMatrix, Error> {
        self.score(&*self.fit(method)?)
    }

    /// The first half of [`run`](Self::run): audits the experiment and fits `method`.
    pub fn fit(&self, method: &dyn Method) -> Result<Box<dyn Classifier>, Error> {
        self.refuse_leaks(&[])?;
        Ok(match self.background.is_empty() {
            true => method.fit(&self.enrolment, &self.training)?,
            false => method.fit_unseen(&self.background, &self.enrolment, &self.training)?,
        })
    }

    /// The second half of [`run`](Self::run): scores every probe with a classifier that is fitted on the enrolment.
    pub fn score(&self, classifier: &dyn Classifier) -> Result<ScoreMatrix, Error> {
        let people = self.people();
        let columns: Vec<Option<usize>> = people
            .iter()
            .map(|person| classifier.people().iter().position(|known| known == person))
            .collect();
        let attempts = |probe: &Labelled| match self.windowed {
            true => classifier.window_scores(probe.signal()),
            false => classifier.scores(probe.signal()).map(|scores| vec![Some(scores)]),
        };
        let scored: Vec<_> = self.probes.par_iter().map(attempts).collect();
        // A refused recording weighs as much as its windows would have, at the others' windows a second.
        let paces = self.probes.iter().zip(&scored).filter_map(|(probe, windows)| {
            Some(windows.as_ref().ok()?.len() as f64 / probe.signal().duration())
        });
        let pace = ecg_dsp::stats::median(&mut Vec::from_iter(paces));
        let mut matrix = ScoreMatrix::new(people);
        for (probe, attempts) in self.probes.iter().zip(scored) {
            let attempts = match attempts {
                Err(ModelError::Refused(_)) if self.windowed => {
                    vec![None; ((probe.signal().duration() * pace).round() as usize).max(1)]
                }
                Err(ModelError::Refused(_)) => vec![None],
                attempts => attempts?,
            };
            for scores in attempts {
                let score = |column: &Option<usize>| scores.as_ref()?.get((*column)?).copied();
                matrix.push(
                    probe.person(),
                    columns.iter().map(|column| score(column).unwrap_or(f64::NAN)).collect(),
                )?;
            }
        }
        Ok(matrix)
    }
}
