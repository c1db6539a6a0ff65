//! One level of the hierarchy.

use super::backprop::Examples;
use super::genetic;
use super::params::{Feature, GaBpnn, Learner};
use crate::base::ModelFile;
use crate::base::error::check_intact;
use crate::base::perceptron::{Centring, Inputs, Perceptron, Unit};
use crate::base::{ModelError, Progress, Training};
use ecg_features::non_fiducial::rank_distance;
use ndarray::Array2;

const EPOCHS: usize = 60;

/// What is known of the training examples besides their features. Each person's are together, in order of time.
pub(super) struct Origins {
    /// The person of each example.
    pub owners: Vec<usize>,
    /// How many of the following examples share a part of the signal with each.
    pub overlapped: Vec<usize>,
}

impl Origins {
    /// The examples that the genetic algorithm's networks learn from, and those that judge their fitness: the last
    /// fifth of each person's. Those that overlap that fifth serve neither. Someone who would be left with
    /// nothing to learn from gives no judges, and if nobody does, all examples serve both.
    fn for_evolution(&self) -> [Vec<usize>; 2] {
        let (mut learnt_from, mut judges, mut start) = (Vec::new(), Vec::new(), 0);
        for own in self.owners.chunk_by(|a, b| a == b) {
            let end = start + own.len();
            let border = end - own.len() / 5;
            let clear: Vec<usize> =
                (start..border).filter(|&row| row + self.overlapped[row] < border).collect();
            if clear.is_empty() {
                learnt_from.extend(start..end);
            } else {
                learnt_from.extend(clear);
                judges.extend(border..end);
            }
            start = end;
        }
        if judges.is_empty() { [learnt_from.clone(), learnt_from] } else { [learnt_from, judges] }
    }
}

pub(super) enum Level {
    Nearest(Array2<f32>),
    Network(Centring, Perceptron),
}

impl Level {
    /// Fits level `index` of `settings` on `examples`.
    pub fn fit(
        settings: &GaBpnn,
        index: usize,
        examples: Array2<f32>,
        origins: &Origins,
        training: &Training,
    ) -> Result<Self, ModelError> {
        let (learner, variant, owners) = (settings.levels[index].1, settings.variant, &origins.owners);
        if learner == Learner::NearestNeighbour {
            return Ok(Self::Nearest(examples));
        }
        let (centring, people) =
            (Centring::of_variant(variant, examples.view()), owners[owners.len() - 1] + 1);
        let targets =
            Array2::from_shape_fn((owners.len(), people), |(row, person)| f32::from(owners[row] == person));
        let all = Examples { inputs: centring.apply(&examples), targets, variant };
        let stream = (index as u64) << 48;
        let mut random = training.random(stream);
        let mut network = if learner == Learner::GaBpnn {
            let sets = origins.for_evolution().map(|rows| all.select(&rows));
            genetic::evolve(settings, sets.each_ref(), training, stream + 1).0
        } else {
            all.new_network((settings.hidden.0 + settings.hidden.1) / 2, &mut random)
        };
        let epochs = training.epochs_or(EPOCHS)?;
        for epoch in 1..=epochs {
            all.train_epoch(&mut network, &mut random);
            let (epoch, epochs) = (index * epochs + epoch, settings.levels.len() * epochs);
            training.report(Progress::new(epoch, epochs, all.error(&network)))?;
        }
        Ok(Self::Network(centring, network))
    }

    /// For each of the `examples`, how like each person it is, from 0 to 1.
    pub fn likeness(
        &self,
        feature: Feature,
        examples: &Array2<f32>,
        owners: &[usize],
        people: usize,
    ) -> Array2<f32> {
        // The distances read each row as a slice.
        let (known, examples) = match self {
            Self::Network(centring, network) => {
                return network.outputs(Inputs::Rows(centring.apply(examples).view()));
            }
            Self::Nearest(known) => (known.as_standard_layout(), examples.as_standard_layout()),
        };
        let mut likeness = Array2::<f32>::zeros((examples.nrows(), people));
        for (example, mut row) in examples.rows().into_iter().zip(likeness.rows_mut()) {
            for (other, &person) in known.rows().into_iter().zip(owners) {
                let (a, b) = (example.to_slice().unwrap_or_default(), other.to_slice().unwrap_or_default());
                let distance = match feature {
                    Feature::Rbp => rank_distance(a, b) as f32,
                    _ => a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f32>().sqrt(),
                };
                row[person] = row[person].max((1.0 + distance).recip());
            }
        }
        likeness
    }

    pub fn write(&self, name: &str, file: &mut ModelFile) {
        match self {
            Self::Nearest(known) => file.put(name, known.view()),
            Self::Network(centring, network) => {
                centring.write(name, file);
                network.write(name, file);
            }
        }
    }

    pub fn read(
        name: &str,
        file: &ModelFile,
        learner: Learner,
        [examples, len, people]: [usize; 3],
    ) -> Result<Self, ModelError> {
        if learner == Learner::NearestNeighbour {
            let known: Array2<f32> = file.get(name)?;
            return check_intact(known.dim() == (examples, len), "the examples")
                .map(|()| Self::Nearest(known));
        }
        Ok(Self::Network(
            Centring::read(name, file, len)?,
            Perceptron::read(name, file, Unit::Sigmoid, [len, 2, people])?,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fitness_is_judged_on_runs_that_overlap_none_that_are_learnt_from() {
        let overlapped = |runs: usize| (0..runs).rev().map(|following| following.min(9));
        let owners = [vec![0; 20], vec![1; 10]].concat();
        let origins = Origins { owners, overlapped: overlapped(20).chain(overlapped(10)).collect() };
        let [learnt_from, judges] = origins.for_evolution();
        assert_eq!(judges, [16, 17, 18, 19]);
        assert_eq!(learnt_from, Vec::from_iter((0..7).chain(20..30)));
    }
}
