//! The arithmetic that splits a remainder, correlates a short one, or joins one again, a vector at a time.
//!
//! A join gives the values from before the split, times the number of parts.

use crate::Sample;
use crate::simd::Vector;
use fearless_simd::prelude::*;

/// A real and an imaginary part.
pub(super) type Complex<V> = [V; 2];

pub(super) const SPLIT: bool = true;
pub(super) const JOIN: bool = false;

#[inline(always)]
pub(super) fn splat<S: Simd, T: Sample>(simd: S, [re, im]: Complex<T>) -> Complex<Vector<T, S>> {
    [SimdBase::splat(simd, re), SimdBase::splat(simd, im)]
}

#[inline(always)]
fn times<S: Simd, V: SimdFloat<S>>(a: Complex<V>, b: Complex<V>) -> Complex<V> {
    [(-a[1]).mul_add(b[1], a[0] * b[0]), a[0].mul_add(b[1], a[1] * b[0])]
}

#[inline(always)]
fn times_conjugate<S: Simd, V: SimdFloat<S>>(a: Complex<V>, b: Complex<V>) -> Complex<V> {
    [a[1].mul_add(b[1], a[0] * b[0]), (-a[0]).mul_add(b[1], a[1] * b[0])]
}

#[inline(always)]
fn times_conjugate_plus<S: Simd, V: SimdFloat<S>>(
    a: Complex<V>,
    b: Complex<V>,
    sum: Complex<V>,
) -> Complex<V> {
    [a[1].mul_add(b[1], a[0].mul_add(b[0], sum[0])), (-a[0]).mul_add(b[1], a[1].mul_add(b[0], sum[1]))]
}

/// `a + b` and `a - b`.
#[inline(always)]
fn sum_and_difference<S: Simd, V: SimdFloat<S>>(a: Complex<V>, b: Complex<V>) -> [Complex<V>; 2] {
    [[a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]]]
}

/// `a + ib` and `a - ib` for a split, and the other way round for a join.
#[inline(always)]
fn quarter_turns<S: Simd, V: SimdFloat<S>, const SPLITS: bool>(
    a: Complex<V>,
    b: Complex<V>,
) -> [Complex<V>; 2] {
    let (plus, minus) = ([a[0] - b[1], a[1] + b[0]], [a[0] + b[1], a[1] - b[0]]);
    if SPLITS { [plus, minus] } else { [minus, plus] }
}

/// A split multiplies part `k` by `r^k`, and then takes the Fourier transform across the parts.
#[inline(always)]
pub(super) fn in_two_or_four<S: Simd, V: SimdFloat<S>, const SPLITS: bool>(
    parts: &mut [Complex<V>],
    powers: &[Complex<V>],
) {
    if SPLITS {
        for (part, &power) in parts[1..].iter_mut().zip(powers) {
            *part = times(*part, power);
        }
    }
    if let [a, b, c, d] = parts {
        let ([even_sum, even_difference], [odd_sum, odd_difference]) =
            (sum_and_difference(*a, *c), sum_and_difference(*b, *d));
        [*a, *c] = sum_and_difference(even_sum, odd_sum);
        [*b, *d] = quarter_turns::<S, V, SPLITS>(even_difference, odd_difference);
    } else if let [a, b] = parts {
        [*a, *b] = sum_and_difference(*a, *b);
    }
    if !SPLITS {
        for (part, &power) in parts[1..].iter_mut().zip(powers) {
            *part = times_conjugate(*part, power);
        }
    }
}

/// The first split, by the three cube roots of `i`.
#[inline(always)]
pub(super) fn in_three<S: Simd, T: Sample, const SPLITS: bool>(
    simd: S,
    parts: &mut [Complex<Vector<T, S>>; 3],
) {
    let (cos_30, sin_30) = (T::of(0.75_f64.sqrt()), T::of(0.5));
    let (root, root_squared) = (splat(simd, [cos_30, sin_30]), splat(simd, [sin_30, cos_30]));
    let [a, mut b, mut c] = *parts;
    if SPLITS {
        (b, c) = (times(b, root), times(c, root_squared));
    }
    let [sum, difference] = sum_and_difference(b, c);
    let centre = [sum[0].mul_add(-sin_30, a[0]), sum[1].mul_add(-sin_30, a[1])];
    [b, c] = quarter_turns::<S, _, SPLITS>(centre, [difference[0] * cos_30, difference[1] * cos_30]);
    if !SPLITS {
        (b, c) = (times_conjugate(b, root), times_conjugate(c, root_squared));
    }
    *parts = [[a[0] + sum[0], a[1] + sum[1]], b, c];
}

/// The longest remainder that is correlated by sums of products.
pub(super) const SHORT: usize = 4;

/// Replaces up to [`SHORT`] values by their autocorrelation modulo `z^n - c`.
#[inline(always)]
pub(super) fn correlate<S: Simd, V: SimdFloat<S>>(simd: S, values: &mut [Complex<V>], c: Complex<V>) {
    let (len, zero) = (values.len(), V::splat(simd, V::Element::default()));
    let mut sums = [[zero; 2]; SHORT];
    for lag in 1..len {
        sums[lag] = times_conjugate(values[lag], values[0]);
        for later in lag + 1..len {
            sums[lag] = times_conjugate_plus(values[later], values[later - lag], sums[lag]);
        }
    }
    let mut energy = zero;
    for &[re, im] in &*values {
        energy += re.mul_add(re, im * im);
    }
    values[0] = [energy, zero];
    // Lag `-k` is the conjugate of lag `k`. It wraps round to `len - k`, divided by `c`.
    for lag in 1..len {
        values[lag] = times_conjugate_plus([c[0], -c[1]], sums[len - lag], sums[lag]);
    }
}
