//! Tseng's hierarchy of networks, evolved and then back-propagated, with its baselines.
//!
//! The first level judges each run of ten beats by its global shape. If that leaves more than one candidate,
//! the second decides among them by local patterns. Candidates score from 1 to 2, and the others below 1.
//!
//! ```
//! use ecg_models::ga_bpnn::{Feature, GaBpnn, Learner};
//! use ecg_models::{Classifier, Labelled, Trainable, Training};
//!
//! let record = |p: u64, day| ecg_io::Simulation::person(p).day(day).record().map(|r| r.into_signal());
//! let people = [Labelled::new("a", record(0, 0)?), Labelled::new("b", record(1, 0)?)];
//! let model = GaBpnn::single(Feature::Global, Learner::NearestNeighbour).train(&people, &Training::new())?;
//! let scores = model.scores(&record(1, 1)?)?;
//! assert!(scores[1] > scores[0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Departures from the paper
//!
//! [`GaBpnn::as_published`] follows the text. The default differs from it in these ways, and `docs/papers.md` also
//! lists what the text leaves open.
//!
//! - The band-pass is followed by notches at 50 and 60 Hz.
//! - Intervals reach their mean length by interpolation, and the global shape is standardised.
//! - A word's bits are as far apart as the samples that a bit compares, and the local feature is the square root
//!   of the words' frequencies.
//! - Back-propagation takes batches of 16 on centred inputs, and its outputs start at each person's share.
//! - Besides each run's winner, anyone with at least 80% of the best mean likeness is a candidate, so that a
//!   probe of a single run can reach the second level. That level's likeness is averaged with the first's.
//! - The RBP baseline reads the filtered signal at 250 Hz.
//! - A recording in which no part is a usable heartbeat is refused, and an inverted one is turned upright.

mod backprop;
mod features;
mod genetic;
mod level;
mod params;

pub use params::{Feature, GaBpnn, Learner};

use crate::base::ByPerson;
use crate::base::ModelFile;
use crate::base::error::{check_count, check_owners};
use crate::base::feature_matrix::check_rows;
use crate::base::matrix;
use crate::base::model::Trained;
use crate::base::{
    Classifier, Extract, FeatureMatrix, Labelled, Learn, Model, ModelError, Scorer, Trainable, Training,
    Variant,
};
use ecg_dsp::{Signal, stats};
use features::Run;
use level::{Level, Origins};
use ndarray::{Array2, ArrayView2, Axis};

pub(crate) const NAME: &str = "ga-bpnn";
/// In our default, this share of the best mean likeness makes someone a candidate.
const CLOSE: f32 = 0.8;

#[derive(serde::Serialize, serde::Deserialize)]
struct Description {
    settings: GaBpnn,
    people: Vec<String>,
    /// The person of each training example.
    owners: Vec<usize>,
}

struct Hierarchy {
    description: Description,
    levels: Vec<Level>,
}

/// A row for each run, with the feature of this level.
fn of_level(runs: &[Run], level: usize) -> Array2<f32> {
    matrix(&runs.iter().map(|run| &run.features[level]).collect::<Vec<_>>())
}

impl Trainable for GaBpnn {
    fn kind(&self) -> &str {
        match self.levels[..] {
            [(Feature::Global, Learner::NearestNeighbour)] => "nn-global",
            [(Feature::Local, Learner::NearestNeighbour)] => "nn-local",
            [(Feature::Rbp, Learner::NearestNeighbour)] => "rbp",
            [(Feature::AcDct, Learner::NearestNeighbour)] => "ac-dct",
            _ => NAME,
        }
    }

    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError> {
        self.check()?;
        let ByPerson { names, items } = ByPerson::extract(recordings, |signal| self.runs(signal));
        check_count("people", names.len(), 2)?;
        let owners: Vec<usize> =
            items.iter().enumerate().flat_map(|(person, runs)| vec![person; runs.len()]).collect();
        let runs: Vec<Run> = items.into_iter().flatten().collect();
        let origins = Origins { owners, overlapped: runs.iter().map(|run| run.overlapped).collect() };
        let fit = |index: usize| Level::fit(self, index, of_level(&runs, index), &origins, training);
        let levels = (0..self.levels.len()).map(fit).collect::<Result<_, _>>()?;
        let description = Description { settings: self.clone(), people: names, owners: origins.owners };
        Ok(Model::new(self.kind(), Hierarchy { description, levels }))
    }
}

impl GaBpnn {
    fn first_level(&self) -> Result<Self, ModelError> {
        self.check()?;
        let (feature, learner) = self.levels[0];
        Ok(self.clone().only(feature, learner))
    }
}

/// A row for each run of ten beats: the first level's feature. [`GaBpnn::single`] chooses it.
impl Extract for GaBpnn {
    fn extract(&self, signal: &Signal) -> Result<Array2<f32>, ModelError> {
        Ok(of_level(&self.first_level()?.runs(signal)?, 0))
    }
}

/// The first level's learner. [`GaBpnn::single`] chooses it.
impl Learn for GaBpnn {
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError> {
        let (settings, labels) = (self.first_level()?, examples.labels());
        check_count("classes", examples.classes(), 2)?;
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.sort_by_key(|&row| labels[row]);
        let owners = order.iter().map(|&row| labels[row]).collect();
        let origins = Origins { owners, overlapped: vec![0; order.len()] };
        Ok(Box::new(OneLevel {
            level: Level::fit(&settings, 0, examples.rows().select(Axis(0), &order), &origins, training)?,
            feature: settings.levels[0].0,
            owners: origins.owners,
            width: examples.rows().ncols(),
            classes: examples.classes(),
        }))
    }
}

struct OneLevel {
    level: Level,
    /// Decides the distance of a nearest neighbour.
    feature: Feature,
    owners: Vec<usize>,
    width: usize,
    classes: usize,
}

impl Scorer for OneLevel {
    fn score_rows(&self, rows: ArrayView2<f32>) -> Result<Array2<f64>, ModelError> {
        check_rows(rows, self.width)?;
        Ok(self.level.likeness(self.feature, &rows.to_owned(), &self.owners, self.classes).mapv(f64::from))
    }
}

fn mean_of_runs(likeness: &Array2<f32>) -> Vec<f32> {
    (likeness.sum_axis(Axis(0)) / likeness.nrows() as f32).to_vec()
}

/// The scores after both levels, from each level's likeness of each run to each person. The `second` is asked
/// only if the `first` leaves more than one candidate.
fn decide(variant: Variant, first: &Array2<f32>, second: impl FnOnce() -> Array2<f32>) -> Vec<f32> {
    let mut scores = mean_of_runs(first);
    let winners: Vec<_> = first.rows().into_iter().map(|run| stats::argmax(&run.to_vec())).collect();
    let bar = CLOSE * stats::range(&scores).1;
    let is_candidate =
        |&person: &usize| winners.contains(&Some(person)) || (variant.is_ours() && scores[person] >= bar);
    let candidates: Vec<usize> = (0..scores.len()).filter(is_candidate).collect();
    let second = if candidates.len() > 1 { mean_of_runs(&second()) } else { scores.clone() };
    for person in candidates {
        let likeness = match variant {
            Variant::Ours => (scores[person] + second[person]) / 2.0,
            Variant::Published => second[person],
        };
        // A likeness is at most 1, so every candidate ranks above everyone else.
        scores[person] = 1.0 + likeness;
    }
    scores
}

impl Classifier for Hierarchy {
    fn people(&self) -> &[String] {
        &self.description.people
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        let Description { settings, people, owners } = &self.description;
        let runs = settings.runs(signal)?;
        let likeness = |index: usize| {
            let feature = settings.levels[index].0;
            self.levels[index].likeness(feature, &of_level(&runs, index), owners, people.len())
        };
        let scores = match self.levels.len() {
            1 => mean_of_runs(&likeness(0)),
            _ => decide(settings.variant, &likeness(0), || likeness(1)),
        };
        Ok(scores.into_iter().map(f64::from).collect())
    }
}

impl Trained for Hierarchy {
    fn to_file(&self) -> ModelFile {
        let mut file = ModelFile::new(&self.description.settings.variant.file_kind(NAME), &self.description);
        self.levels
            .iter()
            .enumerate()
            .for_each(|(index, level)| level.write(&format!("level.{index}"), &mut file));
        file
    }
}

pub(crate) fn read(file: &ModelFile) -> Result<Model, ModelError> {
    let description: Description = file.settings()?;
    let Description { settings, people, owners } = &description;
    settings.check()?;
    check_owners(owners, people.len())?;
    let read = |(index, &(feature, learner))| {
        Level::read(
            &format!("level.{index}"),
            file,
            learner,
            [owners.len(), settings.len_of(feature), people.len()],
        )
    };
    let (kind, levels) =
        (settings.kind().to_owned(), settings.levels.iter().enumerate().map(read).collect::<Result<_, _>>()?);
    Ok(Model::new(&kind, Hierarchy { description, levels }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn as_published_a_unanimous_first_level_decides_and_otherwise_the_second_alone() {
        let named = |variant, first: Array2<f32>, second: Array2<f32>| {
            stats::argmax(&decide(variant, &first, || second))
        };
        let (unanimous, divided) = (array![[0.9, 0.8], [0.9, 0.8]], array![[0.9, 0.0], [0.1, 0.2]]);
        for (variant, expected) in [(Variant::Published, [0, 1]), (Variant::Ours, [1, 0])] {
            assert_eq!(named(variant, unanimous.clone(), array![[0.0, 1.0]]), Some(expected[0]));
            assert_eq!(named(variant, divided.clone(), array![[0.5, 0.6]]), Some(expected[1]));
        }
    }
}
