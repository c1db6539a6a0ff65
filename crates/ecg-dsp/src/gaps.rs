//! Missing samples. A *gap* is a run of samples that are NaN or infinite, and a *stretch* is a run between gaps.
//!
//! Each plan says what it does at a gap. These functions serve those that a gap spoils, or that refuse one.

use crate::error::check_length;
use crate::simd::{Vector, level};
use crate::{DspError, Sample};
use fearless_simd::{dispatch, prelude::*};
use std::ops::Range;

/// The samples that are checked together, before any is looked at by itself.
const BLOCK: usize = 256;

/// The position of the first sample that is not finite.
pub(crate) fn first<T: Sample>(samples: &[T]) -> Option<usize> {
    crate::precompiled!(dispatch_first as fn(&[T]) -> Option<usize>)(samples)
}

fn dispatch_first<T: Sample>(samples: &[T]) -> Option<usize> {
    let finite = dispatch!(level(), simd => finite_blocks(simd, samples)) * BLOCK;
    let rest = &samples[finite..samples.len().min(finite + BLOCK)];
    // Unlike a search, a fold vectorises.
    let has_gap = !rest.iter().fold(true, |all, x| all & x.is_finite());
    has_gap.then(|| finite + rest.iter().take_while(|x| x.is_finite()).count())
}

/// How many whole blocks come before the first gap. Zero times a sample is zero only if that is finite.
#[inline(always)]
fn finite_blocks<S: Simd, T: Sample>(simd: S, samples: &[T]) -> usize {
    let (lanes, zero) = (Vector::<T, S>::LEN, Vector::<T, S>::splat(simd, T::zero()));
    let (blocks, _) = samples.as_chunks::<BLOCK>();
    for (count, block) in blocks.iter().enumerate() {
        let mut sums = [zero; 4];
        for group in block.chunks_exact(sums.len() * lanes) {
            for (sum, values) in sums.iter_mut().zip(group.chunks_exact(lanes)) {
                *sum = Vector::<T, S>::from_slice(simd, values).mul_add(zero, *sum);
            }
        }
        if ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum().is_nan() {
            return count;
        }
    }
    blocks.len()
}

/// The first stretch that begins at `from` or later.
pub(crate) fn next_stretch<T: Sample>(samples: &[T], from: usize) -> Option<Range<usize>> {
    let start = from + samples[from..].iter().position(|x| x.is_finite())?;
    Some(start..first(&samples[start..]).map_or(samples.len(), |len| start + len))
}

/// The stretches, in order.
///
/// ```
/// assert!(ecg_dsp::gaps::stretches(&[1.0, 2.0, f64::NAN, 4.0]).eq([0..2, 3..4]));
/// ```
pub fn stretches<T: Sample>(samples: &[T]) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(next_stretch(samples, 0), |last| next_stretch(samples, last.end))
}

/// Applies an operation that keeps the length to each stretch by itself. The gaps are NaN in the result.
///
/// ```
/// let x = [1.0, 9.0, 2.0, f64::NAN, 5.0];
/// let smooth = ecg_dsp::gaps::by_stretch(&x, |stretch| ecg_dsp::running_median(stretch, 3.0, 1.0))?;
/// assert!(smooth[1] == 2.0 && smooth[3].is_nan() && smooth[4] == 5.0);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// If `operation` fails, or gives another length than it got.
pub fn by_stretch<T: Sample>(
    samples: &[T],
    mut operation: impl FnMut(&[T]) -> Result<Vec<T>, DspError>,
) -> Result<Vec<T>, DspError> {
    let mut output = vec![T::nan(); samples.len()];
    for stretch in stretches(samples) {
        let result = operation(&samples[stretch.clone()])?;
        check_length(stretch.len(), result.len())?;
        output[stretch].copy_from_slice(&result);
    }
    Ok(output)
}

/// Fills each gap with a straight line, or at an end with the nearest sample. Returns how many samples that made up.
///
/// ```
/// let mut x = [f64::NAN, 1.0, f64::NAN, 2.0];
/// assert_eq!((ecg_dsp::gaps::bridge(&mut x)?, x), (2, [1.0, 1.0, 1.5, 2.0]));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
///
/// # Errors
///
/// If no sample is finite.
pub fn bridge<T: Sample>(samples: &mut [T]) -> Result<usize, DspError> {
    let mut stretch = next_stretch(samples, 0).ok_or(DspError::Empty)?;
    let (mut filled, first_value) = (stretch.start, samples[stretch.start]);
    samples[..stretch.start].fill(first_value);
    while let Some(next) = next_stretch(samples, stretch.end) {
        let (before, after, gap) = (samples[stretch.end - 1], samples[next.start], stretch.end..next.start);
        for (step, position) in (1..).zip(gap.clone()) {
            samples[position] = before + (after - before) * T::of(f64::from(step) / (gap.len() + 1) as f64);
        }
        (filled, stretch) = (filled + gap.len(), next);
    }
    let last_value = samples[stretch.end - 1];
    samples[stretch.end..].fill(last_value);
    Ok(filled + samples.len() - stretch.end)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{noise, on_every_level};

    #[test]
    fn every_instruction_set_finds_the_first_gap_wherever_it_is() {
        on_every_level(|| {
            assert_eq!(first(&[f32::MAX; 700]), None);
            for (position, value) in
                (0..700).zip([f32::NAN, f32::INFINITY, f32::NEG_INFINITY].into_iter().cycle())
            {
                let mut x = noise::<f32>(700);
                (x[699], x[position]) = (f32::NAN, value);
                assert_eq!(first(&x), Some(position));
            }
        });
    }
}
