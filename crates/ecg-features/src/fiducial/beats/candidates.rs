//! The envelope's peaks, and what each is like beside its neighbours.
//!
//! Heights are natural logarithms of amplitude, so differences between them are ratios.

use super::envelope::Envelope;
use ecg_dsp::stats;
use fearless_simd::{Level, dispatch, f32x8, f32x16, i32x8, prelude::*};

// Both in seconds.
const BLOCK: f32 = 1.5;
const HALF_SHAPE: f32 = 0.1;

/// Beats that share one context, and beats on each side that also inform it.
const GROUP: usize = 6;
const REACH: usize = 6;

/// The likeness that speaks neither for nor against a beat.
pub(super) const NEUTRAL_LIKENESS: f32 = 0.18;
/// Peaks below this share of the usual energy are not candidates.
const LEAST_ENERGY: f32 = 0.01;

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub position: usize,
    pub height: f32,
    /// The height of the band's curvature, which even a tall T wave lacks.
    pub sharpness: f32,
    /// The height of the envelope between beats.
    pub floor: f32,
    /// The height of the beats nearby.
    pub usual: f32,
    /// Correlation with the beats nearby.
    pub likeness: f32,
    /// The usual interval nearby in samples, once known.
    pub interval: Option<f32>,
}

fn height(energy: f32) -> f32 {
    0.5 * energy.max(1e-30).ln()
}

fn around<T>(values: &[T], range: std::ops::Range<usize>, reach: usize) -> &[T] {
    &values[range.start.saturating_sub(reach)..values.len().min(range.end + reach)]
}

/// The most values that a local median or floor is taken of. A block is under 3 s, and so gives at most 37.
const FEW: usize = 40;

/// NaN if there are no `values`.
#[inline(always)]
fn median<S: Simd>(simd: S, values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let middle = values.len().saturating_sub(1) / 2;
    nth_lowest(simd, values, middle)
}

/// NaN if there are no `values`. For so few, counting those below each beats a selection, whose branches mispredict.
#[inline(always)]
fn nth_lowest<S: Simd>(simd: S, values: impl ExactSizeIterator<Item = f32>, n: usize) -> f32 {
    let (mut few, len) = ([f32::INFINITY; FEW], values.len().min(FEW));
    few.iter_mut().zip(values).for_each(|(place, value)| *place = value);
    if len == 0 {
        return f32::NAN;
    }
    let mut highest = f32x8::splat(simd, f32::MIN);
    for part in few.as_chunks::<8>().0.iter().take(len.div_ceil(8)) {
        let (part, mut below) = (f32x8::from_slice(simd, part), i32x8::splat(simd, 0));
        for &value in &few[..len] {
            below += part.simd_gt(value).select(i32x8::splat(simd, 1), i32x8::splat(simd, 0));
        }
        highest = below.simd_le(n as i32).select(highest.max(part), highest);
    }
    highest.reduce_max()
}

/// Calls `visit` with each position in `range` where `energy` has a peak above `least`. The padding lets it read past the range.
#[inline(always)]
fn for_each_peak<S: Simd>(
    simd: S,
    energy: &[f32],
    range: std::ops::Range<usize>,
    least: f32,
    mut visit: impl FnMut(usize),
) {
    for start in range.clone().step_by(64) {
        let (mut peaks, len) = (0_u64, 64.min(range.end - start));
        for offset in (0..len).step_by(8) {
            let around = &energy[start + offset - 1..][..10];
            let before = f32x8::from_slice(simd, &around[..8]);
            let (x, after) = (f32x8::from_slice(simd, &around[1..9]), f32x8::from_slice(simd, &around[2..]));
            peaks |= (x.simd_gt(least) & x.simd_gt(before) & x.simd_ge(after)).to_bitmask() << offset;
        }
        peaks &= u64::MAX >> (64 - len);
        while peaks != 0 {
            visit(start + peaks.trailing_zeros() as usize);
            peaks &= peaks - 1;
        }
    }
}

pub(super) fn find_candidates(
    envelope: &Envelope,
    found: &mut Vec<Candidate>,
    tops: &mut Vec<f32>,
    spare: &mut Vec<f32>,
) {
    dispatch!(Level::new(), simd => find_candidates_with(simd, envelope, found, tops, spare));
}

#[inline(always)]
fn find_candidates_with<S: Simd>(
    simd: S,
    envelope: &Envelope,
    found: &mut Vec<Candidate>,
    tops: &mut Vec<f32>,
    spare: &mut Vec<f32>,
) {
    let Envelope { band, energy, padding, .. } = envelope;
    let half = envelope.count(HALF_SHAPE / 2.0);
    let inner = &energy[padding - 2..energy.len() - padding + 2];
    let block = inner.len().div_ceil((inner.len() / envelope.count(BLOCK)).max(1));
    tops.clear();
    tops.extend(inner.chunks(block).map(|block| stats::range(block).1));
    spare.clone_from(tops);
    let overall = *spare.select_nth_unstable_by((tops.len() - 1) / 2, f32::total_cmp).1;
    found.clear();
    for (index, values) in inner.chunks(block).enumerate() {
        // The overall level keeps a pause from being searched down to its noise.
        let usual = median(simd, around(tops, index..index + 1, 3).iter().copied()).max(overall * 0.02);
        let probes = values.iter().copied().step_by(envelope.count(0.09));
        let fifth = probes.len() / 5;
        let floor = height(nth_lowest(simd, probes, fifth));
        let (start, least, usual) = (padding - 2 + index * block, usual * LEAST_ENERGY, height(usual));
        let add = |position: usize| {
            let bends = band[position - half..=position + half]
                .windows(3)
                .map(|x| (x[0] - 2.0 * x[1] + x[2]).powi(2));
            let [height, sharpness] = [energy[position], bends.sum()].map(height);
            found.push(Candidate {
                position,
                height,
                sharpness,
                floor,
                usual,
                likeness: NEUTRAL_LIKENESS,
                interval: None,
            });
        };
        for_each_peak(simd, energy, start..start + values.len(), least, add);
    }
}

/// Tells each candidate the height, interval and shape of the beats around it.
pub(super) fn learn_context(candidates: &mut [Candidate], beats: &[usize], envelope: &Envelope) {
    dispatch!(Level::new(), simd => learn_context_with(simd, candidates, beats, envelope));
}

/// The band around a peak, in whole vectors. The working rate stays below 180 Hz, so three vectors hold it.
type Shape<S> = [f32x16<S>; 3];

#[inline(always)]
fn shape_from<S: Simd>(simd: S, band: &[f32]) -> Shape<S> {
    [
        f32x16::from_slice(simd, &band[..16]),
        f32x16::from_slice(simd, &band[16..32]),
        f32x16::from_slice(simd, &band[32..48]),
    ]
}

#[inline(always)]
fn times<S: Simd>(a: Shape<S>, b: Shape<S>) -> Shape<S> {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2]]
}

#[inline(always)]
fn dot<S: Simd>(a: Shape<S>, b: Shape<S>) -> f32 {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2])).reduce_sum()
}

#[inline(always)]
fn learn_context_with<S: Simd>(simd: S, candidates: &mut [Candidate], beats: &[usize], envelope: &Envelope) {
    let half = envelope.count(HALF_SHAPE);
    let inside =
        shape_from(simd, &std::array::from_fn::<_, { Envelope::OVERHANG }, _>(|i| f32::from(i < 2 * half)));
    let band_at = |position: usize| &envelope.band[position - half..];
    for first in (0..beats.len()).step_by(GROUP) {
        let nearby = around(beats, first..first + GROUP, REACH);
        let usual = median(simd, nearby.iter().map(|&beat| candidates[beat].height));
        let intervals = nearby
            .windows(2)
            .map(|pair| (candidates[pair[1]].position - candidates[pair[0]].position) as f32);
        let interval = Some(median(simd, intervals)).filter(|interval| interval.is_finite());
        let mut sum = shape_from(simd, &[0.0; Envelope::OVERHANG]);
        for &beat in nearby {
            let position = candidates[beat].position;
            let weight = envelope.energy[position].sqrt().recip();
            for (sum, own) in sum.iter_mut().zip(shape_from(simd, band_at(position))) {
                *sum = own.mul_add(weight, *sum);
            }
        }
        let usual_shape = times(sum, inside);
        let usual_energy = dot(usual_shape, usual_shape);
        let start = if first == 0 { 0 } else { beats[first] };
        let end = beats.get(first + GROUP).map_or(candidates.len(), |&beat| beat);
        for candidate in &mut candidates[start..end] {
            let own = times(shape_from(simd, band_at(candidate.position)), inside);
            let mut overlap = 0.0_f32;
            for position in [candidate.position - 1, candidate.position, candidate.position + 1] {
                overlap = overlap.max(dot(shape_from(simd, band_at(position)), usual_shape));
            }
            let likeness = (overlap / dot(own, own) * (overlap / usual_energy)).min(1.0);
            *candidate = Candidate { usual, interval, likeness, ..*candidate };
        }
    }
}
