//! What is fixed before a recogniser is fitted.

use crate::base::ModelError;
use crate::base::file::ModelFile;
use crate::encoders::{Encode, Encoder, Learnt, Network, Warp};

use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A kind of model and its encoder.
#[derive(Clone)]
pub struct Architecture {
    pub kind: String,
    pub encoder: Encoder,
}

#[derive(Serialize, Deserialize)]
struct Description {
    warp: Warp,
    network: Option<Network>,
}

#[derive(Serialize, Deserialize)]
struct OwnDescription {
    encoder: String,
}

impl Architecture {
    /// The kind of a model with the user's own encoder.
    pub const CUSTOM: &str = "custom";
    pub const TEMPLATE: &str = "template";
    pub const EMBEDDING: &str = "embedding";

    pub fn new(kind: &str, encoder: Encoder) -> Self {
        Self { kind: kind.into(), encoder }
    }

    /// A network spreads people evenly by itself, and dividing its cosines only adds the cohort's noise.
    pub(crate) fn divides_by_spread(&self) -> bool {
        self.encoder.learnt().is_none()
    }

    pub(crate) fn own_encoder(&self) -> Option<Arc<dyn Encode>> {
        if let Encoder::Plugged(encoder) = &self.encoder { Some(encoder.clone()) } else { None }
    }

    pub(crate) fn to_file(&self) -> ModelFile {
        let (warp, learnt) = match &self.encoder {
            Encoder::Beat { warp, learnt } => (*warp, learnt.as_ref()),
            Encoder::Plugged(encoder) => {
                return ModelFile::new(&self.kind, &OwnDescription { encoder: encoder.name().into() });
            }
        };
        let mut file = ModelFile::new(
            &self.kind,
            &Description { warp, network: learnt.map(|learnt| learnt.network.clone()) },
        );
        learnt.iter().for_each(|learnt| file.copy_from(&learnt.weights, |_| true));
        file
    }

    pub(crate) fn read(file: &ModelFile, own: Option<Arc<dyn Encode>>) -> Result<Self, ModelError> {
        let encoder = match file.kind() {
            Self::TEMPLATE | Self::EMBEDDING => {
                let Description { warp, network } = file.settings()?;
                Encoder::Beat {
                    warp,
                    learnt: network.map(|network| Learnt::read(network, file)).transpose()?,
                }
            }
            Self::CUSTOM => {
                let OwnDescription { encoder: name } = file.settings()?;
                Encoder::Plugged(own.filter(|own| own.name() == name).ok_or(ModelError::NeedsEncoder(name))?)
            }
            other => return Err(crate::base::error::closed_set(other)),
        };
        Ok(Self::new(file.kind(), encoder))
    }
}
