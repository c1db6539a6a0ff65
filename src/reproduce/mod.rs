//! Each paper's experiment, with its figure beside ours, and the studies of the shipped model.

mod archive;
mod capture;
mod classical;
mod decisions;
mod leads;
mod mains;
mod movement;
mod networks;
mod populations;
mod replays;
mod shipped;
mod takeover;
mod times;
mod wavelet_pair;
mod wearings;

// For the example that writes the shipped rules, and free to change.
#[doc(hidden)]
pub use populations::write_decision_rules;

use crate::Error;
use ecg_io::{Dataset, DatasetKind, ReadOptions};
use ecg_models::{ModelError, Recognizer, Training};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::time::Duration;

type Run = dyn Fn(Dataset, &Sources, &Training, Variant) -> Result<Vec<Finding>, Error> + Send + Sync;

/// The QT Database's excerpts of the Normal Sinus Rhythm Database.
const NSRDB_IN_QTDB: [&str; 10] = [
    "sel16265", "sel16272", "sel16273", "sel16420", "sel16483", "sel16539", "sel16773", "sel16786",
    "sel16795", "sel17453",
];

fn nsrdb_people(qtdb: Dataset) -> Dataset {
    qtdb.filter(|entry| NSRDB_IN_QTDB.contains(&entry.name()))
}

fn shuffled<T>(mut items: Vec<T>, seed: u64) -> Vec<T> {
    items.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    items
}

/// Which settings of a paper's model a study runs.
#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Ours,
    Published,
}

impl Variant {
    fn choose<T>(self, ours: T, published: T) -> T {
        if self == Self::Ours { ours } else { published }
    }
}

/// One experiment of one paper on one data set.
pub struct Study {
    name: String,
    differences: &'static str,
    dataset: DatasetKind,
    /// `None` for a study of no paper.
    variant: Option<Variant>,
    run: Box<Run>,
}

/// One figure of a study, as a fraction.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    label: String,
    /// JSON has no NaN.
    ours: Option<f64>,
    paper: Option<f64>,
}

impl Finding {
    fn new(label: impl Into<String>, ours: f64, paper: Option<f64>) -> Self {
        Self { label: label.into(), ours: Some(ours).filter(|ours| !ours.is_nan()), paper }
    }

    /// What was measured.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Our figure; NaN if there was nothing to measure it on.
    pub fn ours(&self) -> f64 {
        self.ours.unwrap_or(f64::NAN)
    }

    /// The paper's figure, if it has one.
    pub fn paper(&self) -> Option<f64> {
        self.paper
    }
}

/// What became of a study.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    /// It ran, now or earlier.
    Findings(Vec<Finding>),
    /// It cannot run here, for this reason.
    Skipped(String),
}

/// The folder of data sets.
struct Sources<'a>(&'a Path);

impl Sources<'_> {
    /// Some sets hold a day of each person, so only each record's first hour is read.
    fn open(&self, kind: DatasetKind) -> Option<Dataset> {
        Dataset::open_with(kind, self.0.join(kind.name()), &ReadOptions::new().between(0.0, 3600.0)).ok()
    }
}

impl Study {
    fn new(
        name: impl Into<String>,
        dataset: DatasetKind,
        differences: &'static str,
        run: impl Fn(Dataset, &Sources, &Training) -> Result<Vec<Finding>, Error> + Send + Sync + 'static,
    ) -> Self {
        let run = move |data, sources: &Sources, training: &Training, _| run(data, sources, training);
        Self { variant: None, ..Self::of_paper(name, dataset, differences, run) }
    }

    fn of_paper(
        name: impl Into<String>,
        dataset: DatasetKind,
        differences: &'static str,
        run: impl Fn(Dataset, &Sources, &Training, Variant) -> Result<Vec<Finding>, Error> + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), differences, dataset, variant: Some(Variant::Ours), run: Box::new(run) }
    }

    /// The studies of the five papers, with each model as its paper describes it in place of our default.
    pub fn all_as_published() -> Vec<Self> {
        let published =
            |study: Self| study.variant.map(|_| Self { variant: Some(Variant::Published), ..study });
        Self::all().into_iter().filter_map(published).collect()
    }

    /// Every study, the quick ones first.
    pub fn all() -> Vec<Self> {
        let groups = [
            classical::studies,
            shipped::studies,
            decisions::studies,
            takeover::studies,
            movement::studies,
            wearings::studies,
            capture::studies,
            mains::studies,
            leads::studies,
            archive::studies,
            replays::studies,
            networks::studies,
        ];
        groups.into_iter().flat_map(|studies| studies()).collect()
    }

    /// The model and the data set, such as `mcnn-mitdb-heartid`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How the data and the protocol differ from the paper's.
    pub fn differences(&self) -> &str {
        self.differences
    }

    /// The data set that it needs.
    pub fn dataset(&self) -> DatasetKind {
        self.dataset
    }

    /// Roughly how long it takes on one processor core, with the model's own number of epochs.
    pub fn rough_time(&self) -> Duration {
        times::of(&self.name)
    }

    /// Runs the study on its data set, a sub-folder of `data`. Results and checkpoints are kept in the folder
    /// `state`, so a study that was finished with the same settings and files is not run again, and a network's
    /// training resumes.
    ///
    /// # Errors
    ///
    /// If a recording cannot be read, or a model cannot be fitted. A missing data set is no error.
    pub fn run(
        &self,
        data: impl AsRef<Path>,
        state: impl AsRef<Path>,
        training: &Training,
    ) -> Result<Outcome, Error> {
        let (sources, state) = (Sources(data.as_ref()), state.as_ref());
        let Some(dataset) = sources.open(self.dataset) else {
            return Ok(Outcome::Skipped(format!("no readable {} in {}", self.dataset, sources.0.display())));
        };
        let (version, weights) = (env!("CARGO_PKG_VERSION"), Recognizer::default());
        let key = format!("{version} {} {} {training:?}", weights.id(), dataset.entries().len());
        let variant = self.variant.unwrap_or(Variant::Ours);
        let stem = state.join(format!("{}{}", self.name, variant.choose("", "-as-published")));
        let [results, checkpoint] = ["json", "checkpoint"].map(|extension| stem.with_extension(extension));
        let earlier =
            std::fs::read(&results).ok().and_then(|bytes| serde_json::from_slice::<(String, _)>(&bytes).ok());
        if let Some((_, findings)) = earlier.filter(|(earlier, _)| *earlier == key) {
            return Ok(Outcome::Findings(findings));
        }
        std::fs::create_dir_all(state).map_err(|error| Error::Write(state.into(), error))?;
        let findings = match (self.run)(dataset, &sources, &training.clone().checkpoint(&checkpoint), variant)
        {
            Err(
                error @ (Error::Model(ModelError::NeedsTorch(_) | ModelError::TooLittleData { .. })
                | Error::Eval(ecg_eval::EvalError::EmptySplit { .. })),
            ) => {
                return Ok(Outcome::Skipped(error.to_string()));
            }
            // A study may need further data sets than its own.
            Err(Error::Read(error)) if !error.path().exists() => {
                return Ok(Outcome::Skipped(error.to_string()));
            }
            findings => findings?,
        };
        std::fs::write(&results, serde_json::json!([key, findings]).to_string())
            .map_err(|error| Error::Write(results, error))?;
        // Only the networks leave one.
        let _ = std::fs::remove_file(checkpoint);
        Ok(Outcome::Findings(findings))
    }
}

impl std::fmt::Debug for Study {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Study").field(&self.name).finish()
    }
}
