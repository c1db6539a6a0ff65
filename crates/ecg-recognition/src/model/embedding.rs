use ecg_dsp::stats;
use ecg_features::BytesError;
use ecg_features::sealed::{self, Format};
use std::sync::Arc;

const FORMAT: Format = Format { name: "an embedding", mark: *b"ECGe", version: 1 };

/// A recording or a person as a [`Recognizer`](super::Recognizer) sees them.
#[derive(Debug, Clone)]
pub struct Embedding {
    vector: Vec<f32>,
    /// A score is a cosine times the sum of both sides' gains, less both sides' offsets.
    gain: f32,
    offset: f32,
    model: Option<Arc<str>>,
}

/// An embedding [from values](Embedding::from_values) does not know its model, and still equals its original.
impl PartialEq for Embedding {
    fn eq(&self, other: &Self) -> bool {
        (&self.vector, self.gain, self.offset) == (&other.vector, other.gain, other.offset)
    }
}

impl Embedding {
    /// `mean` and `deviation` describe the vector's cosines with the most similar people of the cohort.
    pub(crate) fn new(vector: Vec<f32>, mean: f32, deviation: f32) -> Self {
        Self { vector, gain: 0.5 / deviation, offset: 0.5 * mean / deviation, model: None }
    }

    pub(crate) fn made_by(self, model: &Arc<str>) -> Self {
        Self { model: Some(model.clone()), ..self }
    }

    /// The [id](super::Recognizer::id) of the model that made it. One [from values](Self::from_values) has none.
    pub fn model_id(&self) -> Option<&str> {
        self.model.as_deref()
    }

    /// The [`vector`](Self::vector) as an `ndarray` view.
    pub fn view(&self) -> ndarray::ArrayView1<'_, f32> {
        ndarray::aview1(&self.vector)
    }

    /// The direction that stands for the heart; its length is one.
    pub fn vector(&self) -> &[f32] {
        &self.vector
    }

    /// How alike two embeddings of one model are; minus infinity if their lengths differ. Compare it with a
    /// [`verification_threshold`](super::Recognizer::verification_threshold).
    ///
    /// It knows only the people that the model was trained on, so on another device the real risk can be far above
    /// the stated one. A [`Matcher`](crate::Matcher) gives scores on the same scale that allow for your own people.
    pub fn score(&self, other: &Self) -> f64 {
        if self.vector.len() != other.vector.len() {
            return f64::NEG_INFINITY;
        }
        (stats::dot(&self.vector, &other.vector) * (self.gain + other.gain) - (self.offset + other.offset))
            .into()
    }

    /// The embedding with its model's id, a format version and a checksum. `serde` stores the same bytes.
    ///
    /// It means nothing to another model, so store the template too: from it you can
    /// embed again when the model changes.
    ///
    /// ```
    /// use ecg_recognition::{Embedding, Recognizer};
    ///
    /// # let template = ecg_features::fiducial::BeatTemplate::from_signal(ecg_io::Simulation::person(3).record()?.signal())?;
    /// let model = Recognizer::default();
    /// let stored = model.embed(&template).to_bytes();
    /// assert_eq!(Embedding::from_bytes(&stored)?.model_id(), Some(model.id()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = FORMAT.writer();
        writer.text(self.model_id().unwrap_or_default());
        writer.values(&self.to_values());
        writer.finish()
    }

    /// The embedding that gave these bytes in [`to_bytes`](Self::to_bytes).
    ///
    /// # Errors
    ///
    /// If they are of something else, damaged or of a newer format.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, BytesError> {
        let mut reader = FORMAT.reader(bytes)?;
        let model = Some(reader.text()?).filter(|id| !id.is_empty()).map(Arc::from);
        Ok(Self { model, ..Self::from_values(reader.values()?).ok_or(BytesError::Damaged)? })
    }

    /// The vector and two more values, which scoring needs. To store them with their model, use
    /// [`to_bytes`](Self::to_bytes).
    pub fn to_values(&self) -> Vec<f32> {
        [&self.vector[..], &[self.gain, self.offset]].concat()
    }

    /// The embedding that gave these values in [`to_values`](Self::to_values), if they can be an embedding's.
    pub fn from_values(mut values: Vec<f32>) -> Option<Self> {
        let (offset, gain) = (values.pop()?, values.pop()?);
        let is_unit = stats::dot(&values, &values) < 1.001;
        let fits = !values.is_empty() && is_unit && gain > 0.0 && (gain + offset).is_finite();
        fits.then_some(Self { vector: values, gain, offset, model: None })
    }
}

impl serde::Serialize for Embedding {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.to_bytes())
    }
}

impl<'de> serde::Deserialize<'de> for Embedding {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        sealed::deserialize(deserializer, Self::from_bytes)
    }
}
