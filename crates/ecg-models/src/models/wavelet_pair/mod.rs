//! The network of Wan and Yao, which says whether two cardiac cycles are of one person.
//!
//! Two cycles' [wavelet coefficients](ecg_features::fiducial::cycle_coefficients) enter a 512-64-128-1 network.
//! A person's score is its output over all pairs of their cycles with the probe's. Since it compares pairs,
//! [`Model::with_people`] enrols others without training again.
//!
//! ```
//! use ecg_models::{Classifier, Labelled, Trainable, Training, wavelet_pair::WaveletPair};
//!
//! let record = |p: u64| ecg_io::Simulation::person(p).record().map(|r| Labelled::new(p.to_string(), r.into_signal()));
//! let model = WaveletPair::new().pairs(200).train(&[record(0)?, record(1)?], &Training::new().epochs(1))?;
//! assert_eq!(model.with_people(&[record(7)?])?.people(), ["7"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Departures from the paper
//!
//! [`WaveletPair::as_published`] follows the text. The default differs from it in these ways, and
//! `docs/papers.md` also lists what the text leaves open.
//!
//! - Denoising is a 0.8-45 Hz band-pass and `sym8` shrinkage above about 30 Hz.
//! - A cycle reaches from before P to after T, and only its T wave is stretched with the heart rate.
//! - The averaged groups are spread over the recording, and overlap if it has fewer than 40 beats.
//! - Inputs are centred and scaled by one common factor, not each to its range, and the output is a tanh.
//! - The first layer starts as a comparison of the two cycles, and not at random. From random weights the
//!   network memorises its people instead.
//! - It trains on more pairs, and a person with one recording gives pairs from within it.
//! - A recording in which no part is a usable heartbeat is refused, and an inverted one is turned upright.

mod comparer;
mod conjugate;
mod pairs;
mod params;
mod start;
mod toolbox;

pub use params::WaveletPair;

use crate::base::ByPerson;
use crate::base::ModelFile;
use crate::base::error::check_count;
use crate::base::matrix;
use crate::base::model::Trained;
use crate::base::narrowing::learn_narrowed;
use crate::base::{
    Classifier, Extract, FeatureMatrix, Labelled, Learn, Model, ModelError, Scorer, Trainable, Training,
    Variant,
};
use comparer::Comparer;
use ecg_dsp::Signal;
use ecg_features::Refusal;
use ecg_features::papers::{Heartbeats, cycle_beats, stretched_cycles_of, whole_cycles_of};
use ndarray::Array2;
use pairs::Cycles;

pub(crate) const NAME: &str = "wavelet-pair";
const COEFFICIENTS: usize = 256;

impl WaveletPair {
    fn coefficients(&self, signal: &Signal) -> Result<Array2<f32>, Refusal> {
        let (count, group) = (self.cycles, self.beats_per_cycle);
        Ok(matrix(&match self.variant {
            Variant::Ours => stretched_cycles_of(&cycle_beats(signal)?.upright()?, count, group)?,
            Variant::Published => whole_cycles_of(&Heartbeats::find(signal)?, count, group)?,
        }))
    }

    /// The names and cycles of the people who have a usable recording, of whom there must be `least`.
    fn gather(&self, recordings: &[Labelled], least: usize) -> Result<(Vec<String>, Cycles), ModelError> {
        let ByPerson { names, items } =
            ByPerson::extract(recordings, |signal| Ok([self.coefficients(signal)?]));
        check_count("people", names.len(), least)?;
        Ok((names, Cycles::new(&items)))
    }
}

/// What the file holds besides its tensors.
#[derive(serde::Serialize, serde::Deserialize)]
struct Description {
    settings: WaveletPair,
    people: Vec<String>,
    /// The person of each enrolled cycle.
    owners: Vec<usize>,
}

struct PairModel {
    settings: WaveletPair,
    people: Vec<String>,
    comparer: Comparer,
}

impl Trainable for WaveletPair {
    fn enrols_new_people(&self) -> bool {
        true
    }

    fn kind(&self) -> &str {
        NAME
    }

    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError> {
        self.check()?;
        let (people, cycles) = self.gather(recordings, 2)?;
        let comparer = Comparer::fit(self, &cycles, training)?;
        Ok(Model::new(NAME, PairModel { settings: self.clone(), people, comparer }))
    }
}

/// A row for each averaged cycle: its 256 wavelet coefficients.
impl Extract for WaveletPair {
    fn extract(&self, signal: &Signal) -> Result<Array2<f32>, ModelError> {
        self.check()?;
        Ok(self.coefficients(signal)?)
    }
}

/// The network that compares two rows. More than 256 features are first reduced to that many principal components.
impl Learn for WaveletPair {
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError> {
        self.check()?;
        check_count("classes", examples.classes(), 2)?;
        learn_narrowed(examples, COEFFICIENTS, training, |examples| {
            Comparer::fit(self, &Cycles::new(&examples.by_class()), training)
        })
    }
}

impl Classifier for PairModel {
    fn people(&self) -> &[String] {
        &self.people
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        Ok(self.comparer.score_recording(self.settings.coefficients(signal)?.view())?.to_vec())
    }
}

impl Trained for PairModel {
    fn to_file(&self) -> ModelFile {
        let (settings, people) = (self.settings.clone(), self.people.clone());
        let description = Description { settings, people, owners: self.comparer.owners.clone() };
        let mut file = ModelFile::new(&self.settings.variant.file_kind(NAME), &description);
        self.comparer.write(&mut file);
        file
    }

    fn with_people(&self, recordings: &[Labelled]) -> Option<Result<Model, ModelError>> {
        Some(self.settings.gather(recordings, 1).map(|(people, cycles)| {
            let comparer = self.comparer.enrol(&cycles);
            Model::new(NAME, Self { settings: self.settings.clone(), people, comparer })
        }))
    }
}

pub(crate) fn read(file: &ModelFile) -> Result<Model, ModelError> {
    let Description { settings, people, owners } = file.settings()?;
    settings.check()?;
    let comparer = Comparer::read(file, owners, people.len(), COEFFICIENTS)?;
    Ok(Model::new(NAME, PairModel { settings, people, comparer }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_network_has_the_papers_41088_weights() {
        let network = start::random_network(COEFFICIENTS, &mut Training::new().random(0));
        assert_eq!(network.layers.iter().map(|layer| layer.len() - layer.ncols()).sum::<usize>(), 41_088);
    }

    #[test]
    fn as_published_it_trains_on_60_percent_of_3782_pairs() {
        assert_eq!(WaveletPair::as_published().pair_counts(), [2269, 756]);
        assert_eq!(WaveletPair::new().pair_counts(), [12_800, 3200]);
    }
}
