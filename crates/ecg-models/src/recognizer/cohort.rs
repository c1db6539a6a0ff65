//! Adaptive score normalisation: a common-looking heart must clear a higher bar than a rare one.

use super::Embedding;
use crate::ModelError;
use crate::error::check_intact;
use crate::file::ModelFile;
use ecg_dsp::stats;
use ndarray::Array2;

/// How many of the most similar members describe an embedding's neighbourhood.
const NEAREST: usize = 50;

/// One vector for each person of the training data.
pub(super) struct Cohort(Array2<f32>);

impl Cohort {
    pub fn new(members: &[Vec<f32>]) -> Self {
        Self(Array2::from_shape_fn((members.len(), members[0].len()), |(i, j)| members[i][j]))
    }

    pub fn dimensions(&self) -> usize {
        self.0.ncols()
    }

    pub fn place(&self, vector: Vec<f32>) -> Embedding {
        let mut cosines = super::whitening::project(&self.0, &vector);
        let nearest = NEAREST.min(cosines.len());
        cosines.select_nth_unstable_by(nearest - 1, |a, b| b.total_cmp(a));
        Embedding::new(
            vector,
            stats::mean(&cosines[..nearest]),
            stats::deviation(&cosines[..nearest]).max(1e-3),
        )
    }

    pub fn write(&self, file: &mut ModelFile) {
        file.put("cohort", self.0.view());
    }

    pub fn read(file: &ModelFile) -> Result<Self, ModelError> {
        let members: Array2<f32> = file.get("cohort")?;
        check_intact(!members.is_empty(), "the cohort").map(|()| Self(members))
    }
}
