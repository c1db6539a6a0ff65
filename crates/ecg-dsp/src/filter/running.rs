//! A filter for a signal that arrives in chunks.

use super::cascade::{self, Section, State};
use super::taps::{RunningTaps, Taps};
use crate::{Sample, gaps};

/// A [`Filter`](crate::Filter) with its memory, for signals that arrive in chunks. It never allocates.
///
/// A gap comes out as NaN, and the filter then [settles](Self::settle) on the next sample.
#[derive(Debug, Clone)]
pub struct RunningFilter<T = f64> {
    taps: Option<RunningTaps<T>>,
    sections: Vec<Section<T>>,
    states: Vec<State<T>>,
    is_in_gap: bool,
}

impl<T: Sample> RunningFilter<T> {
    pub(super) fn at_rest(taps: Option<&Taps<T>>, sections: &[Section<T>]) -> Self {
        let states = vec![State::at_rest(); sections.len()];
        Self { taps: taps.map(RunningTaps::at_rest), sections: sections.into(), states, is_in_gap: false }
    }

    /// Filters the next chunk in place.
    pub fn process(&mut self, chunk: &mut [T]) {
        let mut done = 0;
        while let Some(stretch) = gaps::next_stretch(chunk, done) {
            chunk[done..stretch.start].fill(T::nan());
            if self.is_in_gap || stretch.start > done {
                self.settle(chunk[stretch.start]);
            }
            done = stretch.end;
            let stretch = &mut chunk[stretch];
            self.taps.iter_mut().for_each(|taps| taps.process(stretch));
            cascade::forward(&self.sections, &mut self.states, stretch);
        }
        self.is_in_gap |= done < chunk.len();
        chunk[done..].fill(T::nan());
    }

    /// Forgets the past, as if the input had always been `level`.
    pub fn settle(&mut self, level: T) {
        let after_taps = self.taps.as_mut().map_or(level, |taps| taps.settle(level));
        cascade::settle(&self.sections, &mut self.states, after_taps);
        self.is_in_gap = !level.is_finite();
    }
}
