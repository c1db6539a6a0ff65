//! A trained closed-set model of any kind.

use super::ModelFile;
use super::{Classifier, Labelled, Method, ModelError, Training};
use ecg_dsp::{Leads, Signal};
use std::path::Path;
use std::sync::Arc;

/// What each of the papers' trained models provides.
pub(crate) trait Trained: Classifier {
    fn to_file(&self) -> ModelFile;

    /// The same model with other people, if it can take them without training.
    fn with_people(&self, _: &[Labelled]) -> Option<Result<Model, ModelError>> {
        None
    }
}

/// The settings of a model that is trained on the people it is to recognise. Each is also a [`Method`].
///
/// To implement it, return [`Model::from_classifier`] from [`train`](Self::train).
pub trait Trainable: Sync {
    /// The model's name, as in `ecg train`.
    fn kind(&self) -> &str;

    /// Trains on these people. Someone whose recordings are all refused is left out of the result.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, too few people are usable, or training fails or is cancelled.
    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError>;

    /// Whether the trained model can take other people through [`Model::with_people`]. Most cannot.
    fn enrols_new_people(&self) -> bool {
        false
    }
}

impl<T: Trainable + ?Sized> Method for T {
    fn name(&self) -> &str {
        self.kind()
    }

    fn fit(&self, recordings: &[Labelled], training: &Training) -> Result<Box<dyn Classifier>, ModelError> {
        Ok(Box::new(self.train(recordings, training)?))
    }

    fn fit_unseen(
        &self,
        background: &[Labelled],
        enrolment: &[Labelled],
        training: &Training,
    ) -> Result<Box<dyn Classifier>, ModelError> {
        if !self.enrols_new_people() {
            return Err(super::error::closed_set(self.kind()));
        }
        Ok(Box::new(self.train(background, training)?.with_people(enrolment)?))
    }
}

impl Trainable for Box<dyn Trainable> {
    fn kind(&self) -> &str {
        (**self).kind()
    }

    fn train(&self, recordings: &[Labelled], training: &Training) -> Result<Model, ModelError> {
        (**self).train(recordings, training)
    }

    fn enrols_new_people(&self) -> bool {
        (**self).enrols_new_people()
    }
}

type Enrol = dyn Fn(&[Labelled]) -> Result<Model, ModelError> + Send + Sync;

/// A trained model, with its people's names. Score with [`Classifier`].
pub struct Model {
    kind: String,
    classifier: Arc<dyn Classifier>,
    /// The same classifier, if it is one of the papers'.
    paper: Option<Arc<dyn Trained>>,
    /// Takes the place of the model's own way to enrol others, if it has one.
    enrol: Option<Box<Enrol>>,
}

impl Model {
    pub(crate) fn new(kind: &str, trained: impl Trained + 'static) -> Self {
        let trained = Arc::new(trained);
        Self { kind: kind.into(), classifier: trained.clone(), paper: Some(trained), enrol: None }
    }

    /// A classifier of your own as a model of this `kind`, for [`Trainable::train`] to return. It scores as the
    /// classifier does, and cannot be [saved](Self::save).
    pub fn from_classifier(kind: &str, classifier: impl Classifier + 'static) -> Self {
        Self { kind: kind.into(), classifier: Arc::new(classifier), paper: None, enrol: None }
    }

    /// Sets what [`with_people`](Self::with_people) does, for a model of your own that
    /// [enrols new people](Trainable::enrols_new_people).
    #[must_use]
    pub fn enrolling_with(
        self,
        enrol: impl Fn(&[Labelled]) -> Result<Model, ModelError> + Send + Sync + 'static,
    ) -> Self {
        Self { enrol: Some(Box::new(enrol)), ..self }
    }

    /// The kind of model, such as `mcnn`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// A model of the people in `recordings`, in place of this one's, without training again. Of the papers'
    /// models, only [`wavelet_pair`](crate::wavelet_pair) can do that.
    ///
    /// # Errors
    ///
    /// If the model knows only the people it was trained on, or nobody in `recordings` is usable.
    pub fn with_people(&self, recordings: &[Labelled]) -> Result<Self, ModelError> {
        let enrolled = match &self.enrol {
            Some(enrol) => Some(enrol(recordings)),
            None => self.paper.as_ref().and_then(|paper| paper.with_people(recordings)),
        };
        enrolled.unwrap_or_else(|| Err(super::error::closed_set(&self.kind)))
    }

    /// Writes one of the papers' models as one safetensors file, readable by its owner alone.
    ///
    /// # Errors
    ///
    /// [`ModelError::NoFileFormat`] for any other model; or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ModelError> {
        self.to_file()?.save(path.as_ref())
    }

    /// The bytes that [`save`](Self::save) writes.
    ///
    /// # Errors
    ///
    /// [`ModelError::NoFileFormat`] unless it is one of the papers' models.
    pub fn to_bytes(&self) -> Result<Vec<u8>, ModelError> {
        self.to_file()?.to_bytes()
    }

    fn to_file(&self) -> Result<ModelFile, ModelError> {
        Ok(self.paper.as_ref().ok_or_else(|| ModelError::NoFileFormat(self.kind.clone()))?.to_file())
    }
}

impl Classifier for Model {
    fn people(&self) -> &[String] {
        self.classifier.people()
    }

    fn scores(&self, signal: &Signal) -> Result<Vec<f64>, ModelError> {
        self.classifier.scores(signal)
    }

    fn scores_f32(&self, signal: &Signal<f32>) -> Result<Vec<f64>, ModelError> {
        self.classifier.scores_f32(signal)
    }

    fn window_scores(&self, signal: &Signal) -> Result<Vec<Option<Vec<f64>>>, ModelError> {
        self.classifier.window_scores(signal)
    }

    fn lead_scores(&self, leads: &Leads) -> Result<Vec<f64>, ModelError> {
        self.classifier.lead_scores(leads)
    }

    fn lead_window_scores(&self, leads: &Leads) -> Result<Vec<Option<Vec<f64>>>, ModelError> {
        self.classifier.lead_window_scores(leads)
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("kind", &self.kind).field("people", &self.people().len()).finish()
    }
}
