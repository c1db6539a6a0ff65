//! The CNN of OMSignal's white paper (2017). Needs the feature `torch`.
//!
//! It names the person in each [window of ten beats](ecg_features::fiducial::signature_windows) that is calm and
//! regular enough to be admitted. A score is a mean log-probability.
//!
//! ```no_run
//! use ecg_models::{Labelled, Trainable, Training, omsignal::OmSignal};
//!
//! # let recordings: Vec<Labelled> = Vec::new();
//! OmSignal::new().train(&recordings, &Training::new().patience(3))?.save("omsignal.safetensors")?;
//! # Ok::<(), ecg_models::ModelError>(())
//! ```
//!
//! # Departures from the paper
//!
//! [`OmSignal::as_published`] follows the text. The default differs from it in these ways, and `docs/papers.md`
//! also lists what the text leaves open.
//!
//! - Gradient descent has momentum 0.9.
//! - Each training window is mixed with a little of another, and its label likewise ([`OmSignal::mixing`]).
//! - Everyone is drawn equally often in training, however few of their windows were admitted.
//! - Every seventh of a person's windows is for validation, where the paper has other recordings.
//! - The epoch with the best validation accuracy is kept, and the lower loss breaks a tie.
//! - A recording in which no part is a usable heartbeat is refused, and an inverted one is turned upright.

mod params;
mod split;

pub use params::OmSignal;

use crate::base::ByPerson;
use crate::base::error::check_count;
use crate::base::{
    Extract, FeatureMatrix, Labelled, Learn, Model, ModelError, Scorer, Trainable, Training, Variant,
};
use crate::base::{matrix, perceptron::Centring};
use crate::nn::{Network, Weights, WindowModel, Windowing, classifier, learn_rows};
use ecg_dsp::Signal;
use ecg_features::Refusal;
use ecg_features::papers::{Heartbeats, signatures_of};
use ndarray::Array2;

pub(crate) const NAME: &str = "omsignal";

impl OmSignal {
    /// A row for each admitted window, of which there is at least one.
    fn admitted(&self, signal: &Signal) -> Result<Array2<f32>, Refusal> {
        let windows: Vec<Vec<f32>> = self.probe_windows(signal)?.into_iter().flatten().collect();
        if windows.is_empty() { Err(Refusal::NotAdmitted) } else { Ok(matrix(&windows)) }
    }

    /// `people` holds each person's recordings, with a row for each window.
    fn fit_network(
        &self,
        network: &Network,
        people: &[Vec<Array2<f32>>],
        training: &Training,
    ) -> Result<Weights, ModelError> {
        let split = split::split(self.variant, people);
        Ok(classifier::fit(network, &self.schedule(training)?, &split, training)?.0)
    }
}

impl Trainable for OmSignal {
    fn kind(&self) -> &str {
        NAME
    }

    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError> {
        classifier::require(NAME, training.device)?;
        let ByPerson { names, items } = ByPerson::extract(recordings, |signal| Ok([self.admitted(signal)?]));
        check_count("people with an admitted window", names.len(), 2)?;
        let network = self.network(names.len())?;
        let weights = self.fit_network(&network, &items, training)?;
        WindowModel::assemble(self.clone(), names, network, weights, training.device)
    }
}

/// A row for each admitted window: ten beats of 100 samples. This needs no libtorch.
impl Extract for OmSignal {
    fn extract(&self, signal: &Signal) -> Result<Array2<f32>, ModelError> {
        Ok(self.admitted(signal)?)
    }
}

/// The network. Traces that are too short for its blocks are filled up with zeros.
impl Learn for OmSignal {
    fn learn(&self, examples: &FeatureMatrix, training: &Training) -> Result<Box<dyn Scorer>, ModelError> {
        classifier::require(NAME, training.device)?;
        // The network's first layer normalises its input.
        let centring = Centring::none(examples.rows().ncols());
        learn_rows(
            examples,
            self.layers(examples.classes())?,
            centring,
            training.device,
            |network, classes| self.fit_network(network, classes, training),
        )
    }
}

impl Windowing for OmSignal {
    const KIND: &'static str = NAME;

    fn variant(&self) -> Variant {
        self.variant
    }

    fn input(&self) -> Result<[usize; 2], ModelError> {
        Ok(params::INPUT)
    }

    fn probe_windows(&self, signal: &Signal) -> Result<Vec<Option<Vec<f32>>>, Refusal> {
        signatures_of(&self.variant.guard(Heartbeats::find(signal)?)?)
    }
}
