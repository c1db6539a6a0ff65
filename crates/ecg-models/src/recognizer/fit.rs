//! Fitting everything that follows the encoder, for a new model or for a new device.

use super::calibration::Calibration;
use super::cohort::Cohort;
use super::peers::PeerCalibrations;
use super::whitening::{Person, Whitening, pooled};
use super::{Embedding, Encoder, Learnt, Recognizer};
use crate::error::check_count;
use crate::file::ModelFile;
use crate::nn::Network;
use crate::template::Warp;
use crate::traits::ByPerson;
use crate::{Labelled, ModelError};
use ecg_features::fiducial::BeatTemplate;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

const MIN_PEOPLE: usize = 20;
/// The most people in one calibration block.
const BLOCK: usize = 110;
/// The shrinkage and the weight of each part of the features. The networks have whitened their part already.
const PARTS: [(f64, f32); 2] = [(0.2, 0.7), (60.0, 1.0)];

/// What is fixed before fitting.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub kind: String,
    pub encoder: Encoder,
}

#[derive(Serialize, Deserialize)]
struct Description {
    warp: Warp,
    network: Option<Network>,
}

/// Each person's templates; an error if too few people have several.
pub(crate) fn templates_by_person(recordings: &[Labelled]) -> Result<Vec<Vec<BeatTemplate>>, ModelError> {
    let people = ByPerson::extract(recordings, |signal| Ok([BeatTemplate::from_signal(signal)?])).items;
    let repeated = people.iter().filter(|person| person.len() > 1).count();
    check_count("people with two or more recordings", repeated, MIN_PEOPLE).map(|()| people)
}

fn whiten(whitening: &Whitening, person: &Person) -> Person {
    let mut vectors = vec![Vec::new(); person.len()];
    person.iter().zip(&mut vectors).for_each(|(features, vector)| whitening.apply(features, vector));
    vectors
}

type Fit<'a> = &'a dyn Fn(&[&Person]) -> Result<Whitening, ModelError>;

impl Recipe {
    pub fn new(kind: &str, encoder: Encoder) -> Self {
        Self { kind: kind.into(), encoder }
    }

    pub fn fit(self, people: &[Vec<BeatTemplate>]) -> Result<Recognizer, ModelError> {
        let parts: Vec<_> = self.encoder.parts().into_iter().zip(PARTS).collect();
        self.fit_with(people, &|people| Whitening::fit(people, &parts))
    }

    /// Fits on top of `base`, which stays as the prior.
    pub(super) fn adapt(
        self,
        base: &Whitening,
        people: &[Vec<BeatTemplate>],
    ) -> Result<Recognizer, ModelError> {
        self.fit_with(people, &|people| base.adapt(people))
    }

    fn fit_with(self, people: &[Vec<BeatTemplate>], fit: Fit) -> Result<Recognizer, ModelError> {
        let people: Vec<Person> = people
            .par_iter()
            .map(|own| {
                own.iter()
                    .map(|template| self.encoder.encode(template, &mut Default::default()).into())
                    .collect()
            })
            .collect();
        let (whitening, cohort) = self.fit_on(&people.iter().collect::<Vec<_>>(), fit)?;
        let calibration = self.calibrate(&people, fit)?;
        let whitened = || Vec::from_iter(people.iter().map(|person| whiten(&whitening, person)));
        // Peers cost the template model rank-1 accuracy, so it keeps to its cohort.
        let among_peers =
            self.encoder.learnt.as_ref().map(|_| PeerCalibrations::fit(&whitened())).unwrap_or_default();
        Ok(Recognizer::assemble(self, whitening, cohort, calibration, among_peers))
    }

    fn fit_on(&self, people: &[&Person], fit: Fit) -> Result<(Whitening, Cohort), ModelError> {
        let whitening = fit(people)?;
        let members: Vec<_> = people.iter().map(|person| pooled(&whiten(&whitening, person))).collect();
        Ok((whitening, Cohort::new(&members, self.divides_by_spread())))
    }

    /// A network spreads people evenly by itself, and dividing its cosines only adds the cohort's noise.
    pub(super) fn divides_by_spread(&self) -> bool {
        self.encoder.learnt.is_none()
    }

    /// Scores each block of consecutive people against each other, with whitening and cohort fitted on the rest.
    /// Neighbours in a data set mostly share a device, so this is the position of a user with a new device.
    fn calibrate(&self, people: &[Person], fit: Fit) -> Result<Calibration, ModelError> {
        // Every block must leave the others someone to fit the whitening on.
        let people: Vec<&Person> = people.iter().filter(|person| person.len() > 1).collect();
        let size = people.len().div_ceil(people.len().div_ceil(BLOCK).max(2));
        let (mut impostors, mut pairs) = (Vec::new(), 0);
        for (index, block) in people.chunks(size).enumerate() {
            let (whitening, cohort) =
                self.fit_on(&[&people[..index * size], &people[index * size + block.len()..]].concat(), fit)?;
            let block: Vec<Person> = block.iter().map(|person| whiten(&whitening, person)).collect();
            let enrolled: Vec<Embedding> = block.iter().map(|person| cohort.placed(pooled(person))).collect();
            for (own, person) in block.into_iter().enumerate() {
                for probe in person.into_iter().map(|vector| cohort.placed(vector)) {
                    let others = enrolled.iter().enumerate().filter(|(other, _)| *other != own);
                    impostors.extend(others.map(|(_, other)| probe.score(other)));
                }
            }
            pairs += enrolled.len() * (enrolled.len() - 1) / 2;
        }
        Ok(Calibration::fit(impostors, pairs))
    }

    pub(super) fn to_file(&self) -> ModelFile {
        let Encoder { warp, learnt } = &self.encoder;
        let mut file = ModelFile::new(
            &self.kind,
            &Description { warp: *warp, network: learnt.as_ref().map(|learnt| learnt.network.clone()) },
        );
        learnt.iter().for_each(|learnt| learnt.write(&mut file));
        file
    }

    pub(super) fn read(file: &ModelFile) -> Result<Self, ModelError> {
        let Description { warp, network } = file.settings()?;
        Ok(Self::new(
            file.kind(),
            Encoder { warp, learnt: network.map(|network| Learnt::read(network, file)).transpose()? },
        ))
    }
}
