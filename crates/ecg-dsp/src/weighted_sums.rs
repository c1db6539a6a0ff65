//! Sliding weighted sums, which are all the arithmetic of taps, of Savitzky-Golay and of stationary wavelets.

use crate::simd::{MAX_LANES, Vector, lanes_of, level};
use crate::{Boundary, Sample};
use fearless_simd::{dispatch, prelude::*};
use std::ops::Range;

/// Vectors of output that are summed together.
const UNROLL: usize = 8;
/// Outputs whose inputs are fetched together. Only a tile at an end has to copy them.
pub(crate) const TILE: usize = 1024;
/// Working memory and output may grow by this much more than is kept.
pub(crate) const SLACK: usize = UNROLL * MAX_LANES;

/// Output `i` is the sum over `k` of `weights[k] * x[i + first + k * step]`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WeightedSums<'a, T> {
    pub weights: &'a [T],
    pub first: isize,
    pub step: usize,
}

impl<'a, T: Sample> WeightedSums<'a, T> {
    /// With the middle one of an odd number of weights on the output's own sample.
    pub fn centred(weights: &'a [T]) -> Self {
        Self { weights, first: -(weights.len() as isize / 2), step: 1 }
    }

    /// Appends these outputs for `x`, which is not empty.
    pub fn append(
        self,
        x: &[T],
        boundary: Boundary,
        outputs: Range<usize>,
        output: &mut Vec<T>,
        spare: &mut Vec<T>,
    ) {
        crate::precompiled!(
            run as fn(WeightedSums<'_, T>, &[T], Boundary, Range<usize>, &mut Vec<T>, &mut Vec<T>)
        )(self, x, boundary, outputs, output, spare);
    }

    /// All outputs for `x`.
    pub fn apply(self, x: &[T], boundary: Boundary) -> Vec<T> {
        let mut output = Vec::new();
        self.append(x, boundary, 0..x.len(), &mut output, &mut Vec::new());
        output
    }

    fn reach(&self) -> usize {
        (self.weights.len() - 1) * self.step
    }

    #[inline(always)]
    fn sum_tile<S: Simd>(&self, simd: S, x: &[T], output: &mut Vec<T>) {
        let lanes = Vector::<T, S>::LEN;
        let block = UNROLL * lanes;
        // Two weights a vector apart share their loads, of which the processor can do fewer than multiplications.
        let paired = if self.step == 1 { self.weights.len() / (2 * lanes) * (2 * lanes) } else { 0 };
        for x in x.windows(block + self.reach()).step_by(block) {
            let mut sums = [Vector::<T, S>::splat(simd, T::zero()); UNROLL];
            for (weights, x) in self.weights[..paired]
                .chunks_exact(2 * lanes)
                .zip(x.windows(block + 2 * lanes - 1).step_by(2 * lanes))
            {
                for k in 0..lanes {
                    let (near, far) = (
                        Vector::<T, S>::splat(simd, weights[k]),
                        Vector::<T, S>::splat(simd, weights[k + lanes]),
                    );
                    let x = &x[k..][..block + lanes];
                    let mut values = Vector::<T, S>::from_slice(simd, &x[..lanes]);
                    for (i, sum) in sums.iter_mut().enumerate() {
                        *sum = values.mul_add(near, *sum);
                        values = Vector::<T, S>::from_slice(simd, &x[(i + 1) * lanes..][..lanes]);
                        *sum = values.mul_add(far, *sum);
                    }
                }
            }
            for (k, &weight) in self.weights.iter().enumerate().skip(paired) {
                let (weight, x) = (Vector::<T, S>::splat(simd, weight), &x[k * self.step..][..block]);
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = Vector::<T, S>::from_slice(simd, &x[i * lanes..][..lanes]).mul_add(weight, *sum);
                }
            }
            let mut values = [T::zero(); SLACK];
            for (i, sum) in sums.iter().enumerate() {
                sum.store_slice(&mut values[i * lanes..][..lanes]);
            }
            output.extend_from_slice(&values[..block]);
        }
    }
}

fn run<T: Sample>(
    sums: WeightedSums<'_, T>,
    x: &[T],
    boundary: Boundary,
    outputs: Range<usize>,
    output: &mut Vec<T>,
    spare: &mut Vec<T>,
) {
    // A tile no shorter than the reach keeps the copying at the ends linear.
    let (end, tile) = (output.len() + outputs.len(), sums.reach().max(1).next_multiple_of(TILE));
    output.reserve(outputs.len() + SLACK);
    for start in outputs.clone().step_by(tile) {
        dispatch!(level(), simd => {
            let count = tile.min(outputs.end - start).next_multiple_of(UNROLL * lanes_of::<_, T>(simd));
            sums.sum_tile(simd, boundary.window(x, start as isize + sums.first, count + sums.reach(), spare), output);
        });
    }
    output.truncate(end);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};

    #[test]
    fn every_instruction_set_agrees_with_plain_sums() {
        for (count, step, len) in
            [(1, 1, 5), (7, 1, 1), (32, 1, 300), (101, 1, 2100), (12, 200, 2500), (4, 0, 9)]
        {
            let (weights, x) = (noise::<f64>(count), noise::<f64>(len));
            let sum = |i: usize| {
                (0..count).map(|k| weights[k] * Boundary::Reflect.at(&x, (i + k * step) as isize - 3)).sum()
            };
            let expected: Vec<f64> = (0..len).map(sum).collect();
            on_every_level(|| {
                assert_close(
                    &WeightedSums { weights: &weights, first: -3, step }.apply(&x, Boundary::Reflect),
                    &expected,
                    1e-13,
                );
                let single = WeightedSums::<f32> { weights: &noise(count), first: -3, step };
                assert_close(&single.apply(&noise(len), Boundary::Reflect), &expected, 1e-4);
            });
        }
    }
}
