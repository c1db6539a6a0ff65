use ecg_dsp::stats;

/// A recording or a person as a [`Recognizer`](super::Recognizer) sees them.
#[derive(Debug, Clone, PartialEq)]
pub struct Embedding {
    /// The vector, then the gain and the offset that normalise its cosines.
    values: Vec<f32>,
}

impl Embedding {
    /// `mean` and `deviation` describe the vector's cosines with its nearest cohort members.
    pub(super) fn new(mut vector: Vec<f32>, mean: f32, deviation: f32) -> Self {
        vector.extend([0.5 / deviation, 0.5 * mean / deviation]);
        Self { values: vector }
    }

    /// The direction that stands for the heart; its length is one.
    pub fn vector(&self) -> &[f32] {
        &self.values[..self.values.len() - 2]
    }

    /// How alike two embeddings of one model are: how far their cosine lies above what each
    /// reaches with the most similar people of the model's cohort.
    pub fn score(&self, other: &Self) -> f64 {
        self.score_values(&other.values)
    }

    /// Everything needed for scoring, to be stored: two values more than the vector has.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The embedding that has these [`values`](Self::values), if they can be an embedding's.
    pub fn from_values(values: Vec<f32>) -> Option<Self> {
        (values.len() > 2 && values.iter().all(|x| x.is_finite())).then_some(Self { values })
    }

    /// [`score`](Self::score) against stored [`values`](Self::values); minus infinity if their length differs.
    pub fn score_values(&self, other: &[f32]) -> f64 {
        match (self.values.split_last_chunk(), other.split_last_chunk()) {
            (Some((a, [gain_a, offset_a])), Some((b, [gain_b, offset_b]))) if a.len() == b.len() => {
                (stats::dot(a, b) * (gain_a + gain_b) - (offset_a + offset_b)).into()
            }
            _ => f64::NEG_INFINITY,
        }
    }
}
