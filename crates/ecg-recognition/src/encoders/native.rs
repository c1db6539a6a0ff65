//! Runs a [`Network`] on one example without libtorch.
//!
//! Activations have the channels innermost. A convolution's window is then one contiguous slice, so convolutions
//! and dense layers are the same kernel. Batch normalisation is folded into the layer before it.

use super::{Layer, Network, Weights};
use crate::base::ModelError;
use fearless_simd::{Level, dispatch, prelude::*};

/// Output channels are stored in whole blocks of this many: two vectors at the widest.
const BLOCK: usize = 32;
/// Positions that share each load of the weights.
const POSITIONS: usize = 5;

struct Affine {
    /// The inputs of one position, and the distance to the next position's.
    span: usize,
    step: usize,
    channels: usize,
    /// For each block of channels, a row for each input and then the biases.
    blocks: Vec<Vec<[f32; BLOCK]>>,
    /// Outputs are raised to this: zero for a ReLU.
    floor: f32,
}

pub struct NativeNetwork {
    layers: Vec<Affine>,
}

impl NativeNetwork {
    /// `weights` have the network's shapes.
    pub fn new(network: &Network, weights: &Weights) -> Result<Self, ModelError> {
        let (mut layers, mut inputs) = (Vec::<Affine>::new(), network.input[0]);
        for (layer, own) in network.layers.iter().zip(weights) {
            let open = layers.last_mut().filter(|last| last.floor < 0.0);
            match (*layer, open) {
                (Layer::Convolution { groups: 1, .. } | Layer::Dense(_), _) => {
                    // Both kinds of weight are [output, input channel, position].
                    let (channels, span) = (own[1].len(), own[0].len() / own[1].len());
                    let (flat, kernel) = (own[0].as_standard_layout(), span / inputs);
                    let flat = flat.as_slice().unwrap_or_default();
                    // A block's rows go by position and then by input channel, and end with the bias.
                    let block = |(weights, biases): (&[f32], &[f32])| {
                        let places = (0..kernel).flat_map(|position| (position..span).step_by(kernel));
                        let mut rows = vec![[0.0; BLOCK]; span + 1];
                        for (row, place) in rows.iter_mut().zip(places) {
                            row.iter_mut()
                                .zip(weights.chunks_exact(span))
                                .for_each(|(lane, own)| *lane = own[place]);
                        }
                        rows[span][..biases.len()].copy_from_slice(biases);
                        rows
                    };
                    let biases = Vec::from_iter(own[1].iter().copied());
                    let blocks = flat.chunks(BLOCK * span).zip(biases.chunks(BLOCK)).map(block).collect();
                    let step = if let Layer::Convolution { stride, .. } = layer {
                        usize::from(*stride) * inputs
                    } else {
                        span
                    };
                    layers.push(Affine { span, step, channels, blocks, floor: f32::MIN });
                    inputs = channels;
                }
                (Layer::BatchNorm, Some(last)) => {
                    for (first, rows) in (0..last.channels).step_by(BLOCK).zip(&mut last.blocks) {
                        let (mut gains, mut shifts) = ([0.0; BLOCK], [0.0; BLOCK]);
                        for (lane, channel) in (first..last.channels).take(BLOCK).enumerate() {
                            let [gain, bias, mean, variance] =
                                [0, 1, 2, 3].map(|tensor| own[tensor][channel]);
                            gains[lane] = gain / (variance.abs() + 1e-5).sqrt();
                            shifts[lane] = bias - mean * gains[lane];
                        }
                        for row in rows.iter_mut() {
                            row.iter_mut().zip(&gains).for_each(|(weight, gain)| *weight *= gain);
                        }
                        rows[last.span].iter_mut().zip(shifts).for_each(|(bias, shift)| *bias += shift);
                    }
                }
                (Layer::Relu, Some(last)) => last.floor = 0.0,
                (Layer::Dropout(_), _) => {}
                _ => return Err(ModelError::NeedsTorch("this network")),
            }
        }
        Ok(Self { layers })
    }

    /// Replaces an input that has its channels innermost with the outputs.
    pub fn forward(&self, values: &mut Vec<f32>, spare: &mut Vec<f32>) {
        self.forward_on(Level::new(), values, spare);
    }

    fn forward_on(&self, level: Level, values: &mut Vec<f32>, spare: &mut Vec<f32>) {
        for layer in &self.layers {
            dispatch!(level, simd => layer.apply(simd, values, spare));
            values.clone_from(spare);
        }
    }
}

impl Affine {
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, x: &[f32], output: &mut Vec<f32>) {
        let positions = x.len().checked_sub(self.span).map_or(0, |spare| spare / self.step + 1);
        output.resize(positions * self.channels, 0.0);
        for (block, rows) in self.blocks.iter().enumerate() {
            let channels = block * BLOCK..self.channels.min((block + 1) * BLOCK);
            let mut position = 0;
            while position < positions {
                let (input, mut sums) = (&x[position * self.step..], [[0.0; BLOCK]; POSITIONS]);
                let count = match positions - position {
                    POSITIONS.. => self.multiply::<S, POSITIONS, 2>(simd, input, rows, &mut sums),
                    _ if S::f32s::LEN > 8 => self.multiply::<S, 1, 2>(simd, input, rows, &mut sums),
                    _ => self.multiply::<S, 1, 4>(simd, input, rows, &mut sums),
                };
                for sums in &sums[..count] {
                    let target = &mut output[position * self.channels..][channels.clone()];
                    target.iter_mut().zip(sums).for_each(|(target, sum)| *target = sum.max(self.floor));
                    position += 1;
                }
            }
        }
    }

    /// One block of channels at `N` positions, `WIDE` vectors at a time. Returns `N`.
    #[inline(always)]
    fn multiply<S: Simd, const N: usize, const WIDE: usize>(
        &self,
        simd: S,
        x: &[f32],
        rows: &[[f32; BLOCK]],
        output: &mut [[f32; BLOCK]; POSITIONS],
    ) -> usize {
        let (lanes, span) = (S::f32s::LEN, self.span);
        let inputs: [&[f32]; N] = std::array::from_fn(|position| &x[position * self.step..][..span]);
        for first in (0..BLOCK).step_by(WIDE * lanes) {
            let mut sums = [[S::f32s::splat(simd, 0.0); WIDE]; N];
            for (k, row) in rows[..span].iter().enumerate() {
                let row = &row[first..first + WIDE * lanes];
                for (sums, input) in sums.iter_mut().zip(inputs) {
                    let x = S::f32s::splat(simd, input[k]);
                    for (i, sum) in sums.iter_mut().enumerate() {
                        *sum = x.mul_add(S::f32s::from_slice(simd, &row[i * lanes..][..lanes]), *sum);
                    }
                }
            }
            for (sums, output) in sums.iter().zip(&mut *output) {
                for (i, &sum) in sums.iter().enumerate() {
                    let at = first + i * lanes..first + (i + 1) * lanes;
                    (sum + S::f32s::from_slice(simd, &rows[span][at.clone()])).store_slice(&mut output[at]);
                }
            }
        }
        N
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    fn example() -> (Network, Weights, Vec<f32>) {
        let convolution =
            |channels, kernel, stride| Layer::Convolution { channels, kernel, stride, groups: 1 };
        let layers = vec![
            convolution(7, 4, 2),
            Layer::BatchNorm,
            Layer::Relu,
            convolution(40, 3, 1),
            Layer::Relu,
            Layer::Dense(33),
        ];
        let (network, mut random) = (Network { input: [2, 31], layers }, crate::base::seeded(0));
        let mut weights = network.initial_weights(&mut random).unwrap();
        weights.iter_mut().flatten().flatten().for_each(|weight| *weight += random.random_range(-0.2..0.2));
        (network, weights, (0..62).map(|_| random.random_range(-1.0..1.0)).collect())
    }

    fn outputs(network: &NativeNetwork, level: Level, mut values: Vec<f32>) -> Vec<f32> {
        network.forward_on(level, &mut values, &mut Vec::new());
        values
    }

    #[test]
    fn the_widest_and_the_baseline_instruction_set_agree() {
        let (network, weights, input) = example();
        let native = NativeNetwork::new(&network, &weights).unwrap();
        let [best, baseline] =
            [Level::new(), Level::baseline()].map(|level| outputs(&native, level, input.clone()));
        assert_eq!(best.len(), 33);
        approx::assert_abs_diff_eq!(best[..], baseline[..], epsilon = 1e-5);
    }
}
