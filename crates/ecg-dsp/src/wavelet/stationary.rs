//! The stationary transform. It drops no sample, and spreads its taps twice as far at each level instead.

use super::Wavelet;
use crate::weighted_sums::WeightedSums;
use crate::{Boundary, Sample};

/// The low-pass and the high-pass of each direction, with the tap of the oldest sample first.
#[derive(Debug, Clone)]
pub(super) struct StationaryBank<T> {
    analysis: [Vec<T>; 2],
    /// Halved, since a level holds each sample twice.
    synthesis: [Vec<T>; 2],
}

impl<T: Sample> StationaryBank<T> {
    pub fn new(Wavelet { analysis, synthesis }: &Wavelet) -> Self {
        let scaled = |taps: &[f64], [even, odd]: [f64; 2]| {
            Vec::from_iter(
                taps.iter()
                    .enumerate()
                    .rev()
                    .map(|(k, tap)| T::of(tap * if k % 2 == 0 { even } else { odd })),
            )
        };
        // Each high-pass is the other direction's low-pass with every second sign changed.
        Self {
            analysis: [scaled(analysis, [1.0, 1.0]), scaled(synthesis, [-1.0, 1.0])],
            synthesis: [scaled(synthesis, [0.5, 0.5]), scaled(analysis, [0.5, -0.5])],
        }
    }

    /// How far a coefficient of the last of these levels looks to either side.
    pub fn reach(&self, levels: usize) -> u64 {
        self.analysis[0].len() as u64 / 2 * ((1 << levels) - 1)
    }

    /// The approximation and the details at a `level`, counted from 0, of a periodic signal that is not empty.
    pub fn split(&self, x: &[T], level: usize) -> (Vec<T>, Vec<T>) {
        self.analysis.each_ref().map(|weights| filtered(weights, weights.len() / 2 - 1, level, x)).into()
    }

    /// Undoes [`split`](Self::split). An empty band counts as zeros, and so does an empty result.
    pub fn merge(&self, bands: [&[T]; 2], level: usize) -> Vec<T> {
        let present = self.synthesis.iter().zip(bands).filter(|(_, band)| !band.is_empty());
        let add = |mut sum: Vec<T>, part: Vec<T>| {
            sum.iter_mut().zip(part).for_each(|(sum, value)| *sum += value);
            sum
        };
        present
            .map(|(weights, band)| filtered(weights, weights.len() / 2, level, band))
            .reduce(add)
            .unwrap_or_default()
    }
}

/// So many of the weights lie `before` the output's own sample.
fn filtered<T: Sample>(weights: &[T], before: usize, level: usize, x: &[T]) -> Vec<T> {
    let step = ((1u64 << level) % x.len() as u64) as usize;
    WeightedSums { weights, first: -((before * step) as isize), step }.apply(x, Boundary::Periodic)
}
