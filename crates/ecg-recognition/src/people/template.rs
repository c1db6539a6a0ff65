//! What is enrolled or recognised.

use crate::encoders::Scratch;
use crate::model::whitening::direction;
use crate::model::{Recognizer, View};
use ecg_dsp::{Leads, Sample, Signal};
use ecg_features::Refusal;
use ecg_features::fiducial::BeatTemplate;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

/// What a gallery can enrol or recognise: a signal, several leads, or a beat template already made from those.
pub trait ToTemplate: Sync {
    /// The beat template.
    ///
    /// # Errors
    ///
    /// If the recording is flat, too short, too noisy or no ECG.
    fn to_template(&self) -> Result<BeatTemplate, Refusal>;

    /// The template [with its rhythm](BeatTemplate::from_signal_with_rhythm), which a gallery needs to tell a
    /// [fresh signal](crate::Matcher::set_fresh) from a replay. It refuses a template that has none.
    ///
    /// # Errors
    ///
    /// As for [`to_template`](Self::to_template).
    fn to_template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        self.to_template()
    }

    /// When it was recorded, if it is [`Dated`]. Otherwise it counts as recorded now.
    fn recording_time(&self) -> Option<SystemTime> {
        None
    }

    /// Whether it is enrolled without a time if it states none, as a [`StoredRecording`](crate::StoredRecording) is.
    fn may_be_undated(&self) -> bool {
        false
    }

    /// The [source](crate::StoredRecording::source) to enrol it with.
    fn recording_source(&self) -> Option<&str> {
        None
    }

    /// Itself, if it is a [`CachedTemplate`].
    fn as_cached(&self) -> Option<&CachedTemplate> {
        None
    }
}

impl<T: Sample> ToTemplate for Signal<T> {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        BeatTemplate::from_signal(self)
    }

    fn to_template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        BeatTemplate::from_signal_with_rhythm(self)
    }
}

impl<T: Sample> ToTemplate for Leads<T> {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        BeatTemplate::from_leads(self)
    }

    fn to_template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        BeatTemplate::from_leads_with_rhythm(self)
    }
}

impl ToTemplate for BeatTemplate {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        Ok(self.clone())
    }
}

impl<T: ToTemplate + ?Sized> ToTemplate for &T {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        (**self).to_template()
    }

    fn to_template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        (**self).to_template_with_rhythm()
    }

    fn as_cached(&self) -> Option<&CachedTemplate> {
        (**self).as_cached()
    }

    fn recording_time(&self) -> Option<SystemTime> {
        (**self).recording_time()
    }

    fn may_be_undated(&self) -> bool {
        (**self).may_be_undated()
    }

    fn recording_source(&self) -> Option<&str> {
        (**self).recording_source()
    }
}

/// A recording with the time that it was made. A person's recordings of different days are compared day by day.
#[derive(Debug, Clone)]
pub struct Dated<T>(T, Option<SystemTime>);

impl<T> Dated<T> {
    /// `None` stands for now.
    pub fn new(recording: T, time: impl Into<Option<SystemTime>>) -> Self {
        Self(recording, time.into())
    }

    /// The recording.
    pub fn recording(&self) -> &T {
        &self.0
    }
}

impl<T: ToTemplate> ToTemplate for Dated<T> {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        self.0.to_template()
    }

    fn to_template_with_rhythm(&self) -> Result<BeatTemplate, Refusal> {
        self.0.to_template_with_rhythm()
    }

    fn as_cached(&self) -> Option<&CachedTemplate> {
        self.0.as_cached()
    }

    fn recording_time(&self) -> Option<SystemTime> {
        self.1
    }
}

/// A template that keeps its embeddings, so that it is embedded once however many decisions it takes part in. Its
/// clones share them.
#[derive(Debug, Clone)]
pub struct CachedTemplate {
    template: Arc<BeatTemplate>,
    vectors: Arc<Mutex<Vec<ModelVector>>>,
    /// If there are any, its embeddings are the means of theirs.
    pooled: Vec<CachedTemplate>,
}

/// A model's id, and the vector of the embedding by that model.
pub(crate) type ModelVector = (Arc<str>, Arc<[f32]>);

impl From<BeatTemplate> for CachedTemplate {
    fn from(template: BeatTemplate) -> Self {
        Self { template: Arc::new(template), vectors: Arc::default(), pooled: Vec::new() }
    }
}

impl std::ops::Deref for CachedTemplate {
    type Target = BeatTemplate;

    fn deref(&self) -> &BeatTemplate {
        &self.template
    }
}

impl ToTemplate for CachedTemplate {
    fn to_template(&self) -> Result<BeatTemplate, Refusal> {
        Ok(BeatTemplate::clone(self))
    }

    fn as_cached(&self) -> Option<&CachedTemplate> {
        Some(self)
    }
}

impl CachedTemplate {
    pub(crate) fn vectors(&self) -> MutexGuard<'_, Vec<ModelVector>> {
        self.vectors.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The vector of its embedding by `model`.
    pub(crate) fn vector(&self, model: &Recognizer) -> Arc<[f32]> {
        let mut known = self.vectors();
        if let Some((_, vector)) = known.iter().find(|(id, _)| **id == *model.id()) {
            return vector.clone();
        }
        let mut vector = Vec::new();
        if self.pooled.is_empty() {
            model.direction(self, &mut Scratch::default(), &mut vector);
        } else {
            let vectors = Vec::from_iter(self.pooled.iter().map(|own| own.vector(model)));
            vector = direction(model.dimensions(), vectors.iter().map(|own| &**own));
        }
        known.push((model.0.id.clone(), vector.into()));
        known[known.len() - 1].1.clone()
    }

    /// This template, embedded as the mean of those `tries` that have its leads. `None` unless they are several.
    pub(crate) fn pooled_with(&self, tries: &[Self]) -> Option<Self> {
        let pooled =
            Vec::from_iter(tries.iter().filter(|own| View::of(own, true) == View::of(self, true)).cloned());
        (pooled.len() > 1).then(|| Self { template: self.template.clone(), vectors: Arc::default(), pooled })
    }

    /// A view without the height embeds both alike, so they share their embeddings.
    pub(crate) fn without_height(&self) -> Self {
        match self.height() {
            Some(_) => {
                Self { template: Arc::new(BeatTemplate::clone(self).without_height()), ..self.clone() }
            }
            None => self.clone(),
        }
    }
}

/// A flat template that stands for an embedding whose own template is lost. It serves `model` alone.
///
/// # Errors
///
/// If the embedding is of another model, or was pooled from none.
pub fn template_behind(
    embedding: &crate::model::Embedding,
    model: &Recognizer,
) -> Result<CachedTemplate, crate::base::ModelError> {
    static FLAT: std::sync::LazyLock<Result<Arc<BeatTemplate>, ecg_dsp::DspError>> =
        std::sync::LazyLock::new(|| {
            BeatTemplate::from_parts(&[0.0; BeatTemplate::LEN], 1.0, 0, 0.0).map(Arc::new)
        });
    model.check_embedding(embedding)?;
    let vectors = Arc::new(Mutex::new(vec![(model.0.id.clone(), embedding.vector().into())]));
    Ok(CachedTemplate { template: FLAT.clone()?, vectors, pooled: Vec::new() })
}
