//! Models that compare people they never saw: template, features, whitening, cohort, threshold.

mod calibration;
mod cohort;
mod embedding;
mod encoder;
mod enrolled;
mod fit;
mod packed;
mod peers;
mod roster;
mod whitening;

pub use calibration::Threshold;
pub use embedding::Embedding;
pub(crate) use encoder::{Encoder, Learnt};
pub(crate) use fit::{Recipe, templates_by_person};
pub use roster::{Roster, SearchScratch};

use crate::error::check_intact;
use crate::file::ModelFile;
use crate::{Labelled, ModelError, template};
use calibration::Calibration;
use cohort::Cohort;
use ecg_features::fiducial::BeatTemplate;
use encoder::Scratch;
use peers::PeerCalibrations;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use whitening::Whitening;

/// A model that turns beat templates into [`Embedding`]s and knows what their scores mean. Cheap to clone.
///
/// ```
/// let model = ecg_models::Recognizer::default();
/// // Searching more people takes a higher score for the same risk.
/// assert!(model.identification_threshold(0.01, 9)?.score() > model.verification_threshold(0.01, 9)?.score());
/// # Ok::<(), ecg_models::ModelError>(())
/// ```
#[derive(Clone)]
pub struct Recognizer(Arc<Parts>);

struct Parts {
    id: String,
    recipe: Recipe,
    whitening: Whitening,
    cohort: Cohort,
    calibration: Calibration,
    among_peers: PeerCalibrations,
}

fn shipped(bytes: &[u8]) -> Recognizer {
    Recognizer::from_bytes(bytes).expect("the weights are part of the crate, and its tests load them")
}

impl Default for Recognizer {
    /// The best shipped model. A later release may ship a better one.
    fn default() -> Self {
        Self::embedding()
    }
}

impl Recognizer {
    /// The shipped [`template`](crate::template) model.
    pub fn template() -> Self {
        static MODEL: LazyLock<Recognizer> =
            LazyLock::new(|| shipped(include_bytes!("../../weights/template.safetensors")));
        MODEL.clone()
    }

    /// The shipped [`embedding`](crate::embedding) model.
    pub fn embedding() -> Self {
        static MODEL: LazyLock<Recognizer> =
            LazyLock::new(|| shipped(include_bytes!("../../weights/embedding.safetensors")));
        MODEL.clone()
    }

    /// The shipped model of this name.
    pub fn shipped(name: &str) -> Option<Self> {
        match name {
            template::NAME => Some(Self::template()),
            crate::embedding::NAME => Some(Self::embedding()),
            _ => None,
        }
    }

    /// This model refitted to a device: new whitening, cohort and calibration, in seconds and without libtorch.
    ///
    /// It needs at least 20 people with two or more recordings each from that device, best on different days.
    /// They need not be the people who will be enrolled. The result holds one vector for each of them.
    pub fn adapt(&self, recordings: &[Labelled]) -> Result<Self, ModelError> {
        self.0.recipe.clone().adapt(&self.0.whitening, &templates_by_person(recordings)?)
    }

    /// The kind of model, such as `template`.
    pub fn kind(&self) -> &str {
        &self.0.recipe.kind
    }

    /// The kind and a checksum of the weights. Embeddings are comparable only between models of one id.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// The length of an [`Embedding::vector`].
    pub fn dimensions(&self) -> usize {
        self.0.whitening.outputs()
    }

    /// The embedding of one recording.
    pub fn embed(&self, template: &BeatTemplate) -> Embedding {
        let mut vector = Vec::new();
        self.direction(template, &mut Scratch::default(), &mut vector);
        self.0.cohort.placed(vector)
    }

    fn direction(&self, template: &BeatTemplate, scratch: &mut Scratch, vector: &mut Vec<f32>) {
        self.0.whitening.apply(self.0.recipe.encoder.encode(template, scratch), vector);
    }

    /// One embedding for a person from those of their recordings.
    pub fn pool(&self, embeddings: &[Embedding]) -> Embedding {
        match embeddings {
            [only] => only.clone(),
            all => self
                .0
                .cohort
                .placed(whitening::direction(self.dimensions(), all.iter().map(Embedding::vector))),
        }
    }

    /// The score that an impostor reaches with probability `false_match_rate`, in a gallery of `enrolled` people.
    /// For [`Embedding::score`], which knows no gallery, `enrolled` is 1.
    pub fn verification_threshold(
        &self,
        false_match_rate: f64,
        enrolled: usize,
    ) -> Result<Threshold, ModelError> {
        self.threshold(false_match_rate, 1, enrolled)
    }

    /// The score that a stranger reaches with any of `enrolled` people with probability `false_match_rate`.
    pub fn identification_threshold(
        &self,
        false_match_rate: f64,
        enrolled: usize,
    ) -> Result<Threshold, ModelError> {
        self.threshold(false_match_rate, enrolled, enrolled)
    }

    fn threshold(&self, rate: f64, searched: usize, enrolled: usize) -> Result<Threshold, ModelError> {
        self.0
            .among_peers
            .threshold(rate, searched, enrolled)
            .unwrap_or_else(|| self.0.calibration.threshold(rate, searched))
    }

    /// Reads a model that [`Recognizer::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        ModelFile::load(path.as_ref(), |file| Self::from_file(&file))
    }

    /// Writes the model as one safetensors file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ModelError> {
        self.0.to_file().save(path.as_ref())
    }

    /// [`Recognizer::load`] from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModelError> {
        Self::from_file(&ModelFile::from_bytes(bytes)?)
    }

    /// [`Recognizer::save`] to memory.
    pub fn to_bytes(&self) -> Result<Vec<u8>, ModelError> {
        self.0.to_file().to_bytes()
    }

    fn assemble(
        recipe: Recipe,
        whitening: Whitening,
        cohort: Cohort,
        calibration: Calibration,
        among_peers: PeerCalibrations,
    ) -> Self {
        let mut parts = Parts { id: String::new(), recipe, whitening, cohort, calibration, among_peers };
        parts.id = format!("{}-{:08x}", parts.recipe.kind, parts.to_file().checksum());
        Self(Arc::new(parts))
    }

    pub(crate) fn from_file(file: &ModelFile) -> Result<Self, ModelError> {
        if ![template::NAME, crate::embedding::NAME].contains(&file.kind()) {
            return Err(ModelError::closed_set(file.kind()));
        }
        let (recipe, whitening) = (Recipe::read(file)?, Whitening::read(file)?);
        let cohort = Cohort::read(file, recipe.divides_by_spread())?;
        check_intact(
            recipe.encoder.parts().iter().sum::<usize>() == whitening.inputs()
                && whitening.outputs() == cohort.dimensions(),
            "a size",
        )?;
        let id = format!("{}-{:08x}", recipe.kind, file.checksum());
        Ok(Self(Arc::new(Parts {
            id,
            recipe,
            whitening,
            cohort,
            calibration: Calibration::read("calibration", file)?,
            among_peers: PeerCalibrations::read(file)?,
        })))
    }
}

#[cfg(all(test, feature = "torch"))]
impl Recognizer {
    pub(crate) fn learnt(&self) -> &Learnt {
        self.0.recipe.encoder.learnt.as_ref().unwrap()
    }
}

impl Parts {
    fn to_file(&self) -> ModelFile {
        let mut file = self.recipe.to_file();
        self.whitening.write(&mut file);
        self.cohort.write(&mut file);
        self.calibration.write("calibration", &mut file);
        self.among_peers.write(&mut file);
        file
    }
}

impl std::fmt::Debug for Recognizer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Recognizer").field(&self.id()).finish()
    }
}
