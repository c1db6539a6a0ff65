//! What the two published CNNs share: a network that names the person in each window of a recording.

use super::classifier::{self, Runner};
use super::{Network, Weights};
use crate::base::ModelFile;
use crate::base::error::check_intact;
use crate::base::model::Trained;
use crate::base::traits::mean_of_windows;
use crate::base::{Classifier, Device, Model, ModelError, Variant};
use ecg_dsp::Signal;
use ecg_features::Refusal;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// A model's settings, which turn a recording into its network's inputs.
pub(crate) trait Windowing: Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: &'static str;

    fn variant(&self) -> Variant;

    /// Channels and length of one window.
    fn input(&self) -> Result<[usize; 2], ModelError>;

    /// The windows to score; `None` for one that is not admitted.
    fn probe_windows(&self, signal: &Signal) -> Result<Vec<Option<Vec<f32>>>, Refusal>;
}

#[derive(Serialize, Deserialize)]
struct Description<W> {
    settings: W,
    people: Vec<String>,
    network: Network,
}

pub(crate) struct WindowModel<W> {
    description: Description<W>,
    weights: Weights,
    runner: Runner,
}

impl<W: Windowing> WindowModel<W> {
    pub fn assemble(
        settings: W,
        people: Vec<String>,
        network: Network,
        weights: Weights,
        device: Device,
    ) -> Result<Model, ModelError> {
        let runner = Runner::new(&network, &weights, device)?;
        Ok(Model::new(
            W::KIND,
            Self { description: Description { settings, people, network }, weights, runner },
        ))
    }

    pub fn read(file: &ModelFile, device: Device) -> Result<Model, ModelError> {
        classifier::require(W::KIND, device)?;
        let Description::<W> { settings, people, network } = file.settings()?;
        check_intact(
            network.input == settings.input()? && network.shapes()?.0 == people.len(),
            "the network",
        )?;
        let weights = network.read_weights("layer", file)?;
        Self::assemble(settings, people, network, weights, device)
    }
}

impl<W: Windowing> Classifier for WindowModel<W> {
    fn people(&self) -> &[String] {
        &self.description.people
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        mean_of_windows(self.window_scores(signal)?)
    }

    fn window_scores(&self, signal: &Signal) -> Result<Vec<Option<Vec<f64>>>, ModelError> {
        let windows = self.description.settings.probe_windows(signal)?;
        let inputs: Vec<f32> = windows.iter().flatten().flatten().copied().collect();
        let outputs = if inputs.is_empty() { Vec::new() } else { self.runner.log_probabilities(&inputs)? };
        let mut rows =
            outputs.chunks(self.people().len()).map(|row| row.iter().map(|&x| f64::from(x)).collect());
        Ok(windows.iter().map(|window| window.as_ref().and_then(|_| rows.next())).collect())
    }
}

impl<W: Windowing> Trained for WindowModel<W> {
    fn to_file(&self) -> ModelFile {
        let kind = self.description.settings.variant().file_kind(W::KIND);
        let mut file = ModelFile::new(&kind, &self.description);
        Network::write_weights(&self.weights, "layer", &mut file);
        file
    }
}
