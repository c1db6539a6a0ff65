//! From a template to the features that are whitened.

use super::input::{INPUT, WARP, network_input};
use super::{Encode, Warp};
use super::{NativeNetwork, Network, Weights};
use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::base::file::ModelFile;
use ecg_dsp::scale;
use ecg_features::fiducial::BeatTemplate;
use std::sync::Arc;

/// The most networks that a file may hold.
const MAX_MEMBERS: usize = 64;
/// What begins the names of their tensors.
const MEMBER: &str = "member";

/// Networks of one shape that were trained apart, ready to run. Their errors differ, so together they make fewer.
pub struct Learnt {
    pub network: Network,
    /// The tensors as they are stored, for a model that is refitted on them.
    pub weights: ModelFile,
    native: Vec<NativeNetwork>,
    outputs: usize,
}

/// Where a recogniser's features come from.
#[derive(Clone)]
pub enum Encoder {
    /// In parts: the warped beat, and then the networks' outputs if there are any.
    Beat {
        warp: Warp,
        learnt: Option<Arc<Learnt>>,
    },
    Plugged(Arc<dyn Encode>),
}

impl Learnt {
    pub fn new(network: Network, members: &[Weights]) -> Result<Arc<Self>, ModelError> {
        let mut file = ModelFile::new("", &());
        for (index, weights) in members.iter().enumerate() {
            Network::write_weights(weights, &format!("{MEMBER}{index}"), &mut file);
        }
        Self::read(network, &file)
    }

    pub fn read(network: Network, file: &ModelFile) -> Result<Arc<Self>, ModelError> {
        check_intact(network.input == INPUT, "the network's input")?;
        let names = (0..MAX_MEMBERS)
            .map(|index| format!("{MEMBER}{index}"))
            .take_while(|name| file.has(&format!("{name}.0.0")));
        let native = |name: String| NativeNetwork::new(&network, &network.read_weights(&name, file)?);
        let native: Vec<_> = names.map(native).collect::<Result<_, _>>()?;
        let mut weights = ModelFile::new("", &());
        weights.copy_from(file, |name| name.starts_with(MEMBER));
        Ok(Arc::new(Self { outputs: network.shapes()?.0 * native.len(), network, weights, native }))
    }
}

impl Encoder {
    /// The length of each part.
    pub fn parts(&self) -> Vec<usize> {
        match self {
            Self::Beat { warp, learnt } => {
                [warp.len.into()].into_iter().chain(learnt.as_ref().map(|learnt| learnt.outputs)).collect()
            }
            Self::Plugged(encoder) => vec![encoder.dimensions()],
        }
    }

    pub fn learnt(&self) -> Option<&Learnt> {
        if let Self::Beat { learnt, .. } = self { learnt.as_deref() } else { None }
    }

    pub fn encode<'a>(&self, template: &BeatTemplate, scratch: &'a mut Scratch) -> &'a [f32] {
        let Scratch { features, beat, activations, spare } = scratch;
        features.clear();
        match self {
            Self::Beat { warp, .. } => warp.append(template, features),
            Self::Plugged(encoder) => {
                features.resize(encoder.dimensions(), 0.0);
                encoder.encode(template, features);
                features.iter_mut().filter(|x| !x.is_finite()).for_each(|x| *x = 0.0);
            }
        }
        if let Some(learnt) = self.learnt() {
            beat.clear();
            WARP.append(template, beat);
            for network in &learnt.native {
                activations.clear();
                activations.extend(network_input(beat));
                network.forward(activations, spare);
                scale::to_unit_length(activations);
                features.extend_from_slice(activations);
            }
        }
        features
    }
}

/// Working memory for an embedding, which grows to fit the model.
#[derive(Debug, Default)]
pub struct Scratch {
    features: Vec<f32>,
    beat: Vec<f32>,
    activations: Vec<f32>,
    spare: Vec<f32>,
}
