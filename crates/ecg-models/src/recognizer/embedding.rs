use ecg_dsp::stats;

/// A recording or a person as a [`Recognizer`](super::Recognizer) sees them.
#[derive(Debug, Clone, PartialEq)]
pub struct Embedding {
    pub(super) vector: Vec<f32>,
    /// A score is a cosine times the sum of both sides' gains, less both sides' offsets.
    pub(super) gain: f32,
    pub(super) offset: f32,
}

impl Embedding {
    pub(super) fn of(vector: Vec<f32>) -> Self {
        Self { vector, gain: 0.5, offset: 0.0 }
    }

    /// `mean` and `deviation` describe the vector's cosines with the most similar other people.
    pub(super) fn normalise_by(&mut self, mean: f32, deviation: f32) {
        (self.gain, self.offset) = (0.5 / deviation, 0.5 * mean / deviation);
    }

    /// The direction that stands for the heart; its length is one.
    pub fn vector(&self) -> &[f32] {
        &self.vector
    }

    /// How alike two embeddings of one model are: how far their cosine lies above what each reaches with the
    /// most similar people of the model's cohort. Minus infinity if their lengths differ.
    pub fn score(&self, other: &Self) -> f64 {
        if self.vector.len() != other.vector.len() {
            return f64::NEG_INFINITY;
        }
        (stats::dot(&self.vector, &other.vector) * (self.gain + other.gain) - (self.offset + other.offset))
            .into()
    }

    /// Everything needed for scoring, to be stored: the vector and two more values.
    pub fn to_values(&self) -> Vec<f32> {
        [&self.vector[..], &[self.gain, self.offset]].concat()
    }

    /// The embedding that gave these values in [`to_values`](Self::to_values), if they can be an embedding's.
    pub fn from_values(mut values: Vec<f32>) -> Option<Self> {
        let (offset, gain) = (values.pop()?, values.pop()?);
        let is_unit = stats::dot(&values, &values) < 1.001;
        let fits = !values.is_empty() && is_unit && gain > 0.0 && (gain + offset).is_finite();
        fits.then_some(Self { vector: values, gain, offset })
    }
}
