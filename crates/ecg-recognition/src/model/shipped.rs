//! The weights that are part of the crate.

use super::{Architecture, Recognizer};
use crate::base::ModelError;
use crate::base::file::ModelFile;
use crate::encoders::lead_networks::LeadNetworks;
use std::sync::{Arc, LazyLock};

const LOADS: &str = "the weights are part of the crate, and its tests load them";

fn shipped(bytes: &'static [u8]) -> Recognizer {
    ModelFile::from_static(bytes).and_then(|file| Recognizer::from_file(file, None)).expect(LOADS)
}

/// What the features of any view but the plain one are made with: the networks for leads, and the `embedding` model.
pub(crate) fn lead_models() -> Result<(Arc<LeadNetworks>, Recognizer), ModelError> {
    #[cfg(feature = "leads")]
    {
        static NETWORKS: LazyLock<Arc<LeadNetworks>> = LazyLock::new(|| {
            let file = ModelFile::from_static(include_bytes!("../../weights/leads.safetensors"));
            Arc::new(file.and_then(|file| LeadNetworks::read(&file)).expect(LOADS))
        });
        Ok((NETWORKS.clone(), Recognizer::embedding()))
    }
    #[cfg(not(feature = "leads"))]
    Err(ModelError::NeedsLeads)
}

/// The features of the `leads` model's cohort on all eight leads.
pub(crate) fn eight_lead_cohort() -> Option<ModelFile> {
    #[cfg(feature = "leads")]
    return ModelFile::from_static(include_bytes!("../../weights/eight-lead-cohort.safetensors")).ok();
    #[cfg(not(feature = "leads"))]
    None
}

impl Default for Recognizer {
    /// The best shipped model. A later release may ship a better one.
    fn default() -> Self {
        Self::embedding()
    }
}

impl Recognizer {
    /// The shipped `template` model: the whitened beat, in 0.2 MB.
    pub fn template() -> Self {
        static MODEL: LazyLock<Recognizer> =
            LazyLock::new(|| shipped(include_bytes!("../../weights/template.safetensors")));
        MODEL.clone()
    }

    /// The shipped `embedding` model: four small networks and the whitened beat, in 3.2 MB.
    pub fn embedding() -> Self {
        static MODEL: LazyLock<Recognizer> =
            LazyLock::new(|| shipped(include_bytes!("../../weights/embedding.safetensors")));
        MODEL.clone()
    }

    /// The shipped model of this name. A program that calls this carries the weights of both.
    pub fn shipped(name: &str) -> Option<Self> {
        match name {
            Architecture::TEMPLATE => Some(Self::template()),
            Architecture::EMBEDDING => Some(Self::embedding()),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_file_has_its_checksum() {
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/weights")).unwrap() {
            ModelFile::from_bytes(&std::fs::read(file.unwrap().path()).unwrap()).unwrap();
        }
    }

    #[test]
    fn a_copy_of_a_shipped_model_has_the_same_closeness_to_the_last_digit() {
        for model in [Recognizer::template(), Recognizer::embedding()] {
            let copy = Recognizer::from_bytes(&model.to_bytes().unwrap()).unwrap();
            let [built_in, read] = [model, copy].map(|own| own.cohort().normaliser().closeness(0.9));
            assert_eq!(built_in, read);
        }
    }
}
