//! One level of the transform, either way.
//!
//! Splitting multiplies pairs of even and odd samples, as they lie, by pairs of taps. Merging passes the two bands
//! through a 2 x 2 matrix of short filters, which gives the even and the odd samples.

use super::Wavelet;
use crate::prefetch::prefetch;
use crate::simd::{MAX_LANES, Vector, lanes_of, level};
use crate::{Boundary, Sample};
use fearless_simd::{dispatch, prelude::*};

/// Output pairs a tile; small enough that a tile's inputs stay in the first-level cache.
const TILE: usize = 512;
/// Vectors of input that are split together, and of output that are merged together.
const SPLIT_UNROLL: usize = 6;
const UNROLL: usize = 4;

/// For each delay, `[low to even, high to even, low to odd, high to odd]`.
type Taps<T> = Vec<[T; 4]>;

#[derive(Debug, Clone)]
pub(crate) struct Bank<T> {
    /// For each delay, the low-pass and the high-pass: an even and an odd tap, repeated to fill any vector.
    analysis: Vec<[[T; MAX_LANES]; 2]>,
    synthesis: Taps<T>,
}

impl<T: Sample> Bank<T> {
    pub fn new(wavelet: &Wavelet) -> Self {
        let (a, s) = (&wavelet.analysis, &wavelet.synthesis);
        // Each high-pass is the other direction's low-pass with every second sign changed.
        let evens = || (0..a.len()).step_by(2).rev();
        let repeated = |pair: [f64; 2]| std::array::from_fn(|lane| T::of(pair[lane % 2]));
        Self {
            analysis: evens().map(|k| [[a[k + 1], a[k]], [s[k + 1], -s[k]]].map(repeated)).collect(),
            synthesis: evens().map(|k| [s[k], a[k], s[k + 1], -a[k + 1]].map(T::of)).collect(),
        }
    }

    pub fn split_len(&self, len: usize, boundary: Boundary) -> usize {
        match boundary {
            Boundary::Periodization => len.div_ceil(2),
            _ => (len - 1) / 2 + self.analysis.len(),
        }
    }

    /// The approximation and the details of `x`, which is not empty.
    pub fn split(&self, x: &[T], boundary: Boundary) -> (Vec<T>, Vec<T>) {
        let reach = self.analysis.len() - 1;
        let lead = if boundary == Boundary::Periodization { reach } else { 2 * reach };
        let len = self.split_len(x.len(), boundary);
        let [mut low, mut high] = [(); 2].map(|()| Vec::with_capacity(len + SPLIT_UNROLL * MAX_LANES));
        let (mut spare, level) = (Vec::new(), level());
        while low.len() < len {
            let (start, count) = (2 * low.len() as isize - lead as isize, TILE.min(len - low.len()));
            dispatch!(level, simd => {
                let count = count.next_multiple_of(SPLIT_UNROLL / 2 * lanes_of::<_, T>(simd));
                self.split_tile(simd, boundary.window(x, start, 2 * (count + reach), &mut spare), [&mut low, &mut high]);
            });
        }
        low.truncate(len);
        high.truncate(len);
        (low, high)
    }

    #[inline(always)]
    fn split_tile<S: Simd>(&self, simd: S, x: &[T], mut bands: [&mut Vec<T>; 2]) {
        let lanes = Vector::<T, S>::LEN;
        let block = SPLIT_UNROLL * lanes;
        for x in x.windows(block + 2 * (self.analysis.len() - 1)).step_by(block) {
            // This block's share of what the next tile will read, and of what the bands will soon grow by.
            prefetch(x, 2 * TILE..2 * TILE + block);
            for band in &bands {
                prefetch(band, band.len() + TILE / 2..band.len() + (TILE + block) / 2);
            }
            let mut sums = [[Vector::<T, S>::splat(simd, T::zero()); SPLIT_UNROLL]; 2];
            for (delay, taps) in self.analysis.iter().enumerate() {
                let x = &x[2 * delay..][..block];
                let low = Vector::<T, S>::from_slice(simd, &taps[0][..lanes]);
                let high = Vector::<T, S>::from_slice(simd, &taps[1][..lanes]);
                for i in 0..SPLIT_UNROLL {
                    let x = Vector::<T, S>::from_slice(simd, &x[i * lanes..][..lanes]);
                    (sums[0][i], sums[1][i]) = (x.mul_add(low, sums[0][i]), x.mul_add(high, sums[1][i]));
                }
            }
            for (band, sums) in bands.iter_mut().zip(sums) {
                let mut values = [T::zero(); SPLIT_UNROLL / 2 * MAX_LANES];
                for i in 0..SPLIT_UNROLL / 2 {
                    let (evens, odds) = sums[2 * i].deinterleave(sums[2 * i + 1]);
                    (evens + odds).store_slice(&mut values[i * lanes..][..lanes]);
                }
                band.extend_from_slice(&values[..block / 2]);
            }
        }
    }

    /// Merges `low` with the details of each level in turn, from the coarsest. A level is its details and the
    /// length of its result. An empty band counts as zeros.
    pub fn merge(&self, low: &[T], levels: &[(&[T], usize)], boundary: Boundary) -> Vec<T> {
        dispatch!(level(), simd => self.merge_with(simd, low, levels, boundary))
    }

    #[inline(always)]
    fn merge_with<S: Simd>(
        &self,
        simd: S,
        low: &[T],
        levels: &[(&[T], usize)],
        boundary: Boundary,
    ) -> Vec<T> {
        let (reach, block) = (self.synthesis.len() - 1, UNROLL * Vector::<T, S>::LEN);
        let is_periodic = boundary == Boundary::Periodization;
        let (lead, skip) = if is_periodic { (reach.div_ceil(2), reach % 2) } else { (0, 0) };
        let most = levels.iter().map(|level| level.1 + skip).max().unwrap_or(0) + 2 * (block + reach);
        let [mut signal, mut next] = [(); 2].map(|()| Vec::with_capacity(most));
        let mut details = Vec::new();
        signal.extend_from_slice(low);
        for &(high, len) in levels {
            let pairs = (len + skip).div_ceil(2).next_multiple_of(block);
            details.clear();
            details.reserve(if high.is_empty() { 0 } else { pairs + reach });
            details.extend_from_slice(high);
            for band in [&mut signal, &mut details].into_iter().filter(|band| !band.is_empty()) {
                if is_periodic {
                    next.resize(pairs + reach, T::zero());
                    let window = Boundary::Periodic.window_in(band, -(lead as isize), &mut next);
                    *band = window.to_vec();
                }
                // What is added only reaches samples past the end.
                band.resize(pairs + reach, T::zero());
            }
            next.clear();
            self.merge_level(simd, [&signal, &details], pairs, &mut next);
            next.drain(..skip);
            next.truncate(len);
            std::mem::swap(&mut signal, &mut next);
        }
        signal
    }

    /// Appends `count` pairs of samples, which are whole blocks. Each band is empty, or has what those need.
    #[inline(always)]
    fn merge_level<S: Simd>(&self, simd: S, bands: [&[T]; 2], count: usize, signal: &mut Vec<T>) {
        let lanes = Vector::<T, S>::LEN;
        let block = UNROLL * lanes;
        for start in (0..count).step_by(block) {
            let mut sums = [[Vector::<T, S>::splat(simd, T::zero()); 2]; UNROLL];
            for (side, band) in bands.iter().enumerate().filter(|(_, band)| !band.is_empty()) {
                for (tap, input) in self.synthesis.iter().zip(band[start..].windows(block)) {
                    let to_even = Vector::<T, S>::splat(simd, tap[side]);
                    let to_odd = Vector::<T, S>::splat(simd, tap[2 + side]);
                    for (i, [even, odd]) in sums.iter_mut().enumerate() {
                        let x = Vector::<T, S>::from_slice(simd, &input[i * lanes..][..lanes]);
                        (*even, *odd) = (x.mul_add(to_even, *even), x.mul_add(to_odd, *odd));
                    }
                }
            }
            let mut values = [T::zero(); 2 * UNROLL * MAX_LANES];
            for (i, [even, odd]) in sums.into_iter().enumerate() {
                let (first, second) = even.interleave(odd);
                first.store_slice(&mut values[2 * i * lanes..][..lanes]);
                second.store_slice(&mut values[(2 * i + 1) * lanes..][..lanes]);
            }
            signal.extend_from_slice(&values[..2 * block]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{assert_close, noise, on_every_level};

    fn agrees<T: Sample>(wavelet: &Wavelet, len: usize, tolerance: f64) {
        let x = noise::<f64>(len);
        let bank = Bank::<T>::new(wavelet);
        let (low, high) = bank.split(&noise(len), Boundary::Symmetric);
        let convolved = |i: usize| -> f64 {
            let sample = |k: usize| Boundary::Symmetric.at(&x, (2 * i + 1) as isize - k as isize);
            wavelet.analysis.iter().enumerate().map(|(k, tap)| tap * sample(k)).sum()
        };
        assert_close(&low, &(0..low.len()).map(convolved).collect::<Vec<_>>(), tolerance);
        assert_close(&bank.merge(&low, &[(&high, len)], Boundary::Symmetric), &x, tolerance);
    }

    #[test]
    fn every_instruction_set_agrees_with_direct_convolution() {
        on_every_level(|| {
            for name in ["haar", "db6", "rbio3.7"] {
                for len in (1..70).chain([1023, 1024, 1025, 3001]) {
                    agrees::<f64>(&name.parse().unwrap(), len, 1e-13);
                    agrees::<f32>(&name.parse().unwrap(), len, 1e-5);
                }
            }
        });
    }
}
