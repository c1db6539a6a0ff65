//! Quantile regression: the weighted sum that a given share of the values stays below.

use super::linalg;
use crate::base::ModelError;
use ecg_dsp::stats;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

/// The loss has a corner at zero, which Newton's method needs rounded. It is rounded over each width in turn.
const WIDTHS: [f64; 10] = [0.8, 0.5, 0.4, 0.3, 0.25, 0.2, 0.2, 0.2, 0.2, 0.2];
/// Some terms nearly repeat each other, and this slight pull towards zero makes them share their weight.
const RIDGE: f64 = 1e-4;
const MAX_HALVINGS: i32 = 10;

/// `terms` has a row for each value, and its first column is all ones.
pub(crate) fn fit_quantile(
    terms: ArrayView2<f64>,
    values: ArrayView1<f64>,
    share: f64,
) -> Result<Array1<f64>, ModelError> {
    let mut ridge = Array1::from_elem(terms.ncols(), RIDGE * values.len() as f64);
    ridge[0] = 0.0;
    let solve = |curvature: Array2<f64>, slope: Array1<f64>| {
        linalg::invert(&(curvature + Array2::from_diag(&ridge))).map(|(inverse, _)| inverse.dot(&slope))
    };
    let residuals = |weights: &Array1<f64>| &values - &terms.dot(weights);

    // Start from least squares, raised to the quantile.
    let mut weights = solve(terms.t().dot(&terms), terms.t().dot(&values))?;
    weights[0] += stats::quantile(&mut residuals(&weights).to_vec(), share);

    for width in WIDTHS {
        let loss = |weights: &Array1<f64>| {
            let rounded = |r: f64| share * r + (-r).max(0.0) + width * (-r.abs() / width).exp().ln_1p();
            residuals(weights).mapv(rounded).sum() + 0.5 * (weights * weights).dot(&ridge)
        };
        let below = residuals(&weights).mapv(|r| 1.0 / (1.0 + (r / width).exp()));
        let bend = below.mapv(|below| below * (1.0 - below) / width).insert_axis(Axis(1));
        let slope = terms.t().dot(&(below - share)) + &ridge * &weights;
        let step = solve((&terms * &bend).t().dot(&terms), slope)?;
        let before = loss(&weights);
        let mut trials = (0..MAX_HALVINGS).map(|halvings| &weights - &(&step * 0.5f64.powi(halvings)));
        if let Some(better) = trials.find(|trial| loss(trial) < before) {
            weights = better;
        }
    }
    Ok(weights)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn a_spread_that_grows_with_a_term_gives_the_known_line() {
        let mut random = crate::base::seeded(0);
        let terms =
            Array2::from_shape_fn(
                (40_000, 2),
                |(_, term)| if term == 0 { 1.0 } else { random.random_range(0.0..4.0) },
            );
        let values = terms.column(1).mapv(|x| 3.0 + (10.0 + 5.0 * x) * random.random::<f64>());
        let weights = fit_quantile(terms.view(), values.view(), 0.9).unwrap();
        approx::assert_abs_diff_eq!(weights.to_vec()[..], [3.0 + 9.0, 4.5][..], epsilon = 0.15);
    }
}
