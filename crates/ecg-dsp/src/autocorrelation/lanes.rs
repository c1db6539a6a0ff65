//! A transform for short signals that never puts its spectrum in order, which a power spectrum does not need.
//!
//! Read the values as a polynomial modulo `z^n - c`. Since `z^n - c = (z^(n/2) - r)(z^(n/2) + r)` with `r² = c`, one
//! row of butterflies with the single factor `r` splits it into two remainders of half the length. Splits in three and
//! in four work alike. The autocorrelation of each remainder is the remainder of the whole one, so the steps are:
//!
//! 1. Split, a vector at a time, until each remainder is one vector long.
//! 2. Transpose squares of those, so that each lane has its own, and split on to four values at most.
//! 3. Correlate those by sums of products.
//! 4. Join the results by undoing the splits.

use super::butterflies::{self, Complex, JOIN, SHORT, SPLIT};
use crate::Sample;
use crate::aligned::Aligned;
use crate::prefetch::prefetch;
use crate::simd::{MAX_LANES, Vector, equal_parts, lanes_of, level};
use crate::transpose::transpose;
use fearless_simd::{dispatch, prelude::*};
use std::cmp::Ordering;
use std::f64::consts::{FRAC_PI_2, TAU};

#[derive(Clone)]
pub(super) struct LaneTransform<T> {
    len: usize,
    /// Whether the first split is in three.
    is_in_three: bool,
    /// For each split in four, `r`, `r²` and `r³` of each remainder, where `r⁴ = c`.
    in_four: Vec<Vec<[Complex<T>; 3]>>,
    /// For a last split in two, `r` of each remainder.
    in_two: Option<Vec<[Complex<T>; 1]>>,
    /// For each square, the factors of its split and then the `c` of each part: the real parts for all lanes, and then
    /// the imaginary ones.
    by_lane: Aligned<T>,
}

fn turn<T: Sample>(angle: f64) -> Complex<T> {
    [T::of(angle.cos()), T::of(angle.sin())]
}

/// The angle of `c` in each of the remainders that these are split into.
fn split_angles(angles: &[f64], parts: usize) -> Vec<f64> {
    let split = |&angle: &f64| (0..parts).map(move |part| (angle + TAU * part as f64) / parts as f64);
    angles.iter().flat_map(split).collect()
}

/// The factors of a split into `POWERS + 1` parts. Changes `angles` to those of the parts.
fn plan_split<T: Sample, const POWERS: usize>(angles: &mut Vec<f64>) -> Vec<[Complex<T>; POWERS]> {
    let parts = POWERS + 1;
    let powers = |angle: &f64| std::array::from_fn(|i| turn((i + 1) as f64 * angle / parts as f64));
    let factors = angles.iter().map(powers).collect();
    *angles = split_angles(angles, parts);
    factors
}

impl<T: Sample> LaneTransform<T> {
    /// The shortest transform of at least `len` values.
    pub fn at_least(len: usize) -> Self {
        let lanes = dispatch!(level(), simd => lanes_of::<_, T>(simd));
        let block_for = |parts: usize| len.div_ceil(parts).next_power_of_two().max(lanes * lanes);
        let parts = if 3 * block_for(3) < block_for(1) { 3 } else { 1 };
        let halvings = (block_for(parts) / lanes).ilog2();
        let mut angles = split_angles(&[FRAC_PI_2], parts);
        let in_four = (0..halvings / 2).map(|_| plan_split(&mut angles)).collect();
        let in_two = (halvings % 2 == 1).then(|| plan_split(&mut angles));
        let (mut by_lane, last_parts) = (Vec::new(), lanes.div_ceil(SHORT));
        for square in angles.chunks(lanes) {
            let powers = (1..last_parts).map(|power| (power as f64, 0.0));
            let moduli = (0..last_parts).map(|part| (1.0, TAU * part as f64));
            for (multiple, turns) in powers.chain(moduli) {
                let angles = square.iter().map(|angle| (multiple * angle + turns) / last_parts as f64);
                by_lane.extend(angles.clone().map(f64::cos).chain(angles.map(f64::sin)).map(T::of));
            }
        }
        Self {
            len: parts * block_for(parts),
            is_in_three: parts == 3,
            in_four,
            in_two,
            by_lane: Aligned::new(&by_lane),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Puts the first lags of the autocorrelation of `samples` into `output`. `memory` is twice the transform's length.
    pub fn correlate(&self, samples: &[T], memory: &mut [T], output: &mut [T]) {
        dispatch!(level(), simd => self.correlate_with(simd, samples, memory, output));
    }

    #[inline(always)]
    fn correlate_with<S: Simd>(&self, simd: S, samples: &[T], memory: &mut [T], output: &mut [T]) {
        // The joins multiply by the number of remainders. Scaling first keeps everything within the range of the result.
        let scale = T::of(((self.len / Vector::<T, S>::LEN.min(SHORT)) as f64).sqrt().recip());
        if self.is_in_three {
            split_in_three(simd, samples, scale, memory, output);
        } else {
            pad(samples, scale, memory);
        }
        let (real, imaginary) = memory.split_at_mut(self.len);
        for factors in &self.in_four {
            pass::<S, T, SPLIT, 4, 3>(simd, factors, real, imaginary);
        }
        if let Some(factors) = &self.in_two {
            pass::<S, T, SPLIT, 2, 1>(simd, factors, real, imaginary);
        }
        self.correlate_remainders(simd, real, imaginary);
        if let Some(factors) = &self.in_two {
            pass::<S, T, JOIN, 2, 1>(simd, factors, real, imaginary);
        }
        for factors in self.in_four.iter().rev() {
            pass::<S, T, JOIN, 4, 3>(simd, factors, real, imaginary);
        }
        if self.is_in_three {
            join_in_three(simd, real, imaginary);
        }
        // The lags are the real parts, since there are no more of them than values.
        output.copy_from_slice(&real[..output.len()]);
    }

    /// Replaces each remainder of one vector's length by its autocorrelation.
    #[inline(always)]
    fn correlate_remainders<S: Simd>(&self, simd: S, real: &mut [T], imaginary: &mut [T]) {
        let (lanes, zero) = (Vector::<T, S>::LEN, Vector::<T, S>::splat(simd, T::zero()));
        let squares = real.chunks_exact_mut(lanes * lanes).zip(imaginary.chunks_exact_mut(lanes * lanes));
        let (short, parts) = (lanes.min(SHORT), lanes.div_ceil(SHORT));
        for ((real, imaginary), table) in squares.zip(self.by_lane.chunks_exact(2 * lanes * (2 * parts - 1)))
        {
            let (mut re, mut im) = ([zero; MAX_LANES], [zero; MAX_LANES]);
            for row in 0..lanes {
                [re[row], im[row]] = load::<S, T>(simd, [real, imaginary], row * lanes);
            }
            (re, im) = (transpose(re), transpose(im));
            let mut values = [[zero; 2]; MAX_LANES];
            for row in 0..lanes {
                values[row] = [re[row], im[row]];
            }
            let mut factors = [[zero; 2]; 2 * MAX_LANES / SHORT];
            for (i, factor) in factors[..2 * parts - 1].iter_mut().enumerate() {
                *factor = load::<S, T>(simd, [table, &table[lanes..]], 2 * lanes * i);
            }
            let (powers, moduli) = factors.split_at(parts - 1);
            across_parts::<S, _, SPLIT>(&mut values[..lanes], powers);
            for part in 0..parts {
                butterflies::correlate(simd, &mut values[part * short..][..short], moduli[part]);
            }
            across_parts::<S, _, JOIN>(&mut values[..lanes], powers);
            for row in 0..lanes {
                [re[row], im[row]] = values[row];
            }
            (re, im) = (transpose(re), transpose(im));
            for row in 0..lanes {
                store::<S, T>([re[row], im[row]], [real, imaginary], row * lanes);
            }
        }
    }
}

/// Splits or joins a remainder that each lane has to itself, in one part more than there are `powers`.
#[inline(always)]
fn across_parts<S: Simd, V: SimdFloat<S>, const SPLITS: bool>(
    values: &mut [Complex<V>],
    powers: &[Complex<V>],
) {
    let parts = powers.len() + 1;
    let len = values.len() / parts;
    for at in 0..len {
        let mut column = [values[at]; MAX_LANES / SHORT];
        for part in 0..parts {
            column[part] = values[part * len + at];
        }
        butterflies::in_two_or_four::<S, V, SPLITS>(&mut column[..parts], powers);
        for part in 0..parts {
            values[part * len + at] = column[part];
        }
    }
}

#[inline(always)]
fn load<S: Simd, T: Sample>(simd: S, [real, imaginary]: [&[T]; 2], at: usize) -> Complex<Vector<T, S>> {
    let lanes = Vector::<T, S>::LEN;
    [SimdBase::from_slice(simd, &real[at..][..lanes]), SimdBase::from_slice(simd, &imaginary[at..][..lanes])]
}

#[inline(always)]
fn store<S: Simd, T: Sample>([re, im]: Complex<Vector<T, S>>, [real, imaginary]: [&mut [T]; 2], at: usize) {
    re.store_slice(&mut real[at..][..Vector::<T, S>::LEN]);
    im.store_slice(&mut imaginary[at..][..Vector::<T, S>::LEN]);
}

/// Fills `padded` with the scaled samples, and then with zeros.
#[inline(always)]
fn pad<T: Sample>(samples: &[T], scale: T, padded: &mut [T]) {
    let (head, rest) = padded.split_at_mut(samples.len());
    head.iter_mut().zip(samples).for_each(|(value, &sample)| *value = sample * scale);
    rest.fill(T::zero());
}

/// The first split, where that is in three, straight from the samples. Meanwhile it fetches `output`, which is written last.
#[inline(always)]
fn split_in_three<S: Simd, T: Sample>(simd: S, samples: &[T], scale: T, memory: &mut [T], output: &[T]) {
    let (lanes, len) = (Vector::<T, S>::LEN, memory.len() / 6);
    let (whole, mut last) = (samples.len() / lanes * lanes, [T::zero(); MAX_LANES]);
    last[..samples.len() - whole].copy_from_slice(&samples[whole..]);
    let (zero, last) =
        (Vector::<T, S>::splat(simd, T::zero()), Vector::<T, S>::from_slice(simd, &last[..lanes]));
    // The real parts of all three, and then the imaginary ones.
    let parts = equal_parts::<T, 6>(memory, len);
    for at in (0..len / lanes).map(|vector| vector * lanes) {
        prefetch(output, 3 * at..3 * (at + lanes));
        let mut values = [[zero; 2]; 3];
        for part in 0..6 {
            let from = part * len + at;
            values[part % 3][part / 3] = match from.cmp(&whole) {
                Ordering::Less => Vector::<T, S>::from_slice(simd, &samples[from..][..lanes]) * scale,
                Ordering::Equal => last * scale,
                Ordering::Greater => zero,
            };
        }
        butterflies::in_three::<S, T, SPLIT>(simd, &mut values);
        for part in 0..6 {
            values[part % 3][part / 3].store_slice(&mut parts[part][at..][..lanes]);
        }
    }
}

/// The last join, where that is in three. It makes only the real parts.
#[inline(always)]
fn join_in_three<S: Simd, T: Sample>(simd: S, real: &mut [T], imaginary: &mut [T]) {
    let (lanes, len) = (Vector::<T, S>::LEN, real.len() / 3);
    let (real, imaginary) = (equal_parts::<T, 3>(real, len), equal_parts::<T, 3>(imaginary, len));
    for at in (0..len / lanes).map(|vector| vector * lanes) {
        let mut values = [[Vector::<T, S>::splat(simd, T::zero()); 2]; 3];
        for (part, value) in values.iter_mut().enumerate() {
            *value = load::<S, T>(simd, [real[part], imaginary[part]], at);
        }
        butterflies::in_three::<S, T, JOIN>(simd, &mut values);
        for (part, [re, _]) in values.into_iter().enumerate() {
            re.store_slice(&mut real[part][at..][..lanes]);
        }
    }
}

/// Splits each remainder into `PARTS`, or joins it from them. `POWERS` is one less than `PARTS`.
#[inline(always)]
fn pass<S: Simd, T: Sample, const SPLITS: bool, const PARTS: usize, const POWERS: usize>(
    simd: S,
    factors: &[[Complex<T>; POWERS]],
    real: &mut [T],
    imaginary: &mut [T],
) {
    let len = real.len() / factors.len() / PARTS;
    // With a constant length the shortest parts need no loop and no checks, which would take longer than their sums.
    if len == Vector::<T, S>::LEN {
        pass_over::<S, T, SPLITS, PARTS, POWERS>(simd, factors, real, imaginary, Vector::<T, S>::LEN);
    } else {
        pass_over::<S, T, SPLITS, PARTS, POWERS>(simd, factors, real, imaginary, len);
    }
}

/// [`pass`] for parts of `len` values.
#[inline(always)]
fn pass_over<S: Simd, T: Sample, const SPLITS: bool, const PARTS: usize, const POWERS: usize>(
    simd: S,
    factors: &[[Complex<T>; POWERS]],
    real: &mut [T],
    imaginary: &mut [T],
    len: usize,
) {
    let (lanes, zero) = (Vector::<T, S>::LEN, Vector::<T, S>::splat(simd, T::zero()));
    let remainders = real.chunks_exact_mut(PARTS * len).zip(imaginary.chunks_exact_mut(PARTS * len));
    for ((real, imaginary), factors) in remainders.zip(factors) {
        let (real, imaginary) = (equal_parts::<T, PARTS>(real, len), equal_parts::<T, PARTS>(imaginary, len));
        let mut powers = [[zero; 2]; POWERS];
        for (power, &factor) in powers.iter_mut().zip(factors) {
            *power = butterflies::splat(simd, factor);
        }
        let mut at = 0;
        while at < len && lanes <= len - at {
            let mut values = [[zero; 2]; PARTS];
            for (part, value) in values.iter_mut().enumerate() {
                *value = load::<S, T>(simd, [real[part], imaginary[part]], at);
            }
            butterflies::in_two_or_four::<S, _, SPLITS>(&mut values, &powers);
            for (part, value) in values.into_iter().enumerate() {
                store::<S, T>(value, [real[part], imaginary[part]], at);
            }
            at += lanes;
        }
    }
}
