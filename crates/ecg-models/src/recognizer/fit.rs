//! Fitting everything that follows the encoder.

use super::calibration::Calibration;
use super::cohort::Cohort;
use super::whitening::{Person, Whitening, direction};
use super::{Embedding, Encoder, Recognizer};
use crate::error::check_count;
use crate::file::ModelFile;
use crate::traits::ByPerson;
use crate::{Labelled, ModelError};
use ecg_features::fiducial::BeatTemplate;
use serde::{Deserialize, Serialize};

const MIN_PEOPLE: usize = 20;
/// The most people in one calibration block.
const BLOCK: usize = 110;

/// What is fixed before fitting.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Recipe {
    pub kind: String,
    pub encoder: Encoder,
    pub shrinkage: f64,
}

fn whiten(whitening: &Whitening, person: &Person) -> Person {
    person.iter().map(|features| whitening.apply(features)).collect()
}

fn pooled(vectors: &Person) -> Vec<f32> {
    direction(vectors[0].len(), vectors.iter().map(Vec::as_slice))
}

impl Recipe {
    pub fn fit(self, recordings: &[Labelled]) -> Result<Recognizer, ModelError> {
        let encode = |signal: &_| Ok([self.encoder.encode(&BeatTemplate::from_signal(signal)?)]);
        let people = ByPerson::extract(recordings, encode).items;
        let repeated = people.iter().filter(|person| person.len() > 1).count();
        check_count("people with two or more recordings", repeated, MIN_PEOPLE)?;
        let (whitening, cohort) = self.fit_on(&people.iter().collect::<Vec<_>>())?;
        let calibration = self.calibrate(&people)?;
        Ok(Recognizer::assemble(self, whitening, cohort, calibration))
    }

    fn fit_on(&self, people: &[&Person]) -> Result<(Whitening, Cohort), ModelError> {
        let whitening = Whitening::fit(people, self.shrinkage)?;
        let members: Vec<_> = people.iter().map(|person| pooled(&whiten(&whitening, person))).collect();
        Ok((whitening, Cohort::new(&members)))
    }

    /// Scores each block of consecutive people against each other under a model fitted on the rest. Neighbours
    /// in a data set mostly share a device, so this is the position of a user whose device the model never saw.
    fn calibrate(&self, people: &[Person]) -> Result<Calibration, ModelError> {
        let size = people.len().div_ceil(people.len().div_ceil(BLOCK).max(2));
        let (mut impostors, mut pairs) = (Vec::new(), 0);
        for (index, block) in people.chunks(size).enumerate() {
            let rest: Vec<&Person> =
                people[..index * size].iter().chain(&people[index * size + block.len()..]).collect();
            let (whitening, cohort) = self.fit_on(&rest)?;
            let block: Vec<Person> = block.iter().map(|person| whiten(&whitening, person)).collect();
            let enrolled: Vec<Embedding> = block.iter().map(|person| cohort.place(pooled(person))).collect();
            for (own, person) in block.into_iter().enumerate() {
                for probe in person.into_iter().map(|vector| cohort.place(vector)) {
                    let others = enrolled.iter().enumerate().filter(|(other, _)| *other != own);
                    impostors.extend(others.map(|(_, other)| probe.score(other)));
                }
            }
            pairs += enrolled.len() * (enrolled.len() - 1) / 2;
        }
        Ok(Calibration::fit(impostors, pairs))
    }

    pub(super) fn to_file(&self) -> ModelFile {
        ModelFile::new(&self.kind, self)
    }

    pub(super) fn read(file: &ModelFile) -> Result<Self, ModelError> {
        file.settings()
    }
}
