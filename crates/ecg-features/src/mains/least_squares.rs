//! Least squares by Cholesky's method, for columns that may repeat one another.

use ecg_dsp::stats;

/// A column is passed over if the earlier ones leave less than this share of the first one's energy in it. That is so
/// for a sine at half the rate, and where two harmonics fold onto one frequency.
const MIN_PIVOT: f64 = 1e-8;

/// The normal equations of up to `N` columns.
pub(super) struct LeastSquares<const N: usize> {
    /// The lower triangle of the columns' products with one another.
    gram: [[f64; N]; N],
    /// Their products with the target.
    moments: [f64; N],
    count: usize,
}

pub(super) struct Solution<const N: usize> {
    pub coefficients: [f64; N],
    /// The energy that each column explains beyond the earlier ones.
    pub explained: [f64; N],
}

impl<const N: usize> LeastSquares<N> {
    /// The `columns` lie end to end, each as long as the `target`.
    pub fn new(columns: &[f64], target: &[f64]) -> Self {
        let columns = columns.chunks_exact(target.len());
        let mut equations = Self { gram: [[0.0; N]; N], moments: [0.0; N], count: columns.len() };
        for (i, column) in columns.clone().enumerate() {
            equations.moments[i] = stats::dot(column, target);
            for (product, other) in equations.gram[i][..=i].iter_mut().zip(columns.clone()) {
                *product = stats::dot(column, other);
            }
        }
        equations
    }

    /// The best fit by those columns that `is_used`. The others get zero.
    pub fn solve(&self, is_used: impl Fn(usize) -> bool) -> Solution<N> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        // The inverse of the factor's diagonal is zero for a column that is left out.
        let (mut factor, mut inverse, mut projected) = ([[0.0; N]; N], [0.0; N], [0.0; N]);
        for i in (0..self.count).filter(|&i| is_used(i)) {
            let mut row = [0.0; N];
            for j in 0..i {
                row[j] = (self.gram[i][j] - dot(&row[..j], &factor[j])) * inverse[j];
            }
            let pivot = self.gram[i][i] - dot(&row, &row);
            if pivot > MIN_PIVOT * self.gram[0][0] {
                (factor[i], inverse[i]) = (row, pivot.sqrt().recip());
                projected[i] = (self.moments[i] - dot(&row, &projected)) * inverse[i];
            }
        }
        let mut coefficients = [0.0; N];
        for i in (0..self.count).rev() {
            let later: f64 = (i + 1..self.count).map(|j| factor[j][i] * coefficients[j]).sum();
            coefficients[i] = (projected[i] - later) * inverse[i];
        }
        Solution { coefficients, explained: projected.map(|x| x * x) }
    }
}
