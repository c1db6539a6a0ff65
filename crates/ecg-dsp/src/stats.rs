//! Summaries of samples. A mean, deviation or quantile of no samples is NaN.

use crate::Sample;
use crate::prefetch::prefetch;
use crate::simd::{Vector, level};
use fearless_simd::{dispatch, prelude::*};

/// The arithmetic mean.
pub fn mean<T: Sample>(samples: &[T]) -> T {
    crate::precompiled!(dispatch_mean as fn(&[T]) -> T)(samples)
}

fn dispatch_mean<T: Sample>(samples: &[T]) -> T {
    dispatch!(level(), _simd => plain_mean(samples))
}

#[inline(always)]
fn plain_mean<T: Sample>(samples: &[T]) -> T {
    let (groups, rest) = samples.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for group in groups {
        sums.iter_mut().zip(group).for_each(|(sum, x)| *sum += x.widen());
    }
    T::of((sums.iter().sum::<f64>() + rest.iter().map(|x| x.widen()).sum::<f64>()) / samples.len() as f64)
}

/// The standard deviation, dividing by the number of samples.
pub fn deviation<T: Sample>(samples: &[T]) -> T {
    let mean = mean(samples).widen();
    T::of((samples.iter().map(|x| (x.widen() - mean).powi(2)).sum::<f64>() / samples.len() as f64).sqrt())
}

/// The median. Reorders `samples`.
pub fn median<T: Sample>(samples: &mut [T]) -> T {
    quantile(samples, 0.5)
}

/// The value that `share` (0 to 1) of the samples lie below, interpolated as NumPy does. Reorders `samples`.
pub fn quantile<T: Sample>(samples: &mut [T], share: f64) -> T {
    let Some(last) = samples.len().checked_sub(1) else { return T::nan() };
    let position = share.clamp(0.0, 1.0) * last as f64;
    let (_, &mut value, above) =
        samples.select_nth_unstable_by(position as usize, |a, b| a.widen().total_cmp(&b.widen()));
    if position.fract() == 0.0 { value } else { value + (range(above).0 - value) * T::of(position.fract()) }
}

/// The lowest and the highest sample, passing over NaN; `(inf, -inf)` if there is none.
pub fn range<T: Sample>(samples: &[T]) -> (T, T) {
    crate::precompiled!(dispatch_range::<_, false> as fn(&[T]) -> ((T, T), T))(samples).0
}

/// The [`range`] and the mean in one pass. The mean is summed in `T`, and is not finite if a sample is not.
/// For the sibling crates alone, and free to change.
#[doc(hidden)]
pub fn range_and_mean<T: Sample>(samples: &[T]) -> ((T, T), T) {
    crate::precompiled!(dispatch_range::<_, true> as fn(&[T]) -> ((T, T), T))(samples)
}

fn dispatch_range<T: Sample, const WITH_MEAN: bool>(samples: &[T]) -> ((T, T), T) {
    dispatch!(level(), simd => range_with::<_, T, WITH_MEAN>(simd, samples))
}

#[inline(always)]
fn range_with<S: Simd, T: Sample, const WITH_MEAN: bool>(simd: S, samples: &[T]) -> ((T, T), T) {
    // This is mostly the first look at a signal, whose next part is then soon wanted too.
    const AHEAD: usize = 1024;
    let (lanes, infinity) = (Vector::<T, S>::LEN, Vector::<T, S>::splat(simd, T::infinity()));
    // Adding shares of the mean keeps huge samples from overflowing the sum.
    let share = T::of(samples.len() as f64).recip();
    // Two of each, so that one vector need not wait for the last.
    let (mut lows, mut highs, mut means) =
        ([infinity; 2], [-infinity; 2], [Vector::<T, S>::splat(simd, T::zero()); 2]);
    let groups = samples.chunks_exact(2 * lanes);
    let rest = groups.remainder();
    for group in groups {
        prefetch(group, AHEAD..AHEAD + 1);
        for i in 0..2 {
            let x = Vector::<T, S>::from_slice(simd, &group[i * lanes..][..lanes]);
            (lows[i], highs[i]) =
                (x.simd_lt(lows[i]).select(x, lows[i]), x.simd_gt(highs[i]).select(x, highs[i]));
            if WITH_MEAN {
                means[i] = x.mul_add(share, means[i]);
            }
        }
    }
    let range = (lows[0].min(lows[1]).reduce_min(), highs[0].max(highs[1]).reduce_max());
    let mean = rest.iter().fold((means[0] + means[1]).reduce_sum(), |mean, &x| mean + x * share);
    (rest.iter().fold(range, |(low, high), &x| (low.min(x), high.max(x))), mean)
}

/// The position of the first highest value, passing over NaN.
pub fn argmax<T: Sample>(samples: &[T]) -> Option<usize> {
    let highest = range(samples).1;
    samples.iter().position(|&x| x == highest)
}

/// The sum of products, over the length of the shorter input.
pub fn dot<T: Sample>(a: &[T], b: &[T]) -> T {
    crate::precompiled!(dispatch_dot as fn(&[T], &[T]) -> T)(a, b)
}

fn dispatch_dot<T: Sample>(a: &[T], b: &[T]) -> T {
    let len = a.len().min(b.len());
    dispatch!(level(), simd => dot_with(simd, &a[..len], &b[..len]))
}

/// Overwrites `output` with the [`dot`] of `vector` and each row of `columns` values.
/// For the sibling crates alone, and free to change.
#[doc(hidden)]
pub fn dots<T: Sample>(rows: &[T], columns: usize, vector: &[T], output: &mut Vec<T>) {
    crate::precompiled!(dispatch_dots as fn(&[T], usize, &[T], &mut Vec<T>))(rows, columns, vector, output);
}

fn dispatch_dots<T: Sample>(rows: &[T], columns: usize, vector: &[T], output: &mut Vec<T>) {
    let (rows, len) = (rows.chunks_exact(columns), columns.min(vector.len()));
    output.resize(rows.len(), T::zero());
    dispatch!(level(), simd => {
        for (product, row) in output.iter_mut().zip(rows) {
            *product = dot_with(simd, &row[..len], &vector[..len]);
        }
    });
}

#[inline(always)]
fn dot_with<S: Simd, T: Sample>(simd: S, a: &[T], b: &[T]) -> T {
    let lanes = Vector::<T, S>::LEN;
    let mut sums = [Vector::<T, S>::splat(simd, T::zero()); 4];
    let (a, b) = (a.chunks_exact(4 * lanes), b.chunks_exact(4 * lanes));
    let (a_rest, b_rest) = (a.remainder().chunks_exact(lanes), b.remainder().chunks_exact(lanes));
    let tail: T = a_rest.remainder().iter().zip(b_rest.remainder()).map(|(&a, &b)| a * b).sum();
    for (a, b) in a.zip(b) {
        for (i, sum) in sums.iter_mut().enumerate() {
            let a = Vector::<T, S>::from_slice(simd, &a[i * lanes..][..lanes]);
            *sum = a.mul_add(Vector::<T, S>::from_slice(simd, &b[i * lanes..][..lanes]), *sum);
        }
    }
    for (a, b) in a_rest.zip(b_rest) {
        sums[0] = Vector::<T, S>::from_slice(simd, a).mul_add(Vector::<T, S>::from_slice(simd, b), sums[0]);
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum() + tail
}

/// Pearson's correlation over the length of the shorter input; zero if either is flat.
///
/// ```
/// assert!((ecg_dsp::stats::correlation(&[1.0f64, 2.0, 3.0], &[9.0, 7.0, 5.0]) + 1.0).abs() < 1e-12);
/// ```
pub fn correlation<T: Sample>(a: &[T], b: &[T]) -> T {
    let len = a.len().min(b.len());
    let (mean_a, mean_b) = (mean(&a[..len]), mean(&b[..len]));
    let [ab, aa, bb] = a.iter().zip(b).fold([0.0; 3], |[ab, aa, bb], (&a, &b)| {
        let (a, b) = ((a - mean_a).widen(), (b - mean_b).widen());
        [ab + a * b, aa + a * a, bb + b * b]
    });
    T::of(if aa == 0.0 || bb == 0.0 { 0.0 } else { ab / (aa.sqrt() * bb.sqrt()) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};

    #[test]
    fn every_instruction_set_agrees_with_plain_loops() {
        on_every_level(|| {
            for len in 0..140 {
                let mut x = noise::<f64>(len + 1);
                let expected: f64 = x.iter().zip(&x[1..]).map(|(a, b)| a * b).sum();
                assert_close(&[dot(&x, &x[1..])], &[expected], 1e-12);
                assert_close(&[dot(&noise::<f32>(len), &noise(len + 1)[1..])], &[expected], 1e-4);
                let (rows, mut products) = (noise::<f64>(3 * x.len()), vec![0.0; 5]);
                dots(&rows, x.len(), &x, &mut products);
                assert_eq!(products, Vec::from_iter(rows.chunks(x.len()).map(|row| dot(row, &x))));
                assert_close(&[range_and_mean(&x).1], &[x.iter().sum::<f64>() / x.len() as f64], 1e-12);
                x[len / 2] = f64::NAN;
                let plain = x.iter().fold((f64::INFINITY, -f64::INFINITY), |(a, b), &x| (a.min(x), b.max(x)));
                assert_eq!(range(&x), plain);
                assert!(matches!(range_and_mean(&x), (range, mean) if range == plain && mean.is_nan()));
            }
        });
    }
}
