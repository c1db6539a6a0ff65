use super::gaussians::{Gaussians, Moments, check_distribution, exponentiate};
use super::{Em, kmeans};
use crate::base::error::{check_count, check_range};
use crate::base::{ModelError, Training};
use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayView3};

/// How the number of components is chosen; the lowest value wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Criterion {
    /// The Bayesian information criterion: `-2 ln L + p ln n`, for `p` parameters and `n` points.
    Bic,
    /// Minimum description length: `-ln L + (p / 2) ln (d n)`, for `d` dimensions.
    Mdl,
}

/// A mixture of Gaussians with full covariances. Points are rows.
///
/// ```
/// use ecg_models::gmm_hmm::{Em, Gmm};
///
/// let points = ndarray::array![[0.0], [0.2], [-0.2], [9.0], [9.2], [8.8]];
/// let gmm = Gmm::fit(points.view(), 2, &Em::new())?;
/// assert!((gmm.means().sum() - 9.0).abs() < 1e-6 && gmm.log_likelihood(points.view())? > -2.0);
/// # Ok::<(), ecg_models::ModelError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Gmm {
    weights: Array1<f64>,
    pub(super) gaussians: Gaussians,
}

impl Gmm {
    /// A mixture with these parameters, one entry for each component.
    ///
    /// # Errors
    ///
    /// If the shapes disagree, the weights are no distribution, a mean is not finite, or a covariance cannot be
    /// inverted.
    pub fn new(
        weights: Array1<f64>,
        means: Array2<f64>,
        covariances: Array3<f64>,
    ) -> Result<Self, ModelError> {
        check_distribution(weights.view(), means.nrows())?;
        Ok(Self { weights, gaussians: Gaussians::new(means, covariances)? })
    }

    /// Fits `components` Gaussians by k-means and then EM.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, there are fewer points than components, the points have over 64 dimensions or
    /// a value that is not finite, or a covariance cannot be inverted.
    pub fn fit(points: ArrayView2<f64>, components: usize, em: &Em) -> Result<Self, ModelError> {
        check_range("the number of components", components as f64, 1.0..=1e3, "1 to 1,000")?;
        check_count("points", points.nrows(), components)?;
        let moments = Moments::of(points, points.ncols())?;
        let members = kmeans::memberships(points, components, &mut Training::new().seed(em.seed).random(0));
        Self::estimate(&moments, &members, em)?.converge(&moments, em)
    }

    /// The best by `criterion` of the mixtures with one to `most` components. The search ends after three
    /// in a row that are no better.
    ///
    /// # Errors
    ///
    /// As [`fit`](Self::fit).
    pub fn select(
        points: ArrayView2<f64>,
        most: usize,
        criterion: Criterion,
        em: &Em,
    ) -> Result<Self, ModelError> {
        let rate = |components| {
            Self::fit(points, components, em).and_then(|gmm| Ok((gmm.criterion(criterion, points)?, gmm)))
        };
        let mut best = rate(1)?;
        for components in 2..=most.min(points.nrows()) {
            let next = rate(components)?;
            if next.0 < best.0 {
                best = next;
            } else if components >= best.1.weights.len() + 3 {
                break;
            }
        }
        Ok(best.1)
    }

    /// Continues EM from this mixture.
    ///
    /// # Errors
    ///
    /// If the points have other dimensions than the mixture; or as [`fit`](Self::fit).
    pub fn refine(&self, points: ArrayView2<f64>, em: &Em) -> Result<Self, ModelError> {
        self.clone().converge(&Moments::of(points, self.gaussians.dimensions())?, em)
    }

    fn converge(self, moments: &Moments, em: &Em) -> Result<Self, ModelError> {
        em.converge(self, |gmm| {
            let (shares, likelihood) = gmm.shares(moments);
            Ok((Self::estimate(moments, &shares, em)?, likelihood / shares.nrows() as f64))
        })
    }

    fn estimate(moments: &Moments, shares: &Array2<f64>, em: &Em) -> Result<Self, ModelError> {
        let (gaussians, totals) = Gaussians::estimate(moments, shares, em.ridge)?;
        Ok(Self { weights: &totals / totals.sum(), gaussians })
    }

    /// Each component's share of each point, and the log-likelihood.
    fn shares(&self, moments: &Moments) -> (Array2<f64>, f64) {
        let (mut shares, priors, mut likelihood) =
            (self.gaussians.log_densities(moments), self.weights.mapv(f64::ln), 0.0);
        for row in shares.as_slice_mut().unwrap_or_default().chunks_exact_mut(priors.len()) {
            row.iter_mut().zip(&priors).for_each(|(x, prior)| *x += prior);
            let (largest, sum) = (exponentiate(row), row.iter().sum::<f64>());
            row.iter_mut().for_each(|share| *share /= sum);
            likelihood += largest + sum.ln();
        }
        (shares, likelihood)
    }

    /// The sum of the points' log-densities.
    ///
    /// # Errors
    ///
    /// If there are no points, they have other dimensions than the mixture or a value that is not finite, or the
    /// sum is not finite.
    pub fn log_likelihood(&self, points: ArrayView2<f64>) -> Result<f64, ModelError> {
        let likelihood = self.shares(&Moments::of(points, self.gaussians.dimensions())?).1;
        if likelihood.is_finite() {
            Ok(likelihood)
        } else {
            Err(ModelError::Numerical("a mixture's likelihood"))
        }
    }

    /// The value of `criterion` on these points.
    ///
    /// # Errors
    ///
    /// As [`log_likelihood`](Self::log_likelihood).
    pub fn criterion(&self, criterion: Criterion, points: ArrayView2<f64>) -> Result<f64, ModelError> {
        let (likelihood, (n, d)) = (self.log_likelihood(points)?, points.dim());
        let parameters = (self.weights.len() * (1 + d + d * (d + 1) / 2) - 1) as f64;
        Ok(match criterion {
            Criterion::Bic => -2.0 * likelihood + parameters * (n as f64).ln(),
            Criterion::Mdl => -likelihood + parameters / 2.0 * ((d * n) as f64).ln(),
        })
    }

    /// The components' weights.
    pub fn weights(&self) -> ArrayView1<'_, f64> {
        self.weights.view()
    }

    /// The components' means.
    pub fn means(&self) -> ArrayView2<'_, f64> {
        self.gaussians.means.view()
    }

    /// The components' covariances.
    pub fn covariances(&self) -> ArrayView3<'_, f64> {
        self.gaussians.covariances.view()
    }
}
