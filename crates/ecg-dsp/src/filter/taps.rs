//! The part of a filter that is not recursive.

use crate::weighted_sums::{SLACK, TILE, WeightedSums};
use crate::{Boundary, Sample};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Taps<T> {
    /// The tap of the oldest sample first.
    reversed: Vec<T>,
    /// What filtering forwards and then backwards comes to.
    both_ways: Vec<T>,
}

/// The taps of two filters in a row.
pub(super) fn convolved<T: Sample>(first: &[T], second: &[T]) -> Vec<T> {
    let (reversed, mut taps) = (Vec::from_iter(second.iter().rev().copied()), Vec::new());
    causal_sums(&reversed).append(
        first,
        Boundary::Zero,
        0..first.len() + second.len() - 1,
        &mut taps,
        &mut Vec::new(),
    );
    taps
}

fn causal_sums<T>(reversed: &[T]) -> WeightedSums<'_, T> {
    WeightedSums { weights: reversed, first: 1 - reversed.len() as isize, step: 1 }
}

impl<T: Sample> Taps<T> {
    /// There is at least one.
    pub fn new(taps: &[T]) -> Self {
        let reversed = Vec::from_iter(taps.iter().rev().copied());
        Self { both_ways: convolved(taps, &reversed), reversed }
    }

    pub fn to_vec(&self) -> Vec<T> {
        self.reversed.iter().rev().copied().collect()
    }

    pub fn zero_phase(&self, samples: &[T]) -> Vec<T> {
        WeightedSums::centred(&self.both_ways).apply(samples, Boundary::Antireflect)
    }
}

/// Taps with the inputs that they still need.
#[derive(Debug, Clone)]
pub(super) struct RunningTaps<T> {
    reversed: Vec<T>,
    /// The past, and then room for a tile. What lies beyond the present only reaches outputs that are dropped.
    inputs: Vec<T>,
    outputs: Vec<T>,
}

impl<T: Sample> RunningTaps<T> {
    pub fn at_rest(taps: &Taps<T>) -> Self {
        let [inputs, outputs] = [taps.reversed.len() + TILE, TILE + SLACK].map(|len| vec![T::zero(); len]);
        Self { reversed: taps.reversed.clone(), inputs, outputs }
    }

    /// Returns the level that comes out.
    pub fn settle(&mut self, level: T) -> T {
        self.inputs.fill(level);
        self.reversed.iter().map(|&tap| tap * level).sum()
    }

    pub fn process(&mut self, chunk: &mut [T]) {
        let (past, sums) =
            (self.reversed.len() - 1, WeightedSums { weights: &self.reversed, first: 0, step: 1 });
        for tile in chunk.chunks_mut(TILE) {
            self.inputs[past..][..tile.len()].copy_from_slice(tile);
            self.outputs.clear();
            sums.append(&self.inputs, Boundary::Zero, 0..tile.len(), &mut self.outputs, &mut Vec::new());
            tile.copy_from_slice(&self.outputs);
            self.inputs.copy_within(tile.len()..tile.len() + past, 0);
        }
    }
}
