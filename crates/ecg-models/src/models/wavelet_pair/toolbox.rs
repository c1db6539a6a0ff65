//! What MATLAB's Neural Network Toolbox, which the paper names, does unless it is told otherwise.

use crate::base::perceptron::{Perceptron, Unit};
use ecg_dsp::stats;
use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use rand::{Rng, RngExt};

/// A tanh unit has a slope for sums within this of zero.
const ACTIVE: f32 = 2.0;
/// Nguyen and Widrow let the units' active regions overlap by this factor.
const OVERLAP: f32 = 0.7;

/// Maps each feature's range onto -1 to 1, as `mapminmax` does. A constant feature is dropped, with a gain of zero.
pub(super) struct RangeScaling {
    middles: Array1<f32>,
    gains: Array1<f32>,
}

impl RangeScaling {
    pub fn of(rows: ArrayView2<f32>) -> Self {
        let ranges = rows.map_axis(Axis(0), |feature| stats::range(&feature.to_vec()));
        let gain =
            |(low, high): (f32, f32)| Some(2.0 / (high - low)).filter(|gain| gain.is_finite()).unwrap_or(0.0);
        Self { middles: ranges.mapv(|(low, high)| (low + high) / 2.0), gains: ranges.mapv(gain) }
    }

    pub fn apply(&self, rows: &Array2<f32>) -> Array2<f32> {
        (rows - &self.middles) * &self.gains
    }

    /// Makes a network that was trained on pairs of scaled rows take them unscaled.
    pub fn fold_into(&self, network: &mut Perceptron) {
        let (mut weights, mut biases) = network.layers[0].view_mut().split_at(Axis(0), 2 * self.gains.len());
        for mut side in weights.axis_chunks_iter_mut(Axis(0), self.gains.len()) {
            side *= &self.gains.view().insert_axis(Axis(1));
            biases -= &self.middles.dot(&side);
        }
    }

    /// The paper's network with Nguyen and Widrow's starting weights (`initnw`), and a linear output (`purelin`).
    pub fn starting_network(&self, sizes: [usize; 3], random: &mut impl Rng) -> Perceptron {
        let is_used = Vec::from_iter(self.gains.iter().chain(&self.gains).map(|&gain| gain != 0.0));
        let [first, second, outputs] = sizes;
        let mut layers =
            vec![spread_units(&is_used, first, random), spread_units(&vec![true; first], second, random)];
        let weight = |(row, _)| if row < second { random.random_range(-1.0..1.0) } else { 0.0 };
        layers.push(Array2::from_shape_fn((second + 1, outputs), weight));
        Perceptron { layers, unit: Unit::TanhThenLinear }
    }
}

/// Units of one strength that look in random directions, with biases that spread them evenly over the inputs.
fn spread_units(is_used: &[bool], units: usize, random: &mut impl Rng) -> Array2<f32> {
    let inputs = is_used.iter().filter(|&&used| used).count().max(1);
    let strength = ACTIVE * OVERLAP * (units as f32).powf(1.0 / inputs as f32);
    let mut layer = Array2::zeros((is_used.len() + 1, units));
    for (unit, mut column) in layer.columns_mut().into_iter().enumerate() {
        let mut direction = Vec::from_iter(
            is_used.iter().map(|&used| if used { random.random_range(-1.0f32..1.0) } else { 0.0 }),
        );
        ecg_dsp::scale::to_unit_length(&mut direction);
        column[is_used.len()] =
            strength * (2.0 * unit as f32 / (units - 1) as f32 - 1.0) * direction[0].signum();
        column.slice_mut(s![..-1]).assign(&(Array1::from(direction) * strength));
    }
    layer
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::perceptron::Inputs;

    #[test]
    fn a_network_gives_the_same_once_the_scaling_is_folded_into_it() {
        let rows = ndarray::array![[1.0, 7.0, -3.0], [5.0, 7.0, 0.5], [2.0, 7.0, 0.0]];
        let (scaling, pairs) = (RangeScaling::of(rows.view()), [[0, 1], [2, 0]]);
        assert_eq!(scaling.apply(&rows).row(1).to_vec(), [1.0, 0.0, 1.0]);
        let mut network = scaling.starting_network([4, 5, 1], &mut crate::base::Training::new().random(0));
        let on_scaled = network.outputs(Inputs::Pairs(scaling.apply(&rows).view(), &pairs));
        scaling.fold_into(&mut network);
        assert!(
            (network.outputs(Inputs::Pairs(rows.view(), &pairs)) - on_scaled)
                .iter()
                .all(|error| error.abs() < 1e-4)
        );
    }
}
