//! Recursive filters as cascades of second-order sections.

mod cascade;
mod design;

use crate::{Boundary, DspError, Sample};
use cascade::{Section, State};
pub use design::Band;
use smallvec::SmallVec;

/// A recursive filter for one sampling rate.
///
/// A sample that is not finite spoils the output around it, so split a signal at its gaps first. Prefer
/// `f64` when a corner lies below about a thousandth of the rate.
///
/// ```
/// use ecg_dsp::Filter;
///
/// let hum: Vec<f64> = (0..2000).map(|i| (std::f64::consts::TAU * 50.0 * i as f64 / 500.0).sin()).collect();
/// let quiet = Filter::notch(50.0, 2.0, 500.0)?.zero_phase(&hum);
/// assert!(quiet[1000..1010].iter().all(|x| x.abs() < 1e-3));
/// # Ok::<(), ecg_dsp::DspError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Filter<T = f64> {
    sections: Vec<Section<T>>,
}

impl<T: Sample> Filter<T> {
    /// A Butterworth filter with `order` prototype poles (1 to 24), so twice as many for a pass or stop band.
    ///
    /// # Errors
    ///
    /// If `order` is not from 1 to 24, `rate` is not positive and finite, a corner is not between zero and half the
    /// rate, or the corners of a band do not rise.
    pub fn butterworth(order: usize, band: Band, rate: f64) -> Result<Self, DspError> {
        Ok(Self { sections: design::butterworth(order, band, rate)?.into_iter().map(Section::new).collect() })
    }

    /// A notch at `frequency` that is `width` hertz wide at -3 dB.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive and finite, or `frequency` or `width` is not between zero and half of it.
    pub fn notch(frequency: f64, width: f64, rate: f64) -> Result<Self, DspError> {
        Ok(Self { sections: vec![Section::new(design::notch(frequency, width, rate)?)] })
    }

    /// This filter followed by `next`, which must be for the same rate.
    #[must_use]
    pub fn then(mut self, next: &Self) -> Self {
        self.sections.extend_from_slice(&next.sections);
        self
    }

    /// The sections as `[b0, b1, b2, 1, a1, a2]`, SciPy's layout.
    pub fn sections(&self) -> Vec<[T; 6]> {
        self.sections.iter().map(|s| [s.b[0], s.b[1], s.b[2], T::one(), s.a[0], s.a[1]]).collect()
    }

    /// Filters forwards from rest, as SciPy's `sosfilt` does.
    pub fn causal(&self, samples: &[T]) -> Vec<T> {
        let mut output = vec![T::zero(); samples.len()];
        let mut states = vec![State::at_rest(); self.sections.len()];
        cascade::forward(&self.sections, &mut states, Some(samples), &mut output);
        output
    }

    /// A causal filter, at rest, that keeps its state from one chunk to the next.
    pub fn running(&self) -> RunningFilter<T> {
        RunningFilter { filter: self.clone(), states: vec![State::at_rest(); self.sections.len()] }
    }

    /// Filters forwards and backwards, as SciPy's `sosfiltfilt` does: no delay, and the gain squared.
    /// A signal shorter than SciPy's padding gets as much padding as it has samples for.
    pub fn zero_phase(&self, samples: &[T]) -> Vec<T> {
        let mut output = vec![T::zero(); samples.len()];
        self.both_ways(Some(samples), &mut output);
        output
    }

    /// [`Filter::zero_phase`] into the caller's buffer, whose contents it replaces.
    /// For the sibling crates alone, and free to change.
    #[doc(hidden)]
    pub fn zero_phase_into(&self, samples: &[T], output: &mut Vec<T>) {
        output.resize(samples.len(), T::zero());
        self.both_ways(Some(samples), output);
    }

    /// [`Filter::zero_phase`] in the caller's buffer. With up to ten sections it allocates nothing.
    pub fn zero_phase_in_place(&self, samples: &mut [T]) {
        self.both_ways(None, samples);
    }

    /// Filters `output` in place, or fills it from an `input` of its length.
    fn both_ways(&self, input: Option<&[T]>, output: &mut [T]) {
        let samples = input.unwrap_or(output);
        let Some(last) = samples.len().checked_sub(1) else { return };
        let first_order = self.sections.iter().filter(|s| s.a[1].is_zero() && s.b[2].is_zero()).count();
        let padding = (3 * (2 * self.sections.len() + 1 - first_order)).min(last).max(1) as isize;
        let extension = |from: isize| -> SmallVec<[T; 64]> {
            (from..from + padding).map(|i| Boundary::Antireflect.at(samples, i)).collect()
        };
        let (mut head, mut tail) = (extension(-padding), extension(last as isize + 1));

        let mut states = SmallVec::<[State<T>; 10]>::from_elem(State::at_rest(), self.sections.len());
        cascade::settle(&self.sections, &mut states, head[0]);
        for (input, part) in [(None, &mut head[..]), (input, output), (None, &mut tail[..])] {
            cascade::forward(&self.sections, &mut states, input, part);
        }
        cascade::settle(&self.sections, &mut states, tail[tail.len() - 1]);
        for part in [&mut tail[..], output] {
            cascade::backward(&self.sections, &mut states, part);
        }
    }
}

/// A [`Filter`] with its memory, for signals that arrive in chunks. It never allocates.
#[derive(Debug, Clone)]
pub struct RunningFilter<T = f64> {
    filter: Filter<T>,
    states: Vec<State<T>>,
}

impl<T: Sample> RunningFilter<T> {
    /// Filters the next chunk in place.
    pub fn process(&mut self, chunk: &mut [T]) {
        cascade::forward(&self.filter.sections, &mut self.states, None, chunk);
    }

    /// Forgets the past, as if the input had always been `level`.
    pub fn settle(&mut self, level: T) {
        cascade::settle(&self.filter.sections, &mut self.states, level);
    }
}
