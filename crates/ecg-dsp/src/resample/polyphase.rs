//! Polyphase resampling.
//!
//! A vector holds consecutive outputs, and each input is multiplied into all of them at once. The taps repeat
//! after a period, so several periods share each load of them.

use crate::aligned::Aligned;
use crate::error::{check_range, check_rate};
use crate::prefetch::{LINE, prefetch};
use crate::simd::{MAX_LANES, Vector, level};
use crate::window::{Window, ideal_low_pass};
use crate::{Boundary, DspError, Sample};
use fearless_simd::{dispatch, prelude::*};
use std::ops::Range;

/// The largest term of the ratio; the filter has twenty times as many taps.
const MAX_TERM: f64 = 8192.0;
/// Vectors of outputs that are computed together. They are a *block* of consecutive outputs in each period of a *group*.
const SUMS: usize = 12;
const MAX_VECTORS_PER_BLOCK: usize = 2;

/// The vectors of a block. The wider it is, the fewer loads it takes, and the more of its taps are zero.
#[inline(always)]
fn vectors_per_block<S: Simd, T: Sample>() -> usize {
    if size_of::<Vector<T, S>>() < LINE { MAX_VECTORS_PER_BLOCK } else { 1 }
}

/// Changes the sampling rate through a Kaiser-windowed sinc filter, as SciPy's `resample_poly` does.
///
/// The ratio of the rates is taken as a fraction with terms up to 8192. That is exact for the usual rates;
/// for others [`Resampler::output_rate`] gives the rate reached, which is within 0.013% of the one asked for.
///
/// As in SciPy, the signal is zero past its ends, so an offset droops there and ripples throughout.
/// [`keeping_level`](Self::keeping_level) avoids both. A [gap](crate::gaps) turns the outputs near it into NaN: those within
/// ten samples of the lower rate, and up to 16 more. [`bridge`](crate::gaps::bridge) it first to keep them.
///
/// ```
/// let resampler = ecg_dsp::Resampler::new(360.0, 250.0)?;
/// assert_eq!(resampler.apply(&[0.0f32; 720]).len(), 500);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Resampler<T = f64> {
    /// The outputs and the inputs of one period.
    pub(super) up: usize,
    pub(super) down: usize,
    /// The outputs of a block, and the periods of a group.
    pub(super) block: usize,
    pub(super) group: usize,
    output_rate: f64,
    pub(super) boundary: Boundary,
    /// For each block of a period's outputs, a block of taps for each of its `width` inputs.
    taps: Aligned<T>,
    width: usize,
    /// Where each block's inputs begin, counted from `lead` samples before the period's first input.
    offsets: Vec<usize>,
    pub(super) lead: usize,
    /// Output `m` needs the inputs up to `(m * down + reach) / up`.
    pub(super) reach: usize,
}

impl<T: Sample> Resampler<T> {
    /// Plans a change from rate `from` to rate `to`, in hertz. Past its ends the signal counts as zero.
    ///
    /// # Errors
    ///
    /// If a rate is not positive and finite, or one is more than 8,192 times the other.
    pub fn new(from: f64, to: f64) -> Result<Self, DspError> {
        check_rate(from)?;
        check_rate(to)?;
        let allowed = "between 1/8192 and 8192, or resample in two steps";
        check_range("the ratio of the rates", to / from, 1.0 / MAX_TERM..=MAX_TERM, allowed)?;
        let (up, down) = fraction(to / from);
        let filter = if up == down { vec![1.0] } else { low_pass(up.max(down)) };
        let half = filter.len() / 2;
        let (block, group) = dispatch!(level(), simd => Self::block_and_group(simd));
        let width = (filter.len() + (block - 1) * down).div_ceil(up);
        // A short period is repeated until it fills whole blocks; a long one has little to gain.
        let repeats = (1..=block).find(|n| up > 64 || (n * up).is_multiple_of(block)).unwrap_or(1);
        let (lead, firsts) = (half / up, (0..repeats * up).step_by(block));
        let offsets: Vec<usize> =
            firsts.clone().map(|first| (first * down + up - 1 - half % up) / up).collect();
        let mut taps = Vec::with_capacity(offsets.len() * width * block);
        for (first, &offset) in firsts.zip(&offsets) {
            for input in offset..offset + width {
                let tap =
                    |output: usize| filter.get((output * down + half + lead * up).checked_sub(input * up)?);
                taps.extend((first..first + block).map(|i| T::of(tap(i).map_or(0.0, |tap| tap * up as f64))));
            }
        }
        let (up, down) = (repeats * up, repeats * down);
        let reached = from * up as f64 / down as f64;
        let output_rate = if (reached / to - 1.0).abs() < 1e-12 { to } else { reached };
        Ok(Self {
            up,
            down,
            block,
            group,
            output_rate,
            boundary: Boundary::Zero,
            taps: Aligned::new(&taps),
            width,
            offsets,
            lead,
            reach: repeats * half,
        })
    }

    /// Sets how the signal continues past its ends.
    #[must_use]
    pub fn with_boundary(mut self, boundary: Boundary) -> Self {
        self.boundary = boundary;
        self
    }

    /// Lets a constant through unchanged, as raw counts need. The signal holds its value past each end, and each output's
    /// taps add up to exactly one.
    ///
    /// ```
    /// let resampler = ecg_dsp::Resampler::new(360.0, 250.0)?.keeping_level();
    /// assert!(resampler.apply(&[2048.0_f64; 100]).iter().all(|x| (x - 2048.0).abs() < 1e-9));
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    #[must_use]
    pub fn keeping_level(mut self) -> Self {
        let block = self.block;
        for taps in self.taps.chunks_exact_mut(self.width * block) {
            for output in 0..block {
                let sum: f64 = taps[output..].iter().step_by(block).map(|tap| tap.widen()).sum();
                taps[output..].iter_mut().step_by(block).for_each(|tap| *tap = T::of(tap.widen() / sum));
            }
        }
        self.with_boundary(Boundary::Constant)
    }

    /// The rate of the output in hertz.
    pub fn output_rate(&self) -> f64 {
        self.output_rate
    }

    /// Resamples; the first output lies at the time of the first input.
    pub fn apply(&self, samples: &[T]) -> Vec<T> {
        let mut output = Vec::new();
        self.apply_into(samples, &mut output);
        output
    }

    /// [`Resampler::apply`] into the caller's buffer, whose contents it replaces.
    pub fn apply_into(&self, samples: &[T], output: &mut Vec<T>) {
        crate::precompiled!(Resampler::run as fn(&Resampler<T>, &[T], &mut Vec<T>))(self, samples, output);
    }

    #[inline(always)]
    fn block_and_group<S: Simd>(_: S) -> (usize, usize) {
        (vectors_per_block::<S, T>() * Vector::<T, S>::LEN, SUMS / vectors_per_block::<S, T>())
    }

    /// The inputs that so many periods read, up to so many blocks of the last.
    pub(super) fn span(&self, periods: usize, blocks: usize) -> usize {
        (periods - 1) * self.down + self.offsets[blocks - 1] + self.width
    }

    fn run(&self, samples: &[T], buffer: &mut Vec<T>) {
        let len = (samples.len() as u64 * self.up as u64).div_ceil(self.down as u64) as usize;
        // A group needs room for its outputs and a last block, and then for a span at an edge.
        let group_len = self.group * self.up;
        let room = group_len + MAX_VECTORS_PER_BLOCK * MAX_LANES;
        let span = self.span(self.group, self.offsets.len());
        buffer.clear();
        buffer.reserve(len + room + span);
        for (group, done) in (0..len).step_by(group_len).enumerate() {
            // Growing by a group at a time, the zeros are still in the cache when they are overwritten.
            buffer.resize(done + room + span, T::zero());
            let (output, spare) = buffer[done..].split_at_mut(room);
            let start = (group * self.group * self.down) as isize - self.lead as isize;
            let x = self.boundary.window_in(samples, start, spare);
            dispatch!(level(), simd => self.run_group(simd, x, output));
        }
        buffer.truncate(len);
    }

    /// These blocks of a single period. It takes a few inputs a step into sums of their own, so that none waits for the last.
    #[inline(always)]
    pub(super) fn run_blocks<S: Simd>(&self, simd: S, blocks: Range<usize>, x: &[T], output: &mut [T]) {
        const INPUTS: usize = 4;
        let (lanes, block) = (Vector::<T, S>::LEN, vectors_per_block::<S, T>() * Vector::<T, S>::LEN);
        for index in blocks {
            let (taps, x) = (
                &self.taps[index * self.width * block..][..self.width * block],
                &x[self.offsets[index]..][..self.width],
            );
            let mut sums = [[Vector::<T, S>::splat(simd, T::zero()); MAX_VECTORS_PER_BLOCK]; INPUTS];
            let ((steps, rest), step_taps) = (x.as_chunks::<INPUTS>(), taps.chunks_exact(INPUTS * block));
            for (&x, taps) in rest.iter().zip(step_taps.remainder().chunks_exact(block)) {
                add_input::<S, T>(simd, x, taps, &mut sums[0]);
            }
            for (x, taps) in steps.iter().zip(step_taps) {
                for input in 0..INPUTS {
                    add_input::<S, T>(simd, x[input], &taps[input * block..][..block], &mut sums[input]);
                }
            }
            for (i, output) in output[index * block..][..block].chunks_exact_mut(lanes).enumerate() {
                ((sums[0][i] + sums[1][i]) + (sums[2][i] + sums[3][i])).store_slice(output);
            }
        }
    }

    /// A period's last block may reach into the next period, where it holds the right outputs too.
    #[inline(always)]
    pub(super) fn run_group<S: Simd>(&self, simd: S, x: &[T], output: &mut [T]) {
        let (Self { up, down, width, .. }, lanes, (block, group)) =
            (self, Vector::<T, S>::LEN, Self::block_and_group(simd));
        let [input_share, output_share] =
            [down, up].map(|period| (group * period).div_ceil(self.offsets.len()));
        for (index, (taps, &offset)) in self.taps.chunks_exact(width * block).zip(&self.offsets).enumerate() {
            // Each block asks for its share of what the next group will read, and of what the buffer will grow by.
            let share = |from: usize, len: usize| from + index * len..from + (index + 1) * len;
            prefetch(x, share(x.len(), input_share));
            prefetch(output, share(output.len() + x.len(), output_share));
            let mut inputs = [x; SUMS];
            for (period, input) in inputs[..group].iter_mut().enumerate() {
                *input = &x[offset + period * down..][..*width];
            }
            let mut sums = [[Vector::<T, S>::splat(simd, T::zero()); MAX_VECTORS_PER_BLOCK]; SUMS];
            for (k, taps) in (0..*width).zip(taps.chunks_exact(block)) {
                for period in 0..group {
                    add_input::<S, T>(simd, inputs[period][k], taps, &mut sums[period]);
                }
            }
            for period in 0..group {
                let output = &mut output[period * up + index * block..][..block];
                for i in 0..vectors_per_block::<S, T>() {
                    sums[period][i].store_slice(&mut output[i * lanes..][..lanes]);
                }
            }
        }
    }
}

/// Adds one input to a block of outputs.
#[inline(always)]
fn add_input<S: Simd, T: Sample>(
    simd: S,
    input: T,
    taps: &[T],
    sums: &mut [Vector<T, S>; MAX_VECTORS_PER_BLOCK],
) {
    let (input, lanes) = (Vector::<T, S>::splat(simd, input), Vector::<T, S>::LEN);
    for (i, sum) in sums[..vectors_per_block::<S, T>()].iter_mut().enumerate() {
        *sum = input.mul_add(Vector::<T, S>::from_slice(simd, &taps[i * lanes..][..lanes]), *sum);
    }
}

/// The last convergent of `ratio`'s continued fraction whose terms are small enough.
fn fraction(ratio: f64) -> (usize, usize) {
    let (mut previous, mut current, mut rest) = ((0.0, 1.0), (1.0, 0.0), ratio);
    loop {
        let whole = (rest + 1e-9).floor();
        let next = (whole * current.0 + previous.0, whole * current.1 + previous.1);
        if next.0.max(next.1) > MAX_TERM {
            return (current.0 as usize, current.1 as usize);
        }
        (previous, current, rest) = (current, next, 1.0 / (rest - whole).max(1e-12));
    }
}

/// A low-pass of unit gain with its corner at `1 / factor` of the Nyquist frequency.
fn low_pass(factor: usize) -> Vec<f64> {
    let taps =
        Window::Kaiser(5.0).taper(10 * factor, |distance| ideal_low_pass(1.0 / factor as f64, distance));
    let sum: f64 = taps.iter().sum();
    taps.iter().map(|tap| tap / sum).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};

    #[test]
    fn every_instruction_set_agrees_with_direct_convolution() {
        for (up, down) in [(25, 36), (1, 4), (3, 1), (36, 25), (7, 3), (125, 1024), (251, 100)] {
            for len in [0, 1, 5, 333, 2500] {
                let (x, filter) = (noise::<f64>(len), low_pass(up.max(down)));
                let tap = |m: usize, i: usize| filter.get((m * down + filter.len() / 2).checked_sub(i * up)?);
                let expected: Vec<f64> = (0..(len * up).div_ceil(down))
                    .map(|m| (0..len).filter_map(|i| Some(tap(m, i)? * x[i] * up as f64)).sum())
                    .collect();
                on_every_level(|| {
                    let (from, to) = (down as f64, up as f64);
                    assert_close(&Resampler::new(from, to).unwrap().apply(&x), &expected, 1e-13);
                    assert_close(
                        &Resampler::<f32>::new(from, to).unwrap().apply(&noise(len)),
                        &expected,
                        1e-5,
                    );
                });
            }
        }
    }
}
