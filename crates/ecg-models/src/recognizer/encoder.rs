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

    pub fn encode(&self, template: &BeatTemplate) -> Vec<f32> {
        let mut features = self.warp.apply(template);
        if let Some(learnt) = &self.learnt {
            let mut outputs = learnt.native.forward(network_input(WARP.apply(template)));
            scale::to_unit_length(&mut outputs);
            features.extend(outputs);
        }
        features
    }
}
