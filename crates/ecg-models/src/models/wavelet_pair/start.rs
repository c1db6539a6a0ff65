//! The weights that training starts from.

use super::pairs::{Kinship, Pairs};
use crate::base::perceptron::{Inputs, Perceptron, Unit};
use crate::base::{ModelError, linalg};
use ndarray::{Array2, ArrayView2, Axis, s};

/// Added to the scatter within people, as a share of its mean, before whitening by it.
const SHRINKAGE: f64 = 1.0;
/// The weight of a difference that is usual within one person.
const GAIN: f32 = 0.25;

/// The units of the paper's layers.
pub(super) const UNITS: [usize; 3] = [64, 128, 1];

/// Those layers with random weights, for two cycles of `width` features.
pub(super) fn random_network(width: usize, random: &mut impl rand::Rng) -> Perceptron {
    Perceptron::random(&[&[2 * width][..], &UNITS].concat(), Unit::Tanh, random)
}

/// A network that already measures a distance.
///
/// Each two first-layer units see the cycles' difference along one of the directions that best tell people
/// apart, with opposite signs and a bias of one. Their sum is then highest where the cycles agree.
pub(super) fn comparing_network(
    cycles: ArrayView2<f32>,
    pairs: &Pairs,
    random: &mut impl rand::Rng,
) -> Result<Perceptron, ModelError> {
    let width = cycles.ncols();
    let scatter = |kinship: Kinship| {
        let chosen = pairs.indices.iter().zip(&pairs.kinships).filter(|(_, own)| **own == kinship);
        let [a, b] = [0, 1].map(|side| {
            cycles.select(Axis(0), &chosen.clone().map(|(pair, _)| pair[side]).collect::<Vec<_>>())
        });
        let differences = (a - b).mapv(f64::from);
        differences.t().dot(&differences) / differences.nrows() as f64
    };
    let (values, vectors) = linalg::eigen(&scatter(Kinship::OnePerson))?;
    let floor = SHRINKAGE * values.sum().max(1e-6) / width as f64;
    let whitening = vectors / values.mapv(|value| (value + floor).sqrt());
    let directions: Array2<f64> =
        whitening.dot(&linalg::eigen(&whitening.t().dot(&scatter(Kinship::TwoPeople)).dot(&whitening))?.1);

    let mut network = random_network(width, random);
    for (unit, mut weights) in network.layers[0].columns_mut().into_iter().enumerate() {
        let direction =
            directions.column(unit / 2 % width).mapv(|x| x as f32 * if unit % 2 == 0 { GAIN } else { -GAIN });
        weights.slice_mut(s![..width]).assign(&direction);
        weights.slice_mut(s![width..2 * width]).assign(&-direction);
        weights[2 * width] = 1.0;
    }
    // The later layers start as a sum of those agreements, with enough noise to let their units
    // part, and scaled to the range in which tanh has a slope.
    for index in 1..network.layers.len() {
        let below = network.activations(Inputs::Pairs(cycles, &pairs.indices)).swap_remove(index - 1);
        let (mut weights, mut biases) = network.layers[index].view_mut().split_at(Axis(0), below.ncols());
        weights.mapv_inplace(|weight| 1.0 + 0.3 * weight);
        let sums = below.dot(&weights);
        let gains = sums.std_axis(Axis(0), 0.0).mapv(|spread| 0.7 / spread.max(1e-6));
        weights *= &gains;
        biases.assign(&(sums.sum_axis(Axis(0)) * gains / -(sums.nrows() as f32)));
    }
    Ok(network)
}
