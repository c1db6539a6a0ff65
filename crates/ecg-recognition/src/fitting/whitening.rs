//! Fitting a whitening to the differences between each person's recordings.

use super::linalg;
use crate::base::file::ModelFile;
use crate::base::{ModelError, matrix};
use crate::model::whitening::{Whitening, direction};
use ecg_dsp::stats;
use ndarray::{Array1, Array2, ArrayView2, Axis, s};

/// A recording counts as at most this many times the median distance from its person's mean, so that a few
/// spoilt ones do not set the covariance.
const MAX_DISTANCE: f64 = 1.5;

/// A few dozen people say little of a covariance, so adapting shrinks more than fitting does.
const ADAPTING_SHRINKAGE: f64 = 4.0;
/// The share of the covariance between people that adapting also whitens by: what differs much between them
/// differs between days too, and a few days show only part of that.
const ADAPTING_BETWEEN: f64 = 0.03;
/// The share of the people's mean that adapting removes.
const ADAPTING_CENTRING: f32 = 0.5;

/// More features are cut to their principal axes, so that a million people fit in a gigabyte.
const MAX_OUTPUTS: usize = 184;

/// One feature vector for each recording of a person.
pub(crate) type Person = Vec<Vec<f32>>;

/// How one part of the features is whitened.
#[derive(Clone, Copy)]
pub(crate) struct Part {
    /// The higher, the less the part is changed.
    pub shrinkage: f64,
    /// The part's length in the result.
    pub weight: f32,
}

/// A person's direction from those of their recordings, of which there is at least one.
pub(crate) fn pooled(vectors: &Person) -> Vec<f32> {
    direction(vectors[0].len(), vectors.iter().map(Vec::as_slice))
}

pub(crate) fn whiten(whitening: &Whitening, person: &Person) -> Person {
    let mut vectors = vec![Vec::new(); person.len()];
    person.iter().zip(&mut vectors).for_each(|(features, vector)| whitening.apply(features, vector));
    vectors
}

/// The map that whitens by the pooled within-person covariance, plus `shrinkage` times its mean eigenvalue and
/// `between` times the covariance of the people's means. It is scaled so that the usual recording comes out with a
/// length of one. `rows` holds the people's recordings in order.
fn whitener(
    rows: ArrayView2<f32>,
    people: &[&Person],
    shrinkage: f64,
    between: f64,
) -> Result<Array2<f32>, ModelError> {
    let (mut deviations, mut start) = (rows.mapv(f64::from), 0);
    let mut means = Array2::zeros((people.len(), rows.ncols()));
    for (person, mut mean) in people.iter().zip(means.rows_mut()) {
        let mut own = deviations.slice_mut(s![start..start + person.len(), ..]);
        mean.assign(&(own.sum_axis(Axis(0)) / person.len() as f64));
        own -= &mean;
        start += person.len();
    }
    let lengths = |rows: &Array2<f64>| -> Vec<f64> {
        rows.rows().into_iter().map(|row| row.dot(&row).sqrt()).collect()
    };
    let distances = lengths(&deviations);
    let limit = MAX_DISTANCE
        * stats::median(
            &mut distances.iter().copied().filter(|&distance| distance > 0.0).collect::<Vec<_>>(),
        );
    deviations
        .rows_mut()
        .into_iter()
        .zip(distances)
        .for_each(|(mut row, distance)| row *= (limit / distance).min(1.0));

    let mut scatter = deviations.t().dot(&deviations);
    let floor = shrinkage * scatter.diag().sum() / rows.ncols() as f64;
    means -= &(means.sum_axis(Axis(0)) / people.len() as f64);
    scatter.scaled_add(between * rows.nrows() as f64 / people.len() as f64, &means.t().dot(&means));
    let (values, vectors) = linalg::eigen(&scatter)?;
    let map = vectors / values.mapv(|value| (value + floor).sqrt());
    let usual = stats::median(&mut lengths(&rows.mapv(f64::from).dot(&map)));
    let map = Array2::from_shape_fn(map.dim(), |(i, j)| (map[[j, i]] / usual) as f32);
    if map.iter().all(|x| x.is_finite()) { Ok(map) } else { Err(ModelError::Numerical("whitening")) }
}

fn stacked(people: &[&Person]) -> Array2<f32> {
    matrix(&people.iter().copied().flatten().collect::<Vec<_>>())
}

impl Whitening {
    /// Whitens each part of the features by itself. Each comes with its length.
    pub fn fit(people: &[&Person], parts: &[(usize, Part)]) -> Result<Self, ModelError> {
        let rows = stacked(people);
        let (mut matrix, mut start) = (Array2::zeros((rows.ncols(), rows.ncols())), 0);
        for &(len, Part { shrinkage, weight }) in parts {
            let map = whitener(rows.slice(s![.., start..start + len]), people, shrinkage, 0.0)?;
            matrix.slice_mut(s![start..start + len, start..start + len]).scaled_add(weight, &map);
            start += len;
        }
        if matrix.nrows() > MAX_OUTPUTS {
            let whitened = rows.dot(&matrix.t()).mapv(f64::from);
            let axes = linalg::eigen(&whitened.t().dot(&whitened))?
                .1
                .slice(s![.., ..MAX_OUTPUTS])
                .mapv(|x| x as f32);
            matrix = axes.t().dot(&matrix).as_standard_layout().into_owned();
        }
        Ok(Self { offset: Array1::zeros(matrix.nrows()), matrix })
    }

    /// This map, then centring on these people and whitening by their own differences.
    pub fn adapt(&self, people: &[&Person]) -> Result<Self, ModelError> {
        let rows = stacked(people).dot(&self.matrix.t()) - &self.offset;
        let centre = rows.sum_axis(Axis(0)) * (ADAPTING_CENTRING / rows.nrows() as f32);
        let map = whitener((rows - &centre).view(), people, ADAPTING_SHRINKAGE, ADAPTING_BETWEEN)?;
        Ok(Self {
            matrix: map.dot(&self.matrix).as_standard_layout().into_owned(),
            offset: map.dot(&(centre + &self.offset)),
        })
    }

    /// The map that changes nothing.
    pub fn identity(len: usize) -> Self {
        Self { matrix: Array2::eye(len), offset: Array1::zeros(len) }
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        file.put(&format!("{name}.matrix"), self.matrix.view());
        file.put(&format!("{name}.offset"), self.offset.view());
    }
}
