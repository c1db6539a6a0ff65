//! What up to three sections carry of their state over a stretch.
//!
//! A filter is linear. So its state after a stretch is what the stretch leaves from rest, plus a matrix times the state
//! before it.

use crate::Sample;
use crate::simd::MAX_LANES;
use std::ops::RangeInclusive;

/// The latest two values before each of three sections, and after the last.
pub(super) const STATE: usize = 8;
/// Shorter stretches do not repay the matrix, and over longer ones its rounding would show.
pub(super) const STRETCHES: RangeInclusive<usize> = 64..=2048;

/// Row `i` is what becomes of a one in place `i` of the state.
type Matrix = [[f64; STATE]; STATE];

#[inline(always)]
fn times(state: [f64; STATE], matrix: &Matrix) -> [f64; STATE] {
    let mut product = [0.0; STATE];
    for (amount, row) in state.iter().zip(matrix) {
        product.iter_mut().zip(row).for_each(|(sum, value)| *sum += amount * value);
    }
    product
}

/// The matrix of so many `steps` without input, for sections of `[b0, b1, b2, -a1, -a2]`.
#[inline(always)]
pub(super) fn over<T: Sample>(sections: &[[T; 5]], steps: usize) -> Matrix {
    let mut one_step = [[0.0; STATE]; STATE];
    for (place, after) in one_step.iter_mut().enumerate() {
        let before = |own: usize| f64::from(own == place);
        after[1] = before(0);
        for (section, coefficients) in sections.iter().enumerate() {
            let (inputs, outputs) = (2 * section, 2 * section + 2);
            let values =
                [after[inputs], before(inputs), before(inputs + 1), before(outputs), before(outputs + 1)];
            after[outputs] = coefficients.iter().zip(values).map(|(own, value)| own.widen() * value).sum();
            after[outputs + 1] = before(outputs);
        }
    }
    let mut power = one_step;
    for bit in (0..steps.ilog2()).rev() {
        let half = power;
        for row in &mut power {
            *row = times(*row, &half);
            if steps >> bit & 1 == 1 {
                *row = times(*row, &one_step);
            }
        }
    }
    power
}

/// Replaces the state that each lane reached from rest by the one that it truly starts with. The first starts with `first`.
#[inline(always)]
pub(super) fn ends_to_starts<T: Sample>(
    first: &[T],
    by_lane: &mut [[T; MAX_LANES]; STATE],
    lanes: usize,
    carry: Option<&Matrix>,
) {
    let mut start: [f64; STATE] = std::array::from_fn(|place| first[place].widen());
    for lane in 0..lanes {
        let carried = carry.map_or([0.0; STATE], |matrix| times(start, matrix));
        for (place, values) in by_lane.iter_mut().enumerate() {
            let end = std::mem::replace(&mut values[lane], T::of(start[place]));
            start[place] = end.widen() + carried[place];
        }
    }
}
