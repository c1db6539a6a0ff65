//! Local maxima, chosen by height, distance and prominence.

use crate::error::{check_range, check_rate};
use crate::simd::{Vector, level};
use crate::{DspError, Sample};
use fearless_simd::{dispatch, prelude::*};

/// The samples whose comparisons fill one word.
const BLOCK: usize = u64::BITS as usize;

/// Finds peaks as SciPy's `find_peaks` does, in time linear in the signal's length.
///
/// A peak is higher than both neighbours, and of a flat top it is the middle, rounded down. So none lies at an end or beside
/// a NaN, and a NaN ends the search for a prominence as an end does.
///
/// ```
/// let finder = ecg_dsp::PeakFinder::new().height(1.0)?.distance(0.3, 10.0)?;
/// assert_eq!(finder.find(&[0.0, 2.0, 0.0, 3.0, 0.0, 0.5, 0.0, 1.5, 0.0]), [3, 7]);
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct PeakFinder<T = f64> {
    height: T,
    /// In samples.
    distance: usize,
    prominence: T,
}

impl<T: Sample> Default for PeakFinder<T> {
    fn default() -> Self {
        Self { height: T::neg_infinity(), distance: 0, prominence: T::zero() }
    }
}

impl<T: Sample> PeakFinder<T> {
    /// Finds every peak.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the peaks that are at least this high.
    ///
    /// # Errors
    ///
    /// If `height` is not finite.
    pub fn height(self, height: T) -> Result<Self, DspError> {
        check_range("the height", height.widen(), f64::MIN..=f64::MAX, "a finite number")?;
        Ok(Self { height, ..self })
    }

    /// Of those, drops each that is less than `seconds` from a higher one which is kept. Of equals the later is kept.
    ///
    /// # Errors
    ///
    /// If `seconds` is negative or NaN, or `rate` is not positive and finite.
    pub fn distance(self, seconds: f64, rate: f64) -> Result<Self, DspError> {
        check_rate(rate)?;
        check_range("the distance", seconds, 0.0..=f64::INFINITY, "zero or more seconds")?;
        Ok(Self { distance: (seconds * rate - 1e-9).ceil() as usize, ..self })
    }

    /// Of those, keeps the ones from which the signal falls this far on both sides, before it ends or rises higher.
    ///
    /// # Errors
    ///
    /// If `prominence` is negative or not finite.
    pub fn prominence(self, prominence: T) -> Result<Self, DspError> {
        check_range("the prominence", prominence.widen(), 0.0..=f64::MAX, "zero or more")?;
        Ok(Self { prominence, ..self })
    }

    /// The sample of each peak, in order.
    pub fn find(&self, samples: &[T]) -> Vec<usize> {
        crate::precompiled!(PeakFinder::run as fn(&PeakFinder<T>, &[T]) -> Vec<usize>)(self, samples)
    }

    fn run(&self, x: &[T]) -> Vec<usize> {
        let mut peaks = dispatch!(level(), simd => local_maxima(simd, x, self.height));
        if self.distance > 1 {
            peaks = kept_apart(x, &peaks, self.distance);
        }
        if self.prominence > T::zero() {
            retain_risen(|i| x[i], &mut peaks, self.prominence);
            let mirror = |peaks: &mut [usize]| {
                peaks.reverse();
                peaks.iter_mut().for_each(|peak| *peak = x.len() - 1 - *peak);
            };
            mirror(&mut peaks);
            retain_risen(|i| x[x.len() - 1 - i], &mut peaks, self.prominence);
            mirror(&mut peaks);
        }
        peaks
    }
}

#[inline(always)]
fn local_maxima<S: Simd, T: Sample>(simd: S, x: &[T], height: T) -> Vec<usize> {
    let (lanes, lowest, mut peaks) = (Vector::<T, S>::LEN, Vector::<T, S>::splat(simd, height), Vec::new());
    // A top begins where the signal has risen and does not rise further.
    let mut follow_top = |start: usize| {
        let end = start + 1 + x[start + 1..].iter().take_while(|&&value| value == x[start]).count();
        if x.get(end).is_some_and(|&after| after < x[start]) {
            peaks.push((start + end - 1) / 2);
        }
    };
    let mut first = 1;
    for block in x.windows(BLOCK + 2).step_by(BLOCK) {
        let mut starts = 0;
        for at in (0..BLOCK).step_by(lanes) {
            let load = |shift: usize| Vector::<T, S>::from_slice(simd, &block[at + shift..][..lanes]);
            let (before, own, after) = (load(0), load(1), load(2));
            starts |= (own.simd_gt(before) & own.simd_ge(after) & own.simd_ge(lowest)).to_bitmask() << at;
        }
        while starts != 0 {
            follow_top(first + starts.trailing_zeros() as usize);
            starts &= starts - 1;
        }
        first += BLOCK;
    }
    (first..x.len()).filter(|&i| x[i] > x[i - 1] && x[i] >= height).for_each(follow_top);
    peaks
}

/// What taking the highest peak again and again would keep, without sorting.
///
/// A climb is a run of peaks of which each is the highest so far, and nearer than `distance` to the one before. Its top is
/// kept, and going back from there so is each that is far enough from the last one kept.
fn kept_apart<T: Sample>(x: &[T], peaks: &[usize], distance: usize) -> Vec<usize> {
    let (mut kept, mut climb) = (Vec::new(), Vec::<usize>::new());
    let mut descend = |climb: &mut Vec<usize>| {
        let start = kept.len();
        for peak in climb.drain(..).rev() {
            if kept[start..].last().is_none_or(|&later: &usize| later - peak >= distance) {
                kept.push(peak);
            }
        }
        kept[start..].reverse();
    };
    for &peak in peaks {
        if climb.last().is_some_and(|&top| peak - top >= distance) {
            descend(&mut climb);
        }
        if climb.last().is_none_or(|&top| x[peak] >= x[top]) {
            climb.push(peak);
        }
    }
    descend(&mut climb);
    kept
}

/// Keeps the peaks to which the signal has risen by `least`, since it was last higher.
fn retain_risen<T: Sample>(x: impl Fn(usize) -> T, peaks: &mut Vec<usize>, least: T) {
    /// Samples up to a peak that are no higher than it. A later search skips them.
    struct Searched<T> {
        start: usize,
        peak: usize,
        lowest: T,
    }
    let mut searched = Vec::<Searched<T>>::new();
    peaks.retain(|&peak| {
        let (height, mut own) = (x(peak), Searched { start: peak, peak, lowest: x(peak) });
        while height - own.lowest < least && own.start > 0 && x(own.start - 1) <= height {
            let earlier = searched.pop_if(|earlier| earlier.peak == own.start - 1);
            let (start, lowest) =
                earlier.map_or((own.start - 1, x(own.start - 1)), |earlier| (earlier.start, earlier.lowest));
            (own.start, own.lowest) = (start, if lowest < own.lowest { lowest } else { own.lowest });
        }
        let has_risen = height - own.lowest >= least;
        searched.push(own);
        has_risen
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::testing::{noise, on_every_level};

    #[test]
    fn every_instruction_set_finds_the_same_maxima() {
        let x = noise::<f32>(1000);
        let expected = Vec::from_iter((1..999).filter(|&i| x[i] > x[i - 1].max(x[i + 1]) && x[i] >= 0.2));
        on_every_level(|| assert_eq!(PeakFinder::new().height(0.2).unwrap().find(&x), expected));
    }
}
