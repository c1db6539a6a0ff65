//! Adaptive score normalisation: a common-looking heart must clear a higher bar than a rare one.

use super::Embedding;
use crate::ModelError;
use crate::error::check_intact;
use crate::file::ModelFile;
use ecg_dsp::stats;
use ndarray::Array2;

/// How many of the most similar members describe an embedding's neighbourhood.
const NEAREST: usize = 50;

/// Stands for the spread where scores are not divided by it, which keeps them in the same range.
pub(super) const USUAL_SPREAD: f32 = 0.1;

pub(super) struct Cohort {
    /// One vector for each person of the training data.
    members: Array2<f32>,
    divides_by_spread: bool,
}

impl Cohort {
    pub fn new(members: &[Vec<f32>], divides_by_spread: bool) -> Self {
        Self { members: crate::perceptron::matrix(members), divides_by_spread }
    }

    pub fn dimensions(&self) -> usize {
        self.members.ncols()
    }

    pub fn placed(&self, vector: Vec<f32>) -> Embedding {
        let mut embedding = Embedding::of(vector);
        self.place(&mut embedding, &mut Vec::new());
        embedding
    }

    pub fn place(&self, embedding: &mut Embedding, cosines: &mut Vec<f32>) {
        super::whitening::project(&self.members, embedding.vector(), cosines);
        let nearest = NEAREST.min(cosines.len());
        cosines.select_nth_unstable_by(nearest - 1, |a, b| b.total_cmp(a));
        let spread = if self.divides_by_spread {
            stats::deviation(&cosines[..nearest]).max(1e-3)
        } else {
            USUAL_SPREAD
        };
        embedding.normalise_by(stats::mean(&cosines[..nearest]), spread);
    }

    pub fn write(&self, file: &mut ModelFile) {
        file.put("cohort", self.members.view());
    }

    pub fn read(file: &ModelFile, divides_by_spread: bool) -> Result<Self, ModelError> {
        let members: Array2<f32> = file.get("cohort")?;
        check_intact(!members.is_empty(), "the cohort").map(|()| Self { members, divides_by_spread })
    }
}
