//! One person's model, and the log-likelihood that is usual for them.

use super::params::{Decision, GmmHmm};
use super::{Em, Gmm, Hmm, gaussians};
use crate::base::ModelFile;
use crate::base::error::check_intact;
use crate::base::{ModelError, Progress, Training, Variant};
use ecg_dsp::stats;
use ecg_features::fiducial::PointSequence;
use ndarray::{Array2, ArrayView2, Axis};
use rayon::prelude::*;

const ITERATIONS: usize = 100;
/// The deviation of the heart-rate curve's weights, in beats a minute.
const BANDWIDTH: f64 = 8.0;

/// Beats in a row.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    /// A row of features for each.
    pub beats: ArrayView2<'a, f64>,
    pub heart_rate: f64,
}

impl<'a> From<&'a PointSequence> for Sequence<'a> {
    fn from(sequence: &'a PointSequence) -> Self {
        Self { beats: sequence.features(), heart_rate: sequence.heart_rate() }
    }
}

/// All the beats of some sequences.
pub(super) fn joined<'a>(sequences: impl IntoIterator<Item = impl Into<Sequence<'a>>>) -> Array2<f64> {
    let beats: Vec<_> = sequences.into_iter().map(|sequence| sequence.into().beats).collect();
    ndarray::concatenate(Axis(0), &beats).unwrap_or_default()
}

/// The paper takes a sequence's whole log-likelihood. Our default takes that of a beat, so that sequences of any
/// heart rate compare.
fn likelihood(hmm: &Hmm, variant: Variant, sequence: Sequence) -> Result<f64, ModelError> {
    let whole = hmm.log_likelihood(sequence.beats)?;
    Ok(if variant.is_published() { whole } else { whole / sequence.beats.nrows() as f64 })
}

pub(super) struct Person {
    hmm: Hmm,
    /// A row for each training sequence: its heart rate and its log-likelihood.
    history: Array2<f64>,
}

impl Person {
    /// A model for each person's sequences, on all cores. Progress counts people.
    pub fn fit_each(
        settings: &GmmHmm,
        everyone: &[Vec<Sequence>],
        training: &Training,
    ) -> Result<Vec<Self>, ModelError> {
        let em =
            Em::new().iterations(training.epochs_or(ITERATIONS)?).ridge(settings.ridge).seed(training.seed);
        let mut people: Vec<Self> = Vec::new();
        for group in everyone.chunks(2 * rayon::current_num_threads()) {
            let fitted = group.par_iter().map(|own| Self::fit(settings, own, &em));
            people.extend(fitted.collect::<Result<Vec<_>, _>>()?);
            let medians = people.iter().map(|person| person.threshold(Decision::MedianThreshold, 0.0));
            let loss = -medians.sum::<f64>() / people.len() as f64;
            training.report(Progress::new(people.len(), everyone.len(), loss))?;
        }
        Ok(people)
    }

    fn fit(settings: &GmmHmm, sequences: &[Sequence], em: &Em) -> Result<Self, ModelError> {
        let beats = joined(sequences.iter().copied());
        let mut hmm =
            Hmm::from_mixture(&Gmm::select(beats.view(), settings.most_states, settings.criterion, em)?);
        if settings.markov {
            hmm = hmm.refine(&sequences.iter().map(|sequence| sequence.beats).collect::<Vec<_>>(), em)?;
        }
        let entry = |&own: &Sequence| Ok([own.heart_rate, likelihood(&hmm, settings.variant, own)?]);
        let history = sequences.iter().map(entry).collect::<Result<Vec<_>, ModelError>>()?.into();
        Ok(Self { hmm, history })
    }

    fn threshold(&self, decision: Decision, heart_rate: f64) -> f64 {
        let (rates, likelihoods) = (self.history.column(0), self.history.column(1));
        match decision {
            Decision::MaximumLikelihood => 0.0,
            Decision::MedianThreshold => stats::median(&mut likelihoods.to_vec()),
            Decision::HeartRate => {
                let mut weights: Vec<f64> =
                    rates.iter().map(|rate| -0.5 * ((rate - heart_rate) / BANDWIDTH).powi(2)).collect();
                gaussians::exponentiate(&mut weights);
                stats::dot(&weights, &likelihoods.to_vec()) / weights.iter().sum::<f64>()
            }
        }
    }

    /// How far the sequence's log-likelihood lies above this person's threshold.
    pub fn score(&self, settings: &GmmHmm, sequence: Sequence) -> Result<f64, ModelError> {
        let threshold = self.threshold(settings.decision, sequence.heart_rate);
        Ok(likelihood(&self.hmm, settings.variant, sequence)? - threshold)
    }

    pub fn write(&self, index: usize, file: &mut ModelFile) {
        file.put(&format!("{index}.start"), self.hmm.start());
        file.put(&format!("{index}.transitions"), self.hmm.transitions());
        file.put(&format!("{index}.means"), self.hmm.means());
        file.put(&format!("{index}.covariances"), self.hmm.covariances());
        file.put(&format!("{index}.history"), self.history.view());
    }

    pub fn read(index: usize, file: &ModelFile, features: usize) -> Result<Self, ModelError> {
        let [start, transitions, means, covariances, history] =
            ["start", "transitions", "means", "covariances", "history"].map(|part| format!("{index}.{part}"));
        let hmm =
            Hmm::new(file.get(&start)?, file.get(&transitions)?, file.get(&means)?, file.get(&covariances)?)?;
        let history: Array2<f64> = file.get(&history)?;
        let fits = hmm.means().ncols() == features && history.ncols() == 2 && !history.is_empty();
        check_intact(fits, "a person").map(|()| Self { hmm, history })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    #[test]
    fn as_published_the_likelihood_is_that_of_the_whole_sequence() {
        // Equations 12 and 13 for one standard normal state, and three beats at its mean.
        let hmm = Hmm::new(array![1.0], array![[1.0]], array![[0.0]], array![[[1.0]]]).unwrap();
        let (beats, one_beat) = (Array2::zeros((3, 1)), -0.5 * std::f64::consts::TAU.ln());
        let of =
            |variant| likelihood(&hmm, variant, Sequence { beats: beats.view(), heart_rate: 60.0 }).unwrap();
        approx::assert_abs_diff_eq!(of(Variant::Published), 3.0 * one_beat, epsilon = 1e-12);
        approx::assert_abs_diff_eq!(of(Variant::Ours), one_beat, epsilon = 1e-12);
    }
}
