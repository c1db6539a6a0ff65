//! Within-person whitening.

use crate::base::ModelError;
use crate::base::error::check_intact;
use crate::base::file::ModelFile;
use ecg_dsp::{scale, stats};
use ndarray::{Array1, Array2};

/// A linear map of the features, less an offset, brought to a length of one.
pub(crate) struct Whitening {
    /// One row for each output.
    pub matrix: Array2<f32>,
    pub offset: Array1<f32>,
}

/// The mean direction of `vectors`.
pub(crate) fn direction<'a>(len: usize, vectors: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
    let mut sum = vec![0.0; len];
    vectors.for_each(|vector| sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += x));
    scale::to_unit_length(&mut sum);
    sum
}

/// The product of a matrix in standard layout with a vector.
pub(crate) fn project(matrix: &Array2<f32>, vector: &[f32], output: &mut Vec<f32>) {
    stats::dots(matrix.as_slice().unwrap_or_default(), matrix.ncols(), vector, output);
}

impl Whitening {
    pub fn inputs(&self) -> usize {
        self.matrix.ncols()
    }

    pub fn outputs(&self) -> usize {
        self.matrix.nrows()
    }

    pub fn apply(&self, features: &[f32], output: &mut Vec<f32>) {
        project(&self.matrix, features, output);
        output.iter_mut().zip(&self.offset).for_each(|(x, offset)| *x -= offset);
        scale::to_unit_length(output);
    }

    pub fn read(name: &str, file: &ModelFile) -> Result<Self, ModelError> {
        let found = Self {
            matrix: file.get(&format!("{name}.matrix"))?,
            offset: file.get(&format!("{name}.offset"))?,
        };
        check_intact(!found.matrix.is_empty() && found.offset.len() == found.outputs(), "the whitening")
            .map(|()| found)
    }
}

/// [`Whitening::apply`], or without a whitening the features' own direction.
pub(crate) fn apply(whitening: Option<&Whitening>, features: &[f32], output: &mut Vec<f32>) {
    match whitening {
        Some(whitening) => whitening.apply(features, output),
        None => {
            features.clone_into(output);
            scale::to_unit_length(output);
        }
    }
}
