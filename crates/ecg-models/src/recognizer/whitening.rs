//! Within-person whitening.

use crate::error::check_intact;
use crate::file::ModelFile;
use crate::{ModelError, linalg};
use ecg_dsp::{scale, stats};
use ndarray::{Array2, Axis};

/// One feature vector for each recording of a person.
pub(super) type Person = Vec<Vec<f32>>;

/// A recording counts as at most this many times the median distance from its person's mean, so that a few
/// spoilt ones do not set the covariance.
const MAX_DISTANCE: f64 = 1.5;

/// One row for each output.
pub(super) struct Whitening(Array2<f32>);

/// The mean direction of `vectors`.
pub(super) fn direction<'a>(len: usize, vectors: impl Iterator<Item = &'a [f32]>) -> Vec<f32> {
    let mut sum = vec![0.0; len];
    vectors.for_each(|vector| sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += x));
    scale::to_unit_length(&mut sum);
    sum
}

impl Whitening {
    /// Whitens by the pooled within-person covariance plus `shrinkage` times its mean eigenvalue.
    pub fn fit(people: &[&Person], shrinkage: f64) -> Result<Self, ModelError> {
        let len = people[0][0].len();
        let mut deviations = Array2::<f64>::zeros((0, len));
        for person in people.iter().filter(|person| person.len() > 1) {
            let rows = Array2::from_shape_fn((person.len(), len), |(i, j)| f64::from(person[i][j]));
            let centred = &rows - &(rows.sum_axis(Axis(0)) / person.len() as f64);
            deviations.append(Axis(0), centred.view()).map_err(|_| ModelError::Numerical("whitening"))?;
        }
        let distances: Vec<f64> = deviations.rows().into_iter().map(|row| row.dot(&row).sqrt()).collect();
        let limit = MAX_DISTANCE * stats::median(&mut distances.clone());
        for (mut row, distance) in deviations.rows_mut().into_iter().zip(distances) {
            row *= (limit / distance).min(1.0);
        }
        let (values, vectors) =
            linalg::eigen(&(deviations.t().dot(&deviations) / deviations.nrows() as f64))?;
        let floor = shrinkage * values.sum() / len as f64;
        let matrix =
            Array2::from_shape_fn((len, len), |(i, j)| (vectors[[j, i]] / (values[i] + floor).sqrt()) as f32);
        if matrix.iter().all(|x| x.is_finite()) {
            Ok(Self(matrix))
        } else {
            Err(ModelError::Numerical("whitening"))
        }
    }

    pub fn inputs(&self) -> usize {
        self.0.ncols()
    }

    pub fn outputs(&self) -> usize {
        self.0.nrows()
    }

    /// The whitened features, at a length of one.
    pub fn apply(&self, features: &[f32]) -> Vec<f32> {
        let mut output = project(&self.0, features);
        scale::to_unit_length(&mut output);
        output
    }

    pub fn write(&self, file: &mut ModelFile) {
        file.put("whitening", self.0.view());
    }

    pub fn read(file: &ModelFile) -> Result<Self, ModelError> {
        let matrix: Array2<f32> = file.get("whitening")?;
        check_intact(!matrix.is_empty(), "the whitening").map(|()| Self(matrix))
    }
}

/// The product of a matrix in standard layout with a vector.
pub(super) fn project(matrix: &Array2<f32>, vector: &[f32]) -> Vec<f32> {
    matrix
        .as_slice()
        .unwrap_or_default()
        .chunks_exact(matrix.ncols())
        .map(|row| stats::dot(row, vector))
        .collect()
}
