use super::gaussians::{Gaussians, Moments, check_distribution, invalid};
use super::{Em, Gmm};
use crate::base::ModelError;
use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayView3, Axis};

/// Added to every expected count, so that training makes no start or transition impossible.
const PSEUDO_COUNT: f64 = 1e-10;

/// A hidden Markov model with one Gaussian for each state. A sequence has a row for each step.
///
/// ```
/// use ecg_models::gmm_hmm::{Em, Gmm, Hmm};
///
/// let steps = ndarray::Array2::from_shape_fn((40, 1), |(i, _)| (i % 2) as f64 + 0.001 * i as f64);
/// let hmm = Hmm::from_mixture(&Gmm::fit(steps.view(), 2, &Em::new())?).refine(&[steps.view()], &Em::new())?;
/// assert!(hmm.transitions()[[0, 1]] > 0.99);
/// # Ok::<(), ecg_models::ModelError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Hmm {
    start: Array1<f64>,
    transitions: Array2<f64>,
    gaussians: Gaussians,
}

impl Hmm {
    /// A model with these parameters. Row `i` of `transitions` holds the chances of each state after state `i`.
    ///
    /// # Errors
    ///
    /// If the shapes disagree, `start` or a row of `transitions` is no distribution, a mean is not finite, or a
    /// covariance cannot be inverted.
    pub fn new(
        start: Array1<f64>,
        transitions: Array2<f64>,
        means: Array2<f64>,
        covariances: Array3<f64>,
    ) -> Result<Self, ModelError> {
        let states = means.nrows();
        if transitions.nrows() != states {
            return Err(invalid(
                "the number of rows of transitions",
                transitions.nrows() as f64,
                "the number of states",
            ));
        }
        transitions
            .rows()
            .into_iter()
            .chain([start.view()])
            .try_for_each(|row| check_distribution(row, states))?;
        let transitions = transitions.as_standard_layout().into_owned();
        Ok(Self { start, transitions, gaussians: Gaussians::new(means, covariances)? })
    }

    /// The ergodic model with a state for each component. It has the mixture's likelihood until it is refined.
    pub fn from_mixture(mixture: &Gmm) -> Self {
        let start = mixture.weights().to_owned();
        let transitions = Array2::from_shape_fn((start.len(), start.len()), |(_, to)| start[to]);
        Self { start, transitions, gaussians: mixture.gaussians.clone() }
    }

    /// Baum-Welch over all the sequences, from this model.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, a covariance cannot be inverted, or as
    /// [`log_likelihood`](Self::log_likelihood).
    pub fn refine(&self, sequences: &[ArrayView2<f64>], em: &Em) -> Result<Self, ModelError> {
        let joined = ndarray::concatenate(Axis(0), sequences);
        let joined = joined.map_err(|_| {
            invalid("the number of sequences", sequences.len() as f64, "at least 1, all of one width")
        })?;
        let (moments, states) = (Moments::of(joined.view(), self.gaussians.dimensions())?, self.start.len());
        em.converge(self.clone(), |hmm| {
            let mut shares = hmm.gaussians.log_densities(&moments);
            let mut start = Array1::from_elem(states, PSEUDO_COUNT);
            let mut transitions = Array2::from_elem((states, states), PSEUDO_COUNT);
            let (mut rest, mut likelihood) = (shares.as_slice_mut().unwrap_or_default(), 0.0);
            for len in sequences.iter().map(|sequence| sequence.nrows() * states).filter(|&len| len > 0) {
                let steps = rest.split_off_mut(..len).unwrap_or_default();
                likelihood += hmm.forward(steps)?;
                hmm.smooth(steps, transitions.as_slice_mut().unwrap_or_default());
                start += &ArrayView1::from(&steps[..states]);
            }
            let (gaussians, _) = Gaussians::estimate(&moments, &shares, em.ridge)?;
            let transitions = &transitions / &transitions.sum_axis(Axis(1)).insert_axis(Axis(1));
            Ok((
                Self { start: &start / start.sum(), transitions, gaussians },
                likelihood / joined.nrows() as f64,
            ))
        })
    }

    /// The chance of each state one step after a step with the chances `before`.
    fn predict(&self, before: &[f64], prior: &mut [f64]) {
        prior.fill(0.0);
        for (&chance, row) in
            before.iter().zip(self.transitions.as_slice().unwrap_or_default().chunks_exact(prior.len()))
        {
            prior.iter_mut().zip(row).for_each(|(prior, transition)| *prior += chance * transition);
        }
    }

    /// Replaces each step's log-densities by the chance of each state given the steps so far. Every step is
    /// rescaled by its most likely reachable state, so no length or outlier underflows. Gives the log-likelihood.
    fn forward(&self, steps: &mut [f64]) -> Result<f64, ModelError> {
        let (mut prior, mut likelihood) = (self.start.to_vec(), 0.0);
        for step in steps.chunks_exact_mut(prior.len()) {
            let reachable = step.iter().zip(&prior).filter(|(_, prior)| **prior > 0.0);
            let largest = reachable.fold(f64::NEG_INFINITY, |largest, (&x, _)| largest.max(x));
            step.iter_mut().zip(&prior).for_each(|(x, &prior)| {
                *x = if prior > 0.0 && *x - largest > -600.0 { prior * (*x - largest).exp() } else { 0.0 }
            });
            let sum: f64 = step.iter().sum();
            step.iter_mut().for_each(|chance| *chance /= sum);
            likelihood += largest + sum.ln();
            self.predict(step, &mut prior);
        }
        if likelihood.is_finite() {
            Ok(likelihood)
        } else {
            Err(ModelError::Numerical("a sequence's likelihood"))
        }
    }

    /// The backward pass: replaces the chances that [`forward`](Self::forward) left by those given the whole
    /// sequence, and adds the expected transitions to `counts`.
    fn smooth(&self, steps: &mut [f64], counts: &mut [f64]) {
        let (states, transitions) = (self.start.len(), self.transitions.as_slice().unwrap_or_default());
        let mut ratio = vec![0.0; states];
        for border in (states..steps.len()).step_by(states).rev() {
            let (now, next) = steps[border - states..border + states].split_at_mut(states);
            self.predict(now, &mut ratio);
            ratio
                .iter_mut()
                .zip(&*next)
                .for_each(|(ratio, chance)| *ratio = chance / ratio.max(f64::MIN_POSITIVE));
            for ((chance, row), counts) in
                now.iter_mut().zip(transitions.chunks_exact(states)).zip(counts.chunks_exact_mut(states))
            {
                let mut sum = 0.0;
                for ((count, transition), ratio) in counts.iter_mut().zip(row).zip(&ratio) {
                    let both = *chance * transition * ratio;
                    *count += both;
                    sum += both;
                }
                // Products of tinier shares would be subnormal, which is slow.
                *chance = if sum > 1e-100 { sum } else { 0.0 };
            }
        }
    }

    /// The logarithm of the sequence's density, by the forward algorithm.
    ///
    /// # Errors
    ///
    /// If the sequence is empty, has other dimensions than the model or a value that is not finite, or the result
    /// is not finite.
    pub fn log_likelihood(&self, sequence: ArrayView2<f64>) -> Result<f64, ModelError> {
        let mut densities =
            self.gaussians.log_densities(&Moments::of(sequence, self.gaussians.dimensions())?);
        self.forward(densities.as_slice_mut().unwrap_or_default())
    }

    /// The chance of starting in each state.
    pub fn start(&self) -> ArrayView1<'_, f64> {
        self.start.view()
    }

    /// The chances of going from each row's state to each column's.
    pub fn transitions(&self) -> ArrayView2<'_, f64> {
        self.transitions.view()
    }

    /// The states' means.
    pub fn means(&self) -> ArrayView2<'_, f64> {
        self.gaussians.means.view()
    }

    /// The states' covariances.
    pub fn covariances(&self) -> ArrayView3<'_, f64> {
        self.gaussians.covariances.view()
    }
}
