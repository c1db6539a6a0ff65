//! From a beat's place in the envelope to its R peak in the input.

use super::envelope::Envelope;
use ecg_dsp::Sample;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use std::ops::Range;

/// Seconds on each side of the envelope's peak in which the R peak lies.
const SEARCH: f32 = 0.06;
/// Beats on each side that vote on whether peaks point up or down.
const VOTERS: usize = 8;
/// A beat follows the vote unless its other deflection is this many times larger.
const OVERRULE: f32 = 2.0;

#[derive(Debug, Clone)]
pub(super) struct Deflections {
    /// Working sample and size of the upward and the downward deflection.
    up: (usize, f32),
    down: (usize, f32),
    /// From -1 for a peak that points only down to 1 for one that points only up.
    leaning: f32,
}

/// The first highest and the first lowest of `level` within `search`, which ends at least a vector before it does.
#[inline(always)]
fn measure<S: Simd>(simd: S, level: &[f32], search: Range<usize>, baseline: f32) -> Deflections {
    let (lowest, zero) = (f32x8::splat(simd, f32::MIN), f32x8::splat(simd, 0.0));
    // For each direction, each lane's largest size and how far into the search it lies.
    let mut best = [(lowest, zero); 2];
    let mut places = f32x8::from_fn(simd, |lane| lane as f32);
    for start in search.clone().step_by(8) {
        let size = f32x8::from_slice(simd, &level[start..][..8]) - baseline;
        for ((largest, place), size) in best.iter_mut().zip([size, -size]) {
            let is_larger = size.simd_gt(*largest) & places.simd_lt(search.len() as f32);
            (*largest, *place) = (is_larger.select(size, *largest), is_larger.select(places, *place));
        }
        places += 8.0;
    }
    let mut found = [(0, 0.0); 2];
    for (found, (sizes, places)) in found.iter_mut().zip(best) {
        let size = sizes.reduce_max();
        let place = sizes.simd_eq(size).select(places, -lowest).reduce_min();
        *found = (search.start + place as usize, size);
    }
    let [up, down] = found;
    Deflections { up, down, leaning: (up.1 - down.1) / (up.1 + down.1 + 1e-20) }
}

/// Moves `beats` from working samples to input samples.
pub(super) fn locate<T: Sample>(
    samples: &[T],
    envelope: &Envelope,
    beats: &mut [usize],
    measured: &mut Vec<Deflections>,
) {
    let Envelope { level, padding, factor, .. } = envelope;
    let reach = envelope.count(SEARCH);
    measured.clear();
    dispatch!(Level::new(), simd => {
        for &beat in &*beats {
            // The samples that place it are fetched while the others are measured.
            let input = |working: usize| working.saturating_sub(*padding) * factor;
            ecg_dsp::prefetch(samples, input(beat - reach / 2)..input(beat + reach / 2 + 1));
            let ends = [beat - reach - 1, beat - reach, beat + reach, beat + reach + 1];
            let baseline = ends.map(|i| level[i]).iter().sum::<f32>() / 4.0;
            let search = (beat - reach).max(*padding)..(beat + reach + 1).min(level.len() - padding);
            measured.push(measure(simd, level, search, baseline));
        }
    });
    let refine = |(index, beat): (usize, &Deflections)| {
        let voters = &measured[index.saturating_sub(VOTERS)..measured.len().min(index + VOTERS + 1)];
        let vote: f32 = voters.iter().map(|voter| voter.leaning).sum();
        let upward =
            if vote > 0.0 { beat.down.1 <= OVERRULE * beat.up.1 } else { beat.up.1 > OVERRULE * beat.down.1 };
        let (position, sign) = if upward { (beat.up.0, T::one()) } else { (beat.down.0, -T::one()) };
        let start = position.saturating_sub(*padding) * factor;
        let nearby = start.saturating_sub(factor - 1)..(start + 2 * factor - 1).min(samples.len());
        nearby
            .reduce(|best, i| if sign * samples[i] > sign * samples[best] { i } else { best })
            .unwrap_or(start)
    };
    beats.iter_mut().zip(measured.iter().enumerate().map(refine)).for_each(|(beat, peak)| *beat = peak);
}
