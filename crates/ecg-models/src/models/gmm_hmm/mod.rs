//! The GMM-HMM of Lim et al., for heart rates from rest to exercise, with its baselines.
//!
//! Each beat is [eleven amplitudes](ecg_features::fiducial::PointSequence). A mixture, sized by BIC or MDL, seeds
//! an ergodic hidden Markov model for each person, which Baum-Welch fits to their ten-second sequences.
//!
//! ```
//! use ecg_models::gmm_hmm::{Decision, GmmHmm};
//! use ecg_models::{Classifier, Labelled, Trainable, Training};
//!
//! let record = |p: u64, take| ecg_io::Simulation::person(p).take(take).duration(60.0).record().map(|r| r.into_signal());
//! let people = [Labelled::new("a", record(0, 0)?), Labelled::new("b", record(1, 0)?)];
//! let model = GmmHmm::new().decision(Decision::MaximumLikelihood).train(&people, &Training::new())?;
//! let scores = model.scores(&record(0, 1)?)?;
//! assert!(scores[0] > scores[1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Departures from the paper
//!
//! [`GmmHmm::as_published`] follows the text. The default differs from it in these ways, and `docs/papers.md` also
//! lists what the text leaves open.
//!
//! - R peaks come from this library's detector, and the other points from its own delineation, which is more exact
//!   than the paper's ([`GmmHmm::delineation`]).
//! - The amplitudes are relative to the QRS height.
//! - A larger ridge is added to every variance ([`GmmHmm::ridge`]).
//! - The log-likelihood is divided by the number of beats, so that sequences of any heart rate compare.
//! - A recording in which no part is a usable heartbeat is refused, and an inverted one is turned upright.
//!
//! In both variants, thresholds become scores by subtraction, so that zero is the paper's operating point.

mod em;
mod gaussians;
mod gmm;
mod hmm;
mod kmeans;
pub(crate) mod lda;
mod params;
mod person;
mod rows;

pub use em::Em;
pub use gmm::{Criterion, Gmm};
pub use hmm::Hmm;
pub use lda::Lda;
pub use params::{Decision, GmmHmm};

use crate::base::ModelFile;
use crate::base::error::check_count;
use crate::base::model::Trained;
use crate::base::{ByPerson, traits::mean_of_windows};
use crate::base::{Classifier, Extract, Labelled, Model, ModelError, Trainable, Training};
use ecg_dsp::Signal;
use ecg_features::fiducial::PointSequence;
use ndarray::Array2;
use person::{Person, Sequence, joined};

pub(crate) const NAME: &str = "gmm-hmm";
const FEATURES: usize = 11;

#[derive(serde::Serialize, serde::Deserialize)]
struct Description {
    settings: GmmHmm,
    people: Vec<String>,
}

struct PersonModels {
    description: Description,
    people: Vec<Person>,
}

impl Trainable for GmmHmm {
    fn kind(&self) -> &str {
        if self.markov { NAME } else { "gmm" }
    }

    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError> {
        self.check()?;
        let ByPerson { names, items } = ByPerson::extract(recordings, |signal| self.sequences(signal));
        check_count("people", names.len(), 1)?;
        let everyone: Vec<Vec<Sequence>> =
            items.iter().map(|own| own.iter().map(Sequence::from).collect()).collect();
        let people = Person::fit_each(self, &everyone, training)?;
        let description = Description { settings: self.clone(), people: names };
        Ok(Model::new(self.kind(), PersonModels { description, people }))
    }
}

/// A row for each beat: its eleven amplitudes.
impl Extract for GmmHmm {
    fn extract(&self, signal: &Signal) -> Result<Array2<f32>, ModelError> {
        Ok(joined(&self.sequences(signal)?).mapv(|amplitude| amplitude as f32))
    }
}

impl Classifier for PersonModels {
    fn people(&self) -> &[String] {
        &self.description.people
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        let settings = &self.description.settings;
        let scores = |sequence: &PointSequence| {
            let scores = self.people.iter().map(|person| person.score(settings, sequence.into()));
            scores.collect::<Result<_, _>>().map(Some)
        };
        mean_of_windows(settings.sequences(signal)?.iter().map(scores).collect::<Result<_, _>>()?)
    }
}

impl Trained for PersonModels {
    fn to_file(&self) -> ModelFile {
        let kind = self.description.settings.variant.file_kind(NAME);
        let mut file = ModelFile::new(&kind, &self.description);
        self.people.iter().enumerate().for_each(|(index, person)| person.write(index, &mut file));
        file
    }
}

pub(crate) fn read(file: &ModelFile) -> Result<Model, ModelError> {
    let description: Description = file.settings()?;
    // A file that lists nobody fails on its missing first person.
    let people = (0..description.people.len().max(1)).map(|index| Person::read(index, file, FEATURES));
    let (kind, people) = (description.settings.kind().to_owned(), people.collect::<Result<_, _>>()?);
    Ok(Model::new(&kind, PersonModels { description, people }))
}
