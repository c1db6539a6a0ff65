//! Filters of second-order sections, of taps, or of both.

mod carried;
mod cascade;
mod design;
mod prototype;
mod running;
mod taps;

use crate::error::{check_range, half_of_window};
use crate::{Boundary, DspError, Sample, Window, gaps};
use cascade::{Section, State};
pub use design::Band;
pub use prototype::Design;
pub use running::RunningFilter;
use smallvec::SmallVec;
use taps::Taps;

const MAX_TAPS: f64 = 65_537.0;

/// A filter for one sampling rate: recursive sections (IIR), taps (FIR), or [both](Self::then).
///
/// [Gaps](crate::gaps) come out as NaN, and each stretch between them is filtered by itself. Prefer `f64` when a recursive
/// filter's corner lies below about a thousandth of the rate.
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
    taps: Option<Taps<T>>,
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
        Self::recursive(Design::Butterworth, order, band, rate)
    }

    /// [`Filter::butterworth`] for any design, as SciPy's `iirfilter`.
    ///
    /// ```
    /// use ecg_dsp::{Band, Design, Filter};
    ///
    /// let filter = Filter::<f64>::recursive(Design::ChebyshevI(0.5), 4, Band::Low(40.0), 360.0)?;
    /// assert_eq!(filter.sections().len(), 2);
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Filter::butterworth`], and if the design's decibels or order are out of its range.
    pub fn recursive(design: Design, order: usize, band: Band, rate: f64) -> Result<Self, DspError> {
        Ok(Self {
            taps: None,
            sections: design::sections(design, order, band, rate)?.into_iter().map(Section::new).collect(),
        })
    }

    /// Taps by the window method, as SciPy's `firwin`. Their count is the odd number of samples nearest `duration` seconds,
    /// the larger on a tie. The corners are at -6 dB, and [`causal`](Self::causal) delays by half the duration.
    ///
    /// ```
    /// use ecg_dsp::{Band, Filter, Window};
    ///
    /// let filter = Filter::<f64>::windowed(Window::Hamming, 0.4, Band::Pass(3.0, 45.0), 250.0)?;
    /// assert_eq!(filter.taps().len(), 101);
    /// # Ok::<(), ecg_dsp::DspError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Filter::butterworth`] for the band and the rate, and if `duration` is negative or over 65,537 samples, or
    /// the window's beta is out of its range.
    pub fn windowed(window: Window, duration: f64, band: Band, rate: f64) -> Result<Self, DspError> {
        let half = half_of_window(duration, rate, MAX_TAPS, "from zero seconds to 65,537 samples long")?;
        Self::from_taps(&design::taps(half, band, window, rate)?)
    }

    /// Your own taps, with that of the latest sample first: SciPy's `b` where `a` is 1.
    ///
    /// # Errors
    ///
    /// If there are not 1 to 65,537, or one is not finite.
    pub fn from_taps(taps: &[f64]) -> Result<Self, DspError> {
        check_range("the number of taps", taps.len() as f64, 1.0..=MAX_TAPS, "1 to 65,537")?;
        taps.iter().try_for_each(|&tap| {
            check_range("a tap", T::of(tap).widen(), f64::MIN..=f64::MAX, "a finite number")
        })?;
        Ok(Self {
            taps: Some(Taps::new(&Vec::from_iter(taps.iter().map(|&tap| T::of(tap))))),
            sections: Vec::new(),
        })
    }

    /// Your own sections, each as `[b0, b1, b2, a0, a1, a2]`: SciPy's `sos`.
    ///
    /// # Errors
    ///
    /// If there is none, or one is not finite or has a pole on or outside the unit circle.
    pub fn from_sections(sections: &[[f64; 6]]) -> Result<Self, DspError> {
        check_range("the number of sections", sections.len() as f64, 1.0..=f64::MAX, "at least one")?;
        let section = |(index, &[b0, b1, b2, a0, a1, a2]): (usize, &[f64; 6])| {
            let divided @ [.., a1, a2] = [b0, b1, b2, a1, a2].map(|value| value / a0);
            let is_stable = a2.abs() < 1.0 && a1.abs() < 1.0 + a2;
            let is_valid =
                is_stable && a0.is_finite() && divided.iter().all(|&value| T::of(value).is_finite());
            is_valid.then(|| Section::new(divided)).ok_or(DspError::InvalidSection(index))
        };
        Ok(Self { taps: None, sections: sections.iter().enumerate().map(section).collect::<Result<_, _>>()? })
    }

    /// A notch at `frequency` that is `width` hertz wide at -3 dB.
    ///
    /// # Errors
    ///
    /// If `rate` is not positive and finite, or `frequency` or `width` is not between zero and half of it.
    pub fn notch(frequency: f64, width: f64, rate: f64) -> Result<Self, DspError> {
        Ok(Self { taps: None, sections: vec![Section::new(design::notch(frequency, width, rate)?)] })
    }

    /// This filter followed by `next`, which must be for the same rate.
    #[must_use]
    pub fn then(mut self, next: &Self) -> Self {
        self.sections.extend_from_slice(&next.sections);
        if next.taps.is_some() {
            self.taps = Some(Taps::new(&taps::convolved(&self.taps(), &next.taps())));
        }
        self
    }

    /// The taps, which come before the sections. A recursive filter has the single tap 1.
    pub fn taps(&self) -> Vec<T> {
        self.taps.as_ref().map_or(vec![T::one()], Taps::to_vec)
    }

    /// The sections as `[b0, b1, b2, 1, a1, a2]`, SciPy's layout.
    pub fn sections(&self) -> Vec<[T; 6]> {
        self.sections.iter().map(|s| [s.b[0], s.b[1], s.b[2], T::one(), s.a[0], s.a[1]]).collect()
    }

    /// Filters forwards from rest, as SciPy's `sosfilt` and `lfilter` do. An offset then rings at the start, which a
    /// [settled](RunningFilter::settle) running filter avoids. After a gap it is settled on the next sample.
    pub fn causal(&self, samples: &[T]) -> Vec<T> {
        let mut output = samples.to_vec();
        self.running().process(&mut output);
        output
    }

    /// A causal filter, at rest, that keeps its state from one chunk to the next.
    pub fn running(&self) -> RunningFilter<T> {
        RunningFilter::at_rest(self.taps.as_ref(), &self.sections)
    }

    /// Filters forwards and backwards, as SciPy's `sosfiltfilt` and `filtfilt` do: no delay, and the gain squared. The
    /// signal is turned about each end, so an offset does not ring. One shorter than SciPy's padding is still filtered.
    pub fn zero_phase(&self, samples: &[T]) -> Vec<T> {
        let mut output = samples.to_vec();
        self.zero_phase_in_place(&mut output);
        output
    }

    /// [`Filter::zero_phase`] into the caller's buffer, whose contents it replaces.
    /// For the sibling crates alone, and free to change.
    #[doc(hidden)]
    pub fn zero_phase_into(&self, samples: &[T], output: &mut Vec<T>) {
        samples.clone_into(output);
        self.zero_phase_in_place(output);
    }

    /// [`Filter::zero_phase`] in the caller's buffer. With up to ten sections and no taps it allocates nothing.
    pub fn zero_phase_in_place(&self, samples: &mut [T]) {
        let mut done = 0;
        while let Some(stretch) = gaps::next_stretch(samples, done) {
            samples[done..stretch.start].fill(T::nan());
            done = stretch.end;
            let stretch = &mut samples[stretch];
            if let Some(taps) = &self.taps {
                stretch.copy_from_slice(&taps.zero_phase(stretch));
            }
            self.sections_both_ways(stretch);
        }
        samples[done..].fill(T::nan());
    }

    fn sections_both_ways(&self, samples: &mut [T]) {
        let Some(last) = samples.len().checked_sub(1) else { return };
        let count = |lacks: fn(&&Section<T>) -> bool| self.sections.iter().filter(lacks).count();
        let first_order = count(|own| own.a[1].is_zero()).min(count(|own| own.b[2].is_zero()));
        let padding = (3 * (2 * self.sections.len() + 1 - first_order)).min(last).max(1) as isize;
        let extension = |from: isize| -> SmallVec<[T; 64]> {
            (from..from + padding).map(|i| Boundary::Antireflect.at(samples, i)).collect()
        };
        let (mut head, mut tail) = (extension(-padding), extension(last as isize + 1));

        let mut states = SmallVec::<[State<T>; 10]>::from_elem(State::at_rest(), self.sections.len());
        cascade::settle(&self.sections, &mut states, head[0]);
        for part in [&mut head[..], samples, &mut tail[..]] {
            cascade::forward(&self.sections, &mut states, part);
        }
        cascade::settle(&self.sections, &mut states, tail[tail.len() - 1]);
        for part in [&mut tail[..], samples] {
            cascade::backward(&self.sections, &mut states, part);
        }
    }
}
