//! Running a model through a protocol on a data set.

mod leaks;
mod load;
mod run;
mod shape;
mod sizes;
mod split;
mod trial;

pub use load::{load_labelled, standard_protocols};
pub use sizes::SizeSweep;
pub(crate) use sizes::measure_galleries;
pub(crate) use trial::{Subject, day};

use crate::SplitRow;
use ecg_models::{Labelled, Training};
use std::collections::HashSet;

/// Recordings to enrol and recordings to recognise, ready for any [`Method`](ecg_models::Method).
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
    /// Recordings between enrolment and probes, by day.
    days_in_use: Vec<Vec<Labelled>>,
    background: Vec<Labelled>,
    /// Where the recordings came from, if they were read from a data set. Each knows its row.
    rows: Vec<SplitRow>,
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
            days_in_use: Vec::new(),
            background: Vec::new(),
            rows: Vec::new(),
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

    fn people(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.enrolment.iter().map(Labelled::person).filter(|person| seen.insert(*person)).collect()
    }

    /// How methods are trained.
    #[must_use]
    pub fn training(self, training: Training) -> Self {
        Self { training, ..self }
    }

    /// The recordings that people are enrolled from, or trained on.
    pub fn enrolment(&self) -> &[Labelled] {
        &self.enrolment
    }

    /// The recordings of the [background](Self::background).
    pub fn background_recordings(&self) -> &[Labelled] {
        &self.background
    }

    /// The recordings that are to be recognised.
    pub fn probes(&self) -> &[Labelled] {
        &self.probes
    }
}
