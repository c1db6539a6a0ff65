//! The list of the papers' models, and loading one by its kind.

use crate::base::ModelFile;
use crate::base::{Device, Model, ModelError, Trainable, Variant};
use crate::models::ga_bpnn::{self, Feature, GaBpnn, Learner};
use crate::models::gmm_hmm::{self, GmmHmm, Lda};
use crate::models::mcnn::{self, Mcnn};
use crate::models::omsignal::{self, OmSignal};
use crate::models::wavelet_pair::{self, WaveletPair};
use crate::nn::WindowModel;
use std::path::Path;

/// Each published model and baseline, with its default settings.
pub fn zoo() -> Vec<Box<dyn Trainable>> {
    let mut models =
        with_baselines(Mcnn::new(), OmSignal::new(), WaveletPair::new(), GaBpnn::new(), GmmHmm::new());
    models.push(Box::new(Lda::new()));
    models
}

/// The models of the [`zoo`] as their papers describe them. Only `lda` is missing: for that baseline, give
/// [`Lda`] the features of [`GmmHmm::as_published`] in a [`Pipeline`](crate::pipeline::Pipeline).
pub fn zoo_as_published() -> Vec<Box<dyn Trainable>> {
    with_baselines(
        Mcnn::as_published(),
        OmSignal::as_published(),
        WaveletPair::as_published(),
        GaBpnn::as_published(),
        GmmHmm::as_published(),
    )
}

/// The model of this name in the [`zoo`], or in [`zoo_as_published`].
///
/// # Errors
///
/// If there is none. The error lists the names.
pub fn zoo_model(name: &str, as_published: bool) -> Result<Box<dyn Trainable>, ModelError> {
    let mut models = if as_published { zoo_as_published() } else { zoo() };
    if let Some(index) = models.iter().position(|model| model.kind() == name) {
        return Ok(models.swap_remove(index));
    }
    let names = Vec::from_iter(models.iter().map(|model| model.kind())).join(", ");
    Err(match as_published {
        true => ModelError::NoPublishedVariant(name.into(), names),
        false => ModelError::UnknownModel(name.into(), format!("embedding, template, {names}")),
    })
}

fn with_baselines(
    mcnn: Mcnn,
    omsignal: OmSignal,
    wavelet_pair: WaveletPair,
    ga_bpnn: GaBpnn,
    gmm_hmm: GmmHmm,
) -> Vec<Box<dyn Trainable>> {
    let nearest = |feature| Box::new(ga_bpnn.clone().only(feature, Learner::NearestNeighbour));
    vec![
        Box::new(mcnn),
        Box::new(omsignal),
        Box::new(wavelet_pair),
        Box::new(ga_bpnn.clone()),
        Box::new(gmm_hmm.clone()),
        nearest(Feature::Global),
        nearest(Feature::Local),
        nearest(Feature::Rbp),
        nearest(Feature::AcDct),
        Box::new(gmm_hmm.without_transitions()),
    ]
}

impl Model {
    /// Reads a model that [`Model::save`] wrote, onto the best device.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is damaged, newer or of another kind, or needs the feature `torch` in a build
    /// without it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        Self::load_on(path, Device::Auto)
    }

    /// [`Model::load`] onto a chosen device. Models that do not use libtorch run on the processor.
    ///
    /// # Errors
    ///
    /// As [`Model::load`], or if the model needs the device and that cannot be used.
    pub fn load_on(path: impl AsRef<Path>, device: Device) -> Result<Self, ModelError> {
        ModelFile::load(path.as_ref(), |file| Self::read(file, device))
    }

    /// [`Model::load_on`] from the bytes of a file.
    ///
    /// # Errors
    ///
    /// As [`Model::load_on`].
    pub fn from_bytes(bytes: &[u8], device: Device) -> Result<Self, ModelError> {
        Self::read(ModelFile::from_bytes(bytes)?, device)
    }

    fn read(file: ModelFile, device: Device) -> Result<Self, ModelError> {
        match Variant::model_of(file.kind()) {
            mcnn::NAME => WindowModel::<Mcnn>::read(&file, device),
            omsignal::NAME => WindowModel::<OmSignal>::read(&file, device),
            wavelet_pair::NAME => wavelet_pair::read(&file),
            ga_bpnn::NAME => ga_bpnn::read(&file),
            gmm_hmm::NAME => gmm_hmm::read(&file),
            gmm_hmm::lda::NAME => gmm_hmm::lda::read(&file),
            _ => Err(file.wrong_kind("one that was trained on the people it recognises")),
        }
    }
}
