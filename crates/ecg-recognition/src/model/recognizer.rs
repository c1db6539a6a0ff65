//! The parts of a model that compares people it never saw, and its file.

use super::cohort::Cohort;
use super::rule::Rule;
use super::tail::{Tail, Threshold, rarity_needed};
use super::whitening::{self, Whitening};
use super::{Architecture, Embedding, View};
use crate::base::ModelError;
use crate::base::error::{check_count, check_intact};
use crate::base::file::ModelFile;
use crate::encoders::lead_networks::LeadNetworks;
use crate::encoders::{Encode, Scratch, height};
use ecg_features::fiducial::BeatTemplate;
use ndarray::Array2;
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// A model that turns beat templates into [`Embedding`]s and knows what their scores mean. Cheap to clone.
///
/// ```
/// let model = ecg_recognition::Recognizer::default();
/// // Searching more people takes a higher score for the same risk.
/// assert!(model.identification_threshold(0.01, 9)?.score() > model.verification_threshold(0.01, 9)?.score());
/// # Ok::<(), ecg_recognition::ModelError>(())
/// ```
#[derive(Clone)]
pub struct Recognizer(pub(crate) Arc<Parts>);

pub(crate) struct Parts {
    pub id: Arc<str>,
    pub architecture: Architecture,
    /// `None` takes the features as they are.
    pub whitening: Option<Whitening>,
    /// Whether the last feature is the logarithm of the beat's height, which is not whitened.
    pub has_height: bool,
    pub cohort: Cohort,
    /// How often strangers reach each score.
    pub scores: Tail,
    pub rule: Rule,
    /// Kept whole, so that a model is saved with the id that it was loaded with.
    pub file: Arc<ModelFile>,
    /// The model's own networks for several leads, in place of the shipped ones.
    pub lead_networks: Option<Arc<LeadNetworks>>,
    /// The models of other views, each made when it is first needed.
    pub views: Mutex<HashMap<View, Recognizer>>,
}

impl Recognizer {
    /// The kind of model, such as `template`.
    pub fn kind(&self) -> &str {
        &self.0.architecture.kind
    }

    /// The kind and a checksum of the weights. Embeddings are comparable only between models of one id.
    pub fn id(&self) -> &str {
        &self.0.id
    }

    /// The length of an [`Embedding::vector`].
    pub fn dimensions(&self) -> usize {
        self.0.cohort.dimensions()
    }

    /// The embedding of one recording.
    pub fn embed(&self, template: &BeatTemplate) -> Embedding {
        let mut vector = Vec::new();
        self.direction(template, &mut Scratch::default(), &mut vector);
        self.embedding_of(vector)
    }

    /// The vectors of many recordings' embeddings, with a row for each. It uses all cores.
    pub fn embed_array(&self, templates: &[BeatTemplate]) -> Array2<f32> {
        let embeddings: Vec<Embedding> = templates.par_iter().map(|template| self.embed(template)).collect();
        Array2::from_shape_fn((templates.len(), self.dimensions()), |(row, i)| embeddings[row].vector()[i])
    }

    fn embedding_of(&self, vector: Vec<f32>) -> Embedding {
        self.0.cohort.embedding_of(vector).made_by(&self.0.id)
    }

    /// Overwrites `vector` with that of the template's embedding.
    pub(crate) fn direction(&self, template: &BeatTemplate, scratch: &mut Scratch, vector: &mut Vec<f32>) {
        let mut features = self.0.architecture.encoder.encode(template, scratch);
        let log_height = if self.0.has_height { features.split_off_last() } else { None };
        whitening::apply(self.0.whitening.as_ref(), features, vector);
        if let Some(&log_height) = log_height {
            height::append(log_height, vector);
        }
    }

    /// An error if the embedding is not one of this model's, or was pooled from none.
    pub(crate) fn check_embedding(&self, embedding: &Embedding) -> Result<(), ModelError> {
        let is_named_otherwise = embedding.model_id().is_some_and(|id| id != self.id());
        if is_named_otherwise || embedding.vector().len() != self.dimensions() {
            return Err(ModelError::OtherModel(self.id().into()));
        }
        check_count("recordings behind an embedding", embedding.vector().iter().any(|&x| x != 0.0).into(), 1)
    }

    /// One embedding for a person from those of their recordings. That of none is of nobody, and is refused.
    pub fn pool(&self, embeddings: &[Embedding]) -> Embedding {
        if let [only] = embeddings {
            return only.clone();
        }
        let pooled = self
            .embedding_of(whitening::direction(self.dimensions(), embeddings.iter().map(Embedding::vector)));
        // Pooling must not pass another model's embeddings off as this one's.
        match embeddings
            .iter()
            .find(|own| matches!(self.check_embedding(own), Err(ModelError::OtherModel(_))))
        {
            Some(other) => pooled.made_by(&other.model_id().unwrap_or("unknown").into()),
            None => pooled,
        }
    }

    /// The score that an impostor reaches with probability `false_match_rate`.
    ///
    /// A gallery's scores already allow for its people, so the threshold is the same however many are `enrolled`.
    /// It also serves [`Embedding::score`].
    ///
    /// # Errors
    ///
    /// Unless the rate is from 1e-12 to 0.5.
    pub fn verification_threshold(
        &self,
        false_match_rate: f64,
        enrolled: usize,
    ) -> Result<Threshold, ModelError> {
        let _ = enrolled;
        self.identification_threshold(false_match_rate, 1)
    }

    /// The score that a stranger reaches with any of `enrolled` people with probability `false_match_rate`.
    ///
    /// # Errors
    ///
    /// Unless the rate is from 1e-12 to 0.5.
    pub fn identification_threshold(
        &self,
        false_match_rate: f64,
        enrolled: usize,
    ) -> Result<Threshold, ModelError> {
        Ok(self.0.scores.threshold(rarity_needed(false_match_rate, enrolled)?))
    }

    /// The model as the bytes of one safetensors file.
    ///
    /// # Errors
    ///
    /// If the safetensors format cannot hold it.
    pub fn to_bytes(&self) -> Result<Vec<u8>, ModelError> {
        self.0.file.to_bytes()
    }

    /// The model that gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If they are damaged, of a newer format, of another kind of model, or of one with an encoder of your own.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModelError> {
        Self::from_any_file(ModelFile::from_bytes(bytes)?)
    }

    /// The model of these bytes, with this one's [encoder](Encode) if they need one of your own.
    ///
    /// # Errors
    ///
    /// As for [`from_bytes`](Self::from_bytes), and if the bytes need another encoder than this model has.
    pub fn with_weights(&self, bytes: &[u8]) -> Result<Self, ModelError> {
        Self::from_file(ModelFile::from_bytes(bytes)?, self.0.architecture.own_encoder())
    }

    pub(crate) fn from_any_file(file: ModelFile) -> Result<Self, ModelError> {
        #[cfg(feature = "leads")]
        if file.kind() == crate::encoders::lead_networks::KIND {
            return Self::embedding().extended(|own| own.copy_from(&file, |_| true));
        }
        Self::from_file(file, None)
    }

    /// `own` is the encoder of a model that has the user's own.
    pub(crate) fn from_file(file: ModelFile, own: Option<Arc<dyn Encode>>) -> Result<Self, ModelError> {
        let (architecture, whitening) =
            (Architecture::read(&file, own)?, Whitening::read(Self::WHITENING, &file)?);
        let cohort = Cohort::read(Self::COHORT, &file, architecture.divides_by_spread())?;
        let features: usize = architecture.encoder.parts().iter().sum();
        check_intact(features == whitening.inputs() && whitening.outputs() == cohort.dimensions(), "a size")?;
        let id = |checksum: u32| format!("{}-{checksum:08x}", architecture.kind);
        let has_own_networks = LeadNetworks::are_in(&file);
        let checksum = file.checksum();
        // Networks for several leads change nothing for one.
        let plain_checksum =
            if has_own_networks { file.checksum_of(|name| !name.starts_with("leads.")) } else { checksum };
        Ok(Self(Arc::new(Parts {
            id: id(checksum).into(),
            rule: Rule::for_model(&file, &[&id(plain_checksum), &architecture.kind])?,
            scores: Tail::read(Self::SCORES, &file)?,
            lead_networks: has_own_networks.then(|| LeadNetworks::read(&file).map(Arc::new)).transpose()?,
            architecture,
            whitening: Some(whitening),
            has_height: false,
            cohort,
            file: Arc::new(file),
            views: Mutex::default(),
        })))
    }

    /// This model's file with more in it.
    pub(crate) fn extended(&self, write: impl FnOnce(&mut ModelFile)) -> Result<Self, ModelError> {
        let mut file = ModelFile::clone(&self.0.file);
        write(&mut file);
        Self::from_file(file, self.0.architecture.own_encoder())
    }

    /// The names of the parts in the file.
    pub(crate) const WHITENING: &str = "whitening";
    pub(crate) const COHORT: &str = "cohort";
    pub(crate) const SCORES: &str = "calibration";

    pub(crate) fn cohort(&self) -> &Cohort {
        &self.0.cohort
    }

    pub(crate) fn scores(&self) -> &Tail {
        &self.0.scores
    }

    pub(crate) fn rule(&self) -> &Rule {
        &self.0.rule
    }
}

// A user's encoder hides these from the compiler. A model never changes, so a panic cannot leave it half changed.
impl std::panic::UnwindSafe for Recognizer {}
impl std::panic::RefUnwindSafe for Recognizer {}

impl std::fmt::Debug for Recognizer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Recognizer").field(&self.id()).finish()
    }
}
