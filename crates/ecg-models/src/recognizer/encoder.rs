//! From a template to the features that are whitened.

use crate::ModelError;
use crate::embedding::{INPUT, WARP, network_input};
use crate::error::check_intact;
use crate::file::ModelFile;
use crate::nn::{NativeNetwork, Network, Weights};
use crate::template::Warp;
use ecg_dsp::scale;
use ecg_features::fiducial::BeatTemplate;
use std::sync::Arc;

/// A network with its weights, ready to run.
pub(crate) struct Learnt {
    pub network: Network,
    pub weights: Weights,
    native: NativeNetwork,
    outputs: usize,
}

/// The features come in parts, each of length one: the warped beat, and then the network's outputs if there is one.
#[derive(Clone)]
pub(crate) struct Encoder {
    pub warp: Warp,
    pub learnt: Option<Arc<Learnt>>,
}

impl Learnt {
    pub fn new(network: Network, weights: Weights) -> Result<Arc<Self>, ModelError> {
        let (outputs, native) = (network.shapes()?.0, NativeNetwork::new(&network, &weights)?);
        Ok(Arc::new(Self { network, weights, native, outputs }))
    }

    pub fn read(network: Network, file: &ModelFile) -> Result<Arc<Self>, ModelError> {
        check_intact(network.input == INPUT, "the network's input")?;
        let weights = network.read_weights("layer", file)?;
        Self::new(network, weights)
    }
}

impl Encoder {
    /// The length of each part.
    pub fn parts(&self) -> Vec<usize> {
        [self.warp.len.into()].into_iter().chain(self.learnt.as_ref().map(|learnt| learnt.outputs)).collect()
    }

    pub fn encode<'a>(&self, template: &BeatTemplate, scratch: &'a mut Scratch) -> &'a [f32] {
        let Scratch { features, activations, spare } = scratch;
        features.clear();
        self.warp.append(template, features);
        if let Some(learnt) = &self.learnt {
            spare.clear();
            WARP.append(template, spare);
            activations.clear();
            activations.extend(network_input(spare));
            learnt.native.forward(activations, spare);
            scale::to_unit_length(activations);
            features.extend_from_slice(activations);
        }
        features
    }
}

/// Working memory for an embedding, which grows to fit the model.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    features: Vec<f32>,
    activations: Vec<f32>,
    pub spare: Vec<f32>,
}
