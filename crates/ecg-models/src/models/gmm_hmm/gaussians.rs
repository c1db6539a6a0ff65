//! Sets of Gaussians with full covariances: their densities, and their estimation from weighted points.
//!
//! A log-density is linear in a point's moments (1, each value, each product of two values), and so are the
//! sums that estimation needs. With the moments computed once, each half of an EM step is one matrix product.

use crate::base::{ModelError, linalg};
use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};

const MAX_DIMENSIONS: usize = 64;

pub(super) fn invalid(name: &'static str, value: f64, allowed: &'static str) -> ModelError {
    crate::base::error::out_of_range(name, value, allowed)
}

/// Points as their moments about a centre, which keeps an offset from costing precision.
pub(super) struct Moments {
    centre: Array1<f64>,
    values: Array2<f64>,
}

impl Moments {
    pub fn of(points: ArrayView2<f64>, dimensions: usize) -> Result<Self, ModelError> {
        crate::base::error::check_count("points", points.nrows(), 1)?;
        if points.ncols() != dimensions || !(1..=MAX_DIMENSIONS).contains(&dimensions) {
            return Err(invalid(
                "the number of columns",
                points.ncols() as f64,
                "that of the model, from 1 to 64",
            ));
        }
        if let Some(&value) = points.iter().find(|x| x.is_nan() || x.abs() > 1e100) {
            return Err(invalid("a value", value, "finite and under 1e100"));
        }
        let centre = points.sum_axis(Axis(0)) / points.nrows() as f64;
        let mut values = Array2::ones((points.nrows(), (dimensions + 1) * (dimensions + 2) / 2));
        for (point, row) in points.rows().into_iter().zip(values.rows_mut()) {
            let (x, mut products) = row.into_slice().unwrap_or_default()[1..].split_at_mut(dimensions);
            x.iter_mut().zip(point.iter().zip(&centre)).for_each(|(x, (value, centre))| *x = value - centre);
            for (i, first) in x.iter().enumerate() {
                products
                    .split_off_mut(..=i)
                    .into_iter()
                    .flatten()
                    .zip(&*x)
                    .for_each(|(product, second)| *product = first * second);
            }
        }
        Ok(Self { centre, values })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Gaussians {
    pub means: Array2<f64>,
    pub covariances: Array3<f64>,
    /// The inverse of each covariance, and the logarithm of its determinant.
    inverses: Vec<(Array2<f64>, f64)>,
}

impl Gaussians {
    pub fn new(means: Array2<f64>, covariances: Array3<f64>) -> Result<Self, ModelError> {
        let (count, dimensions) = means.dim();
        if means.is_empty()
            || covariances.dim() != (count, dimensions, dimensions)
            || !means.iter().all(|x| x.is_finite())
        {
            return Err(invalid(
                "the number of means",
                count as f64,
                "at least 1, finite, each with a square covariance of its size",
            ));
        }
        let inverses = covariances
            .outer_iter()
            .map(|covariance| linalg::invert(&covariance.to_owned()))
            .collect::<Result<_, _>>()?;
        Ok(Self { means, covariances, inverses })
    }

    pub fn dimensions(&self) -> usize {
        self.means.ncols()
    }

    /// A row for each point and a column for each Gaussian.
    pub fn log_densities(&self, moments: &Moments) -> Array2<f64> {
        let mut terms = Array2::zeros((self.means.nrows(), moments.values.ncols()));
        for ((mean, (precision, log_determinant)), mut terms) in
            self.means.rows().into_iter().zip(&self.inverses).zip(terms.rows_mut())
        {
            let mean = &mean - &moments.centre;
            let linear = precision.dot(&mean);
            let constant =
                -0.5 * (mean.dot(&linear) + log_determinant + mean.len() as f64 * std::f64::consts::TAU.ln());
            let quadratic = (0..mean.len())
                .flat_map(|i| (0..=i).map(move |j| precision[[i, j]] * if i == j { -0.5 } else { -1.0 }));
            terms
                .iter_mut()
                .zip([constant].into_iter().chain(linear).chain(quadratic))
                .for_each(|(term, value)| *term = value);
        }
        let mut densities = Array2::zeros((moments.values.nrows(), terms.nrows()));
        ndarray::linalg::general_mat_mul(1.0, &moments.values, &terms.t(), 0.0, &mut densities);
        densities
    }

    /// The Gaussians that fit the points best if each belongs to them by its row of `shares`, with `ridge` added
    /// to every variance; and the sum of each one's shares. One that gets no points lies at the points' centre.
    pub fn estimate(
        moments: &Moments,
        shares: &Array2<f64>,
        ridge: f64,
    ) -> Result<(Self, Array1<f64>), ModelError> {
        let (sums, dimensions) = (shares.t().dot(&moments.values), moments.centre.len());
        let totals = sums.column(0).mapv(|total| total + 10.0 * f64::EPSILON);
        let means = Array2::from_shape_fn((totals.len(), dimensions), |(k, i)| sums[[k, 1 + i]] / totals[k]);
        let covariances = Array3::from_shape_fn((totals.len(), dimensions, dimensions), |(k, i, j)| {
            let product = 1 + dimensions + i.max(j) * (i.max(j) + 1) / 2 + i.min(j);
            sums[[k, product]] / totals[k] - means[[k, i]] * means[[k, j]] + if i == j { ridge } else { 0.0 }
        });
        Ok((Self::new(means + &moments.centre, covariances)?, totals))
    }
}

/// Turns logarithms into values relative to the largest, whose logarithm it returns.
pub(super) fn exponentiate(logarithms: &mut [f64]) -> f64 {
    let largest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // What is this far below the largest is lost in any sum, and subnormal numbers are slow.
    logarithms.iter_mut().for_each(|x| *x = if *x - largest > -40.0 { (*x - largest).exp() } else { 0.0 });
    largest
}

/// Checks that probabilities are not negative and add up to one.
pub(super) fn check_distribution(probabilities: ArrayView1<f64>, len: usize) -> Result<(), ModelError> {
    if probabilities.len() == len
        && probabilities.iter().all(|&p| p >= 0.0)
        && (probabilities.sum() - 1.0).abs() < 1e-6
    {
        return Ok(());
    }
    Err(invalid("a sum of probabilities", probabilities.sum(), "1, over one probability for each Gaussian"))
}
